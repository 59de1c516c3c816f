"""Makes any run slow down for the pauses on its path, wait there, and pull away again."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..numeric import polynomials, searching
from ..numeric.interpolation import Hermite
from ..numeric.vectors import Array, ratio, running_total, span_of
from ..splines.turning_points import GearedSpline
from .runs import Course, Run

# The integral of smoothstep: how far a walker gets while it pulls away.
_RAMP = np.array([0.0, 0, 0, 1, -0.5])
# A pause at the start of a later pass lies this share into it, to be apart from the last one's end.
_INTO_PASS = 4e-6
# A key within this many seconds of a turning point counts as being on it.
_NEAR_KEY = 0.02


class Stops(NamedTuple):
    """The ends of the legs that a run is divided into."""

    progress: Array
    waits: Array
    # Whether the walker is at rest there. At the end of the run it can be so with no wait.
    halts: Array


def find(course: Course, low: float, high: float) -> Stops | None:
    """Gives the stops from one progress to another, or None if there is no pause."""
    pace_map = course.pace_map
    first, last = course.progress_range
    if not pace_map.has_pauses:
        return None
    knots, waits = pace_map.knots_over_laps(3)
    inside = (waits > 0) & (knots >= first) & (knots <= last)
    knots = knots[inside]
    waits = waits[inside]
    span = last - first
    if course.mode == "PING_PONG":
        # The pass that meets this one waits for the other half.
        waits = np.where((knots == first) | (knots == last), waits / 2, waits)
    elif course.mode == "ONCE" or pace_map.closed:
        waits = waits * (knots < last)

    count = 1 if course.mode == "ONCE" else max(int(np.ceil((high - first) / span - 1e-9)), 1)
    passes = np.arange(count)[:, None]
    is_returning = (passes % 2 == 1) & (course.mode == "PING_PONG")
    places = np.where(is_returning, first + last - knots, knots) + passes * span
    if course.mode == "LOOP" and not pace_map.closed:
        places[1:] += _INTO_PASS * span * (knots == first)
    inside = (places >= low) & (places <= high + 1e-9 * span)
    if not inside.any() or high <= low:
        return None
    places = np.append(places[inside].clip(max=high), [low, high])
    _, kept, edge = np.unique(np.round(places / span, 11), return_index=True, return_inverse=True)
    totals = np.bincount(edge, np.append(np.broadcast_to(waits, inside.shape)[inside], [0, 0]))
    return Stops(places[kept], totals, np.bincount(edge[:-2], minlength=len(kept)) > 0)


def add(run: Run, course: Course, braking: float) -> Run:
    """Gives the run with the pauses that it meets. Each puts off all that comes after it."""
    if not (stops := find(course, *run.progress(np.array([0.0, run.seconds])))):
        return run
    seconds = np.append(run.arrival(stops.progress[:-1]), run.seconds)
    return with_stops(run, seconds, stops.waits, stops.halts, braking)


def with_stops(
    run: Run,
    seconds: Array,
    waits: Array,
    halts: Array,
    braking: float,
    ease: Callable[[Run], Run] = lambda run: run,
) -> Run:
    """Gives the run with stops at these seconds of it. ease acts on its moving time alone."""
    if run.repeats_from and np.abs(seconds - run.repeats_from).min() > 1e-9 * run.seconds:
        # No ramp may reach across the start of the part that repeats.
        at = np.searchsorted(seconds, run.repeats_from)
        seconds = np.insert(seconds, at, run.repeats_from)
        waits = np.insert(waits, at, 0)
        halts = np.insert(halts, at, False)
    moving = ease(_ramped(run._replace(progress=_same, arrival=_same), seconds, halts, braking))
    clock = _waiting(moving, moving.arrival(seconds), waits)
    return clock._replace(
        progress=lambda time: run.progress(clock.progress(time)),
        arrival=lambda progress: clock.arrival(run.arrival(progress)),
    )


def fit_between_keys(run: Run, course: Course, keys: Array) -> Run:
    """Gives the run with a stop at each turning point. It is unchanged at its keys."""
    spline = course.spline
    pace_map = course.pace_map
    if not isinstance(spline, GearedSpline):
        return run
    first, last = course.progress_range
    times = np.union1d(np.linspace(0, run.seconds, 4096), keys.clip(0, run.seconds))
    progress = run.progress(times)
    own = pace_map.knot_progress[pace_map.counts_of(spline.turning_knots)]
    own = first + (own - first) % pace_map.total
    period = (last - first) * (2 if course.mode == "PING_PONG" else 1)
    places = np.append(own, 2 * last - own) if course.mode == "PING_PONG" else own

    def laps(values: Array, place: Array) -> Array:
        count = (values - place) // period
        return count.clip(-1, 0) if course.mode == "ONCE" else count

    place, step = np.nonzero(np.diff(laps(progress, places[:, None])))
    laps_before = laps(progress[step], places[place])

    def is_early(tried: Array) -> Array:
        return laps(run.progress(tried.ravel()).reshape(tried.shape), places[place]) == laps_before

    low, _ = searching.narrowed(is_early, times[step], times[step + 1])
    reached = np.unique(low[(low > _NEAR_KEY) & (low < run.seconds - _NEAR_KEY)])
    if not len(reached):
        return run
    is_apart = np.abs(keys[:, None] - reached).min(axis=1) > _NEAR_KEY
    bounds = np.sort([0, run.seconds, *keys[is_apart], *(reached[1:] + reached[:-1]) / 2])
    after = np.searchsorted(bounds, reached)
    room = 0.99 * np.array([bounds[after - 1] - reached, bounds[after] - reached]).clip(-1.5, 1.5)
    nodes = reached + np.array([room[0], room[0] / 5, room[1] / 5, room[1]])
    own_times = reached + room[[0, 0, 1, 1]] * [[1], [0], [0], [1]]
    nodes = np.r_[0, nodes.T.ravel(), run.seconds]
    own_times = np.r_[0, own_times.T.ravel(), run.seconds]
    clock = Hermite(nodes, own_times, np.r_[1.0, np.tile([1, 0, 0, 1], len(reached)), 1])
    return run.retimed(clock.at, clock.first_reaching, run.seconds, nodes)


def _same(values: Array) -> Array:
    return values


def _ramped(run: Run, edges: Array, halts: Array, braking: float) -> Run:
    """Gives the run slowed to rest at some edges. Each ramp lengthens it by half its own time."""
    legs = np.diff(edges)
    ramps = np.minimum(braking, legs)
    pull_away = ramps * halts[:-1]
    slow_down = ramps * halts[1:]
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


def _waiting(run: Run, reached: Array, waits: Array) -> Run:
    """Gives the run held for a while at each of these seconds of it."""
    waited = running_total(waits)
    times = np.array([reached + waited[:-1], reached + waited[1:]]).T.ravel()
    return run.retimed(
        lambda time: np.interp(time, times, np.repeat(reached, 2)),
        lambda time: time + waited[np.searchsorted(reached, time - 1e-9 * run.seconds)],
        run.seconds + float(waited[-1]),
        times,
    )


def _covered(seconds: Array, ramp: Array) -> Array:
    """Gives how many seconds of the run are played in these seconds, starting from rest."""
    ramped = polynomials.evaluate(_RAMP, np.clip(ratio(seconds, ramp), 0.0, 1.0))
    return ramp * ramped + np.maximum(seconds - ramp, 0.0)


def _time_to_cover(covered: Array, ramp: Array) -> Array:
    ramped = polynomials.invert(_RAMP, np.clip(ratio(covered, ramp), 0.0, 0.5))
    return ramp * ramped * (covered > 0) + np.maximum(covered - ramp / 2, 0.0)
