import numpy as np
import pytest
from numpy.testing import assert_allclose
from samples import Reference, degrees_between, flat, on_x, random_spline, ring
from scipy.integrate import quad
from splinewalk.core import Spline, SplineError
from splinewalk.core.numeric import key_fitting
from splinewalk.core.poses import steps
from splinewalk.core.poses.chain import Chain, run_steps
from splinewalk.core.timing import planner
from splinewalk.core.timing.journeys import HALF_TABLE
from splinewalk.core.timing.keyed import KeyedSpeed
from splinewalk.core.timing.planner import Pace
from splinewalk.core.timing.runs import Varying
from splinewalk.core.timing.schedules import Clock
from splinewalk.core.timing.steady import Steady

TEN = Spline.line(on_x(0, 4, 10))


def journey_of(spline, timing, **pace):
    """Its clock has one frame to a second."""
    return planner.journey(spline, Pace(timing, **pace))


def places(spline, seconds, offset=0.0, mode="ONCE", reverse=False, pacing="DISTANCE", **timing):
    pace = {"offset": offset, "mode": mode, "reverse": reverse, "pacing": pacing}
    return journey_of(spline, Steady(**timing), **pace).place(np.array(seconds, float))[0]


def keyed_speed(function, last, braking=None):
    return KeyedSpeed(Varying(function, function, np.array([2.0])), Clock(0, 1), last, braking)


def aimed(spline, distance, **aim):
    poses = run_steps(spline, [steps.Aim(**aim)], distance, np.ones(len(distance)))
    return poses.position, poses.axes


def test_modes():
    seconds = [-1, 0, 1, 5, 6, 11]
    assert_allclose(places(TEN, seconds), [0, 0, 2, 10, 10, 10])
    assert_allclose(places(TEN, seconds, mode="LOOP"), [0, 0, 2, 0, 2, 2])
    assert_allclose(places(TEN, seconds, mode="PING_PONG"), [0, 0, 2, 10, 8, 2])
    assert_allclose(places(TEN, seconds, reverse=True), [10, 10, 8, 0, 0, 0])
    assert_allclose(places(TEN, seconds, 3), [3, 3, 5, 10, 10, 10])
    assert_allclose(places(TEN, seconds, 3, mode="LOOP"), [3, 3, 5, 3, 5, 5])
    assert_allclose(places(TEN, seconds, 3, mode="PING_PONG"), [3, 3, 5, 7, 5, 5])


def test_pacing():
    slow_ends = Spline.bezier(on_x(0, 0, 10, 10))
    assert_allclose(places(slow_ends, [1.25]), 2.5)
    assert_allclose(places(slow_ends, [1.25], pacing="PARAMETER"), 1.5625)
    assert_allclose(places(slow_ends, [1.25], pacing="PARAMETER", reverse=True), 8.4375)
    logical = TEN.with_values(logical_length=[4, 1])
    assert_allclose(places(logical, [2, 4, 4.5], pacing="LOGICAL"), [2, 4, 7])


@pytest.mark.parametrize("amount", [0.4, 1])
def test_easing(amount):
    p = np.linspace(0, 1, 11)
    for ease, eased in [
        ("SMOOTH", 3 * p**2 - 2 * p**3),
        ("SMOOTHER", p**3 * (6 * p**2 - 15 * p + 10)),
    ]:
        found = places(TEN, 5 * p, ease=ease, ease_amount=amount)
        assert_allclose(found, 10 * (p + amount * (eased - p)), atol=1e-12)


def test_a_pause_lasts_its_seconds_and_eases_in_and_out():
    journey = journey_of(TEN.with_values(pause=[0, 1.5, 0]), Steady(speed=2, braking=1))
    # Braking for 1 s covers half of what cruising would: it arrives at 2.5 s and leaves at 4 s.
    seconds = np.array([1, 1.5, 2, 2.5, 4, 4.5, 5, 7.5])
    assert_allclose(journey.place(seconds)[0], [2, 3, 3.8125, 4, 4, 4.1875, 5, 10])
    assert_allclose(journey.speed(seconds[:-1]), [2, 2, 1, 0, 0, 1, 2], atol=1e-5)
    assert journey.arrivals() == [
        (0, 0),
        (pytest.approx(2.5, abs=0.06), 1),
        (pytest.approx(7.5, abs=0.06), 2),
    ]


@pytest.mark.parametrize("ease", ["NONE", "SMOOTH"])
def test_a_duration_includes_the_pauses(ease):
    paused, seconds = TEN.with_values(pause=[0, 2, 0]), np.linspace(0, 5, 5001)
    found = places(paused, seconds, ease=ease)
    assert found[-1] == pytest.approx(10) and found[-20] < 10 - 1e-5
    assert np.ptp(seconds[np.abs(found - 4) < 1e-12]) == pytest.approx(2, abs=0.005)
    with pytest.raises(SplineError, match="pauses take 2 s"):
        places(paused, [0], duration=2)


def test_speed_factors_hold_at_knots_and_blend_between():
    journey = journey_of(TEN.with_values(speed=[1, 3, 0.5]), Steady(speed=2))
    # Each curve takes its length over the mean of its knots' speeds.
    assert_allclose(journey.place(np.array([1, 1 + 6 / 3.5]))[0], [4, 10])
    assert_allclose(journey.speed(np.array([0, 0.5, 1, 1 + 3 / 3.5])), [2, 4, 6, 3.5], atol=1e-4)


