"""From measurements to a chamber, with the tables of section 8."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from radlimits.base.chunk_tuning import tuned_for_chunks
from radlimits.base.errors import RadlimitsError, located
from radlimits.base.notices import Notice
from radlimits.base.size_limits import (
    MAX_CHAMBER_TRIALS,
    MAX_FITTED_ORDER,
    MAX_IMPURITIES,
    MAX_MEASUREMENTS,
    MAX_SHARED_CAUSES,
)
from radlimits.chambers.chamber import Chamber, FailedTest, covariance_root
from radlimits.chambers.curves import TABLE_3
from radlimits.chambers.emissions import emissions_of
from radlimits.chambers.measurements import (
    Measurement,
    Reduced,
    Reference,
    known_name,
    reduced,
    require_positive,
)
from radlimits.chambers.model_selection import critical_value, judged_fit, passes
from radlimits.chambers.prediction import Predictor, counted_twice, photon_currents
from radlimits.chambers.problem import Model, Problem
from radlimits.chambers.progress import Progress
from radlimits.chambers.results import Fit, FitOptions, LeftOut, MeasurementResult, NuclideResult
from radlimits.chambers.solving import Prior, Solved
from radlimits.chambers.validation import leave_one_out, monte_carlo
from radlimits.fitting.linear import fit_linear
from radlimits.fitting.noise import Noise
from radlimits.nuclides.library import Library

__all__ = ["Fit", "FitOptions", "fit_chamber"]

_FEWEST_TRIALS = 10
# A line counts among the fitted energies if it gives this share of a measured nuclide's current.
_FITTED_SHARE = 0.1


@tuned_for_chunks()
def fit_chamber(
    measurements: Sequence[Measurement], library: Library, options: FitOptions | None = None
) -> Fit:
    """Fit a chamber's efficiency curves, and judge the fit."""
    options = options or FitOptions()
    _check(options)
    kept, rows, left_out = _sorted_out(measurements, library, options)
    names = [*(row.nuclide for row in rows), *(each.nuclide for row in rows for each in row.impurities)]
    emissions = {name: emissions_of(library, name, options.cut_offs) for name in names}
    refits = options.trials + options.leave_one_out * len({row.nuclide for row in rows})
    model = Model(rows, emissions, _references(options, library))
    problem = Problem.of(rows, model, Progress(options.progress, refits))
    given = options.prior
    prior = Prior(given.curves.coefficients, covariance_root(given.covariance)) if given else None
    solved, tried = judged_fit(problem, options, prior)

    energies = _fitted_energies(solved, options.prior)
    critical = critical_value(solved.degrees_of_freedom)
    failed = None if passes(solved) else FailedTest(solved.chi_squared, critical)
    chamber = Chamber(
        solved.curves, solved.covariance, options.cut_offs, energies, solved.adjustments(), failed
    )
    table = tuple(_measurement_results(solved, chamber, kept))
    nuclides = tuple(_nuclide_results(solved, chamber, library, table))
    fit = Fit(
        chamber=chamber,
        formulation=options.formulation,
        chi_squared=solved.chi_squared,
        degrees_of_freedom=solved.degrees_of_freedom,
        critical_value=critical,
        passed=failed is None,
        orders=tried,
        left_out=left_out,
        nuclides=nuclides,
        measurements=table,
        leave_one_out=tuple(leave_one_out(solved, chamber, library, nuclides))
        if options.leave_one_out
        else (),
        monte_carlo=monte_carlo(solved, chamber, options.trials, options.seed) if options.trials else None,
        notices=(),
    )
    solutions = ((row.nuclide, *(each.nuclide for each in row.impurities if each.ratio)) for row in rows)
    twice = (
        each for names in dict.fromkeys(solutions) for each in counted_twice([emissions[n] for n in names])
    )
    return replace(fit, notices=(*_notices(fit, options), *twice))


