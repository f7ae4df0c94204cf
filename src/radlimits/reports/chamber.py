"""What is shown of a chamber, its fit and its predictions: the tables of Monographie BIPM-7, section 8."""

import json
from collections.abc import Iterator, Mapping, Sequence

from msgspec.structs import asdict

from radlimits.base.display import (
    NO_FIGURE,
    Element,
    Facts,
    Heading,
    Paragraph,
    Plot,
    Table,
    Verdict,
    in_full,
)
from radlimits.base.json_output import to_builtins
from radlimits.base.language import joined, localised, tr
from radlimits.base.notices import Notice
from radlimits.base.rounding import significant
from radlimits.chambers import results
from radlimits.chambers.efficiencies import Efficiencies
from radlimits.chambers.results import WORDS, ChamberFitResult, MeasurementResult
from radlimits.reports import plots
from radlimits.reports.cells import pair_text, table_of
from radlimits.reports.document.elements import Document, Letterhead, report_number
from radlimits.reports.provenance import provenance_section
from radlimits.reports.warnings import warning_boxes, warnings_reminder, warnings_section


def fit_elements(fit: ChamberFitResult) -> list[Element]:
    """Return the summary and the tables of a fit."""
    return [*fit_summary(fit), *_fit_tables(fit), *warnings_reminder(fit.warnings)]


def fit_document(
    fit: ChamberFitResult, chamber: Efficiencies, letterhead: Letterhead, number: str | None
) -> Document:
    """Return the report of a fit. Without a `number`, its figures give one."""
    body = [
        Heading(tr("Curves and residuals")),
        curves_plot(chamber, fit.measurements),
        *warnings_section(fit.warnings),
        Heading(tr("Tables of the fit")),
        Paragraph(
            tr("The tables follow Monographie BIPM-7, section 8. u is a standard uncertainty."), "note"
        ),
        *_fit_tables(fit),
        *provenance_section(fit.files, facts=[(tr("Nuclear data"), "; ".join(fit.nuclide_data))]),
    ]
    return Document(
        title=tr("Efficiency curves of an ionization chamber"),
        number=number or report_number(json.dumps(to_builtins(fit) | {"warnings": None}, sort_keys=True)),
        letterhead=letterhead,
        front=in_full([*fit_summary(fit), *warnings_reminder(fit.warnings)]),
        body=in_full(body),
    )


def prediction_elements(predictions: results.Predictions) -> list[Element]:
    """Return the equivalent activities and the impurity factors."""
    return [*activity_tables(predictions.outputs), *warnings_reminder(predictions.warnings)]


def chamber_elements(chamber: Efficiencies) -> list[Element]:
    """Return the orders of a chamber's curves, the files that they were fitted to, and their picture."""
    facts = _orders(chamber.curves.layout.photon_order, chamber.curves.layout.electron_order)
    if chamber.sources:
        facts.append((tr("Fitted to"), joined(source.name for source in chamber.sources)))
    notices = [chamber.failed_test.notice] if chamber.failed_test else []
    if not chamber.covariance.any():
        notices.append(Notice("chamber-no-covariance"))
    return [Facts(facts), *warning_boxes(notices), curves_plot(chamber)]


def curves_plot(chamber: Efficiencies, measurements: Sequence[MeasurementResult] = ()) -> Plot:
    """Return the picture of both curves, and of the residuals of any measurements."""
    caption = tr("The efficiency curves and their uncertainty.")
    if measurements:
        caption = tr("The efficiency curves, their uncertainty, and the residuals by nuclide.")
    return Plot(lambda: plots.chamber.chamber_svg(chamber, measurements), caption)


def fit_summary(fit: ChamberFitResult) -> list[Element]:
    """Return the verdict of the χ² test, and what was fitted."""
    test = tr(
        "χ² = {sum} for {freedom} degrees of freedom; reduced {reduced}; critical value {critical}.",
        sum=_figure(fit.chi_squared, "z.1f"),
        freedom=fit.degrees_of_freedom,
        reduced=_figure(fit.reduced_chi_squared, "z.2f"),
        critical=_figure(fit.critical_value, ".1f"),
    )
    verdict = Verdict(tr("Test of the fit"), tr("Passed") if fit.passed else tr("Not passed"), [test])
    return [verdict, Facts([*_orders(fit.photon_order, fit.electron_order), *_fit_facts(fit)])]


def activity_tables(outputs: Mapping[str, results.PredictedActivity]) -> Iterator[Table]:
    """Yield the predicted activities, and any impurity factors."""
    yield _activities(outputs, tr("Equivalent activities, in kBq (of a mixture: its total activity)"))
    factors = [
        (name, pair_text(factor.value, factor.uncertainty))
        for name, each in outputs.items()
        if (factor := each.impurity_factor)
    ]
    caption = tr("Impurity correction factors: divide the current by them")
    yield Table([tr("nuclide"), tr("factor ± u")], factors, "lr", caption)


def _orders(photon: int, electron: int) -> list[tuple[str, str]]:
    of_electrons = str(electron) if electron else tr("no electron curve")
    return [(tr("Photon order"), str(photon)), (tr("Electron order"), of_electrons)]


