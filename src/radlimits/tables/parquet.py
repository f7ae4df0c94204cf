"""Opening Parquet files, which another process reads first.

polars reserves the memory that a damaged file claims to need, and ends its whole process if it gets none.
"""

import json
import re
import subprocess
import sys
from collections.abc import Iterable
from itertools import takewhile
from pathlib import Path
from urllib.parse import unquote

import polars as pl

from radlimits.base.errors import bad_input
from radlimits.tables.damage import damaged, refusing_damage

_READ_ALL = """
import json, sys, polars
data = sys.stdin.buffer.read()
for file in json.loads(data) if data.startswith(b"[") else [data]:
    polars.scan_parquet(file, glob=False, hive_partitioning=False).sink_batches(lambda batch: None)
"""  # not translated
_PARTITION = re.compile("([^=]+)=(.*)")
# The files that were read without harm, each by its path, size and time of change.
_sound: set[tuple[str, int, int]] = set()


def scan_parquet(file: Path | bytes) -> pl.LazyFrame:
    """Open a file, or the content of one."""
    if not (_is_read_by_child(file) if isinstance(file, bytes) else are_sound([file])):
        raise damaged("Parquet")
    with refusing_damage("Parquet"):
        return pl.scan_parquet(file, glob=False, hive_partitioning=False)


def with_partitions(frame: pl.LazyFrame, file: Path, root: Path | None) -> pl.LazyFrame:
    """Add the columns that folders such as `tb=500` stand for: those below `root`, and those that lead to it."""
    below = file.parent.relative_to(root).parts if root else ()
    above = takewhile(_PARTITION.fullmatch, reversed((root or file.parent).resolve().parts))
    for folder in (*reversed(list(above)), *below):
        if not (found := _PARTITION.fullmatch(folder)):
            continue
        name, text = map(unquote, found.groups())
        value = pl.Series(name, [None if text == "__HIVE_DEFAULT_PARTITION__" else text], pl.String)
        with refusing_damage("Parquet"):
            schema = frame.collect_schema()
            if name not in schema:
                is_whole = re.fullmatch("0|-?[1-9][0-9]{0,17}", text)
                frame = frame.with_columns(pl.lit(value.cast(pl.Int64) if is_whole else value).first())
            elif schema[name].is_numeric():
                differs = pl.nth(schema.names().index(name)) != value.cast(schema[name], strict=False).item()
                if frame.select(differs.any()).collect().item():
                    raise bad_input(
                        'the column "{name}" contradicts the name of the folder "{folder}".',
                        name=name,
                        folder=folder,
                    )
    return frame


def are_sound(files: Iterable[Path]) -> bool:
    """Tell whether polars can read all these files. Ask for a whole folder at once, since a start is slow."""
    new = {(str(file.absolute()), file.stat().st_size, file.stat().st_mtime_ns) for file in files} - _sound
    if new and not _is_read_by_child(json.dumps([path for path, _, _ in new]).encode()):
        return False
    _sound.update(new)
    return True


def _is_read_by_child(data: bytes) -> bool:
    # -P keeps it from importing modules that lie in the current folder.
    return not subprocess.run(
        [sys.executable, "-P", "-c", _READ_ALL], input=data, capture_output=True
    ).returncode
