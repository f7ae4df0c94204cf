"""A request to stop, turned into an exception, so that unfinished files are removed on the way out."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

_NAMES = ("SIGTERM", "SIGHUP", "SIGBREAK")


class Stopped(BaseException):
    """Like KeyboardInterrupt, it passes every `except Exception`."""

    def __init__(self, number: int) -> None:
        super().__init__(signal.Signals(number).name)
        self.exit_code = 128 + number


@contextmanager
def stopping_cleanly() -> Iterator[None]:
    """Raise `Stopped` in the block when the system asks the process to end."""
    received: list[int] = []

    def stop(number: int, _frame: FrameType | None) -> None:
        # A second request must not cut the cleaning short.
        if not received:
            received.append(number)
            raise Stopped(number)

    is_main = threading.current_thread() is threading.main_thread()
    known = [getattr(signal, name) for name in _NAMES if is_main and hasattr(signal, name)]
    # One that is ignored, as under nohup, stays so.
    taken = [number for number in known if signal.getsignal(number) == signal.SIG_DFL]
    for number in taken:
        signal.signal(number, stop)
    try:
        yield
    finally:
        for number in taken:
            signal.signal(number, signal.SIG_DFL)
        if received:  # A library may have made an error of its own of the exception.
            raise Stopped(received[0]) from None
