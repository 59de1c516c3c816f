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
_drape = lru_cache(maxsize=8)(Drape)


@dataclass(frozen=True)
class Aim(Step):
    """Puts two axles on the path, or faces a point further on, or both."""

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
        for _ in range(20):
            rear = sampling.point_beyond(spline, middle, -1 * reach)
            front = sampling.point_beyond(spline, middle, 1 * reach)
            chord = norm(front - rear)
            slope = np.clip(ratio(chord - last_chord, reach - last_reach), 0.25, 2.0)
            last_reach = reach
            last_chord = chord
            reach = np.clip(reach + (wheelbase - chord) / slope, wheelbase / 2, wheelbase)
            if np.abs(reach - last_reach).max() < 1e-9 * wheelbase:
                break
        return rear, front


def _facing(axes: Array, aim: Array, zenith: Array) -> Array:
    """Gives the axes turned to face aim. They keep their roll against the horizon, unless steep."""
    before = axes[0]
    up = axes[2]
    forward = np.where(norm(aim) > 1e-12, unit(aim), before)
    carried = rotations.carry(up, before, before, forward)
    roll = rotations.twist_between(rotations.flatten(zenith, before), up, before)
    rolled = rotations.twist(rotations.flatten(zenith, forward), forward, roll)
    steepness = np.maximum(np.abs(dot(before, zenith)), np.abs(dot(forward, zenith)))
    share = smoothstep((0.95 - steepness) / 0.15)
    angle = share * rotations.twist_between(carried, rolled, forward)
    return rotations.frames_from(forward, rotations.twist(carried, forward, angle))


@dataclass(frozen=True)
class Lane(Step):
    """Moves to the left of the path's own direction."""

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
        frames = np.arange(np.floor(keys.frames.min()) - 1, keys.frames.max() + 2, 0.5)
        return interpolation.without_overshoot(frames, keys.at(frames))

    def _change(self, poses: Poses) -> tuple[Array, Array]:
        """Gives the lane, and how fast that changes with the distance along the spline."""
        now = poses.moments
        assert now
        around = [now.frames + step for step in (-0.01, 0, 0.01)]
        gone = np.diff([now.journey.travelled(each) for each in around], axis=0) * poses.heading
        slants = ratio(np.diff([self._smooth.at(each) for each in around], axis=0), gone)
        slants = np.where(gone == 0, slants[::-1], slants)  # It is just starting or stopping.
        # No steering can change the lane of a vehicle that has stopped, so there it slides.
        slants = slants / (1 + (0.4 * slants.clip(-1e6, 1e6)) ** 4)
        slant = slants.mean(axis=0)
        further = now.ahead * poses.heading
        change = ratio(np.diff(slants, axis=0)[0], gone.mean(axis=0)).clip(-10, 10)
        return self._smooth.at(now.frames) + slant * further, slant + change * further


@dataclass(frozen=True)
class OnGround(Step):
    """Drops to the ground, and tilts with it."""

    ground: Ground
    sideways: Setting = 0.0
    footprint: Footprint = ()
    smoothing: float = 0.0
    # The height is averaged over this distance, for a figure whose feet are planted.
    stride: float = 0.0

    needs_time: ClassVar[bool] = True

    @cached_property
    def _lanes(self) -> tuple[float, ...]:
        if not isinstance(keys := self.sideways, Varying):
            return (keys,)
        used = keys.at(np.linspace(keys.frames.min(), keys.frames.max(), 200))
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
        return 8 * spline.length / draping.step_count(spline, self.ground, self.is_draft)

    def apply(self, poses: Poses) -> Poses:
        given = poses.distance, poses.position, poses.axes, poses.sideways
        first = int(poses.heading[0]) if len(poses.heading) else 1
        position, axes = self.drape(poses.spline, first).drop(*given)
        if self.footprint and (is_other := poses.heading != first).any():
            others = self.drape(poses.spline, -first).drop(*given)
            position = np.where(is_other, others[0], position)
            axes = np.where(is_other, others[1], axes)
        return poses._replace(position=position, axes=axes)


