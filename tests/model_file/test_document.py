from datetime import UTC, date, datetime
from math import sqrt
from statistics import stdev

import numpy as np
import pytest
from scipy.stats import beta

from radlimits import Model, RadlimitsError

REPEATS = [10.02, 10.05, 9.98, 10.01, 9.9]
# Without safeguards a slip is a warning, whose code tells its kind.
PLAIN = {"settings": {"safeguards": False}}


def model(equations="y = x", output=None, top=None, **inputs):
    outputs = {"y": {"limits": False} if output is None else output}
    return Model(equations=equations, outputs=outputs, inputs=inputs, **top or {})


def codes(model, **values):
    return [warning.code for warning in model.evaluate(**values).warnings]


@pytest.mark.parametrize(
    ("entry", "expected"),
    [
        (4, 0),
        ({"value": -4, "u_rel": 0.1}, 0.4),
        ({"value": 4, "U": 0.3, "k": 2}, 0.15),
        ({"value": 4, "U_rel": 0.3, "k": 3}, 0.4),
        ({"value": 4, "u": "sqrt(x) / 5"}, 0.4),
        ({"value": 4, "half_width": 0.3, "distribution": "rectangular"}, 0.3 / sqrt(3)),
        ({"value": 4, "half_width_rel": 0.1, "distribution": "Triangular"}, 0.4 / sqrt(6)),
        ({"value": 4, "u": 0.3, "distribution": "t", "dof": 5}, 0.3),
        ({"value": 4, "u": 0.3, "distribution": "log-normal"}, 0.3),
        ({"value": 4, "u": 0.3, "distribution": "gamma"}, 0.3),
        ({"value": 0.4, "u": 0.3, "distribution": "beta"}, 0.3),
        ({"counts": 0}, 1),
        ({"counts": 2, "low_counts": "plus-half"}, sqrt(2.5)),
        ({"repeats": REPEATS, "variance": "classical"}, stdev(REPEATS) / sqrt(5)),
        ({"repeats": REPEATS}, stdev(REPEATS) * sqrt(2 / 5)),
        ({"repeats": REPEATS, "variance": "bayesian"}, stdev(REPEATS) * sqrt(2 / 5)),
        (
            {"repeats": [1, 2, 3, 6], "influences": "unknown", "variance": "bayesian"},
            sqrt((3 + 3 * (3 + 14 / 3)) / 4),
        ),
    ],
)
def test_each_kind_of_input_has_its_standard_uncertainty(entry, expected):
    assert model(x=entry).evaluate()["y"].uncertainty == pytest.approx(expected)


def test_theta_comes_from_a_reference_series():
    x = {"repeats": [90, 110], "influences": "known", "theta": "ref"}
    result = model(x=x, ref={"repeats": [900, 1000, 1100], "influences": "unknown"}).evaluate()
    assert result["y"].uncertainty == pytest.approx(sqrt((100 + 0.009 * 100**2) / 2))
    assert not result.warnings


U = {"value": 1, "u": 0.1}
SECONDS, GRAMS = {"value": 2, "unit": "s"}, {"value": 2, "unit": "g"}


