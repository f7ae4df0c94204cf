"""Random numbers in fixed blocks of trials, and the threads that work through them."""

import hashlib
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeAlias, TypeVar

import numpy as np

from radlimits.base import normal
from radlimits.base.arrays import Floats
from radlimits.base.errors import bad_input
from radlimits.equations.frame import Frame
from radlimits.equations.graph import VARIABLE, Node, ancestors
from radlimits.evaluation.samples import CHANNEL_COST, chunk_length
from radlimits.evaluation.sampling.draws import CHANNELS, NORMAL, UNIFORM

Progress: TypeAlias = Callable[[float], None]
_Task = TypeVar("_Task")
_Outcome = TypeVar("_Outcome")


def generator(seed: int, name: str, block: int) -> np.random.Generator:
    """Return the stream of one input in one block, so that neither threads nor other inputs change it."""
    digest = hashlib.sha256(f"{seed} {block} {name}".encode()).digest()
    return np.random.Generator(np.random.SFC64(np.frombuffer(digest, dtype="<u4", count=4)))


class Streams:
    """The frames in which `nodes` have their trials, on top of the constants of one sample."""

    def __init__(self, constants: Frame, nodes: Sequence[Node], seed: int, channels: int = 0) -> None:
        self._constants, self._seed = constants, seed
        below = ancestors(nodes)
        self._variables = list(filter(_is_random, below))
        channels += sum(sum(_leading_shape(each)) for each in self._variables)
        self.width = len(below) + CHANNEL_COST * channels
        self.length = 1 << chunk_length(self.width).bit_length() - 1

    def blocks(self, trials: int) -> list[slice]:
        """Return the trials of each block."""
        return [slice(start, min(start + self.length, trials)) for start in range(0, trials, self.length)]

    def frame(self, block: slice) -> Frame:
        """Return the frame of a block."""
        numbers = {}
        for variable in self._variables:
            random = generator(self._seed, str(variable.label), block.start // self.length)
            draw = random.random if str(variable.label).startswith(UNIFORM) else random.standard_normal
            numbers[variable] = draw((*_leading_shape(variable), block.stop - block.start))
        return self._constants.varied(numbers)


def hypercube(result: Node, trials: int) -> dict[Node, Floats]:
    """Return a fixed Latin hypercube for the random numbers of `result`."""
    uniform = (np.arange(trials) + 0.5) / trials
    numbers = {}
    for variable in filter(_is_random, ancestors([result])):
        label = str(variable.label)
        values = uniform if label.startswith(UNIFORM) else normal.quantile(uniform)
        tiled = np.broadcast_to(values, (*_leading_shape(variable), trials))
        numbers[variable] = generator(0, label, 0).permuted(tiled, axis=-1)
    return numbers


def _is_random(node: Node) -> bool:
    return node.operation is VARIABLE and str(node.label).startswith((NORMAL, UNIFORM, CHANNELS))


def _leading_shape(variable: Node) -> tuple[int, ...]:
    label = str(variable.label)
    return (int(label.split()[1]),) if label.startswith(CHANNELS) else ()


def part_of(progress: Progress, position: int, parts: int) -> Progress:
    """Return what reports the progress of one of some equal parts of a job."""
    return lambda done: progress((position + done) / parts)


def thread_count(asked: int | None = None) -> int:
    """Return `asked`, or what RADLIMITS_THREADS says, or the number of cores that this process may use."""
    typed = os.environ.get("RADLIMITS_THREADS", "").strip() if asked is None else str(asked)
    if not typed:
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if not typed.isdecimal() or not 1 <= int(typed) <= 1024:
        raise bad_input(
            "the number of threads must be a whole number from 1 to 1024, not {typed:.20}.", typed=typed
        )
    return int(typed)


def in_threads(work: Callable[[_Task], _Outcome], tasks: Iterable[_Task], threads: int) -> Iterator[_Outcome]:
    """Yield the outcomes in order. What has not begun is dropped when the caller stops, as on Ctrl-C."""

    def quietly(task: _Task) -> _Outcome:
        with np.errstate(all="ignore"):
            return work(task)

    tasks = list(tasks)
    if threads == 1 or len(tasks) == 1:
        yield from map(quietly, tasks)
        return
    pool = ThreadPoolExecutor(threads)
    try:
        yield from pool.map(quietly, tasks)
    finally:
        pool.shutdown(cancel_futures=True)
