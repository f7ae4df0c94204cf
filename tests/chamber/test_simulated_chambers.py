import runpy
from pathlib import Path

import numpy as np

BENCHMARK = Path(__file__).parents[2] / "benchmarks" / "chamber_accuracy.py"
CHAMBERS = 60


def test_fits_of_currents_with_impurities_and_beta_emitters_recover_both_curves():
    figures = runpy.run_path(str(BENCHMARK))["all_figures"](CHAMBERS, seed=1)
    for name, (bias, scatter, uncertainty, _) in figures.items():
        assert abs(bias) < 4 * uncertainty / CHAMBERS**0.5, name
        assert 0.7 < scatter / uncertainty < 1.35, name
        assert uncertainty < 0.05, name
    assert 0.92 <= np.mean([each.coverage for each in figures.values()]) <= 0.98
