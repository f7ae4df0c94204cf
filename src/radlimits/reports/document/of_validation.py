"""The report of a validation run, which a laboratory files as evidence for its software."""

from collections.abc import Iterator, Mapping
from typing import Any

from radlimits.base.display import Facts, Heading, Paragraph, Table, Verdict
from radlimits.base.language import Language
from radlimits.reports.document.common import PAGE_LABEL
from radlimits.reports.document.elements import Document, Element, Letterhead
from radlimits.reports.document.translation import Translator
from radlimits.reports.validation import BASES, HEADER, check_cells, given_text, summary, verdict

_MOST_NAMED_FAILURES = 10
METHOD = (
    "Each case was evaluated on this installation. A figure passes if it differs from its reference by no more "
    "than the tolerance shown. This checks the calculations of these cases (ISO/IEC 17025, 7.11.2); it does "
    "not validate the laboratory's measurement methods."
)


def validation_document(
    run: Mapping[str, Any], *, language: Language, letterhead: Letterhead, number: str | None = None
) -> Document:
    """Return the verdict and the installation on page one, and then every case."""
    t = Translator(language)
    facts = [
        (t("Software under test"), f"radlimits {run['version']}"),
        (t("Installation"), run["system"]),
        (t("Time of the run"), run["date"].replace("T", " ")),
        (t("Reference figures"), f"{run['expected_file']}, SHA-256 {run['expected_sha256']}"),
    ]
    if run.get("ignored_columns"):
        facts.append((t("Columns not compared"), ", ".join(run["ignored_columns"])))
    front: list[Element] = [
        Verdict(t("Validation of the software"), verdict(run["passed"], t), [summary(run, t)]),
        *_failures(run, t),
        Facts(facts),
        Table((t("kind of reference"), t("cases"), t("cases failed")), list(_basis_rows(run, t)), "lrr"),
        Paragraph(t(METHOD), "note"),
    ]
    return Document(
        title=t("Validation report"),
        number=number or "V-" + "".join(filter(str.isdigit, run["date"][:19])),
        language=language,
        letterhead=letterhead,
        front=front,
        body=[element for case in run["cases"] for element in _case_elements(case, t)],
        page_label=t(PAGE_LABEL),
    )


def _failures(run: Mapping[str, Any], t: Translator) -> Iterator[Element]:
    titles = [case["title"] for case in run["cases"] if not case["passed"]]
    if len(titles) > _MOST_NAMED_FAILURES:
        titles[_MOST_NAMED_FAILURES:] = [t("and {count} more", count=len(titles) - _MOST_NAMED_FAILURES)]
    if titles:
        yield Paragraph(t("Failed: {cases}", cases="; ".join(titles)), "warning")


def _basis_rows(run: Mapping[str, Any], t: Translator) -> Iterator[tuple[str, str, str]]:
    for basis, words in BASES.items():
        if passed := [case["passed"] for case in run["cases"] if case["basis"] == basis]:
            yield t(words), str(len(passed)), str(passed.count(False))


def _case_elements(case: Mapping[str, Any], t: Translator) -> Iterator[Element]:
    yield Heading(case["title"], 2)
    if case["error"]:
        yield Paragraph(case["error"], "warning")
    rows = [check_cells(check, t) for check in case["checks"]]
    yield Table([t(word) for word in HEADER], rows, "lrrrl", f"{case['source']} [{t(BASES[case['basis']])}]")
    notes = [case["note"], f"{case['file']}, SHA-256 {case['model_sha256'] or '-'}.", given_text(case, t)]
    if case["trials"]:
        notes.append(t("Seed of the random numbers: {seed}.", seed=case["seed"]))
    yield Paragraph(" ".join(filter(None, notes)), "note")
