"""The repeats that a sample gives to a series, as `nb[1]`, `nb[2]` and so on."""

import copy
import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from radlimits.base.arrays import Values
from radlimits.base.errors import bad_input
from radlimits.model.definition import Definition
from radlimits.model.inputs import Input

_REPEAT = re.compile(r"(.+)\[(\d{1,6})\]")


def series_of(definition: Definition, key: str) -> tuple[str, int] | None:
    """Return the series and the number of the repeat that a key names."""
    match = _REPEAT.fullmatch(key)
    entry = definition.inputs.get(match[1]) if match else None
    return (entry.name, int(match[2])) if match and entry and entry.series else None


def other_lengths(definition: Definition, keys: Sequence[str]) -> dict[str, int]:
    """Return the number of repeats in `keys`, for each series that has another in the model."""
    numbers: dict[str, list[int]] = {}
    for found in (series_of(definition, str(key).strip()) for key in keys if "[" in str(key)):
        if found:
            numbers.setdefault(found[0], []).append(found[1])
    lengths = {}
    for name, given in numbers.items():
        if sorted(given) != list(range(1, len(given) + 1)):
            raise bad_input(
                "give the repeats as {name}[1], {name}[2] and so on, with none left out.", name, name=name
            )
        series = definition.inputs[name].series
        if series and len(given) != len(series.observations):
            lengths[name] = len(given)
    return lengths


def with_lengths(document: Mapping[str, Any], lengths: Mapping[str, int]) -> dict[str, Any]:
    """Return the document with room for so many repeats in some series."""
    changed = copy.deepcopy(dict(document))
    for name, length in lengths.items():
        table = changed["inputs"][name]
        table["repeats"] = (table["repeats"] * length)[:length]
    return changed


def mean_and_scatter(entry: Input, repeats: Sequence[Values]) -> tuple[Values, Values]:
    """Return the mean and the sample variance of the repeats, for one sample or many."""
    assert entry.series is not None
    if len({np.size(each) for each in repeats if np.ndim(each)}) > 1:
        raise bad_input("the arrays of its repeats differ in length.", entry.name)
    table = np.array(np.broadcast_arrays(*repeats))
    mean = table.mean(axis=0)
    if entry.series.influences:
        # The check of the mean then refuses a negative count.
        mean = np.where(table.min(axis=0) < 0, table.min(axis=0), mean)[()]
    return mean, table.var(axis=0, ddof=1) if len(table) > 1 else 0.0


def scatter_at(entry: Input, mean: Values) -> Values:
    """Return the sample variance of counts of which only the mean is given: the model's, at that level."""
    assert entry.series is not None
    series = entry.series
    if series.mean <= 0:
        return mean
    beyond_poisson = max(series.excess_scatter, 0.0) * mean * mean
    return min(series.scatter / series.mean, 1.0) * mean + beyond_poisson
