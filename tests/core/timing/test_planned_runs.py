"""Arrivals, Drive and Gravity against closed forms."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from samples import flat, on_x, random_spline, ring
from splinewalk.core import Spline, SplineError
from splinewalk.core.poses.chain import Route
from splinewalk.core.timing import planner
from splinewalk.core.timing.arrivals import Arrivals
from splinewalk.core.timing.speed_profiles import Drive, Gravity

DOWN = (0, 0, -9.81), Route()


def journey(spline, timing, mode="ONCE", reverse=False, **rest):
    """Its clock has one frame to a second."""
    return planner.journey(spline, planner.Pace(timing, mode=mode, reverse=reverse, **rest))


def speeds(trip, *seconds):
    return trip.speed(np.array(seconds, float))


@pytest.mark.parametrize("seed", range(24))
def test_it_is_at_each_pin_with_a_speed_that_is_continuous_and_never_negative(seed):
    rng, loop, reverse = np.random.default_rng(seed), seed % 2 == 1, seed % 3 == 0
    spline = random_spline(seed, "NATURAL", 7, loop=loop)
    pauses = rng.choice([0, 0, 0, 0.1], 7)
    spline = spline.with_values(pause=pauses, speed=rng.uniform(0.5, 2, 7))
    knots = np.sort(rng.choice(7, rng.integers(1, 6), replace=False))[:: -1 if reverse else 1]
    seconds = np.cumsum(rng.uniform(0.8, 4, len(knots))) - 1
    plan = Arrivals(
        tuple(zip(knots.tolist(), seconds.tolist(), strict=True)), seed % 4 < 2, seed % 8 < 4
    )
    trip = journey(spline, plan, rng.choice(["ONCE", "LOOP"]), reverse)
    for wait in (0, 0.999):
        found = spline.position(spline.t_at(trip.place(seconds + wait * pauses[knots] - 1e-10)[0]))
        assert_allclose(found, spline.knots[knots], atol=1e-6)
    start = trip.first_frame
    steps = np.diff(trip.travelled(np.linspace(start, start + trip.pass_frames, 40_001)))
    assert steps.min() > -1e-9 and np.abs(np.diff(steps)).max() < 0.02 * steps.max()
    assert steps.sum() == pytest.approx(spline.length)


def test_two_pins_in_motion_are_even_and_at_rest_are_a_smoothstep():
    line, pins = Spline.line(on_x(0, 10)), ((0, 0.0), (1, 2.0))
    assert_allclose(speeds(journey(line, Arrivals(pins, False, False)), 0.01, 1, 1.99), 5)
    assert_allclose(journey(line, Arrivals(pins)).place(np.array([0.5]))[0], 10 * 0.15625)


def test_a_loop_carries_its_speed_over_the_seam():
    trip = journey(ring(5.0, 4), Arrivals(((0, 0.0), (1, 3.0), (0, 5.0))), "LOOP")
    before, after = speeds(trip, 4.998, 5.002)
    assert before == pytest.approx(after, rel=0.02) and before > 1 and trip.pass_frames == 5


@pytest.mark.parametrize(
    ("pins", "message"),
    [
        (((2, 1.0), (1, 2.0)), "Knot 1 comes before knot 2"),
        (((0, 1.0), (3, 1.0)), "Knots 0 and 3 are pinned to the same frame"),
        (
            ((0, 0.0), (3, 1.5)),
            "pause at knot 2 does not fit between the arrivals at knots 0 and 3",
        ),
    ],
)
def test_pins_that_cannot_hold_name_their_knots(pins, message):
    with pytest.raises(SplineError, match=message):
        journey(Spline.line(on_x(0, 1, 2, 3)).with_values(pause=[0, 0, 2, 0]), Arrivals(pins))


def test_a_drive_on_a_line_and_on_a_circle():
    trip = journey(Spline.line(on_x(0, 100)), Drive(10, 4, 2, 5))
    assert trip.pass_frames == pytest.approx(13.5, abs=1e-5)
    assert_allclose(speeds(trip, 1, 8, 13), (2, 10, 2.5), atol=1e-3)
    assert_allclose(
        speeds(journey(ring(9.0), Drive(10, 4, 2, 5), "LOOP"), 0.01, 4, 30), 6, atol=1e-3
    )


def test_a_drive_stops_at_corners_and_pauses():
    corner = Spline.line(flat((0, 0), (100, 0), (100, 100)))
    assert journey(corner, Drive(10, 4, 2, 5)).pass_frames == pytest.approx(27, abs=1e-4)
    straight = Spline.line(on_x(0, 100, 200)).with_values(pause=[0, 3, 0])
    assert journey(straight, Drive(10, 4, 2, 5), reverse=True).pass_frames == pytest.approx(
        30, abs=1e-4
    )


@pytest.mark.parametrize("seed", range(6))
def test_a_drive_keeps_within_its_limits_and_always_touches_one(seed):
    spline = random_spline(seed, "NATURAL", loop=seed % 2 == 1)
    trip = journey(spline, Drive(3, 4, 2, 5), "LOOP", reverse=seed > 3)
    step, seconds = 0.004, np.linspace(0.02, trip.pass_frames - 0.02, 900)
    before, now, after = (
        spline.position(spline.t_at(trip.place(seconds + n * step)[0])) for n in (-1, 0, 1)
    )
    velocity, pull = (after - before) / (2 * step), (after - 2 * now + before) / step**2
    speed = np.linalg.norm(velocity, axis=1)
    ahead, aside = (
        (pull * velocity).sum(axis=1) / speed,
        np.linalg.norm(np.cross(pull, velocity), axis=1) / speed,
    )
    used = np.max([speed / 3, ahead / 2, -ahead / 5, aside / 4], axis=0)
    assert used.max() < 1.03 and np.percentile(used, 2) > 0.95


def test_gravity_on_a_ramp_with_friction():
    trip = journey(Spline.line([(0, 0, 30), (40, 0, 0)]), Gravity(2, 0.1, 1, *DOWN))
    assert_allclose(speeds(trip, 1, 3), 2 + 9.81 * (0.6 - 0.1) * np.array([1, 3]), rtol=1e-5)


def test_the_least_speed_is_a_lift_hill_and_a_convoy_goes_by_its_mean_height():
    hill = Spline.line([(0, 0, 0), (8, 0, 6), (16, 0, 0)])
    trip = journey(hill, Gravity(0, 0, 1, *DOWN))
    assert_allclose(speeds(trip, 5, 11), (1, 1 + 9.81 * 0.6), rtol=1e-4)
    pair = journey(hill, Gravity(0, 0, 1, *DOWN, (0.0, 4.0)), convoy_length=4.0)
    assert_allclose(speeds(pair, 9.9, 11), (1, 1 + 9.81 * 0.6), rtol=1e-3)


def test_a_coaster_carries_its_speed_from_lap_to_lap():
    trip = journey(ring(3.0, plane=((1, 0, 0), (0, 0.8, 0.6))), Gravity(12, 0.05, 1, *DOWN), "LOOP")
    steps = np.diff(trip.travelled(np.linspace(0, 90, 90_001)))
    assert trip.motion.lead > 5 and steps.min() > 0.999e-3
    assert np.abs(np.diff(steps)).max() < 1e-5
