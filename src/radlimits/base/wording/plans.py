"""The warnings about plans."""

_UNREACHABLE = "The {figure} of {output} cannot be brought to {target:g} by {vary}: "

ENGLISH = {
    "target-unreachable/best": _UNREACHABLE + "the best is {best:.4g}, where {input} contributes most.",
    "target-unreachable/approached": _UNREACHABLE
    + "it falls to {best:.4g} at the far end of the search, where {input} contributes most.",
    "target-unreachable/none": "{output} has no {figure} at any value of {vary}; {input} contributes most.",
    "target-always-met": (
        "No value of {vary} makes the {figure} of {output} as high as {target:g}. The plan gives {best:.4g}."
    ),
    "counts-not-scaled/no-time": (
        'The plan keeps {name} as counted, since no counting time is known for it. Name one with time = "...".'
    ),
    "counts-not-scaled/zero": (
        "{name} is 0, which gives no rate to scale, so the plan expects no counts however long the time. "
        "Set it to the count that you expect."
    ),
}
