from datetime import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from radlimits.base.language import all_of
from radlimits.base.notices import Notice


@pytest.mark.parametrize(
    ("notice", "expected"),
    [
        (Notice("not-stable", {"trials": np.int64(10_000)}, "a"), "nach 10\xa0000 Versuchen"),
        (Notice("summer-time", {"change": 0.0123}, "y90.a"), "von y90.a kann"),
        (Notice("summer-time", {"change": 0.0123}, "a"), "um 1,2\xa0% ändern"),
        (Notice("unused-input", {"name": "energy"}), "von energy ab"),
        (Notice("correlation-not-reached", {"names": all_of("ab"), "miss": 0.1}), "von a und b"),
        (
            Notice(
                "doubtful-spectrum", {"file": "a", "text": "{x}", "start": datetime(2026, 4, 3)}, None, "day"
            ),
            "„{x}“. Dies wird als 2026-04-03 gelesen",
        ),
    ],
)
def test_numbers_and_phrases_become_german_but_names_do_not(notice, expected):
    assert expected in notice.worded("de")


@given(st.floats(-1e30, 1e30))
def test_a_number_with_a_decimal_comma_keeps_its_value(value):
    message = Notice(
        "out-of-range", {"name": "x", "value": value, "lower": 0, "upper": 1, "unit": ""}
    ).worded("de")
    written = message.split()[2]
    assert "." not in written
    assert float(written.replace(",", ".")) == pytest.approx(value, rel=1e-5)
