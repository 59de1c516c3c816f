"""The chain of steps that turns a walker's distance along its path into its pose.

A pose starts on the path, and each step moves or turns it. All is in the scaled spline's space.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np

from ..numeric import key_fitting
from ..numeric.checks import SplineError
from ..numeric.key_fitting import Track
from ..numeric.vectors import Array
from ..splines.spline import Spline
from ..timing.journeys import Journey
from ..timing.motion import EXACTNESS
from ..timing.runs import Varying
from ..timing.schedules import JUST_BEFORE_KEY, Expression, Schedule
from ..translation import rpt_
from . import sampling

_MOST_BREAKS = 400_000

# A step's setting, which may have keys.
Setting = float | Varying


class Moments(NamedTuple):
    """The times of some poses."""

    journey: Journey
    frames: Array
    # Keyed settings hold their value after this frame.
    last_keyed_frame: float
    # Each pose is as it would be if the walker had gone this much further.
    ahead: float | Array = 0.0

    def value(self, setting: Setting) -> float | Array:
        if isinstance(setting, Varying):
            return setting.at(np.minimum(self.frames, self.last_keyed_frame))
        return setting


class Poses(NamedTuple):
    spline: Spline
    # Along the spline, and 1 or -1 for going along it or against it.
    distance: Array
    heading: Array
    # (3, n), and (3, 3, n) as forward, left and up.
    position: Array
    axes: Array
    # None for poses that depend on the distance alone.
    moments: Moments | None = None
    # -1 where the path's own frames face against it, as beyond a turning point.
    gear: float | Array = 1.0
    # The distance to the left of the path, and how fast a lane change alters that by distance.
    sideways: float | Array = 0.0
    slant: Array | None = None
    # The position and the axes without a suspension's motion, if there is any.
    unsprung: tuple[Array, Array] | None = None
    # The steps that have acted so far.
    steps: tuple["Step", ...] = ()

    def value(self, setting: Setting) -> float | Array:
        if self.moments:
            return self.moments.value(setting)
        assert not isinstance(setting, Varying)
        return setting


@dataclass(frozen=True)
class Step:
    """One job in the chain. Its fields are plain values, and are its part of a walker's digest."""

    # Whether a table by distance cannot hold what it does, even with no keys on its settings.
    needs_time: ClassVar[bool] = False
    # During a drag, a step may trade exactness for speed.
    is_draft: bool = field(default=False, kw_only=True)

    def apply(self, poses: Poses) -> Poses:
        raise NotImplementedError

    def detail(self, spline: Spline) -> float:
        """Gives the longest distance within which a fit could miss nothing of what it does."""
        return np.inf

    def settling_frames(self, journey: Journey) -> float:
        """Gives how long it goes on changing once the earlier steps are at rest or repeat."""
        return 0.0

    @property
    def keyed(self) -> list[Varying]:
        return [each for each in vars(self).values() if isinstance(each, Varying)]


def run_steps(
    spline: Spline,
    steps: Sequence[Step],
    distance: Array,
    heading: Array,
    moments: Moments | None = None,
) -> Poses:
    curve, u, beyond = sampling.locate(spline, distance)
    axes = spline.frames_on(curve, u)
    gear = sampling.gear_at(spline, distance)
    position = spline.cubics.position(curve, u) + beyond * gear * axes[0]
    poses = Poses(spline, distance, heading, position, axes, moments, gear)
    for count, step in enumerate(steps):
        poses = step.apply(poses._replace(steps=tuple(steps[:count])))
    return poses


@dataclass(frozen=True)
class Route:
    """Gives the positions after some steps, for a timing that goes by where a walker really is."""

    steps: tuple[Step, ...] = ()

    def __call__(self, spline: Spline, distance: Array) -> Array:
        return run_steps(spline, self.steps, distance, np.ones(len(distance))).position


