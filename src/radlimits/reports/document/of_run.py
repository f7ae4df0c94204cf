"""What the reports of a batch and of a chamber share."""

import json
from collections.abc import Sequence

from radlimits.base.display import Paragraph
from radlimits.reports.document.common import PAGE_LABEL, report_number
from radlimits.reports.document.elements import Document, Element, Letterhead
from radlimits.reports.document.translation import Translator
from radlimits.reports.figures import Entry, warning_codes


def run_document(
    title: str,
    run: Entry,
    front: Sequence[Element],
    body: Sequence[Element],
    t: Translator,
    letterhead: Letterhead,
    number: str | None,
) -> Document:
    """Return a report that points to its warnings on page one. Without a `number`, its figures give one."""
    figures = json.dumps({**run, "warnings": None}, sort_keys=True, default=str)
    if codes := dict.fromkeys([*warning_codes(run), *run.get("row_warnings", ())]):
        front = [*front, Paragraph(t("Mind the warnings: {codes}.", codes=", ".join(codes)), "warning")]
    return Document(
        title=title,
        number=number or report_number(figures),
        language=t.language,
        letterhead=letterhead,
        front=front,
        body=body,
        page_label=t(PAGE_LABEL),
    )
