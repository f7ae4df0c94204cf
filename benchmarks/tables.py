"""Tables of samples, from CSV to CSV as a fresh process: speed, growth and memory."""

import sys
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import polars as pl

from benchmarks.core import EXAMPLE, FIGURES, example_1a
from benchmarks.yardsticks import Row, best_time, check, fresh_python

MILLION = 1_000_000
PEER_ROWS = 5_000
# A child's peak memory counts that of the process it was forked from, so a small one starts the command.
_MEASURING = """
import resource, subprocess, sys
subprocess.run([sys.executable, *sys.argv[1:]], check=True, stderr=subprocess.DEVNULL)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(used.ru_utime + used.ru_stime, used.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024))
"""


def run() -> Iterator[Row]:
    """Time each job and check its result."""
    with TemporaryDirectory() as folder:
        samples, results = Path(folder, "samples.csv"), Path(folder, "results.csv")
        command = ("-m", "radlimits", "batch", str(EXAMPLE), str(samples), "-o", str(results))
        _write_samples(samples, millions=1)
        seconds, _ = best_time(lambda: fresh_python(*command))
        _check_results(results, MILLION)
        yield Row("`batch` of a million rows of example 1a, CSV to CSV", seconds, 35, "Y")

        if find_spec("GTC"):
            ratio = _peer_seconds_a_row(samples) * MILLION / seconds
            yield Row("a loop over GTC for value and uncertainty alone, against that", ratio, None, "times")

        if sys.platform != "win32":  # Windows has no module `resource`
            results.unlink()
            _write_samples(samples, millions=10)
            longer, megabytes = map(float, fresh_python("-c", _MEASURING, *command).split())
            _check_results(results, 10 * MILLION)
            yield Row("ten million rows, run once, against one million", longer / seconds, 11, "times")
            yield Row("the peak memory of ten million rows", megabytes, 1000, "MB")


def _write_samples(path: Path, *, millions: int) -> None:
    random = np.random.default_rng(1)
    with path.open("wb") as stream:
        for part in range(millions):
            columns = {
                "id": np.arange(MILLION) + part * MILLION,
                # Among so many true blanks, a few would be invalid by chance.
                "nb": random.poisson(random.uniform(2200, 3000, MILLION)),
                "n0": random.poisson(41782, MILLION),
            }
            pl.DataFrame(columns).write_csv(stream, include_header=part == 0)


def _check_results(path: Path, rows: int) -> None:
    names = [f"c.{figure}" for figure in FIGURES]
    some = pl.scan_csv(path).filter(pl.col("id") % 100 == 99).select("id", "nb", "n0", *names)
    table = some.collect(engine="streaming")
    check(table["id"], np.arange(99, rows, 100), 0)
    value, uncertainty, *limits = example_1a(table["nb"].to_numpy(), table["n0"].to_numpy())
    check(table[names[0]] + uncertainty, value + uncertainty)  # the value itself may be zero
    check([table[name] for name in names[1:]], [uncertainty, *limits])


def _peer_seconds_a_row(samples: Path) -> float:
    """Time the loop on a few rows that are already in memory, which favours the peer."""
    from GTC import ureal

    counts = pl.read_csv(samples, columns=["nb", "n0"]).head(PEER_ROWS)
    factor = 1 / (ureal(0.5, 0.005) * ureal(0.3, 0.015) * ureal(0.6, 0.2 / 3**0.5))

    def loop() -> list[tuple[float, float]]:
        results = (
            factor * (ureal(gross, gross**0.5) / 360 - ureal(background, background**0.5) / 7200)
            for gross, background in counts.iter_rows()
        )
        return [(result.x, result.u) for result in results]

    seconds, figures = best_time(loop)
    value, uncertainty, *_ = example_1a(counts["nb"].to_numpy(), counts["n0"].to_numpy())
    check(np.transpose(figures) + uncertainty, [value + uncertainty, 2 * uncertainty])
    return seconds / PEER_ROWS
