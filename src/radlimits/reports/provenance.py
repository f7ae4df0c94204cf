"""Where a result came from: the software, the files and the nuclear data."""

from collections.abc import Iterable
from pathlib import PureWindowsPath

from radlimits.base.display import Element, Facts, Heading, Table, only
from radlimits.base.json_output import Digest
from radlimits.base.language import joined, tr, translated
from radlimits.base.version import __version__
from radlimits.evaluation.results import NuclideDatum


def file_name(path: str) -> str:
    """Return a file's name without the lab's folders, which are no business of a customer's."""
    return PureWindowsPath(path).name


def nuclide_sources(data: Iterable[NuclideDatum]) -> list[tuple[str, str, str]]:
    """Return a nuclide, the names of its data and their source, for each source of each nuclide."""
    names: dict[tuple[str, str], list[str]] = {}
    for each in data:
        names.setdefault((each.nuclide, translated(each.source)), []).append(each.datum)
    return [(nuclide, joined(each), source) for (nuclide, source), each in names.items()]


def provenance_section(
    files: Iterable[Digest], nuclide_data: Iterable[NuclideDatum] = (), facts: Iterable[tuple[str, str]] = ()
) -> list[Element]:
    """Return the version, further `facts`, each file's SHA-256 and the nuclear data, for the full presentation."""
    section: list[Element] = [
        Heading(tr("Provenance")),
        Facts([(tr("Software"), f"radlimits {__version__}"), *facts]),  # not translated
        Table([tr("File"), "SHA-256"], [(file_name(each.name), each.sha256) for each in files], "ll"),
        Table([tr("Nuclide"), tr("Nuclear data"), tr("Source")], nuclide_sources(nuclide_data), "lll"),
    ]
    return only("full", section)
