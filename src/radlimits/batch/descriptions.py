"""Which inputs a header means, or may mean, by its words and its unit."""

import re
from collections.abc import Collection, Iterator
from typing import NamedTuple

from radlimits.model.inputs import Input
from radlimits.model_file.compiled import CompiledModel
from radlimits.tables.cell_kinds import CellKind
from radlimits.tables.glossary import OF_UNCERTAINTY, QUALIFIERS, QUANTITIES, ROLES
from radlimits.tables.header_words import Said, bare, is_of_activity, meanings_in, quantity_of, words_in
from radlimits.tables.headers import conversion, converts, unit_in

_KNOWN = QUANTITIES | ROLES | QUALIFIERS
# A header may leave these words of a description out, and still mean that input.
_UNDERSTOOD = frozenset(
    {"counting", "gross", "net", "chemical", "dry", "fresh", "water", "vial", "wipe", "detector"}
)
_EVENTS = frozenset({"sampling", "separation", "irradiation"})
# What the usual symbols suggest, where nothing else tells what an input is.
_SYMBOLS = {"V": "volume", "m": "mass", "t": "time", "eps": "efficiency", "eta": "yield", "R": "rate"}
_SYMBOL = re.compile(r"(eps|eta|[VmtR])(?:_\w+|[a-z]?\d*)")
_OF_BACKGROUND = re.compile(r"[nNtrR]_?0\w*")
_NUCLIDE = re.compile(r"[A-Z][a-z]?\d{2,3}m?")
_SPAN = re.compile(r"(?i)\bfrom\b.+\bto\b|\bsince\b|\bbetween\b|\bzwischen\b|\bseit\b|-->")
# What a word may stand for in a model that has no such quantity. Water is weighed, for example.
_IN_PLACE_OF = {"yield": {"efficiency"}, "mass": {"volume"}, "amount": {"volume", "mass"}}
_MOST_COMPUTED = 100
_DAY = 86_400


class Profile(NamedTuple):
    """What a model says of an input, in the glossary's meanings.

    `main` are those of its description's first clause, and `words` all that a header for it may have.
    `hints` suggest it, but prove nothing.
    """

    entry: Input
    quantities: frozenset[str]
    main: frozenset[str]
    words: frozenset[str]
    hints: frozenset[str]

    @property
    def roles(self) -> frozenset[str]:
        """Whose quantity it is, if not the sample's."""
        return self.words & ROLES


def gross_inputs(model: CompiledModel) -> set[str]:
    """Return the inputs that hold the sample's signal."""
    variations = [each.variation for each in model.evaluator().measurands.values() if each.variation]
    moved = {name for each in variations for name in each.expected.moved}
    return {name for name in moved if ".priors." not in name and ".parameters." not in name}


