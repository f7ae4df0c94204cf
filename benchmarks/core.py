"""From a model to a result: start-up, one sample, a million samples and a large model."""

import json
from collections.abc import Iterator
from pathlib import Path
from statistics import NormalDist
from typing import Any

import numpy as np
from scipy.stats import truncnorm

import radlimits
from benchmarks.yardsticks import Row, best_time, check, fresh_python

EXAMPLE = Path(__file__).parents[1] / "examples" / "alpha-in-water.toml"
K = NormalDist().inv_cdf(0.95)
FIGURES = ("value", "uncertainty", "decision_threshold", "detection_limit")
INTERVALS = ("lower", "upper", "shortest_lower", "shortest_upper", "best_estimate")


def run() -> Iterator[Row]:
    """Time each job and check its result."""
    yield _fresh_process()
    yield _one_sample()
    yield _million_samples()
    yield _million_of_few_counts()
    yield _large_model()


def _closed_form(gross: Any, background: Any, factor: float, relative_variance: float) -> list[Any]:
    """Return the FIGURES of factor * (gross/360 - background/7200)."""
    value = factor * (gross / 360 - background / 7200)
    variance = factor**2 * (gross / 360**2 + background / 7200**2) + value**2 * relative_variance
    threshold = K * factor * np.sqrt(background / 7200 * (1 / 360 + 1 / 7200))
    limit = (2 * threshold + K**2 * factor / 360) / (1 - K**2 * relative_variance)
    return [value, np.sqrt(variance), threshold, limit]


def example_1a(gross: Any = 2591, background: Any = 41782) -> list[Any]:
    """Return the FIGURES of the example for these counts."""
    return _closed_form(gross, background, 1 / (0.5 * 0.3 * 0.6), 0.01**2 + 0.05**2 + (0.2 / 0.6) ** 2 / 3)


def _fresh_process() -> Row:
    seconds, printed = best_time(lambda: fresh_python("-m", "radlimits", "evaluate", str(EXAMPLE), "--json"))
    check([json.loads(printed)["outputs"]["c"][name] for name in FIGURES], example_1a())
    return Row("`evaluate --json` of example 1a, as a fresh process", seconds, 3, "S")


def _one_sample() -> Row:
    model = radlimits.load(EXAMPLE)
    counts = range(2000, 3000, 10)
    seconds, figures = best_time(lambda: [_read(model.evaluate(nb=count)["c"]) for count in counts])
    check(figures[-1][: len(FIGURES)], example_1a(counts[-1]))
    return Row("one sample of example 1a, in the library", seconds / len(counts), 0.01, "Y")


def _million_samples() -> Row:
    model = radlimits.load(EXAMPLE)
    random = np.random.default_rng(1)
    # From blanks to clear detections, so that the intervals are cut at zero for some and not for others.
    gross = random.poisson(random.uniform(2089, 3000, 1_000_000)).astype(float)
    background = random.poisson(41782, gross.size).astype(float)
    seconds, figures = best_time(lambda: _read(model.evaluate(nb=gross, n0=background)["c"]))

    value, uncertainty, threshold, limit = example_1a(gross, background)
    check(figures[0] + uncertainty, value + uncertainty)  # the value itself may be zero
    check(figures[1:4], [uncertainty, threshold, limit])
    some = slice(None, None, 1000)
    posterior = truncnorm(-value[some] / uncertainty[some], np.inf, value[some], uncertainty[some])
    check([figures[4][some], figures[5][some]], [posterior.ppf(0.025), posterior.ppf(0.975)], 1e-6)
    return Row("a million samples of example 1a, with limits and intervals", seconds, 5, "Y")


def _million_of_few_counts() -> Row:
    model = radlimits.load(EXAMPLE.with_name("few-counts.toml"))
    random = np.random.default_rng(1)
    gross, background = (random.poisson(mean, 1_000_000).astype(float) for mean in (4, 3))
    seconds, figures = best_time(lambda: _read(model.evaluate(nb=gross, n0=background)["A"]))

    # With equal times, the modified likelihood root has a closed form. It is K at the threshold.
    some = np.flatnonzero((background > 0) & (gross != background) & np.isfinite(figures[0]))[:1000]
    blank = background[some]
    critical = blank + figures[2][some] / figures[0][some] * (gross[some] - blank)
    mean = (critical + blank) / 2
    root = np.sqrt(2 * (critical * np.log(critical / mean) + blank * np.log(blank / mean)))
    wald = np.log(critical / blank) / np.sqrt(1 / critical + 1 / blank)
    check(root + np.log(wald / root) / root, np.full(len(some), K), 1e-6)
    return Row("a million samples of few counts, each with a Poisson test", seconds, 15, "Y")


def _large_model() -> Row:
    factors, steps = 296, 999
    # Each step multiplies by one of the factors, so that every factor enters three or four times.
    equations = ["x0 = nb/tb - n0/t0"]
    equations += [f"x{step + 1} = x{step} * f{step % factors}" for step in range(steps)]
    values = 1 + 0.01 * np.sin(np.arange(factors))
    document = {
        "format": 1,
        "equations": "\n".join(reversed(equations)),
        "outputs": {f"x{steps}": {"gross": "nb"}},
        "inputs": {
            "nb": {"counts": 2591, "time": "tb"},
            "n0": {"counts": 41782, "time": "t0"},
            "tb": 360,
            "t0": 7200,
            **{f"f{index}": {"value": float(value), "u_rel": 0.002} for index, value in enumerate(values)},
        },
    }
    seconds, result = best_time(lambda: radlimits.Model.from_dict(document).evaluate().to_dict())

    powers = np.bincount(np.arange(steps) % factors)
    expected = _closed_form(2591, 41782, float(np.prod(values**powers)), float(np.sum((0.002 * powers) ** 2)))
    check([result["outputs"][f"x{steps}"][name] for name in FIGURES], expected)
    return Row("a model of 300 inputs and 1,000 equations, built and evaluated", seconds, 10, "Y")


def _read(output: Any) -> list[Any]:
    """Fetch the figures inside the timed job, in case any is computed on demand."""
    return [getattr(output, name) for name in FIGURES + INTERVALS]
