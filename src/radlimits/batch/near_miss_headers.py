"""Columns that set nothing, but could be meant for an input that the table leaves unset."""

import re
from collections.abc import Collection, Mapping, Sequence

from radlimits.base.language import any_of, option, tr, translated
from radlimits.batch.assignment import AS_IT_STANDS, Assigner, is_length_of_time, said_in
from radlimits.batch.columns import InputColumn
from radlimits.model.inputs import Input
from radlimits.tables.cell_kinds import CellKind, kind_of
from radlimits.tables.glossary import OF_UNCERTAINTY
from radlimits.tables.header_words import Said, bare, unknown_unit
from radlimits.tables.headers import Header, converts, parse_header
from radlimits.tables.reading import Table

_MOST_SUSPECTS = 3
_NUMBERED = re.compile(r"(.*?)[\W_]*([1-9]\d{0,2})")


class NearMisses:
    """`used` are the table's columns that set something. `given` are all keys that are set, and `kept` the rest."""

    def __init__(
        self,
        assigner: Assigner,
        table: Table,
        used: Mapping[str, InputColumn],
        given: Collection[str],
        kept: Collection[str],
    ) -> None:
        self._assigner, self._table, self._used = assigner, table, used
        self._definition = assigner.model.definition
        self._given, self._kept = given, set(kept)
        spreads = {header.name for header in map(parse_header, given) if header.form}
        unset = [name for name in self._definition.inputs if name not in spreads]
        self._without_spread = {bare(name): name for name in unset}
        self._uncertain = {name for name in unset if not self._definition.inputs[name].counted}

    def doubt(self, typed: str) -> str:
        """Return what is doubtful about a column, with the way out, or nothing."""
        if self._assigner.vocabulary.is_result(typed):
            return ""
        header = parse_header(self._table.repeated.get(typed, typed))
        if header.name in self._definition.equations:
            return self._about_computed(typed, header)
        # Headers such as u.eps and u(n_b) would set an uncertainty, but for their punctuation.
        loose = header.loosely()
        if loose.form and (name := self._without_spread.get(bare(loose.name))):
            return _choice(typed, [loose.key(name)], [loose.key(name)])
        said = said_in(self._table, typed)
        cells, unit = kind_of(self._table.first_rows, typed)
        said = said._replace(unit=said.unit or unit)
        if cells == "clock" and "time" in said.words and self._may_hold_durations(typed):
            cells = "numbers"
        if header.form or said.words & OF_UNCERTAINTY - {"relative"}:
            return self._about_uncertainty(typed, header, said, cells)
        if repeat := self._repeat_named(said.text):
            return _choice(typed, [tr("a repeat of {name}", name=repeat.partition("[")[0])], [repeat])
        if self._repeats_an_input(said):
            return ""
        names = self._assigner.descriptions.suspects(said, cells, self._kept)
        if not names:
            return ""
        entries = [self._definition.inputs[name] for name in names[:_MOST_SUSPECTS]]
        if misfit := _misfit(typed, said, cells, entries[0]):
            return misfit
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

    def _may_hold_durations(self, typed: str) -> bool:
        """Times of day mostly lack their seconds, or go with a column of dates."""
        table = self._table
        has_dates = any(kind_of(table.first_rows, each)[0] == "dates" for each in table.headers)
        return is_length_of_time(table, typed) or (bool(table.telling_cells(typed)) and not has_dates)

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

    def _about_computed(self, typed: str, header: Header) -> str:
        needed = self._definition.in_order([header.name])
        if not self._kept.intersection(needed):
            return ""
        return tr(
            'The column "{header}" cannot set {name}, which the model computes. '
            "Give its inputs columns, and add {ignore} if it sets nothing.",
            name=header.name,
            **ignoring(typed),
        )

    def _about_uncertainty(self, typed: str, header: Header, said: Said, cells: CellKind) -> str:
        inputs, headers = self._definition.inputs, self._table.headers
        others = {bare(said_in(self._table, each).text) for each in headers if each not in self._used}
        if cells in ("text", "dates", "empty") or (header.form and bare(header.name) in others):
            return ""
        of_value = said._replace(unit="" if said.unit == "%" else said.unit)
        names = self._assigner.descriptions.suspects(of_value, "numbers", self._uncertain)
        position = headers.index(typed)
        left = self._used.get(headers[position - 1]) if position else None
        # A bare "±" belongs to the column before it.
        is_bare = not any(word.isalpha() and len(word) > 1 for word in said.words - OF_UNCERTAINTY)
        if left and left.name in self._uncertain and is_bare and _takes(of_value.unit, inputs[left.name]):
            names = [left.name]
        if not names:
            is_of_counts = self._assigner.descriptions.meant_by(Said("", "", said.words - OF_UNCERTAINTY))
            if is_of_counts or not header.form:
                return ""
            return tr(
                'The column "{header}" names no input of the model. Correct it, or add {ignore} if it sets nothing.',
                **ignoring(typed),
            )
        names, forms = names[:_MOST_SUSPECTS], ["u"]
        if said.unit == "%" or "relative" in said.words:
            forms = ["u_rel", "u"] if converts(inputs[names[0]].unit, "") else ["u_rel"]
        meanings = [tr("the standard uncertainty of {name}", name=name) for name in names]
        return _choice(typed, meanings, [f"{form}({name})" for name in names for form in forms])


