"""The steps that any walker can have, in the order in which they are chained."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import ClassVar

import numpy as np

from ..numeric import interpolation, rotations
from ..numeric.interpolation import Hermite
from ..numeric.vectors import Array, dot, norm, ratio, smoothstep, unit
from ..splines import draping, riding
from ..splines.draping import Drape, Footprint, Ground
from ..splines.spline import Spline
from ..timing.runs import Varying
from . import sampling
from .chain import Poses, Setting, Step

Vector = tuple[float, ...]

# The ground is sampled along this many lanes, for a walker that changes lane.
_LANES = 13
# A keyed lane is read on this many frames, to find how far it goes to each side.
_LANE_SAMPLES = 200
# A piece of a fit spans at most this many samples of the ground, so that it misses no bump.
_GROUND_SAMPLES_A_PIECE = 8

# The search for the axles gives up after this many rounds, as it may not settle at a corner.
_MOST_AXLE_ROUNDS = 20
# It is done once the axles move by less than this share of the wheelbase.
_AXLE_TOLERANCE = 1e-9
# The chord between the axles grows by this much for each unit of reach on a straight path.
_MOST_CHORD_GROWTH = 2.0
# It is taken to grow by at least this much, so that the search does not leap in a hairpin.
_LEAST_CHORD_GROWTH = 0.25

# An aim that is shorter than this, in scene units, has no direction.
_SHORTEST_AIM = 1e-12
# The sine of the pitch above which the horizon no longer says what roll is.
_TOO_STEEP_FOR_HORIZON = 0.95
# The horizon loses its hold over this range of that sine, so that the roll does not jump.
_HORIZON_FADE = 0.15

# Lane keys are read this many frames apart, which is too wide for float32 noise to show.
_LANE_KEY_SPACING = 0.5
# A lane's slant is measured over this many frames before and after a moment.
_SLANT_FRAMES = 0.01
# Steering fades out at slants beyond 1 / this, as no steering moves a vehicle straight sideways.
_SLANT_FADE = 0.4
# Slants are capped here, so that their fourth power cannot overflow.
_STEEPEST_SLANT = 1e6
# A slant changes by at most this for each unit of distance. At a stop the change has no bound.
_FASTEST_SLANT_CHANGE = 10

# The speed for a lean is averaged over this many seconds to each side, so that it never jumps.
_LEAN_SECONDS = 0.05

_drape = lru_cache(maxsize=8)(Drape)


@dataclass(frozen=True)
class Aim(Step):
    """Puts the walker's two axles on the path, or turns it to a point further on, or both."""

    wheelbase: float = 0.0
    look_ahead: float = 0.0

    def apply(self, poses: Poses) -> Poses:
        spline = poses.spline
        position = poses.position
        aim = poses.axes[0]
        if self.wheelbase:
            rear, front = self._axles(spline, poses.distance)
            position = (rear + front) / 2
            aim = (front - rear) * poses.gear
        if self.look_ahead:
            ahead = sampling.point_beyond(spline, poses.distance, poses.heading * self.look_ahead)
            aim = (ahead - position) * poses.heading * poses.gear
        axes = _facing(poses.axes, aim, spline.shape.zenith[:, None])
        return poses._replace(position=position, axes=axes)

    def _axles(self, spline: Spline, middle: Array) -> tuple[Array, Array]:
        """Gives two points that are equally far along from the middle, and a wheelbase apart."""
        wheelbase = self.wheelbase
        reach = np.full(len(middle), self.wheelbase / 2)
        last_reach = np.zeros(len(middle))
        last_chord = np.zeros(len(middle))
        # The secant method finds the reach whose chord is the wheelbase.
        for _ in range(_MOST_AXLE_ROUNDS):
            rear = sampling.point_beyond(spline, middle, -reach)
            front = sampling.point_beyond(spline, middle, reach)
            chord = norm(front - rear)
            growth = ratio(chord - last_chord, reach - last_reach)
            growth = np.clip(growth, _LEAST_CHORD_GROWTH, _MOST_CHORD_GROWTH)
            last_reach = reach
            last_chord = chord
            reach = np.clip(reach + (wheelbase - chord) / growth, wheelbase / 2, wheelbase)
            if np.abs(reach - last_reach).max() < _AXLE_TOLERANCE * wheelbase:
                break
        return rear, front


