"""The keys of an input, and the reading of any table of a model file against its keys."""

import json
import math
import re
from collections.abc import Mapping
from datetime import date, time
from functools import cache
from typing import Any, Literal, TypeVar, get_args, get_origin

import msgspec
import numpy as np
from msgspec import Struct

from radlimits.base.errors import RadlimitsError, bad_input, suggestion
from radlimits.base.language import any_of, english, tr
from radlimits.base.size_limits import MAX_NESTING
from radlimits.equations.parser import is_name
from radlimits.model.inputs import LowCounts, QuantityKind
from radlimits.model.series import Influences

FORMAT = 1
GROUPS = ("terms", "fixed", "inputs")
# Lists under these keys of an input table belong to one input.
OWN_LISTS = frozenset({"repeats", "range", "bounds"})


class Table(Struct, kw_only=True, forbid_unknown_fields=True):
    """A table of a model file."""


class BinomialTable(Table, kw_only=True):
    """`inputs.NAME.binomial`."""

    probability: float | str
    background: float | str


class InputTable(Table, kw_only=True):
    """`inputs.NAME`."""

    value: Any = None
    counts: float | None = None
    repeats: list[float] | None = None
    rate: float | None = None
    half_life: str | None = None
    daughters: dict[str, float] | None = None

    u: float | str | None = None
    u_rel: float | str | None = None
    U: float | str | None = None
    U_rel: float | str | None = None
    k: float | None = None
    half_width: float | str | None = None
    half_width_rel: float | str | None = None
    distribution: str | None = None
    dof: float | None = None
    bounds: tuple[float, float] | None = None

    time: str | None = None
    preset: Literal["time", "counts"] | None = None
    low_counts: LowCounts | None = None
    binomial: Any = None
    time_constant: float | str | None = None
    influences: Influences | None = None
    theta: float | str | None = None
    variance: Literal["classical", "bayesian"] | None = None

    unit: str = ""
    per_sample: bool = False
    kind: QuantityKind | None = None
    after: str | None = None
    set_with: list[str] = []
    meant: bool = False
    range: tuple[float, float] | None = None
    description: str = ""
    source: str = ""


_Table = TypeVar("_Table", bound=Struct)
_TYPE_WORDS = {
    "float": english("a number"),
    "int": english("a whole number"),
    "str": english("text in quotes"),
    "bool": english("true or false"),
    "array": english("a list"),
    "object": english("a table"),
    "datetime": english("a date"),
    "date": english("a date"),
}


def read_table(raw: object, table: type[_Table], place: str) -> _Table:
    """Return `raw` as a `table`, or say which key is wrong and why."""
    try:
        return msgspec.convert(raw, table)
    except msgspec.ValidationError as error:
        problem = str(error)
    if not isinstance(raw, dict):
        raise bad_input("a table is expected here, not {raw!r:.60}.", place, raw=raw)
    fields = _field_types(table)
    for key in raw:
        if key not in fields:
            hint = suggestion(key, fields) or tr(" The keys here are: {fields}.", fields=", ".join(fields))
            raise bad_input('unknown key "{key}".{hint}', place, key=key, hint=hint)
    if missing := re.match(r"Object missing required field `(\w+)`$", problem):
        raise bad_input(
            'the key "{key}" is missing.{choices}',
            place,
            key=missing[1],
            choices=_choices(fields[missing[1]]),
        )
    problem, _, path = problem.partition(" - at `$.")
    key = re.split(r"[\[`.]", path)[0]
    choices = _choices(fields.get(key))
    if choices and (re.match("Invalid enum value", problem) or not _takes_list(fields[key])):
        problem = tr("{raw!r:.60} is not allowed.{choices}", raw=raw[key], choices=choices)
    elif types := re.match("Expected `(.*)`, got `(.*)`$", problem):
        problem = tr("expected {wanted}, got {given}.", wanted=_in_words(types[1]), given=_in_words(types[2]))
    elif length := re.match(r"Expected `array` of length (\d+)", problem):
        problem = tr("expected a list of length {length}.", length=length[1])
    else:
        problem = tr("{raw!r:.60} is not allowed.{choices}", raw=raw.get(key, raw), choices="")
    raise RadlimitsError(problem, ".".join(filter(None, (place, key))))


