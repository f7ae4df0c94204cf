"""Working through the chunks of a table on this machine."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeAlias

from radlimits.batch.job import Done, Job
from radlimits.evaluation.sampling.streams import thread_count
from radlimits.formats.tables.chunk import Chunk

Runner: TypeAlias = Callable[[Job, Iterable[Chunk]], Iterator[Done]]


def run_locally(job: Job, chunks: Iterable[Chunk]) -> Iterator[Done]:
    """Yield the results in order, with every core at work and only a few chunks in memory."""
    threads = thread_count()
    pool = ThreadPoolExecutor(threads)
    waiting: deque[Future[Done]] = deque()
    try:
        for chunk in chunks:
            waiting.append(pool.submit(job, chunk))
            if len(waiting) > threads:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)
