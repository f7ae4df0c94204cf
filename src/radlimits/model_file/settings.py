"""The table `[settings]`."""

from collections.abc import Mapping
from typing import Any

from radlimits.base import normal
from radlimits.base.dates import zone_named
from radlimits.base.errors import bad_input, located
from radlimits.model.outputs import Settings
from radlimits.model.schema import read_table
from radlimits.model_file.schema import SettingsTable

_DEFAULT_PROBABILITY = 0.05
_TWINS = {"alpha": "k_alpha", "k_alpha": "alpha", "beta": "k_beta", "k_beta": "beta"}
# The settings whose defaults a report keeps, so that it repeats after they have changed.
_KEPT = ("rule", "edition", "safeguards", "low_counts", "isomer_branches")
DEFAULTS = {key: getattr(SettingsTable(), key) for key in _KEPT}


def read_settings(raw: Mapping[str, Any]) -> Settings:
    """Return the settings, with the defaults of the format."""
    table = read_table(raw, SettingsTable, "settings")
    alpha, k_alpha = _probability_and_quantile("alpha", table.alpha, table.k_alpha)
    beta, k_beta = _probability_and_quantile("beta", table.beta, table.k_beta)
    if not 1e-12 <= table.gamma <= 0.5:
        raise bad_input(
            "gamma is the probability outside the interval, such as 0.05; it must lie between 0 and 0.5.",
            "settings.gamma",
        )
    if table.time_zone is not None:
        with located("settings.time_zone"):
            zone_named(table.time_zone)
    return Settings(
        alpha=alpha,
        beta=beta,
        gamma=table.gamma,
        k_alpha=k_alpha,
        k_beta=k_beta,
        rule=table.rule,
        edition=table.edition,
        safeguards=table.safeguards,
        low_counts=table.low_counts,
        units=table.units,
        time_zone=table.time_zone,
    )


def changed_settings(raw: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Return the table with `changes`; a probability replaces its quantile, and the other way round."""
    return {**{key: value for key, value in raw.items() if _TWINS.get(key) not in changes}, **changes}


def _probability_and_quantile(key: str, probability: float | None, k: float | None) -> tuple[float, float]:
    if k is not None and probability is not None:
        raise bad_input("give {key} or k_{key}, not both.", "settings", key=key)
    if k is not None:
        if not 0 <= k <= 10:
            raise bad_input("the quantile must lie between 0 and 10, as 1.645 does.", f"settings.k_{key}")
        return float(normal.cdf(-k)), k
    probability = _DEFAULT_PROBABILITY if probability is None else probability
    if not 1e-23 <= probability <= 0.5:
        raise bad_input("the probability must lie between 0 and 0.5, as 0.05 does.", f"settings.{key}")
    return probability, abs(float(normal.quantile(probability)))