class Descriptions:
    """The inputs of a model as people would call them. Of a block's rows, the first stands for all."""

    def __init__(self, model: CompiledModel, calibrations: Collection[str]) -> None:
        inputs, gross = model.definition.inputs, gross_inputs(model)
        curves = tuple(f"{name}." for name in calibrations)
        self._profiles = {
            name: _profile(entry, name in gross)
            for name, entry in inputs.items()
            if ("[" not in name or name.endswith("[1]")) and not name.startswith(curves)
        }
        counts_of: dict[str, list[Profile]] = {}
        for profile in self._profiles.values():
            if profile.entry.time in self._profiles:
                counts_of.setdefault(profile.entry.time or "", []).append(profile)
        for name, counts in counts_of.items():
            self._profiles[name] = _as_counting_time(self._profiles[name], counts)
        definition = model.definition
        computed = [*definition.equations, *(output.label for output in definition.outputs.values())]
        self._quantities = {name for each in self._profiles.values() for name in each.quantities}
        if "eta" in computed or any("yield" in meanings_in(text) for text in computed[-_MOST_COMPUTED:]):
            self._quantities.add("yield")

    def meant_by(self, said: Said) -> str | None:
        """Return the input that a header names beyond doubt, with a unit if that matters."""
        fitting = [each for each in self._profiles.values() if "[" not in each.entry.name]
        literal = [each for each in fitting if _is_description(said, each.entry)]
        if literal:
            return literal[0].entry.name if len(literal) == 1 else None
        words = said.words - {"sample"}
        fitting = [each for each in fitting if each.roles <= words and _takes_unit(said.unit, each.entry)]
        found = [each for each in fitting if words and words == each.main]
        found = found or [each for each in fitting if _is_short_for(words, each)]
        if len(found) != 1:
            return None
        entry = found[0].entry
        # A bare "Area" is not that of the probe's window, even if the model has no other.
        is_plain = entry.per_sample or "gross" in found[0].words or found[0].main - words <= _UNDERSTOOD
        lacks_unit = not said.unit and not entry.date and not converts(entry.unit, "")
        return entry.name if is_plain and not lacks_unit else None

    def suspects(self, said: Said, cells: CellKind, unset: Collection[str]) -> list[str]:
        """Return those of the `unset` inputs that a column could be meant for, the likeliest first."""
        words = said.words - OF_UNCERTAINTY
        for word, others in _IN_PLACE_OF.items():
            if word in said.words and word not in self._quantities:
                words |= others
        said = said._replace(words=words)
        found = [
            each
            for name, each in self._profiles.items()
            if name in unset and any(_reasons(said, cells, each))
        ]
        found.sort(key=lambda each: (len(each.roles - words), -len(each.hints & words)))
        return [each.entry.name for each in found]

    def words_of(self, name: str) -> frozenset[str]:
        """Return the meanings that belong to an input."""
        return self._profiles[name].hints if name in self._profiles else frozenset()


def _profile(entry: Input, is_gross: bool) -> Profile:
    own_name = entry.name.rpartition(".")[2].partition("[")[0]
    described = meanings_in(entry.description) - {"sample"}
    main = meanings_in(re.split(r"[,:;(]", entry.description)[0]) - {"sample"}
    words = described | meanings_in(own_name) | (ROLES & {"ratio"} if "relative" in described else set())
    quantities = _quantities(entry, words)
    words |= quantities
    hints = set(words)
    if is_gross:
        words |= {"gross"}
    elif _OF_BACKGROUND.fullmatch(own_name) and not words & ROLES:
        words |= {"background"}
    if own_name == "time" and "." in entry.name:
        words |= {"counting"}
    if "time" in quantities and _SPAN.search(entry.description):
        # The time from sampling to the count is neither a sampling time nor a counting time.
        words = (words - QUALIFIERS) | {"waiting"}
    if not quantities and (symbol := _SYMBOL.fullmatch(own_name)):
        hints.add(_SYMBOLS[symbol[1]])
    return Profile(entry, quantities, main, frozenset(words), frozenset(hints | words))


def _quantities(entry: Input, words: frozenset[str]) -> frozenset[str]:
    if entry.date:
        return frozenset({"date"})
    if entry.datum or "halflife" in words:
        return frozenset({"halflife" if quantity_of(entry.unit) == "time" else "probability"})
    if measured := quantity_of(entry.unit):
        return frozenset({measured, *QUANTITIES.intersection(words_in(entry.description)[:1])} - {"counts"})
    if entry.counted:
        return frozenset({"counts"})
    found = words & QUANTITIES
    return found - {"counts"} or found


def _as_counting_time(time: Profile, counts: list[Profile]) -> Profile:
    """The time of a count belongs to what was counted."""
    shared = frozenset.intersection(*(each.roles for each in counts))
    gross = {"gross"} if any("gross" in each.words for each in counts) else set()
    more = {"counting", "time"} | gross | shared
    return time._replace(quantities=frozenset({"time"}), words=time.words | more, hints=time.hints | more)


def _is_description(said: Said, entry: Input) -> bool:
    return bool(bare(said.text)) and bare(entry.description) in (bare(said.text), bare(said.text + said.unit))


