"""A progress bar for long runs. Files, pipes and short runs get none."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

QUIET_SECONDS = 1.0
_SECONDS_BETWEEN_DRAWINGS = 0.1


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float], None] | None]:
    """Give what to call with the fraction done, or None if standard error is no terminal.

    The bar is erased when the block ends, by an error or Ctrl-C too.
    """
    if sys.stderr is None or not sys.stderr.isatty():
        yield None
        return
    with ExitStack() as cleanup:
        due = time.monotonic() + QUIET_SECONDS
        draw: Callable[[float], None] | None = None
        lock = threading.Lock()  # several threads may report

        def advance(fraction: float) -> None:
            nonlocal due, draw
            with lock:
                if time.monotonic() >= due:
                    draw = draw or _open_bar(label, cleanup)
                    draw(fraction)
                    due = time.monotonic() + _SECONDS_BETWEEN_DRAWINGS

        yield advance


def _open_bar(label: str, cleanup: ExitStack) -> Callable[[float], None]:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

    bar = Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        console=Console(stderr=True),
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    )
    task = bar.add_task(label, total=1.0)
    cleanup.callback(bar.stop)  # before the start, so that Ctrl-C cannot leave the cursor hidden
    bar.start()
    return lambda fraction: bar.update(task, completed=fraction, refresh=True)
