"""Faults that users of other programs have met, as the command shows them. Figures from closed formulas."""

import json

import pytest

COUNTING = """format = 1
equations = "a = (nb/tb - n0/t0) / eps"
[outputs.a]
[inputs]
nb = { counts = 530, time = "tb" }
tb = 1000
n0 = { counts = 4000, time = "t0" }
t0 = 10000
eps = { value = 0.25, u_rel = 0.05 }
"""


def test_a_relative_uncertainty_follows_a_value_that_is_set(run, tmp_path):
    path = tmp_path / "model.toml"
    path.write_text(COUNTING)
    code, out, _ = run("evaluate", path, "--set", "eps=0.05", "--json")
    output = json.loads(out)["outputs"]["a"]
    figures = [output[key] for key in ("value", "uncertainty", "decision_threshold", "detection_limit")]
    assert code == 0
    assert figures == pytest.approx([2.6, 0.494874, 0.690055, 1.44399], rel=5e-6)
