"""What is shown of a chamber, its fit and its predictions: the tables of Monographie BIPM-7, section 8."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence

from msgspec.structs import astuple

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
from radlimits.chambers.efficiencies import Efficiencies
from radlimits.chambers.results import (
    WORDS,
    ChamberFitResult,
    MeasurementResult,
    ModelledActivity,
    PredictedActivity,
    Predictions,
)
from radlimits.reports.document.common import report_number
from radlimits.reports.document.elements import Document, Letterhead
from radlimits.reports.provenance import provenance_section
from radlimits.reports.warnings import warning_box, warnings_reminder, warnings_section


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


def prediction_elements(predictions: Predictions) -> list[Element]:
    """Return the equivalent activities and the impurity factors."""
    return [*activity_tables(predictions.outputs), *warnings_reminder(predictions.warnings)]


def chamber_elements(chamber: Efficiencies) -> list[Element]:
    """Return the orders of a chamber's curves, the files that they were fitted to, and their picture."""
    facts = _orders(chamber.curves.layout.photon_order, chamber.curves.layout.electron_order)
    if chamber.sources:
        facts.append((tr("Fitted to"), joined(source.name for source in chamber.sources)))
    failure = [chamber.failed_test.notice] if chamber.failed_test else []
    return [Facts(facts), *boxes(failure), curves_plot(chamber)]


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


def activity_tables(outputs: Mapping[str, PredictedActivity]) -> Iterator[Table]:
    """Yield the predicted activities, and any impurity factors."""
    yield _activities(tr("Equivalent activities, in kBq (of a mixture: its total activity)"), outputs)
    factors = {name: each.impurity_factor for name, each in outputs.items() if each.impurity_factor}
    yield _table(
        tr("Impurity correction factors: divide the current by them"),
        (tr("nuclide"), tr("factor ± u")),
        ((name, pair(each.value, each.uncertainty)) for name, each in factors.items()),
    )


def pair(value: float, uncertainty: float) -> str:
    """Return a value with its uncertainty."""
    return localised(with_uncertainty(value, uncertainty))


def _orders(photon: int, electron: int) -> list[tuple[str, str]]:
    return [
        (tr("Order of the photon curve"), str(photon)),
        (tr("Order of the electron curve"), str(electron) if electron else tr("no electron curve")),
    ]


def _fit_facts(fit: ChamberFitResult) -> Iterator[tuple[str, str]]:
    is_full, excluded = fit.formulation == "full", len(fit.excluded)
    yield (
        tr("Formulation"),
        tr("full: nuclear data adjusted") if is_full else tr("partial: nuclear data fixed"),
    )
    yield tr("Nuclides"), joined(fit.outputs)
    counts = {"used": len(fit.measurements) - excluded, "excluded": excluded, "skipped": fit.skipped}
    yield (
        tr("Measurements"),
        tr("{used} used, {excluded} excluded, {skipped} skipped as marked false", **counts),
    )
    if fit.excluded:
        yield tr("Excluded"), "; ".join(f"{e.row}: {e.nuclide} {e.laboratory}".rstrip() for e in fit.excluded)
    if fit.left_out:
        yield tr("Left out"), "; ".join(f"{each.nuclide} ({WORDS[each.reason]})" for each in fit.left_out)
    if check := fit.monte_carlo:
        run = {"trials": check.trials, "failed": check.failed, "seed": check.seed}
        verdict = tr("Their scatter agrees with the propagated uncertainty.")
        if not check.agrees:
            verdict = tr("Their scatter does NOT agree with the propagated uncertainty.")
        yield (
            tr("Monte Carlo"),
            joined([tr("{trials} refits, {failed} failed, seed {seed}.", **run), verdict], " "),
        )


