"""Charts. Only this folder imports matplotlib, which is slow, so `plots.result` and the like load on first use."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from radlimits.reports.plots import chamber, figures, result, spectrum

__all__ = ["chamber", "figures", "result", "spectrum"]


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(name)
    return import_module(f"{__name__}.{name}")
