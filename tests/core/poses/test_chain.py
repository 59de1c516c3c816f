import numpy as np
import pytest
from numpy.testing import assert_allclose
from rides import chain_on, keyed
from samples import on_x, ring
from splinewalk.core import Spline, SplineError
from splinewalk.core.numeric.key_fitting import TICKS
from splinewalk.core.poses import steps
from splinewalk.core.poses.chain import Chain, Route

TEN = Spline.line(on_x(0, 10))


def test_a_route_is_the_lane_beside_the_path_and_beyond_its_ends():
    found = Route((steps.Lane(2.0),))(TEN, np.array([-1, 4, 12.0]))
    assert_allclose(found.T, [(-1, 2, 0), (4, 2, 0), (12, 2, 0)])


def test_a_pose_ahead_is_further_along_the_heading():
    chain = chain_on(TEN, speed=2, mode="PING_PONG", turn_around=True)
    assert_allclose(chain.poses(np.array([1, 6.0]), ahead=0.5).position[0], [2.5, 7.5])


def test_the_schedule_spans_the_keys_and_then_repeats():
    chain = chain_on(TEN, [steps.Lift(keyed((-3, 12), (0, 3)))], 2, mode="LOOP")
    assert_allclose(chain.schedule[:3], [-3, 15, 5])
    # The walker jumps back every 5 frames, and so 3 frames after the last key.
    assert_allclose(chain.schedule.jumps, [3, 5])
    assert_allclose(chain.poses(np.array([2, 13.0])).position.T, [(4, 0, 1), (6, 0, 3)])


def test_only_a_lead_needs_time_to_settle():
    once = Chain(chain_on(TEN).journey, [], settling_frames=4)
    looping = Chain(chain_on(TEN, mode="LOOP").journey, [], settling_frames=4)
    assert_allclose(once.schedule[:3], [0, 14, 0])
    assert_allclose(looping.schedule[:3], [0, 0, 10])


def test_a_chain_without_a_step_keeps_its_schedule():
    chain = chain_on(TEN, [steps.Lane(1.0), steps.Lift(keyed((0, 30), (1, 2)))])
    bare = chain.without(steps.Lift)
    assert_allclose(bare.poses(np.array([4.0])).position[:, 0], [4, 1, 0])
    assert bare.schedule.lead == pytest.approx(30)


def test_a_fit_misses_no_brief_key():
    lift = keyed((4.2, 4.21, 4.22), (0, 1, 0))
    chain = chain_on(TEN, [steps.Lift(lift)])
    track = chain.fit(lambda frames: chain.poses(frames).position, 1e-4)
    found = track.values(chain.schedule.ticks(np.array([4.1, 4.205, 4.21])))
    assert_allclose(found[2], [0, 0.5, 1], atol=1e-3)


def test_every_lap_under_the_keys_has_breaks_on_every_curve():
    chain = chain_on(ring(), [steps.Lift(keyed((0, 30), (0, 1)))], mode="LOOP")
    frames = chain.schedule.frames(np.unique(np.append(chain.breaks, TICKS).clip(0, TICKS)))
    assert np.diff(frames).max() < 2 * np.pi / 32


def test_keys_over_too_many_laps_are_refused():
    chain = chain_on(ring(), [steps.Lift(keyed((0, 1e6), (0, 1)))], mode="LOOP")
    with pytest.raises(SplineError, match="too many to follow"):
        chain.share_track()


def test_the_share_of_the_path_falls_in_reverse():
    track = chain_on(TEN, reverse=True).share_track()
    assert_allclose(track.values(np.array([0, 0.25, 1]) * TICKS)[0], [1, 0.75, 0], atol=1e-6)
