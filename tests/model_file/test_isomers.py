"""Decays that pass through an isomer which the shipped branches leave out."""

import pytest

import radlimits
from radlimits.nuclides.library import Library
from radlimits.spectra.identification.lines import own_lines

MODEL = """format = 1
equations = "y = chain(A, B, t)"
[outputs.y]
limits = false
[inputs]
A = {{ half_life = "{}" {} }}
B = {{ half_life = "{}" }}
t = {{ value = 1, unit = "d" }}
"""


def warnings(tmp_path, *parts):
    (tmp_path / "m.toml").write_text(MODEL.format(*parts))
    return [each["code"] for each in radlimits.load(tmp_path / "m.toml").evaluate().to_dict()["warnings"]]


def test_a_chain_past_an_isomer_warns_unless_the_daughters_are_given(tmp_path):
    assert "skipped-isomer" in warnings(tmp_path, "Mo-99", "", "Tc-99")
    given = ", daughters = { Tc-99m = 0.876, Tc-99 = 0.124 }"
    assert "skipped-isomer" not in warnings(tmp_path, "Mo-99", given, "Tc-99")


def test_a_chain_to_an_isomer_asks_for_its_share(tmp_path):
    with pytest.raises(radlimits.RadlimitsError, match="share of its decays"):
        warnings(tmp_path, "Mo-99", "", "Tc-99m")


def test_an_isomer_that_is_asked_for_takes_its_line_from_the_parent():
    def has_line(others):
        return any(abs(line.energy - 140.5) < 0.1 for line in own_lines(Library(), "Mo-99", others))

    assert has_line(["Mo-99"])
    assert not has_line(["Mo-99", "Tc-99m"])