class Chain:
    """A journey and its steps: the pose on each frame."""

    def __init__(
        self,
        journey: Journey,
        steps: Sequence[Step],
        keyed: Sequence[Varying] = (),
        settling_frames: float = 0.0,
    ) -> None:
        """keyed and settling_frames are what else the schedule must span, beside the steps' own."""
        self._settling = max([settling_frames, *(step.settling_frames(journey) for step in steps)])
        self.journey = journey
        self.steps = steps
        self.spline = journey.motion.spline
        self._keyed = [*keyed, *(each for step in steps for each in step.keyed)]

    def without(self, kind: type[Step]) -> "Chain":
        """Gives the chain with one kind of step left out."""
        steps = [step for step in self.steps if not isinstance(step, kind)]
        if len(steps) == len(self.steps):
            return self
        return Chain(self.journey, steps, self._keyed, self._settling)

    @cached_property
    def _key_frames(self) -> Array:
        return np.concatenate([[], *(each.frames for each in self._keyed)])

    @cached_property
    def schedule(self) -> Schedule:
        """The schedule of all tracks by time. Its lead lasts until nothing is keyed any more."""
        own = self.journey.schedule
        jumps = None
        first = self._key_frames.min(initial=own.first)
        settled = self._key_frames.max(initial=own.first + own.lead)
        settled += self._settling * (settled > first)
        if own.jumps:
            into_period = settled - own.first - own.lead + own.phase
            jumps = (own.jumps[0] - into_period) % own.jumps[1], own.jumps[1]
        return Schedule(first, settled - first, own.period, 0.0, jumps)

    @cached_property
    def expression(self) -> Expression:
        """The driver expression for the tracks by time."""
        return self.schedule.expression(self.journey.clock)

    def moments(self, frames: Array, ahead: float | Array = 0.0) -> Moments:
        return Moments(self.journey, frames, self.schedule.first + self.schedule.lead, ahead)

    def place(self, frames: Array) -> tuple[Array, Array]:
        """Gives the distance and the heading. Jumps in the lead fall between rendered frames."""
        in_lead = frames < self.schedule.first + self.schedule.lead
        rendered = np.where(in_lead, self.journey.clock.rendered(frames), frames)
        return self.journey.place(frames, rendered)

    def poses(self, frames: Array, ahead: float | Array = 0.0) -> Poses:
        distance, heading = self.place(frames)
        moments = self.moments(frames, ahead)
        return run_steps(self.spline, self.steps, distance + heading * ahead, heading, moments)

    def fit(
        self, values: Callable[[Array], Array], tolerance: Array | float, finest: int = 1
    ) -> Track:
        """Fits a function from frames to (channel, n) values, over the schedule."""
        frames = self.schedule.frames
        return key_fitting.fit(
            lambda ticks: values(frames(ticks)), self.breaks, tolerance, finest=finest
        )

    def share_track(self) -> Track:
        """Fits the share of the path's length at which the walker is."""
        return self.fit(lambda frames: self.place(frames)[0][None] / self.spline.length, EXACTNESS)

    @cached_property
    def breaks(self) -> Array:
        """Ticks that are close enough together for a fit to miss no bend of the path and no key."""
        own = self.journey.schedule
        spline = self.spline
        details = (step.detail(spline) for step in self.steps)
        spacing = min([spline.length / (3 * spline.curve_count), *details])
        crossings = self.journey.motion.odometer_track.crossings(0.0, spacing)
        frames = own.frames(np.append(self.journey.place_track.ticks, crossings)) - own.phase
        if own.period:
            repeating = frames[frames >= own.first + own.lead - own.phase]
            laps = int((self.schedule.lead + own.phase) / own.period) + 2
            if laps * len(repeating) > _MOST_BREAKS:
                text = rpt_("Its keys span {:,} laps, which is too many to follow. Shorten them")
                raise SplineError(text.format(laps))
            frames = np.append(frames, repeating + own.period * np.arange(1, laps)[:, None])
        if self._settling:
            # A spring goes on swinging while the walker stands.
            span = self.schedule.lead + self.schedule.period
            count = min(int(2 * span / self.journey.clock.rate), _MOST_BREAKS // 100)
            frames = np.append(frames, self.schedule.first + np.linspace(0, span, count))
        keys = self._key_frames
        return self.schedule.ticks(np.concatenate([frames, keys, keys - JUST_BEFORE_KEY]))
