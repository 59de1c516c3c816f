"""Runs whose speed comes from the path: a driver's fastest, and a coaster's under gravity.

Both find the square of the speed at close stations, between which it changes evenly.
"""

from collections.abc import Callable

import numpy as np

from ..numeric import checks
from ..numeric.interpolation import Hermite
from ..numeric.vectors import Array, cross, dot, enumerate_runs, norm, ratio, running_total
from ..splines.pacing import PaceMap
from ..splines.spline import Spline
from .runs import Drive, Gravity, Run

# Where the path is, for distances along the spline.
Places = Callable[[Array], Array]

_STATIONS, _FEWEST_ON_A_CURVE, _MOST_STATIONS = 2048, 24, 200_000
_CORNER = np.cos(np.radians(2.0))
_WIDEST_TURN = 0.02
_MOST_LAPS = 32


class _Stations:
    """Distances in the order of travel from first to last, with one on every knot."""

    def __init__(self, spline: Spline, pace_map: PaceMap, first: float, last: float) -> None:
        self._spline, self._pace_map = spline, pace_map
        lap = pace_map.knot_distances[:-1]
        knots = np.concatenate([lap, lap + spline.length, [2 * spline.length]])
        edges = np.unique(np.clip(knots, first, last))
        edges = edges[np.append(True, np.diff(edges) > 1e-9 * spline.length)]
        fewest = int(np.clip(_MOST_STATIONS // len(edges), 2, _FEWEST_ON_A_CURVE))
        counts = np.maximum(np.ceil(np.diff(edges) * _STATIONS / (last - first)), fewest).astype(
            int
        )
        span, step = enumerate_runs(counts)
        self.distances = np.append(edges[span] + step * (np.diff(edges) / counts)[span], last)

        for _ in range(2):
            self._add_more_in_bends()

        places = np.flatnonzero((knots >= first - 1e-9) & (knots <= last + 1e-9))
        self.knots = pace_map.knots_at(places if pace_map.closed else places.clip(max=len(lap)))
        self.on_knots = np.searchsorted(self.distances, knots[places] - 2e-9 * spline.length)
        self.on_knots = self.on_knots.clip(max=len(self.distances) - 1)

    def _add_more_in_bends(self) -> None:
        turns = _turns(self._spline, self.along_spline(self.distances))
        counts = np.ceil(turns / _WIDEST_TURN).clip(1, 8).astype(int)
        if counts.sum() < 2 * _MOST_STATIONS:
            span, step = enumerate_runs(counts)
            inner = self.distances[span] + step * (np.diff(self.distances) / counts)[span]
            self.distances = np.append(inner, self.distances[-1])

    def along_spline(self, distances: Array) -> Array:
        length = self._spline.length
        within = distances % length if self._spline.loop else distances.clip(0, length)
        return length - within if self._pace_map.reverse else within


def drive(
    spline: Spline, pace_map: PaceMap, plan: Drive, mode: str, first: float, last: float
) -> Run:
    for name, value in zip(("top speed", *Drive._fields[1:4]), plan[:4], strict=True):
        checks.positive(value, f"the {name}")
    stations = _Stations(spline, pace_map, first, last)
    distances, values = stations.distances, spline.shape.values
    along = stations.along_spline(distances)
    factors = np.resize(values["speed"], spline.curve_count + 1)
    limit = (plan.top_speed * np.interp(along, spline.cubics.arc.edges, factors)) ** 2
    for behind in plan.members:
        bend = _curvature(spline, stations.along_spline(distances - behind))
        limit = np.minimum(limit, plan.grip / np.maximum(bend, 1e-30))

    waits = np.zeros(len(distances))
    np.maximum.at(waits, stations.on_knots, values["pause"][stations.knots])
    limit[stations.on_knots[_corners(spline)[stations.knots]]] = limit[waits > 0] = 0
    is_flying = spline.loop and mode != "PING_PONG"
    if not is_flying:
        limit[[0, -1]] = 0
    waits[-1] *= mode != "ONCE" and not spline.loop

    # Three laps, so that the middle one brakes for the next and carries speed from the last.
    laps = np.arange(3 if is_flying else 1)[:, None] * (last - first)
    far, limit = (distances + laps).ravel(), np.tile(limit, len(laps))
    up, down = 2 * plan.acceleration * far, 2 * plan.deceleration * far
    reachable = np.minimum.accumulate(limit - up) + up
    stoppable = np.minimum.accumulate((limit + down)[::-1])[::-1] - down
    squares = np.minimum(reachable, stoppable).reshape(len(laps), -1)[len(laps) // 2]
    return Run(_timed(distances, np.where(limit[: len(waits)] > 0, squares, 0.0), waits))


def _curvature(spline: Spline, distances: Array) -> Array:
    """The greater of the two sides', as it jumps at most knots."""
    cubics, sides = spline.cubics, []
    for nudge in (-1e-9 * spline.length, 1e-9 * spline.length):
        sides.append(norm(cubics.curvature(*cubics.arc.locate(distances + nudge))))
    # A handle of no length makes it endless at its knot, though the path hardly turns there.
    mean = ratio(_turns(spline, distances), np.abs(np.diff(distances)))
    nearby = np.maximum(np.append(mean, 0), np.append(0, mean))
    return np.where(nearby > 0, np.minimum(np.maximum(*sides), 2 * nearby), 0.0)


def _turns(spline: Spline, distances: Array) -> Array:
    """The angle between the directions at each two distances."""
    heading = spline.cubics.direction(*spline.cubics.arc.locate(distances))
    before, after = heading[:, :-1], heading[:, 1:]
    return np.arctan2(norm(cross(before, after)), dot(before, after))


def _corners(spline: Spline) -> Array:
    """Which knots the direction jumps at."""
    knots = np.arange(spline.shape.knot_count)
    last = spline.curve_count - 1
    arriving = spline.cubics.direction((knots - 1) % (last + 1), np.ones(len(knots)))
    leaving = spline.cubics.direction(knots.clip(max=last), np.zeros(len(knots)))
    return dot(arriving, leaving) < _CORNER


def coast(
    spline: Spline,
    pace_map: PaceMap,
    plan: Gravity,
    mode: str,
    span: tuple[float, float],
    at: Places,
) -> Run:
    """On a loop it goes on from lap to lap, until one ends at the speed that it started with."""
    checks.positive(plan.least_speed, "the least speed")
    stations, pull = _Stations(spline, pace_map, *span), np.array(plan.pull)
    distances = stations.distances
    places = [at(stations.along_spline(distances - behind)) for behind in plan.members]
    fallen = pull @ np.mean(places, axis=0)
    gain = 2 * (fallen - fallen[0] - plan.friction * norm(pull) * (distances - distances[0]))

    laps, start = [], max(plan.start_speed, plan.least_speed) ** 2
    while True:
        free = start + gain
        laps.append(free + np.maximum.accumulate((plan.least_speed**2 - free).clip(0)))
        is_steady = abs(laps[-1][-1] - start) <= 1e-6 * start
        if is_steady or not (spline.loop and mode == "LOOP") or len(laps) == _MOST_LAPS:
            break
        start = laps[-1][-1]
    lap_starts = np.arange(len(laps))[:, None] * np.ptp(span)
    far = np.append(distances[0], distances[1:] + lap_starts)
    curve = _timed(far, np.append(laps[0][0], np.array(laps)[:, 1:]), np.zeros(len(far)))
    return Run(curve, float(curve.nodes[-len(distances)]))


def _timed(distances: Array, squares: Array, waits: Array) -> Hermite:
    speeds = np.sqrt(squares.clip(0))
    reached = running_total(ratio(2 * np.diff(distances), speeds[:-1] + speeds[1:]) + waits[:-1])
    node = np.repeat(np.arange(len(waits)), 1 + (waits > 0))
    times = reached[node] + waits[node] * np.append(False, np.diff(node) == 0)
    return Hermite(times, distances[node], speeds[node])