def named(entry: Input) -> str:
    """Return an input's name, with its description and its unit."""
    unit = tr("in {unit}", unit=entry.unit) if entry.unit and not entry.date else ""
    about = ", ".join(filter(None, (translated(entry.description)[:80], unit)))
    return f"{entry.name} ({about})" if about else entry.name


def _takes(unit: str, entry: Input) -> bool:
    return bool(entry.date) or converts(unit, entry.unit)


def ignoring(typed: str) -> dict[str, str]:
    """Return the `header` of a doubtful column, and the option to `ignore` it, for a sentence about it."""
    return {"header": typed, "ignore": option("columns", "", key=typed)}


def _choice(typed: str, meanings: Sequence[str], targets: Sequence[str]) -> str:
    """Return the sentence that offers what a column could set."""
    return tr(
        'The column "{header}" may be meant for {meanings}. Add {pairs}, or {ignore} if it sets nothing.',
        meanings=any_of(meanings),
        pairs=any_of(option("columns", target, key=typed) for target in targets),
        **ignoring(typed),
    )


def _misfit(typed: str, said: Said, cells: CellKind, entry: Input) -> str:
    """Return why a column cannot set the input that it seems to be meant for, or nothing."""
    about = ignoring(typed) | {"input": named(entry), "name": entry.name, "unit": said.unit}
    if cells == "dates" and not entry.date:
        return tr(
            'The column "{header}" holds dates, but {input} takes a number. '
            "Give that a column, let the model compute it from dates, or add {ignore} if it sets nothing.",
            **about,
        )
    if "net" in said.words and entry.holds_counts:
        return tr(
            'The column "{header}" seems to be net of the background, unlike {input}. '
            "Give that a column, or add {ignore} if it sets nothing.",
            **about,
        )
    if _takes(said.unit, entry):
        return ""
    if entry.counted:
        return tr(
            'The column "{header}" may be meant for {input}, but {unit} does not convert to its unit. Give {name} '
            "a column in that unit, make it a rate with its time in the model, or add {ignore} if it sets nothing.",
            **about,
        )
    if entry.unit:
        return tr(
            'The column "{header}" may be meant for {input}, but {unit} does not convert to its unit. '
            "Give {name} a column in that unit, or add {ignore} if it sets nothing.",
            **about,
        )
    return tr(
        'The column "{header}" may be meant for {input}, which has no unit in the model. '
        "Give it one there, or add {pair} if the model takes it in {unit}, or {ignore} if it sets nothing.",
        pair=option("columns", entry.name + AS_IT_STANDS, key=typed),
        **about,
    )
