"""The report of one sample: page one for the customer, then all that an auditor asks for."""

from collections.abc import Iterator
from itertools import combinations

from radlimits.base.display import Facts, Heading, Paragraph, Picture, Table, Verdict
from radlimits.base.language import Language
from radlimits.base.rounding import significant
from radlimits.evaluation.budget import SECOND_ORDER
from radlimits.model.definition import Definition
from radlimits.reports import error_rates, figures, monte_carlo
from radlimits.reports.document import common, of_model, of_status
from radlimits.reports.document.common import NO_FIGURE, figure_text
from radlimits.reports.document.elements import Document, Element, Letterhead
from radlimits.reports.document.of_blocks import block_section
from radlimits.reports.document.rows import (
    figure_rows,
    model_text,
    reworded,
    status_rows,
    translated,
    verdict_rows,
)
from radlimits.reports.document.translation import Translator
from radlimits.reports.embedded_model import Record
from radlimits.reports.figures import Entry, output_heading, per_cent
from radlimits.reports.plots import result as charts
from radlimits.reports.shown import as_shown

MOST_CHARTED_OUTPUTS = 12
MOST_ELLIPSES = 3
_LIMITS = ("Decision threshold", "Detection limit")
_FRONT_FIGURES = (*_LIMITS, figures.ISO_FIGURES, "Symmetric interval")
_TRIALS_VERDICTS = {
    True: "Monte Carlo confirms the Gaussian result of {name}.",
    False: "Monte Carlo does not confirm the Gaussian result of {name}: prefer the simulated figures.",
    None: "Monte Carlo could not be compared with the Gaussian result of {name}.",
}
_STANDARD = 'Evaluated according to ISO 11929:{edition}, with the decision rule "{rule}".'
_ROUNDING = "Limits are rounded up and intervals outwards; decisions use the unrounded figures."


def result_document(
    result: Entry,
    definition: Definition,
    record: Record,
    *,
    language: Language,
    letterhead: Letterhead,
    number: str | None = None,
) -> Document:
    """Return the report of `Result.to_dict(language)`. Without a `number`, it gets one from its content."""
    t, embedded, result = Translator(language), record.to_json(), as_shown(result)
    return Document(
        title=model_text(result["title"], t) or t("Report of a measurement"),
        number=number or common.report_number(embedded),
        language=language,
        letterhead=letterhead,
        front=list(_front(result, definition, record, t)),
        body=list(_body(result, definition, record, t)),
        page_label=t(common.PAGE_LABEL),
        record=embedded,
        is_numbered=bool(number),
    )


def _front(result: Entry, definition: Definition, record: Record, t: Translator) -> Iterator[Element]:
    outputs, settings = result["outputs"], result["settings"]
    sample = [(reworded(row.label, t), row.text) for row in figures.sample_rows(result)]
    if sample := [*sample, *of_model.measurement_rows(result, definition, record.values, t)]:
        yield Facts(sample)
    name, first = next(iter(outputs.items()))
    if len(outputs) == 1:
        yield _verdict(name, first, t)
        if rows := [row for row in figures.figure_rows(first, settings) if row.label in _FRONT_FIGURES]:
            yield Facts(translated(rows, t))
    else:
        yield from summary_section(result, t)
    yield from of_status.finding_boxes(result, t)
    yield from of_status.today_boxes(result, t)
    yield from of_status.example_box(result, t)
    if rule := list(figures.rule_rows(settings)):
        yield Facts(translated(rule, t))
    yield from (_trials_verdict(key, each, t) for key, each in outputs.items() if each.get("monte_carlo"))
    yield from _decision_picture(name, first, settings, t)
    if codes := figures.warning_codes(result):
        yield Paragraph(t("Mind the warnings on the next page: {codes}.", codes=", ".join(codes)), "warning")
    standard = t(_STANDARD, edition=settings["edition"], rule=settings["rule"])
    yield Paragraph(f"{standard} {t(_ROUNDING)}", "note")


