from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation
from splinewalk.core.models import couplings
from splinewalk.core.models.couplings import Hull
from splinewalk.core.numeric import affine

FORWARD = np.array([0, -1.0, 0])


def box(*ranges):
    return np.array(list(product(*ranges)), float)


def axle_at(y):
    return np.array([(x, y, 0.4, 0.4) for x in (-1, 1)])


def standing(x=0.0, y=0.0, z=0.0, degrees=0.0):
    turn = Rotation.from_euler("z", degrees, degrees=True).as_matrix()
    return [affine.from_parts(turn, np.array([x, y, z]))]


# Its rear is at y = 3, and its rear axle at y = 2.
CAR = Hull(box((-1, 1), (-3, 3), (0, 2)), axle_at(2))
BODY = box((-1, 1), (-2, 2), (0.5, 2))
# Its drawbar ends at y = -3, and is 0.5 above the road.
TRAILER = Hull(np.vstack([BODY, (0, -3, 0.5)]), axle_at(0))


def nose(points, guess, is_named=False, matrices=(), coupling=None):
    return couplings.nose(points, np.zeros(3), guess, is_named, CAR, matrices, coupling)


def test_the_axle_is_on_the_road_under_the_wheels_or_else_under_the_middle():
    assert_allclose(CAR.axle, [0, 2, 0])
    assert_allclose(Hull(box((0, 2), (1, 5), (3, 9)), np.zeros((0, 4))).axle, [1, 3, 3])


@pytest.mark.parametrize("guess", [FORWARD, -FORWARD])
def test_the_nose_is_the_end_with_the_drawbar_and_a_plain_box_keeps_the_guess(guess):
    assert_allclose(nose(TRAILER.points, guess), FORWARD)
    assert_allclose(nose(BODY, guess), guess)


def test_a_coupling_beats_how_it_stands_which_beats_names_which_beat_the_drawbar():
    backed_on = standing(y=5, degrees=180)
    assert_allclose(nose(TRAILER.points, -FORWARD, True), -FORWARD)
    assert_allclose(nose(TRAILER.points, FORWARD, True, backed_on), -FORWARD)
    assert_allclose(nose(TRAILER.points, -FORWARD, True, backed_on, 3 * FORWARD), FORWARD)


@pytest.mark.parametrize(
    "matrices",
    [
        [],
        standing(y=20),
        standing(y=-4),
        standing(5, 6.5),
        standing(0, 6.5, 9),
        standing(0, 6.5, -3),
        standing(-3, 3.5, degrees=90),
    ],
)
def test_a_trailer_that_stands_apart_is_brought_up_to_the_rear(matrices):
    found = couplings.points(TRAILER, CAR, matrices, None, None)
    assert_allclose(found, [(0, 3, 0.5), (0, -3, 0.5)])


@pytest.mark.parametrize("gap", [-0.8, 0.5])
def test_a_trailer_that_stands_at_the_rear_is_hitched_where_its_tip_is(gap):
    found = couplings.points(TRAILER, CAR, standing(y=20) + standing(y=6 + gap), None, None)
    assert_allclose(found, [(0, 3 + gap, 0.5), (0, -3, 0.5)])


def test_a_semi_trailer_rests_on_the_rear_axle():
    semi = Hull(box((-1, 1), (-8, 2), (1.2, 4)), axle_at(0))
    hitch, coupling = couplings.points(semi, CAR, standing(y=8.5), None, None)
    assert_allclose(hitch[:2], [0, 2])
    assert_allclose(coupling + (0, 8.5, 0), hitch)
    assert 1.2 <= hitch[2] < 1.5


def test_given_points_are_kept_and_the_other_one_is_level_with_them():
    hitch = np.array([0, 3.2, 0.7])
    coupling = np.array([0, -2.5, 0.9])
    assert_allclose(couplings.points(TRAILER, CAR, [], None, hitch), [hitch, (0, -3, 0.7)])
    assert_allclose(couplings.points(TRAILER, CAR, [], coupling, None), [(0, 3, 0.9), coupling])
