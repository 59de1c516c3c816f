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
from ..numeric.vectors import Array, cross, dot, running_total, unit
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

# A trailer folds against its vehicle by no more than this angle, as the two would collide.
JACK_KNIFE = np.radians(85)
# A trailer within this many radians of that limit is held at it, which allows for rounding.
_AT_THE_LIMIT = 1e-6
# A trailer's angles change over about a drawbar's length, which gets this many samples.
_SAMPLES_A_LENGTH = 24
# A very short schedule gets this many samples, so that its stops are still found.
_FEWEST_SAMPLES = 64
# A very long way gets no more samples than this, so that solving stays quick.
_MOST_SAMPLES = 100_000
# The same cap during a drag, which must keep up with the mouse.
_MOST_IN_A_DRAFT = 64
# Samples within 1 / this of their spacing are merged, as they pile up at a stop.
_FINEST_DIVISION = 16
# The samples stop this share short of the schedule's end, where a loop may already have jumped.
_END_MARGIN = 1e-9
# A jump is looked for this many frames to each side of the end of the period.
_SEAM_FRAMES = 1e-3
# A jump adds this many drawbar lengths to the progress, so that no angle blends across it.
_JUMP_GAP = 100
# Heading and tilt depend on each other, and settle within this many rounds.
_ROUNDS = 4
# Tyres that spread sideways by less than this share of their radius cannot hold a roll.
_NARROWEST_TRACK = 0.1
# In radians. A trailer over a cliff pitches and rolls no further, which is short of gimbal lock.
_STEEPEST_TILT = 1.2


class Trail(NamedTuple):
    """Holds the angles that a trailer takes against its vehicle over a whole schedule."""

    schedule: Schedule
    # The trailer's XYZ angles against its vehicle, by _progress().
    angles: Hermite
    # The first frame on which it is held at the limit, if there is one.
    jack_knife: float | None


@dataclass(frozen=True)
class Towed(Step):
    """Moves the pose from a vehicle to the trailer that is coupled to it."""

    chassis: Chassis
    # Forward of, left of and above the vehicle's origin.
    hitch: Vector
    # Forward of, left of and above the trailer's origin.
    coupling: Vector
    # How far the road is above the first vehicle's origin.
    floor: float
    # How far the trailer's axle is behind the first vehicle.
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
        position = _point(hitch, axes, -np.array(self.coupling))
        if not poses.unsprung:
            return poses._replace(position=position, axes=axes)
        unsprung = position, axes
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
    """Gives the point that is an offset forward of, left of and above each pose."""
    return position + np.einsum("a,ajn->jn", np.asarray(offset), axes)


def _swung(vector: Array, before: Array, after: Array) -> Array:
    """Rotates vectors by the shortest turn from one unit vector to another."""
    axis = cross(before, after)
    across = cross(axis, vector)
    return vector + across + cross(axis, across) / (1 + dot(before, after))


def _progress(journey: Journey, frames: Array, step: Towed) -> Array:
    """Gives the distance travelled, with a gap at each jump."""
    gap = _JUMP_GAP * step.drawbar[0]
    jumps = journey.jump_count(np.maximum(frames, journey.first_frame))
    return journey.travelled(frames) + gap * jumps


def _sample_frames(step: Towed, chain: Chain) -> Array:
    """Gives frames at which the progress rises in even steps, and in finer ones round each stop."""
    schedule = chain.schedule
    journey = chain.journey
    most = _MOST_IN_A_DRAFT if step.is_draft else _MOST_SAMPLES
    span = schedule.lead + schedule.period
    frame_count = int(np.clip(span, _FEWEST_SAMPLES, most))
    frames = schedule.first + np.linspace(0, span * (1 - _END_MARGIN), frame_count)
    spacing = step.drawbar[0] / _SAMPLES_A_LENGTH
    if step.ground:
        count = draping.step_count(chain.spline, step.ground, step.is_draft)
        spacing = min(spacing, chain.spline.length / count)
    travelled = running_total(np.abs(np.diff(journey.travelled(frames))))
    spacing = max(spacing, travelled[-1] / most)
    frames = np.union1d(frames, np.interp(np.arange(0, travelled[-1], spacing), travelled, frames))
    progress = _progress(journey, frames, step)
    # A stretch that the timing goes over again is sampled only the first time.
    is_new = progress >= np.maximum.accumulate(progress)
    is_new |= progress <= np.minimum.accumulate(progress)
    places = np.round(progress[is_new] / spacing * _FINEST_DIVISION)
    _, kept = np.unique(places, return_index=True)
    return frames[is_new][kept]


