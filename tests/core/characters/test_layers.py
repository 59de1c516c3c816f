"""Layers of clips: how they are planned, hidden and blended."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from splinewalk.core.characters import cadence
from splinewalk.core.characters.cadence import GaitTiming, Going, Pacing
from splinewalk.core.characters.layers import Layer, shown_weights
from splinewalk.core.characters.skeletons import Skeleton
from splinewalk.core.numeric import affine
from splinewalk.core.timing.stops import NO_KNOT, Stop

WALK = Pacing(length=1, frames=24)
RUN = Pacing(length=2, frames=16)


def going(speed, start=0.0, first=0.0):
    frames = np.arange(first, start + 100, 0.5)
    walked = speed * (frames - start).clip(0)
    return Going(frames, walked, 0 * frames, [Stop(NO_KNOT, -np.inf, start)])


@pytest.mark.parametrize(("speed", "length", "running"), [(1 / 24, 1, 0), (1 / 8, 2, 1)])
def test_at_a_gaits_own_speed_it_plays_alone_and_by_distance(speed, length, running):
    given = going(speed)
    planned = cadence.plan(given, WALK, RUN, is_planted=True)
    assert_allclose(planned.cycles, given.walked / length, atol=1e-9)
    assert_allclose([planned.running, planned.walking], [[running] * 200, [1] * 200])


@pytest.mark.parametrize("speed", [0.01, 0.04, 0.08, 0.2])
@pytest.mark.parametrize("is_planted", [False, True])
def test_a_later_start_gives_the_same_steps_later(speed, is_planted):
    at_once = cadence.plan(going(speed), WALK, RUN, is_planted)
    later = cadence.plan(going(speed, start=37), WALK, RUN, is_planted)
    assert_allclose(later.cycles[74:], at_once.cycles, atol=1e-9)


def test_in_a_stop_the_cycle_goes_on_the_way_of_the_nearest_move():
    frames = np.arange(0, 90, 0.5)
    walked = np.interp(frames, [0, 30, 60, 90], [0, 1, 1, 0])
    stops = [Stop(NO_KNOT, -np.inf, 0), Stop(1, 30, 60)]
    cycles = cadence.plan(Going(frames, walked, 0 * frames, stops), WALK, None, True).cycles
    assert frames[cycles.argmax()] == 45


def test_a_clip_of_two_cycles_is_played_half_as_often_and_from_its_lag():
    assert_allclose(GaitTiming(RUN, cycles=2, lag=0.5).plays(np.array([0, 1.5])), [0.25, 1])


def test_a_layer_that_is_covered_gets_no_weight():
    time = np.zeros(7)
    weights = [np.ones(7), np.array([0, 0.5, 1, 1, 1, 1, 1]), np.array([0, 0, 0, 0, 1, 1, 1.0])]
    shown = shown_weights([Layer("", time, each) for each in weights])
    assert_allclose(shown, [[1, 1, 1, 0, 0, 0, 0], [0, 0.5, 1, 1, 1, 0, 0], weights[2]])


def arm(angle):
    """Gives a clip in which a bone is turned about Z, and its child sits 1 along its X axis."""
    turn = affine.turning(np.tile((0, 0, 1.0), (2, 1)), np.full(2, angle), np.zeros((2, 3)))
    return np.stack([turn, turn @ affine.from_parts(shift=np.array([1.0, 0, 0]))], axis=1)


@pytest.mark.parametrize(("first", "second", "middle"), [(0, 90, 45), (170, -170, 180)])
def test_bones_blend_by_their_turns_and_the_short_way_round(first, second, middle):
    clips = {"a": arm(np.radians(first)), "b": arm(np.radians(second))}
    time = np.zeros(3)
    layers = [Layer("a", time, np.ones(3)), Layer("b", time, np.array([0, 0.5, 1]))]
    hands = Skeleton(np.array([-1, 0]), clips).posed(layers)[:, 1, :2, 3]
    angles = np.radians([first, middle, second])
    assert_allclose(hands, np.c_[np.cos(angles), np.sin(angles)], atol=1e-9)
