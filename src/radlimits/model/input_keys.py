"""The keys of one input: which go together, and what each says without the rest of the model."""

from typing import cast, get_args

from radlimits.base.errors import bad_input, located, suggestion
from radlimits.base.language import any_of, tr
from radlimits.base.units import DIMENSIONLESS, TIME, Dimension, parse_unit
from radlimits.model.inputs import (
    HALF_WIDTH_RATIOS,
    Distribution,
)
from radlimits.model.outputs import Settings
from radlimits.model.schema import InputTable, given_keys
from radlimits.model.series import Series, SeriesVariance

VALUE_KEYS = ("value", "counts", "repeats", "rate")
SPREAD_KEYS = ("u", "u_rel", "U", "U_rel", "half_width", "half_width_rel")
GOES_WITH = {
    "time": ("counts", "repeats", "value", "rate"),
    "preset": ("counts",),
    "low_counts": ("counts",),
    "binomial": ("counts",),
    "time_constant": ("rate",),
    "influences": ("repeats",),
    "variance": ("repeats",),
    "theta": ("repeats",),
    "k": ("U", "U_rel"),
    "daughters": ("half_life",),
}
_SPELLINGS = {"lognormal": "log-normal", "uniform": "rectangular", "gaussian": "normal", "student": "t"}


def read_unit(text: str, settings: Settings, place: str) -> tuple[float, Dimension]:
    """Return the scale and dimension of a unit, which are those of a pure number if units are labels."""
    if not text or settings.units == "labels":
        return 1.0, DIMENSIONLESS
    with located(f"{place}.unit"):
        unit = parse_unit(text)
    return float(unit.scale), unit.dimension


def read_range(bounds: tuple[float, float] | None, place: str) -> tuple[float, float] | None:
    """Return `bounds`, if the lower comes first."""
    if bounds and not bounds[0] <= bounds[1]:
        raise bad_input("the lower end must come first.", place)
    return bounds


def check_keys(table: InputTable) -> None:
    """Refuse keys that contradict each other, or lack the key that they go with."""
    values, spreads = given_keys(table, *VALUE_KEYS), given_keys(table, *SPREAD_KEYS)
    for keys in (values, spreads):
        if len(keys) > 1:
            raise bad_input("give {key} or {other}, not both.", key=keys[0], other=keys[1])
    if table.half_life is not None and values not in ([], ["value"]):
        raise bad_input("give half_life or {key}, not both.", key=values[0])
    if not values and not table.per_sample and table.half_life is None:
        raise bad_input("the input has no value: give value, counts, repeats or rate.")
    for key, owners in GOES_WITH.items():
        if getattr(table, key) is not None and not given_keys(table, *owners):
            raise bad_input("{key} goes only with {owners}.", key=key, owners=any_of(owners))
    if given_keys(table, "U", "U_rel") and not (table.k and table.k > 0):
        raise bad_input("an expanded uncertainty needs a coverage factor above zero, as in k = 2.")
    if table.rate is not None and len(given_keys(table, "time", "time_constant")) != 1:
        raise bad_input("a rate needs either its counting time, or a ratemeter's time_constant.")
    if (
        spreads
        and values != ["value"]
        and values
        and (table.preset == "counts" or not isinstance(table.u, str))
    ):
        raise bad_input(
            "the uncertainty follows from {key}. Remove {spread}, or write value.",
            key=values[0],
            spread=spreads[0],
        )
    if table.distribution is not None and not spreads and table.repeats is None:
        raise bad_input("a distribution needs an uncertainty: give value, with u or half_width.")


def read_distribution(table: InputTable, place: str) -> Distribution:
    """Return the stated distribution, or the one that the keys imply."""
    has_width = bool(given_keys(table, "half_width", "half_width_rel"))
    typed = (table.distribution or ("rectangular" if has_width else "normal")).lower()
    name, known = _SPELLINGS.get(typed, typed), get_args(Distribution)
    if name not in known:
        hint = suggestion(name, known) or tr(" Choose from {choices}.", choices=", ".join(known))
        raise bad_input(
            'unknown distribution "{distribution}".{hint}', place, distribution=table.distribution, hint=hint
        )
    if has_width and name not in HALF_WIDTH_RATIOS:
        raise bad_input("a {name} distribution has no half-width; give u.", place, name=name)
    if name == "t" and table.repeats is None and not (table.dof and table.dof > 0):
        raise bad_input("a t distribution needs its degrees of freedom, as in dof = 9.", place)
    for key, owner in (("dof", "t"), ("bounds", "beta")):
        if getattr(table, key) is not None and name != owner:
            raise bad_input('{key} goes only with distribution = "{owner}".', place, key=key, owner=owner)
    if table.repeats is not None and name not in ("normal", "t"):
        raise bad_input("the mean of repeats is normal or t.", place)
    return cast(Distribution, name)


def read_date_unit(table: InputTable) -> float:
    """Return the seconds in the unit of a date's uncertainty."""
    if given_keys(table, "u_rel", "U_rel", "half_width_rel", "range"):
        raise bad_input("a date has no relative uncertainty and no range.")
    if not table.unit and all(
        isinstance(getattr(table, key), str) for key in given_keys(table, *SPREAD_KEYS)
    ):
        return 1.0
    unit = parse_unit(table.unit)
    if unit.dimension != TIME:
        raise bad_input('the unit of a date is that of its uncertainty, a time such as unit = "h".')
    return float(unit.scale)


def read_series(table: InputTable, settings: Settings) -> Series:
    """Return the repeats, with the rule for their variance."""
    observations = tuple(table.repeats or ())
    bayesian = table.variance == "bayesian"
    if table.time and not table.influences:
        raise bad_input('repeated counts must state influences: "none", "unknown" or "known".')
    if (table.influences == "known") != (table.theta is not None):
        raise bad_input('influences = "known" and theta go together.')
    from_scatter = table.influences in (None, "unknown")
    if bayesian and not from_scatter:
        raise bad_input('variance = "bayesian" widens a scatter, which these influences do not use.')
    needed = 4 if bayesian else 2 if from_scatter else 1
    if len(observations) < needed:
        raise bad_input(
            "this variance needs at least {needed} repeats, not {count}.",
            needed=needed,
            count=len(observations),
        )
    if table.influences and min(observations) < 0:
        raise bad_input("counts cannot be negative, but one is {count:g}.", count=min(observations))
    variance: SeriesVariance = table.variance or "classical"
    if table.variance is None and from_scatter and settings.edition > 2010:
        variance = "bayesian" if len(observations) > 3 else "student"
    return Series(observations, table.influences, variance, settings.edition > 2010 and settings.safeguards)