def check_name(name: str, place: str) -> None:
    """Refuse a name that equations could not use."""
    if not is_name(name):
        raise bad_input(
            '"{name:.60}" is no name. A name is letters, digits and _, and does not start with a digit.',
            place,
            name=name,
        )


def given_keys(table: Struct, *keys: str) -> list[str]:
    """Return those of `keys` that the table sets."""
    return [key for key in keys if getattr(table, key) is not None]


def data_keys(table: Struct, *keys: str) -> dict[str, Any]:
    """Return what a block gives under `keys`, with the entries of `terms` as `terms.X`, and so on."""
    data = {}
    for key in given_keys(table, *keys):
        raw = getattr(table, key)
        data.update({f"{key}.{name}": each for name, each in raw.items()} if key in GROUPS else {key: raw})
    return data


def lists_in(raw: object) -> list[list[Any]]:
    """Return the lists of a data key that have an entry for each row."""
    if isinstance(raw, dict):
        return [value for key, value in raw.items() if isinstance(value, list) and key not in OWN_LISTS]
    return [raw] if isinstance(raw, list) else []


def plain(value: object, place: str = "", depth: int = 0) -> Any:
    """Return a copy of a document in TOML's types, in which every number is finite."""
    if isinstance(value, str | bool | date | time):
        if value != value:
            raise bad_input("the date is missing.", place)
        return value
    if isinstance(value, int | float):
        if not abs(value) < 1e300 and not (math.inf == abs(value) and place.endswith(".range")):
            raise bad_input("a finite number below 1e300 is expected.", place)
        return float(value) if isinstance(value, float) else value
    if depth > MAX_NESTING:
        raise bad_input(
            "this is nested more than {limit} deep, or contains itself.", place[:100], limit=MAX_NESTING
        )
    if isinstance(value, Mapping):
        prefix = f"{place}." if place else ""
        return {str(key): plain(entry, f"{prefix}{key}", depth + 1) for key, entry in value.items()}
    if isinstance(value, np.ndarray) and _is_moderate(value):
        return value.tolist()
    if isinstance(value, np.ndarray | np.generic):
        # NumPy would turn dates and times in nanoseconds into whole numbers.
        listed = value.astype(f"{value.dtype.kind}8[us]") if value.dtype.kind in "Mm" else value
        return plain(listed.tolist(), place, depth + 1)
    if isinstance(value, list | tuple):
        # The channels of a spectrum are many, so they are checked without a call for each.
        if set(map(type, value)) <= {int, float} and all(abs(entry) < 1e300 for entry in value):
            return list(value)
        return [plain(entry, place, depth + 1) for entry in value]
    raise bad_input("a model cannot hold {value!r:.60}.", place, value=value)


def _is_moderate(array: Any) -> bool:
    """Tell whether an array is a row of numbers that need no check one by one."""
    is_plain = type(array) is np.ndarray and array.ndim == 1 and array.dtype in (np.float64, np.int64)
    return is_plain and bool((abs(array) < 1e300).all())


@cache
def _field_types(table: type[Struct]) -> dict[str, Any]:
    return {field.encode_name: field.type for field in msgspec.structs.fields(table)}


def _choices(annotation: Any) -> str:
    members = [annotation] if get_origin(annotation) is Literal else get_args(annotation)
    words = [json.dumps(word) for each in members if get_origin(each) is Literal for word in get_args(each)]
    return tr(" Choose from {choices}.", choices=", ".join(words)) if words else ""


def _takes_list(annotation: Any) -> bool:
    return any(get_origin(each) is list for each in (annotation, *get_args(annotation)))


def _in_words(types: str) -> str:
    return any_of(_TYPE_WORDS.get(name, name) for name in types.split(" | ") if name != "null")
