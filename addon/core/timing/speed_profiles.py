"""The timings whose speed comes from the path: a driver's fastest, and a coaster's under gravity.

Both find the square of the speed at close stations, between which it changes evenly.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ..numeric import checks
from ..numeric.interpolation import Hermite
from ..numeric.vectors import Array, cross, dot, enumerate_runs, norm, ratio, running_total
from ..splines import turning_points
from ..splines.spline import Spline
from . import pauses, stops
from .runs import Course, Run, Timing

# Gives where the walker really is, for distances along a spline.
RouteFunction = Callable[[Spline, Array], Array]

# A pass has about this many stations, before bends get more.
_STATIONS = 2048
# During a drag a pass has only about this many stations, so that planning stays quick.
_DRAFT_STATIONS = 128
# Even a short curve gets this many stations, as long as that stays within _MOST_STATIONS.
_FEWEST_ON_A_CURVE = 24
# A path of very many curves gets about this many stations, and bends may double that.
_MOST_STATIONS = 200_000
# Where the path turns by more than this many radians between two stations, more are put between.
_WIDEST_TURN = 0.02
# Bends get more stations in this many rounds. Each cuts a gap into at most this many parts.
_BEND_ROUNDS = 2
_MOST_PARTS = 8
# A pass covers at least this share of the distance to its end, so that it never has no length.
_SHORTEST_PASS = 1e-7
# Distances that differ by less than this, mostly taken as a share of the path's length, are one.
_ROUNDING = 1e-9
# A knot at which the path turns by more than this angle is a corner, where a driver stops.
_CORNER = np.radians(2.0)
# A route's stretch is measured over this share of the path's length to each side.
_STRETCH_REACH = 1e-4
# A route goes between these distances for each unit of the path, which passes over its corners.
_LEAST_STRETCH = 0.05
_MOST_STRETCH = 4.0
# A lap that changes the square of a coaster's speed by no more than this share is steady.
_STEADY_LAP = 1e-6
# A coaster that is not steady after this many laps repeats the last of them.
_MOST_LAPS = 32
# The stations are far more than a fit needs as breaks, so about this many are used.
_BREAKS = 64


class _Stations:
    """Holds close distances in the order of travel over one pass, with one on every knot."""

    def __init__(self, course: Course, is_draft: bool = False) -> None:
        spline = course.spline
        pace_map = course.pace_map
        last = course.end
        first = min(course.offset, last * (1 - _SHORTEST_PASS))
        self._spline = spline
        self._pace_map = pace_map
        lap = pace_map.knot_distances[:-1]
        knots = np.concatenate([lap, lap + spline.length, [2 * spline.length]])
        edges = np.unique(np.clip(knots, first, last))
        edges = edges[np.append(True, np.diff(edges) > _ROUNDING * spline.length)]
        fewest = int(np.clip(_MOST_STATIONS // len(edges), 2, _FEWEST_ON_A_CURVE))
        wanted = _DRAFT_STATIONS if is_draft else _STATIONS
        counts = np.maximum(np.ceil(np.diff(edges) * wanted / (last - first)), fewest).astype(int)
        span, step = enumerate_runs(counts)
        self.distances = np.append(edges[span] + step * (np.diff(edges) / counts)[span], last)

        if not is_draft:
            for _ in range(_BEND_ROUNDS):
                self._add_more_in_bends()

        places = np.flatnonzero((knots >= first - _ROUNDING) & (knots <= last + _ROUNDING))
        self.knots = pace_map.knots_at(places if pace_map.closed else places.clip(max=len(lap)))
        just_before = knots[places] - 2 * _ROUNDING * spline.length
        self.on_knots = np.searchsorted(self.distances, just_before)
        self.on_knots = self.on_knots.clip(max=len(self.distances) - 1)

    def _add_more_in_bends(self) -> None:
        turns = _turns(self._spline, self.along_spline(self.distances))
        counts = np.ceil(turns / _WIDEST_TURN).clip(1, _MOST_PARTS).astype(int)
        if counts.sum() < 2 * _MOST_STATIONS:
            span, step = enumerate_runs(counts)
            inner = self.distances[span] + step * (np.diff(self.distances) / counts)[span]
            self.distances = np.append(inner, self.distances[-1])

    def along_spline(self, distances: Array) -> Array:
        length = self._spline.length
        within = distances % length if self._spline.loop else distances.clip(0, length)
        return length - within if self._pace_map.reverse else within


@dataclass(frozen=True)
class Drive(Timing):
    top_speed: float
    grip: float
    acceleration: float
    deceleration: float
    # How far behind the leader each member of the convoy is.
    members: tuple[float, ...] = (0.0,)
    # With a route, speeds are measured along that and not along the path.
    route: RouteFunction | None = None
    # During a drag, the run is planned at fewer stations.
    is_draft: bool = False

    uses_knot_speeds: ClassVar[bool] = False

    def run(self, course: Course) -> Run:
        """Gives the fastest run within the limits. It brakes for pauses by its own deceleration."""
        for name in ("top_speed", "grip", "acceleration", "deceleration"):
            checks.positive(getattr(self, name), f"the {name.replace('_', ' ')}")
        spline = course.spline
        stations = _Stations(course, self.is_draft)
        values = course.spline.shape.values
        distances = stations.distances
        along = stations.along_spline(stations.distances)
        stretch = self._stretch(spline, along)
        factors = np.resize(values["speed"], spline.curve_count + 1)
        limit = (self.top_speed * np.interp(along, spline.cubics.arc.edges, factors)) ** 2
        for behind in self.members:
            own = stations.along_spline(distances - behind)
            bend = _curvature(spline, own) / (self._stretch(spline, own) if behind else stretch)
            limit = np.minimum(limit, self.grip / np.maximum(bend, 1e-30))

        waits = np.zeros(len(distances))
        np.maximum.at(waits, stations.on_knots, values["pause"][stations.knots])
        is_corner = turning_points.turning_angles(spline) > _CORNER
        limit[stations.on_knots[is_corner[stations.knots]]] = 0
        limit[waits > 0] = 0
        is_flying = spline.loop and course.mode != "PING_PONG"
        if not is_flying:
            limit[[0, -1]] = 0
        if course.mode == "ONCE" or spline.loop:
            waits[-1] = 0

        covered = running_total(np.diff(distances) * (stretch[:-1] + stretch[1:]) / 2)
        squares = self._fastest_squares(covered, limit, is_flying)
        knots = np.full(len(distances), stops.NO_KNOT)
        knots[stations.on_knots] = stations.knots
        return _timed(distances, np.where(limit > 0, squares, 0.0) / stretch**2, waits, knots)

    def _fastest_squares(self, covered: Array, limit: Array, is_flying: bool) -> Array:
        """Gives the highest squared speeds within a limit that can be reached and braked from."""
        # Three laps, so that the middle one brakes for the next and carries speed from the last.
        lap_count = 3 if is_flying else 1
        far = (covered + np.arange(lap_count)[:, None] * covered[-1]).ravel()
        limits = np.tile(limit, lap_count)
        up = 2 * self.acceleration * far
        down = 2 * self.deceleration * far
        reachable = np.minimum.accumulate(limits - up) + up
        stoppable = np.minimum.accumulate((limits + down)[::-1])[::-1] - down
        return np.minimum(reachable, stoppable).reshape(lap_count, -1)[lap_count // 2]

    def _stretch(self, spline: Spline, along: Array) -> Array:
        """Gives how far the route goes for each unit of the path."""
        if not self.route:
            return np.ones(len(along))
        reach = _STRETCH_REACH * spline.length
        ends = self.route(spline, np.append(along - reach, along + reach))
        chords = norm(ends[:, len(along) :] - ends[:, : len(along)])
        return (chords / (2 * reach)).clip(_LEAST_STRETCH, _MOST_STRETCH)


@dataclass(frozen=True)
class Gravity(Timing):
    start_speed: float
    friction: float
    least_speed: float
    # The acceleration, in the spline's space.
    pull: tuple[float, ...]
    route: RouteFunction
    members: tuple[float, ...] = (0.0,)
    # Seconds to slow down for a pause. With None, the walker rolls past the pauses.
    braking: float | None = None

    uses_knot_speeds: ClassVar[bool] = False

    @property
    def begins_laps_at_offset(self) -> bool:
        return True

    def run(self, course: Course) -> Run:
        """Gives the run. On a loop it goes on until a lap ends at the speed that it began with."""
        checks.positive(self.least_speed, "the least speed")
        spline = course.spline
        stations = _Stations(course)
        pull = np.array(self.pull)
        distances = stations.distances
        places = [
            self.route(spline, stations.along_spline(distances - each)) for each in self.members
        ]
        fallen = pull @ np.mean(places, axis=0)
        gain = 2 * (fallen - fallen[0] - self.friction * norm(pull) * (distances - distances[0]))

        goes_round = spline.loop and course.mode == "LOOP"
        laps = []
        start = max(self.start_speed, self.least_speed) ** 2
        while True:
            free = start + gain
            laps.append(free + np.maximum.accumulate((self.least_speed**2 - free).clip(0)))
            is_steady = abs(laps[-1][-1] - start) <= _STEADY_LAP * start
            if is_steady or not goes_round or len(laps) == _MOST_LAPS:
                break
            start = laps[-1][-1]
        lap_starts = np.arange(len(laps))[:, None] * np.ptp(distances)
        far = np.append(distances[0], distances[1:] + lap_starts)
        squares = np.append(laps[0][0], np.array(laps)[:, 1:])
        run = _timed(far, squares, np.zeros(len(far)), np.full(len(far), stops.NO_KNOT))
        last_lap = float(run.arrival(far[-len(distances) :][:1])[0])
        run = run._replace(repeats_from=last_lap, has_laps=len(laps) > 1)
        return run if self.braking is None else pauses.add(run, course, self.braking)


def _curvature(spline: Spline, distances: Array) -> Array:
    """Gives the greater curvature of the two sides of each distance, as it jumps at most knots."""
    cubics = spline.cubics
    sides = []
    for nudge in (-_ROUNDING * spline.length, _ROUNDING * spline.length):
        sides.append(norm(cubics.curvature(*cubics.arc.locate(distances + nudge))))
    # A handle of no length makes the curvature endless at its knot, where the path hardly turns.
    mean = ratio(_turns(spline, distances), np.abs(np.diff(distances)))
    nearby = np.maximum(np.append(mean, 0), np.append(0, mean))
    return np.where(nearby > 0, np.minimum(np.maximum(*sides), 2 * nearby), 0.0)


def _turns(spline: Spline, distances: Array) -> Array:
    """Gives the angle between the directions at each two neighbouring distances."""
    heading = spline.cubics.direction(*spline.cubics.arc.locate(distances))
    before = heading[:, :-1]
    after = heading[:, 1:]
    return np.arctan2(norm(cross(before, after)), dot(before, after))


def _timed(distances: Array, squares: Array, waits: Array, knots: Array) -> Run:
    """Gives the run that has these squared speeds, waits and knots at its stations."""
    speeds = np.sqrt(squares.clip(0))
    reached = running_total(ratio(2 * np.diff(distances), speeds[:-1] + speeds[1:]) + waits[:-1])
    nodes, times, own_stops = stops.timetable(reached, waits, knots)
    breaks = np.append(times[speeds[nodes] == 0], times[:: len(times) // _BREAKS + 1])
    return Run.along(Hermite(times, distances[nodes], speeds[nodes]), breaks, own_stops)