def test_keyed_speed_is_integrated_and_never_runs_backwards():
    def speed(seconds):
        return 1 + 2 * np.sin(seconds)

    journey = journey_of(TEN, keyed_speed(speed, 6.0))
    seconds = np.linspace(0, 6, 13)
    expected = [quad(lambda s: max(speed(s), 0), 0, end, limit=200)[0] for end in seconds]
    assert_allclose(journey.place(seconds)[0], expected, atol=1e-5)
    assert_allclose(journey.place(np.array([7.0]))[0], expected[-1] + speed(6), atol=1e-5)


@pytest.mark.parametrize("seed", range(60))
def test_tracks_play_the_journey_and_a_convoy_keeps_its_gap(seed):
    rng = np.random.default_rng(seed)
    spline = random_spline(seed, "CATMULL_ROM", loop=seed % 2)
    if rng.integers(2):
        spline = spline.with_values(speed=rng.uniform(0.3, 2, 6), pause=rng.integers(2, size=6) / 2)
    timing = Steady(9, None, str(rng.choice(["NONE", "SMOOTH", "SMOOTHER"])))
    if seed % 5 == 0:
        timing = keyed_speed(lambda s: 6 + 5 * np.cos(s), 8.0, 0.5 if seed % 10 else None)
    pace = Pace(
        timing,
        mode=("ONCE", "LOOP", "PING_PONG")[seed % 3],
        pacing=str(rng.choice(["DISTANCE", "PARAMETER", "LOGICAL"])),
        reverse=bool(rng.integers(2)),
        turn_around=bool(rng.integers(2)),
        offset=rng.uniform(2, 5),
        convoy_length=1.5,
    )
    leader, member = (planner.journey(spline, pace._replace(behind=each)) for each in (0, 1.5))
    motion, length = member.motion, spline.length
    start = member.place(np.zeros(1))[0]
    assert_allclose(length - start if pace.reverse else start, pace.offset - 1.5)

    ticks = rng.uniform(member.phase * motion.ticks_per_second, key_fitting.TICKS, 500)
    frames = member.schedule.frames(ticks) - member.phase
    # In a lead, jumps wait for the shutter.
    is_clear = member.jump_count(frames - 1) == member.jump_count(frames + 1)
    distance, heading = member.place(frames)
    part = HALF_TABLE / key_fitting.TICKS if motion.turns else 1
    expected = distance / length * part + (heading < 0) * (1 - part)
    assert_allclose(member.place_track.values(ticks)[0][is_clear], expected[is_clear], 0, 1e-6)
    odometer = motion.odometer_track.values(ticks)[0] - member.odometer_at_start
    assert_allclose(odometer, member.travelled(frames), 0, 1e-6 * length)
    gap = (leader.place(frames)[0] - distance) * (-1 if pace.reverse else 1)
    assert_allclose(gap % length if spline.loop or pace.mode == "LOOP" else gap, 1.5)
    assert len(member.place_track.ticks) < 3000


def test_keyed_speed_waits_at_a_pause_and_then_goes_on_as_keyed():
    timing = keyed_speed(lambda seconds: np.full(seconds.shape, 2.0), 9.0, braking=1)
    journey = journey_of(TEN.with_values(pause=[0, 1.5, 0]), timing)
    seconds = np.array([1, 1.5, 2, 2.5, 4, 4.5, 5, 7.5])
    assert_allclose(journey.place(seconds)[0], [2, 3, 3.8125, 4, 4, 4.1875, 5, 10], atol=1e-5)


@pytest.mark.parametrize(("amount", "limit"), [(1, 1), (0.5, 1), (1, 0.1)])
def test_banking_on_a_circle_has_its_closed_form(amount, limit):
    journey = journey_of(ring(10.0), Steady(speed=7), mode="LOOP")
    axes = Chain(journey, [steps.Lean(amount, limit, 9.81)]).poses(np.linspace(0, 8, 9)).axes
    assert_allclose(-np.arcsin(axes[1, 2]), min(amount * np.arctan(4.9 / 9.81), limit), atol=1e-5)


def test_look_ahead_rounds_a_corner_and_keeps_the_horizon_level():
    corner = Spline.line(flat((0, 0), (4, 0), (4, 4)))
    _, frames = aimed(corner, np.array([0, 3, 8.0]), look_ahead=2)
    assert_allclose(degrees_between(frames[0].T, (1, 0, 0)), [0, 45, 90], atol=1e-9)
    _, frames = aimed(random_spline(1, "CATMULL_ROM"), np.linspace(0, 9, 50), look_ahead=2)
    assert_allclose(frames[1, 2], 0, atol=1e-9)


def test_a_wheelbase_puts_both_axles_on_the_path():
    spline = ring().transformed(np.diag([3, 1, 1, 1]))
    centre, frames = aimed(spline, np.linspace(0, spline.length, 60), wheelbase=0.6)
    for axle in ((centre + frames[0] * reach).T for reach in (-0.3, 0.3)):
        on_path = Reference(spline.control_points).position(spline.nearest(axle))
        assert_allclose(on_path, axle, atol=1e-7)
