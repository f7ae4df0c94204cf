"""The report of a table of samples."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from radlimits.base.display import Code, Facts, Heading, Paragraph, Table, Verdict
from radlimits.base.language import Language
from radlimits.base.rounding import limit, to_uncertainty, with_uncertainty
from radlimits.evaluation.statement import EXAMPLE, INCONCLUSIVE
from radlimits.model.definition import Definition
from radlimits.model.outputs import Output
from radlimits.reports.batch import kept_names
from radlimits.reports.document.common import file_name, provenance_section, warnings_section
from radlimits.reports.document.elements import Document, Element, Letterhead
from radlimits.reports.document.of_model import equations_section, settings_section
from radlimits.reports.document.of_run import run_document
from radlimits.reports.document.rows import model_text, translated
from radlimits.reports.document.translation import Translator
from radlimits.reports.figures import Entry, output_heading, rule_rows

_DECISIONS = {
    "detected": ("detected", "not detected"),
    "suitable": ("method suitable", "method not suitable"),
    "conforms": ("conforms", "does not conform"),
}


class _Part(NamedTuple):
    """One output by one way of evaluation: each listed sample, with the figures of this part."""

    heading: str
    output: Output
    samples: Sequence[tuple[Entry, Entry]]


class Listing(NamedTuple):
    """The listed samples in words. `statements` and `limits` each hold a heading and a table for every output."""

    outcome: str
    remarks: Sequence[str]
    listed: int
    kept: Sequence[str]
    warnings: Sequence[Entry]
    statements: Sequence[Element]
    limits: Sequence[Element]


def batch_listing(run: Entry, definition: Definition, t: Translator) -> Listing:
    """Return the words for a run's summary.

    It also has `samples` (the rows to list, each with `row`, `name` and its result columns), `errors`,
    `invalid_rows` and `trials`.
    """
    counts = {key: t.count(run[key]) for key in ("failed", "invalid")}
    counts["rows"] = t.count(run["rows"] - run["not_samples"])
    parts = list(_parts(run, definition, t))
    return Listing(
        outcome=t("{rows} in all, {failed} failed, {invalid} invalid", **counts),
        remarks=list(_qualifications(run, t)),
        listed=len(run["samples"]),
        kept=kept_names(run),
        warnings=run["warnings"],
        statements=[each for part in parts for each in _verdicts(part, t)],
        limits=[each for part in parts for each in _figures(part, run["settings"]["gamma"], t)],
    )


def batch_document(
    run: Entry,
    definition: Definition,
    *,
    language: Language,
    letterhead: Letterhead,
    number: str | None = None,
) -> Document:
    """Return the report of a run as `batch_listing` takes it, with `values`, `digests` and `model` (as TOML)."""
    t = Translator(language)
    listing = batch_listing(run, definition, t)
    front: list[Element] = [Verdict(t("Samples"), listing.outcome), Facts(list(_facts(run, definition, t)))]
    if listing.listed < run["rows"] - run["not_samples"]:
        text = "Only the first {count} samples are listed here. {file} has them all."
        front.append(
            Paragraph(t(text, count=t.count(listing.listed), file=file_name(run["output"])), "warning")
        )
    front += [Paragraph(text, "warning") for text in listing.remarks]
    front += listing.statements
    if run["invalid_rows"]:
        front += [Heading(t("Invalid measurements"), 2), _named_rows(run["invalid_rows"], "cause", t)]
    body = [
        Heading(t("Figures")),
        *listing.limits,
        *_remarks(run, t),
        *(warnings_section(run["warnings"], t) if run["warnings"] else ()),
        *settings_section(run["settings"], t),
        *equations_section(definition, t),
        Code(run["model"]),
        *provenance_section(run["digests"], t, facts=_origins(run, definition, t)),
    ]
    title = model_text(definition.title, t) or t("Results of a table of samples")
    return run_document(title, run, front, body, t, letterhead, number)


def _qualifications(run: Entry, t: Translator) -> Iterator[str]:
    for each in run["accepted"]:
        text = "Accepted: {code}; samples: {count}. Reason: {reason}"
        yield t(text, code=each["code"], count=t.count(each["rows"]), reason=each["reason"])
    if names := run["example_values"]:
        yield t("This is an example, since these values are made up: {names}.", names=", ".join(names))


def _facts(run: Entry, definition: Definition, t: Translator) -> Iterator[tuple[str, str]]:
    yield t("Table of results"), file_name(run["output"])
    if (trials := run["trials"]) is not None:
        yield "Monte Carlo", _trials_text(trials, run, t)
    yield t("Formulas"), f"ISO 11929:{run['settings']['edition']}"
    yield from translated(rule_rows(run["settings"]), t)
    yield t("Coverage factor"), t.number(f"k = {definition.reporting.k:g}")
    for output in definition.outputs.values():
        if output.guideline is not None:
            yield t("Guideline value of {name}", name=output.name), _stated(output.guideline, output, t)
        if conformity := output.conformity:
            bounds = (("≥", conformity.lower), ("≤", conformity.upper))
            parts = [f"{sign} {_stated(bound, output, t)}" for sign, bound in bounds if bound is not None]
            parts += [t('rule "{rule}"', rule=conformity.rule), conformity.source]
            yield t("Conformity of {name}", name=output.name), "; ".join(filter(None, parts))


def _trials_text(trials: int | str, run: Entry, t: Translator) -> str:
    how = t(
        "trials: {trials}; seed {seed}",
        trials=t("until stable") if isinstance(trials, str) else t.count(trials),
        seed=run["seed"],
    )
    if unconfirmed := run["row_warnings"].get("gaussian-not-confirmed"):
        text = "Samples whose Gaussian result is not confirmed: {count}. Prefer their simulated figures."
        return f"{how}. {t(text, count=t.count(unconfirmed))}"
    return f"{how}. {t('No Gaussian interval was found to differ from the simulated one.')}"


def _origins(run: Entry, definition: Definition, t: Translator) -> Iterator[tuple[str, str]]:
    facts = {
        "Columns used": ", ".join(run["columns"]),
        "Columns passed through": ", ".join(run["passed_through"]),
        "Kept the model's value": ", ".join(kept_names(run)),
        "Set for all samples": "; ".join(f"{name} = {value}" for name, value in run["values"].items()),
        "Nuclear data": "; ".join(
            dict.fromkeys(t(entry.source) for entry in definition.inputs.values() if entry.datum)
        ),
    }
    return ((t(label), text) for label, text in facts.items() if text)


def _stated(figure: float, output: Output, t: Translator) -> str:
    return f"{t.number(to_uncertainty(figure, 0.0))} {_unit(output)}".rstrip()


def _unit(output: Output) -> str:
    return "" if output.unit == "1" else output.unit


def _parts(run: Entry, definition: Definition, t: Translator) -> Iterator[_Part]:
    for output in definition.outputs.values():
        label = output_heading(output.name, {"label": output.label})
        for is_simulated in (False,) if run["trials"] is None else (False, True):
            start = f"{output.name}.monte_carlo." if is_simulated else f"{output.name}."
            samples = [
                (sample, {key.removeprefix(start): sample[key] for key in sample if key.startswith(start)})
                for sample in run["samples"]
            ]
            yield _Part(f"{label}, {t('Monte Carlo')}" if is_simulated else label, output, samples)


def _verdicts(part: _Part, t: Translator) -> Iterator[Element]:
    header = [t(each) for each in ("row", "sample", "result", "decision", "warnings")]
    rows = [
        [str(sample["row"]), sample["name"], *_verdict_cells(sample, entry, part.output, t)]
        for sample, entry in part.samples
    ]
    yield Heading(part.heading, 2)
    yield _table(header, rows, "rllll", "")


def _figures(part: _Part, gamma: float, t: Translator) -> Iterator[Element]:
    header = [t(each) for each in ("row", "value ± u", "decision threshold", "detection limit")]
    coverage, unit = t.number(f"{100 * (1 - gamma):.10g}"), _unit(part.output)
    header += [t("best estimate ± u"), t("symmetric interval ({coverage} %)", coverage=coverage)]
    header.append(t("threshold; limit by ISO 11929 alone"))
    rows = [
        [str(sample["row"]), *_figure_cells(entry, t), _iso_cell(entry, t)] for sample, entry in part.samples
    ]
    yield Heading(part.heading, 2)
    yield _table(header, rows, "rrrrrrr", t("Figures in {unit}", unit=unit) if unit else "")


def _iso_cell(entry: Entry, t: Translator) -> str:
    if (threshold := entry.get("iso_decision_threshold")) is None:
        return ""
    found = entry["iso_detection_limit"]
    return t.number(f"{limit(threshold)}; {t('does not exist') if found is None else limit(found)}")


def _verdict_cells(sample: Entry, entry: Entry, output: Output, t: Translator) -> list[str]:
    decisions = [t(words[not entry[key]]) for key, words in _DECISIONS.items() if entry.get(key) is not None]
    if entry["status"] == "invalid":
        return [t("no result") if sample["error"] else t("Invalid"), "", sample["warnings"] or ""]
    statement = entry["statement"] or t("no result")
    if statement.endswith(INCONCLUSIVE):
        decisions.append(t("conformity inconclusive"))
    start = f"{t('Example')}: " if statement.startswith(EXAMPLE) else ""
    statement = statement.removeprefix(EXAMPLE).removesuffix(INCONCLUSIVE)
    # A unit is the user's text, and keeps its points.
    figures, unit, rest = statement.partition(f" {output.unit}") if output.unit else (statement, "", "")
    rest = rest.replace("(not detected)", f"({t('not detected')})")
    return [start + t.number(figures) + unit + t.number(rest), ", ".join(decisions), sample["warnings"] or ""]


def _figure_cells(entry: Entry, t: Translator) -> list[str]:
    value, uncertainty, best = entry["value"], entry["uncertainty"], entry["best_estimate"]
    if value is None or uncertainty is None:
        return [t("no result"), "", "", "", ""]
    cells = [with_uncertainty(value, uncertainty), "", "", "", ""]
    if (threshold := entry["decision_threshold"]) is not None:
        found = entry["detection_limit"]
        cells[1:3] = limit(threshold), t("does not exist") if found is None else limit(found)
    spread = uncertainty
    if best is not None:
        spread = entry["best_estimate_uncertainty"]
        cells[3] = with_uncertainty(best, spread)
    if entry["lower"] is not None and entry["upper"] is not None:
        lower, upper = (
            to_uncertainty(entry["lower"], spread, "down"),
            to_uncertainty(entry["upper"], spread, "up"),
        )
        cells[4] = t("{lower} to {upper}", lower=lower, upper=upper)
    return [t.number(cell) for cell in cells]


def _named_rows(named: Sequence[Entry], last: str, t: Translator) -> Table:
    rows = [[str(each["row"]), str(each["line"] or ""), each["id"] or "", each["message"]] for each in named]
    return _table([t(each) for each in ("row", "line in the file", "sample", last)], rows, "rrll", "")


def _remarks(run: Entry, t: Translator) -> Iterator[Element]:
    if run["errors"] or run["row_warnings"]:
        yield Heading(t("Remarks on the samples"))
    if run["errors"]:
        yield _named_rows(run["errors"], "error", t)
    if counts := run["row_warnings"]:
        rows = [[code, t.count(count)] for code, count in sorted(counts.items())]
        yield Table([t("warning"), t("samples")], rows, "lr")


def _table(header: Sequence[str], rows: Sequence[Sequence[str]], align: str, caption: str) -> Table:
    """Return a table without its empty columns."""
    filled = [at for at in range(len(header)) if not rows or any(row[at] for row in rows)]
    cells = [[row[at] for at in filled] for row in rows]
    return Table([header[at] for at in filled], cells, "".join(align[at] for at in filled), caption)
