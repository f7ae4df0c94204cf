"""From measurements to a chamber, with the tables of section 8."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple, get_args

import numpy as np

from radlimits.base.chunk_tuning import tuned_for_chunks
from radlimits.base.errors import bad_input, located
from radlimits.base.json_output import JSON_FORMAT
from radlimits.base.language import english, tr
from radlimits.base.notices import Notice
from radlimits.base.size_limits import MAX_IMPURITIES, MAX_MEASUREMENTS, MAX_SHARED_CAUSES
from radlimits.base.version import __version__
from radlimits.chambers import results
from radlimits.chambers.curves import TABLE_3
from radlimits.chambers.efficiencies import Efficiencies, FailedTest, covariance_root
from radlimits.chambers.emissions import emissions_of
from radlimits.chambers.measurements import Measurement, Reduced, reduced
from radlimits.chambers.model_selection import critical_value, judged_fit, passes
from radlimits.chambers.options import FitOptions, Progress
from radlimits.chambers.prediction import Predictor, counted_twice, photon_currents
from radlimits.chambers.problem import Model, Problem
from radlimits.chambers.results import ChamberFitResult, FittedActivity, LeftOut, MeasurementResult
from radlimits.chambers.solving import Prior, Solved
from radlimits.chambers.validation import leave_one_out, monte_carlo
from radlimits.fitting.linear import fit_linear
from radlimits.fitting.noise import Noise
from radlimits.nuclides.library import Library

# A line counts among the fitted energies if it gives this share of a measured nuclide's current.
_FITTED_SHARE = 0.1


class Fit(NamedTuple):
    """The curves and their figures, which still lack what only the files tell."""

    chamber: Efficiencies
    result: ChamberFitResult
    notices: list[Notice]


@tuned_for_chunks()
def fit_efficiencies(measurements: Sequence[Measurement], library: Library, options: FitOptions) -> Fit:
    """Fit a chamber's efficiency curves, and judge the fit."""
    kept, rows, left_out = _sorted_out(measurements, library, options)
    names = [*(row.nuclide for row in rows), *(each.nuclide for row in rows for each in row.impurities)]
    emissions = {name: emissions_of(library, name, options.cut_offs) for name in names}
    refits = options.trials + (len({row.nuclide for row in rows}) if options.leave_one_out else 0)
    model = Model(rows, emissions, options.references)
    problem = Problem.of(rows, model, Progress(options.progress, refits))
    given = options.prior
    prior = Prior(given.curves.coefficients, covariance_root(given.covariance)) if given else None
    solved, tried = judged_fit(problem, options, prior)

    energies = _fitted_energies(solved, options.prior)
    critical = critical_value(solved.degrees_of_freedom)
    failed = None if passes(solved) else FailedTest(solved.chi_squared, critical)
    layout, adjusted = solved.curves.layout, solved.adjustments()
    chamber = Efficiencies(solved.curves, solved.covariance, options.cut_offs, energies, adjusted, failed)
    predictor = Predictor(chamber, library)
    table = list(_measurement_results(solved, chamber, kept))
    outputs = dict(_fitted_activities(solved, predictor, table))
    result = ChamberFitResult(
        format=JSON_FORMAT,
        version=__version__,
        formulation=options.formulation,
        photon_order=layout.photon_order,
        electron_order=layout.electron_order,
        chi_squared=solved.chi_squared,
        degrees_of_freedom=solved.degrees_of_freedom,
        reduced_chi_squared=solved.reduced_chi_squared,
        critical_value=critical,
        passed=failed is None,
        excluded=[row for row in table if row.excluded],
        left_out=left_out,
        orders=tried,
        coefficients=list(_coefficients(chamber)),
        outputs=outputs,
        measurements=table,
        leave_one_out=list(leave_one_out(solved, chamber, library, outputs)) if options.leave_one_out else [],
        monte_carlo=monte_carlo(solved, chamber, options.trials, options.seed) if options.trials else None,
        nuclide_data=predictor.data_sources(outputs),
    )
    notices = list(_notices(result, chamber, options))
    solutions = ((row.nuclide, *(each.nuclide for each in row.impurities if each.ratio)) for row in rows)
    for solution in dict.fromkeys(solutions):
        notices += counted_twice([emissions[name] for name in solution])
    return Fit(chamber, result, notices)


