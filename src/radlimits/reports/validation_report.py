"""The report of a validation, which a laboratory files as evidence for its software."""

from radlimits.base.display import in_full
from radlimits.base.language import tr
from radlimits.evaluation.validation_outcome import ValidationOutcome
from radlimits.reports.document.elements import Document, Letterhead
from radlimits.reports.validation import case_elements, overview_elements


def validation_document(outcome: ValidationOutcome, letterhead: Letterhead, number: str | None) -> Document:
    """Return the verdict and the installation on page one, and then every case."""
    return Document(
        title=tr("Validation report"),
        number=number or "V-" + "".join(filter(str.isdigit, outcome.date[:19])),
        letterhead=letterhead,
        front=in_full(overview_elements(outcome)),
        body=in_full(case_elements(outcome)),
    )
