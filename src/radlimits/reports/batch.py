"""The summary of a table's run: what was used, what was not, and what went wrong."""

from collections.abc import Mapping, Sequence
from pathlib import PurePath
from typing import Any

from radlimits.model.checks import INVALIDATING

_MOST_NAMES = 40


def render_summary(summary: Mapping[str, Any]) -> str:
    """Return the lines that tell a user how a run went, from its JSON document."""
    used = [
        header if header == sets else f"{header} as {sets}" for header, sets in summary["columns"].items()
    ]
    lists = {
        "Columns used": used,
        "Passed through": summary["passed_through"],
        "Kept the model's value": kept_names(summary),
    }
    lines = [f"{label}: {_listed(names)}" for label, names in lists.items() if names]
    if summary["seed"] is not None:
        lines.append(f"Monte Carlo seed: {summary['seed']}")
    lines += [f"Error in {_place(error)}: {error['message']}" for error in summary["first_errors"]]
    if (unlisted := summary["failed"] - len(summary["first_errors"])) > 0:
        lines.append(f'The column "error" has the cause for {_rows(unlisted)} more.')
    lines += [f"Invalid in {_place(each)}: {each['message']}" for each in summary["first_invalid"]]
    if (unlisted := summary["invalid"] - len(summary["first_invalid"])) > 0:
        lines.append(f'The column "invalid_because" has the cause for {_rows(unlisted)} more.')
    lines += [
        f"Accepted [{each['code']}] in {_rows(each['rows'])}: {each['reason']}"
        for each in summary["accepted"]
    ]
    by_count = sorted(summary["row_warnings"].items(), key=lambda pair: (-pair[1], pair[0]))
    lines += [f"Warning [{code}] in {_rows(count)}." for code, count in by_count if code not in INVALIDATING]
    if names := summary["example_values"]:
        lines.append(
            f"These results are examples. The model's made-up values are still in: {_listed(names)}."
        )
    return "\n".join([*lines, _outcome(summary)])


def kept_names(summary: Mapping[str, Any]) -> list[str]:
    """Return the inputs that kept the model's value, with one name for all rows of a block's column."""
    return list(dict.fromkeys(name.partition("[")[0] for name in summary["kept"]))


def _place(error: Mapping[str, Any]) -> str:
    """Name a row as its author finds it: by its line in the file, and its ID."""
    place = (
        f"line {error['line']} of {PurePath(error['table']).name}" if error["line"] else f"row {error['row']}"
    )
    return f"{place} ({' '.join(error['id'].split())})" if error["id"] else place


def _outcome(summary: Mapping[str, Any]) -> str:
    troubles = [
        f"{summary[key]:,} {words}"
        for key, words in (
            ("failed", "failed"),
            ("invalid", "invalid"),
            ("not_samples", "passed over as a total or a mean"),
        )
        if summary[key]
    ]
    wrote = f"Wrote {_rows(summary['rows'])} to {summary['output']}"
    return f"{wrote}: {', '.join(troubles)}." if troubles else f"{wrote}."


def _rows(count: int) -> str:
    return "1 row" if count == 1 else f"{count:,} rows"


def _listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - _MOST_NAMES} more" if len(names) > _MOST_NAMES else ""
    return ", ".join(names[:_MOST_NAMES]) + more