def _verdict(name: str, output: Entry, t: Translator) -> Verdict:
    if figures.is_invalid(output):
        lines = [output["reason"], t("There is no result and no decision.")]
        return Verdict(output_heading(name, output), t("Invalid measurement"), lines, is_invalid=True)
    statement, decision, *others = verdict_rows(output, t)
    lines = [] if output["detected"] is None else [decision.text]
    if output["detected"] is False and not figures.counts_overrule(output):
        # ISO 11929-8, 6.4 asks for these words.
        lines.append(t("The result is below the decision threshold."))
    lines += [f"{row.label}: {row.text}" for row in others]
    return Verdict(output_heading(name, output), statement.text, lines)


def _trials_verdict(name: str, output: Entry, t: Translator) -> Paragraph:
    """Return what Monte Carlo says of an output, since a customer may read no further than page one."""
    run, contrary = output["monte_carlo"], translated(monte_carlo.contrary_rows(output), t)
    lines = [t(_TRIALS_VERDICTS[run["gaussian_confirmed"]], name=output_heading(name, output))]
    is_doubtful = run["gaussian_confirmed"] is not True or bool(contrary)
    if is_doubtful and run["statement"]:
        lines.append(f"{reworded('Simulated result', t)}: {reworded(run['statement'], t)}")
    lines += [f"{row.label}: {row.text}" for row in contrary]
    return Paragraph("\n".join(lines), "warning" if is_doubtful else "plain")


def summary_section(result: Entry, t: Translator) -> Iterator[Element]:
    """Yield a table with a line for each output, then why any is invalid, and what is judged of the others."""
    rows: list[list[str]] = []
    judged: list[tuple[str, str]] = []
    invalid: dict[str, list[str]] = {}
    for name, output in result["outputs"].items():
        statement, _, *others = verdict_rows(output, t)
        others += translated(figures.iso_rows(output), t)
        if figures.is_invalid(output):
            invalid.setdefault(statement.text, []).append(output["label"] or name)
            statement = statement._replace(text=t("Invalid"))
        shown = dict(figures.figure_rows(output, result["settings"]))
        limits = [reworded(shown.get(label, NO_FIGURE).rsplit(" (", 1)[0], t) for label in _LIMITS]
        undetected = (
            t("not detected") if figures.counts_overrule(output) else t("below the decision threshold")
        )
        decision = {True: t("detected"), False: undetected, None: NO_FIGURE}
        rows.append([output_heading(name, output), statement.text, decision[output["detected"]], *limits])
        judged += [(f"{output['label'] or name}: {row.label}", row.text) for row in others]
    yield Table([t(text) for text in ("Measurand", "Result", "Decision", *_LIMITS)], rows, "lllrr")
    yield from (Paragraph(f"{', '.join(names)}: {text}", "invalid") for text, names in invalid.items())
    if judged:
        yield Facts(judged)


def _decision_picture(name: str, output: Entry, settings: Entry, t: Translator) -> Iterator[Element]:
    if output["value"] is None or output["uncertainty"] is None:
        return
    caption = t(
        "{name}: the measured value and its coverage interval."
        if output["decision_threshold"] is None
        else "{name}: the measured value and its coverage interval, above the Gaussian distributions of the "
        "values that a blank and a sample at the detection limit would give.",
        name=output_heading(name, output),
    )
    yield Picture(charts.decision_chart(name, output, settings, t), caption)


