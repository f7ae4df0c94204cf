"""The kinds of block. Each is imported only when a model uses it."""

from collections.abc import Container
from importlib import import_module

from radlimits.model.block_kind import BlockKind

# The module of this folder that declares each top-level key, under that key in capitals.
_MODULES = {
    "decay_curves": "counts.table",
    "response_matrices": "counts.table",
    "gamma_lines": "gamma_lines.table",
    "calibration_curves": "calibration_curve.table",
    "spectra": "spectrum.kind",
    "chambers": "chamber",
}
BLOCK_KEYS = tuple(_MODULES)


def block_kind(key: str) -> BlockKind:
    """Return the kind whose tables stand under one of the `BLOCK_KEYS`."""
    kind: BlockKind = getattr(import_module(f"radlimits.blocks.{_MODULES[key]}"), key.upper())
    return kind


def block_kinds(keys: Container[str] = BLOCK_KEYS) -> list[BlockKind]:
    """Return the kinds that a document has, or else all."""
    return [block_kind(key) for key in BLOCK_KEYS if key in keys]
