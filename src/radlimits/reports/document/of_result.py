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
