"""One typed date and a column of dates are read alike."""

from contextlib import suppress
from datetime import UTC

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from radlimits.base.errors import RadlimitsError
from radlimits.base.parsing import parse_date
from radlimits.tables.dates import moments

DAYS = st.from_regex(
    r"(?:2026|[0-3]?[0-9])[-/.](?:[01]?[0-9]|Mar|okt)[-/.](?:1999|[0-9]?[0-9])|(?:May|Dez\.) [0-3]?[0-9],? 2026",
    fullmatch=True,
)
CLOCKS = st.from_regex(
    r"(?:[ T][0-2]?[0-9][:h][0-6]5(?::30,5)?(?: [ap]m| Uhr)?(?:Z|-0330)?)?", fullmatch=True
)


@pytest.mark.parametrize(
    "text",
    [
        "27.03.26 13:05",
        "27/03/2026 13:05",
        "3/27/26 1:05 PM",
        "27-Mar-2026 1:05pm",
        "27. März 2026, 13:05 Uhr",
        "March 27, 2026 13h05",
        "2026年3月27日 13時05分",
    ],
)
def test_a_typed_date_may_be_spelled_as_in_a_table(text):
    assert parse_date(text).isoformat() == "2026-03-27T13:05:00"


@given(DAYS, CLOCKS, st.sampled_from(["dmy", "mdy"]))
def test_both_take_and_refuse_the_same(day, clock, order):
    expected = None
    with suppress(RadlimitsError):
        expected = parse_date(day + clock, order)
    if expected and expected.tzinfo:
        expected = expected.astimezone(UTC).replace(tzinfo=None)
    assert moments(pl.Series([day + clock]), order)["moment"][0] == expected
