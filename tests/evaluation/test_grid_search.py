"""Crossings of curves whose answers are known."""

import numpy as np
import pytest

from radlimits.evaluation.grid_search import JUMPY, SMOOTH, nearest_crossing

GRID = np.logspace(-3, 3, 13)


def test_a_staircase_ends_on_the_side_that_meets_the_target():
    found = nearest_crossing(lambda x: 100 / (1 + np.floor(x)), GRID, 1.0, 7.0, JUMPY)
    assert 14 <= found.point < 14.001


@pytest.mark.parametrize(("start", "crossing"), [(0.1, 0.5), (10.0, 2.0)])
def test_of_two_crossings_the_nearer_is_taken(start, crossing):
    assert nearest_crossing(lambda x: x + 1 / x, GRID, start, 2.5, SMOOTH).point == pytest.approx(crossing)


def test_a_valley_between_two_points_is_found():
    found = nearest_crossing(lambda x: 1 + (x - 5) ** 2, GRID, 1.0, 1.01, SMOOTH)
    assert found == (pytest.approx(4.9), "reached")


def test_the_end_of_a_curve_is_no_crossing():
    assert nearest_crossing(lambda x: np.where(x < 50, 1, np.inf), GRID, 1.0, 2.0, SMOOTH) == (
        1,
        "always-met",
    )
