"""The unit table against pint, and the spellings that labs use."""

import contextlib
from fractions import Fraction

import pint
import pytest
from hypothesis import given
from hypothesis import strategies as st

from radlimits.base.errors import RadlimitsError
from radlimits.base.units import _SPELLINGS, DIMENSIONLESS, TIME, Unit, parse_unit

# What pint lacks or means otherwise, in its words.
IN_PINT = {
    **dict.fromkeys(["cts", "Imp", "decay", "decays", "atom", "atoms"], "count"),
    **dict.fromkeys(["dps", "ips"], "1/s"),
    **dict.fromkeys(["cpm", "dpm", "ipm"], "1/min"),
    **dict.fromkeys(["cph", "dph"], "1/hour"),
    "°": "degree",
    "ppb": "1e-9 count",
    "y": "year",
    "Ohm": "ohm",
    "R": "roentgen",
    "rad": "rads",
    "Torr": "torr",
    "°C": "delta_degC",
    "degC": "delta_degC",
    "b": "barn",
    "t": "tonne",
    "m": "meter",
    "a": "year",
    "Ci": "curie",
    "cps": "1/s",
}
PINT_BASES = ("Sv", "kg", "m", "s", "A", "K", "mol", "delta_degC")

names = st.sampled_from(sorted(_SPELLINGS))
powers = st.integers(-3, 3)


@pytest.fixture(scope="module")
def registry():
    return pint.UnitRegistry()


def in_pint(registry, name):
    if name in IN_PINT:
        return registry(IN_PINT[name])
    if _SPELLINGS[name][0] and name[1:] in IN_PINT:
        prefix = registry(f"{name[0]}Hz").to("Hz").magnitude
        return prefix * registry(IN_PINT[name[1:]])
    return registry(name)


def test_every_unit_has_the_scale_and_dimension_that_pint_gives(registry):
    for name in _SPELLINGS:
        unit = parse_unit(name)
        base = registry.dimensionless
        for symbol, exponent in zip(PINT_BASES, unit.dimension.exponents, strict=True):
            base *= registry.Unit(symbol) ** exponent
        expected = in_pint(registry, name).to(base).magnitude
        assert float(unit.scale) == pytest.approx(expected, rel=1e-14, abs=0), name


@pytest.mark.parametrize(
    ("plain", "spellings"),
    [
        ("Bq/L", ["Bq/l", " Bq / L ", "Bq·L⁻¹", "Bq L-1", "Bq.l-1", "Bq*L**-1", "Bq/ℓ", "kBq/m3", "Bq/dm³"]),
        ("m^3", ["m3", "m³", "m**3", "m ^ 3", "m^(3)", "m*m*m", "1000 L", "10³ L"]),
        ("1/s", ["s-1", "s^-1", "s⁻¹", "s^(-1)", "s−1", "/s", "Hz", "Bq", "cps", "counts/s", "60 cpm"]),
        ("1/(cm^2*s)", ["1/cm2/s", "cm-2 s-1", "1/(cm² s)", "(cm2·s)^-1", "cm⁻²s⁻¹", "Bq/cm2"]),
        ("1", ["", " ", "-", "Bq·s", "Bq s", "1/Bq/s", "counts", "cps/Bq", "100 %", "1000 ‰", "1e6 ppm"]),
        ("uSv/h", ["\N{MICRO SIGN}Sv/h", "\N{GREEK SMALL LETTER MU}Sv/h", "0.1 mrem/hr"]),
        ("dpm/(100 cm^2)", ["dpm/100cm2", "dpm/100 cm²", "dpm/dm2"]),
        ("s^(1/2)", ["s^0.5", "s^(0.5)", "s/s^(1/2)"]),
        ("°C", ["℃", "ºC", "° C", "degC"]),
        ("ohm", ["\N{OHM SIGN}", "\N{GREEK CAPITAL LETTER OMEGA}", "V/A"]),
        ("s/m^3/s", ["s/m^3*Bq", "(s/m3) Bq"]),
    ],
)
def test_spellings_of_one_unit_are_equal(plain, spellings):
    assert {text: parse_unit(text) for text in spellings} == dict.fromkeys(spellings, parse_unit(plain))


