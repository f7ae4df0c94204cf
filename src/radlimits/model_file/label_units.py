"""The units of a block's rows where units are labels. No equation converts them then, so the reader must."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from radlimits.tables.headers import converts, same_size

_TERMS_OF_PROJECTS = {"X1", "X2", "X3"}


def has_labels(document: Mapping[str, Any]) -> bool:
    """Tell whether a model's units are only shown."""
    settings = document.get("settings")
    return isinstance(settings, dict) and settings.get("units") == "labels"


def unit_of(entry: object) -> str:
    """Return the unit that an entry of a model file states."""
    return str(entry.get("unit", "")) if isinstance(entry, dict) else ""


def has_dates(entry: object) -> bool:
    """Tell whether a data key holds dates."""
    value = entry.get("value") if isinstance(entry, dict) else entry
    return isinstance(value[0] if isinstance(value, list) and value else value, date)


def implied_unit(key: str, block: Mapping[str, Any], inputs: Any) -> str:
    """Return the unit in which a model with labels takes a key of a block that has none, or "" if it is open."""
    inputs = inputs if isinstance(inputs, dict) else {}
    entry = block.get(key)
    if isinstance(entry, str) and (unit := unit_of(inputs.get(entry.strip()))):
        return unit
    if key not in ("time", "start", "background"):
        return ""
    time = _unit_of_time(block, inputs)
    return f"1/{time}" if time and key == "background" else time


def _unit_of_time(block: Mapping[str, Any], inputs: Mapping[str, Any]) -> str:
    windows = block.get("windows", {})
    tables = [block, *(each for each in windows.values() if isinstance(each, dict))]
    terms = {name for table in tables if isinstance(table.get("terms"), dict) for name in table["terms"]}
    # Dates differ by seconds, and the curves of UncertRadio's projects are in seconds whatever their labels say.
    if (terms and terms <= _TERMS_OF_PROJECTS) or any(has_dates(table.get("start")) for table in tables):
        return "s"
    stated = [*(table.get(key) for table in tables for key in ("time", "start")), *inputs.values()]
    times = [unit for unit in map(unit_of, stated) if unit and converts(unit, "s")]
    return times[0] if times and all(same_size(unit, times[0]) for unit in times) else ""
