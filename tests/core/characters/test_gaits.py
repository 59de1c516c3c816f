import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation
from splinewalk.core.characters import gaits
from stick_figures import MOMENTS, walk, with_root_motion

FORWARD = np.array([0, -1.0, 0])
_, POINTS, BONES = walk()
IS_SOLE = POINTS[..., 2].min(axis=0) < 0.01


def gait_of(points, bones=BONES):
    return gaits.find(points, bones, FORWARD)


@pytest.mark.parametrize("seed", range(6))
def test_a_walk_is_measured_at_any_size_and_place_and_heading(seed):
    rng = np.random.default_rng(seed)
    length = rng.uniform(0.5, 1.4)
    scale = 10 ** rng.uniform(-2, 2)
    turn = Rotation.from_euler("z", rng.uniform(-np.pi, np.pi)).as_matrix()
    shift = rng.normal(size=3)
    gait = gait_of(scale * (walk(length).points @ turn.T + shift))
    assert_allclose(gait.heading, turn @ FORWARD, atol=1e-9)
    assert_allclose([gait.length, gait.height], [scale * length, scale * 1.8])
    assert_allclose(gait.steps, scale * length / MOMENTS)
    assert_allclose(gait.centre / scale, turn @ (0, -0.05, 0) + shift, atol=0.01)
    assert gait.wheelbase == 0 and not gait.has_root_motion


def test_a_clip_that_is_played_backwards_walks_backwards():
    assert_allclose(gait_of(POINTS[::-1]).heading, -FORWARD, atol=1e-9)


def test_root_motion_gives_the_length_even_if_the_feet_slide():
    gait = gait_of(with_root_motion(POINTS, (0, -1.3, 0)))
    assert gait.has_root_motion and gait.length == pytest.approx(1.3)


def test_feet_that_never_lift_walk_the_expected_way():
    points = POINTS.copy()
    points[:, IS_SOLE, 2] = 0
    assert_allclose(gaits.find(points, BONES, -FORWARD).heading, -FORWARD)


def test_four_legs_have_a_wheelbase():
    points = np.concatenate([POINTS, POINTS + (0, 1.2, 0)], axis=1)
    # The gap is from the heels of the front feet to the toes of the hind feet.
    assert gait_of(points, np.append(BONES, BONES + 9)).wheelbase == pytest.approx(1.0, abs=0.02)


def test_the_feet_are_the_low_points_that_swing():
    prop = np.zeros((MOMENTS + 1, 1, 3))
    assert gaits.feet_of(np.concatenate([POINTS, prop], axis=1)).tolist() == [*IS_SOLE, False]


def test_standing_and_swaying_and_shuffling_are_no_walks():
    standing = np.tile(POINTS[0], (MOMENTS + 1, 1, 1))
    sway = np.sin(np.linspace(0, 2 * np.pi, MOMENTS + 1))[:, None, None] * FORWARD
    assert gait_of(standing) is None
    assert not gaits.feet_of(standing + sway).any()
    assert gait_of(walk(0.15).points) is None


def test_half_a_cycle_is_no_walk():
    assert gait_of(POINTS[: MOMENTS // 2 + 1]) is None
