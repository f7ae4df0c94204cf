"""Warnings as a reader is told them."""

from collections.abc import Iterable, Iterator, Sequence

from msgspec import UNSET

from radlimits.base.display import Facts, Heading, Paragraph
from radlimits.base.json_output import WordedNotice
from radlimits.base.language import joined, tr
from radlimits.evaluation.results import PlannedResult, SampleResult

# These speak of an output's verdict or trials, and an invalid output shows neither.
_OF_VERDICTS = ("skewed-result", "decision-as-counted", "few-trials")


def told_warnings(result: SampleResult) -> list[WordedNotice]:
    """Return those warnings and findings of a result that concern its reader."""
    invalid = [name for name, output in result.outputs.items() if output.status == "invalid"]
    told = [each for each in result.warnings if not (each.code in _OF_VERDICTS and each.output in invalid)]
    has_rates = any(output.error_rates is not UNSET for output in result.outputs.values())
    if has_rates or isinstance(result, PlannedResult):
        # These ask about the method, and so accept this finding by themselves.
        return [each for each in told if each.code != "far-below-zero"]
    return told


def label_of(warning: WordedNotice) -> str:
    """Return "Invalid", "Accepted" or "Warning"."""
    if warning.effect == "invalid":
        return tr("Invalid")
    return tr("Accepted") if warning.effect else tr("Warning")


def warning_codes(warnings: Iterable[WordedNotice]) -> list[str]:
    """Return the code of each kind of warning. What spoils a result is no warning."""
    return list(dict.fromkeys(each.code for each in warnings if not each.effect))


def warnings_reminder(warnings: Iterable[WordedNotice]) -> Iterator[Paragraph]:
    """Yield a line that names the warnings, if any. They go to another stream, and text may be saved alone."""
    if codes := warning_codes(warnings):
        yield Paragraph(tr("Mind the warnings: {codes}.", codes=joined(codes)), "warning")


def warnings_by_label(warnings: Sequence[WordedNotice]) -> Iterator[Facts]:
    """Yield every warning, for a notebook."""
    for effect, label in (("invalid", tr("Invalid")), ("accepted", tr("Accepted")), (UNSET, tr("Warnings"))):
        yield Facts([(each.code, each.message) for each in warnings if each.effect == effect], label)


def warning_box(warning: WordedNotice) -> Paragraph:
    """Return a warning in full, with its code."""
    label = f"{label_of(warning)}: " if warning.effect else ""
    text = f"{label}{warning.message} [{warning.code}]"
    return Paragraph(text, "invalid" if warning.effect == "invalid" else "warning")


def warnings_section(warnings: Sequence[WordedNotice]) -> Iterator[Heading | Paragraph]:
    """Yield every warning, for the full presentation."""
    yield Heading(tr("Warnings"), only="full")
    if not warnings:
        yield Paragraph(tr("There are no warnings."), only="full")
    for each in map(warning_box, warnings):
        yield Paragraph(each.text, each.style, only="full")
