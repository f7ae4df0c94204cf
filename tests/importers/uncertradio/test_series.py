"""Means of repeated data. The model is y = w (Ng/tg - N0/t0), with w = 2 +- 0.2."""

from statistics import fmean, variance

import pytest

GROSS = [210, 180, 250, 195, 240, 230]
BLANK = [95, 110, 80, 120, 101]
REFERENCE = [1000, 1100, 930, 1210, 880]
MEAN = {"kind": "m", "code": 9}


def means(modes, *, reference=False, **changes):
    series = {"N0": BLANK, "Ng": GROSS} | ({"Nr": REFERENCE} if reference else {})
    lines = [f"{name}_data: {' '.join(map(str, data))} " for name, data in series.items()]
    tail = "\n".join(["@means:", f"meantyp= {modes}", f"refmean={3 * reference}", *lines, ""])
    return dict.fromkeys(series, MEAN) | {"Rg": None, "t0": 100, "tail": tail} | changes


def factor(mode, data):
    size = len(data)
    return {1: (size - 1) / (size - 3) / size, 3: 1 / size}[mode]


def variance_of_mean(mode, data):
    if mode == 2:
        return fmean(data) / len(data) + factor(1, data) * (fmean(data) + variance(data))
    return factor(mode, data) * variance(data)


def both(output):
    return output.decision_threshold, output.detection_limit


@pytest.mark.parametrize("interference", [0, 0.05])
@pytest.mark.parametrize("blank_time", [100, 200])
@pytest.mark.parametrize(("blank_mode", "gross_mode"), [(1, 1), (2, 2), (3, 3), (1, 3), (3, 1), (2, 3)])
def test_unknown_influences_interpolate_from_the_blank(
    evaluate, limits, blank_mode, gross_mode, blank_time, interference
):
    changes = means(f"{blank_mode} {gross_mode}", t0=blank_time)
    if interference:
        changes["equations"] = "y = w * Rn\nRn = Rg - R0 - Ri\nRg = Ng / tg\nR0 = N0 / t0"
        changes["Ri"] = {"value": 0, "u": interference}
    result = evaluate(**changes)

    value = 2 * (fmean(GROSS) / 100 - fmean(BLANK) / blank_time)
    of_blank = variance_of_mean(blank_mode, BLANK) / blank_time**2
    at_result = (
        4 * (variance_of_mean(gross_mode, GROSS) / 100**2 + of_blank + interference**2) + 0.01 * value**2
    )
    like_blank = of_blank if blank_mode == 2 else factor(gross_mode, GROSS) * variance(BLANK) / blank_time**2
    at_zero = 4 * (like_blank + of_blank + 2 * interference**2)
    assert (result["y"].value, result["y"].uncertainty ** 2) == pytest.approx((value, at_result))
    assert both(result["y"]) == limits(at_zero, (at_result - at_zero) / value, 0)
    assert not result.warnings


def test_uncertainty_of_the_blanks_time_does_not_scale_with_the_number_of_repeats(evaluate):
    output = evaluate(**means("3 3", t0={"value": 100, "u": 5}))["y"]
    scatter = variance(BLANK) * (1 / 5 + 1 / 6) / 100**2
    at_zero = 4 * (scatter + 2 * (0.05 * fmean(BLANK) / 100) ** 2)
    assert output.decision_threshold == pytest.approx(1.644854 * at_zero**0.5, rel=1e-6)


@pytest.mark.parametrize("mode", [1, 2, 3])
def test_mean_itself_may_be_the_gross_quantity(evaluate, limits, mode):
    output = evaluate("y = w * Rn\nRn = Ng - N0", **means(f"{mode} {mode}", gross="Ng", tg=None, t0=None))[
        "y"
    ]
    of_blank = variance_of_mean(mode, BLANK)
    at_zero = 4 * (of_blank + (of_blank if mode == 2 else factor(mode, GROSS) * variance(BLANK)))
    assert both(output) == limits(at_zero, (output.uncertainty**2 - at_zero) / output.value, 0)


