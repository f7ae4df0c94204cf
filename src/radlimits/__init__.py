"""ISO 11929 results, uncertainties and characteristic limits for measurements of radioactivity.

>>> import radlimits
>>> model = radlimits.Model(
...     equations="a = (nb/1000 - n0/10000) / eps",
...     outputs={"a": {}},
...     inputs={"nb": {"counts": 530}, "n0": {"counts": 4000}, "eps": {"value": 0.25, "u_rel": 0.05}},
... )
>>> round(model.evaluate()["a"].detection_limit, 6)
0.288797
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from radlimits.base.errors import RadlimitsError
from radlimits.base.version import __version__

if TYPE_CHECKING:
    from radlimits.api.loading import load
    from radlimits.api.model import Model
    from radlimits.api.plan import plan
    from radlimits.api.result import Result

__all__ = ["Model", "RadlimitsError", "Result", "__version__", "load", "plan"]

# Imported at first use, so that `radlimits --help` does not wait for NumPy.
_HOMES = {"Model": "api.model", "Result": "api.result", "load": "api.loading", "plan": "api.plan"}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'radlimits' has no attribute {name!r}")
    return getattr(import_module(f"radlimits.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
