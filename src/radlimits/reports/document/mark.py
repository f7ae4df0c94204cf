"""The mark by which a report is known again, so that two contents never share a name and a number."""

import hashlib
import re

from radlimits.base.display import Picture
from radlimits.base.file_kinds import report_mark
from radlimits.reports.document.elements import Document, Maths, report_number

# When a validation ran is none of its figures. A sample's dates still count, through its record or its table.
_TIME_OF_RUN = re.compile(r"'\d{4}-\d\d-\d\d \d\d:\d\d:\d\d[+-]\d\d:\d\d'")


def mark_of(document: Document) -> str:
    """Return the mark of a draft, or one with the lab's number and a digest of all but the letterhead."""
    record = document.record
    if not (document.is_numbered or (record and document.number != report_number(record))):
        return report_mark()
    # Charts and equations only show again what the text and the model hold.
    texts = [each for each in (*document.front, *document.body) if not isinstance(each, Picture | Maths)]
    stated = _TIME_OF_RUN.sub("", ascii([document.title, *texts])) + ascii(record)
    return report_mark(document.number, hashlib.sha256(stated.encode()).hexdigest())
