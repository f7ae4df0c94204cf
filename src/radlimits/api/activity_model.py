"""The model of the activities in a spectrum, as a user would have written it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, NamedTuple

from radlimits.model.schema import FORMAT

BLOCK, BLANK = "gamma", "blank"


class Measured(NamedTuple):
    """A value with its standard uncertainty."""

    value: float
    uncertainty: float = 0.0


@dataclass(frozen=True)
class Wanted:
    """A nuclide, with the `lines` to use (all, if none) and its factors by energy; None stands for all lines."""

    nuclide: str
    lines: Sequence[float] = ()
    factors: Mapping[float | None, Measured] = field(default_factory=dict)

    @property
    def name(self) -> str:
        """Its name in equations."""
        return self.nuclide.replace("-", "")


@dataclass(frozen=True)
class Sample:
    """What the activities refer to. Without a `reference_time`, that is the start of the count."""

    amount: Measured | None = None
    unit: str = ""
    reference_time: datetime | None = None
    time_zone: str | None = None


def activity_document(
    block: Mapping[str, Any], background: str | None, wanted: Mapping[str, Wanted], sample: Sample
) -> dict[str, Any]:
    """Return the model. `block` holds the spectrum's `file` and `calibration`; `wanted` is keyed by label."""
    inputs: dict[str, Any] = {"sampled": sample.reference_time} if sample.reference_time else {}
    if sample.amount:
        inputs["amount"] = {**_input(sample.amount), "unit": sample.unit}
    equations, terms = [], {}
    for each in wanted.values():
        inputs[f"T_{each.name}"] = {"half_life": each.nuclide}
        terms[each.name] = _term(each, inputs)
        decay = f"decay(T_{each.name}, {'elapsed' if sample.reference_time else 0}, {BLOCK}.real_time)"
        equations.append(f"{each.name} = {BLOCK}.{each.name} / {decay}{' / amount' if sample.amount else ''}")
    if sample.reference_time:
        equations.append(f"elapsed = {BLOCK}.start - sampled")
    spectra = {BLOCK: {**block, **({"background": BLANK} if background else {}), "terms": terms}}
    if background:
        spectra[BLANK] = {"file": background, "calibration": block["calibration"]}
    unit = "Bq"
    if sample.amount:
        unit += f"/{sample.unit}" if sample.unit.isalnum() else f"/({sample.unit})"
    moment = sample.reference_time.isoformat(" ") if sample.reference_time else "the start of the count"
    return {
        "format": FORMAT,
        "title": f"Activities at {moment}",
        "equations": "\n".join(equations) + "\n",
        "outputs": {each.name: {"label": label, "unit": unit} for label, each in wanted.items()},
        "inputs": inputs,
        "spectra": spectra,
        **({"settings": {"time_zone": sample.time_zone}} if sample.time_zone else {}),
    }


def _input(measured: Measured) -> dict[str, float]:
    return {"value": measured.value, **({"u": measured.uncertainty} if measured.uncertainty else {})}


def _term(wanted: Wanted, inputs: dict[str, Any]) -> dict[str, Any]:
    """Return a nuclide's term, and add its factors to `inputs`."""
    names = {}
    for energy, factor in wanted.factors.items():
        names[energy] = f"f_{wanted.name}" + ("" if energy is None else f"_{energy:g}".replace(".", "_"))
        inputs[names[energy]] = _input(factor)
    term: dict[str, Any] = {"nuclide": wanted.nuclide}
    if wanted.lines:
        term["energy"] = list(wanted.lines)
    if set(names) == {None}:
        term["factor"] = names[None]
    elif names:
        term["factor"] = [
            " * ".join(names[key] for key in (None, at) if key in names) or 1 for at in wanted.lines
        ]
    return term
