import pytest

from radlimits.nuclides.names import canonical
from radlimits.nuclides.tables import DAUGHTERS, HALF_LIVES, shipped


@pytest.mark.parametrize(
    "text", ["Sr90", "90Sr", "sr-90", "SR 90", "⁹⁰Sr", "strontium-90", " 90-Sr", "Sr_90"]
)
def test_every_spelling_is_the_same_nuclide(text):
    assert canonical(text) == "Sr-90"


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("99mTc", "Tc-99m"),
        ("⁹⁹ᵐTc", "Tc-99m"),
        ("TC99M", "Tc-99m"),
        ("99mo", "Mo-99"),
        ("54MN", "Mn-54"),
        ("28mg", "Mg-28"),
        ("52mMn", "Mn-52m"),
        ("Am242m1", "Am-242m"),
        ("Hf-178m2", "Hf-178m2"),
        ("tritium", "H-3"),
    ],
)
def test_an_isomers_m_is_told_from_an_elements(text, name):
    assert canonical(text) == name


@pytest.mark.parametrize("text", ["", "Sr", "90", "Xx-90", "Sr-900", "n0", "U2", "Sr-90x", "Sr-90/Y-90"])
def test_other_text_is_no_nuclide(text):
    assert canonical(text) is None


def test_every_shipped_name_is_found_with_its_mass_in_front():
    daughters = [row.text("daughter") for rows in shipped(DAUGHTERS).values() for row in rows]
    for name in [*shipped(HALF_LIVES), *daughters]:
        symbol, mass = name.split("-")
        assert canonical(name) == canonical(mass + symbol) == name
