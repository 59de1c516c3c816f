import numpy as np
import pytest
from numpy.testing import assert_allclose
from samples import Reference, flat, on_x, random_spline, ring
from splinewalk.core import Spline
from splinewalk.core.poses import sampling
from splinewalk.core.splines.turning_points import GearedSpline, Gears


def there_and_back():
    return GearedSpline(Spline.line(on_x(0, 4, 1)), Gears(wait=0.0, keeps_pauses=False))


@pytest.mark.parametrize("seed", range(2))
def test_points_are_scipys_and_go_straight_on_past_the_ends(seed):
    spline = random_spline(seed, knots=3)
    truth = Reference(spline.control_points)
    inner = np.random.default_rng(seed).uniform(0, truth.length, 3)
    expected = truth.position([truth.t_at(each) for each in inner])
    assert_allclose(sampling.point_at(spline, inner).T, expected, atol=1e-7)
    before, after = sampling.point_at(spline, np.array([-2, truth.length + 3])).T
    assert_allclose(before, truth.position(0) - 2 * truth.direction(0), atol=1e-7)
    assert_allclose(after, truth.position(1) + 3 * truth.direction(1), atol=1e-7)


def test_a_loop_is_read_round_and_round():
    angles = np.array([-8, -1, 0.5, 7, 20])
    found = sampling.point_at(ring(2.0), 2 * angles)
    assert_allclose(found[:2], [2 * np.cos(angles), 2 * np.sin(angles)], atol=1e-6)


@pytest.mark.parametrize("sense", [1, -1])
def test_a_circles_curvature_is_the_inverse_of_its_radius(sense):
    circle = ring(4.0, plane=((1, 0, 0), (0, sense, 0)))
    distance = np.linspace(0, 25, 9)
    assert_allclose(sampling.leftward_curvature(circle, distance), sense / 4, atol=1e-5)
    inward = -sampling.point_at(circle, distance) / 4
    assert_allclose(sampling.curvature_at(circle, distance), inward / 4, atol=1e-5)


def test_a_corners_turn_is_spread_over_a_short_stretch():
    corner = Spline.line(flat((0, 0), (8, 0), (8, 8)))
    curvature = sampling.leftward_curvature(corner, np.arange(0.005, 16, 0.01))
    assert curvature.sum() * 0.01 == pytest.approx(np.pi / 2, rel=0.01)
    assert not curvature[:600].any() and not curvature[-600:].any()


def test_the_gear_changes_at_a_turning_point():
    assert sampling.gear_at(there_and_back(), np.array([1, 3.9, 4.1])).tolist() == [1, 1, -1]


def test_a_reach_stops_at_a_turning_point_or_goes_straight_past_it():
    distance = np.array([1, 3.5, 4.5])
    reach = np.array([2, 2, -2])
    assert_allclose(sampling.short_of_turning(there_and_back(), distance, reach), [3, 4, 4])
    assert_allclose(sampling.point_beyond(there_and_back(), distance, reach)[0], [3, 5.5, 5.5])
