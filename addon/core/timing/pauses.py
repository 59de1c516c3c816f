"""Makes any run slow down for the pauses on its path, wait there, and pull away again."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..numeric import polynomials, searching
from ..numeric.interpolation import Hermite
from ..numeric.vectors import Array, ratio, running_total, span_of
from ..splines.turning_points import GearedSpline
from . import stops
from .runs import Course, Run

# The integral of smoothstep: how far a walker gets while it pulls away.
_RAMP = np.array([0.0, 0, 0, 1, -0.5])
# A pause at the start of a later pass lies this share into it, to be apart from the last one's end.
_INTO_PASS = 4e-6
# A key within this many seconds of a turning point counts as being on it.
_NEAR_KEY = 0.02
# Shares of a pass or of a run that differ by less than this differ only by rounding.
_ROUNDING = 1e-9
# Pauses whose shares of a pass agree to this many decimals are at one place, and so are merged.
_SAME_PLACE_DECIMALS = 11
# Keyed progress is searched for turning points in this many even steps.
_SEARCH_STEPS = 4096
# A stop between keys takes up to this many seconds on each side. It uses this share of the time to
# the nearest key, and stands for this share of that.
_MOST_ROOM = 1.5
_ROOM_USED = 0.99
_STANDING = 0.2


class Legs(NamedTuple):
    """Holds the ends of the legs that pauses divide a run into."""

    progress: Array
    knots: Array
    waits: Array
    # Whether the walker is at rest there. At the end of the run it can be so with no wait.
    halts: Array

    def ramps(self, braking: float, step_off: float = 0.0) -> Array:
        """Gives the seconds that it takes to come to rest at each end of a leg, if it does."""
        ramps = np.where(self.halts, braking, 0.0)
        ramps[[0, -1]] = np.maximum(ramps[[0, -1]], step_off)
        return ramps


def find(course: Course, low: float, high: float) -> Legs | None:
    """Gives the legs from one progress to another, or None if there is no pause."""
    pace_map = course.pace_map
    first, last = course.progress_range
    if not pace_map.has_pauses:
        return None
    progress, waits = pace_map.knots_over_laps(3)
    paused = np.flatnonzero((waits > 0) & (progress >= first) & (progress <= last))
    progress = progress[paused]
    waits = waits[paused]
    span = last - first
    if course.mode == "PING_PONG":
        # The pass that meets this one waits for the other half.
        waits = np.where((progress == first) | (progress == last), waits / 2, waits)
    elif course.mode == "ONCE" or pace_map.closed:
        waits = np.where(progress < last, waits, 0.0)

    count = 1
    if course.mode != "ONCE":
        count = max(int(np.ceil((high - first) / span - _ROUNDING)), 1)
    passes = np.arange(count)[:, None]
    is_returning = (passes % 2 == 1) & (course.mode == "PING_PONG")
    places = np.where(is_returning, first + last - progress, progress) + passes * span
    if course.mode == "LOOP" and not pace_map.closed:
        places[1:, progress == first] += _INTO_PASS * span
    is_met = (places >= low) & (places <= high + _ROUNDING * span)
    if not is_met.any() or high <= low:
        return None
    met = np.nonzero(is_met)[1]
    places = np.append(places[is_met].clip(max=high), [low, high])
    knots = np.append(pace_map.knots_at(paused[met]), [stops.NO_KNOT, stops.NO_KNOT])
    shares = np.round(places / span, _SAME_PLACE_DECIMALS)
    _, kept, edge = np.unique(shares, return_index=True, return_inverse=True)
    totals = np.bincount(edge, np.append(waits[met], [0, 0]))
    # The last two places are low and high, which are no pauses.
    halts = np.bincount(edge[:-2], minlength=len(kept)) > 0
    return Legs(places[kept], knots[kept], totals, halts)


def whole(low: float, high: float) -> Legs:
    """Gives the one leg of a run that has no pause."""
    return Legs(np.array([low, high]), np.full(2, stops.NO_KNOT), np.zeros(2), np.zeros(2, bool))


def add(run: Run, course: Course, braking: float) -> Run:
    """Gives the run with the pauses that it meets. Each puts off all that comes after it."""
    low, high = run.progress(np.array([0.0, run.seconds]))
    if not (legs := find(course, low, high)):
        return run
    seconds = np.append(run.arrival(legs.progress[:-1]), run.seconds)
    return with_stops(run, seconds, legs, legs.ramps(braking))


def with_stops(
    run: Run,
    seconds: Array,
    legs: Legs,
    ramps: Array,
    ease: Callable[[Run], Run] = lambda run: run,
) -> Run:
    """Gives the run with its legs ending at these seconds of it. ease acts on its moving time."""
    _, knots, waits, _ = legs
    if run.repeats_from and np.abs(seconds - run.repeats_from).min() > _ROUNDING * run.seconds:
        # No ramp may reach across the start of the part that repeats.
        at = np.searchsorted(seconds, run.repeats_from)
        seconds = np.insert(seconds, at, run.repeats_from)
        knots = np.insert(knots, at, stops.NO_KNOT)
        waits = np.insert(waits, at, 0)
        ramps = np.insert(ramps, at, 0)
    moving = ease(_ramped(run._replace(progress=_same, arrival=_same), seconds, ramps))
    clock = _waiting(moving, moving.arrival(seconds), waits, knots)
    return clock._replace(
        progress=lambda time: run.progress(clock.progress(time)),
        arrival=lambda progress: clock.arrival(run.arrival(progress)),
    )


def fit_between_keys(run: Run, course: Course, keys: Array) -> Run:
    """Gives the run with a stop at each turning point. It is unchanged at its keys."""
    reached, knots = _turning_points_reached(run, course, keys)
    if not len(reached):
        return run
    is_apart = np.abs(keys[:, None] - reached).min(axis=1) > _NEAR_KEY
    bounds = np.sort([0, run.seconds, *keys[is_apart], *(reached[1:] + reached[:-1]) / 2])
    after = np.searchsorted(bounds, reached)
    room = np.array([reached - bounds[after - 1], bounds[after] - reached])
    early, late = _ROOM_USED * room.clip(max=_MOST_ROOM)
    arrivals = reached - _STANDING * early
    departures = reached + _STANDING * late
    times = np.c_[reached - early, arrivals, departures, reached + late].ravel()
    own_times = np.c_[reached - early, reached, reached, reached + late].ravel()
    nodes = np.r_[0, times, run.seconds]
    slopes = np.r_[1.0, np.tile([1, 0, 0, 1], len(reached)), 1]
    clock = Hermite(nodes, np.r_[0, own_times, run.seconds], slopes)
    retimed = run.retimed(clock.at, clock.first_reaching, run.seconds, nodes)
    added = stops.listed(knots, arrivals, departures)
    return retimed._replace(stops=stops.merged((*retimed.stops, *added)))


def _turning_points_reached(run: Run, course: Course, keys: Array) -> tuple[Array, Array]:
    """Gives the seconds at which a run passes a turning point, and the knot of each."""
    spline = course.spline
    pace_map = course.pace_map
    if not isinstance(spline, GearedSpline):
        return np.zeros(0), np.zeros(0, int)
    first, last = course.progress_range
    times = np.union1d(np.linspace(0, run.seconds, _SEARCH_STEPS), keys.clip(0, run.seconds))
    progress = run.progress(times)
    knots = spline.turning_knots
    places = first + (pace_map.knot_progress[pace_map.counts_of(knots)] - first) % pace_map.total
    period = last - first
    if course.mode == "PING_PONG":
        period *= 2
        places = np.append(places, 2 * last - places)
        knots = np.tile(knots, 2)

    def laps(values: Array, place: Array) -> Array:
        count = (values - place) // period
        return count.clip(-1, 0) if course.mode == "ONCE" else count

    place, step = np.nonzero(np.diff(laps(progress, places[:, None])))
    laps_before = laps(progress[step], places[place])

    def is_early(tried: Array) -> Array:
        return laps(run.progress(tried.ravel()).reshape(tried.shape), places[place]) == laps_before

    passed, _ = searching.narrowed(is_early, times[step], times[step + 1])
    is_inside = (passed > _NEAR_KEY) & (passed < run.seconds - _NEAR_KEY)
    reached, kept = np.unique(passed[is_inside], return_index=True)
    return reached, knots[place][is_inside][kept]


def _same(values: Array) -> Array:
    return values


def _ramped(run: Run, edges: Array, ramps: Array) -> Run:
    """Gives the run slowed to rest at some edges. Each ramp lengthens it by half its own time."""
    legs = np.diff(edges)
    pull_away = np.minimum(ramps[:-1], legs)
    slow_down = np.minimum(ramps[1:], legs)
    starts = running_total(legs + (pull_away + slow_down) / 2)

    def to_own(time: Array) -> Array:
        leg = span_of(starts, time)
        gone = time - starts[leg]
        left = starts[leg + 1] - time
        slowing = legs[leg] - _covered(left, slow_down[leg])
        return edges[leg] + np.where(left < slow_down[leg], slowing, _covered(gone, pull_away[leg]))

    def from_own(time: Array) -> Array:
        leg = np.searchsorted(edges[1:-1], time)
        gone = time - edges[leg]
        left = edges[leg + 1] - time
        slowing = starts[leg + 1] - _time_to_cover(left, slow_down[leg])
        leaving = starts[leg] + _time_to_cover(gone, pull_away[leg])
        return np.where(left < slow_down[leg] / 2, slowing, leaving)

    kinks = np.concatenate([starts, starts[:-1] + pull_away, starts[1:] - slow_down])
    return run.retimed(to_own, from_own, float(starts[-1]), kinks)


def _waiting(run: Run, reached: Array, waits: Array, knots: Array) -> Run:
    """Gives the run held for a while at each of these seconds of it."""
    waited = running_total(waits)
    table = stops.timetable(reached + waited[:-1], waits, knots)
    retimed = run.retimed(
        lambda time: np.interp(time, table.seconds, reached[table.stations]),
        lambda time: time + waited[np.searchsorted(reached, time - _ROUNDING * run.seconds)],
        run.seconds + float(waited[-1]),
        table.seconds,
    )
    return retimed._replace(stops=stops.merged((*retimed.stops, *table.stops)))


def _covered(seconds: Array, ramp: Array) -> Array:
    """Gives how many seconds of the run are played in these seconds, starting from rest."""
    ramped = polynomials.evaluate(_RAMP, np.clip(ratio(seconds, ramp), 0.0, 1.0))
    return ramp * ramped + np.maximum(seconds - ramp, 0.0)


def _time_to_cover(covered: Array, ramp: Array) -> Array:
    ramped = polynomials.invert(_RAMP, np.clip(ratio(covered, ramp), 0.0, 0.5))
    return np.where(covered > 0, ramp * ramped, 0.0) + np.maximum(covered - ramp / 2, 0.0)
