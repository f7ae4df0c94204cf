"""A validation in a terminal, and as the report that a laboratory files as evidence for its software."""

import math
from collections.abc import Iterator

from radlimits.base.display import Element, Facts, Heading, Paragraph, Table, Verdict, in_full, in_short
from radlimits.base.language import english, filled, localised, tr, translated
from radlimits.base.rounding import significant
from radlimits.evaluation.validation_outcome import CaseOutcome, Check, ValidationOutcome
from radlimits.reports.document.elements import Document, Letterhead
from radlimits.reports.text import displayable

_MOST_NAMED_FAILURES = 10
_BASES = {
    "published": english("published figures"),
    "recomputed": english("published inputs, figures recomputed independently"),
    "closed-form": english("closed form, not a published example"),
    "own": english("the laboratory's own reference"),
}
_SCOPE = english(
    "Each case was evaluated on this installation. A figure passes if it differs from its reference by no more "
    "than the tolerance shown. This checks the calculations of these cases (ISO/IEC 17025, 7.11.2); it does "
    "not validate the laboratory's measurement methods."
)


def validation_text(outcome: ValidationOutcome, encoding: str = "utf-8") -> str:
    """Return every case with its checks, and the verdict last. The columns of all cases line up."""
    lines: list[str] = [tr("radlimits {version} on {system}", version=outcome.version, system=outcome.system)]
    for element in in_short([*_cases(outcome), *_overview(outcome)]):
        match element:
            case Heading(text):
                lines.append(f"\n{text}")
            case Paragraph(text):
                lines.append(f"  {text}")
            case Table(header, rows):
                lines += ["  {:<31} {:>12} {:>14} {:>9}  {}".format(*row) for row in (header, *rows)]
            case Verdict(_, verdict, [count]):
                lines += ["", tr("Validation {verdict}. {count}", verdict=verdict, count=count)]
    return displayable("\n".join(lines), encoding)


def validation_document(outcome: ValidationOutcome, letterhead: Letterhead, number: str | None) -> Document:
    """Return the verdict and the installation on page one, and then every case."""
    return Document(
        title=tr("Validation report"),
        number=number or "V-" + "".join(filter(str.isdigit, outcome.date[:19])),
        letterhead=letterhead,
        front=in_full(_overview(outcome)),
        body=in_full(_cases(outcome)),
    )


def _overview(outcome: ValidationOutcome) -> Iterator[Element]:
    """Yield the verdict, the cases that failed, and the installation."""
    count = tr(
        "{agreeing} of {checks} figures in {cases} cases agree with their references.",
        agreeing=outcome.checks - outcome.failed,
        checks=outcome.checks,
        cases=len(outcome.cases),
    )
    yield Verdict(tr("Validation of the software"), _verdict(outcome.passed), [count])
    titles = [_worded(case, case.title) for case in outcome.cases if not case.passed]
    if len(titles) > _MOST_NAMED_FAILURES:
        titles[_MOST_NAMED_FAILURES:] = [tr("and {count} more", count=len(titles) - _MOST_NAMED_FAILURES)]
    if titles:
        yield Paragraph(tr("Failed: {cases}", cases="; ".join(titles)), "warning", only="full")
    facts = [
        (tr("Software under test"), f"radlimits {outcome.version}"),  # not translated
        (tr("Installation"), outcome.system),
        (tr("Time of the run"), outcome.date.replace("T", " ")),
        (tr("Reference figures"), f"{outcome.expected_file}, SHA-256 {outcome.expected_sha256}"),
    ]
    if outcome.ignored_columns:
        facts.append((tr("Columns not compared"), ", ".join(outcome.ignored_columns)))
    yield Facts(facts, only="full")
    rows = [
        (translated(words), str(len(passed)), str(passed.count(False)))
        for basis, words in _BASES.items()
        if (passed := [case.passed for case in outcome.cases if case.basis == basis])
    ]
    yield Table((tr("kind of reference"), tr("cases"), tr("cases failed")), rows, "lrr", only="full")
    yield Paragraph(translated(_SCOPE), "note", only="full")


def _cases(outcome: ValidationOutcome) -> Iterator[Element]:
    """Yield every case with its checks."""
    header = (tr("figure"), tr("reference"), "radlimits", tr("tolerance"), tr("verdict"))
    for case in outcome.cases:
        source, note = f"{_worded(case, case.source)} [{_BASES[case.basis]}]", _worded(case, case.note)
        given = tr("Evaluated with {values}.", values=", ".join(case.given)) if case.given else ""
        seed = tr("Seed of the random numbers: {seed}.", seed=case.seed) if case.trials else ""
        yield Heading(_worded(case, case.title), 2)
        yield from (Paragraph(text, only="short") for text in (source, given, note) if text)
        if case.error:
            yield Paragraph(case.error, "warning")
        yield Table(header, [_cells(check) for check in case.checks], "lrrrl", source)
        notes = (note, f"{case.file}, SHA-256 {case.model_sha256 or '-'}.", given, seed)
        yield Paragraph(" ".join(filter(None, notes)), "note", only="full")


def _worded(case: CaseOutcome, text: str) -> str:
    """The texts of the shipped cases are in the catalogue. A laboratory's own stay as they are."""
    return filled(text, {}) if text and case.basis != "own" else text


def _verdict(passed: bool) -> str:
    return tr("passed") if passed else tr("FAILED")


def _cells(check: Check) -> tuple[str, ...]:
    """Our figure has enough digits to be judged against the tolerance."""
    found, tolerance = check.found, check.tolerance
    if check.figure.endswith(".conforms"):
        figures = (check.expected, "-" if found is None else f"{found:g}", "0")
    else:
        digits = math.ceil(math.log10(abs(found)) - math.log10(tolerance)) + 1 if found and tolerance else 1
        ours = "-" if found is None else significant(found, min(max(digits, 3), 15))
        figures = (check.expected, ours, f"{tolerance:.2g}")
    return (check.figure, *map(localised, figures), _verdict(check.passed))
