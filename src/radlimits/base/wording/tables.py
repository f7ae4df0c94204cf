"""The warnings about tables of samples."""

ENGLISH = {
    "stale-input": "The table does not set {names}, so every row has the model's value. Is that right for each sample?",
    "absolute-uncertainty": (
        "The column {key} is taken as an absolute uncertainty, though the project states that of {name} as relative. "
        "Call it u_rel({name}) if it is relative."
    ),
    "summary-row": "These rows hold totals or means, and were not evaluated: {rows}. Rename any that is a sample.",
    "summary-row/lines": (
        "These lines of the file hold totals or means, and were not evaluated: {rows}. Rename any that is a sample."
    ),
    "unused-rows": '{table} has lines for {count:,} keys that are not among the samples, such as "{first}".',
}
