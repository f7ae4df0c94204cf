"""Reports as files, and the lab's letterhead on them."""

import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import get_args

from radlimits.api.arguments import FilePath
from radlimits.base.errors import bad_input, located
from radlimits.base.file_kinds import Kind
from radlimits.base.files import write_whole
from radlimits.base.language import Language, speaking
from radlimits.reports.document.elements import Document, Letterhead
from radlimits.reports.lab_file import read_lab

_FORMATS = {".html": "html", ".htm": "html", ".pdf": "pdf"}


def report_format(path: FilePath) -> str:
    """Return "html" or "pdf", as the suffix of `path` asks."""
    if (kind := _FORMATS.get(Path(path).suffix.lower())) is None:
        raise bad_input("a report is written as .html or .pdf. End the name with one.", os.fspath(path))
    return kind


def letterhead(path: FilePath | None = None) -> Letterhead:
    """Return the letterhead in a lab file: this one, else that of RADLIMITS_LAB, else the user's, if any."""
    lab, logo = read_lab(path)
    return Letterhead(name=lab.name, address=lab.address, logo=logo, signatures=lab.signatures)


def lab_time_zone(path: FilePath | None = None) -> str | None:
    """Return the time zone that the lab file in force names, if any."""
    return read_lab(path)[0].time_zone or None


def rendered(document: Document, kind: str) -> bytes:
    """Return a document as the content of an "html" or a "pdf" file."""
    if kind == "pdf":
        from radlimits.reports.document.pdf import render_pdf

        return render_pdf(document)
    from radlimits.reports.document.html import render_html

    return render_html(document).encode()


def write_document(document: Document, path: FilePath, *, force: bool = False) -> None:
    """Write a document as HTML or PDF, whole or not at all. `force` replaces whatever is there."""
    kind = report_format(path)
    with located(os.fspath(path)):
        data = rendered(document, kind)
    write_whole(path, data, Kind.REPORT, force=force)


def write_report(
    document: Callable[[Letterhead, str | None], Document],
    path: FilePath,
    language: Language,
    lab: FilePath | None,
    number: str | None,
    *,
    force: bool,
) -> None:
    """Write what `document` makes of a letterhead and a number, as the public `report` methods do."""
    report_format(path)
    with speaking(checked_language(language)):
        made = document(letterhead(lab), number)
        write_document(replace(made, is_numbered=bool(number)), path, force=force)


def checked_language(language: Language) -> Language:
    """Return a language in which reports are written, or refuse it."""
    if language not in get_args(Language):
        raise bad_input('the language of a report is "en" or "de", not {language!r:.40}.', language=language)
    return language
