"""The first samples of a result of many."""

from collections.abc import Iterator

import numpy as np

from radlimits.base.display import Element, Facts, Heading, Row
from radlimits.base.language import tr
from radlimits.evaluation.figures import Figures
from radlimits.evaluation.statement import invalid_statement
from radlimits.reports.cells import limit_text
from radlimits.reports.result.figures import value_text
from radlimits.reports.result.verdicts import output_heading

MOST_SAMPLES = 10


def first_samples(output: Figures) -> Iterator[Element]:
    """Yield a line for each of the first samples of an output."""
    count, reasons = len(output.value), output.reason_notices()
    rows = [
        Row(f"[{at}]", f"{invalid_statement(reasons[at].message)}" if at in reasons else _sample(output, at))
        for at in range(min(count, MOST_SAMPLES))
    ]
    if count > MOST_SAMPLES:
        rows.append(Row("…", tr("{count} more samples", count=count - MOST_SAMPLES)))
    rows += [Row(tr("Accepted"), f"{each['code']}: {each['reason']}") for each in output.accepted]
    yield Heading(output_heading(output.name, output.label))
    yield Facts(rows)


def _sample(output: Figures, at: int) -> str:
    value, uncertainty, detected = output.value[at], output.uncertainty[at], output.detected[at]
    if not np.isfinite([value, uncertainty]).all():
        return tr("no result")
    parts = [value_text(value, uncertainty, output.unit)]
    if detected is not np.ma.masked:
        parts.append(tr("detected") if detected else tr("not detected"))
    if np.isfinite(limit := output.detection_limit[at]):
        parts.append(tr("detection limit {figure}", figure=limit_text(limit)))
    text = "; ".join(parts)
    return tr("Example: {statement}", statement=text) if output.example_values else text
