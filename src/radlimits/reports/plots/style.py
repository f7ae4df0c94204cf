"""What keeps a picture the same everywhere, and a user's text in it readable."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import matplotlib as mpl
from matplotlib.ft2font import FT2Font
from matplotlib.ticker import ScalarFormatter

from radlimits.base.language import current_language, localised, speaking

DATA_COLOUR, FIT_COLOUR, QUIET_COLOUR, BLUE = "#222222", "#d55e00", "#777777", "#0072b2"
PAGE_WIDTH = 6.8  # inches
PAGE_FONT = 8
# Matplotlib's settings belong to the process, and the workbench draws on several threads.
_DRAWING = threading.RLock()


class Ticks(ScalarFormatter):
    """Tick labels without an offset, and with the decimal mark of the language that they were made in."""

    def __init__(self) -> None:
        super().__init__(useOffset=False)
        self._language = current_language()

    def __call__(self, x: float, pos: int | None = None) -> str:
        with speaking(self._language):
            return localised(super().__call__(x, pos))


@contextmanager
def own_style() -> Iterator[None]:
    """Set aside the user's Matplotlib settings, which could draw white on white, or hand names to LaTeX."""
    with _DRAWING, mpl.rc_context():
        mpl.rcdefaults()
        mpl.rcParams["svg.hashsalt"] = "radlimits"  # so that one result gives one file
        yield


def drawable(text: str) -> str:
    r"""Return `text` with an escape for each character that the font would draw as a box, or not at all.

    >>> print(drawable("µ水"))
    µ\u6c34
    """
    return "".join(
        each if each.isprintable() and ord(each) in _characters() else ascii(each)[1:-1]
        for each in " ".join(text.split())
    )


@cache
def _characters() -> frozenset[int]:
    font = FT2Font(str(Path(mpl.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf")))
    return frozenset(font.get_charmap())