@dataclass(frozen=True)
class Level(Step):
    """Stands upright, and turns about the vertical alone."""

    vertical: Vector

    def apply(self, poses: Poses) -> Poses:
        return poses._replace(axes=rotations.stood_up(poses.axes, np.array(self.vertical)[:, None]))


@dataclass(frozen=True)
class Lift(Step):
    """Moves along its own up axis."""

    upward: Setting

    def apply(self, poses: Poses) -> Poses:
        return poses._replace(position=poses.position + poses.value(self.upward) * poses.axes[2])


@dataclass(frozen=True)
class Steer(Step):
    """Turns to face the way that a change of lane takes it."""

    def apply(self, poses: Poses) -> Poses:
        assert poses.slant is not None
        forward, left, up = poses.axes
        bend = dot(sampling.curvature_at(poses.spline, poses.distance), left)
        yaw = np.arctan2(poses.slant * poses.gear, np.abs(1 - bend * poses.sideways))
        return poses._replace(axes=rotations.frames_from(rotations.twist(forward, up, yaw), up))


@dataclass(frozen=True)
class FaceHeading(Step):
    """Turns round wherever the walker goes against the spline's direction."""

    # With -1 it faces the other way throughout.
    sign: int = 1

    def apply(self, poses: Poses) -> Poses:
        if ((facing := poses.heading * self.sign) > 0).all():
            return poses
        forward, left, up = poses.axes
        return poses._replace(axes=np.array([forward * facing, left * facing, up]))


def facing_sign(steps: Sequence[Step]) -> int:
    """Gives -1 for a walker that goes backwards before the spline's first turning point."""
    return next((step.sign for step in steps if isinstance(step, FaceHeading)), 1)


@dataclass(frozen=True)
class Lean(Step):
    """Rolls into bends. At an amount of 1, gravity and the bend's pull point straight down."""

    amount: Setting
    limit: float
    gravity: float
    # A camera that looks across the path leans less, and one that looks back leans the other way.
    by_direction: bool = False
    # A tyre rolls onto its edge: half the width of its flat tread, and the radius of that edge.
    tyre: tuple[float, float] = (0.0, 0.0)

    needs_time: ClassVar[bool] = True

    def apply(self, poses: Poses) -> Poses:
        now = poses.moments
        assert now
        spline = poses.spline
        motion = now.journey.motion
        forward, _, up = poses.axes
        # One period on, the window round the start has motion on both of its sides.
        seconds = now.journey.motion_seconds(now.frames) + motion.period * (not motion.lead)
        pull = motion.speed(seconds, 0.05) ** 2 * sampling.leftward_curvature(
            spline, poses.distance
        )
        angle = (now.value(self.amount) * np.arctan(pull / self.gravity)).clip(
            -self.limit, self.limit
        )
        sense = dot(forward, spline.cubics.direction(*sampling.locate(spline, poses.distance)[:2]))
        sense = sense if self.by_direction else np.sign(sense)
        rise = self.tyre[0] * np.abs(np.sin(angle)) + self.tyre[1] * (1 - np.cos(angle))
        axes = rotations.frames_from(forward, rotations.twist(up, forward, -sense * angle))
        return poses._replace(position=poses.position + up * rise, axes=axes)


@dataclass(frozen=True)
class Pivot(Step):
    """Moves so that a point of the walker, and not its origin, is where the pose was."""

    # Forward of, left of and above the origin.
    point: Vector

    needs_time: ClassVar[bool] = True

    def apply(self, poses: Poses) -> Poses:
        offset = np.einsum("a,ajn->jn", self.point, poses.axes)
        return poses._replace(position=poses.position - offset)


def relative_to_path(poses: Poses, vertical: Vector | None) -> tuple[Array, Array]:
    """Gives the positions and axes as seen from the path's own frame at the same distances."""
    return riding.relative(poses.spline, poses.distance, poses.position, poses.axes, vertical)
