"""Compare random models with GTC (value, uncertainty, correlation) and with mpmath (limits, intervals).

    python tools/second_opinion.py --models 1000 --seed 0

Each formula is made twice: as text for radlimits, and as a Python function for the other two. So the
references share no parser, derivative, unit or solver with radlimits.
"""

import argparse
import math
import operator
import random
from collections import Counter
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any, NamedTuple

import GTC
import mpmath

import radlimits

TOLERANCE = 1e-8
DIGITS = 50
SECONDS = {"s": 1, "min": 60, "h": 3600}
OPERATORS = {"+": operator.add, "*": operator.mul, "/": operator.truediv}
FACTORS = ("a", "b", "c", "d")

# Each takes a positive number to a positive one. `m` is GTC or mpmath.
FUNCTIONS: dict[str, Callable[[Any, Any], Any]] = {
    "sqrt(X)": lambda x, m: m.sqrt(x),
    "exp(-atan(X)^2)": lambda x, m: m.exp(-(m.atan(x) ** 2)),
    "log(1 + X)": lambda x, m: m.log(1 + x),
    "log1p(X)": lambda x, m: m.log(1 + x),
    "log2(2 + X)": lambda x, m: m.log(2 + x) / m.log(2),
    "log10(2 + X)": lambda x, m: m.log10(2 + x),
    "expm1(tanh(X))": lambda x, m: m.exp(m.tanh(x)) - 1,
    "(2 + sin(X))": lambda x, m: 2 + m.sin(x),
    "(2 - cos(X))": lambda x, m: 2 - m.cos(x),
    "tan(1/(1 + X))": lambda x, m: m.tan(1 / (1 + x)),
    "asin(1/(2 + X))": lambda x, m: m.asin(1 / (2 + x)),
    "acos(1/(2 + X))": lambda x, m: m.acos(1 / (2 + x)),
    "sinh(atan(X))": lambda x, m: m.sinh(m.atan(x)),
    "cosh(atan(X))": lambda x, m: m.cosh(m.atan(x)),
    "X^-1.5": lambda x, m: x**-1.5,
    "X^atan(X)": lambda x, m: x ** m.atan(x),
    "abs(-X)": lambda x, m: x,
    "min(X, 1)": lambda x, m: x if x < 1 else 1 + 0 * x,
    "max(X, 1)": lambda x, m: x if x > 1 else 1 + 0 * x,
    "fd(0.5, 2, atan(X))": lambda x, m: (m.exp(-m.atan(x) / 2) - m.exp(-2.5 * m.atan(x))) / (2 * m.atan(x)),
}


class Shape(NamedTuple):
    """A net effect from the gross rate r, the background rate b and a constant p; and r from the effect."""

    text: str
    net: Callable[[Any, Any, Any, Any], Any]
    rate: Callable[[Any, Any, Any], Any]


SHAPES = {
    "linear": Shape("r - b", lambda r, b, p, m: r - b, lambda net, b, p: net + b),
    "interference": Shape("r - b - p*b", lambda r, b, p, m: r - b - p * b, lambda net, b, p: net + b + p * b),
    "dead time": Shape(
        "r/(1 - p*r) - b",
        lambda r, b, p, m: r / (1 - p * r) - b,
        lambda net, b, p: (net + b) / (1 + p * (net + b)),
    ),
    "power": Shape(
        "r^(1 + p) - b^(1 + p)",
        lambda r, b, p, m: r ** (1 + p) - b ** (1 + p),
        lambda net, b, p: (net + b ** (1 + p)) ** (1 / (1 + p)),
    ),
    "absorption": Shape("log(b/r)", lambda r, b, p, m: m.log(b / r), lambda net, b, p: b * mpmath.exp(-net)),
}


class Term(NamedTuple):
    """A formula of the factors."""

    text: str
    compute: Callable[[dict[str, Any], Any], Any]


def random_term(chance: random.Random, depth: int) -> Term:
    """Return a formula with a positive value."""
    if depth == 0:
        name = chance.choice(FACTORS)
        return Term(name, lambda x, m: x[name])
    left = random_term(chance, depth - 1)
    if chance.random() < 0.5:
        text, function = chance.choice(list(FUNCTIONS.items()))
        return Term(text.replace("X", f"({left.text})"), lambda x, m: function(left.compute(x, m), m))
    right, sign = random_term(chance, chance.randrange(depth)), chance.choice(list(OPERATORS))
    return Term(
        f"({left.text}) {sign} ({right.text})",
        lambda x, m: OPERATORS[sign](left.compute(x, m), right.compute(x, m)),
    )