def test_interpolation_with_an_offset_starts_at_no_net_rate(evaluate, limits):
    equations = "y = w * (Rn - A)\nRn = Rg - R0\nRg = Ng / tg\nR0 = N0 / t0"
    result = evaluate(equations, **means("3 3", A={"value": 0.3, "u": 0.05}))
    output = result["y"]
    at_no_net = 4 * (variance(BLANK) * (1 / 5 + 1 / 6) / 100**2 + 0.05**2) + (0.2 * 0.3) ** 2
    rise = (output.uncertainty**2 - at_no_net) / (output.value + 0.6)
    assert both(output) == limits(at_no_net + 0.6 * rise, rise, 0)
    assert not result.warnings


def test_without_a_blank_series_the_background_gives_the_variance_at_zero(evaluate, limits):
    equations = "y = w * Rn\nRn = 3 * Rg - R0\nRg = Ng / tg\nR0 = N0 / t0"
    output = evaluate(equations, **means("3 3", N0={"value": 100, "code": 4}))["y"]
    at_zero = 4 * (3**2 * 0.01 + 0.01)
    assert both(output) == limits(at_zero, (output.uncertainty**2 - at_zero) / output.value, 0)


@pytest.mark.parametrize("modes", ["3 3 3", "1 2 1", "2 1 2"])
def test_known_influences_come_from_the_reference_series(evaluate, limits, modes):
    output = evaluate(**means(modes, reference=True))["y"]
    theta_squared = (variance(REFERENCE) - fmean(REFERENCE)) / fmean(REFERENCE) ** 2
    blank = fmean(BLANK)
    at_zero = (blank + theta_squared * blank**2) * (1 / 5 + 1 / 6) / 50**2
    assert both(output) == limits(at_zero, (1 + 2 * theta_squared * blank) / 6 / 50, theta_squared / 6 + 0.01)


def test_mean_with_another_code_uses_the_formula_of_the_gross_rate(evaluate, limits):
    output = evaluate(**means("3 3", Ng={"kind": "m", "formula": "999"}, Rg={"formula": "sqrt(Rg/tg)"}))["y"]
    of_blank = variance_of_mean(3, BLANK) / 50**2
    assert output.uncertainty**2 == pytest.approx(
        variance(GROSS) / 6 / 50**2 + of_blank + output.value**2 / 100
    )
    assert both(output) == limits(fmean(BLANK) / 50**2 + of_blank, 0.02, 0.01)


@pytest.mark.parametrize("modes", ["3 3", "3 2"])
def test_formula_of_a_gross_mean_replaces_its_scatter(evaluate, limits, modes):
    output = evaluate(**means(modes, gross="Ng", Ng={"kind": "m", "formula": "sqrt(Ng)"}, w=2))["y"]
    of_blank = variance_of_mean(3, BLANK) / 50**2
    assert output.uncertainty**2 == pytest.approx(fmean(GROSS) / 50**2 + of_blank)
    assert both(output) == limits(fmean(BLANK) / 50**2 + of_blank, 0.02, 0)


def test_restricted_project_takes_the_classical_variance_for_every_series(evaluate):
    output = evaluate(**means("1 2 3", reference=True, w=2, settings={"ModelType": "GUM_restricted"}))["y"]
    assert output.uncertainty**2 == pytest.approx((variance(GROSS) / 6 + variance(BLANK) / 5) / 50**2)


@pytest.mark.parametrize(
    "changes",
    [means("3 2"), means("3 3", equations="y = w * Rn^2\nRn = Rg - R0\nRg = Ng / tg\nR0 = N0 / t0")],
)
def test_interpolation_that_differs_from_uncertradios_is_warned_of(evaluate, changes):
    assert "changed-interpolation" in [notice.code for notice in evaluate(**changes).warnings]
