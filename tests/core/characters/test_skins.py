import numpy as np
import pytest
from numpy.testing import assert_allclose
from splinewalk.core.characters.skins import MOST_BONES, Skin
from splinewalk.core.numeric import affine

# One pose, in which bone 0 moves by 1 along X and bone 1 by 2 along Y. The rig stays.
SHIFTS = affine.stacked(np.eye(3), np.array([[(1.0, 0, 0), (0, 2, 0), (0, 0, 0)]]))


def test_rigid_points_follow_their_bone_and_those_of_the_rig_stay():
    skin = Skin.rigid(np.ones((3, 3)), np.array([1, -1, 0]))
    assert_allclose(skin.posed(SHIFTS), [[(1, 3, 1), (1, 1, 1), (2, 1, 1)]])


@pytest.mark.parametrize("seed", range(4))
def test_a_point_is_the_weighted_mean_of_where_its_bones_take_it(seed):
    rng = np.random.default_rng(seed)
    bones = rng.integers(-1, 5, (12, MOST_BONES))
    skin = Skin(rng.normal(size=(12, 3)), bones, rng.dirichlet(np.ones(MOST_BONES), 12))
    poses = affine.stacked(rng.normal(size=(2, 6, 3, 3)), rng.normal(size=(2, 6, 3)))
    expected = np.zeros((2, 12, 3))
    for pose, point, slot in np.ndindex(2, 12, MOST_BONES):
        matrix = poses[pose, bones[point, slot]]
        expected[pose, point] += skin.weights[point, slot] * (matrix @ [*skin.points[point], 1])[:3]
    assert_allclose(skin.posed(poses), expected, atol=1e-12)


def test_joining_and_picking_keep_each_point_with_its_bone():
    skin = Skin.joined([Skin.rigid(np.zeros((2, 3)), 0), Skin.rigid(np.ones((1, 3)), 1)])
    assert_allclose(skin.subset(np.array([2, 0])).posed(SHIFTS), [[(1, 3, 1), (1, 0, 0)]])


def test_no_skins_join_to_an_empty_one():
    assert [each.shape for each in Skin.joined([])] == [(0, 3), (0, MOST_BONES), (0, MOST_BONES)]
