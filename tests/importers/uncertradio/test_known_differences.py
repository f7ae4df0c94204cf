"""Where we depart from UncertRadio 2.7.1, numpy alone gives our number; with its shortcut, UncertRadio's."""

import numpy as np
import pytest
from scipy.linalg import expm
from scipy.optimize import brentq

import radlimits
from radlimits.importers.uncertradio.txp import read_project

K = 1.644854


def example(shared, name):
    """Return the result of an example, its stated inputs, their uncertainties, and its sections."""
    path = shared / "uncertradio" / "projects" / "en" / f"{name}_EN.txp"
    project = read_project(path.read_text("utf-8"))
    values = {each.name: each.value for each in project.symbols}
    uncertainties = {
        each.name: each.uncertainty * (each.value if each.is_relative else 1)
        for each in project.symbols
        if each.uncertainty and not each.formula and each.kind == "u" and not each.name.startswith("Fitp")
    }
    return radlimits.load(path).evaluate(), values, uncertainties, project.fit_sections


def loadings(function, values, uncertainties):
    """Return what one standard uncertainty of each input adds to the function, as rows."""
    return np.array(
        [
            (
                function(values | {name: values[name] + 1e-4 * u})
                - function(values | {name: values[name] - 1e-4 * u})
            )
            / 2e-4
            for name, u in uncertainties.items()
        ]
    )


def mean_decay(start, time, constant):
    return np.exp(-constant * start) * -np.expm1(-constant * time) / (constant * time)


@pytest.mark.parametrize(
    ("member", "output", "peer"), [(1, "cBi210_t1", 0.0239519), (2, "cPo210_t1", 0.001316833)]
)
def test_activities_of_a_chain_keep_their_covariance(shared, member, output, peer):
    result, v, stated, _ = example(shared, "Pb210_Bi210_Po210_series_backwards")
    constants = np.array([v["lamPb210"], v["lamBi210"], v["lamPo210"]])
    matrix = constants[:, None] * (np.eye(3, k=-1) - np.eye(3))
    row = expm(-matrix * (v["t2"] - v["t1"]))[member]
    lower = matrix[1:, 1:] * v["tmPo210"]
    counted = expm(matrix[1:, 1:] * (v["t4"] - v["t2"]))
    mean = np.linalg.solve(lower, expm(lower) - np.eye(2))

    def at_separation(p):
        bismuth = (p["RbBi210_t3"] - p["R0Bi210"]) / (p["epsBi210"] * p["etaBi210"] * p["Vol"])
        bismuth /= mean_decay(p["t3"] - p["t2"], p["tmBi210"], constants[1])
        polonium = (p["RbPo210_t4"] - p["R0Po210"]) / (p["epsPo210"] * p["etaPo210"] * p["Vol"])
        later = bismuth * np.exp(-constants[1] * (p["t4"] - p["t2"])) * p["etaBi210"]
        pair = np.linalg.solve(counted, [later, np.linalg.solve(mean, [later, polonium])[1]])
        return np.array([bismuth * p["PbperBi"], bismuth, pair[1]])

    def activity_loadings(scale):
        pairs = (("RbBi210_t3", "R0Bi210"), ("RbPo210_t4", "R0Po210"))
        p = v | {gross: v[blank] + scale * (v[gross] - v[blank]) for gross, blank in pairs}
        times = {"RbBi210_t3": "tmBi210", "R0Bi210": "tmBi210", "RbPo210_t4": "tmPo210", "R0Po210": "t0Po210"}
        return loadings(
            at_separation, p, stated | {rate: np.sqrt(p[rate] / p[t]) for rate, t in times.items()}
        )

    value = row @ at_separation(v)

    def spread(y):
        return np.linalg.norm(activity_loadings(y / value) @ row)

    limit = brentq(lambda y: y - K * (spread(0) + spread(y)), 0, value)
    ours = result[output]
    found = ours.value, ours.uncertainty, ours.decision_threshold, ours.detection_limit
    assert found == pytest.approx((value, spread(value), K * spread(0), limit), rel=1e-6)
    assert np.linalg.norm(activity_loadings(1) * row) == pytest.approx(peer, rel=1e-4)


def test_every_fitted_term_has_its_variance_renewed_in_the_limits(shared):
    result, v, stated, sections = example(shared, "DWD-LSC-3kanal-V2")
    rows = [line.text.split("#")[:7] for line in sections["@Abkling-Grid"] if "#" in line.text]
    start, time, counts, _, _, blank_time, blank_counts = np.array(rows, dtype=float).T
    background = blank_counts / blank_time + v["Rbl"]
    decay = {n: mean_decay(v["tAS"] + start, time, v[f"lam{n}"]) for n in ("Sr89", "Sr90", "Y90", "Sr85")}
    decay["Y90"] = (decay["Sr90"] - decay["Y90"]) * v["lamY90"] / (v["lamY90"] - v["lamSr90"])

    def design(p):
        part = {n: np.repeat([p[f"e{n}{channel}"] for channel in "ABC"], 10) * decay[n] for n in decay}
        return np.column_stack([part["Sr89"], part["Sr90"] + part["Y90"], part["Sr85"]])

    def fit(gross, p, weighed_by):
        weighted = design(p).T / (weighed_by / time + blank_counts / blank_time**2)
        inverse = np.linalg.inv(weighted @ design(p))
        return inverse @ weighted @ (gross - background), inverse

    def strontium(terms, p):
        recovery = terms[2] * np.exp(p["lamSr85"] * (p["tCS"] - p["tAS"])) / (p["mass"] * 1000 * p["cSr85V"])
        return terms[1] / (recovery * p["mass"]) * np.exp(p["lamSr90"] * (p["tBS"] - p["tAS"]))

    measured, _ = fit(counts / time, v, counts / time)

    def spread(y):
        terms = measured * [1, y / strontium(measured, v), 1]
        gross = design(v) @ terms + background
        slopes = np.array([0, strontium(measured, v) / measured[1], -y / terms[2]])
        others = loadings(lambda p: strontium(fit(gross, p, gross)[0], p), v, stated)
        return np.sqrt(slopes @ fit(gross, v, gross)[1] @ slopes + others @ others)

    limit = brentq(lambda y: y - K * (spread(0) + spread(y)), 0, 10)
    assert result["cSr90"].detection_limit == pytest.approx(limit, rel=1e-6)
    assert limit != pytest.approx(1.226287, rel=2e-4)
