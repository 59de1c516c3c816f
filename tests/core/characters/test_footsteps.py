import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation
from splinewalk.core.characters import footsteps
from splinewalk.core.characters.footsteps import Way
from splinewalk.core.numeric import affine
from stick_figures import DUTY, MOMENTS, SOLE, foot_places

CYCLES = np.arange(3 * MOMENTS + 25) / MOMENTS
IS_DOWN = np.arange(len(CYCLES)) % MOMENTS <= DUTY * MOMENTS
STAYS_DOWN = IS_DOWN[1:] & IS_DOWN[:-1]
# The middle moment of each contact, and of each swing.
CONTACTS = 12 + MOMENTS * np.arange(4)
SWINGS = 32 + MOMENTS * np.arange(3)


def planted(length, ground=np.zeros_like, turn=0.0):
    """Gives the sole's points in the world, and its firmness, on a leg that is 1 long.

    In a cycle the clip goes 1, and the body goes length and turns by turn. ground is a height by Y.
    """
    turns = Rotation.from_rotvec(np.outer(CYCLES, (0, 0, turn))).as_matrix()
    body = affine.stacked(turns, np.outer(CYCLES, (0, -length, 0)))
    ups = np.tile((0, 0, 1.0), (len(CYCLES), 1))
    way = Way(body, ups, lambda points, _: points[..., 2] - ground(points[..., 1]), CYCLES)
    places = foot_places(CYCLES)
    sole = places[:, None] + SOLE
    steps = footsteps.plant(way, places + (0, 0, 0.08), sole, IS_DOWN, 1.0)
    return affine.apply(steps.frames, sole), steps.firmness


@pytest.mark.parametrize("seed", range(6))
def test_a_foot_that_is_down_never_slides_and_lies_on_the_slope(seed):
    length, slope, turn = np.random.default_rng(seed).uniform((0.5, -0.4, -0.5), (1.5, 0.4, 0.5))
    sole, _ = planted(length, lambda y: slope * y, turn)
    heights = sole[..., 2] - slope * sole[..., 1]
    assert_allclose(np.diff(sole, axis=0)[STAYS_DOWN], 0, atol=1e-9)
    assert_allclose(heights[IS_DOWN], 0, atol=1e-9)
    assert heights[~IS_DOWN].min() > 0
    assert np.linalg.norm(np.diff(sole, axis=0), axis=-1).max() < 0.25 * length


def test_a_footprint_is_where_the_clip_has_the_foot_in_mid_contact():
    sole, _ = planted(0.7)
    expected = np.outer(CYCLES[CONTACTS], (0, -0.7, 0))[:, None] + SOLE
    assert_allclose(sole[CONTACTS], expected, atol=1e-9)


def test_in_mid_swing_a_foot_is_halfway_and_as_high_as_in_the_clip_and_not_firm():
    sole, firmness = planted(0.7)
    halfway = (sole[CONTACTS[1:]] + sole[CONTACTS[:-1]]) / 2
    assert_allclose(sole[SWINGS], halfway + (0, 0, 0.12), atol=1e-9)
    assert_allclose(firmness[IS_DOWN], 1)
    assert_allclose(firmness[SWINGS], 0)


def test_a_body_that_hardly_moves_takes_no_step():
    sole, firmness = planted(0.01)
    assert_allclose(sole - sole[0], 0, atol=1e-9)
    assert_allclose(firmness, 1)


def test_a_turn_on_the_spot_takes_steps():
    sole, _ = planted(0, turn=0.5)
    x, y, _ = (sole[CONTACTS, 2] - sole[CONTACTS, 0]).T
    assert_allclose(np.arctan2(y, x), 0.5 * CYCLES[CONTACTS])


def test_a_swing_clears_a_log():
    def log(y):
        return np.where(np.abs(y + 0.85) < 0.15, 0.3, 0.0)

    sole, _ = planted(1, log)
    heights = sole[..., 2] - log(sole[..., 1])
    assert heights.min() > -1e-9 and heights[SWINGS[0]].min() > 0.06 - 1e-9


def test_a_foot_that_would_land_on_an_edge_moves_onto_one_tread():
    def stair(y):
        return np.where(y < -1.32, 0.2, 0.0)

    sole = planted(1, stair)[0][CONTACTS[1]]
    assert_allclose(sole[:, 2], stair(sole[:, 1]), atol=1e-9)
    assert np.ptp(sole[:, 2]) < 1e-9


def test_a_foot_tilts_no_further_than_an_ankle_can():
    toe, heel = planted(1, lambda y: -1.5 * y)[0][CONTACTS[1], :2]
    assert (toe - heel)[2] / (heel - toe)[1] == pytest.approx(0.7)
