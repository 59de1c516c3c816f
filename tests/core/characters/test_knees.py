import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation
from splinewalk.core.characters import knees
from splinewalk.core.characters.knees import Joints
from splinewalk.core.numeric import affine

HINGE = np.array([[1.0, 0, 0]])


def leg(hip, knee, ankle):
    return Joints(np.array([hip], float), np.array([knee], float), np.array([ankle], float))


# Both bones are 5 long, and the knee points forward, to -Y.
BENT = leg((0, 0, 8), (0, -3, 4), (0, 0, 0))
STRAIGHT = leg((0, 0, 10), (0, 0, 5), (0, 0, 0))


def solved(joints, target, hinges=HINGE):
    """Gives the joints after the solver has moved the thigh and the shin."""
    thigh, shin = knees.solve(joints, hinges, np.array(target, float).reshape(-1, 3))
    knee = affine.moved(thigh, joints.knee)
    assert_allclose(affine.moved(shin, joints.knee), knee, atol=1e-9)
    return Joints(affine.moved(thigh, joints.hip), knee, affine.moved(shin, joints.ankle))


def test_a_target_at_the_ankle_moves_nothing():
    assert_allclose(knees.solve(BENT, HINGE, BENT.ankle), [[np.eye(4)]] * 2, atol=1e-12)


def test_a_nearer_target_bends_the_knee_further_forward():
    assert_allclose(solved(BENT, (0, 0, 2)), leg((0, 0, 8), (0, -4, 5), (0, 0, 2)), atol=1e-12)


def test_a_further_target_straightens_the_knee():
    expected = leg((0, 0, 8), (0, -1.4, 3.2), (0, 0, -1.6))
    assert_allclose(solved(BENT, (0, 0, -1.6)), expected, atol=1e-12)


def test_a_target_ahead_swings_the_whole_leg():
    assert_allclose(solved(BENT, (0, -8, 8)), leg((0, 0, 8), (0, -4, 11), (0, -8, 8)), atol=1e-12)


def test_a_target_to_the_side_keeps_the_knee_forward():
    assert_allclose(solved(BENT, (8, 0, 8)), leg((0, 0, 8), (4, -3, 8), (8, 0, 8)), atol=1e-12)


def test_bones_of_two_lengths_make_a_right_angle():
    uneven = leg((0, 0, 7), (0, 0, 4), (0, 0, 0))
    assert_allclose(solved(uneven, (0, 0, 2)).knee, [(0, -2.4, 5.2)], atol=1e-12)


def test_a_target_out_of_reach_is_pointed_at_with_the_knee_short_of_straight():
    assert_allclose(solved(BENT, (30, 0, -32)).ankle, [(0.6 * 9.85, 0, 8 - 0.8 * 9.85)], atol=1e-9)


def test_a_leg_that_is_straight_in_its_clip_may_stay_straight():
    assert_allclose(solved(STRAIGHT, (0, 0, -5)), STRAIGHT, atol=1e-6)


def test_a_target_too_near_the_hip_does_not_fold_the_leg_flat():
    assert_allclose(solved(BENT, (0, 0, 7.5)).ankle, [(0, 0, 6)], atol=1e-9)


def test_a_target_on_the_hip_leaves_the_leg_whole():
    found = solved(BENT, (0, 0, 8))
    assert_allclose([np.linalg.norm(found.ankle - found.hip), *found.lengths], [2, 10])


@pytest.mark.parametrize("sense", [1, -1])
def test_a_straight_leg_bends_the_way_that_its_hinge_says(sense):
    assert_allclose(
        solved(STRAIGHT, (0, 0, 2), sense * HINGE).knee, [(0, -3 * sense, 6)], atol=1e-9
    )


def test_a_knee_that_is_bent_the_wrong_way_comes_forward():
    assert_allclose(solved(leg((0, 0, 8), (0, 3, 4), (0, 0, 0)), (0, 0, 0)), BENT, atol=1e-12)


@pytest.mark.parametrize("seed", range(4))
def test_any_target_in_reach_is_met_by_a_turn_about_a_hinge_that_is_askew(seed):
    rng = np.random.default_rng(seed)
    turns = Rotation.random(50, seed)
    hip = rng.normal(size=(50, 3))
    knee = hip + turns.apply((0, -3, -4) + rng.uniform(-0.4, 0.4, (50, 3)))
    ankle = knee + turns.apply((0, 3, -4) + rng.uniform(-0.4, 0.4, (50, 3)))
    joints = Joints(hip, knee, ankle)
    hinges = turns.apply(affine.normalized(HINGE + rng.uniform(-0.1, 0.1, (50, 3))))
    target = hip + affine.normalized(rng.normal(size=(50, 3))) * rng.uniform(4, 8, (50, 1))
    found = solved(joints, target, hinges)
    assert_allclose([found.hip, found.ankle], [hip, target], atol=1e-9)
    assert_allclose(found.lengths, joints.lengths)
    thigh, shin = knees.solve(joints, hinges, target)
    bends = Rotation.from_matrix((np.linalg.inv(thigh) @ shin)[:, :3, :3]).as_rotvec()
    assert_allclose(np.cross(bends, hinges), 0, atol=1e-9)


@pytest.mark.parametrize(
    ("target", "drop"),
    [((0, 0, 0), 0), ((0, 0, 3), -3), ((0, 6, 0), 2), ((8, 0, -1), 5), ((0, 50, 0), 5)],
)
def test_the_hip_drops_as_pythagoras_says_but_only_to_half_the_reach(target, drop):
    assert_allclose(knees.shortfall(STRAIGHT, np.array([target], float)), drop, atol=1e-12)


def test_the_hinge_is_in_the_thighs_own_space():
    thigh = affine.from_parts(Rotation.from_euler("z", 90, degrees=True).as_matrix())[None]
    assert_allclose(knees.hinge_of(BENT, thigh), [0, -1, 0], atol=1e-12)


def test_a_straight_leg_gets_a_humans_hinge_and_a_birds_leg_keeps_its_own():
    bird = leg((0, 0, 8), (0, 3, 4), (0, 0, 0))
    assert_allclose(knees.hinge_of(STRAIGHT, np.eye(4)[None]), [1, 0, 0])
    assert_allclose(knees.hinge_of(bird, np.eye(4)[None]), [-1, 0, 0])
