"""Times, a start and an energy scale that a user gives in place of those of a spectrum's file."""

import copy
import math
from datetime import datetime
from typing import Any, TypeVar

from msgspec import Struct
from msgspec.structs import asdict

from radlimits.base.display import Row
from radlimits.base.errors import bad_input, located
from radlimits.base.language import localised, option, tr
from radlimits.base.size_limits import MAX_TYPED_CHARACTERS
from radlimits.spectra.readers.text_values import seconds_of
from radlimits.spectra.scales import polynomial_text, typed_scale
from radlimits.spectra.spectrum import Spectrum

_Spectrum = TypeVar("_Spectrum", bound=Spectrum)


class Given(Struct, kw_only=True, frozen=True, forbid_unknown_fields=True, omit_defaults=True):
    """What stands in place of a file's own values. Times are in seconds."""

    live_time: float | None = None
    real_time: float | None = None
    start: datetime | None = None
    energy_calibration: tuple[float, ...] | None = None

    def stated(self) -> dict[str, Any]:
        """Return the values that are given, by their names."""
        return {key: value for key, value in asdict(self).items() if value is not None}


def typed_seconds(text: str) -> float:
    """Return a time that is typed as seconds, with a unit, or as hours, minutes and seconds.

    >>> typed_seconds("600"), typed_seconds("10 min"), typed_seconds("1:40:00")
    (600.0, 600.0, 6000.0)
    """
    seconds = (
        seconds_of(text.strip().lower(), "", grouping=",.") if len(text) <= MAX_TYPED_CHARACTERS else None
    )
    if seconds is None:
        raise bad_input('"{text:.50}" is no clear time. Write it like 6000, 100 min or 1:40:00.', text=text)
    return seconds


def given_of(spectrum: Spectrum) -> Given:
    """Return what a spectrum does not have from its file."""
    return Given(**{key: getattr(spectrum, key) for key in spectrum.given})


def given_rows(given: Given, label: str = "") -> list[Row]:
    """Return the row that says what was given, or none."""
    texts: list[str] = []
    if given.live_time:
        texts.append(tr("live time {seconds:.10g} s", seconds=given.live_time))
    if given.real_time:
        texts.append(tr("real time {seconds:.10g} s", seconds=given.real_time))
    if given.start:
        texts.append(tr("start {moment}", moment=given.start.isoformat(" ")))
    if given.energy_calibration:
        texts.append(localised(f"keV = {polynomial_text(given.energy_calibration)}"))
    return [Row(label or tr("Given by hand"), "; ".join(texts))] if texts else []


def with_given(spectrum: _Spectrum, given: Given, prefix: str = "") -> _Spectrum:
    """Return the spectrum with other values, still under its file's name. `prefix` begins the options' names."""
    stated, changed = given.stated(), copy.copy(spectrum)
    vars(changed).update(stated, given=frozenset({*spectrum.given, *stated}))
    if given.energy_calibration is not None:
        with located(option(f"{prefix}energy_calibration")):
            vars(changed)["stored_scale"] = typed_scale(given.energy_calibration)
    for key in sorted(stated.keys() & {"live_time", "real_time"}):
        if not 0 < stated[key] < math.inf:
            raise bad_input("a time must be above zero.", option(prefix + key))
        live, real = changed.live_time, changed.real_time
        if live and real and live > real:
            raise bad_input(
                "the live time of {live:g} s would be above the real time of {real:g} s. Give {first} and {second}.",
                spectrum.file or "",
                live=live,
                real=real,
                first=option(f"{prefix}live_time"),
                second=option(f"{prefix}real_time"),
            )
        # More likely a slip in the unit than a detector that was dead for most of the count.
        if live and real and live < real / 2 and not stated.keys() >= {"live_time", "real_time"}:
            raise bad_input(
                "a live time of {live:g} s in a real time of {real:g} s means {dead:.0%} dead time. Check the "
                "unit; if that is right, give both {first} and {second}.",
                spectrum.file or "",
                live=live,
                real=real,
                dead=1 - live / real,
                first=option(f"{prefix}live_time"),
                second=option(f"{prefix}real_time"),
            )
    return changed


def required_live_time(spectrum: Spectrum, place: str, prefix: str = "") -> float:
    """Return the live time for a count rate, or say by which option a sound one is given."""
    live, real = spectrum.live_time, spectrum.real_time
    if not live:
        wanted = option(f"{prefix}live_time")
        raise bad_input(
            "the spectrum has no live time, which a count rate needs. Give {option}.", place, option=wanted
        )
    if real and live > real * (1 + 1e-6):
        raise bad_input(
            "the live time of {live:g} s is above the real time of {real:g} s. Give {first} or {second}.",
            place,
            live=live,
            real=real,
            first=option(f"{prefix}live_time"),
            second=option(f"{prefix}real_time"),
        )
    return live
