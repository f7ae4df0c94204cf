"""The report of one sample: page one for the customer, then all that an auditor asks for."""

from collections.abc import Iterator

from radlimits.base.display import Facts, Paragraph, Table
from radlimits.reports import figures
from radlimits.reports.document.common import NO_FIGURE
from radlimits.reports.document.elements import Element
from radlimits.reports.document.rows import (
    reworded,
    translated,
    verdict_rows,
)
from radlimits.reports.document.translation import Translator
from radlimits.reports.figures import Entry, output_heading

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
