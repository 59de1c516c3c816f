"""Blends a camera's orientation and lens along a path, from the views at some of its knots.

The orientation is three angles against the horizon, each blended without overshoot. So a roll of
zero stays zero, and the rate of turn is continuous.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import ClassVar

import numpy as np

from ..numeric import interpolation, rotations
from ..numeric.interpolation import Hermite
from ..numeric.key_fitting import Track
from ..numeric.vectors import Array, ratio
from ..splines import knot_views
from ..splines.pacing import PaceMap
from ..timing.journeys import Journey
from .chain import Chain, Poses, Step

# Reorders a frame's axes so that its XYZ angles are pitch, roll and yaw. That fails on its side.
_PITCH_FIRST = np.array([(0.0, 1, 0), (-1, 0, 0), (0, 0, 1)])
# Leaves the angles as roll, pitch and yaw. That fails looking straight up or down.
_ROLL_FIRST = np.eye(3)
# The sine of the middle angle beyond which the other order is tried, as gimbal lock is near.
_NEAR_GIMBAL_LOCK = 0.85
# Two views within this share of the period are at one place, as rounding alone parts them.
_SAME_PLACE = 1e-9
# A fitted lens value may be off by this share of its largest, which is near what float32 holds.
_LENS_TOLERANCE = 2e-6
# This is added to that tolerance, so that a value that is always zero has one too.
_LEAST_LENS_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Views(Step):
    """Turns the camera as the views on the path's knots say."""

    vertical: tuple[float, ...]

    needs_time: ClassVar[bool] = True

    def apply(self, poses: Poses) -> Poses:
        now = poses.moments
        assert now
        blend = _blend(now.journey, self.vertical)
        return poses._replace(axes=blend.axes(now.frames, poses.distance))

    def lens_tracks(self, chain: Chain) -> dict[str, Track]:
        """Fits each of the knot values that lens_values() names."""
        blend = _blend(chain.journey, self.vertical)

        def values(frames: Array) -> Array:
            return blend.lens(frames, chain.place(frames)[0])

        track = chain.fit(values, _LENS_TOLERANCE * blend.largest_lens + _LEAST_LENS_TOLERANCE)
        return {name: track.channel(number) for number, name in enumerate(blend.names)}


def lens_values(values: Array) -> list[str]:
    """Gives the names of the knot values that the views set on a camera."""
    views = values[knot_views.marked(values)]
    names = ["focal_length", "focus_distance"]
    if views["shift_x"].any() or views["shift_y"].any():
        names += ["shift_x", "shift_y"]
    if views["f_stop"].any():
        names.append("f_stop")
    if views["ortho_scale"].all():
        names.append("ortho_scale")
    return names


class _Blend:
    """Blends views by distance, or by time under arrivals, so that a camera can pan on the spot."""

    def __init__(self, journey: Journey, vertical: tuple[float, ...]) -> None:
        self._journey = journey
        spline = journey.motion.spline
        motion = journey.motion
        knots = np.flatnonzero(knot_views.marked(spline.shape.values))
        up = np.array(vertical)[:, None]
        self._horizon = rotations.frames_from(rotations.perpendicular(up), up)[..., 0]
        self._pinned = None if journey.behind else motion.run.pinned
        if self._pinned:
            progress, counts = self._pinned
            nodes, knots, rests = _by_time(motion.course.pace_map, progress, counts, knots)
            self._period = motion.run.seconds
        else:
            nodes = spline.cubics.arc.edges[knots]
            rests = np.zeros(len(knots), bool)
            self._period = spline.length
        self._is_periodic = spline.loop and not (self._pinned and motion.mode != "LOOP")

        is_apart = np.append(True, np.diff(nodes) > _SAME_PLACE * self._period)
        nodes, knots, rests = self._with_ends(nodes[is_apart], knots[is_apart], rests[is_apart])
        self.names = lens_values(spline.shape.values)
        self._curve = self._through(nodes, spline.shape.values[knots], rests)
        self.largest_lens = np.abs(self._as_lens(self._curve.values[3:].copy())).max(axis=1)

    def _with_ends(self, nodes: Array, knots: Array, rests: Array) -> tuple[Array, Array, Array]:
        """Gives the nodes, their knots and their rests, with the ends that the blend needs."""
        almost_period = self._period * (1 - _SAME_PLACE)
        if self._is_periodic:
            # The first view comes again one period later.
            within = nodes < nodes[0] + almost_period
            nodes = np.append(nodes[within], nodes[0] + self._period)
            knots = np.append(knots[within], knots[0])
            rests = np.append(rests[within], rests[0])
        elif len(nodes) == 1:
            # A curve needs two nodes.
            nodes = nodes + [0, self._period]
            knots = np.tile(knots, 2)
            rests = np.tile(rests, 2)
        else:
            # The camera holds the first and the last view beyond them, so it must be at rest there.
            if nodes[0] > 0:
                rests[0] = True
            if nodes[-1] < almost_period:
                rests[-1] = True
        return nodes, knots, rests

    def _through(self, nodes: Array, values: Array, rests: Array) -> Hermite:
        """Gives the curve through the views' three angles and their lens values."""
        frames = rotations.frames_from(values["view_forward"].T, values["view_up"].T)
        seen = np.einsum("ij,ajn->ain", self._horizon, frames)
        self._order = _safest_order(seen)
        angles = np.unwrap(rotations.to_euler(_reordered(seen, self._order)))
        lens = np.array([values[name] for name in self.names])
        if "f_stop" in self.names and (is_said := values["f_stop"] > 0).any():
            # The blur grows evenly with the aperture, which is the inverse of the F-stop.
            apertures = np.interp(nodes, nodes[is_said], 1 / values["f_stop"][is_said])
            lens[self.names.index("f_stop")] = apertures
        rows = np.vstack([angles, lens])
        return interpolation.without_overshoot(nodes, rows, self._is_periodic, rests)

    def at(self, frames: Array, distance: Array) -> Array:
        """Gives rows of three angles, and then one for each of the names."""
        journey = self._journey
        along = distance
        if self._pinned:
            along = journey.motion.run_seconds(journey.motion_seconds(frames))[0]
        if self._is_periodic:
            first = self._curve.nodes[0]
            along = first + (along - first) % self._period
        return self._curve.at(along)

    def lens(self, frames: Array, distance: Array) -> Array:
        return self._as_lens(self.at(frames, distance)[3:])

    def _as_lens(self, rows: Array) -> Array:
        """Turns the row of apertures back into F-stops, in place."""
        if "f_stop" in self.names:
            row = self.names.index("f_stop")
            rows[row] = ratio(1.0, rows[row])
        return rows

    def axes(self, frames: Array, distance: Array) -> Array:
        turns = rotations.from_euler(self.at(frames, distance)[:3])
        return np.einsum("ba,ij,ibn->ajn", self._order, self._horizon, turns)


