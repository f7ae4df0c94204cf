"""Rounding, by the rules of GUM 7.2.6."""

import math
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from radlimits.base.rounding import limit, measured, significant, to_uncertainty, with_uncertainty

positive = st.floats(1e-300, 1e300)
finite = st.floats(-1e300, 1e300)


@pytest.mark.parametrize(
    ("value", "uncertainty", "text"),
    [
        (15.49074, 6.951, "15.5 ± 7.0"),
        (np.float64(15.49074), np.float64(6.951), "15.5 ± 7.0"),
        (10.05762, 0.027, "10.058 ± 0.027"),
        (15.49, 9.96, "15 ± 10"),
        (1.5, 0.0996, "1.50 ± 0.10"),
        (2.675, 0.125, "2.68 ± 0.13"),
        (-2.675, 0.125, "-2.68 ± 0.13"),
        (-0.04, 7, "0.0 ± 7.0"),
        (12345, 1234, "12300 ± 1200"),
        (3, 1234, "0 ± 1200"),
        (1234567.89, 1.2, "1234567.9 ± 1.2"),
        (1e15 + 2, 1.0, "1000000000000002.0 ± 1.0"),
        (0.00031, 0.00012, "0.00031 ± 0.00012"),
        (1.549e-15, 6.951e-16, "(1.55 ± 0.70)e-15"),
        (-1.549e15, 6.951e14, "(-1.55 ± 0.70)e15"),
        (0, 6.951e-16, "(0.0 ± 7.0)e-16"),
        (9.999e-9, 1.2e-9, "(1.00 ± 0.12)e-8"),
        (0.1 + 0.2, 0, "0.3 ± 0"),
        (1200, 0, "1200 ± 0"),
        (-0.0, 0, "0 ± 0"),
        (2.5e-15, 0, "2.5e-15 ± 0"),
        (math.nan, math.inf, "nan ± inf"),
    ],
)
def test_a_value_is_rounded_to_two_digits_of_its_uncertainty(value, uncertainty, text):
    assert with_uncertainty(value, uncertainty) == text


def test_brackets_come_with_a_unit_or_a_power_of_ten():
    assert measured(15.49, 6.95, "Bq/L") == "(15.5 ± 7.0) Bq/L"
    assert measured(15.49, 6.95, "") == "15.5 ± 7.0"
    assert measured(15.49e-9, 6.95e-9, "Bq/L") == "(1.55 ± 0.70)e-8 Bq/L"


@pytest.mark.parametrize(
    ("x", "uncertainty", "texts"),
    [
        (8.679, 3.48, ("8.6", "8.7", "8.7")),
        (-8.679, 3.48, ("-8.7", "-8.7", "-8.6")),
        (-0.01, 3.48, ("-0.1", "0.0", "0.0")),
        (0.1 + 0.2, 0.5, ("0.30", "0.30", "0.30")),
        (8.679e-15, 3.48e-15, ("8.6e-15", "8.7e-15", "8.7e-15")),
        (0, 3.48e-15, ("0", "0", "0")),
        (8.679, 0, ("8.679", "8.679", "8.679")),
    ],
)
def test_a_figure_is_rounded_down_to_nearest_or_up(x, uncertainty, texts):
    assert tuple(to_uncertainty(x, uncertainty, way) for way in ("down", "nearest", "up")) == texts


@pytest.mark.parametrize(
    ("x", "text"),
    [
        (5.4202, "5.5"),
        (5.4, "5.4"),
        (5.4000001, "5.5"),
        (0.1 + 0.2, "0.30"),
        (5, "5.0"),
        (9.91, "10"),
        (991, "1000"),
        (0.0991, "0.10"),
        (1.21e-15, "1.3e-15"),
        (1.21e15, "1.3e15"),
        (0, "0"),
    ],
)
def test_a_limit_is_rounded_up(x, text):
    assert limit(x) == text


@pytest.mark.parametrize(
    ("x", "digits", "text"),
    [(2.3777, 3, "2.38"), (-0.5, 3, "-0.500"), (41782, 2, "42000"), (9.9996, 4, "10.00"), (1e-7, 1, "1e-7")],
)
def test_significant_digits_include_trailing_zeros(x, digits, text):
    assert significant(x, digits) == text


@given(positive)
def test_a_limit_is_never_understated_nor_raised_by_over_a_tenth(x):
    assert x * (1 - 1e-14) <= float(limit(x)) <= x * 1.1 * (1 + 1e-14)


@given(finite, positive)
def test_rounding_moves_a_value_by_at_most_a_twentieth_of_its_uncertainty(value, uncertainty):
    pair, _, power = with_uncertainty(value, uncertainty).lstrip("(").partition(")")
    shown_value, shown_uncertainty = (Decimal(part + power) for part in pair.split(" ± "))
    assert float(shown_uncertainty) == pytest.approx(uncertainty, rel=0.05, abs=0)
    assert float(shown_value) == pytest.approx(value, rel=1e-14, abs=float(shown_uncertainty) / 20 * 1.001)
