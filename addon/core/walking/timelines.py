"""A walker's pose at each frame, for when that does not follow from its distance alone."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from ..numeric import rotations
from ..numeric.checks import SplineError
from ..numeric.vectors import Array
from ..splines import riding
from . import key_fitting, poses, swings
from .journey import Banking, Journey
from .poses import PoseOptions
from .schedules import Clock, Schedule

_MOST_BREAKS = 400_000
# A key that holds its value jumps at the next one; a break this many frames earlier fences it in.
JUST_BEFORE_KEY = 2e-3


class Varying(NamedTuple):
    """Something that changes between the first and the last of these frames, with kinks at them."""

    at: Callable[[Array], Array]
    frames: Array


class Timeline:
    """A journey with keyed settings. Its schedule's lead lasts until nothing is keyed any more."""

    def __init__(
        self,
        journey: Journey,
        clock: Clock,
        options: PoseOptions,
        banking: Banking | None,
        keyed: Mapping[str, Varying],
    ) -> None:
        self.journey, self.clock, self.options = journey, clock, options
        self._banking, self._keyed = banking, keyed
        self._shared = shared = journey.schedule(clock)
        self._key_frames = np.concatenate([[], *(each.frames for each in keyed.values())])
        first = self._key_frames.min(initial=shared.first)
        settled = self._key_frames.max(initial=shared.first + shared.lead)
        jumps = None
        if shared.jumps:
            into_period = settled - shared.first - shared.lead + shared.phase
            jumps = (shared.jumps[0] - into_period) % shared.jumps[1], shared.jumps[1]
        self.schedule = Schedule(first, settled - first, shared.period, 0.0, jumps)

    def setting(self, name: str, frames: Array, steady: float | Array) -> float | Array:
        if name not in self._keyed:
            return steady
        return self._keyed[name].at(np.minimum(frames, self.schedule.first + self.schedule.lead))

    def place(self, frames: Array) -> tuple[Array, Array]:
        """Distance along the spline and heading, with jumps between rendered frames."""
        seconds, in_lead = self.clock.seconds(frames), frames < sum(self.schedule[:2])
        rendered = np.where(in_lead, self.clock.rendered(seconds), seconds)
        return self.journey.place_as_rendered(seconds, rendered)

    def pose(self, frames: Array) -> tuple[Array, Array]:
        options = self.options._replace(
            sideways=self.setting("sideways", frames, self.options.sideways),
            upward=self.setting("upward", frames, self.options.upward),
        )
        position, axes = poses.pose(self.journey.shared.spline, options, *self.place(frames))
        if self._banking:
            amount = self.setting("bank", frames, self._banking.amount)
            angle = self.journey.bank(
                self.clock.seconds(frames), self._banking._replace(amount=amount)
            )
            axes = rotations.frames_from(axes[0], rotations.twist(axes[2], axes[0], angle))
        return position, axes

    def pose_on_path(self, frames: Array) -> tuple[Array, Array]:
        """The pose as seen from the path's own frame at the walker's place."""
        spline, position_and_axes = self.journey.shared.spline, self.pose(frames)
        return riding.relative(
            spline, self.place(frames)[0], *position_and_axes, self.options.level
        )

    def share_track(self) -> key_fitting.Track:
        """Its share of the path's length, by tick."""
        length = self.journey.shared.spline.length
        return key_fitting.fit(
            lambda ticks: self.place(self.schedule.frames(ticks))[0][None] / length,
            self.breaks(for_each_curve=0),
            2e-7,
        )

    def swings(self, to_world: Array, target_at: Callable[[Array], Array]) -> swings.Swings | None:
        """Where it must swing round as it passes a target, which target_at gives by frame."""
        count = int(np.clip(4 * (self.schedule.lead + self.schedule.period), 500, 50_000))
        ticks = np.linspace(0, key_fitting.TICKS, count)
        frames = self.schedule.frames(ticks)
        eye = to_world[:3, :3] @ self.pose(frames)[0] + to_world[:3, 3:]
        return swings.find(ticks, target_at(frames) - eye)

    def breaks(self, for_each_curve: int = 3) -> Array:
        """Ticks close enough together that a fit misses no bend of the path and no key."""
        shared, motion = self._shared, self.journey.shared
        ticks = motion.place_track(self.journey.behind).ticks
        if for_each_curve:
            step = motion.spline.length / (for_each_curve * motion.spline.curve_count)
            ticks = np.append(ticks, motion.odometer_track.crossings(0.0, step))
        frames = shared.frames(ticks) - shared.phase
        if shared.period:
            repeating = frames[frames >= shared.first + shared.lead - shared.phase]
            laps = int((self.schedule.lead + shared.phase) / shared.period) + 2
            if laps * len(repeating) > _MOST_BREAKS:
                raise SplineError(
                    f"Its keys span {laps:,} laps, which is too many to follow. Shorten them"
                )
            frames = np.append(frames, repeating + shared.period * np.arange(1, laps)[:, None])
        keys = self._key_frames
        return self.schedule.ticks(np.concatenate([frames, keys, keys - JUST_BEFORE_KEY]))
