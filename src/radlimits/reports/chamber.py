"""What is shown of a chamber, its fit and its predictions: the tables of Monographie BIPM-7, section 8."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import starmap
from typing import Any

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
from radlimits.base.json_output import to_builtins, worded
from radlimits.base.language import joined, localised, tr
from radlimits.base.notices import Notice
from radlimits.base.rounding import significant, with_uncertainty
from radlimits.chambers import results
from radlimits.chambers.efficiencies import Efficiencies
from radlimits.chambers.results import WORDS, ChamberFitResult, MeasurementResult
from radlimits.reports.document.elements import Document, Letterhead, report_number
from radlimits.reports.provenance import provenance_section
from radlimits.reports.warnings import warning_box, warnings_reminder, warnings_section

# A row of a table, by the headers.
_Cells = Mapping[Any, object]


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
    return [Facts(facts), *boxes(notices), curves_plot(chamber)]


def boxes(notices: Iterable[Notice]) -> list[Paragraph]:
    """Return warnings in full, for where no other stream tells them."""
    return [warning_box(each) for each in worded(notices)]


def curves_plot(chamber: Efficiencies, measurements: Sequence[MeasurementResult] = ()) -> Plot:
    """Return the picture of both curves, and of the residuals of any measurements."""

    def draw() -> bytes:
        from radlimits.reports.plots.chamber import PAGE_INCHES, chamber_figure
        from radlimits.reports.plots.figures import as_bytes

        return as_bytes(chamber_figure(chamber, measurements, PAGE_INCHES), "svg")

    if not measurements:
        return Plot(draw, tr("The efficiency curves and their uncertainty."))
    return Plot(draw, tr("The efficiency curves, their uncertainty, and the residuals by nuclide."))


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
    caption = tr("Equivalent activities, in kBq (of a mixture: its total activity)")
    yield _table(caption, starmap(_activity_row, outputs.items()))
    factors = [
        {tr("nuclide"): name, tr("factor ± u"): pair(factor.value, factor.uncertainty)}
        for name, each in outputs.items()
        if (factor := each.impurity_factor)
    ]
    yield _table(tr("Impurity correction factors: divide the current by them"), factors)


def pair(value: float, uncertainty: float) -> str:
    """Return a value with its uncertainty."""
    return localised(with_uncertainty(value, uncertainty))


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
    if len(fit.orders) > 1:
        yield _table(tr("Orders tried"), map(_order_row, fit.orders))
    caption = tr("Coefficients (the first of a series is not halved)")
    yield _table(caption, map(_coefficient_row, fit.coefficients))
    caption = tr("Corrected measured equivalent activities, in kBq")
    yield _table(caption, map(_measurement_row, fit.measurements), texts=3)
    caption = tr(
        "Mean of each nuclide's measurements, in kBq, against the model with the nuclear data as published"
    )
    yield _table(caption, starmap(_mean_row, fit.outputs.items()))
    caption = tr("Modelled equivalent activities, in kBq (the two parts of u are correlated)")
    yield _table(caption, starmap(_activity_row, fit.outputs.items()))
    caption = tr("Each nuclide predicted from a fit without it, in kBq")
    yield _table(caption, map(_cross_check_row, fit.leave_one_out))
    if fit.monte_carlo:
        caption = tr("Monte Carlo check of the curves' relative uncertainty")
        yield _table(caption, map(_spread_row, fit.monte_carlo.points))


def _order_row(row: results.OrderTried) -> _Cells:
    orders = {tr("photon"): row.photon_order, tr("electron"): row.electron_order}
    return {**orders, tr("reduced chi-squared"): _figure(row.reduced_chi_squared, "z.2f")}


def _coefficient_row(row: results.Coefficient) -> _Cells:
    figures = pair(row.value, row.uncertainty)
    return {tr("curve"): WORDS[row.curve], tr("number"): row.number, tr("value ± u"): figures}


def _measurement_row(row: MeasurementResult) -> _Cells:
    return {
        tr("nuclide"): row.nuclide,
        tr("laboratory"): row.laboratory,
        tr("row"): row.row,
        tr("value ± u"): pair(row.activity, row.uncertainty),
        tr("impurity factor"): "" if row.impurity_factor == 1 else _figure(row.impurity_factor, ".5f"),
        tr("residual [u]"): _figure(row.deviation),
        "": tr("excluded") if row.excluded else "",
    }


def _mean_row(nuclide: str, row: results.FittedActivity) -> _Cells:
    return {
        tr("nuclide"): nuclide,
        tr("rows"): row.measurements,
        tr("mean ± u"): pair(row.measured, row.measured_uncertainty),
        tr("model [%]"): _per_cent(row.unadjusted / row.measured - 1),
        tr("u of nuclear data [%]"): _per_cent(row.nuclear_uncertainty, ".2f"),
        tr("adjusted by [%]"): _per_cent(row.adjustment),
    }


def _activity_row(nuclide: str, row: results.ModelledActivity) -> _Cells:
    parts = row.uncertainty, row.from_curve, row.from_nuclear_data
    whole, curves, nuclear = (localised(significant(100 * part / row.value, 2)) for part in parts)
    return {
        tr("nuclide"): nuclide,
        tr("value ± u"): pair(row.value, row.uncertainty),
        "u [%]": whole,
        tr("from curves"): f"{curves} %",
        tr("from nuclear data"): f"{nuclear} %",
        tr("electrons [%]"): _per_cent(row.electron_share, "z.1f"),
    }


def _cross_check_row(row: results.CrossCheck) -> _Cells:
    predicted = {
        tr("nuclide"): row.nuclide,
        tr("predicted ± u"): pair(row.predicted, row.predicted_uncertainty),
    }
    return {**predicted, tr("error [%]"): _per_cent(row.error), tr("error [u]"): _figure(row.deviation)}


def _spread_row(row: results.SpreadCheck) -> _Cells:
    return {
        tr("curve"): WORDS[row.curve],
        "keV": round(row.energy),
        tr("propagated [%]"): _per_cent(row.propagated, ".3g"),
        tr("simulated [%]"): _per_cent(row.simulated, ".3g"),
    }


def _figure(value: float | None, form: str = "+z.1f") -> str:
    return NO_FIGURE if value is None else localised(format(value, form))


def _per_cent(share: float, form: str = "+z.2f") -> str:
    return _figure(100 * share, form)


def _table(caption: str, rows: Iterable[_Cells], texts: int = 1) -> Table:
    """Return a table without its empty columns. The first `texts` of them are no figures."""
    columns: dict[str, list[str]] = {}
    for row in rows:
        for header, cell in row.items():
            columns.setdefault(header, []).append(format(cell))
    sides = {header: "l" if at < texts else "r" for at, header in enumerate(columns) if any(columns[header])}
    cells = zip(*(columns[header] for header in sides), strict=True)
    return Table(list(sides), list(cells), "".join(sides.values()), caption)
