"""The steps that give a walker time to turn: round a corner, at a pause, and right round."""

from dataclasses import dataclass
from functools import lru_cache
from typing import ClassVar, NamedTuple

import numpy as np

from ..numeric import affine, rotations
from ..numeric.vectors import Array, cross, dot, enumerate_runs, ratio, smoothstep, unit
from ..splines import turning_points
from ..splines.spline import Spline
from ..timing.schedules import Schedule
from . import sampling
from .chain import Poses, Step
from .steps import Lean

# A knot at which the path turns by less than this many radians is smooth.
LEAST_CORNER = 1e-4
# The way that a walker passes a stop is told from where it is this many frames before and after.
_AROUND_A_STOP = 1.0


def time_factor(angles: Array | float) -> Array:
    """Gives how many times as long as a quarter turn a turn takes. A small one is not abrupt."""
    return (np.abs(angles) / (np.pi / 2) + 1 / 3) * 3 / 4


class _SharpKnots(NamedTuple):
    knots: Array
    distances: Array
    # (3, n) unit tangents on both sides, and the rotation vectors from one frame to the other.
    arriving: Array
    leaving: Array
    turns: Array


@lru_cache(maxsize=8)
def _corners_of(spline: Spline) -> _SharpKnots:
    knots = np.flatnonzero(turning_points.turning_angles(spline) > LEAST_CORNER)
    before = spline.frames_on((knots - 1) % spline.curve_count, np.ones(len(knots)))
    after = spline.frames_on(knots, np.zeros(len(knots)))
    turns = rotations.vectors_of(np.einsum("ain,ajn->ijn", after, before))
    return _SharpKnots(knots, spline.cubics.arc.edges[knots], before[0], after[0], turns)


def has_corners(spline: Spline) -> bool:
    return bool(len(_corners_of(spline).knots))


def _turned(axes: Array, turns: Array) -> Array:
    """Gives (3, 3, n) axes turned by (3, n) rotation vectors."""
    return np.einsum("nij,ajn->ain", affine.rotation(turns.T), axes)


@dataclass(frozen=True)
class RoundCorners(Step):
    """Takes the walker round the inside of each corner. It slows, as that way is shorter."""

    # How far before a right angle the turn begins.
    reach: float
    # The knots at which it stops, and so must be exactly.
    kept: tuple[int, ...] = ()

    def _reaches(self, spline: Spline, corners: _SharpKnots) -> Array:
        """Gives each corner's reach, which goes past no end and no knot that is kept."""
        length = spline.length
        fixed = spline.cubics.arc.edges[list(self.kept)]
        bounds = np.append(fixed, [0, length])
        if spline.loop:
            bounds = np.concatenate([fixed - length, fixed, fixed + length, [-length, 2 * length]])
        bounds = np.sort(bounds)
        after = np.searchsorted(bounds, corners.distances).clip(1)
        room = np.minimum(bounds[after] - corners.distances, corners.distances - bounds[after - 1])
        wanted = self.reach * time_factor(np.linalg.norm(corners.turns, axis=0))
        return np.minimum(wanted, room.clip(max=length / 2))

    def detail(self, spline: Spline) -> float:
        return self.reach

    def apply(self, poses: Poses) -> Poses:
        spline = poses.spline
        corners = _corners_of(spline)
        reaches = self._reaches(spline, corners)
        distance = poses.distance
        places = corners.distances
        if spline.loop:
            is_within = (distance >= 0) & (distance <= spline.length)
            distance = np.where(is_within, distance, distance % spline.length)
            places = np.concatenate([places - spline.length, places, places + spline.length])
        widest = reaches.max(initial=0)
        first = np.searchsorted(places, distance - widest)
        pose, offset = enumerate_runs(np.searchsorted(places, distance + widest) - first)
        beyond = distance[pose] - places[first[pose] + offset]
        corner = (first[pose] + offset) % len(reaches)
        reach = reaches[corner]
        # This is the mean of the path's points within reach, which is a parabola.
        inward = ratio((reach - np.abs(beyond)).clip(0) ** 2, 4 * reach)
        shifts = (corners.leaving - corners.arriving)[:, corner] * inward
        is_past = np.where(beyond == 0, distance[pose] < spline.length, beyond > 0)
        shares = smoothstep(ratio(beyond + reach, 2 * reach)) - np.where(is_past, 1.0, 0.0)
        turns = corners.turns[:, corner] * np.where(reach > 0, shares, 0.0)

        def summed(rows: Array) -> Array:
            return np.array([np.bincount(pose, row, len(distance)) for row in rows], float)

        axes = _turned(poses.axes, summed(turns))
        return poses._replace(position=poses.position + summed(shifts), axes=axes)