def correlated(*pairs):
    return {"correlations": [{"between": list(names), "r": r} for names, r in pairs]}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (
            {"equations": "y = epsilon", "epsilon_": 1},
            'equation for y: unknown name "epsilon". Did you mean "epsilon_"',
        ),
        ({"equations": "y = sqr(x)", "x": 1}, 'Did you mean "sqrt"'),
        ({"equations": "y = x(2)", "x": 1}, r"is a \* missing"),
        ({"equations": "y = fd(x, 1)", "x": 1}, "takes 3 arguments"),
        ({"equations": "y = a\na = b + 1\nb = a"}, "circular definition: a -> b -> a"),
        ({"x": {"value": 1, "u": "uval(y)"}}, "circular definition"),
        ({"equations": "y = 1\ny = 2"}, "defined twice"),
        ({"x": 1, "y": 2}, "an input too"),
        ({"x": {"value": 1, "urel": 0.1}}, 'inputs.x: unknown key "urel". Did you mean "u_rel"'),
        ({"x": {"value": 1, "u": -0.1}}, "inputs.x: an uncertainty cannot be negative"),
        ({"x": {"value": 1, "u": "x - 2"}}, "inputs.x: an uncertainty cannot be negative"),
        ({"x": {"value": -1, "u": "sqrt(x)"}}, r"inputs.x.u: sqrt\(-1\)"),
        ({"x": {"value": 1, "u": 1, "u_rel": 1}}, "not both"),
        ({"x": {"value": 1, "U": 1}}, "coverage factor"),
        ({"x": {"value": 1, "u": True}}, "inputs.x.u: expected a number or text"),
        ({"x": {"counts": -1}}, "counts cannot be negative"),
        ({"x": {"counts": 1, "u": 2}}, "follows from counts"),
        ({"x": {"repeats": [1, 2], "time": "t"}, "t": 1}, "must state influences"),
        ({"x": {"repeats": [1, 2, 3], "variance": "bayesian"}}, "at least 4"),
        ({"x": {"value": 0.5, "u": 0.6, "distribution": "beta"}}, "no beta distribution"),
        ({"x": {"value": 0, "u": 1, "distribution": "log-normal"}}, "above zero"),
        ({"x": {"per_sample": True}}, "inputs.x: the value is missing"),
        ({"x": {"rate": -1, "time_constant": "tau"}, "tau": -1}, "a reading cannot be negative"),
        ({"x": float("inf")}, "finite"),
        ({"x": "1,5"}, "a number or a date"),
        ({"equations": "y = 5 + 1/(1/x)", "x": 0}, "equation for y: division by zero"),
        ({"equations": "y = a + 1\na = log(x)", "x": 0}, r"equation for a: log\(0\)"),
        ({"equations": "y = x^0.5", "x": -2}, "-2 cannot be raised"),
        ({"equations": "y = exp(x)", "x": 1e4}, "too large"),
        ({"equations": "y = sqrt(x)", "x": {"value": 0, "u": 1}}, "derivative by x"),
        ({"equations": "y = t + m", "t": SECONDS, "m": GRAMS}, "equation for y: the units do not fit"),
        ({"equations": "y = exp(t)", "t": SECONDS}, "must be a pure number"),
        ({"x": SECONDS}, "must state its unit"),
        ({"x": SECONDS, "output": {"unit": "Bq"}}, 'the unit "Bq" does not fit'),
        ({"x": SECONDS | {"u": "sqrt(x)"}, "output": {"unit": "s"}}, "uncertainty of x must be a time"),
        ({"x": 1, "top": {"settings": {"alpha": 0.05, "k_alpha": 2}}}, "not both"),
        ({"x": 1, "top": {"settings": {"alpha": 5}}}, "between 0 and 0.5"),
        ({"x": 1, "top": {"settings": {"low_counts": "n+1"}}}, 'Choose from "variance-only"'),
        ({"x": 1, "top": {"settings": {"time_zone": "Europe/Berln"}}}, "Europe/Berlin"),
        ({"x": 1, "top": {"format": 2}}, "needs a newer radlimits"),
        ({"x": 1, "output": {"conformity": {"upper": 1}}}, '"rule" is missing'),
        ({"x": U, "z": U, "output": {"gross": "z"}}, "does not depend on z"),
        ({"equations": "y = a\na = x", "x": U, "output": {"gross": "a"}}, "add gross_u"),
        ({"equations": "y = x + z", "x": U, "z": U, "output": {"gross": ["x", "z"]}}, "needs shares"),
        ({"x": U, "z": U, "top": correlated(("xz", 1.5))}, "between -1 and 1"),
        ({"x": U, "z": U, "top": correlated(("xz", 0.5), ("zx", 0.5))}, "already correlated"),
        (
            {"x": U, "z": U, "w": U, "top": correlated(("xz", 0.9), ("xw", 0.9), ("zw", -0.9))},
            "x, z, w contradict",
        ),
        ({"x": U, "z": U, "w": U, "top": correlated(("xzw", -0.6))}, "not positive semi-definite"),
        ({"x": U, "z": U, "top": {"correlations": [{"between": ["x", "z"], "covariance": 1}]}}, "r = 100"),
    ],
)
def test_bad_input_names_its_place_and_cause(arguments, message):
    with pytest.raises(RadlimitsError, match=message):
        model(**arguments).evaluate()


