import numpy as np
import pytest
from numpy.testing import assert_allclose
from rides import chain_on
from samples import on_x
from splinewalk.core import Spline
from splinewalk.core.numeric import affine
from splinewalk.core.numeric.key_fitting import TICKS
from splinewalk.core.poses import swings
from splinewalk.core.timing.runs import Varying


def swings_under(target, shift=(0, 0, 0)):
    """Finds the swings of a walker that goes from x = -10 to x = 10."""
    place = Varying(target, lambda frames: np.outer(target, np.ones(len(frames))), np.zeros(0))
    chain = chain_on(Spline.line(on_x(-10, 10)))
    return swings.find(chain, affine.from_parts(shift=np.array(shift)), place)


def ticks_at(*xs):
    return (np.array(xs) + 10) / 20 * TICKS


@pytest.mark.parametrize("height", [4, -4])
def test_a_pass_under_or_over_the_target_swings_left_within_35_degrees_of_it(height):
    found = swings_under((0, 0, height))
    reach = 4 * np.tan(np.radians(35))
    assert_allclose([*found.starts, *found.ends], ticks_at(-reach, reach), atol=TICKS / 400)
    assert found.is_swinging(ticks_at(-3, -2.5, 2.5, 3)).tolist() == [False, True, True, False]
    assert_allclose(found.bearing(ticks_at(-9, 0, 9)), [0, np.pi / 2, np.pi], atol=1e-9)


@pytest.mark.parametrize("side", [1, -1])
def test_it_swings_by_the_side_that_the_target_is_on(side):
    bearing = swings_under((0, 0.3 * side, 4)).bearing(ticks_at(0))
    assert_allclose(bearing, side * np.pi / 2)


def test_only_a_target_within_10_degrees_of_the_vertical_needs_a_swing():
    assert swings_under((0, 4 * np.tan(np.radians(9)), 4)) is not None
    assert swings_under((0, 4 * np.tan(np.radians(11)), 4)) is None


def test_the_path_is_taken_to_the_world():
    assert swings_under((0, 5, 4)) is None
    assert swings_under((0, 5, 4), shift=(0, 5, 0)) is not None


def test_a_start_under_the_target_already_has_the_bearing_that_it_leaves_with():
    assert_allclose(swings_under((-10, 0, 4)).bearing(ticks_at(-10, -9, 0)), np.pi)
