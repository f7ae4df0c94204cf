"""Warnings as a reader is told them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from msgspec import UNSET

from radlimits.base.display import Facts, Heading, Paragraph
from radlimits.base.json_output import WordedNotice, worded
from radlimits.base.language import joined, tr
from radlimits.base.notices import Notice


def warning_codes(warnings: Iterable[WordedNotice]) -> list[str]:
    """Return the code of each kind of warning. What spoils a result is no warning."""
    return list(dict.fromkeys(each.code for each in warnings if not each.effect))


def warnings_reminder(warnings: Iterable[WordedNotice], of_rows: Iterable[str] = ()) -> Iterator[Paragraph]:
    """Yield a line that names the warnings, if any. They go to another stream, and text may be saved alone."""
    if codes := dict.fromkeys([*warning_codes(warnings), *of_rows]):
        yield Paragraph(tr("Mind the warnings: {codes}.", codes=joined(codes)), "warning")


def warnings_by_label(warnings: Sequence[WordedNotice]) -> Iterator[Facts]:
    """Yield every warning, for a notebook."""
    for effect, label in (("invalid", tr("Invalid")), ("accepted", tr("Accepted")), (UNSET, tr("Warnings"))):
        yield Facts([(each.code, each.message) for each in warnings if each.effect == effect], label)


def warning_box(warning: WordedNotice) -> Paragraph:
    """Return a warning in full, with its code."""
    label = f"{warning.label}: " if warning.effect else ""
    text = f"{label}{warning.message} [{warning.code}]"
    return Paragraph(text, "invalid" if warning.effect == "invalid" else "warning")


def warning_boxes(notices: Iterable[Notice]) -> list[Paragraph]:
    """Return warnings in full, for where no other stream tells them."""
    return [warning_box(each) for each in worded(notices)]


def warnings_section(warnings: Sequence[WordedNotice]) -> Iterator[Heading | Paragraph]:
    """Yield every warning, for the full presentation."""
    yield Heading(tr("Warnings"), only="full")
    if not warnings:
        yield Paragraph(tr("There are no warnings."), only="full")
    yield from (replace(warning_box(each), only="full") for each in warnings)
