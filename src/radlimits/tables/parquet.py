"""Opening Parquet files, which another process reads first.

polars reserves the memory that a damaged file claims to need, and ends its whole process if it gets none.
"""

import json
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path

import polars as pl

from radlimits.tables.damage import damaged, refusing_damage

_READ_ALL = """
import json, sys, polars
data = sys.stdin.buffer.read()
for file in json.loads(data) if data.startswith(b"[") else [data]:
    polars.scan_parquet(file, glob=False, hive_partitioning=False).sink_batches(lambda batch: None)
"""  # not translated
# The files that were read without harm, each by its path, size and time of change.
_sound: set[tuple[str, int, int]] = set()


def scan_parquet(file: Path | bytes) -> pl.LazyFrame:
    """Open a file, or the content of one."""
    if not (_is_read_by_child(file) if isinstance(file, bytes) else are_sound([file])):
        raise damaged("Parquet")
    with refusing_damage("Parquet"):
        return pl.scan_parquet(file, glob=False, hive_partitioning=False)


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
