"""The model behind a result: its settings, equations and inputs."""

from collections.abc import Iterator, Mapping
from typing import Any

from radlimits.base.dates import text_of
from radlimits.base.display import Facts, Heading, Paragraph, Table
from radlimits.base.rounding import significant
from radlimits.equations.syntax import to_text
from radlimits.model.definition import Definition
from radlimits.model.formula import Formula
from radlimits.model.inputs import Input
from radlimits.reports.document.common import NO_FIGURE, figure_text, file_name
from radlimits.reports.document.elements import Element, Maths
from radlimits.reports.document.rows import model_text, reworded
from radlimits.reports.document.translation import Translator
from radlimits.reports.figures import COUNTING_RULES, STANDARD_RULES, Entry, unit_of
from radlimits.reports.status import example_values


def settings_section(settings: Entry, t: Translator) -> list[Element]:
    """Return the probabilities that ISO 11929-8, 6.4 asks for, and the rules in force."""
    alpha, beta = (
        t.number(f"{settings[risk]:.4g} (k = {significant(settings[f'k_{risk}'], 4)})")
        for risk in ("alpha", "beta")
    )
    rows = [
        (t("False detection, alpha"), alpha),
        (t("Missed detection, beta"), beta),
        (t("Coverage, 1 - gamma"), figure_text(1 - settings["gamma"], None, t)),
        (t("Formulas"), f"ISO 11929:{settings['edition']}"),
        (t("Decision rule"), reworded((STANDARD_RULES | COUNTING_RULES)[settings["rule"]], t)),
        (t("Rule for few counts"), settings["low_counts"]),
        (t("Units"), t("converted" if settings["units"] == "convert" else "labels only, not converted")),
    ]
    if not settings["safeguards"]:
        rows.append((t("Safeguards"), t("off")))
    if settings["time_zone"]:
        rows.append((t("Time zone"), settings["time_zone"]))
    return [Heading(t("Probabilities and rules")), Facts(rows)]


def measurement_rows(
    result: Entry, definition: Definition, given: Mapping[str, float | str], t: Translator
) -> Iterator[tuple[str, str]]:
    """Yield the data files, and when each spectrum was counted. Often nothing else tells the sample."""
    if result["files"]:
        yield t("Data files"), ", ".join(file_name(file["name"]) for file in result["files"])
    spectra = [name for name, block in result["blocks"].items() if block["kind"] == "spectrum"]
    for name in spectra:
        if entry := definition.inputs.get(f"{name}.start"):
            start = _stated_value(entry, _by_input(given, definition).get(entry.name), result["settings"])
            label = t("Start of the count") + (f" ({name})" if len(spectra) > 1 else "")
            yield label, _as_given(start, t)


def equations_section(definition: Definition, t: Translator) -> Iterator[Element]:
    """Yield the equations. Of a formula that serves all rows of a block's column, there is one copy."""
    shown = set()
    yield Heading(t("Model"))
    if definition.description:
        yield Paragraph(definition.description)
    for name, formula in definition.equations.items():
        column = name.partition("[")[0]
        if (key := (column, to_text(formula.expression))) not in shown:
            shown.add(key)
            is_shared = column != name and bool(formula.local)
            note = definition.descriptions.get(name, t("for each row") if is_shared else "")
            yield Maths(column if is_shared else name, formula.expression, note)


def inputs_section(
    result: Entry, definition: Definition, given: Mapping[str, float | str], t: Translator
) -> Iterator[Element]:
    """Yield each input as it was used, their correlations, and the values given with the sample."""
    used = {line["input"]: line for output in result["outputs"].values() for line in output["budget"] or ()}
    overridden = _by_input(given, definition)
    rows = [
        _input_row(entry, used.get(name), overridden.get(name), result["settings"], t)
        for name, entry in definition.inputs.items()
    ]
    examples = example_values(result)
    for row in rows:
        # A block's name covers its data, but neither nuclear data nor what the sample has set.
        name = row[0]
        is_in_block = name.partition(".")[0] in examples and not definition.inputs[name].datum
        if name in examples or (is_in_block and name not in overridden):
            row[-1] = "; ".join(filter(None, (t("EXAMPLE VALUE"), row[-1])))
    yield Heading(t("Inputs"))
    header = ["Input", "Value", "Uncertainty", "Unit", "Distribution", "Description"]
    yield Table([t(text) for text in header], rows, "lrrlll")
    correlations = [
        (
            ", ".join(each.between),
            t("covariance" if each.is_covariance else "correlation coefficient"),
            to_text(each.amount.expression)
            if isinstance(each.amount, Formula)
            else figure_text(each.amount, None, t),
        )
        for each in definition.correlations
    ]
    if correlations:
        yield Table([t("Inputs"), t("Kind"), t("Value")], correlations, "llr", t("Correlated inputs"))
    if given:
        values = [(name, _as_given(value, t)) for name, value in given.items()]
        yield Table([t("Input"), t("Value")], values, "lr", t("Given with the sample"))


def _by_input(given: Mapping[str, float | str], definition: Definition) -> dict[str, float | str]:
    return {
        key if key in definition.inputs else key.strip().replace(".inputs.", "."): value
        for key, value in given.items()
    }


def _stated_value(entry: Input, given: float | str | None, settings: Entry) -> Any:
    if given is not None:
        return given
    return text_of(entry.value, entry.date, settings["time_zone"]) if entry.date else entry.value


def _input_row(
    entry: Input, line: Entry | None, given: float | str | None, settings: Entry, t: Translator
) -> list[str]:
    uncertainty = line["uncertainty"] if line else None
    value = line["value"] if line else _stated_value(entry, given, settings)
    is_whole = isinstance(value, str) or (entry.counted and value is not None and value == round(value))
    return [
        entry.name,
        _as_given(value, t) if is_whole else figure_text(value, uncertainty, t),
        t.number(significant(uncertainty, 2)) if uncertainty else NO_FIGURE,
        unit_of({"unit": entry.unit}) or "",
        t("counts" if entry.counted else entry.distribution) if uncertainty else "",
        "; ".join(filter(None, (model_text(entry.description, t), entry.source))),
    ]


def _as_given(value: float | str, t: Translator) -> str:
    return value if isinstance(value, str) else figure_text(value, None, t)
