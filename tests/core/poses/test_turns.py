"""Corners are rounded without a jump, and a steady pace steps off on time."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from splinewalk.core import Spline
from splinewalk.core.poses.chain import run_steps
from splinewalk.core.poses.turns import RoundCorners
from splinewalk.core.timing import planner
from splinewalk.core.timing.planner import Pace
from splinewalk.core.timing.steady import Steady

CORNER = Spline.line([(0, 0, 0), (4, 0, 0), (4, 4, 0)])


def poses_on(spline, step, distances):
    return run_steps(spline, [step], np.array(distances, float), np.ones(len(distances)))


def test_a_right_angle_becomes_a_parabola():
    poses = poses_on(CORNER, RoundCorners(1.0), [3, 4, 5])
    assert_allclose(poses.position.T, [(3, 0, 0), (3.75, 0.25, 0), (4, 1, 0)], atol=1e-9)
    assert_allclose(poses.axes[0].T, [(1, 0, 0), (0.5**0.5, 0.5**0.5, 0), (0, 1, 0)], atol=1e-9)


def test_a_knot_that_is_kept_is_met():
    assert_allclose(
        poses_on(CORNER, RoundCorners(1.0, (1,)), [4]).position.T, [(4, 0, 0)], atol=1e-9
    )


@pytest.mark.parametrize("seed", range(8))
def test_no_polyline_makes_it_jump_or_miss_its_ends(seed):
    points = np.random.default_rng(seed).uniform(-3, 3, (7, 3)) * (1, 1, 0)
    spline = Spline.line(points, loop=bool(seed % 2))
    distances = np.linspace(0, spline.length, 8001)
    poses = poses_on(spline, RoundCorners(0.8), distances)
    assert np.linalg.norm(np.diff(poses.position), axis=0).max() < 1.001 * distances[1]
    assert np.abs(np.diff(poses.axes)).max() < 0.1
    if spline.loop:
        assert_allclose(poses.axes[..., 0], poses.axes[..., -1], atol=1e-6)
    else:
        assert_allclose(poses.position[:, [0, -1]].T, points[[0, -1]], atol=1e-9)


@pytest.mark.parametrize("seed", range(8))
def test_stepping_off_keeps_any_duration(seed):
    duration, step_off, braking = np.random.default_rng(seed).uniform((1.5, 0.1, 0), (9, 3, 2))
    timing = Steady(duration, braking=braking, step_off=step_off)
    motion = planner.journey(CORNER.with_values(pause=[0, seed % 2, 0]), Pace(timing)).motion
    assert motion.run.seconds == pytest.approx(duration)
    assert_allclose(motion.speed(np.array([0, duration])), 0, atol=1e-3)
