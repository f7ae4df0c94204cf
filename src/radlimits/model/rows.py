"""The rows of a block: each data key becomes one quantity for all rows, or one for each."""

from collections.abc import Mapping, Sequence
from typing import Any

from radlimits.base.errors import bad_input
from radlimits.base.language import joined, tr
from radlimits.base.size_limits import MAX_BLOCK_CELLS, MAX_BLOCK_ROWS, MAX_FORMULA_PARTS
from radlimits.equations.parser import is_name
from radlimits.model.builder import ModelBuilder
from radlimits.model.formula import Formula
from radlimits.model.schema import OWN_LISTS, lists_in


class Rows:
    """Reads the data keys of a block, or of one of its windows.

    `data` maps each key, such as `counts` or `terms.Y90`, to what the file gives. Formulas may use `start`,
    `time` and the keys under `inputs` by their bare names. Inputs among the `inherited` keys belong to `owner`,
    so that all windows share them. `parameters` are further bare names, with the quantities that they mean.
    """

    def __init__(
        self,
        builder: ModelBuilder,
        prefix: str,
        place: str,
        data: Mapping[str, Any],
        skip: Sequence[int],
        inherited: Sequence[str] = (),
        parameters: Mapping[str, str] | None = None,
    ) -> None:
        self._builder, self._prefix, self._place = builder, prefix, place
        self._data, self._inherited, self._parameters = data, inherited, parameters or {}
        self.count = self._common_length()
        for number in skip:
            if not 1 <= number <= self.count:
                raise bad_input(
                    "there is no row {number}; rows count from 1 to {count}.",
                    f"{place}.skip",
                    number=number,
                    count=self.count,
                )
        self.skipped = sorted(set(skip))
        self.numbers = sorted(set(range(1, self.count + 1)) - set(skip))

        self._keys = {
            key.removeprefix("inputs."): key
            for key in data
            if key in ("start", "time") or key.startswith("inputs.")
        }
        for name, key in self._keys.items():
            if not is_name(name) or (key != name and name in data):
                raise bad_input('"{name}" cannot be the name of an input here.', f"{place}.{key}", name=name)
            if name in self._parameters:
                raise bad_input("{name} is a parameter too; rename one.", f"{place}.{key}", name=name)
        self._parsed: dict[tuple[str, str], Formula] = {}
        self._varying = self._varying_keys()
        self._check_size()
        self._locals = {
            number: {name: self._name(key, number) for name, key in self._keys.items()}
            for number in self.numbers
        }
        self._shared = {
            name: self._name(key, 1) for name, key in self._keys.items() if key not in self._varying
        }
        for key in self._keys.values():
            self.column(key)

    def column(self, key: str, value_key: str = "value") -> list[str]:
        """Return the name of the key's quantity in each row that is kept. A bare number is its `value_key`."""
        names = [self._name(key, number) for number in self.numbers]
        for name, number in zip(names, self.numbers, strict=True):
            if not self._builder.defines(name):
                self._define(name, key, number, value_key)
        raw = self._data[key]
        if isinstance(raw, dict) and "r" in raw:
            self._correlate(key, raw["r"])
        return names

    def optional(self, key: str) -> Sequence[str | None]:
        """Return `column`, or None for each row if the block lacks the key."""
        return self.column(key) if key in self._data else [None] * len(self.numbers)

    def own_inputs(self, key: str, value_key: str = "value") -> list[str]:
        """Return `column` of a key that must give each row an input of its own."""
        names = self.column(key, value_key)
        if (
            len(set(names)) < len(names)
            or key in self._inherited
            or not all(n in self._builder.inputs for n in names)
        ):
            raise bad_input("a list of numbers is expected, one for each row.", f"{self._place}.{key}")
        return names

    def formula(self, key: str, number: int) -> Formula | None:
        """Return the key's formula in a row, if it has one."""
        return self._builder.equations.get(self._name(key, number))

    def _common_length(self) -> int:
        lengths = {len(each): key for key, raw in self._data.items() for each in lists_in(raw)}
        if len(lengths) > 1:
            listed = joined(
                tr("{name} has {length}", name=key, length=length) for length, key in lengths.items()
            )
            raise bad_input("the lists differ in length: {listed}.", self._place, listed=listed)
        count = next(iter(lengths), 1)
        if not 0 < count <= MAX_BLOCK_ROWS:
            raise bad_input(
                "a block needs from 1 to {limit:,} rows, not {count:,}.",
                self._place,
                limit=MAX_BLOCK_ROWS,
                count=count,
            )
        return count

    def _check_size(self) -> None:
        builder = self._builder
        builder.cell_count += self.count * len(self._data)
        for (key, _), formula in self._parsed.items():
            builder.formula_part_count += len(formula.steps) * (self.count if key in self._varying else 1)
        if builder.cell_count > MAX_BLOCK_CELLS:
            raise bad_input(
                "all blocks together may have {limit:,} rows times keys.", self._place, limit=MAX_BLOCK_CELLS
            )
        if builder.formula_part_count > MAX_FORMULA_PARTS:
            raise bad_input(
                "the formulas of all rows together may have {limit:,} names, numbers and operators. Move what "
                "the rows have in common to the equations.",
                self._place,
                limit=MAX_FORMULA_PARTS,
            )

    def _parse(self, key: str, text: str) -> Formula:
        if (key, text) not in self._parsed:
            self._parsed[key, text] = Formula.parse(text, f"{self._place}.{key}")
        return self._parsed[key, text]

    def _varying_keys(self) -> set[str]:
        varying = {key for key, raw in self._data.items() if lists_in(raw)}
        uses = {
            key: {self._keys.get(name) for name in self._parse(key, raw).typed_names}
            for key, raw in self._data.items()
            if isinstance(raw, str)
        }
        while more := {key for key, used in uses.items() if key not in varying and used & varying}:
            varying |= more
        return varying

    def _entry(self, key: str, number: int) -> Any:
        raw = self._data[key]
        if isinstance(raw, dict):
            listed = {k for k, value in raw.items() if isinstance(value, list) and k not in OWN_LISTS}
            return {k: value[number - 1] if k in listed else value for k, value in raw.items() if k != "r"}
        return raw[number - 1] if isinstance(raw, list) else raw

    def _name(self, key: str, number: int) -> str:
        shared = key in self._inherited and not isinstance(self._entry(key, number), str)
        name = f"{self._prefix.partition('.')[0] if shared else self._prefix}.{key.removeprefix('inputs.')}"
        return f"{name}[{number}]" if key in self._varying else name

    def _define(self, name: str, key: str, number: int, value_key: str) -> None:
        varies = key in self._varying
        place = f"{self._place}.{key}[{number}]" if varies else f"{self._place}.{key}"
        local, entry = self._locals[number] if varies else self._shared, self._entry(key, number)
        if isinstance(entry, str):
            formula = self._parse(key, entry)
            local = {**local, **self._parameters}
            # In time = "time" the name is the model's.
            local = {each: local[each] for each in formula.typed_names if local.get(each, name) != name}
            self._builder.add_equation(name, formula.bound(local, place))
            return
        if value_key != "value" and not isinstance(entry, dict):
            entry = {value_key: entry}
        made = self._builder.add(name, entry, place, local)
        if made.counted and made.low_counts is None and (varies or value_key == "counts"):
            self._builder.amend(name, low_counts="as-counted")

    def _correlate(self, key: str, r: object) -> None:
        place = f"{self._place}.{key}.r"
        if isinstance(r, bool) or not isinstance(r, int | float) or key not in self._varying:
            raise bad_input("r is a number: the correlation between any two entries of a list.", place)
        names = [self._name(key, number) for number in self.numbers]
        self._builder.correlate(names, float(r), place, group=self._name(key, 1))