def _body(result: Entry, definition: Definition, record: Record, t: Translator) -> Iterator[Element]:
    settings, outputs = result["settings"], result["outputs"]
    yield from common.warnings_section(result["warnings"], t)
    yield from of_model.settings_section(settings, t)
    for position, (name, output) in enumerate(outputs.items()):
        yield Heading(t("Result: {name}", name=output_heading(name, output)))
        if description := definition.outputs[name].description:
            yield Paragraph(description)
        yield Facts([*verdict_rows(output, t), *status_rows(output, t), *figure_rows(output, settings, t)])
        is_charted = position < MOST_CHARTED_OUTPUTS
        if position and is_charted and output["detected"] is not None:
            yield from _decision_picture(name, output, settings, t)
        yield from _budget(output, t, is_charted=is_charted)
        yield from _trials(name, output, settings, t)
    yield from _correlations(result, t)
    yield from of_model.equations_section(definition, t)
    yield from of_model.inputs_section(result, definition, record.values, t)
    for name, block in result["blocks"].items():
        yield from block_section(name, block, t)
    seeds = [] if record.seed is None else [(t("Seed of the trials"), str(record.seed))]
    yield from common.provenance_section(record.digests, t, nuclide_data=result["nuclide_data"], facts=seeds)
    repeat = (
        'The model, its data and the values of the sample are embedded. "radlimits evaluate FILE" repeats '
        "the evaluation, where FILE is the HTML report or the attachment of the PDF."
    )
    yield Paragraph(t(repeat), "note")


def _budget(output: Entry, t: Translator, *, is_charted: bool) -> Iterator[Element]:
    lines = [line for line in output["budget"] or () if line["share"]]
    if not lines:
        return
    yield Heading(t("Uncertainty budget"), 2)
    if is_charted:
        yield Picture(charts.budget_chart(figures.contributions(output), t))
    rows = [
        (reworded(SECOND_ORDER, t), NO_FIGURE, t.number(per_cent(line["share"])))
        if line["input"] == SECOND_ORDER
        else (
            line["input"],
            NO_FIGURE if line["sensitivity"] is None else t.number(significant(line["sensitivity"], 3)),
            t.number(per_cent(line["share"])),
        )
        for line in lines
    ]
    yield Table([t("Input"), t("Sensitivity"), t("Share of the variance")], rows, "lrr")
    if terms := figures.correlation_terms(output):
        shares = [(reworded(term.name, t), t.number(per_cent(term.share))) for term in terms]
        yield Table([t("Inputs"), t("Share of the variance")], shares, "lr", t("Of these, from correlations"))


def _trials(name: str, output: Entry, settings: Entry, t: Translator) -> Iterator[Element]:
    if rates := translated(error_rates.rate_rows(output, settings), t):
        yield Heading(t("True error rates"), 2)
        yield Facts(rates)
    if output.get("monte_carlo"):
        yield Heading("Monte Carlo", 2)
        yield Facts(translated(monte_carlo.run_rows(output), t))
        header, *rows = ([reworded(cell, t) for cell in line] for line in monte_carlo.comparisons(output))
        yield Table(header, rows, "lrrr", t("Both methods, rounded to the nearest digit"))
        if output["monte_carlo"]["histograms"]:
            caption = t("Histograms of the trials, each scaled to its highest bar.")
            yield Picture(charts.histogram_chart(name, output, t), caption)


def _correlations(result: Entry, t: Translator) -> Iterator[Element]:
    uncertain = [name for name, output in result["outputs"].items() if output["uncertainty"]]
    pairs = [
        (a, b, r) for a, b in combinations(uncertain, 2) if (r := result["correlation"][a][b]) is not None
    ]
    if not pairs:
        return
    yield Heading(t("Correlations between outputs"))
    if rows := translated(figures.correlation_rows(result), t):
        yield Facts(rows)
    for first, second, r in sorted(pairs, key=lambda pair: -abs(pair[2]))[:MOST_ELLIPSES]:
        caption = t(
            "The ellipse holds the true values of {first} and {second} with a probability of {coverage} % "
            "(Gaussian, r = {r}).",
            first=first,
            second=second,
            coverage=figure_text(100 * (1 - result["settings"]["gamma"]), None, t),
            r=figure_text(r, 0.1, t),
        )
        yield Picture(charts.ellipse_chart(result, first, second, t), caption)