class Case:
    """A random model: y = net · w with limits, and z, which shares its inputs."""

    def __init__(self, seed: int) -> None:
        chance = random.Random(seed)

        def spread(low: float, high: float) -> float:
            return math.exp(chance.uniform(math.log(low), math.log(high)))

        self.shape_name = chance.choice(list(SHAPES))
        self.shape = SHAPES[self.shape_name]
        self.factor, self.other = random_term(chance, chance.randint(1, 4)), random_term(chance, 3)
        self.scale = spread(1e-9, 1e9)
        self.settings = {key: spread(0.001, 0.2) for key in ("alpha", "beta", "gamma")}
        self.time, background_time = spread(10, 1e5), spread(10, 1e5)
        background = round(spread(2, 1e6))
        blank = background / background_time * self.time
        gross = max(1, round(blank + chance.choice([-9, -2, 0, 2, 5, 50]) * chance.random() * blank**0.5))
        self.preset = chance.random() < 0.2
        p = spread(0.001, 0.3) / max(1, gross / self.time, blank / self.time)

        self.values = {"nb": gross, "n0": background, "t0": background_time, "p": p}
        self.uncertainties = {"nb": gross**0.5, "n0": background**0.5, "t0": 0.0, "p": 0.1 * p}
        self.inputs: dict[str, Any] = {
            "nb": {"counts": gross, "time": "tb"} | ({"preset": "counts"} if self.preset else {}),
            "n0": {"counts": background, "time": "t0"},
            "p": {"value": p, "u_rel": 0.1},
            "second": {"value": 1, "unit": "s"},
        }
        for name, seconds in (("tb", self.time), ("t0", background_time)):
            unit = chance.choice(list(SECONDS))
            self.inputs[name] = {"value": seconds / SECONDS[unit], "unit": unit}
        for name in FACTORS:
            value = self.values[name] = spread(0.2, 3)
            u = self.uncertainties[name] = value * spread(0.001, 0.5)
            ways = [
                {"u": u},
                {"u_rel": u / value},
                {"U": 2 * u, "k": 2},
                {"u": f"{u / value!r} * {name}"},
                {"half_width": u * 3**0.5},
                {"half_width": u * 6**0.5, "distribution": "triangular"},
            ]
            self.inputs[name] = {"value": value} | chance.choice(ways)
        # A chain with every |r| below 0.5 is positive definite.
        chain = [("p", "a"), ("a", "b"), ("b", "c"), ("c", "d")]
        self.correlations = {pair: chance.uniform(-0.49, 0.49) for pair in chain if chance.random() < 0.5}

    def model(self) -> radlimits.Model:
        """Return the model for radlimits."""
        net = self.shape.text.replace("b", "background")
        equations = [
            f"y = {self.scale!r} * net * ({self.factor.text})",
            f"z = (net + r) * ({self.other.text})",
            f"net = {net}",
            "r = nb/tb * second",
            "background = n0/t0 * second",
        ]
        model = radlimits.Model(
            equations="\n".join(equations),
            outputs={"y": {"gross": "nb"}, "z": {"limits": False}},
            inputs=self.inputs,
            correlations=[{"between": list(pair), "r": r} for pair, r in self.correlations.items()],
            settings={**self.settings, "rule": "iso", "safeguards": False},
        )
        return model.accepting("far-below-zero", reason="The formulas are compared at any count.")

    def net(self, x: dict[str, Any], library: Any) -> Any:
        """Return the net effect at the inputs `x`."""
        return self.shape.net(x["nb"] / self.time, x["n0"] / x["t0"], x["p"], library)


def by_gtc(case: Case) -> dict[str, float]:
    """Return both outputs and their correlation. To first order a preset count is like any other."""
    x = {
        name: GTC.ureal(value, case.uncertainties[name], independent=False) if name != "t0" else value
        for name, value in case.values.items()
    }
    for (first, second), r in case.correlations.items():
        GTC.set_correlation(r, x[first], x[second])
    net = case.net(x, GTC)
    y = case.scale * net * case.factor.compute(x, GTC)
    z = (net + x["nb"] / case.time) * case.other.compute(x, GTC)
    return {
        "value": y.x,
        "uncertainty": y.u,
        "second value": z.x,
        "second uncertainty": z.u,
        "correlation": GTC.get_correlation(y, z),
    }