def test_one_coefficient_can_correlate_many_inputs():
    y = model("y = x + z + w", top=correlated(("xzw", 0.5)), x=U, z=U, w=U).evaluate()["y"]
    assert y.uncertainty == pytest.approx(0.1 * sqrt(6))


def test_doubtful_inputs_draw_warnings():
    assert codes(model(x=1, spare=2)) == ["unused-input"]
    assert codes(model("y = x", None, PLAIN, x={"value": 1, "u_rel": 5})) == ["per-cent-meant"]
    assert codes(model(x={"value": 1, "range": [0.4, 1.05]}), x=1.1) == ["out-of-range"]
    assert codes(model(x=1, output={"limits": False, "range": [2, float("inf")]})) == ["out-of-range"]


@pytest.mark.parametrize(
    ("equations", "unit", "repeats"),
    [
        ("y = 5 / (t * 60)", "1/s", True),
        ("y = 5 / s\ns = t * 60", "1/s", True),
        ("y = 5 / (t * 10^3)", "1/s", False),
        ("y = 5 / (t * 10^3)", "kBq", True),
        ("y = 5 / (t * 60)", "1/min", False),
        ("y = 5 / (t * 61)", "1/s", False),
        ("y = 0.001 * t / d", "", False),
        ("y = t / 60 / d", "", True),
    ],
)
def test_a_conversion_by_hand_is_found_where_it_repeats_ours(equations, unit, repeats):
    converted = model(
        equations, {"unit": unit, "limits": False}, PLAIN, t={"value": 2, "unit": "min"}, d=SECONDS
    )
    assert ("double-conversion" in codes(converted)) is repeats


def test_labels_never_convert():
    labelled = model(
        "y = t + m",
        {"unit": "Imp."},
        {"settings": {"units": "labels"}},
        t={"value": 2, "unit": "min"},
        m=GRAMS,
    )
    assert labelled.evaluate()["y"].value == 4


def elapsed(start, end, zone=None, equations="y = end - start"):
    settings = {"settings": {"time_zone": zone} if zone else {}}
    return model(equations, {"unit": "h", "limits": False}, settings, start=start, end=end)


def test_dates_differ_by_the_calendar_or_by_their_zone():
    start, end = datetime(2026, 3, 28, 12), datetime(2026, 3, 29, 12)
    with pytest.raises(RadlimitsError, match="time_zone"):
        elapsed(start, end).evaluate()
    assert elapsed(start, end, "UTC").evaluate()["y"].value == 24
    assert codes(elapsed(date(2026, 6, 1), date(2026, 6, 2))) == []
    berlin = elapsed(start, end, "Europe/Berlin")
    assert (berlin.evaluate()["y"].value, codes(berlin)) == (23, [])
    assert berlin.evaluate(end="29.03.2026 14:00")["y"].value == 25
    assert berlin.evaluate(end=datetime(2026, 3, 29, 12, tzinfo=UTC))["y"].value == 25
    ends = np.array(["2026-03-28T13:00", "2026-03-29T02:30", "2026-03-29T03:00"], dtype="datetime64[s]")
    assert berlin.evaluate(end=ends)["y"].value == pytest.approx([1, np.nan, 14], nan_ok=True)


def test_a_bad_date_loses_only_its_own_sample():
    y = elapsed(date(2026, 6, 1), date(2026, 6, 2)).evaluate(end=["2026-06-03", None, "soon"])["y"]
    assert y.value == pytest.approx([48, np.nan, np.nan], nan_ok=True)


def test_dates_beside_labels_warn_that_they_differ_by_seconds():
    labels = {"settings": {"units": "labels", "safeguards": False}}
    days = model("y = b - a", {"unit": "d", "limits": False}, labels, a=date(2026, 6, 1), b=date(2026, 6, 2))
    assert codes(days) == ["dates-in-seconds"]


