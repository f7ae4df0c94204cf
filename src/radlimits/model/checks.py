"""Conditions on a sample that draw a warning or an error."""

from collections.abc import Mapping

from msgspec import Struct

from radlimits.equations.graph import Node

NO_RESULT = "no-result"


class Check(Struct, frozen=True):
    """Rows in which `condition` holds get the notice `code/variant`; with the code NO_RESULT they are refused.

    Nodes among `values` are replaced by what they are in the row.
    """

    condition: Node
    code: str
    variant: str = ""
    values: Mapping[str, object] = {}
    output: str | None = None


def refusal(condition: Node, variant: str, place: str, **values: object) -> Check:
    """Return the check that refuses the rows in which `condition` holds."""
    return Check(condition, NO_RESULT, variant, {"place": place, **values})
