"""The report of a chamber's fit."""

from collections.abc import Iterator

from radlimits.base.display import Facts, Heading, Paragraph, Picture, Table, Verdict
from radlimits.base.language import Language
from radlimits.reports.chamber import FitTable, fit_tables, formatted
from radlimits.reports.document.common import provenance_section, warnings_section
from radlimits.reports.document.elements import Document, Element, Letterhead
from radlimits.reports.document.of_run import run_document
from radlimits.reports.document.translation import Translator
from radlimits.reports.figures import Entry

_WORDS = ("photon", "electron", "K edge", "excluded")


def chamber_document(
    fit: Entry, picture: bytes, *, language: Language, letterhead: Letterhead, number: str | None = None
) -> Document:
    """Return the report of a fit's JSON document, whose curves and residuals are the SVG `picture`."""
    t = Translator(language)
    front: list[Element] = [_verdict(fit, t), Facts(list(_facts(fit, t)))]
    body: list[Element] = [
        Heading(t("Curves and residuals")),
        Picture(picture, t("The efficiency curves, their uncertainty, and the residuals by nuclide.")),
        *warnings_section(fit["warnings"], t),
        Heading(t("Tables of the fit")),
        Paragraph(t("The tables follow Monographie BIPM-7, section 8. u is a standard uncertainty."), "note"),
        *(_table(table, t) for table in fit_tables(fit) if table.rows),
        *provenance_section(
            {file["name"]: file["sha256"] for file in fit["files"]},
            t,
            facts=[(t("Nuclear data"), "; ".join(fit["nuclide_data"]))],
        ),
    ]
    title = t("Efficiency curves of an ionization chamber")
    return run_document(title, fit, front, body, t, letterhead, number)


def _verdict(fit: Entry, t: Translator) -> Verdict:
    test = t(
        "χ² = {sum} for {freedom} degrees of freedom; reduced {reduced}; critical value {critical}.",
        sum=t.number(formatted(fit["chi_squared"], ".1f")),
        freedom=fit["degrees_of_freedom"],
        reduced=t.number(formatted(fit["reduced_chi_squared"])),
        critical=t.number(formatted(fit["critical_value"], ".1f")),
    )
    return Verdict(t("Test of the fit"), t("Passed" if fit["passed"] else "Not passed"), [test])


def _facts(fit: Entry, t: Translator) -> Iterator[tuple[str, str]]:
    yield t("Order of the photon curve"), str(fit["photon_order"])
    yield t("Order of the electron curve"), str(fit["electron_order"] or t("no electron curve"))
    is_full = fit["formulation"] == "full"
    yield t("Formulation"), t("full: nuclear data adjusted" if is_full else "partial: nuclear data fixed")
    yield t("Nuclides"), ", ".join(fit["outputs"])
    excluded = fit["excluded"]
    counts = {"used": len(fit["measurements"]) - len(excluded), "excluded": len(excluded)}
    yield (
        t("Measurements"),
        t("{used} used, {excluded} excluded, {skipped} marked false", skipped=fit["skipped"], **counts),
    )
    if excluded:
        rows = (f"{row['row']}: {row['nuclide']} {row['laboratory']}".rstrip() for row in excluded)
        yield t("Excluded"), "; ".join(rows)
    if left_out := fit["left_out"]:
        yield t("Left out"), "; ".join(f"{each['nuclide']} ({t(each['reason'])})" for each in left_out)
    if check := fit["monte_carlo"]:
        refits = t("{trials} refits, {failed} failed, seed {seed}.", **check)
        verdict = t(
            "Their scatter agrees with the propagated uncertainty."
            if check["agrees"]
            else "Their scatter does NOT agree with the propagated uncertainty."
        )
        yield t("Monte Carlo"), f"{refits} {verdict}"


def _table(table: FitTable, t: Translator) -> Table:
    def worded(at: int, cell: str) -> str:
        if table.header[at] in ("curve", "") and cell in _WORDS:
            return t(cell)
        if table.header[at] == "row":
            return cell.removeprefix("row ")
        return cell if at < table.texts else t.number(cell)

    filled = [at for at in range(len(table.header)) if any(row[at] for row in table.rows)]
    return Table(
        [t(table.header[at]) for at in filled],
        [[worded(at, row[at]) for at in filled] for row in table.rows],
        "".join("l" if at < table.texts else "r" for at in filled),
        t(table.caption),
    )
