"""All that the page shows of a model's text, however unfinished, as ready words and figures."""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date, time
from typing import Any

from radlimits.api.result import Result
from radlimits.base.errors import RadlimitsError
from radlimits.base.language import Language
from radlimits.equations.parser import is_name, parse_equations, parse_expression
from radlimits.equations.syntax import Equation, names_in
from radlimits.model.schema import GROUPS
from radlimits.model_file.block_tables import ROW_KEYS
from radlimits.model_file.syntax import parse_toml
from radlimits.reports import error_rates, figures, monte_carlo
from radlimits.reports.blocks import fit_rows
from radlimits.reports.document.german_result import SENTENCES
from radlimits.reports.document.maths import mathml
from radlimits.reports.document.rows import figure_rows, reworded, status_rows, translated, verdict_rows
from radlimits.reports.document.translation import Translator
from radlimits.reports.figures import Entry
from radlimits.reports.shown import as_shown
from radlimits.reports.spectra import window_residuals
from radlimits.web.workbench.requests import Acceptance, Source, with_accepted
from radlimits.web.workbench.workspace import Workspace

_MOST_FAULTY_LINES = 10
_FORMULA_KEYS = ("time", "u", "u_rel", "U", "U_rel", "half_width", "half_width_rel", "time_constant", "theta")
_LINE = re.compile(r"line (\d+)")


def view_of(
    workspace: Workspace,
    text: str,
    path: str | None,
    language: Language = "en",
    accept: Sequence[Acceptance] = (),
) -> dict[str, Any]:
    """Return the view of a model's text. A fault in the model is part of the view, and is not raised."""
    view: dict[str, Any] = {"text": text, "equations": [], "computed": [], "undefined": [], "times": []}
    view |= dict.fromkeys(("document", "error", "result", "shown"))
    try:
        document = parse_toml(text)
    except RadlimitsError as error:
        return view | {"error": _fault(error, "text")}
    source = document.get("equations")
    source = source if isinstance(source, str) else ""
    equations = _readable_equations(source)
    # The name of a faulty equation needs no input.
    meant = set(re.findall(r"(?m)^[ \t]*(\w+)[ \t]*=", source))
    view |= {
        "document": _as_json(document),
        "equations": [
            {"name": each.name, "line": each.line, "mathml": mathml(each.name, each.expression, language)}
            for each in equations
        ],
        "computed": list(dict.fromkeys(each.name for each in equations)),
        "undefined": [name for name in _undefined(document, equations) if name not in meant],
        "times": _counting_times(document),
    }
    try:
        result = with_accepted(workspace.model(Source(text, path)), accept).evaluate()
        entry = result.to_dict(language)
    except RadlimitsError as error:
        return view | {"error": _placed_fault(error, document, equations)}
    return view | {"result": entry, "shown": _shown(entry, Translator(language))}


def shown(result: Result, language: Language = "en") -> dict[str, Any]:
    """Return a result in words. After Monte Carlo or error rates, an output's `rows` are those of the run."""
    return _shown(result.to_dict(language), Translator(language))


def _shown(result: Entry, t: Translator) -> dict[str, Any]:
    result = as_shown(result)
    reasons = [each.get("reason") for each in result["outputs"].values()]
    return {
        "outputs": [_output(name, each, result["settings"], t) for name, each in result["outputs"].items()],
        "warnings": [
            {key: each[key] for key in ("code", "message", "effect") if key in each}
            for each in result["warnings"]
            if each["message"] not in reasons
        ],
        "blocks": {name: _block(name, block, t) for name, block in result.get("blocks", {}).items()},
    }


def _block(name: str, block: Entry, t: Translator) -> dict[str, Any]:
    return {
        "rows": [list(row) for row in translated(fit_rows(name, {**block, "description": ""}), t)],
        "withheld": block.get("withheld", False),
        "residuals": [
            window_residuals(window).tolist()
            for window in block.get("windows", ())
            if block["kind"] == "spectrum"
        ],
    }


def _output(name: str, output: Entry, settings: Entry, t: Translator) -> dict[str, Any]:
    statement, decision, *judgements = verdict_rows(output, t)
    rows = _trial_rows(output, settings, t) or [
        *judgements,
        *status_rows(output, t),
        *figure_rows(output, settings, t),
    ]
    return {
        "name": name,
        "label": output["label"] or name,
        "status": output["status"],
        "statement": statement.text,
        "decision": decision.text,
        "detected": output["detected"],
        "rows": [list(row) for row in rows],
        "budget": [
            {
                "name": reworded(line.name, t),
                "share": line.share,
                "share_text": t.number(figures.per_cent(line.share)),
                "text": _budget_detail(line.detail, t),
            }
            for line in figures.contributions(output)
        ],
    }


