"""`--report`: what can be refused is refused before the work, and the file is written after the result."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from radlimits.base.errors import RadlimitsError, bad_input
from radlimits.base.file_guard import ProtectedFileError
from radlimits.base.language import tr
from radlimits.cli import console

if TYPE_CHECKING:
    from radlimits.reports.document.elements import Document


class Reporter:
    """Takes the values of `options.report_options`."""

    def __init__(self, report: str | None, lab: str | None, report_number: str | None) -> None:
        self._path, self._number = report, report_number
        if report is not None:
            from radlimits.api.report import letterhead

            self._letterhead = letterhead(lab)
            return
        if lab is not None:
            from radlimits.reports.lab_file import read_lab

            # Its time zone serves the evaluation itself.
            lab = None if read_lab(lab)[0].time_zone else lab
        if lab or report_number:
            flag = "--lab" if lab else "--report-number"
            raise bad_input("this concerns a report. Add --report FILE, or leave it out.", flag)

    def write(self, document: Callable[..., "Document"]) -> None:
        """Write `document(letterhead=, number=)` if a report is wanted.

        Exit with 1 if that fails. A report that would lose a file is bad input, and undoes the command.
        """
        if self._path is None:
            return
        from radlimits.api.report import write_document

        try:
            made = document(letterhead=self._letterhead, number=self._number)
            write_document(replace(made, is_numbered=bool(self._number)), self._path)
        except ProtectedFileError:
            raise
        except RadlimitsError as error:
            console.tell(tr("Error: no report was written. {message}", message=error))
            console.exit_as_failed()
