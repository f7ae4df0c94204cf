"""Numbers and dates as people type them."""

from datetime import UTC, datetime, timedelta, timezone

import pytest
from hypothesis import given
from hypothesis import strategies as st

from radlimits.base.errors import RadlimitsError
from radlimits.base.parsing import parse_date, parse_number


@pytest.mark.parametrize(
    ("text", "number"),
    [
        (" 2591 ", 2591),
        ("007", 7),
        ("+.5", 0.5),
        ("5.", 5),
        ("0,5", 0.5),
        ("0,234", 0.234),
        ("1,23", 1.23),
        ("1,2345", 1.2345),
        ("1234,567", 1234.567),
        ("1.234", 1.234),
        ("1,234E-3", 0.001234),
        ("−1.5e−3", -0.0015),
        ("0e-999", 0),
    ],
)
def test_a_number_may_have_a_point_or_a_comma(text, number):
    assert parse_number(text) == number


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1,234", r"decimals or thousands\. Write 1\.2340 or 1234\."),
        ("-41,782", "decimals or thousands"),
        ("1.234,5", "between its thousands"),
        ("1,234.5", "between its thousands"),
        ("1,234,567", "between its thousands"),
        ("41\N{NO-BREAK SPACE}782", "between its thousands"),
        ("NaN", "not a finite number"),
        ("-inf", "not a finite number"),
        ("1e999", "out of range"),
        ("1e-999", "out of range"),
        ("5 Bq", "without a unit"),
        ("5%", "not a number"),
        ("1e", "not a number"),
        (" ", "nothing is given"),
        ("1" * 101, "100 characters"),
    ],
)
def test_a_doubtful_number_is_refused_with_the_cause(text, cause):
    with pytest.raises(RadlimitsError, match=cause):
        parse_number(text)


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_a_printed_float_reads_back(number):
    assert parse_number(repr(number)) == number
    assert parse_number(f"{number:.16e}".replace(".", ",")) == number


@pytest.mark.parametrize(
    ("text", "iso"),
    [
        ("2026-03-27", "2026-03-27T00:00:00"),
        ("2026-03-27T10:15", "2026-03-27T10:15:00"),
        ("2026-03-27  9:15:07", "2026-03-27T09:15:07"),
        ("2026-03-27 10:15:07,25", "2026-03-27T10:15:07.250000"),
        ("2026-03-27t10:15z", "2026-03-27T10:15:00+00:00"),
        ("2026-03-27 10:15 UTC", "2026-03-27T10:15:00+00:00"),
        ("2026-03-27 10:15 +01", "2026-03-27T10:15:00+01:00"),
        ("2026-03-27T10:15-0330", "2026-03-27T10:15:00-03:30"),
        ("2026/3/7 10:15", "2026-03-07T10:15:00"),
        ("27.03.2026 10:15", "2026-03-27T10:15:00"),
        ("1.2.2026, 10:15:07", "2026-02-01T10:15:07"),
    ],
)
def test_a_date_may_be_iso_or_german(text, iso):
    assert parse_date(text).isoformat() == iso


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("03/04/2026", "ambiguous"),
        ("03-04-2026 10:15", "ambiguous"),
        ("26-03-27", "ambiguous"),
        ("2026-02-30", "does not exist"),
        ("2026-03-27 25:00", "does not exist"),
        ("2026-03-27 13:15 PM", "does not exist"),
        ("2026-03-27 10:15 CET", "not a date"),
        ("2026-03-27 10:15+25:00", "not a date"),
        ("46108", "not a date"),
        ("", "nothing is given"),
    ],
)
def test_a_doubtful_date_is_refused_with_the_cause(text, cause):
    with pytest.raises(RadlimitsError, match=cause):
        parse_date(text)


@given(st.datetimes(datetime(1000, 1, 1)), st.sampled_from([None, UTC, timezone(timedelta(minutes=-210))]))
def test_a_printed_date_reads_back(moment, zone):
    text = moment.replace(tzinfo=zone).isoformat()
    assert parse_date(text).isoformat() == text