def _check(options: FitOptions) -> None:
    if options.formulation not in ("full", "partial"):
        raise RadlimitsError(f'the formulation is "{options.formulation}"; it must be "full" or "partial".')
    for curve, order, lowest in (
        ("photon", options.photon_order, 1),
        ("electron", options.electron_order, 0),
    ):
        if order is not None and not lowest <= order <= MAX_FITTED_ORDER:
            raise RadlimitsError(f"the {curve} order is {order}; it must be {lowest} to {MAX_FITTED_ORDER}.")
    if options.trials and not _FEWEST_TRIALS <= options.trials <= MAX_CHAMBER_TRIALS:
        raise RadlimitsError(
            f"the Monte Carlo check takes {_FEWEST_TRIALS} to {MAX_CHAMBER_TRIALS:,} trials."
        )
    require_positive("the seed", options.seed, or_zero=True)
    if options.prior is None:
        return
    layout = options.prior.curves.layout
    if options.formulation != "full":
        raise RadlimitsError("only the full formulation takes a prior.")
    if not options.prior.covariance.any():
        raise RadlimitsError("the prior's coefficients have no uncertainties, so nothing is left to fit.")
    if (
        options.photon_order not in (None, layout.photon_order)
        or options.electron_order not in (None, layout.electron_order)
        or options.k_edge > layout.k_edge
    ):
        raise RadlimitsError("a prior sets the orders and the K edge. Leave them out, or give the prior's.")


def _sorted_out(
    measurements: Sequence[Measurement], library: Library, options: FitOptions
) -> tuple[list[Measurement], list[Reduced], tuple[LeftOut, ...]]:
    """Return the measurements that the model describes, the same reduced, and the rest."""
    if len(measurements) > MAX_MEASUREMENTS:
        raise RadlimitsError(f"there are {len(measurements)} measurements; a fit takes {MAX_MEASUREMENTS}.")
    if (impurities := sum(len(each.impurities) for each in measurements)) > MAX_IMPURITIES:
        raise RadlimitsError(f"the rows state {impurities} impurities in all; a fit takes {MAX_IMPURITIES}.")
    if (causes := len({cause for each in measurements for cause in each.shared})) > MAX_SHARED_CAUSES:
        raise RadlimitsError(
            f"the rows share {causes} causes of uncertainty; a fit takes {MAX_SHARED_CAUSES}."
        )
    kept, rows = [], []
    left_out: dict[str, LeftOut] = {}
    for number, given in enumerate(measurements, 1):
        measurement = replace(given, row=given.row or f"measurement {number}")
        with located(measurement.row):
            row = reduced(measurement, library)
            for impurity in row.impurities:
                emissions_of(library, impurity.nuclide, options.cut_offs)  # so that a refusal names the row
            emissions = emissions_of(library, row.nuclide, options.cut_offs)
            if emissions.is_gas or emissions.is_positron_emitter:
                earlier = left_out[row.nuclide].rows if row.nuclide in left_out else ()
                labels = (*earlier, measurement.row)
                left_out[row.nuclide] = LeftOut(
                    row.nuclide, "gas" if emissions.is_gas else "positron emitter", labels
                )
                continue
            if not emissions.response(TABLE_3).value > 0:
                raise RadlimitsError(f"{row.nuclide} emits nothing above the cut-offs. Leave it out.")
        kept.append(measurement)
        rows.append(row)
    if not rows:
        raise RadlimitsError("there are no measurements to fit. Gases and positron emitters do not count.")
    return kept, rows, tuple(left_out.values())


def _references(options: FitOptions, library: Library) -> dict[str, Reference]:
    for name, reference in options.references.items():
        require_positive(f"the reference value of {name}", reference.activity)
        require_positive(
            f"the uncertainty of the reference value of {name}", reference.uncertainty, or_zero=True
        )
        if not 0 <= reference.mixing <= 1:
            raise RadlimitsError(f"the mixing ratio of {name} is {reference.mixing:g}; it must be 0 to 1.")
    return {known_name(name, library): reference for name, reference in options.references.items()}


def _fitted_energies(solved: Solved, prior: Chamber | None) -> tuple[float, float] | None:
    emissions = list(solved.problem.model.emissions.values())
    fitted = list(prior.energies or ()) if prior else []
    for nuclide in solved.problem.measured:
        energies, currents = photon_currents(emissions[nuclide], solved.curves)
        fitted += energies[currents > _FITTED_SHARE * solved.point.responses[nuclide]].tolist()
    return (min(fitted), max(fitted)) if fitted else None


