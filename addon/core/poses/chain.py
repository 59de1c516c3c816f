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

# A fit that starts with more breaks than this takes too long, so it is refused.
_MOST_BREAKS = 400_000
# A fit starts with this many pieces for each curve of the path, so that it misses no bend.
_BREAKS_A_CURVE = 3
# A spring is sampled this often, so that a fit sees it swing while the walker stands.
_SETTLING_BREAKS_A_SECOND = 2
# The number of those samples is capped, so that a very long schedule stays quick to fit.
_MOST_SETTLING_BREAKS = 4_000

# A step's setting, which may have keys.
Setting = float | Varying


class Moments(NamedTuple):
    """Says on which frames of a journey some poses are taken."""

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
    """Holds n poses of one walker, as one step hands them to the next."""

    spline: Spline
    # How far along the spline each pose is.
    distance: Array
    # 1 where the walker goes along the spline, and -1 where it goes against it.
    heading: Array
    # (3, n) points.
    position: Array
    # (3, 3, n) as forward, left and up.
    axes: Array
    # None for poses that depend on the distance alone.
    moments: Moments | None = None
    # -1 where the path's own frames face against it, as beyond a turning point.
    gear: float | Array = 1.0
    # The distance to the left of the path.
    sideways: float | Array = 0.0
    # How much a lane change alters sideways for each unit of distance along the path.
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
    """Moves or turns a walker's poses in one way.

    A step's class name and fields are hashed into the walker's digest, so they are plain values.
    """

    # Whether a table by distance cannot hold what it does, even with no keys on its settings.
    needs_time: ClassVar[bool] = False
    # During a drag, a step may trade exactness for speed.
    is_draft: bool = field(default=False, kw_only=True)

    def apply(self, poses: Poses) -> Poses:
        raise NotImplementedError

    def detail(self, spline: Spline) -> float:
        """Gives the widest spacing along the path at which a fit still sees all the step does."""
        return np.inf

    def settling_frames(self, journey: Journey) -> float:
        """Gives how long the step goes on changing once the earlier steps are at rest or repeat."""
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
    """Places a pose on the spline at each distance, and applies the steps in their order."""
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
    """Gives a walker's pose on any frame, from its journey and its steps."""

    def __init__(
        self,
        journey: Journey,
        steps: Sequence[Step],
        keyed: Sequence[Varying] = (),
        settling_frames: float = 0.0,
    ) -> None:
        """Makes a chain whose schedule spans the keys and the settling time of all its steps.

        keyed and settling_frames are further keys and time that the schedule must span.
        """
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
        if settled > first:
            settled += self._settling
        if own.jumps:
            first_jump, jump_spacing = own.jumps
            into_period = settled - own.first - own.lead + own.phase
            jumps = (first_jump - into_period) % jump_spacing, jump_spacing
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
        """Gives the poses on these frames, as if the walker had gone a distance ahead further."""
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
        frames = self._path_frames()
        if self.journey.schedule.period:
            frames = np.append(frames, self._on_later_laps(frames))
        if self._settling:
            frames = np.append(frames, self._swinging_frames())
        keys = self._key_frames
        return self.schedule.ticks(np.concatenate([frames, keys, keys - JUST_BEFORE_KEY]))

    def _path_frames(self) -> Array:
        """Gives frames at short distances along the path, up to the end of the first period."""
        own = self.journey.schedule
        spline = self.spline
        details = [step.detail(spline) for step in self.steps]
        spacing = min([spline.length / (_BREAKS_A_CURVE * spline.curve_count), *details])
        crossings = self.journey.motion.odometer_track.crossings(0.0, spacing)
        return own.frames(np.append(self.journey.place_track.ticks, crossings)) - own.phase

    def _on_later_laps(self, frames: Array) -> Array:
        """Repeats the frames of the journey's first period on each later lap of the schedule."""
        own = self.journey.schedule
        repeating = frames[frames >= own.first + own.lead - own.phase]
        laps = int((self.schedule.lead + own.phase) / own.period) + 2
        if laps * len(repeating) > _MOST_BREAKS:
            text = rpt_("Its keys span {:,} laps, which is too many to follow. Shorten them")
            raise SplineError(text.format(laps))
        return repeating + own.period * np.arange(1, laps)[:, None]

    def _swinging_frames(self) -> Array:
        """Gives evenly spaced frames, because a spring goes on swinging while the walker stands."""
        span = self.schedule.lead + self.schedule.period
        wanted = int(_SETTLING_BREAKS_A_SECOND * span / self.journey.clock.rate)
        return self.schedule.first + np.linspace(0, span, min(wanted, _MOST_SETTLING_BREAKS))