def _takes_unit(unit: str, entry: Input) -> bool:
    return not unit or (not entry.date and converts(unit, entry.unit))


def _is_short_for(words: frozenset[str], profile: Profile) -> bool:
    """Tell whether known words, with or without the input's symbol, name its quantity and nothing else."""
    quantities = words & QUANTITIES
    symbol = meanings_in(profile.entry.name)
    if not quantities or words == {"date"} or not words <= (profile.words & _KNOWN) | symbol:
        return False
    # "Efficiency" is not "efficiency times yield".
    return quantities <= profile.quantities if profile.entry.unit else quantities == profile.quantities


def _reasons(said: Said, cells: CellKind, profile: Profile) -> Iterator[bool]:
    """Yield for each way in which a column could be meant for an input whether it applies."""
    entry, words = profile.entry, said.words
    yield bare(entry.name) in (bare(said.text), bare(said.text + said.unit)) or _is_description(said, entry)
    if cells == "text" or "id" in words:
        return
    is_of_another = bool(profile.roles) and not profile.roles & words
    if entry.date or cells == "dates":
        if entry.date and (cells == "dates" or "date" in words):
            yield not is_of_another and "ordinary" not in words
        yield cells == "dates" and "waiting" in profile.words and bool(words & profile.hints & _EVENTS)
        yield bool(entry.date) and _mentions(said, entry)
        return
    if cells == "clock" and not words & (ROLES | {"counting", "waiting"}):
        return
    yield _mentions(said, entry)
    yield _has_its_unit(said, profile)
    # The activity of a standard is no sample's result, and a ratio of efficiencies no efficiency.
    if is_of_another and (
        words & {"gross", "net", "sample", "result"} or profile.roles - {"background", "side"}
    ):
        return
    quantities = profile.quantities or profile.hints & QUANTITIES
    measured = quantity_of(said.unit)
    if said.unit and entry.unit and not converts(said.unit, entry.unit):
        yield measured == "mass" and "volume" in words & quantities
        return
    first = words_in(entry.description)[:1]
    if is_of_activity(said.unit) and not is_of_activity(entry.unit) and first != ("activity",):
        return
    yield bool(words & quantities)
    # "Blank" and "Background (cpm)" say whose signal they hold.
    is_signal = bool(quantities & {"counts", "rate", "reading"})
    whose = words & profile.words & {"gross", "background", "tracer"}
    yield is_signal and bool(whose) and not (words | {measured}) & QUANTITIES - {"counts", "rate"}
    yield words - {"sample"} <= profile.hints and bool(words.intersection(first) - {"sample"})
    yield bool(profile.main) and profile.main <= words
    # Counts under a header in any language.
    is_unknown = not said.unit and not words & (_KNOWN | _UNDERSTOOD | {"ordinary", "result", "sample"})
    is_whole = cells == "whole numbers"  # not translated
    yield is_unknown and is_whole and entry.counted and "gross" in profile.words


def _mentions(said: Said, entry: Input) -> bool:
    """A letter, a unit's symbol or a nuclide may stand in any header, so those names do not count."""
    name = entry.name
    if name not in re.findall(r"\w+(?:\.\w+)*", said.text):
        return False
    return len(name) > 1 and not unit_in(name) and not _NUCLIDE.fullmatch(name)


def _has_its_unit(said: Said, profile: Profile) -> bool:
    unit, entry = said.unit, profile.entry
    if not unit or "halflife" in profile.quantities:
        return False
    if not entry.unit:
        return quantity_of(unit) in profile.hints & QUANTITIES
    if not converts(unit, entry.unit) or is_of_activity(unit) != is_of_activity(entry.unit):
        return False
    if profile.roles and said.words & {"activity", "dose", "result"} and not said.words & ROLES:
        return False
    # No background is counted for a time that is stated in days.
    is_long = quantity_of(unit) == "time" and conversion(unit, "s") >= _DAY
    return not (is_long and "counting" in profile.words and profile.roles)