def _fit_tables(fit: ChamberFitResult) -> Iterator[Table]:
    if len(fit.orders) > 1:
        yield _table(
            tr("Orders tried"),
            (tr("photon"), tr("electron"), tr("reduced chi-squared")),
            (
                (each.photon_order, each.electron_order, _figure(each.reduced_chi_squared, "z.2f"))
                for each in fit.orders
            ),
        )
    yield _table(
        tr("Coefficients (the first of a series is not halved)"),
        (tr("curve"), tr("number"), tr("value ± u")),
        ((WORDS[each.curve], each.number, pair(each.value, each.uncertainty)) for each in fit.coefficients),
    )
    yield _table(
        tr("Corrected measured equivalent activities, in kBq"),
        (
            tr("nuclide"),
            tr("laboratory"),
            tr("row"),
            tr("value ± u"),
            tr("impurity factor"),
            tr("residual [u]"),
            "",
        ),
        map(_measurement_row, fit.measurements),
        texts=3,
    )
    yield _table(
        tr(
            "Mean of each nuclide's measurements, in kBq, against the model with the nuclear data as published"
        ),
        (
            tr("nuclide"),
            tr("rows"),
            tr("mean ± u"),
            tr("model [%]"),
            tr("u of nuclear data [%]"),
            tr("adjusted by [%]"),
        ),
        (
            (
                name,
                each.measurements,
                pair(each.measured, each.measured_uncertainty),
                _per_cent(each.unadjusted / each.measured - 1),
                _per_cent(each.nuclear_uncertainty, ".2f"),
                _per_cent(each.adjustment),
            )
            for name, each in fit.outputs.items()
        ),
    )
    yield _activities(
        tr("Modelled equivalent activities, in kBq (the two parts of u are correlated)"), fit.outputs
    )
    yield _table(
        tr("Each nuclide predicted from a fit without it, in kBq"),
        (tr("nuclide"), tr("predicted ± u"), tr("error [%]"), tr("error [u]")),
        (
            (
                each.nuclide,
                pair(each.predicted, each.predicted_uncertainty),
                _per_cent(each.error),
                _figure(each.deviation),
            )
            for each in fit.leave_one_out
        ),
    )
    if fit.monte_carlo:
        yield _table(
            tr("Monte Carlo check of the curves' relative uncertainty"),
            (tr("curve"), "keV", tr("propagated [%]"), tr("simulated [%]")),
            (
                (WORDS[curve], round(energy), _per_cent(propagated, ".3g"), _per_cent(simulated, ".3g"))
                for curve, energy, propagated, simulated in map(astuple, fit.monte_carlo.points)
            ),
        )


def _measurement_row(row: MeasurementResult) -> tuple[str, ...]:
    factor = "" if row.impurity_factor == 1 else _figure(row.impurity_factor, ".5f")
    figures = pair(row.activity, row.uncertainty), factor, _figure(row.deviation)
    return row.nuclide, row.laboratory, row.row, *figures, tr("excluded") if row.excluded else ""


def _activities(caption: str, outputs: Mapping[str, ModelledActivity]) -> Table:
    def cells(each: ModelledActivity) -> tuple[str, ...]:
        parts = each.uncertainty, each.from_curve, each.from_nuclear_data
        whole, curves, nuclear = (localised(significant(100 * part / each.value, 2)) for part in parts)
        electrons = _per_cent(each.electron_share, "z.1f")
        return pair(each.value, each.uncertainty), whole, f"{curves} %", f"{nuclear} %", electrons

    return _table(
        caption,
        (
            tr("nuclide"),
            tr("value ± u"),
            "u [%]",
            tr("from curves"),
            tr("from nuclear data"),
            tr("electrons [%]"),
        ),
        ((name, *cells(each)) for name, each in outputs.items()),
    )


def _figure(value: float | None, form: str = "+z.1f") -> str:
    return NO_FIGURE if value is None else localised(format(value, form))


def _per_cent(share: float, form: str = "+z.2f") -> str:
    return _figure(100 * share, form)


def _table(caption: str, header: Sequence[str], rows: Iterable[Sequence[object]], texts: int = 1) -> Table:
    """Return a table without its empty columns. The first `texts` of them are no figures."""
    cells = [[format(cell) for cell in row] for row in rows]
    filled = [at for at in range(len(header)) if any(row[at] for row in cells)]
    align = "".join("l" if at < texts else "r" for at in filled)
    return Table([header[at] for at in filled], [[row[at] for at in filled] for row in cells], align, caption)