def test_the_unit_of_a_date_is_that_of_its_uncertainty():
    start = {"value": date(2026, 6, 1), "half_width": 0.5, "unit": "d"}
    y = elapsed(start, date(2026, 6, 3)).evaluate()["y"]
    assert y.uncertainty == pytest.approx(12 / sqrt(3))
    line = y.budget[0]
    assert (line.input, line.value, line.uncertainty, line.sensitivity) == (
        "start",
        "2026-06-01T00:00:00",
        pytest.approx(0.5 / sqrt(3)),
        pytest.approx(-24),
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (
            (date(2026, 1, 1), datetime(2026, 1, 2, tzinfo=UTC)),
            "end has an offset from UTC and start has none",
        ),
        ((date(2026, 1, 1), datetime(2026, 10, 25, 2, 30), "Europe/Berlin"), "twice or not at all"),
        ((date(2026, 1, 1), date(2026, 1, 2), None, "y = start + end"), "must be a time"),
        ((date(2026, 1, 1), date(2026, 1, 2), None, "y = 2 * start - end"), "only be subtracted"),
    ],
)
def test_dates_that_cannot_be_compared_are_refused(arguments, message):
    with pytest.raises(RadlimitsError, match=message):
        elapsed(*arguments)


@pytest.mark.parametrize(("counts", "warns"), [(2.591, True), (12.41, False), (2591, False), (2.5, False)])
def test_counts_that_look_like_thousands_draw_a_warning(counts, warns):
    assert ("thousands-meant" in codes(model("y = x", None, PLAIN, x={"counts": counts}))) == warns


def test_numpy_dates_in_nanoseconds_stay_dates():
    start, end = np.array(["2026-01-05T06:00", "2026-01-06T08:00"], dtype="datetime64[ns]")
    found = model("y = end - start", {"unit": "h", "limits": False}, start=start, end=end)
    assert found.evaluate()["y"].value == pytest.approx(26)
    with pytest.raises(RadlimitsError, match="cannot hold"):
        model(x=end - start)


def test_a_computer_without_time_zones_is_told_how_to_get_them(monkeypatch):
    monkeypatch.setattr("zoneinfo.available_timezones", set)
    with pytest.raises(RadlimitsError, match="pip install tzdata"):
        model(top={"settings": {"time_zone": "Europe/Nowhere"}}, x=1)


def test_the_computers_own_time_zone_is_refused():
    with pytest.raises(RadlimitsError, match="name the time zone itself"):
        model(top={"settings": {"time_zone": "localtime"}}, x=1)


@pytest.mark.parametrize(
    ("inputs", "units", "message"),
    [
        ({"A": {"daughters": {"Y-90": 0.5, "Y90": 0.4}}}, "convert", "same nuclide"),
        ({"A": {"daughters": {"Y-90": 1}}, "B": {"daughters": {"Y-90": 0.5}}}, "convert", "other daughters"),
        ({"A": {}, "B": {"unit": "a"}}, "labels", "the same unit"),
    ],
)
def test_two_statements_about_one_nuclide_must_agree(inputs, units, message):
    entries = {name: {"half_life": "Sr-90"} | entry for name, entry in inputs.items()}
    with pytest.raises(RadlimitsError, match=message):
        model(top={"settings": {"units": units}}, x=1, **entries)


@pytest.mark.parametrize(("literal", "warns"), [(2.22, True), (0.037, True), (365.25, False), (0.45, False)])
def test_factors_for_curies_and_years_may_convert_twice(literal, warns):
    rate = model(f"y = x / {literal}", {"unit": "pCi", "limits": False}, PLAIN, x={"value": 5, "unit": "dpm"})
    assert codes(rate) == ["double-conversion"] * warns


def test_a_beta_distribution_in_per_cent_ends_at_100():
    in_per_cent = model(x={"value": 80, "u": 10, "distribution": "beta", "unit": "%"})
    run = in_per_cent.monte_carlo(trials=50_000, seed=1)["y"].monte_carlo
    assert (run.lower, run.upper) == pytest.approx(beta(12, 3).ppf([0.025, 0.975]), abs=0.005)


def test_a_time_constant_without_a_unit_shows_the_way_out():
    with pytest.raises(RadlimitsError, match=r"time_constant is a pure number.*tau = "):
        model(output={"unit": "cps"}, x={"rate": 5, "unit": "cps", "time_constant": 3})


@pytest.mark.parametrize(("name", "expected"), [("Rn", []), ("Rnet", ["unused-input"])])
def test_a_description_must_name_a_quantity(name, expected):
    assert codes(model("y = Rn\nRn = x", top={"descriptions": {name: "net rate"}}, x=1)) == expected
