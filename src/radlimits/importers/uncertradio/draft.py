"""The model document while it is being put together."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

from radlimits.base.notices import Notice
from radlimits.importers.uncertradio.project import Table
from radlimits.importers.uncertradio.system import System

_UNCERTAIN_KEYS = frozenset({"u", "u_rel", "U", "U_rel", "half_width", "half_width_rel", "counts", "repeats"})

Mend: TypeAlias = Callable[[Table], None]


class Doubt(NamedTuple):
    """Something that the limits of one output, or of any, leave out. `mend` puts it into the document."""

    cause: str
    name: str
    mend: Mend
    output: str | None = None


class Draft:
    """The equations and inputs of a translation so far, and its warnings."""

    def __init__(self, system: System) -> None:
        self.system = system
        self.right_sides = {name: equation.right.text for name, equation in system.equations.items()}
        self.inputs: dict[str, Table] = {}
        self.descriptions: dict[str, str] = {}
        self.added_terms: dict[str, str] = {}
        """For a computed symbol, the input of value 0 that carries its own uncertainty."""
        self.preset_times: set[str] = set()
        self.notices: list[Notice] = []
        self.outputs: dict[str, Table] = {
            name: {} for name in list(system.equations)[: len(system.project.outputs)]
        }
        """For each output, the keys for its limits, once they are settled."""
        self.blocks: dict[str, Table] = {}
        self.fitted: set[str] = set()
        """The symbols that stand for a block's results."""
        self.correlations: list[Table] = []
        self.doubts: list[Doubt] = []
        self.undecided: list[Notice] = []

    def warn(self, key: str, output: str | None = None, **values: object) -> None:
        """Add the warning `code` or `code/variant`."""
        code, _, variant = key.partition("/")
        self.notices.append(Notice(code, values, output, variant))

    def without_decision(self, output: str, cause: str, name: str) -> None:
        """Settle that the threshold of an output decides nothing."""
        self.undecided.append(Notice("no-decision", {"name": name}, output, cause))

    def outputs_using(self, name: str) -> list[str]:
        """Return the outputs that are computed from a symbol."""
        return [output for output in self.outputs if name in self.system.below(output)]

    def without_limits(self, output: str, reason: str, name: str) -> Table:
        """Settle that an output has no limits, say why, and return its keys."""
        if self.system.project.settings.has_limits:
            self.warn(f"project-without-limits/{reason}", output, name=name)
            self.outputs[output] = {"gross": []}
        return self.outputs[output]

    def vary(self, output: str, result: str, *, is_related: bool) -> None:
        """Settle that the limits of an output vary a block's result, if the output is computed from it."""
        if not is_related:
            self.without_limits(output, "unrelated", result)
        elif self.system.project.settings.has_limits:
            self.outputs[output] = {"gross": result}

    def is_uncertain(self, name: str) -> bool:
        """Tell whether a symbol, or any that it is computed from, has an uncertainty."""
        return any(map(self.has_own_uncertainty, (name, *self.system.below(name))))

    def has_own_uncertainty(self, name: str) -> bool:
        """Tell whether a symbol is itself a source of uncertainty."""
        if name in self.added_terms or name in self.preset_times or name in self.fitted:
            return True
        table = self.inputs.get(name, {})
        return "preset" not in table and not _UNCERTAIN_KEYS.isdisjoint(table)

    def add_input(self, wanted_name: str, table: Table) -> str:
        """Add an input that the project does not have, and return its name."""
        name = self._free_name(wanted_name)
        self.inputs[name] = table
        return name

    def add_equation(self, wanted_name: str, right_side: str, description: str) -> str:
        """Add an equation that the project does not have, and return its name."""
        name = self._free_name(wanted_name)
        self.right_sides[name] = right_side
        self.descriptions[name] = description
        return name

    def _free_name(self, name: str) -> str:
        taken = {other.lower() for other in (*self.system.symbols, *self.inputs, *self.right_sides)}
        while name.lower() in taken:
            name += "_"
        return name
