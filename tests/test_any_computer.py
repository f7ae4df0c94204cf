"""CI runs all tests in a time zone and a locale that bring out any dependence on them."""

import locale
import os
import time
from datetime import date

import pytest

pytestmark = pytest.mark.skipif(os.environ.get("CI") != "true", reason="only CI insists on these settings")


def test_the_clock_is_far_from_utc_and_has_summer_time():
    offsets = {time.localtime(day * 86400).tm_gmtoff / 3600 for day in (20_100, 20_280)}
    assert len(offsets) == 2
    assert min(map(abs, offsets)) > 8


def test_the_c_library_has_decimal_commas_and_foreign_months():
    assert locale.format_string("%.1f", 0.5) == "0,5"
    assert f"{date(2024, 10, 1):%b}" != "Oct"