def _sorted_out(
    measurements: Sequence[Measurement], library: Library, options: FitOptions
) -> tuple[list[Measurement], list[Reduced], list[LeftOut]]:
    """Return the measurements that the model describes, the same reduced, and the rest."""
    causes = {cause for each in measurements for cause in each.shared}
    for what, count, limit in (
        (tr("measurements"), len(measurements), MAX_MEASUREMENTS),
        (tr("impurities"), sum(len(each.impurities) for each in measurements), MAX_IMPURITIES),
        (tr("causes of uncertainty"), len(causes), MAX_SHARED_CAUSES),
    ):
        if count > limit:
            raise bad_input(
                "there are {count} {what}; a fit takes {limit}.", count=count, what=what, limit=limit
            )
    kept, rows = [], []
    left_out: dict[str, LeftOut] = {}
    for number, given in enumerate(measurements, 1):
        measurement = replace(given, row=given.row or english("row {number}", number=number))
        with located(measurement.row):
            row = reduced(measurement, library)
            for impurity in row.impurities:
                emissions_of(library, impurity.nuclide, options.cut_offs)  # so that a refusal names the row
            emissions = emissions_of(library, row.nuclide, options.cut_offs)
            if emissions.is_gas or emissions.is_positron_emitter:
                reason: results.Reason = "gas" if emissions.is_gas else "positron emitter"  # not translated
                entry = left_out.setdefault(row.nuclide, LeftOut(row.nuclide, reason, []))
                entry.rows.append(measurement.row)
                continue
            if not emissions.response(TABLE_3).value > 0:
                raise bad_input(
                    "{nuclide} emits nothing above the cut-offs. Leave it out.", nuclide=row.nuclide
                )
        kept.append(measurement)
        rows.append(row)
    if not rows:
        raise bad_input("there are no measurements to fit. Gases and positron emitters do not count.")
    return kept, rows, list(left_out.values())


def _fitted_energies(solved: Solved, prior: Efficiencies | None) -> tuple[float, float] | None:
    emissions = list(solved.problem.model.emissions.values())
    fitted = list(prior.energies or ()) if prior else []
    for nuclide in solved.problem.measured:
        energies, currents = photon_currents(emissions[nuclide], solved.curves)
        fitted += energies[currents > _FITTED_SHARE * solved.point.responses[nuclide]].tolist()
    return (min(fitted), max(fitted)) if fitted else None


def _measurement_results(
    solved: Solved, chamber: Efficiencies, measurements: Sequence[Measurement]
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


def _coefficients(chamber: Efficiencies) -> Iterator[results.Coefficient]:
    layout = chamber.curves.layout
    sizes = zip(
        get_args(results.CurveName), (layout.photon_order, layout.k_edge, layout.electron_order), strict=True
    )
    names = [(curve, number + 1) for curve, size in sizes for number in range(size)]
    uncertainties = np.sqrt(np.maximum(chamber.covariance.diagonal(), 0)).tolist()
    for at, value in enumerate(chamber.curves.coefficients.tolist()):
        yield results.Coefficient(*names[at], value, uncertainties[at])


def _fitted_activities(
    solved: Solved, predictor: Predictor, table: Sequence[MeasurementResult]
) -> Iterator[tuple[str, FittedActivity]]:
    problem = solved.problem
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
        fitted = FittedActivity(
            *prediction.figures,
            measurements=len(rows),
            measured=measured,
            measured_uncertainty=measured * float(np.sqrt(mean.covariance[0, 0])),
            unadjusted=unadjusted,
            adjustment=unadjusted / prediction.activity - 1,
            nuclear_uncertainty=float(np.sqrt(nuclear_variances[nuclide])),
        )
        yield name, fitted


def _notices(fit: ChamberFitResult, chamber: Efficiencies, options: FitOptions) -> Iterator[Notice]:
    for each in fit.left_out:
        values = {"nuclide": each.nuclide, "reason": results.WORDS[each.reason], "rows": len(each.rows)}
        yield Notice("chamber-left-out", values)
    if not fit.electron_order and options.electron_order != 0:
        yield Notice("chamber-no-electron-curve")
    for row in fit.excluded:
        yield Notice("chamber-excluded", {"row": row.row, "nuclide": row.nuclide, "deviation": row.deviation})
    if chamber.failed_test:
        yield chamber.failed_test.notice
    if options.prior is None and len(fit.outputs) <= chamber.curves.layout.size:
        yield Notice("chamber-unchecked")
    checked = {each.nuclide for each in fit.leave_one_out}
    if options.leave_one_out and (names := [name for name in fit.outputs if name not in checked]):
        yield Notice("chamber-unchecked", {"nuclide": ", ".join(names)}, variant="nuclide")
    if fit.monte_carlo and not fit.monte_carlo.agrees:
        yield Notice("chamber-monte-carlo", {"failed": fit.monte_carlo.failed, "trials": options.trials})
