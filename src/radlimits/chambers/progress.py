"""How far a chamber's fit has come."""

from collections.abc import Callable

# The search for the orders takes about as many fits.
_FITS_OF_A_SEARCH = 30


class Progress:
    """Tells `listener` the share of the fits that is done. The listener may raise to cancel."""

    def __init__(self, listener: Callable[[float], None] | None = None, refits: int = 0) -> None:
        self._listener, self._expected, self._begun = listener, _FITS_OF_A_SEARCH + refits, 0

    def begin_fit(self) -> None:
        """Count one more fit."""
        self._begun += 1

    def report(self) -> None:
        """Call the listener. The share never falls, and stays below 1."""
        if self._listener is not None:
            self._listener(self._begun / max(self._expected, self._begun + 1))
