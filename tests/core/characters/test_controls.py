import numpy as np
import pytest
from splinewalk.core import SplineError
from splinewalk.core.characters import controls
from splinewalk.core.characters.controls import Controls, Keyed
from splinewalk.core.characters.legs import Leg
from stick_figures import bones_at

# A root, a pelvis, a thigh, a shin, a foot, and a control at the ankle.
HEADS = np.array([(0, 0, height) for height in (0, 0.9, 0.85, 0.5, 0.1, 0.1)])
PARENTS = [-1, 0, 1, 2, 3, 0]
LEG = Leg(foot=4, shin=3, thigh=2)
WITH_IK = {
    "placers": [-1, -1, -1, 5, 5, -1],
    "has_ik": [False, False, False, True, False, False],
    "is_free": [True, True, True, False, False, True],
}


def keyed(*moved):
    return Keyed(frozenset(moved), frozenset())


def test_a_plain_leg_is_its_own_controls():
    assert controls.of_leg(bones_at(HEADS, PARENTS), LEG, keyed()) == Controls(4, 3, 2)


def test_a_leg_with_ik_is_moved_by_the_control_that_has_keys():
    bones = bones_at(HEADS, PARENTS, **WITH_IK)
    assert controls.of_leg(bones, LEG, keyed(5)) == Controls(5)
    with pytest.raises(SplineError, match="Bone 4"):
        controls.of_leg(bones, LEG, keyed())


def test_the_hips_are_the_pelvis_and_not_the_root_on_the_floor():
    assert controls.of_hips(bones_at(HEADS, PARENTS), [LEG], False, keyed(), HEADS[:, 2]) == 1


def test_bones_that_place_each_other_end_the_trail():
    assert controls.trail_of(bones_at(HEADS[:2], [-1, -1], placers=[1, 0]), 0) == [0, 1]