def _measurement_results(
    solved: Solved, chamber: Chamber, measurements: Sequence[Measurement]
) -> Iterator[MeasurementResult]:
    problem, point = solved.problem, solved.point
    everything = replace(solved, problem=replace(problem, used=np.arange(len(measurements))), prior=None)
    deviations = everything.residuals / np.sqrt(everything.noise.variances[:, 0])
    published = problem.model.at(solved.curves, problem.centre)
    # Eq. (31), with the impurity ratios and reference values as uncertain as they were given.
    by_responses = point.correction_by_responses
    slopes = np.hstack([by_responses @ point.responses_by_coefficients, by_responses])
    of_correction = ((slopes @ chamber.joint_covariance) * slopes).sum(axis=1)
    of_correction += point.ratio_variances + (point.by_references**2).sum(axis=1)
    relative = np.sqrt(everything.measurement_noise.variances[:, 0] + of_correction)
    activities = np.exp(problem.data) * point.corrections
    for at, (measurement, nuclide) in enumerate(zip(measurements, problem.model.main, strict=True)):
        yield MeasurementResult(
            row=measurement.row,
            nuclide=problem.model.nuclides[nuclide],
            laboratory=measurement.laboratory,
            activity=float(activities[at]),
            uncertainty=float(activities[at] * relative[at]),
            impurity_factor=float(point.corrections[at]),
            modelled=float(1 / published.responses[nuclide]),
            deviation=float(deviations[at]),
            excluded=at not in problem.used,
        )


def _nuclide_results(
    solved: Solved, chamber: Chamber, library: Library, table: Sequence[MeasurementResult]
) -> Iterator[NuclideResult]:
    problem, predictor = solved.problem, Predictor(chamber, library)
    nuclear_variances = solved.point.nuclear_covariance.diagonal()
    for nuclide in problem.measured:
        name, rows = problem.model.nuclides[nuclide], problem.rows_of(nuclide)
        activities, uncertainties = np.array([(table[at].activity, table[at].uncertainty) for at in rows]).T
        shared = problem.shared[rows]
        own = np.maximum((uncertainties / activities) ** 2 - (shared**2).sum(axis=1), problem.own[rows])
        mean = fit_linear(np.ones((len(rows), 1)), np.log(activities), Noise.of(own, shared))
        measured, unadjusted = float(np.exp(mean[0])), table[rows[0]].modelled
        with located(table[rows[0]].row):
            prediction = predictor.predict({name: 1.0})
        energies, currents = photon_currents(problem.model.emissions[name], solved.curves)
        yield NuclideResult(
            nuclide=name,
            measurements=len(rows),
            measured=measured,
            measured_uncertainty=measured * float(np.sqrt(mean.covariance[0, 0])),
            modelled=prediction.activity,
            modelled_uncertainty=prediction.uncertainty,
            unadjusted=unadjusted,
            adjustment=unadjusted / prediction.activity - 1,
            nuclear_uncertainty=float(np.sqrt(nuclear_variances[nuclide])),
            electron_share=prediction.electron_share,
            energy=float(energies @ currents / currents.sum()) if currents.any() else None,
        )


def _notices(fit: Fit, options: FitOptions) -> Iterator[Notice]:
    for each in fit.left_out:
        yield Notice(
            "chamber-left-out", {"nuclide": each.nuclide, "reason": each.reason, "rows": len(each.rows)}
        )
    if not fit.chamber.curves.layout.electron_order and options.electron_order != 0:
        yield Notice("chamber-no-electron-curve")
    for row in fit.excluded:
        yield Notice("chamber-excluded", {"row": row.row, "nuclide": row.nuclide, "deviation": row.deviation})
    if fit.chamber.failed_test:
        yield fit.chamber.failed_test.notice
    if options.prior is None and len(fit.nuclides) <= fit.chamber.curves.layout.size:
        yield Notice("chamber-unchecked")
    checked = {each.nuclide for each in fit.leave_one_out}
    if options.leave_one_out and (names := [e.nuclide for e in fit.nuclides if e.nuclide not in checked]):
        yield Notice("chamber-unchecked", {"nuclide": ", ".join(names)}, variant="nuclide")
    if fit.monte_carlo and not fit.monte_carlo.agrees:
        yield Notice("chamber-monte-carlo", {"failed": fit.monte_carlo.failed, "trials": options.trials})
