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

# Each row picks one of a frame's axes. In that order, the XYZ angles are pitch, roll and yaw,
# which fails only on its side; or roll, pitch and yaw, which fails only looking up or down.
_ORDERS = np.array([[(0, 1, 0), (-1, 0, 0), (0, 0, 1)], np.eye(3)])


@dataclass(frozen=True)
class Views(Step):
    """Turns as the views on the path's knots say."""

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

        track = chain.fit(values, 2e-6 * blend.largest_lens + 1e-9)
        return {name: track.channel(number) for number, name in enumerate(blend.names)}


def lens_values(values: Array) -> list[str]:
    """Gives the names of the knot values that the views set on a camera."""
    views = values[knot_views.marked(values)]
    names = ["focal_length", "focus_distance"]
    names += ["shift_x", "shift_y"] * bool(views["shift_x"].any() or views["shift_y"].any())
    names += ["f_stop"] * bool(views["f_stop"].any())
    return names + ["ortho_scale"] * bool(views["ortho_scale"].all())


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
            nodes, knots, rests = _by_time(motion.course.pace_map, *self._pinned, knots)
            self._period = motion.run.seconds
        else:
            nodes = spline.cubics.arc.edges[knots]
            rests = np.zeros(len(knots), bool)
            self._period = spline.length
        self._is_periodic = spline.loop and not (self._pinned and motion.mode != "LOOP")

        is_apart = np.append(True, np.diff(nodes) > 1e-9 * self._period)
        nodes = nodes[is_apart]
        knots = knots[is_apart]
        rests = rests[is_apart]
        if self._is_periodic:
            within = nodes < nodes[0] + self._period * (1 - 1e-9)
            nodes = np.append(nodes[within], nodes[0] + self._period)
            knots = np.append(knots[within], knots[0])
            rests = np.append(rests[within], rests[0])
        elif len(nodes) == 1:
            nodes = nodes + [0, self._period]
            knots = np.tile(knots, 2)
            rests = np.tile(rests, 2)
        else:
            # It holds the first and the last view beyond them, so it must be at rest there.
            rests[[0, -1]] |= nodes[0] > 0, nodes[-1] < self._period * (1 - 1e-9)
        self.names = lens_values(spline.shape.values)
        self._curve = self._through(nodes, spline.shape.values[knots], rests)
        self.largest_lens = np.abs(self._as_lens(self._curve.values[3:].copy())).max(axis=1)

    def _through(self, nodes: Array, values: Array, rests: Array) -> Hermite:
        frames = rotations.frames_from(values["view_forward"].T, values["view_up"].T)
        seen = np.einsum("ij,ajn->ain", self._horizon, frames)
        turns = [np.einsum("ba,ain->ibn", order, seen) for order in _ORDERS]
        tilts = [np.abs(each[2, 0]).max() for each in turns]
        choice = int(tilts[0] > 0.85 and tilts[1] < tilts[0])
        self._order = _ORDERS[choice]
        angles = np.unwrap(rotations.to_euler(turns[choice]))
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
        x = distance
        first = self._curve.nodes[0]
        if self._pinned:
            x = journey.motion.run_seconds(journey.motion_seconds(frames))[0]
        return self._curve.at(first + (x - first) % self._period if self._is_periodic else x)

    def lens(self, frames: Array, distance: Array) -> Array:
        return self._as_lens(self.at(frames, distance)[3:])

    def _as_lens(self, rows: Array) -> Array:
        if "f_stop" in self.names:
            rows[self.names.index("f_stop")] = ratio(1.0, rows[self.names.index("f_stop")])
        return rows

    def axes(self, frames: Array, distance: Array) -> Array:
        turns = rotations.from_euler(self.at(frames, distance)[:3])
        return np.einsum("ba,ij,ibn->ajn", self._order, self._horizon, turns)


_blend = lru_cache(maxsize=16)(_Blend)


def _by_time(
    pace_map: PaceMap, curve: Hermite, counts: Array, knots: Array
) -> tuple[Array, Array, Array]:
    """Gives the seconds at which a run reaches and leaves these knots, the knots, and its rests."""
    passed = np.arange(counts[0], counts[-1] + 1)
    passed = passed[np.isin(pace_map.knots_at(passed), knots)]
    between = np.setdiff1d(passed, counts)
    laps, within = np.divmod(between, len(pace_map.knot_progress) - pace_map.closed)
    progress = pace_map.knot_progress[within] + laps * pace_map.total
    on_nodes = np.isin(counts, passed)
    seconds = np.append(curve.nodes[on_nodes], curve.first_reaching(progress))
    rests = np.append(curve.slopes[on_nodes] == 0, np.zeros(len(between), bool))
    # Beside a pan on the spot the walker is at rest, but its turn need not be.
    is_panning = (np.diff(curve.values) == 0) & (np.diff(counts) > 0)
    is_waiting = np.diff(counts) == 0
    goes_on = _beside(is_panning) & ~_beside(is_waiting)
    goes_on[[0, -1]] = False
    rests[: on_nodes.sum()] &= ~goes_on[on_nodes]
    order = np.argsort(seconds, kind="stable")
    return (
        seconds[order],
        pace_map.knots_at(np.append(counts[on_nodes], between))[order],
        rests[order],
    )


def _beside(pieces: Array) -> Array:
    """Tells which nodes are at either end of a marked piece."""
    return np.append(pieces, False) | np.append(False, pieces)