@pytest.mark.parametrize(
    ("text", "scale", "dimension"),
    [
        ("Bq/L", 1000, "1/(m^3 s)"),
        ("pCi/L", 37, "1/(m^3 s)"),
        ("dpm", Fraction(1, 60), "1/s"),
        ("%", Fraction(1, 100), "a pure number"),
        ("min", 60, "s"),
        ("h", 3600, "s"),
        ("d", 86400, "s"),
        ("a", Fraction("365.25") * 86400, "s"),
        ("Pa", 1, "kg/(m s^2)"),
        ("ha", 10_000, "m^2"),
        ("mrad", Fraction(1, 100_000), "m^2/s^2"),
        ("Gy", 1, "m^2/s^2"),
        ("m^(-1/2)", 1, "1/m^(1/2)"),
    ],
)
def test_scales_are_exact_and_no_name_is_mistaken_for_a_prefix(text, scale, dimension):
    unit = parse_unit(text)
    assert (unit.scale, str(unit.dimension)) == (scale, dimension)


@pytest.mark.parametrize(("one", "other"), [("Sv", "Gy"), ("rem", "rad"), ("°C", "K")])
def test_units_that_no_factor_converts_differ_in_dimension(one, other):
    assert parse_unit(one).dimension != parse_unit(other).dimension


def test_dimensions_are_values():
    root = TIME ** Fraction(1, 2)
    assert {TIME: "found"}[root * root] == "found"
    assert root ** Fraction(2) / TIME == DIMENSIONLESS
    assert str(root * root) == "s"


@given(names, names, powers)
def test_a_compound_unit_is_the_product_of_its_parts(first, second, power):
    one, other = parse_unit(first), parse_unit(second)
    expected = Unit(one.scale / other.scale**power, one.dimension / other.dimension**power)
    assert parse_unit(f"{first}/{second}^{power}") == expected


@given(names, names, powers)
def test_the_text_of_a_dimension_reads_back(first, second, power):
    dimension = parse_unit(f"{first} {second}^{power}").dimension
    text = "" if dimension == DIMENSIONLESS else str(dimension)
    assert parse_unit(text) == Unit(1, dimension)


@pytest.mark.parametrize(("text", "meant"), [("bq/L", "Bq"), ("Bq/Kg", "kg"), ("kev", "keV"), ("MSv", "mSv")])
def test_an_unknown_unit_suggests_the_nearest_and_the_way_out(text, meant):
    with pytest.raises(RadlimitsError, match=f'unknown unit.*Did you mean "{meant}".*units = "labels"'):
        parse_unit(text)


@pytest.mark.parametrize("text", ["ML", "PCi", "cd", "mh", "kmin", "m°C"])
def test_a_prefix_that_is_not_in_use_is_refused(text):
    with pytest.raises(RadlimitsError, match="unknown unit"):
        parse_unit(text)


@pytest.mark.parametrize("text", ["Bq/m2 s", "J/kg·K", "Bq/m3.h"])
def test_a_denominator_without_a_clear_end_is_refused(text):
    with pytest.raises(RadlimitsError, match="brackets"):
        parse_unit(text)


@pytest.mark.parametrize(
    "text", ["Bq/", "(m", "m)", "m^", "m^x", "m//s", "0 m", "m^(1/0)", "[Bq]", "()", "m 3", "cm 2", "1 000 L"]
)
def test_a_malformed_unit_is_refused(text):
    with pytest.raises(RadlimitsError, match="cannot read the unit"):
        parse_unit(text)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("km^999999999", "too high a power"),
        ("((km^9)^9)^9", "too high a power"),
        ("(" * 5000, "100 characters"),
    ],
)
def test_an_outsize_unit_is_refused(text, cause):
    with pytest.raises(RadlimitsError, match=cause):
        parse_unit(text)


@given(st.lists(st.sampled_from([*"()/*^-.· 0129e²⁻%½", "m", "Bq", "km"]), max_size=10).map("".join))
def test_any_text_is_a_unit_or_a_message(text):
    with contextlib.suppress(RadlimitsError):
        assert float(parse_unit(text).scale) > 0
