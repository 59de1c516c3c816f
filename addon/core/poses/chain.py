"""A walker's pose at each frame, for when that does not follow from its distance alone."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..numeric import interpolation, key_fitting, rotations
from ..numeric.checks import SplineError
from ..numeric.interpolation import Hermite
from ..numeric.vectors import Array, dot, ratio
from ..splines import riding
from ..splines.draping import Drape
from ..timing.journeys import Banking, Journey
from ..timing.schedules import Clock, Schedule
from ..translation import rpt_
from ..vehicles.chassis import Chassis, WheelMotion, motion
from . import steps, swings
from .steps import PoseOptions
from .views import ViewTrack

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
        views: ViewTrack | None = None,
        drape: Drape | None = None,
        chassis: Chassis | None = None,
    ) -> None:
        self.views, self.drape, self._chassis = views, drape, chassis
        self.journey, self.clock, self.options = journey, clock, options
        self._banking, self._keyed = banking, keyed
        self._shared = journey.schedule(clock)
        self._key_frames = np.concatenate([[], *(each.frames for each in keyed.values())])

    @cached_property
    def schedule(self) -> Schedule:
        shared = self._shared
        first = self._key_frames.min(initial=shared.first)
        settled = self._key_frames.max(initial=shared.first + shared.lead)
        jumps = None
        if shared.jumps:
            into_period = settled - shared.first - shared.lead + shared.phase
            jumps = (shared.jumps[0] - into_period) % shared.jumps[1], shared.jumps[1]
        return Schedule(first, settled - first, shared.period, 0.0, jumps)

    def setting(self, name: str, frames: Array, steady: float | Array) -> float | Array:
        if name not in self._keyed:
            return steady
        return self._keyed[name].at(np.minimum(frames, self.schedule.first + self.schedule.lead))

    def place(self, frames: Array) -> tuple[Array, Array]:
        """Distance along the spline and heading, with jumps between rendered frames."""
        seconds, in_lead = self.clock.seconds(frames), frames < sum(self.schedule[:2])
        rendered = np.where(in_lead, self.clock.rendered(seconds), seconds)
        return self.journey.place_as_rendered(seconds, rendered)

    def pose(self, frames: Array, ahead: float = 0.0) -> tuple[Array, Array]:
        """With ahead, as it would be if it had gone that much further."""
        spline, seconds = self.journey.shared.spline, self.clock.seconds(frames)
        distance, heading = self.place(frames)
        distance, slant = distance + heading * ahead, None
        sideways: float | Array
        if self._chassis and not self._chassis.on_rails and "sideways" in self._keyed:
            sideways, slant = self._lane_change(frames, heading, ahead)
        else:
            sideways = self.setting("sideways", frames, self.options.sideways)
        upward = self.setting("upward", frames, self.options.upward)
        options = self.options._replace(sideways=sideways, upward=upward)
        position, axes = steps.pose(spline, options, distance, heading, self.drape)

        if slant is not None:
            bend = dot(steps.curvature_at(spline, distance), axes[1] * heading)
            yaw = np.arctan2(slant, np.abs(1 - bend * sideways))
            axes = rotations.frames_from(rotations.twist(axes[0], axes[2], yaw), axes[2])
        if self.views:
            axes = self.views.frames(seconds, distance)
            if options.level:
                axes = rotations.stood_up(axes, np.array(options.level)[:, None])
        elif self._banking:
            amount = self.setting("bank", frames, self._banking.amount)
            angle = self.journey.bank(seconds, self._banking._replace(amount=amount))
            axes = rotations.frames_from(axes[0], rotations.twist(axes[2], axes[0], angle))
        if self._chassis:
            position = position - np.einsum("a,ajn->jn", self._chassis.pivot, axes)
        return position, axes

    def travelled(self, frames: Array) -> Array:
        return self.journey.travelled(self.clock.seconds(frames))

    @cached_property
    def _smooth_lane(self) -> Hermite:
        """The keys on Sideways, free of the float32 noise that its slope would magnify."""
        keyed = self._keyed["sideways"]
        frames = np.arange(np.floor(keyed.frames.min()) - 1, keyed.frames.max() + 2, 0.5)
        return interpolation.without_overshoot(frames, keyed.at(frames))

    def _lane_change(self, frames: Array, heading: Array, ahead: float) -> tuple[Array, Array]:
        """The lane, and how fast that changes with the distance along the spline."""
        step, lane = 0.01, self._smooth_lane
        moments = [frames + step * count for count in (-1, 0, 1)]
        gone = np.diff([self.travelled(each) for each in moments], axis=0) * heading
        slants = ratio(np.diff([lane.at(each) for each in moments], axis=0), gone)
        # No steering can change the lane of a vehicle that has stopped, so there it slides.
        slants = slants / (1 + (0.4 * slants.clip(-1e6, 1e6)) ** 4)
        slant, further = slants.mean(axis=0), ahead * heading
        change = ratio(np.diff(slants, axis=0)[0], gone.mean(axis=0)).clip(-10, 10)
        return lane.at(frames) + slant * further, slant + change * further

    def wheel_motion(self, chassis: Chassis) -> WheelMotion:
        frames = self.schedule.frames
        return motion(
            chassis,
            lambda ticks, ahead: self.pose(frames(ticks), ahead),
            lambda ticks: self.travelled(frames(ticks)),
            self.breaks(),
        )

    def lens_track(self, views: ViewTrack) -> key_fitting.Track:
        """The focal length and the focus distance, by tick."""

        def lens(ticks: Array) -> Array:
            frames = self.schedule.frames(ticks)
            return views.at(self.clock.seconds(frames), self.place(frames)[0])[3:]

        scale = np.abs(lens(breaks := self.breaks().clip(0, key_fitting.TICKS))).max(axis=1)
        return key_fitting.fit(lens, breaks, 2e-6 * scale + 1e-9)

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
            step = min(step, 8 * self.drape.distances[1]) if self.drape else step
            ticks = np.append(ticks, motion.odometer_track.crossings(0.0, step))
        frames = shared.frames(ticks) - shared.phase
        if shared.period:
            repeating = frames[frames >= shared.first + shared.lead - shared.phase]
            laps = int((self.schedule.lead + shared.phase) / shared.period) + 2
            if laps * len(repeating) > _MOST_BREAKS:
                raise SplineError(
                    rpt_(
                        "Its keys span {:,} laps, which is too many to follow. Shorten them"
                    ).format(laps)
                )
            frames = np.append(frames, repeating + shared.period * np.arange(1, laps)[:, None])
        keys = self._key_frames
        return self.schedule.ticks(np.concatenate([frames, keys, keys - JUST_BEFORE_KEY]))