@dataclass(frozen=True)
class LeanThroughCorners(Lean):
    """Rolls the walker into bends, and gradually into the corners that it rounds."""

    # The path's bend is measured over this distance to each side.
    reach: float = 1.0

    def _curvature(self, poses: Poses) -> Array:
        spline = poses.spline
        before, here, after = (
            sampling.point_at(spline, poses.distance + side * self.reach) for side in (-1, 0, 1)
        )
        left = unit(cross(spline.shape.zenith[:, None], after - before))
        return dot(before + after - 2 * here, left) / self.reach**2


@dataclass(frozen=True)
class TurnAtPauses(Step):
    """Turns the walker on the spot, as it is about to leave a corner at which it has stopped."""

    # The seconds of a quarter turn, and the knots at which it stops.
    seconds: float
    knots: tuple[int, ...]

    needs_time: ClassVar[bool] = True

    def apply(self, poses: Poses) -> Poses:
        now = poses.moments
        assert now
        journey = now.journey
        spline = poses.spline
        corners = _corners_of(spline)
        quarter = self.seconds * journey.clock.rate
        horizon = now.frames.max(initial=0) + quarter * float(time_factor(np.pi))
        number_of = {knot: number for number, knot in enumerate(corners.knots.tolist())}
        turns = np.zeros_like(poses.position)
        last_left = journey.first_frame
        for knot, arrives, leaves in journey.stops(horizon):
            earliest = last_left
            last_left = max(leaves, last_left)
            if knot not in self.knots or knot not in number_of or not np.isfinite(leaves):
                continue
            corner = number_of[knot]
            turn = corners.turns[:, [corner]]
            start = max(
                leaves - quarter * float(time_factor(float(np.linalg.norm(turn)))), earliest
            )
            around = np.array([max(arrives, earliest) - _AROUND_A_STOP, leaves + _AROUND_A_STOP])
            beyond = journey.place(around)[0] - corners.distances[corner]
            if spline.loop:
                beyond = (beyond + spline.length / 2) % spline.length - spline.length / 2
            is_near = (now.frames >= min(start, arrives)) & (now.frames <= leaves)
            # Each of these is 0 on the side of the knot before it, and 1 on the side after it.
            ends_on = 1.0 if beyond[1] > 0 else 0.0
            starts_on = ends_on if beyond[0] * np.sign(beyond[1]) > LEAST_CORNER**2 else 1 - ends_on
            change = corners.leaving[:, [corner]] - corners.arriving[:, [corner]]
            is_on = np.where(dot(poses.axes[0][:, is_near], change) > 0, 1.0, 0.0)
            done = smoothstep(ratio(now.frames[is_near] - start, leaves - start))
            turns[:, is_near] += turn * (starts_on + done * (ends_on - starts_on) - is_on)
        return poses._replace(axes=_turned(poses.axes, turns))


@dataclass(frozen=True)
class TurnRound(Step):
    """Turns the walker round to its left, in the last moments before it goes back."""

    # The seconds of a quarter turn.
    seconds: float

    needs_time: ClassVar[bool] = True

    def apply(self, poses: Poses) -> Poses:
        now = poses.moments
        assert now
        schedule = now.journey.schedule
        if not schedule.jumps:
            return poses
        _, spacing = schedule.jumps
        span = min(self.seconds * now.journey.clock.rate * float(time_factor(np.pi)), spacing / 2)
        nearest = _nearest_jumps(schedule, now.frames)
        done = smoothstep((now.frames - nearest) / span + 1)
        has_turned = poses.heading == now.journey.place(nearest + span / 2)[1]
        angle = np.pi * (done - np.where(has_turned, 1.0, 0.0))
        forward, _, up = poses.axes
        return poses._replace(axes=rotations.frames_from(rotations.twist(forward, up, angle), up))


def _nearest_jumps(schedule: Schedule, frames: Array) -> Array:
    """Gives the frame of the reversal that is nearest to each frame. The start is none."""
    assert schedule.jumps
    jump, spacing = schedule.jumps
    settled = schedule.first + schedule.lead
    first = settled + spacing - (schedule.phase - jump) % spacing
    return first + spacing * np.round((frames - first) / spacing).clip(0)
