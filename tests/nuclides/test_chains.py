import math

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from radlimits.base.errors import RadlimitsError
from radlimits.equations.derivatives import gradient
from radlimits.equations.frame import Frame
from radlimits.equations.graph import Graph
from radlimits.nuclides.chains import bateman, paths
from radlimits.nuclides.library import Library

LN2 = math.log(2)
URANIUM = "U-238 Th-234 Pa-234m U-234 Th-230 Ra-226 Rn-222 Po-218 Pb-214 Bi-214 Po-214 Pb-210 Bi-210 Po-210"


def chain(*values):
    """Return the node, its variables and their frame, for (elapsed, duration, *constants)."""
    graph = Graph()
    variables = [graph.variable(f"x{position}") for position in range(len(values))]
    frame = Frame({node: np.float64(value) for node, value in zip(variables, values, strict=True)})
    return bateman(*variables), variables, frame


def activity(*values):
    node, _, frame = chain(*values)
    return frame[node]


def exact(elapsed, duration, *constants):
    """Bateman's textbook sum, with equal constants moved apart by 1e-30."""
    with mpmath.workdps(600):
        rates = [mpmath.mpf(rate) * (1 + at * mpmath.mpf("1e-30")) for at, rate in enumerate(constants)]
        return mpmath.fprod(rates[1:]) * mpmath.fsum(
            mpmath.exp(-rate * elapsed)
            * (-mpmath.expm1(-rate * duration) / (rate * duration) if duration else 1)
            / mpmath.fprod(other - rate for other in rates if other is not rate)
            for rate in rates
        )


def close_to(expected, tolerance=1e-12):
    return pytest.approx(float(expected), rel=tolerance, abs=0)


def test_daughters_of_young_uranium_keep_their_digits():
    days = [4.468e9 * 365.25, 24.10, 245500 * 365.25, 75380 * 365.25, 1600 * 365.25]
    for members, expected in enumerate([0.24994815, 1.0123038e-8, 8.6947211e-16, 2.6143496e-21], start=2):
        assert activity(10, 0, *[LN2 / day for day in days[:members]]) == close_to(expected, 5e-8)


def test_equal_half_lives_give_half_of_ln2():
    assert activity(1, 0, LN2, LN2) == close_to(LN2 / 2)


def test_thorium_does_not_decay_in_an_hour():
    assert activity(0, 3600, LN2 / (1.405e10 * 365.25 * 86400)) == close_to(1, 1e-14)


def test_no_daughter_is_there_at_the_start():
    assert activity(0, 0, 1, 2, 3) == 0


@pytest.mark.parametrize("duration", [0, 60_000])
@pytest.mark.parametrize("elapsed", [1e-3, 1, 1e3, 1e6, 1e9, 1e13, 1e17])
def test_the_whole_uranium_series_is_exact(elapsed, duration):
    values = elapsed, duration, *[LN2 / Library().half_life(name).value for name in URANIUM.split()]
    assert activity(*values) == close_to(exact(*values))


@pytest.mark.parametrize("step", [0, 1e-12, 1e-6, 0.01, 0.3, 0.51, 1.1, 2.1, 4, 7])
def test_evenly_spaced_constants_are_exact(step):
    values = 1, 0.5, *[1 + step * member for member in range(14)]
    assert activity(*values) == close_to(exact(*values))


@settings(derandomize=True, max_examples=150, deadline=None)
@given(
    st.lists(st.floats(-9, 9) | st.floats(-1, 2) | st.sampled_from([0, 1e-9]), min_size=1, max_size=7),
    st.sampled_from([0, 1e-6, 0.3, 40]),
)
def test_any_chain_is_exact(exponents, duration):
    values = 1, duration, 0.7, *[10.0**exponent for exponent in exponents]
    assert activity(*values) == close_to(exact(*values))


@pytest.mark.parametrize(
    "values",
    [(2, 0.5, 0.3, 0.3, 0.3), (-11, 0, 8e-5, 0.138, 0.005), (-11, 2, 8e-5, 0.138, 0.005), (3, 1, 0.1, 9)],
)
def test_values_and_derivatives_hold_forward_and_backward(values):
    node, variables, frame = chain(*values)
    assert frame[node] == close_to(exact(*values))
    assert type(frame[node]) is np.float64
    slopes = gradient(node, set(variables).__contains__)
    for at, variable in enumerate(variables):
        with mpmath.workdps(100):
            step = mpmath.mpf("1e-40")
            slope = (exact(*values[:at], values[at] + step, *values[at + 1 :]) - exact(*values)) / step
        assert frame[slopes[variable]] == close_to(slope, 1e-10)


def test_rows_give_what_each_gives_alone():
    times = np.array([0, -0.2, *np.geomspace(1e-6, 1e3, 40)])
    others = 0.5, 0.01, 3, 3, 50
    assert activity(times, *others) == pytest.approx([activity(t, *others) for t in times], rel=1e-14, abs=0)


def test_a_row_without_a_number_spoils_no_other():
    good, bad = activity(np.array([1, np.nan]), 0, 1, 2, 3)
    assert good == close_to(exact(1, 0, 1, 2, 3))
    assert np.isnan(bad)


def test_both_branches_of_bismuth_lead_to_lead():
    found = paths("Bi-212", "Pb-208", lambda name: [branch.daughter for branch in Library().daughters(name)])
    assert sorted(found) == [("Bi-212", "Po-212", "Pb-208"), ("Bi-212", "Tl-208", "Pb-208")]


def test_unrelated_nuclides_have_no_path():
    assert paths("A", "C", {"A": "B", "B": ""}.get) == []


@pytest.mark.parametrize(
    ("daughters_of", "cause"),
    [
        (lambda name: [str((int(name) + 1) % 2)], "circle: 0 → 1 → 0"),
        (lambda name: [str(later) for later in range(int(name) + 1, 31)], "more than 200 paths"),
        (lambda name: [str(int(name) + 1)], "more than 40 members"),
    ],
)
def test_impossible_schemes_are_refused(daughters_of, cause):
    with pytest.raises(RadlimitsError, match=cause):
        paths("0", "30", daughters_of)
