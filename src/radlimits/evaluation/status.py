"""Which outputs the findings of a sample make invalid."""

from collections.abc import Sequence

from msgspec.structs import replace

from radlimits.base.language import english
from radlimits.evaluation.findings import Finding
from radlimits.model.definition import Definition

# Why a plan and error rates accept `far-below-zero` by themselves.
IDLE_GROSS = english("The gross count plays no part in this question.")
_NAMING = ("name", "gross", "earlier", "later")


def described(definition: Definition, finding: Finding) -> Finding:
    """Return a finding that says what the inputs are that it names, if it spoils a result."""
    if not finding.spoils:
        return finding
    words = []
    for key, word in finding.words:
        entry = definition.inputs.get(word)
        description = entry.description if entry else definition.descriptions.get(word, "")
        if description and key in _NAMING:
            word = english("{name} ({description:.80})", name=word, description=description)
        words.append((key, word))
    return replace(finding, words=tuple(words))


def spoiling(definition: Definition, findings: Sequence[Finding]) -> dict[str, list[Finding]]:
    """Return the findings that spoil each output, accepted ones too, with the most direct cause first."""
    found: dict[str, list[Finding]] = {name: [] for name in definition.outputs}
    for finding in findings:
        if not finding.spoils:
            continue
        spoiled = [name for name in found if not definition.beneath(name).isdisjoint(finding.spoils)]
        # An input with a range that no equation uses, such as a temperature, is a condition of the whole method.
        is_condition = not spoiled and finding.code == "out-of-range"
        for name in found if is_condition else spoiled:
            if name not in finding.spares:
                found[name].append(finding)
    for each in found.values():
        # An impossible input explains a result below zero, and not the other way round.
        each.sort(key=lambda finding: finding.output is not None)
    return found