def _fit_facts(fit: ChamberFitResult) -> Iterator[tuple[str, str]]:
    formulations = {"full": tr("full: nuclear data adjusted"), "partial": tr("partial: nuclear data fixed")}
    yield tr("Formulation"), formulations[fit.formulation]
    yield tr("Nuclides"), joined(fit.outputs)
    counts = {"used": len(fit.measurements) - len(fit.excluded), "excluded": len(fit.excluded)}
    rows = tr(
        "{used} used, {excluded} excluded, {skipped} skipped as marked false", skipped=fit.skipped, **counts
    )
    yield tr("Measurements"), rows
    if fit.excluded:
        yield tr("Excluded"), "; ".join(f"{e.row}: {e.nuclide} {e.laboratory}".rstrip() for e in fit.excluded)
    if fit.left_out:
        yield tr("Left out"), "; ".join(f"{each.nuclide} ({WORDS[each.reason]})" for each in fit.left_out)
    if check := fit.monte_carlo:
        refits = tr("{trials} refits, {failed} failed, seed {seed}.", **asdict(check))
        verdict = tr("Their scatter agrees with the propagated uncertainty.")
        if not check.agrees:
            verdict = tr("Their scatter does NOT agree with the propagated uncertainty.")
        yield tr("Monte Carlo"), f"{refits} {verdict}"


def _fit_tables(fit: ChamberFitResult) -> Iterator[Table]:
    header: list[str]
    rows: list[Sequence[object]]
    if len(fit.orders) > 1:
        rows = [
            (e.photon_order, e.electron_order, _figure(e.reduced_chi_squared, "z.2f")) for e in fit.orders
        ]
        yield table_of(
            [tr("photon"), tr("electron"), tr("reduced chi-squared")], rows, "lrr", tr("Orders tried")
        )
    rows = [(WORDS[e.curve], e.number, pair_text(e.value, e.uncertainty)) for e in fit.coefficients]
    caption = tr("Coefficients (the first of a series is not halved)")
    yield table_of([tr("curve"), tr("number"), tr("value ± u")], rows, "lrr", caption)
    yield _measurements(fit.measurements)
    yield _means(fit.outputs)
    caption = tr("Modelled equivalent activities, in kBq (the two parts of u are correlated)")
    yield _activities(fit.outputs, caption)
    header = [tr("nuclide"), tr("predicted ± u"), tr("error [%]"), tr("error [u]")]
    rows = [
        (e.nuclide, pair_text(e.predicted, e.predicted_uncertainty), _per_cent(e.error), _figure(e.deviation))
        for e in fit.leave_one_out
    ]
    yield table_of(header, rows, "lrrr", tr("Each nuclide predicted from a fit without it, in kBq"))
    if fit.monte_carlo:
        header = [tr("curve"), "keV", tr("propagated [%]"), tr("simulated [%]")]
        rows = [
            (WORDS[e.curve], round(e.energy), _per_cent(e.propagated, ".3g"), _per_cent(e.simulated, ".3g"))
            for e in fit.monte_carlo.points
        ]
        yield table_of(header, rows, "lrrr", tr("Monte Carlo check of the curves' relative uncertainty"))


def _measurements(measurements: Sequence[MeasurementResult]) -> Table:
    header: list[str] = [tr("nuclide"), tr("laboratory"), tr("row")]
    header += [tr("value ± u"), tr("impurity factor"), tr("residual [u]"), ""]
    rows = []
    for each in measurements:
        factor = "" if each.impurity_factor == 1 else _figure(each.impurity_factor, ".5f")
        figures = pair_text(each.activity, each.uncertainty), factor, _figure(each.deviation)
        rows.append(
            [each.nuclide, each.laboratory, each.row, *figures, tr("excluded") if each.excluded else ""]
        )
    return table_of(header, rows, "lllrrrr", tr("Corrected measured equivalent activities, in kBq"))


def _means(outputs: Mapping[str, results.FittedActivity]) -> Table:
    header = [tr("nuclide"), tr("rows"), tr("mean ± u")]
    header += [tr("model [%]"), tr("u of nuclear data [%]"), tr("adjusted by [%]")]
    rows = []
    for nuclide, each in outputs.items():
        mean = pair_text(each.measured, each.measured_uncertainty)
        model, nuclear = (
            _per_cent(each.unadjusted / each.measured - 1),
            _per_cent(each.nuclear_uncertainty, ".2f"),
        )
        rows.append([nuclide, each.measurements, mean, model, nuclear, _per_cent(each.adjustment)])
    caption = tr(
        "Mean of each nuclide's measurements, in kBq, against the model with the nuclear data as published"
    )
    return table_of(header, rows, "lrrrrr", caption)


def _activities(outputs: Mapping[str, results.ModelledActivity], caption: str) -> Table:
    header = [tr("nuclide"), tr("value ± u"), "u [%]"]
    header += [tr("from curves"), tr("from nuclear data"), tr("electrons [%]")]
    rows = []
    for nuclide, each in outputs.items():
        parts = each.uncertainty, each.from_curve, each.from_nuclear_data
        whole, curves, nuclear = (localised(significant(100 * part / each.value, 2)) for part in parts)
        shares = whole, f"{curves} %", f"{nuclear} %", _per_cent(each.electron_share, "z.1f")
        rows.append([nuclide, pair_text(each.value, each.uncertainty), *shares])
    return Table(header, rows, "lrrrrr", caption)


def _figure(value: float | None, form: str = "+z.1f") -> str:
    return NO_FIGURE if value is None else localised(format(value, form))


def _per_cent(share: float, form: str = "+z.2f") -> str:
    return _figure(100 * share, form)
