import numpy as np
import pytest
from numpy.testing import assert_allclose
from splinewalk.core.characters import legs
from splinewalk.core.characters.legs import Leg
from splinewalk.core.numeric import affine
from stick_figures import DUTY, MOMENTS, PARENTS, SOLE, foot_places, walk, with_root_motion

POSES, POINTS, BONES = walk()
BOTH = [Leg(foot=3, shin=2, thigh=1), Leg(foot=7, shin=6, thigh=5)]


@pytest.mark.parametrize("scale", [0.01, 1, 100])
@pytest.mark.parametrize("drift", [0, -1])
def test_both_legs_are_found_and_toes_are_no_feet(scale, drift):
    heads = with_root_motion(POSES[..., :3, 3], (0, drift, 0))
    points = with_root_motion(POINTS, (0, drift, 0))
    poses = affine.stacked(POSES[..., :3, :3], scale * heads)
    assert legs.find(poses, PARENTS, scale * points, BONES) == BOTH


@pytest.mark.parametrize("seed", range(4))
def test_the_order_of_the_bones_does_not_matter(seed):
    old = np.random.default_rng(seed).permutation(len(PARENTS))
    new = np.argsort(old)
    parents = np.where(PARENTS[old] < 0, -1, new[PARENTS[old]])
    found = legs.find(POSES[:, old], parents, POINTS, new[BONES])
    assert sorted(Leg(*old[list(leg)]) for leg in found) == BOTH


def test_a_foot_that_is_no_child_of_its_leg_is_matched_by_its_motion():
    parents = PARENTS.copy()
    parents[[3, 7]] = -1
    assert legs.find(POSES, parents, POINTS, BONES) == BOTH


def test_a_foot_that_floats_has_no_shin_or_thigh():
    kept = [0, 3, 7]
    bones = np.array([0, 0, 0, 1, 1, 0, 0, 2, 2])[BONES]
    poses, points, _ = walk(length=1.4)
    found = legs.find(poses[:, kept], np.array([-1, 0, 0]), points, bones)
    assert found == [Leg(1, -1, -1), Leg(2, -1, -1)]


def test_with_no_foot_bone_the_shin_is_the_foot():
    kept = [0, 1, 2, 5, 6]
    bones = np.array([0, 1, 2, 2, 2, 3, 4, 4, 4])[BONES]
    found = legs.find(POSES[:, kept], np.array([-1, 0, 1, 0, 3]), POINTS, bones)
    assert found == [Leg(2, 2, 1), Leg(4, 4, 3)]


def test_a_bone_that_reaches_out_to_the_hip_is_no_thigh():
    poses = np.concatenate([POSES, POSES[:, [0, 0]]], axis=1)
    parents = np.append(PARENTS, [0, 0])
    parents[[1, 5]] = 9, 10
    assert legs.find(poses, parents, POINTS, BONES) == BOTH


def test_a_leg_with_no_twin_is_left_out():
    is_kept = BONES < 5
    assert legs.find(POSES[:, :5], PARENTS[:5], POINTS[:, is_kept], BONES[is_kept]) == []


def test_a_sole_is_the_lower_corners_of_a_foot():
    inside = np.random.default_rng(0).uniform((-0.02, -0.1, 0.02), (0.02, 0, 0.08), (30, 3))
    points = foot_places(np.linspace(0, 1, 9))[:, None] + np.vstack([inside, SOLE])
    assert sorted(legs.sole_of(points)) == [30, 31, 32, 33]


@pytest.mark.parametrize("cycles", [1, 2])
def test_a_contact_is_the_share_of_a_cycle_to_the_nearest_landing_or_lift_off(cycles):
    played = np.linspace(0, cycles, cycles * MOMENTS + 1)
    found = legs.contact_of(foot_places(played)[:, None] + SOLE, 0.03, cycles)
    expected = np.interp(played % 1, [0, DUTY / 2, (1 + DUTY) / 2, 1], [0, 0.3, -0.2, 0])
    assert_allclose(found, expected, atol=1.6 / MOMENTS)


def test_a_foot_that_goes_back_through_the_air_is_not_down():
    played = np.linspace(0, 2, 2 * MOMENTS + 1)
    places = foot_places(played)
    places[played >= 1, 2] += 0.1
    is_down = legs.contact_of(places[:, None] + SOLE, 0.03, 2) > 0
    assert is_down[3:20].all() and not is_down[MOMENTS:-1].any()


def test_a_foot_that_stands_still_has_no_contacts():
    assert legs.contact_of(np.tile(SOLE, (9, 1, 1)), 0.03, 1).tolist() == [-1] * 9
