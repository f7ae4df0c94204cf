"""Columns that set nothing, but could be meant for an input that the table leaves unset."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence

from radlimits.batch.assignment import AS_IT_STANDS, Assigner, said_in
from radlimits.batch.columns import Column
from radlimits.model.inputs import Input
from radlimits.tables.cell_kinds import CellKind, kind_of
from radlimits.tables.glossary import OF_UNCERTAINTY
from radlimits.tables.header_words import Said, bare, unknown_unit
from radlimits.tables.headers import Header, converts, parse_header
from radlimits.tables.reading import Table

_SPELLED_FORM = re.compile(r"(?i)(u_?rel|u|hw)[\W_]+(.+?)\W*")
_MOST_SUSPECTS = 3
_NUMBERED = re.compile(r"(.*?)[\W_]*([1-9]\d{0,2})")
_AS_RATE = ", make it a rate with its time in the model"


class Doubts:
    """`used` are the table's columns that set something. `given` are all keys that are set, and `kept` the rest."""

    def __init__(
        self,
        assigner: Assigner,
        table: Table,
        used: Mapping[str, Column],
        given: Collection[str],
        kept: Collection[str],
    ) -> None:
        self._assigner, self._table, self._used = assigner, table, used
        self._definition = assigner.method.definition
        self._given, self._kept = given, set(kept)
        spreads = {header.name for header in map(parse_header, given) if header.form}
        self._without_spread = self._definition.inputs.keys() - spreads

    def about(self, columns: Sequence[str]) -> Iterator[str]:
        """Yield a sentence with the way out for each doubtful one of these columns."""
        for typed in columns:
            if not self._assigner.vocabulary.is_result(typed) and (doubt := self._doubt(typed)):
                yield f'The column "{typed}" {doubt}--column "{typed}=" if it sets nothing.'

    def _doubt(self, typed: str) -> str:
        """Return the middle of the sentence, or nothing."""
        header = parse_header(self._table.repeated.get(typed, typed))
        if header.name in self._definition.equations:
            return self._about_computed(header)
        said = said_in(self._table, typed)
        cells, unit = kind_of(self._table.first_rows, typed)
        said = said._replace(unit=said.unit or unit)
        if header.form or said.words & OF_UNCERTAINTY - {"relative"} or self._spelled_spread(header):
            return self._about_uncertainty(typed, header, said, cells)
        if repeat := self._repeat_named(said.text):
            return _choice(typed, [f"a repeat of {repeat.partition('[')[0]}"], [repeat])
        if self._repeats_an_input(said):
            return ""
        names = self._assigner.descriptions.suspects(said, cells, self._kept)
        if not names:
            return ""
        entries = [self._definition.inputs[name] for name in names[:_MOST_SUSPECTS]]
        if cells == "dates" and not entries[0].date:
            return (
                f"holds dates, but {named(entries[0])} takes a number. "
                "Give that a column, let the model compute it from dates, or add "
            )
        if "net" in said.words and entries[0].holds_counts:
            return (
                f"seems to be net of the background, unlike {named(entries[0])}. Give that a column, or add "
            )
        if not _takes(said.unit, entries[0]) and not entries[0].unit and not entries[0].counted:
            return (
                f"may be meant for {named(entries[0])}, which has no unit in the model. Give it one there, or add "
                f'--column "{typed}={entries[0].name}{AS_IT_STANDS}" if the model takes it in {said.unit}, or '
            )
        if not _takes(said.unit, entries[0]):
            return (
                f"may be meant for {named(entries[0])}, but {said.unit} does not convert to its unit. "
                f"Give {entries[0].name} a column in that unit{_AS_RATE * entries[0].counted}, or add "
            )
        entries = [entry for entry in entries if _takes(said.unit, entry)]
        # Where the brackets hold no known unit, the user must confirm the model's.
        is_open = bool(unknown_unit(typed))
        targets = [
            f"{each.name} [{each.unit}]" if is_open and each.unit and not each.date else each.name
            for each in entries
        ]
        if entries[0].series and (numbered := _NUMBERED.fullmatch(said.text)):
            targets[0] += f"[{numbered[2]}]"
        return _choice(typed, [named(entry) for entry in entries], targets)

    def _repeat_named(self, text: str) -> str:
        """Return the key of the repeat that a header such as `nb5` means, if no column sets it."""
        numbered = _NUMBERED.fullmatch(text)
        entry = self._definition.inputs.get(numbered[1]) if numbered else None
        key = f"{numbered[1]}[{numbered[2]}]" if numbered and entry and entry.series else ""
        return "" if key in self._given else key

    def _repeats_an_input(self, said: Said) -> bool:
        """Tell whether a header names an input that is set otherwise, and cannot mean a second one like it."""
        inputs = self._definition.inputs
        name = self._assigner.descriptions.meant_by(said)
        if name not in self._given:
            return False
        times = {entry.name: entry.time for entry in inputs.values() if entry.time}
        lacks_time = any(count in self._given and time in self._kept for count, time in times.items())
        return not (lacks_time and name in times.values())

    def _about_computed(self, header: Header) -> str:
        needed = self._definition.in_order([header.name])
        if not self._kept.intersection(needed):
            return ""
        return f"cannot set {header.name}, which the model computes. Give its inputs columns, and add "

    def _spelled_spread(self, header: Header) -> Header | None:
        """Return what a header such as `u_eps` or `u(n_b)` would set, but for its punctuation."""
        spelled = _SPELLED_FORM.fullmatch(header.key(header.name))
        for name in self._without_spread if spelled else ():
            if spelled and bare(name) == bare(spelled[2]):
                return Header(spelled[1].lower().replace("urel", "u_rel"), name, header.unit)
        return None

    def _about_uncertainty(self, typed: str, header: Header, said: Said, cells: CellKind) -> str:
        inputs = self._definition.inputs
        if spelled := self._spelled_spread(header):
            return _choice(typed, [spelled.key(spelled.name)], [spelled.key(spelled.name)])
        others = {
            bare(said_in(self._table, each).text) for each in self._table.headers if each not in self._used
        }
        if cells in ("text", "dates", "empty") or (header.form and bare(header.name) in others):
            return ""
        uncertain = {name for name in self._without_spread if not inputs[name].counted}
        of_value = said._replace(unit="" if said.unit == "%" else said.unit)
        names = self._assigner.descriptions.suspects(of_value, "numbers", uncertain)
        position = self._table.headers.index(typed)
        left = self._used.get(self._table.headers[position - 1]) if position else None
        # A bare "±" belongs to the column before it.
        is_bare = not any(word.isalpha() and len(word) > 1 for word in said.words - OF_UNCERTAINTY)
        if left and left.name in uncertain and is_bare and _takes(of_value.unit, inputs[left.name]):
            names = [left.name]
        if not names:
            is_of_counts = self._assigner.descriptions.meant_by(Said("", "", said.words - OF_UNCERTAINTY))
            return (
                "names no input of the model. Correct it, or add " if header.form and not is_of_counts else ""
            )
        is_pure = converts(inputs[names[0]].unit, "")
        forms = ["u"] if said.unit != "%" and "relative" not in said.words else ["u_rel", "u"][: 1 + is_pure]
        keys = [f"{form}({name})" for name in names[:_MOST_SUSPECTS] for form in forms]
        return _choice(
            typed, [f"the standard uncertainty of {name}" for name in names[:_MOST_SUSPECTS]], keys
        )


def named(entry: Input) -> str:
    """Return an input's name, with its description and its unit."""
    unit = f"in {entry.unit}" if entry.unit and not entry.date else ""
    about = ", ".join(filter(None, (entry.description[:80], unit)))
    return f"{entry.name} ({about})" if about else entry.name


def _takes(unit: str, entry: Input) -> bool:
    return bool(entry.date) or converts(unit, entry.unit)


def _choice(typed: str, meanings: Sequence[str], targets: Sequence[str]) -> str:
    flags = " or ".join(f'--column "{typed}={target}"' for target in targets)
    return f"may be meant for {' or '.join(meanings)}. Add {flags}, or "
