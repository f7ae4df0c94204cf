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
    from radlimits.api.analysis import analyse
    from radlimits.api.calibrate import calibrate, read_calibration
    from radlimits.api.chamber import Chamber, ChamberFit, fit_chamber, read_chamber
    from radlimits.api.loading import load
    from radlimits.api.model import Model
    from radlimits.api.plan import plan
    from radlimits.api.result import Result
    from radlimits.api.spectrum import Spectrum, read_spectra, read_spectrum, sum_spectra

__all__ = ["Chamber", "ChamberFit", "Model", "RadlimitsError", "Result", "Spectrum", "__version__", "analyse"]
__all__ += ["calibrate", "fit_chamber", "load", "plan", "read_calibration", "read_chamber", "read_spectra"]
__all__ += ["read_spectrum", "sum_spectra"]

# Imported at first use, so that `radlimits --help` does not wait for NumPy.
_HOMES = {
    "Chamber": "chamber",
    "ChamberFit": "chamber",
    "Model": "model",
    "Result": "result",
    "Spectrum": "spectrum",
    "analyse": "analysis",
    "calibrate": "calibrate",
    "fit_chamber": "chamber",
    "load": "loading",
    "plan": "plan",
    "read_calibration": "calibrate",
    "read_chamber": "chamber",
    "read_spectra": "spectrum",
    "read_spectrum": "spectrum",
    "sum_spectra": "spectrum",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(name)
    return getattr(import_module(f"radlimits.api.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
