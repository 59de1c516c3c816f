"""Turns the poses of a vehicle into those of the trailer that it tows.

The trailer's angles against that vehicle are solved by the distance travelled, and not by time. So
it retraces its way wherever the timing runs backwards.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache, partial
from itertools import takewhile
from typing import ClassVar, NamedTuple

import numpy as np

from ..numeric import interpolation, rotations
from ..numeric.interpolation import Hermite
from ..numeric.vectors import Array, cross, dot, unit
from ..poses import sampling
from ..poses.chain import Chain, Poses, Step
from ..poses.steps import Lift, Vector, facing_sign
from ..splines import draping
from ..splines.draping import Ground
from ..timing.journeys import Journey
from ..timing.schedules import Schedule
from . import tractrix
from .chassis import Chassis
from .suspension import Suspension

JACK_KNIFE = np.radians(85)
_SAMPLES_A_LENGTH = 24
_MOST_SAMPLES = 100_000
_MOST_IN_A_DRAFT = 64


class Trail(NamedTuple):
    schedule: Schedule
    # The trailer's XYZ angles against its vehicle, by _progress().
    angles: Hermite
    # The first frame on which it is held at the limit, if there is one.
    jack_knife: float | None


@dataclass(frozen=True)
class Towed(Step):
    chassis: Chassis
    # Forward of, left of and above the origin: of the vehicle, and of the trailer.
    hitch: Vector
    coupling: Vector
    # How far the road is above the first vehicle's origin, and how far behind it the axle is.
    floor: float
    behind: float
    ground: Ground | None = None

    needs_time: ClassVar[bool] = True

    def settling_frames(self, journey: Journey) -> float:
        return journey.schedule.period

    @property
    def drawbar(self) -> Array:
        """The vector from the road under the trailer's axle to its coupling."""
        return np.subtract(self.coupling, self.chassis.pivot)

    def trail(self, chain: Chain) -> Trail:
        """Gives the trail that this step has in a chain."""
        return _solve(self, chain.journey, _unsprung(chain.steps[: chain.steps.index(self)]))

    def apply(self, poses: Poses) -> Poses:
        now = poses.moments
        assert now
        trail = _solve(self, now.journey, _unsprung(poses.steps))
        progress = _progress(now.journey, trail.schedule.wrapped(now.frames), self) + now.ahead
        position, axes = poses.unsprung or (poses.position, poses.axes)
        hitch = _point(position, axes, self.hitch)
        axes = _turned(axes, trail.angles.at(progress))
        unsprung = _point(hitch, axes, -np.array(self.coupling)), axes
        if not poses.unsprung:
            return poses._replace(position=unsprung[0], axes=axes)
        # The hitch moves with the body. The trailer swings about its axle to stay coupled.
        drawbar = np.einsum("a,ajn->jn", self.drawbar, axes)
        sprung = _point(poses.position, poses.axes, self.hitch)
        before = unit(drawbar)
        after = unit(drawbar + sprung - hitch)
        axes = np.array([_swung(axis, before, after) for axis in axes])
        position = _point(sprung, axes, -np.array(self.coupling))
        return poses._replace(position=position, axes=axes, unsprung=unsprung)


def _unsprung(steps: Sequence[Step]) -> tuple[Step, ...]:
    return tuple(step for step in steps if not isinstance(step, Suspension))


def _point(position: Array, axes: Array, offset: Array | Vector) -> Array:
    return position + np.einsum("a,ajn->jn", np.asarray(offset), axes)


def _swung(vector: Array, before: Array, after: Array) -> Array:
    """Rotates vectors by the shortest turn from one unit vector to another."""
    axis = cross(before, after)
    return (
        vector + cross(axis, vector) + cross(axis, cross(axis, vector)) / (1 + dot(before, after))
    )


def _progress(journey: Journey, frames: Array, step: Towed) -> Array:
    """Gives the distance travelled, with a gap at each jump."""
    gap = 100 * step.drawbar[0]
    return journey.travelled(frames) + gap * journey.jump_count(
        np.maximum(frames, journey.first_frame)
    )


def _sample_frames(step: Towed, chain: Chain) -> Array:
    """Gives frames at which the progress rises in even steps, and in finer ones round each stop."""
    schedule = chain.schedule
    journey = chain.journey
    most = _MOST_IN_A_DRAFT if step.is_draft else _MOST_SAMPLES
    span = schedule.lead + schedule.period
    frames = schedule.first + np.linspace(0, span * (1 - 1e-9), int(np.clip(span, 64, most)))
    progress = _progress(journey, frames, step)
    spacing = step.drawbar[0] / _SAMPLES_A_LENGTH
    if step.ground:
        count = draping.step_count(chain.spline, step.ground, step.is_draft)
        spacing = min(spacing, chain.spline.length / count)
    travelled = np.append(0, np.cumsum(np.abs(np.diff(journey.travelled(frames)))))
    spacing = max(spacing, travelled[-1] / most)
    frames = np.union1d(frames, np.interp(np.arange(0, travelled[-1], spacing), travelled, frames))
    progress = _progress(journey, frames, step)
    is_new = progress >= np.maximum.accumulate(progress)
    is_new |= progress <= np.minimum.accumulate(progress)
    _, kept = np.unique(np.round(progress[is_new] / spacing * 16), return_index=True)
    return frames[is_new][kept]


