"""What all kinds of report share: their frame, warnings and provenance."""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from pathlib import PureWindowsPath

from radlimits.base.display import Facts, Heading, Paragraph, Table
from radlimits.base.rounding import to_uncertainty
from radlimits.base.version import __version__
from radlimits.reports.document.elements import Element
from radlimits.reports.document.rows import reworded
from radlimits.reports.document.translation import Translator
from radlimits.reports.figures import Entry
from radlimits.reports.findings import label_of

NO_FIGURE = "\N{EN DASH}"
PAGE_LABEL = "page {page} of {pages}"
_NUMBER_DIGITS = 10


def report_number(content: str) -> str:
    """Return the number of a report that was given none. The same content gives the same number."""
    return hashlib.sha256(content.encode(errors="replace")).hexdigest()[:_NUMBER_DIGITS].upper()


def figure_text(figure: float | None, uncertainty: float | None, t: Translator) -> str:
    """Return a table's cell: a figure rounded to an uncertainty, or in full if it has none."""
    return NO_FIGURE if figure is None else t.number(to_uncertainty(figure, uncertainty or 0.0))


def file_name(path: str) -> str:
    """Return a file's name without the lab's folders, which are no business of a customer's."""
    return PureWindowsPath(path).name


def warnings_section(warnings: Sequence[Entry], t: Translator) -> list[Element]:
    """Return every warning, each as `Notice.to_dict(language)` gives it."""
    found = []
    for each in warnings:
        label = f"{t(label_of(each))}: " if each.get("effect") else ""
        text = f"{label}{each['message']} [{each['code']}]"
        found.append(Paragraph(text, "invalid" if each.get("effect") == "invalid" else "warning"))
    return [Heading(t("Warnings")), *(found or [Paragraph(t("There are no warnings."))])]


def provenance_section(
    digests: Mapping[str, str],
    t: Translator,
    *,
    nuclide_data: Iterable[Entry] = (),
    facts: Iterable[tuple[str, str]] = (),
) -> list[Element]:
    """Return the version, further `facts`, the SHA-256 of each file and the sources of nuclear data."""
    found: list[Element] = [
        Heading(t("Provenance")),
        Facts([(t("Software"), f"radlimits {__version__}"), *facts]),
    ]
    if digests:
        files = [(file_name(name), digest) for name, digest in digests.items()]
        found.append(Table([t("File"), "SHA-256"], files, "ll"))
    data: dict[tuple[str, str], list[str]] = {}
    for entry in nuclide_data:
        data.setdefault((entry["nuclide"], entry["source"]), []).append(reworded(entry["datum"], t))
    if data:
        rows = [(nuclide, ", ".join(names), t(source)) for (nuclide, source), names in data.items()]
        found.append(Table([t("Nuclide"), t("Nuclear data"), t("Source")], rows, "lll"))
    return found
