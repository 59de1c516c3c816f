"""A camera's orientation and lens all along a path, from the views at some of its knots.

The orientation is three angles against the horizon, each blended without overshoot. So a roll of
zero stays zero, and the rate of turn is continuous.
"""

import numpy as np

from ..numeric import interpolation, rotations
from ..numeric.interpolation import Hermite
from ..numeric.vectors import Array
from ..splines import knot_views
from ..timing.journeys import Journey
from ..timing.motion import PlannedMotion

# Each row picks one of a frame's axes. In that order, the XYZ angles are pitch, roll and yaw,
# which fails only on its side; or roll, pitch and yaw, which fails only looking up or down.
_ORDERS = np.array([[(0, 1, 0), (-1, 0, 0), (0, 0, 1)], np.eye(3)])


class ViewTrack:
    """By distance; or by time under arrivals, which lets a camera pan on the spot."""

    def __init__(self, journey: Journey, vertical: tuple[float, ...]) -> None:
        self._journey, spline, motion = journey, journey.shared.spline, journey.shared.motion
        knots = np.flatnonzero(knot_views.marked(spline.shape.values))
        up = np.array(vertical)[:, None]
        self._horizon = rotations.frames_from(rotations.perpendicular(up), up)[..., 0]
        self._run = None
        if isinstance(motion, PlannedMotion) and motion.overhangs and not journey.behind:
            self._run = motion
            nodes, knots, rests = _by_time(motion, knots)
            self._period = motion.duration
        else:
            nodes, rests = spline.cubics.arc.edges[knots], np.zeros(len(knots), bool)
            self._period = spline.length
        self._is_periodic = spline.loop and not (self._run and motion.mode != "LOOP")

        is_apart = np.append(True, np.diff(nodes) > 1e-9 * self._period)
        nodes, knots, rests = nodes[is_apart], knots[is_apart], rests[is_apart]
        if self._is_periodic:
            within = nodes < nodes[0] + self._period * (1 - 1e-9)
            nodes = np.append(nodes[within], nodes[0] + self._period)
            knots, rests = (np.append(each[within], each[0]) for each in (knots, rests))
        elif len(nodes) == 1:
            nodes, knots, rests = nodes + [0, self._period], np.tile(knots, 2), np.tile(rests, 2)
        else:
            # It holds the first and the last view beyond them, so it must be at rest there.
            rests[[0, -1]] |= nodes[0] > 0, nodes[-1] < self._period * (1 - 1e-9)
        self._blend = self._through(nodes, spline.shape.values[knots], rests)

    def _through(self, nodes: Array, values: Array, rests: Array) -> Hermite:
        frames = rotations.frames_from(values["view_forward"].T, values["view_up"].T)
        seen = np.einsum("ij,ajn->ain", self._horizon, frames)
        turns = [np.einsum("ba,ain->ibn", order, seen) for order in _ORDERS]
        tilts = [np.abs(each[2, 0]).max() for each in turns]
        choice = int(tilts[0] > 0.85 and tilts[1] < tilts[0])
        self._order, angles = _ORDERS[choice], np.unwrap(rotations.to_euler(turns[choice]))
        rows = np.vstack([angles, values["focal_length"], values["focus_distance"]])
        return interpolation.without_overshoot(nodes, rows, self._is_periodic, rests)

    def at(self, seconds: Array, distance: Array) -> Array:
        """Three angles, the focal length and the focus distance."""
        x = self._run.within_run(self._journey.time(seconds))[0] if self._run else distance
        first = self._blend.nodes[0]
        return self._blend.at(first + (x - first) % self._period if self._is_periodic else x)

    def frames(self, seconds: Array, distance: Array) -> Array:
        turns = rotations.from_euler(self.at(seconds, distance)[:3])
        return np.einsum("ba,ij,ibn->ajn", self._order, self._horizon, turns)


def _by_time(motion: PlannedMotion, knots: Array) -> tuple[Array, Array, Array]:
    """The seconds at which it reaches and leaves these knots, each one's knot, and its rests."""
    curve, pace_map, places = motion.readings, motion.pace_map, motion.places
    passed = np.arange(places[0], places[-1] + 1)
    passed = passed[np.isin(pace_map.knots_at(passed), knots)]
    between = np.setdiff1d(passed, places)
    laps, within = np.divmod(between, len(pace_map.knot_readings) - pace_map.closed)
    readings = pace_map.knot_readings[within] + laps * pace_map.total
    on_nodes = np.isin(places, passed)
    seconds = np.append(curve.nodes[on_nodes], curve.first_reaching(readings))
    rests = np.append(curve.slopes[on_nodes] == 0, np.zeros(len(between), bool))
    # Beside a pan on the spot the walker is at rest, but its turn need not be.
    is_panning = (np.diff(curve.values) == 0) & (np.diff(places) > 0)
    is_waiting = np.diff(places) == 0
    goes_on = _beside(is_panning) & ~_beside(is_waiting)
    goes_on[[0, -1]] = False
    rests[: on_nodes.sum()] &= ~goes_on[on_nodes]
    order = np.argsort(seconds, kind="stable")
    return (
        seconds[order],
        pace_map.knots_at(np.append(places[on_nodes], between))[order],
        rests[order],
    )


def _beside(pieces: Array) -> Array:
    """Which nodes are at either end of a marked piece."""
    return np.append(pieces, False) | np.append(False, pieces)
