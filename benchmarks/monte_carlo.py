"""Monte Carlo with threshold and limit: its speed beside a peer's, and its memory."""

import csv
import sys
from collections.abc import Iterator
from importlib.util import find_spec

import numpy as np

import radlimits
from benchmarks.core import EXAMPLE, FIGURES
from benchmarks.projects import FOLDER
from benchmarks.yardsticks import Row, best_time, check, fresh_python

TRIALS = 1_000_000
PROJECT = "en/vTI-Y90-16748_Blw_V2_EN.txp"
_PEAK_MEMORY = """
import resource, sys, radlimits
run = radlimits.load(sys.argv[1]).monte_carlo(trials=10_000_000, seed=1)["c"].monte_carlo
print(run.value, run.uncertainty, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""
_LAUNCHER = "import subprocess, sys; subprocess.run([sys.executable, *sys.argv[1:]], check=True)"


def run() -> Iterator[Row]:
    """Time each job and check its result."""
    ours = _example_1a()
    yield ours
    if find_spec("metrolopy"):
        peer = _metrolopy()
        yield peer
        yield Row("radlimits with limits, over metrolopy without", ours.amount / peer.amount, None, "times")
    else:
        print("Skipped metrolopy: install the extra 'benchmarks'.", file=sys.stderr)
    if FOLDER.is_dir():
        yield _decay_curve()
    else:
        print(f"Skipped {PROJECT}: there is no folder {FOLDER}.", file=sys.stderr)
    if sys.platform == "win32":
        print("Skipped the peak memory: Windows has no getrusage.", file=sys.stderr)
    else:
        yield _peak_memory()


def _moments_of_1a() -> list[float]:
    """Return the mean and standard deviation in closed form; the normal divisors by their series."""
    rate, variance = 2591 / 360 - 41782 / 7200, 2591 / 360**2 + 41782 / 7200**2
    relative = np.array([0.01, 0.05])
    mean = rate / 0.15 * np.prod(1 + relative**2 + 3 * relative**4) * np.log(0.8 / 0.4) / 0.4
    square = (rate**2 + variance) / 0.15**2 * np.prod(1 + 3 * relative**2 + 15 * relative**4) / (0.4 * 0.8)
    return [mean, np.sqrt(square - mean**2)]


def _example_1a() -> Row:
    model = radlimits.load(EXAMPLE)
    seconds, found = best_time(lambda: model.monte_carlo(trials=TRIALS, seed=1)["c"].monte_carlo)
    check([found.value, found.uncertainty], _moments_of_1a(), 3e-3)
    check([found.decision_threshold, found.detection_limit], [2.532, 5.338], 1e-2)  # a separate simulation
    return Row("a million trials of example 1a, with threshold and limit", seconds, 3, "Y")


def _metrolopy() -> Row:
    from metrolopy import UniformDist, gummy

    def job() -> list[float]:
        rate = gummy(2591, 2591**0.5) / 360 - gummy(41782, 41782**0.5) / 7200
        result = rate / (
            gummy(0.5, 0.005) * gummy(0.3, 0.015) * gummy(UniformDist(center=0.6, half_width=0.2))
        )
        result.p = 0.95
        result.sim(TRIALS)
        figures = [result.xsim, result.usim]
        for method in ("symmetric", "shortest"):
            result.cimethod = method
            figures.extend(result.cisim)
        return figures

    seconds, figures = best_time(job)
    check(figures[:2], _moments_of_1a(), 5e-3)
    return Row("the same in metrolopy: both intervals, normal counts, no limits", seconds, None, "Y")


def _decay_curve() -> Row:
    with (FOLDER / "expected-monte-carlo.csv").open(encoding="utf-8", newline="") as stream:
        expected = next(row for row in csv.DictReader(stream) if row["file"] == PROJECT)
    model = radlimits.load(FOLDER / "projects" / PROJECT)
    seconds, result = best_time(lambda: model.monte_carlo(trials=TRIALS, seed=1))
    found = result[expected["output"]].monte_carlo
    for key in FIGURES:
        spread = np.hypot(float(expected[f"mc_u_{key}"]), found.standard_errors[key])
        check(getattr(found, key), float(expected[key]), 4 * spread / float(expected[key]))
    return Row("a million trials of a Y-90 decay curve, with threshold and limit", seconds, 40, "Y")


def _peak_memory() -> Row:
    # Linux hands a process's peak on to its child, so a small process stands between this one and the job.
    *figures, peak = map(float, fresh_python("-c", _LAUNCHER, "-c", _PEAK_MEMORY, str(EXAMPLE)).split())
    check(figures, _moments_of_1a(), 1e-3)
    peak_bytes = peak if sys.platform == "darwin" else peak * 1024
    return Row("peak memory of ten million trials of example 1a", peak_bytes / 1e6, 1000, "MB")
