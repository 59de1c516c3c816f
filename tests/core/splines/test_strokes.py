"""A freehand stroke has corners only where the hand made them."""

import numpy as np
import pytest
from splinewalk.core import Spline
from splinewalk.core.splines import fitting, strokes


def corners_of(mouse, loop=False):
    line = strokes.smoothed(np.round(mouse), loop)
    rows = np.arange(len(line.pixels) + loop) % len(line.pixels)
    points = np.c_[line.pixels, np.zeros(len(line.pixels))]
    spline = Spline(fitting.fit(points[rows], 5, loop, line.is_corner[rows])[0])
    drawn = np.c_[mouse, np.zeros(len(mouse))]
    assert np.linalg.norm(spline.position(spline.nearest(drawn)) - drawn, axis=1).max() < 6.5
    return spline.knots[np.array(spline.modes) == "FREE", :2]


def polyline(corners, step):
    legs = zip(corners, corners[1:], strict=False)
    pieces = [np.linspace(a, b, round(np.hypot(*np.subtract(b, a)) / step), False) for a, b in legs]
    return np.vstack([*pieces, corners[-1]])


@pytest.mark.parametrize("events", [5, 9, 13, 17, 30, 80, 400])
def test_a_wave_has_no_corner_at_any_speed(events):
    x = np.linspace(0, 700, events)
    assert not len(corners_of(np.c_[x, 110 * np.sin(x / 55)]))


@pytest.mark.parametrize("events", [4, 6, 8, 20, 100])
@pytest.mark.parametrize("radius", [35, 200])
def test_a_ring_has_no_corner(events, radius):
    angle = np.arange(events) * 2 * np.pi / events
    assert not len(corners_of(radius * np.c_[np.cos(angle), np.sin(angle)], loop=True))


@pytest.mark.parametrize("step", [2, 5, 20, 60])
def test_a_drawn_corner_stays(step):
    found = corners_of(polyline([(0, 0), (300, 0), (300, 240), (540, 360)], step))
    np.testing.assert_allclose(found, [(300, 0), (300, 240)], atol=3)


def test_a_closed_box_has_four_corners():
    box = polyline([(0, 0), (300, 0), (300, 240), (0, 240), (0, 0)], 15)[:-1]
    assert len(corners_of(box, loop=True)) == 4


@pytest.mark.parametrize("seed", range(5))
def test_a_slow_unsteady_hand_makes_no_corner(seed):
    x = np.linspace(0, 600, 300)
    shake = np.random.default_rng(seed).normal(0, 0.4, (300, 2))
    assert not len(corners_of(np.c_[x, 80 * np.sin(x / 90)] + shake))