_blend = lru_cache(maxsize=16)(_Blend)


def _reordered(frames: Array, order: Array) -> Array:
    """Gives the (row, column, n) rotations of frames whose axes are taken in this order."""
    return np.einsum("ba,ain->ibn", order, frames)


def _safest_order(frames: Array) -> Array:
    """Picks the order of axes that keeps the angles of these frames clear of gimbal lock."""
    sine_of_roll = np.abs(_reordered(frames, _PITCH_FIRST)[2, 0]).max()
    sine_of_pitch = np.abs(_reordered(frames, _ROLL_FIRST)[2, 0]).max()
    if sine_of_roll > _NEAR_GIMBAL_LOCK and sine_of_pitch < sine_of_roll:
        return _ROLL_FIRST
    return _PITCH_FIRST


def _by_time(
    pace_map: PaceMap, curve: Hermite, counts: Array, knots: Array
) -> tuple[Array, Array, Array]:
    """Gives the seconds at which a run reaches and leaves these knots, in order of time.

    With each second comes its knot, and whether the camera's turn is at rest then. curve is the
    run's progress, and counts says how many knots the run has passed at each node of that curve.
    """
    passed = np.arange(counts[0], counts[-1] + 1)
    passed = passed[np.isin(pace_map.knots_at(passed), knots)]
    between = np.setdiff1d(passed, counts)
    knots_a_lap = len(pace_map.knot_progress)
    if pace_map.closed:
        knots_a_lap -= 1
    laps, within = np.divmod(between, knots_a_lap)
    progress = pace_map.knot_progress[within] + laps * pace_map.total
    on_nodes = np.isin(counts, passed)
    seconds = np.append(curve.nodes[on_nodes], curve.first_reaching(progress))
    rests = np.append(_turn_rests(curve, counts)[on_nodes], np.zeros(len(between), bool))
    reached = pace_map.knots_at(np.append(counts[on_nodes], between))
    order = np.argsort(seconds, kind="stable")
    return seconds[order], reached[order], rests[order]


def _turn_rests(curve: Hermite, counts: Array) -> Array:
    """Tells at which nodes of a run's progress curve the camera's turn is at rest."""
    # Beside a pan on the spot the walker is at rest, but its turn need not be.
    is_panning = (np.diff(curve.values) == 0) & (np.diff(counts) > 0)
    is_waiting = np.diff(counts) == 0
    goes_on = _beside(is_panning) & ~_beside(is_waiting)
    goes_on[[0, -1]] = False
    return (curve.slopes == 0) & ~goes_on


def _beside(pieces: Array) -> Array:
    """Tells which nodes are at either end of a marked piece."""
    return np.append(pieces, False) | np.append(False, pieces)