def _facing(axes: Array, aim: Array, zenith: Array) -> Array:
    """Gives the axes turned to face aim. They keep their roll against the horizon, unless steep."""
    before = axes[0]
    up = axes[2]
    forward = np.where(norm(aim) > _SHORTEST_AIM, unit(aim), before)
    carried = rotations.carry(up, before, before, forward)
    roll = rotations.twist_between(rotations.flatten(zenith, before), up, before)
    rolled = rotations.twist(rotations.flatten(zenith, forward), forward, roll)
    steepness = np.maximum(np.abs(dot(before, zenith)), np.abs(dot(forward, zenith)))
    share = smoothstep((_TOO_STEEP_FOR_HORIZON - steepness) / _HORIZON_FADE)
    angle = share * rotations.twist_between(carried, rolled, forward)
    return rotations.frames_from(forward, rotations.twist(carried, forward, angle))


@dataclass(frozen=True)
class Lane(Step):
    """Moves the walker to the left of the path, as seen along the path's own direction."""

    sideways: Setting
    # With a vertical it moves on the level, and otherwise along its own left axis.
    vertical: Vector | None = None
    # Whether it steers into a change of lane, which a later Steer step then does.
    steers: bool = False

    def apply(self, poses: Poses) -> Poses:
        axes = poses.axes
        slant = None
        if self.vertical:
            axes = rotations.stood_up(axes, np.array(self.vertical)[:, None])
        sideways = poses.value(self.sideways)
        if self.steers:
            sideways, slant = self._change(poses)
        position = poses.position + sideways * axes[1]
        return poses._replace(position=position, sideways=sideways, slant=slant)

    @cached_property
    def _smooth(self) -> Hermite:
        """The keys without their float32 noise, which the slope would magnify."""
        keys = self.sideways
        assert isinstance(keys, Varying)
        first = np.floor(keys.frames.min()) - 1
        frames = np.arange(first, keys.frames.max() + 2, _LANE_KEY_SPACING)
        return interpolation.without_overshoot(frames, keys.at(frames))

    def _change(self, poses: Poses) -> tuple[Array, Array]:
        """Gives the lane, and how fast that changes with the distance along the spline."""
        now = poses.moments
        assert now
        around = [now.frames - _SLANT_FRAMES, now.frames, now.frames + _SLANT_FRAMES]
        # These have two rows: one for just before each moment, and one for just after it.
        gone = np.diff([now.journey.travelled(each) for each in around], axis=0) * poses.heading
        slants = ratio(np.diff([self._smooth.at(each) for each in around], axis=0), gone)
        slants = np.where(gone == 0, slants[::-1], slants)  # It is just starting or stopping.
        # No steering can change the lane of a vehicle that has stopped, so there it slides.
        slants = slants / (1 + (_SLANT_FADE * slants.clip(-_STEEPEST_SLANT, _STEEPEST_SLANT)) ** 4)
        slant = slants.mean(axis=0)
        further = now.ahead * poses.heading
        change = ratio(slants[1] - slants[0], gone.mean(axis=0))
        change = change.clip(-_FASTEST_SLANT_CHANGE, _FASTEST_SLANT_CHANGE)
        return self._smooth.at(now.frames) + slant * further, slant + change * further


@dataclass(frozen=True)
class OnGround(Step):
    """Drops the walker to the ground, and tilts it with the slope."""

    ground: Ground
    sideways: Setting = 0.0
    footprint: Footprint = ()
    smoothing: float = 0.0
    # The height is averaged over this distance, for a figure whose feet are planted.
    stride: float = 0.0

    needs_time: ClassVar[bool] = True

    @cached_property
    def _lanes(self) -> tuple[float, ...]:
        """The distances to the left of the path at which the ground is sampled."""
        sideways = self.sideways
        if not isinstance(sideways, Varying):
            return (sideways,)
        used = sideways.at(np.linspace(sideways.frames.min(), sideways.frames.max(), _LANE_SAMPLES))
        return tuple(np.unique(np.linspace(used.min(), used.max(), _LANES)).tolist())

    def drape(self, spline: Spline, heading: int) -> Drape:
        """Gives the ground under a walker that goes along the spline (1) or against it (-1)."""
        footprint = tuple((ahead * heading, left * heading) for ahead, left in self.footprint)
        return _drape(
            spline,
            self.ground,
            self._lanes,
            footprint,
            self.smoothing,
            self.is_draft,
            self.stride,
        )

    def detail(self, spline: Spline) -> float:
        count = draping.step_count(spline, self.ground, self.is_draft)
        return _GROUND_SAMPLES_A_PIECE * spline.length / count

    def apply(self, poses: Poses) -> Poses:
        given = poses.distance, poses.position, poses.axes, poses.sideways
        first = int(poses.heading[0]) if len(poses.heading) else 1
        position, axes = self.drape(poses.spline, first).drop(*given)
        if self.footprint and (is_other := poses.heading != first).any():
            # On the way back the footprint is turned round, so it stands on other ground.
            other_position, other_axes = self.drape(poses.spline, -first).drop(*given)
            position = np.where(is_other, other_position, position)
            axes = np.where(is_other, other_axes, axes)
        return poses._replace(position=position, axes=axes)


