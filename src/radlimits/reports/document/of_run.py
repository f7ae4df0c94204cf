"""What the reports of a batch and of a chamber share."""

import hashlib
import json
from collections.abc import Iterator, Sequence

from radlimits.reports.document.elements import Document, Element, Facts, Heading, Letterhead, Paragraph
from radlimits.reports.document.translation import Translator
from radlimits.reports.figures import Entry

_NUMBER_DIGITS = 10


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
    if codes := dict.fromkeys([*(each["code"] for each in run["warnings"]), *run.get("row_warnings", ())]):
        front = [*front, Paragraph(t("Mind the warnings: {codes}.", codes=", ".join(codes)), "warning")]
    return Document(
        title=title,
        number=number or hashlib.sha256(figures.encode()).hexdigest()[:_NUMBER_DIGITS].upper(),
        language=t.language,
        letterhead=letterhead,
        front=front,
        body=body,
        page_label=t("page {page} of {pages}"),
    )


def warning_section(warnings: Sequence[Entry], t: Translator) -> Iterator[Element]:
    """Yield every warning under a heading, if there is one."""
    if warnings:
        yield Heading(t("Warnings"))
    for warning in warnings:
        yield Paragraph(f"[{warning['code']}] {warning['message']}", "warning")


def origin_section(run: Entry, facts: Sequence[tuple[str, str]], t: Translator) -> Iterator[Element]:
    """Yield the version, some further `facts`, and the SHA-256 of each file."""
    yield Heading(t("Software and files"))
    yield Facts([(t("Software"), f"radlimits {run['version']}"), *facts])
    yield Heading(t("SHA-256 of the files"), 2)
    yield Facts([(file["name"], file["sha256"]) for file in run["files"]])