def uncertainty_curve(case: Case) -> Callable[[Any], Any]:
    """Return ũ(ỹ), from the inverse in closed form and difference quotients."""
    measured = {name: mpmath.mpf(value) for name, value in case.values.items()}
    step = mpmath.mpf(10) ** (-DIGITS // 2)

    def moved(x: dict[str, Any], name: str) -> dict[str, Any]:
        return x | {name: x[name] * (1 + step)}

    def factor(x: dict[str, Any]) -> Any:
        return case.scale * case.factor.compute(x, mpmath)

    w = factor(measured)
    relative = {name: case.uncertainties[name] / value for name, value in measured.items()}
    of_factor = {name: (factor(moved(measured, name)) - w) / step * relative[name] for name in FACTORS}

    def at(true_value: Any) -> Any:
        net = true_value / w
        gross = case.time * case.shape.rate(net, measured["n0"] / measured["t0"], measured["p"])
        x = measured | {"nb": gross}
        # A preset count fixes the relative uncertainty of the rate (ISO 11929:2010, 5.3.2).
        assumed = relative if case.preset else relative | {"nb": 1 / mpmath.sqrt(gross)}
        parts = {name: net * part for name, part in of_factor.items()}
        for name in ("nb", "n0", "p"):
            parts[name] = w * (case.net(moved(x, name), mpmath) - net) / step * assumed[name]
        mixed = sum(2 * r * parts[first] * parts[second] for (first, second), r in case.correlations.items())
        return mpmath.sqrt(sum(part**2 for part in parts.values()) + mixed)

    return at


def upper_quantile(tail: Any) -> Any:
    """Return the x that a standard normal variable exceeds with the chance `tail`, however small."""
    start = mpmath.sqrt(-2 * mpmath.log(tail))
    return mpmath.findroot(
        lambda x: mpmath.log(mpmath.ncdf(-x) / tail),
        start,
        solver="newton",
        df=lambda x: -mpmath.npdf(x) / mpmath.ncdf(-x),
        maxsteps=200,
        tol=1e-30,
    )


def limits_by_mpmath(case: Case) -> dict[str, Any]:
    """Return the threshold and the first solution for the limit, or None if none is below 1e6 thresholds."""
    curve = uncertainty_curve(case)
    k_alpha, k_beta = (upper_quantile(mpmath.mpf(case.settings[key])) for key in ("alpha", "beta"))
    threshold = k_alpha * curve(0)

    @cache
    def excess(ratio: Any) -> Any:
        return ratio - 1 - k_beta * curve(ratio * threshold) / threshold

    low, limit = mpmath.mpf(1), None
    # The second condition ends the search once ũ has run away, as it does in absorption.
    while limit is None and low < 1e6 and excess(low) > -1e3 * low:
        high = low * (1.1 if low < 30 else 2)
        if excess(high) > 0:
            limit = threshold * mpmath.findroot(excess, (low, high), solver="anderson", tol=1e-30)
        low = high
    return {"decision_threshold": threshold, "detection_limit": limit}


def coverage_by_mpmath(value: float, uncertainty: float, gamma: float) -> dict[str, Any]:
    """Return the mean, the spread and the intervals of the normal distribution cut at zero."""
    y, u = mpmath.mpf(value), mpmath.mpf(uncertainty)
    omega = mpmath.ncdf(y / u)

    def exceeded_with(chance: Any) -> Any:
        return y + u * upper_quantile(omega * chance)

    best = y + u * mpmath.npdf(y / u) / omega
    half = u * upper_quantile((1 - omega * (1 - gamma)) / 2)
    return {
        "best_estimate": best,
        "best_estimate_uncertainty": mpmath.sqrt(u**2 - (best - y) * best),
        "lower": exceeded_with(1 - gamma / 2),
        "upper": exceeded_with(gamma / 2),
        "shortest_lower": max(y - half, 0),
        "shortest_upper": y + half if y >= half else exceeded_with(gamma),
    }


def differences(case: Case) -> Iterator[tuple[str, float]]:
    """Yield the relative difference of each figure. It is infinite if only one side has the figure."""
    result = case.model().evaluate()
    expected: dict[str, Any] = by_gtc(case)
    with mpmath.workdps(DIGITS):
        expected |= limits_by_mpmath(case)
        expected |= coverage_by_mpmath(expected["value"], expected["uncertainty"], case.settings["gamma"])
    found = result["y"].to_dict() | {
        "second value": result["z"].value,
        "second uncertainty": result["z"].uncertainty,
        "correlation": result.correlation["y"]["z"],
    }
    # Figures that pass through zero have no relative difference there.
    least = {
        "value": expected["uncertainty"],
        "second value": expected["second uncertainty"],
        "shortest_lower": expected["uncertainty"],
        "correlation": 1,
    }
    for key, reference in expected.items():
        if reference is None and found[key] is None:
            yield f"no {key}", 0.0
        elif reference is None or found[key] is None:
            yield key, math.inf
        else:
            yield key, float(abs(found[key] - reference) / max(abs(reference), least.get(key, 0)))


def main() -> int:
    """Print every disagreement, and the largest difference of each figure."""
    parser = argparse.ArgumentParser(description="Compare random models with GTC and mpmath.")
    parser.add_argument("--models", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=0, help="of the first model; the others count on")
    options = parser.parse_args()
    worst: dict[str, float] = {}
    compared: Counter[str] = Counter()
    disagreements = 0
    for seed in range(options.seed, options.seed + options.models):
        case = Case(seed)
        for key, difference in differences(case):
            compared[key] += 1
            worst[key] = max(worst.get(key, 0.0), difference)
            if not difference <= TOLERANCE:
                disagreements += 1
                print(f"seed {seed} ({case.shape_name}): {key} differs by {difference:.1e}", flush=True)
    for key, difference in worst.items():
        print(f"{key:26} {compared[key]:6} models   largest difference {difference:.1e}")
    return 1 if disagreements else 0


if __name__ == "__main__":
    raise SystemExit(main())
