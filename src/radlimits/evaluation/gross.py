"""Which quantity is varied to reach an assumed true value, where the model does not say."""

import re

import numpy as np
from msgspec.structs import replace

from radlimits.base.errors import bad_input
from radlimits.base.notices import Notice
from radlimits.equations.derivatives import gradient
from radlimits.equations.graph import Node
from radlimits.evaluation.findings import first_names
from radlimits.evaluation.scope import Scope
from radlimits.evaluation.variation import Variation
from radlimits.model.outputs import Output

_BACKGROUND_NAME = re.compile(r".*0$|.*(bg|bkg|blank|null|ref)", re.IGNORECASE)
_BACKGROUND_WORDS = re.compile(
    r"background|blank|reference|without|nulleffekt|untergrund|blind", re.IGNORECASE
)


def choose_gross(scope: Scope, output: Output) -> tuple[str, ...] | Notice:
    """Return the gross quantities of `output`, or the warning that says why it has none.

    The choice rests on the model file's own values, so that every sample of a method gets the same.
    """
    if output.gross:
        return output.gross
    if output.gross is not None:
        return Notice("no-limits", {}, output.name, "declined")
    definition = scope.definition
    reached = definition.in_order([output.name], definition.block_of)
    candidates = [name for name in reached if name in scope.counts]
    used = [need for name in reached if name in definition.equations for need in definition.needs[name]]
    for name in dict.fromkeys([output.name, *used]):
        block = definition.block_of.get(name)
        if block and block.has_counts and name not in block.shape_results:
            candidates.append(name)
    listed = {"candidates": first_names(candidates, 8)}
    if not candidates:
        return Notice("no-limits", {}, output.name, "no-counts")
    if len(candidates) > 2:
        return Notice("no-limits", listed, output.name, "several")

    nodes = {scope.node(name): name for name in candidates}
    slopes = gradient(scope.node(output.name), nodes.__contains__)
    rising = [nodes[node] for node, slope in slopes.items() if scope.as_written[slope] > 0]
    is_clear = len(rising) == 1
    if is_clear and len(candidates) == 2 and definition.settings.safeguards:
        (other,) = set(candidates) - set(rising)
        is_clear = not _may_be_reference(scope, scope.node(output.name), rising[0], other)
    return tuple(rising) if is_clear else Notice("no-limits", listed, output.name, "unclear")


def _may_be_reference(scope: Scope, result: Node, rising: str, other: str) -> bool:
    """Tell whether the count that raises a result may be the one without the sample, as in a transmission."""
    inputs = scope.definition.inputs
    if rising not in inputs or other not in inputs:
        return False
    if inputs[rising].per_sample != inputs[other].per_sample:
        return inputs[other].per_sample
    is_background = [
        bool(_BACKGROUND_NAME.match(name) or _BACKGROUND_WORDS.search(inputs[name].description))
        for name in (rising, other)
    ]
    if is_background[0] != is_background[1]:
        return is_background[0]
    # A ratio of the two counts does not tell which of them is the sample's, unless it is linear in one.
    frame, variables = scope.as_written, [scope.graph.variable(name) for name in (rising, other)]
    doubled = frame.varied({each: 2 * frame[each] for each in variables})[result]
    steps = [frame.varied({variables[0]: times * frame[variables[0]]})[result] for times in (1, 2, 3)]
    is_linear = np.isclose(steps[0] + steps[2], 2 * steps[1], 1e-9, 0)
    return bool(np.isclose(doubled, steps[0], 1e-9, 0) and not is_linear)


def without_lost_covariance(scope: Scope, output: Output) -> Output:
    """Return the output with the count behind each computed gross quantity that shares inputs with the rest."""
    definition, gross = scope.definition, output.gross or ()
    computed = [name for name in gross if name in definition.equations]
    if not computed or not any(map(Variation(scope, output, gross).loses_covariance, computed)):
        return output
    counts = []
    for name in gross:
        elsewhere = set(definition.in_order([output.name], [name]))
        own = [n for n in definition.in_order([name]) if n in scope.counts and n not in elsewhere]
        slopes = scope.sensitivities(scope.node(name))
        rising = [n for n in own if scope.as_written[slopes[n]] > 0]
        if len(rising) != 1 or output.interpolate:
            raise bad_input(
                "{name} shares inputs with the rest of {output}, so varying it would give wrong limits. Name the "
                "count behind it as gross, and remove gross_u.",
                f"{output.place}.gross",
                name=name,
                output=output.name,
            )
        counts.append(rising[0])
    return replace(output, gross=tuple(counts), gross_u=())