@lru_cache(maxsize=32)
def _solve(step: Towed, journey: Journey, earlier: tuple[Step, ...]) -> Trail:
    """Works out the trail of a trailer whose vehicle is posed by the earlier steps."""
    chain = Chain(journey, earlier, settling_frames=step.settling_frames(journey))
    frames = _sample_frames(step, chain)
    progress = _progress(journey, frames, step)
    if len(frames) == 1:
        # The vehicle never moves, but a curve needs two nodes.
        frames = np.repeat(frames, 2)
        progress = progress + (0, 1)
    vehicle = chain.poses(frames)._replace(steps=earlier)
    restarts = np.diff(journey.jump_count(frames)) != 0
    angles = _angles(step, vehicle, restarts, _is_seamless_lap(chain))
    folded = frames[np.abs(angles[2]) > JACK_KNIFE - _AT_THE_LIMIT]
    curve = interpolation.without_overshoot(progress, angles)
    return Trail(chain.schedule, curve, float(folded.min()) if len(folded) else None)


def _is_seamless_lap(chain: Chain) -> bool:
    """Tells whether the whole schedule is one lap that runs into the next without a jump."""
    journey = chain.journey
    schedule = chain.schedule
    seam = schedule.first + schedule.period
    before, after = journey.jump_count(seam + np.array([-_SEAM_FRAMES, _SEAM_FRAMES]))
    goes_round = journey.motion.mode == "LOOP" or journey.motion.turns
    return bool(goes_round and not schedule.lead and before == after)


def _angles(step: Towed, vehicle: Poses, restarts: Array, is_lap: bool) -> Array:
    """Gives the trailer's (3, n) roll, pitch and heading against each pose of its vehicle."""
    length = float(step.drawbar[0])
    hitch = _point(vehicle.position, vehicle.axes, step.hitch)
    gaps = _road(step, vehicle)
    angles = np.zeros((3, len(vehicle.distance)))
    # The trailer's own tilt changes how it is pulled, so heading and tilt are found in turns.
    for _ in range(1 if step.is_draft else _ROUNDS):
        moves, turns = _pulls(step, hitch, _turned(vehicle.axes, angles))
        limits = np.array([[-JACK_KNIFE], [JACK_KNIFE]]) - angles[2]
        angles[2] += tractrix.headings(moves, turns, restarts, length, limits, is_lap)
        angles = _settled(step, vehicle.axes, hitch, angles, gaps)
    return angles


def _pulls(step: Towed, hitch: Array, axes: Array) -> tuple[Array, Array]:
    """Gives the moves and the turns that tractrix.headings() takes, for a trailer's axes."""
    middle = (axes[..., 1:] + axes[..., :-1]) / 2
    forward, left, _ = middle
    # The pull acts on the road under the coupling, straight ahead of the axle's middle.
    pulled = _point(hitch, axes, -step.drawbar * (0, 1, 1))
    unit_axes = unit(middle.swapaxes(0, 1)).swapaxes(0, 1)
    moves = rotations.within(unit_axes, np.diff(pulled))[:2]
    turns = 2 * np.arctan2(dot(np.diff(axes[0]), left), 2 * dot(forward, forward))
    return moves, turns


def _turned(axes: Array, angles: Array) -> Array:
    """Turns each frame by XYZ angles about its own axes."""
    return np.einsum("abn,ajn->bjn", rotations.from_euler(angles), axes)


def _road(step: Towed, vehicle: Poses) -> Callable[[Array], Array]:
    """Gives the function from (3, point, n) points to how far above the road they are.

    The road is the ground where there is any, and elsewhere the way that the first vehicle took.
    """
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
    """Gives a point and the normal of the road under the trailer's axle.

    That is the plane on which the first vehicle stood when it passed there.
    """
    now = vehicle.moments
    assert now
    first_steps = list(takewhile(lambda each: not isinstance(each, Towed), vehicle.steps))
    first = Chain(now.journey, first_steps)
    facing = vehicle.heading * facing_sign(first.steps) * vehicle.gear
    there = sampling.short_of_turning(vehicle.spline, vehicle.distance, -facing * step.behind)
    poses = first.poses(now.frames, (there - vehicle.distance) * vehicle.heading)
    return _point(poses.position, poses.axes, (0, 0, step.floor)), poses.axes[2]


def _settled(
    step: Towed, vehicle: Array, hitch: Array, angles: Array, gaps: Callable[[Array], Array]
) -> Array:
    """Gives the angles with a roll and a pitch that bring the tyres nearer to the road."""
    treads = step.chassis.treads[0] - np.array(step.coupling)[:, None]
    ahead, left, _ = treads
    # Roll lifts the left side, and pitch the rear. A trailer with one wheel does not roll.
    has_track = np.ptp(left) > _NARROWEST_TRACK * step.chassis.mean_radius
    rise_by_roll = left if has_track else np.zeros_like(left)
    tilts_by_gaps = np.linalg.pinv(np.array([rise_by_roll, -ahead]).T)
    points = hitch[:, None] + np.einsum("ak,ajn->jkn", treads, _turned(vehicle, angles))
    tilts = angles[:2] - tilts_by_gaps @ gaps(points)
    return np.vstack([tilts.clip(-_STEEPEST_TILT, _STEEPEST_TILT), angles[2]])
