"""Fits of simulated chambers, with currents, impurities and pure beta emitters."""

import math
from dataclasses import replace

import numpy as np
import pytest

from radlimits.base.errors import RadlimitsError
from radlimits.chamber.curves import TABLE_3, Curves, Layout
from radlimits.chamber.emissions import emissions_of
from radlimits.chamber.fit import FitOptions, fit_chamber
from radlimits.chamber.measurements import Current, Impurity, Measurement, Reference, reduced
from radlimits.chamber.prediction import impurity_factor, predict
from radlimits.chamber.problem import Model
from radlimits.nuclides.library import Library

LIBRARY = Library()
TRUTH = Curves(Layout(4, 2), np.array([-17.0, 0.9, -0.6, 0.2, -15.0, 3.0]))
GIVEN = FitOptions(photon_order=4, electron_order=2)
GAMMA = ["Am-241", "Co-57", "Ce-139", "Cr-51", "Sr-85", "Cs-137", "Mn-54", "Co-60", "Y-88", "Na-24"]
NUCLIDES = [*GAMMA, "P-32", "Y-90", "Sr-89", "Tl-204"]


def simulated(seed, others=()):
    """Return two measurements of each nuclide, and the true responses under decay data drawn at random."""
    random, errors, responses = np.random.default_rng(seed), {}, {}
    for name in [*NUCLIDES, *others]:
        emissions = emissions_of(LIBRARY, name)
        shifts = np.array([errors.setdefault(cause, random.normal()) for cause in emissions.causes])
        responses[name] = emissions.response(TRUTH, shifts).value
    rows, method = [], random.normal(0, 0.003)
    for name in NUCLIDES:
        rows.append(
            Measurement(name, "", "", random.normal(1, 0.004) / responses[name], 0.004 / responses[name])
        )
        guest = "Cs-137" if name == "Co-60" else "Co-60"
        ratio = 0.05 * responses[name] / responses[guest]
        current = 1000 * (responses[name] + ratio * responses[guest])
        given = Current(
            activity=1000 * random.normal(1 + method, 0.003),
            activity_uncertainty=3,
            current=current + 0.01,
            reference_current=1.01,
            background=0.01,
        )
        impurity = Impurity(guest, ratio * random.normal(1, 0.05), 0.05 * ratio)
        rows.append(Measurement(name, current=given, impurities=(impurity,), shared={"method": 0.003}))
    return rows, responses


@pytest.mark.parametrize("formulation", ["full", "partial"])
def test_intervals_cover_the_true_activities(formulation):
    covered, names = [], ["Cs-134", "Co-57", "Y-90", "Y-91"]
    for seed in range(40):
        rows, responses = simulated(seed, ["Cs-134", "Y-91"])
        chamber = fit_chamber(rows, LIBRARY, replace(GIVEN, formulation=formulation)).chamber
        for name in names:
            found = predict(chamber, LIBRARY, {name: 1})
            covered.append(abs(found.activity - 1 / responses[name]) < 1.96 * found.uncertainty)
    assert 0.89 <= np.mean(covered) <= 0.995


def test_the_search_recovers_both_curves():
    fit = fit_chamber(simulated(1)[0], LIBRARY, FitOptions(trials=40))
    assert fit.chamber.curves.photon([100, 1500])[0] == pytest.approx(TRUTH.photon([100, 1500])[0], rel=0.02)
    assert fit.chamber.curves.electron(900)[0] == pytest.approx(TRUTH.electron(900)[0], rel=0.05)
    assert not fit.notices


def test_the_derivatives_are_those_of_the_model():
    rows = [reduced(each, LIBRARY) for each in simulated(0)[0]]
    references = {"Co-60": Reference(9000, 90, 0.6)}
    model = Model(rows, {name: emissions_of(LIBRARY, name) for name in NUCLIDES}, references)
    random = np.random.default_rng(0)
    shifts, shift, step = (
        random.normal(size=model.size),
        random.normal(size=model.size),
        random.normal(size=6),
    )
    above, below = (
        model.at(Curves(TRUTH.layout, TRUTH.coefficients + h * step / 100), shifts + h * shift).values
        for h in (1e-4, -1e-4)
    )
    point = model.at(TRUTH, shifts)
    exact = point.by_coefficients @ step / 100 + point.moved_by(shift)
    assert (above - below) / 2e-4 == pytest.approx(exact, abs=1e-8)


