"""Cycles are found in a long take, and sliding is measured."""

import numpy as np
import pytest
from splinewalk.core.characters import cycles, sliding


def circling(period, count):
    angles = 2 * np.pi * np.arange(count) / period
    hand = np.c_[np.cos(angles), np.sin(angles), 0 * angles]
    return np.stack([hand, -hand, 0 * hand + (0, 0, 2)], axis=1)


@pytest.mark.parametrize("period", [12, 31, 80])
def test_the_period_of_a_take_that_travels_is_found_after_another_pose(period):
    points = circling(period, 200) + np.arange(200)[:, None, None] * (0.1, 0, 0)
    points[0] *= 4
    assert not cycles.is_closed(points)
    first, last = cycles.candidates(points, 3)[0]
    assert first > 0 and (last - first) % period == 0


def test_a_take_that_stands_still_has_no_cycle():
    assert not cycles.candidates(circling(np.inf, 50), 3)


def test_sliding_is_that_of_the_stillest_point_on_the_floor():
    times = np.arange(10.0)[:, None, None]
    points = times * np.array([(0.2, 0, 0), (0.9, 0, 0), (0, 0, 0)]) + [
        (0, 0, 0),
        (0, 0, 0),
        (0, 0, 1),
    ]
    assert sliding.share(points, distance=1, height=1) == pytest.approx(0.2)
