"""A million decay curves of 18 points, with their limits."""

from collections.abc import Iterator
from statistics import NormalDist

import numpy as np

import radlimits
from benchmarks.yardsticks import Row, best_time, check

STARTS = 4.0 + 8.0 * np.arange(18)
DESIGN = np.column_stack([0.5 ** (STARTS / 64), 0.5 ** (STARTS / 6.15)])
TIME, BACKGROUND_TIME = 28800, 72000


def run() -> Iterator[Row]:
    """Time the default, iterated fit with a background of each curve's own, and check it by dense algebra."""
    curve = {
        "start": STARTS,
        "time": TIME,
        "counts": np.full(18, 100),
        "background": f"n0 / {BACKGROUND_TIME}",
        "terms": {"Y90": "decay(64, start)", "Ac228": "decay(6.15, start)"},
    }
    model = radlimits.Model(
        equations="A = y90.Y90 / eps",
        outputs={"A": {}},
        inputs={"n0": {"counts": 136}, "eps": {"value": 0.4, "u_rel": 0.03}},
        decay_curves={"y90": curve},
    )
    random = np.random.default_rng(1)
    means = (DESIGN @ [2.8e-3, 1.45e-2] + 1.9e-3) * TIME
    counts = random.poisson(means[:, None], (18, 1_000_000)).astype(float)
    given = {f"y90.counts[{row}]": column for row, column in enumerate(counts, 1)}
    given["n0"] = random.poisson(136, 1_000_000).astype(float)
    seconds, result = best_time(lambda: model.evaluate(given)["A"])

    background = given["n0"][-1] / BACKGROUND_TIME

    def fit(parameters: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        weights = np.linalg.inv(
            np.diag(DESIGN @ parameters + background) / TIME + background / BACKGROUND_TIME
        )
        covariance = np.linalg.inv(DESIGN.T @ weights @ DESIGN)
        return covariance @ DESIGN.T @ weights @ (counts[:, -1] / TIME - background), covariance

    parameters = np.zeros(2)
    for _ in range(30):
        parameters = fit(parameters)[0]
    k, limit = NormalDist().inv_cdf(0.95), result.detection_limit[-1]
    at_zero, at_limit = (fit(np.array([0.4 * value, parameters[1]]))[1][0, 0] / 0.16 for value in (0, limit))
    expected = [
        parameters[0] / 0.4,
        k * at_zero**0.5,
        k * at_zero**0.5 + k * (at_limit + (0.03 * limit) ** 2) ** 0.5,
    ]
    check([result.value[-1], result.decision_threshold[-1], limit], expected, 1e-6)
    yield Row("a million decay curves of 18 points, with limits", seconds, 20, "Y")
