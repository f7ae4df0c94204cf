"""Sums of spectra: their times, and what is refused."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from radlimits import RadlimitsError, Spectrum, sum_spectra

MORNING = datetime(2026, 3, 4, 8)


def count(seed, seconds_later, **fields):
    counts = np.random.default_rng(seed).poisson(20, 128)
    usual = Spectrum(counts, 590.1, 600, MORNING + timedelta(seconds=seconds_later), (1.5, 5.5), "Soil")
    return replace(usual, **fields)


def test_counts_and_times_are_added_and_the_earliest_start_is_taken():
    late, early = count(1, 600), count(2, 0, live_time=580.2)
    total = sum_spectra([late, early])
    assert total.counts.tolist() == (late.counts + early.counts).tolist()
    assert (total.live_time, total.real_time, total.start) == (1170.3, 1200, MORNING)
    assert (total.energy_calibration, total.title, total.notices) == ((1.5, 5.5), "Soil", ())


def test_a_count_without_a_real_time_had_no_dead_time():
    assert sum_spectra([count(1, 0), count(2, 600, real_time=None)]).real_time == 1190.1


def test_a_sum_has_no_start_if_a_part_has_none():
    total = sum_spectra([count(1, 0), count(2, 0, start=None)])
    assert total.start is None
    assert "the sum has none" in total.notices[0].message


@given(st.lists(st.integers(0, 10**5), min_size=2, max_size=5))
def test_the_time_error_bounds_the_error_of_a_decay_correction(starts):
    total = sum_spectra([count(seed, start) for seed, start in enumerate(starts)])
    moments = np.linspace(0, 600, 61)[:-1] + 5
    true = np.mean([np.exp(-(start - min(starts) + moments) / 1e5) for start in starts])
    assumed = np.mean([np.exp(-(600 * n + moments) / 1e5) for n in range(len(starts))])
    assert abs(np.log(true / assumed)) <= max(total.time_error, 1) / 1e5 + 1e-12


def test_detectors_that_count_together_give_their_mean_rate():
    total = sum_spectra([count(1, 0, detector="A"), count(1, 0, detector="B")])
    assert (total.live_time, total.time_error) == (1180.2, 600)
    assert "2 detectors" in total.notices[-1].message


@pytest.mark.parametrize(
    ("other", "words"),
    [
        (count(2, 600, record_class="background"), "another class"),
        (count(2, 600, counts=np.ones(256)), "256 channels, and spectrum 1 has 128"),
        (count(2, 600, energy_calibration=(1.5, 5.51)), "smear the peaks"),
        (count(2, 600, energy_calibration=None), "smear the peaks"),
        (count(2, 600, live_time=None), "only one of this and spectrum 1 has a live time"),
        (count(2, 0, start=datetime(2026, 3, 4, 9, tzinfo=UTC)), "offset from UTC"),
        (count(1, 0), "holds the counts of spectrum 1 again"),
        (count(1, 0, counts=count(1, 0).counts + count(2, 0).counts, real_time=1200), "again"),
    ],
)
def test_what_cannot_be_added_is_refused(other, words):
    with pytest.raises(RadlimitsError, match=words):
        sum_spectra([count(1, 0), other])
