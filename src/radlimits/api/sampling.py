"""What `Model.monte_carlo` and `Model.error_rates` make of their options."""

import numbers
from typing import Any

from radlimits.base.errors import bad_input
from radlimits.evaluation.evaluator import Evaluation
from radlimits.evaluation.sampling.monte_carlo import Run
from radlimits.evaluation.sampling.streams import Progress, thread_count

# Any JSON reader keeps a seed below this exact.
_SEEDS = 2**53


def whole_trials(trials: Any) -> int:
    """Return a number of trials, which may be written as 1e6."""
    if isinstance(trials, bool) or not isinstance(trials, numbers.Real) or not float(trials).is_integer():
        raise bad_input("the trials must be a whole number, not {trials!r:.40}.", trials=trials)
    return int(float(trials))


def chosen_seed(seed: Any) -> int:
    """Return `seed`, or a new one if it is None."""
    if seed is None:
        import secrets

        return secrets.randbelow(10**9)
    if isinstance(seed, bool) or not isinstance(seed, numbers.Integral) or not 0 <= int(seed) < _SEEDS:
        raise bad_input(
            "the seed must be a whole number from 0 to {most}, not {seed!r:.40}.", most=_SEEDS - 1, seed=seed
        )
    return int(seed)


def run_of(evaluation: Evaluation, seed: Any, threads: int | None, progress: Progress | None) -> Run:
    """Return how to run the trials of one sample."""
    if evaluation.samples.size is not None:
        raise bad_input("trials are run for one sample at a time; give numbers, not arrays.")
    return Run(chosen_seed(seed), thread_count(threads), progress or (lambda _: None))