def _budget_detail(detail: str, t: Translator) -> str:
    """Return an input's figures with the language's decimal sign, and the user's description as it is."""
    if rows := re.fullmatch(r"(\d+) rows together", detail):
        return t("{count} rows together", count=rows[1])
    if detail in SENTENCES:
        return reworded(detail, t)
    amount, comma, description = detail.partition(", ")
    return f"{t.number(amount)}{comma}{description}"


def _trial_rows(output: Entry, settings: Entry, t: Translator) -> list[figures.Row]:
    rows = translated(error_rates.rate_rows(output, settings), t)
    if output.get("monte_carlo"):
        rows += translated(monte_carlo.run_rows(output), t)
        heads, *lines = ([reworded(cell, t) for cell in line] for line in monte_carlo.comparisons(output))
        unit = figures.unit_of(output) or ""
        for label, gaussian, simulated, error in lines:
            text = f"{simulated} {unit}".rstrip() if simulated[-1].isdigit() else simulated
            beside = [f"{head}: {cell}" for head, cell in ((heads[1], gaussian), (heads[3], error)) if cell]
            rows.append(figures.Row(label, f"{text} ({'; '.join(beside)})"))
    return rows


def _readable_equations(text: str) -> list[Equation]:
    """Return the equations without the faulty lines, so that one slip does not blank out the others."""
    lines = text.split("\n")
    for _ in range(_MOST_FAULTY_LINES):
        try:
            return parse_equations("\n".join(lines))
        except RadlimitsError as error:
            lines[(_line_of(error) or 1) - 1] = ""
    return []


def _table(holder: Any, key: str) -> dict[str, Any]:
    table = holder.get(key) if isinstance(holder, dict) else None
    return table if isinstance(table, dict) else {}


def _names(formulas: Any) -> Iterator[str]:
    for formula in formulas:
        if isinstance(formula, str):
            with suppress(RadlimitsError):
                yield from names_in(parse_expression(formula))


def _blocks(document: Entry) -> Iterator[tuple[str, list[Any]]]:
    """Yield the kind of each block that has rows, and its table followed by those of its windows."""
    for kind in ROW_KEYS:
        for block in _table(document, kind).values():
            tables = [block, *_table(block, "windows").values()]
            yield kind, [table for table in tables if isinstance(table, dict)]


def _undefined(document: Entry, equations: list[Equation]) -> list[str]:
    inputs = _table(document, "inputs")
    used = [name for equation in equations for name in names_in(equation.expression)]
    for name in inputs:
        used += _names(_table(inputs, name).get(key) for key in _FORMULA_KEYS)
    for kind, tables in _blocks(document):
        if any("file" in table for table in tables):  # any name may be one of the file's columns
            continue
        own = {name for table in tables for key in ("inputs", "parameters") for name in _table(table, key)}
        own.update(ROW_KEYS[kind])
        formulas = [table.get(key) for table in tables for key in ROW_KEYS[kind]]
        formulas += [each for table in tables for group in GROUPS for each in _table(table, group).values()]
        used += [name for name in _names(formulas) if name not in own]
    known = {"pi", "π", *inputs, *(equation.name for equation in equations)}
    return [name for name in dict.fromkeys(used) if name not in known and is_name(name)]


def _counting_times(document: Entry) -> list[str]:
    inputs = _table(document, "inputs")
    tables = [_table(inputs, name) for name in inputs]
    tables += [table for _, family in _blocks(document) for table in family]
    return [name for name in dict.fromkeys(_names(table.get("time") for table in tables)) if name in inputs]


def _line_of(error: RadlimitsError) -> int | None:
    return next((int(found[1]) for place in error.places if (found := _LINE.fullmatch(place))), None)


def _fault(error: RadlimitsError, where: str) -> dict[str, Any]:
    """Return an error for the page. Lines and columns count from 1."""
    return {
        "message": str(error),
        "where": where,
        "name": None,
        "line": _line_of(error),
        "column": error.column,
    }


def _placed_fault(error: RadlimitsError, document: Entry, equations: list[Equation]) -> dict[str, Any]:
    """Return an error with the part of the model that it concerns, and without the name of the file."""
    for position, place in enumerate(error.places):
        inner = RadlimitsError(error.cause, *error.places[position:])
        inner.column = error.column
        where, name, *_ = [*re.split(r"[.\[\]]", place), None]
        if place.startswith("equation for "):
            name = place.removeprefix("equation for ")
            line = next((each.line for each in equations if each.name == name), None)
            return _fault(inner, "equations") | {"name": name, "line": line, "column": None}
        if where in document and name != "toml":
            fault = _fault(inner, where) | {"name": name}
            return fault | {"line": fault["line"] or 1} if where == "equations" and fault["column"] else fault
    return _fault(RadlimitsError(error.cause, *error.places[1:]), "model")


def _as_json(node: Any) -> Any:
    if isinstance(node, dict):
        return {key: _as_json(each) for key, each in node.items()}
    if isinstance(node, list):
        return [_as_json(each) for each in node]
    if isinstance(node, date | time):
        return node.isoformat()
    return str(node) if isinstance(node, float) and not math.isfinite(node) else node