@lru_cache(maxsize=32)
def _solve(step: Towed, journey: Journey, earlier: tuple[Step, ...]) -> Trail:
    chain = Chain(journey, earlier, settling_frames=step.settling_frames(journey))
    schedule = chain.schedule
    frames = _sample_frames(step, chain)
    progress = _progress(journey, frames, step)
    if len(frames) == 1:
        frames = np.repeat(frames, 2)
        progress = progress + (0, 1)
    vehicle = chain.poses(frames)._replace(steps=earlier)
    length = float(step.drawbar[0])
    hitch = _point(vehicle.position, vehicle.axes, step.hitch)
    gaps = _road(step, vehicle)
    restarts = np.diff(journey.jump_count(frames)) != 0
    seam = journey.jump_count(schedule.first + schedule.period + np.array([-1e-3, 1e-3]))
    goes_round = journey.motion.mode == "LOOP" or journey.motion.turns
    is_lap = goes_round and not schedule.lead and seam[0] == seam[1]
    angles = np.zeros((3, len(frames)))
    # The trailer's own tilt changes how it is pulled, so heading and tilt are found in turns.
    for _ in range(1 if step.is_draft else 4):
        axes = _turned(vehicle.axes, angles)
        middle = (axes[..., 1:] + axes[..., :-1]) / 2
        pulled = _point(hitch, axes, -step.drawbar * (0, 1, 1))
        moves = rotations.within(unit(middle.swapaxes(0, 1)).swapaxes(0, 1), np.diff(pulled))[:2]
        turns = 2 * np.arctan2(dot(np.diff(axes[0]), middle[1]), 2 * dot(middle[0], middle[0]))
        limits = np.array([[-JACK_KNIFE], [JACK_KNIFE]]) - angles[2]
        angles[2] += tractrix.headings(moves, turns, restarts, length, limits, bool(is_lap))
        angles = _settled(step, vehicle.axes, hitch, angles, gaps)
    folded = frames[np.abs(angles[2]) > JACK_KNIFE - 1e-6]
    curve = interpolation.without_overshoot(progress, angles)
    return Trail(schedule, curve, float(folded.min()) if len(folded) else None)


def _turned(axes: Array, angles: Array) -> Array:
    return np.einsum("abn,ajn->bjn", rotations.from_euler(angles), axes)


def _road(step: Towed, vehicle: Poses) -> Callable[[Array], Array]:
    """Gives the function from (3, point, n) points to how far above the road they are."""
    lifts = (vehicle.value(each.upward) for each in vehicle.steps if isinstance(each, Lift))
    lift = sum(lifts, np.zeros(1))
    plane = cache(partial(_plane_behind, step, vehicle))

    def gaps(points: Array) -> Array:
        found = np.full(points.shape[1:], np.nan)
        if ground := step.ground:
            heights = ground.heights(points.reshape(3, -1)).reshape(found.shape)
            over = dot(points, ground.vertical[..., None]) - heights
            found = over * dot(vehicle.axes[2], ground.vertical) - lift
        if np.isnan(found).any():
            floor, up = plane()
            found = np.where(np.isnan(found), dot(points - floor[:, None], up[:, None]), found)
        return found

    return gaps


def _plane_behind(step: Towed, vehicle: Poses) -> tuple[Array, Array]:
    """Gives a point and the normal of the plane on which the first vehicle stood at the axle."""
    now = vehicle.moments
    assert now
    first = Chain(
        now.journey, [*takewhile(lambda each: not isinstance(each, Towed), vehicle.steps)]
    )
    facing = vehicle.heading * facing_sign(first.steps) * vehicle.gear
    there = sampling.short_of_turning(vehicle.spline, vehicle.distance, -facing * step.behind)
    poses = first.poses(now.frames, (there - vehicle.distance) * vehicle.heading)
    return _point(poses.position, poses.axes, (0, 0, step.floor)), poses.axes[2]


def _settled(
    step: Towed, vehicle: Array, hitch: Array, angles: Array, gaps: Callable[[Array], Array]
) -> Array:
    """Gives the angles with a roll and a pitch that bring the tyres nearer to the road."""
    treads = step.chassis.treads[0] - np.array(step.coupling)[:, None]
    # Roll lifts the left side, and pitch the rear. A trailer with one wheel does not roll.
    has_track = np.ptp(treads[1]) > 0.1 * step.chassis.mean_radius
    by_gaps = np.linalg.pinv(np.array([treads[1] * has_track, -treads[0]]).T)
    points = hitch[:, None] + np.einsum("ak,ajn->jkn", treads, _turned(vehicle, angles))
    return np.vstack([(angles[:2] - by_gaps @ gaps(points)).clip(-1.2, 1.2), angles[2]])
