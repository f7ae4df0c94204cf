"""The sentences of warnings about a chamber's files."""

CHAMBER_FILE_WORDING = {
    "chamber-ignored-column": (
        "These columns of the measurements were not used: {columns}. Correct the header if one should count."
    ),
    "chamber-other-data": (
        "The chamber was fitted with the nuclide data of {name}, which are missing here or have changed. "
        "Give the same file with --nuclide-data, or fit again."
    ),
}