@dataclass(frozen=True)
class Level(Step):
    """Stands the walker upright, so that it turns about the vertical alone."""

    vertical: Vector

    def apply(self, poses: Poses) -> Poses:
        return poses._replace(axes=rotations.stood_up(poses.axes, np.array(self.vertical)[:, None]))


@dataclass(frozen=True)
class Lift(Step):
    """Moves the walker along its own up axis."""

    upward: Setting

    def apply(self, poses: Poses) -> Poses:
        return poses._replace(position=poses.position + poses.value(self.upward) * poses.axes[2])


@dataclass(frozen=True)
class Steer(Step):
    """Turns the walker to face the way that a change of lane takes it."""

    def apply(self, poses: Poses) -> Poses:
        assert poses.slant is not None
        forward, left, up = poses.axes
        bend = dot(sampling.curvature_at(poses.spline, poses.distance), left)
        yaw = np.arctan2(poses.slant * poses.gear, np.abs(1 - bend * poses.sideways))
        return poses._replace(axes=rotations.frames_from(rotations.twist(forward, up, yaw), up))


@dataclass(frozen=True)
class FaceHeading(Step):
    """Turns the walker round wherever it goes against the spline's direction."""

    # With -1 it faces the other way throughout.
    sign: int = 1

    def apply(self, poses: Poses) -> Poses:
        facing = poses.heading * self.sign
        if (facing > 0).all():
            return poses
        forward, left, up = poses.axes
        return poses._replace(axes=np.array([forward * facing, left * facing, up]))


def facing_sign(steps: Sequence[Step]) -> int:
    """Gives -1 for a walker that goes backwards before the spline's first turning point."""
    for step in steps:
        if isinstance(step, FaceHeading):
            return step.sign
    return 1


@dataclass(frozen=True)
class Lean(Step):
    """Rolls the walker into bends.

    At an amount of 1, gravity and the bend's pull together point down the walker's own up axis.
    """

    amount: Setting
    limit: float
    gravity: float
    # A camera that looks across the path leans less, and one that looks back leans the other way.
    by_direction: bool = False
    # A tyre rolls onto its edge: half the width of its flat tread, and the radius of that edge.
    tyre: tuple[float, float] = (0.0, 0.0)

    needs_time: ClassVar[bool] = True

    def apply(self, poses: Poses) -> Poses:
        forward, _, up = poses.axes
        angle = self._angle(poses)
        sense = dot(forward, sampling.direction_at(poses.spline, poses.distance))
        if not self.by_direction:
            sense = np.sign(sense)
        half_tread, edge_radius = self.tyre
        rise = half_tread * np.abs(np.sin(angle)) + edge_radius * (1 - np.cos(angle))
        axes = rotations.frames_from(forward, rotations.twist(up, forward, -sense * angle))
        return poses._replace(position=poses.position + up * rise, axes=axes)

    def _curvature(self, poses: Poses) -> Array:
        return sampling.leftward_curvature(poses.spline, poses.distance)

    def _angle(self, poses: Poses) -> Array:
        """Gives the lean towards the path's left, in radians."""
        now = poses.moments
        assert now
        motion = now.journey.motion
        seconds = now.journey.motion_seconds(now.frames)
        if not motion.lead:
            # One period on, the window round the start has motion on both of its sides.
            seconds = seconds + motion.period
        speed = motion.speed(seconds, _LEAN_SECONDS)
        pull = speed**2 * self._curvature(poses)
        angle = now.value(self.amount) * np.arctan(pull / self.gravity)
        return angle.clip(-self.limit, self.limit)


@dataclass(frozen=True)
class Pivot(Step):
    """Moves the walker so that a given point of it, and not its origin, is where the pose was."""

    # Forward of, left of and above the origin.
    point: Vector

    needs_time: ClassVar[bool] = True

    def apply(self, poses: Poses) -> Poses:
        offset = np.einsum("a,ajn->jn", self.point, poses.axes)
        return poses._replace(position=poses.position - offset)


def relative_to_path(poses: Poses, vertical: Vector | None) -> tuple[Array, Array]:
    """Gives the positions and axes as seen from the path's own frame at the same distances."""
    return riding.relative(poses.spline, poses.distance, poses.position, poses.axes, vertical)