@pytest.mark.parametrize("factor", [1.2, 1000, 0.001])
@pytest.mark.parametrize("options", [GIVEN, FitOptions()])
def test_a_wrong_value_is_excluded_and_no_other(factor, options):
    rows = simulated(2)[0]
    wrong = replace(
        rows[10], row="row 12", activity=rows[10].activity * factor, uncertainty=rows[10].uncertainty * factor
    )
    fit = fit_chamber([*rows, wrong], LIBRARY, options)
    assert [each.row for each in fit.excluded] == ["row 12"]
    assert fit.passed


def test_a_failed_test_without_exclusion_is_a_warning():
    rows = simulated(2)[0]
    wrong = replace(rows[10], activity=rows[10].activity * 1.1)
    fit = fit_chamber([*rows, wrong], LIBRARY, replace(GIVEN, exclude_outliers=False))
    assert not fit.excluded
    assert [each.code for each in fit.notices] == ["chamber-inconsistent"]


def test_a_prior_carries_the_electron_curve_and_narrows_the_photon_curve():
    prior = fit_chamber(simulated(3)[0], LIBRARY, GIVEN).chamber
    fit = fit_chamber(simulated(4)[0][:6], LIBRARY, FitOptions(prior=prior, leave_one_out=True, trials=30))
    assert fit.degrees_of_freedom == 6
    assert (fit.chamber.covariance.diagonal() <= prior.covariance.diagonal() * (1 + 1e-9)).all()
    assert fit.chamber.curves.electron(900)[0] == pytest.approx(TRUTH.electron(900)[0], rel=0.05)
    assert not fit.notices


def test_reference_values_set_the_impurity_correction():
    references = {"Am-241": Reference(2e6), "Co-60": Reference(1e4)}
    rows = simulated(5)[0]
    fit = fit_chamber(rows, LIBRARY, replace(GIVEN, references=references))
    ratio = rows[1].impurities[0]
    assert fit.measurements[1].impurity_factor == pytest.approx(
        1 + 200 * ratio.ratio, abs=600 * ratio.uncertainty
    )


def test_a_current_over_one_half_life_is_corrected_by_its_mean_decay():
    half_life = LIBRARY.half_life("Tc-99m").value
    current = Current(
        activity=100,
        activity_uncertainty=1,
        current=5,
        reference_current=9,
        background=1,
        elapsed=half_life,
        duration=half_life,
    )
    found = reduced(Measurement("tc99m", current=current), LIBRARY)
    assert found.activity == pytest.approx(100 * 2 * 0.5 * 0.5 / math.log(2), rel=1e-5)


def test_mixtures_and_impurity_factors_add_responses():
    chamber = fit_chamber(simulated(6)[0], LIBRARY, GIVEN).chamber
    main, other = (predict(chamber, LIBRARY, {name: 1}).activity for name in ("Co-57", "Co-60"))
    mixed = predict(chamber, LIBRARY, {"Co-57": 3, "Co-60": 1})
    assert 1 / mixed.activity == pytest.approx(0.75 / main + 0.25 / other)
    factor, uncertainty = impurity_factor(chamber, LIBRARY, "Co-57", {"Co-60": (0.01, 0.005)})
    assert factor == pytest.approx(1 + 0.01 * main / other)
    assert uncertainty == pytest.approx(0.005 * main / other, rel=0.001)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (Measurement("Co-600", "row 3", "", 1, 0.1), "Co-600"),
        (Measurement("Co-60", "row 3", "", -1, 0.1), "above zero"),
        (Measurement("Co-60", "row 3", "", 1, 0), "uncertainty"),
        (Measurement("Co-60", "row 3", "", 1, 0.1, impurities=(Impurity("co60", 0.1),)), "itself"),
    ],
)
def test_an_impossible_row_is_named(row, cause):
    with pytest.raises(RadlimitsError, match=f"row 3.*{cause}"):
        fit_chamber([row], LIBRARY)


def test_more_coefficients_than_nuclides_are_refused():
    rows = [
        Measurement(name, "", "", 1 / emissions_of(LIBRARY, name).response(TABLE_3).value, 50)
        for name in GAMMA[5:]
    ]
    with pytest.raises(RadlimitsError, match="9 coefficients need at least as many nuclides"):
        fit_chamber(rows, LIBRARY, FitOptions(photon_order=9))
