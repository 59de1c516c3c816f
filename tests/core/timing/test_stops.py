"""Every timing gives its stops: when the walker stands, and at which knot."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from samples import on_x
from splinewalk.core import Spline
from splinewalk.core.numeric import searching
from splinewalk.core.poses.chain import Route
from splinewalk.core.timing import planner, stops
from splinewalk.core.timing.arrivals import Arrivals
from splinewalk.core.timing.keyed import KeyedProgress, KeyedSpeed
from splinewalk.core.timing.planner import Pace
from splinewalk.core.timing.runs import Varying
from splinewalk.core.timing.schedules import Clock
from splinewalk.core.timing.speed_profiles import Drive, Gravity
from splinewalk.core.timing.steady import Steady

CLOCK = Clock(10.0, 24.0)
PLACES = (0, 4, 7, 10)
PATH = Spline.line(on_x(*PLACES)).with_values(pause=[0, 1, 0.5, 0])


def keys(frames, values):
    return Varying((frames, values), lambda at: np.interp(at, frames, values), np.array(frames))


TIMINGS = [
    Steady(6.0, ease="SMOOTH"),
    Steady(speed=2.0),
    Arrivals(((0, 0.0), (2, 3.0), (3, 7.0)), holds=(0, 2, 0)),
    Drive(5.0, 4.0, 2.0, 5.0),
    Gravity(2.0, 0.0, 1.0, (0, 0, -9.8), Route(), braking=0.5),
    KeyedSpeed(keys((10.0, 20.0, 30.0, 40.0), (2, 0, 0, 3)), CLOCK, 41.0, 0.3),
    KeyedProgress(keys((10.0, 40.0, 60.0, 90.0), (0, 0.3, 0.3, 1)), CLOCK, 91.0),
]


def test_a_steady_walker_stops_where_its_pauses_are():
    journey = planner.journey(PATH, Pace(Steady(speed=2.0, braking=0.0), CLOCK))
    expected = [(-1, -np.inf, 10), (1, 58, 82), (2, 118, 130), (-1, 166, np.inf)]
    assert_allclose(journey.stops(500), expected)


@pytest.mark.parametrize("timing", TIMINGS, ids=lambda each: type(each).__name__)
@pytest.mark.parametrize("mode", ["ONCE", "LOOP", "PING_PONG"])
@pytest.mark.parametrize("changes", [{}, {"reverse": True}, {"offset": 5.0}], ids=str)
def test_it_stands_in_its_stops_and_nowhere_else(timing, mode, changes):
    if isinstance(timing, Arrivals) and "reverse" in changes:
        timing = Arrivals(((3, 0.0), (0, 7.0)))
    journey = planner.journey(PATH, Pace(timing, CLOCK, mode, **changes))
    found, frames = journey.stops(700), np.arange(0.013, 700)
    moves = np.abs(journey.travelled(frames + 0.5) - journey.travelled(frames))
    is_inside = stops.is_standing(found, frames) & stops.is_standing(found, frames + 0.5)
    is_under_way = journey.place(frames)[0] % 10 > 1e-9
    assert is_inside.sum() > 20 and moves[is_inside].max() < 1e-5
    assert is_inside[(moves < 1e-9) & is_under_way].all()
    for knot, _, leaves in (each for each in found if each.knot >= 0):
        assert journey.place(np.array([leaves - 1]))[0] == pytest.approx(PLACES[knot], abs=1e-6)


@pytest.mark.parametrize("count", [1, 5, 300])
def test_a_search_finds_square_roots(count):
    squares = np.linspace(0.5, 9, count)
    low, high = searching.narrowed(lambda x: x * x < squares, np.zeros(count), np.full(count, 4.0))
    assert_allclose([low, high], np.sqrt([squares, squares]), atol=1e-14)
