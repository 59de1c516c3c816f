"""One walker's part in a motion: where it is on each frame, and where it jumps."""

from typing import NamedTuple

import numpy as np

from ..numeric import key_fitting, searching
from ..numeric.key_fitting import TICKS, Track
from ..numeric.vectors import Array
from . import stops
from .motion import EXACTNESS, Motion
from .schedules import Clock, Schedule
from .stops import Stop

# A table by distance that holds both headings gives each this many ticks. Rounding cannot cross
# the gap that this leaves between them.
HALF_TABLE = TICKS // 2 - 1024


class Journey(NamedTuple):
    motion: Motion
    clock: Clock
    # How many seconds into the motion it joins, and what the odometer shows there.
    phase: float = 0.0
    odometer_at_start: float = 0.0
    # The distance behind the leader of its convoy.
    behind: float = 0.0
    # Whether it runs off the ends of an open path, instead of coming round from the other.
    extends_beyond_ends: bool = False

    def motion_seconds(self, frames: Array) -> Array:
        return np.maximum(self.clock.seconds(frames) - self.motion.run.start, 0.0) + self.phase

    @property
    def first_frame(self) -> float:
        return self.clock.start_frame + self.motion.run.start * self.clock.rate

    @property
    def pass_frames(self) -> float:
        """How long one pass takes, or all of a motion that has laps of its own."""
        return self.motion.run.seconds * self.clock.rate

    @property
    def start_distance(self) -> float:
        """How far along the spline it is when travelled() is zero."""
        within = self.motion.course.begin + self.odometer_at_start - self.behind
        return self.motion.spline.length - within if self.motion.reverse else within

    def travelled(self, frames: Array) -> Array:
        return self.motion.travelled(self.motion_seconds(frames)) - self.odometer_at_start

    def speed(self, frames: Array) -> Array:
        return self.motion.speed(self.motion_seconds(frames)) * (frames >= self.first_frame)

    def stops(self, last_frame: float) -> tuple[Stop, ...]:
        """Gives the stops up to a frame. The first is the wait before it starts, since for ever."""
        origin = self.first_frame - self.phase * self.clock.rate
        found = [Stop(stops.NO_KNOT, -np.inf, self.first_frame)]
        for knot, arrives, leaves in self.motion.stops((last_frame - origin) / self.clock.rate):
            frames = origin + arrives * self.clock.rate, origin + leaves * self.clock.rate
            if frames[1] > self.first_frame and frames[0] <= last_frame:
                # A convoy stops when its leader is at the knot.
                found.append(Stop(stops.NO_KNOT if self.behind else knot, *frames))
        return stops.merged(found)

    def place(self, frames: Array, rendered: Array | None = None) -> tuple[Array, Array]:
        """Gives the distance along the spline, and the heading: 1 along it and -1 against it.

        With rendered frames, it is never across a jump from where it is on those.
        """
        shown = None if rendered is None else self.motion_seconds(rendered)
        return self._place(self.motion_seconds(frames), shown)

    def jump_count(self, frames: Array) -> Array:
        """Gives how often it has jumped back to the start, or turned round on the spot."""
        return self._jump_count(self.motion_seconds(frames))

    def _place(self, seconds: Array, rendered: Array | None = None) -> tuple[Array, Array]:
        motion = self.motion
        length = self.motion.spline.length
        distance, passes = motion.at(seconds)
        distance = distance - self.behind
        if not self.extends_beyond_ends:
            outside = np.abs(distance - length / 2) > length * (0.5 + 1e-9)
            distance = np.clip(np.where(outside, distance % length, distance), 0.0, length)
        if rendered is not None and motion.turns:
            passes = motion.at(rendered)[1]
        elif rendered is not None and motion.wraps:
            ahead = self._jump_count(seconds) - self._jump_count(rendered)
            end = length * (ahead > 0) - self.behind * self.extends_beyond_ends
            distance = np.where(ahead == 0, distance, end)
        heading = 1 - 2 * (passes % 2) * motion.turns
        return (length - distance, -heading) if motion.reverse else (distance, heading)

    def _jump_count(self, seconds: Array) -> Array:
        motion = self.motion
        distance, passes = motion.at(seconds)
        if motion.wraps and not self.extends_beyond_ends:
            return passes - (distance - self.behind < -1e-9 * motion.spline.length)
        return passes * (motion.wraps or motion.turns)

    @property
    def schedule(self) -> Schedule:
        """The schedule of the motion's tracks, and of place_track."""
        motion = self.motion
        rate = self.clock.rate
        period = motion.period * rate
        jumps = None
        if period and (motion.wraps or motion.turns):
            jumps = self._first_jump() * rate, period / 2 if motion.turns else period
        return Schedule(self.first_frame, motion.lead * rate, period, self.phase * rate, jumps)

    def _first_jump(self) -> float:
        """Gives how many seconds into the period it first jumps."""
        motion = self.motion
        if not motion.lead and (motion.turns or self.extends_beyond_ends or not self.behind):
            return 0.0
        at_first = self._jump_count(np.array([motion.lead]))

        def is_early(seconds: Array) -> Array:
            return self._jump_count(motion.lead + seconds.ravel())[:, None] == at_first

        _, jump = searching.narrowed(is_early, np.zeros(1), np.array([motion.period]))
        return float(jump[0] % motion.period)

    @property
    def place_track(self) -> Track:
        """Where in a table by distance its pose is, from 0 to 1, by tick.

        Jumps in the lead fall between rendered frames. The schedule does that for the period.
        """
        motion = self.motion
        clock = None
        if motion.lead and (motion.wraps or motion.turns):
            clock = self.clock._replace(start_frame=self.first_frame)

        def share(ticks: Array) -> Array:
            seconds = ticks / motion.ticks_per_second
            rendered = None
            if clock:
                shown = clock.seconds(clock.rendered(clock.frames(seconds))).clip(0)
                rendered = np.where(seconds < motion.lead, shown, seconds)
            distance, heading = self._place(seconds, rendered)
            part = HALF_TABLE / TICKS if motion.turns else 1.0
            return (distance / motion.spline.length * part + (heading < 0) * (1 - part))[None]

        if (name := (self.behind, self.extends_beyond_ends, clock)) not in motion.tracks:
            breaks = np.append(
                motion.odometer_track.ticks, key_fitting.around(self._likely_jumps())
            )
            motion.tracks[name] = key_fitting.fit(share, breaks, EXACTNESS)
        return motion.tracks[name]

    def _likely_jumps(self) -> Array:
        """Gives the ticks at which the place is likely to jump, so that the fit need not search."""
        motion = self.motion
        odometer = self.motion.odometer_track
        begin = self.motion.course.begin
        jumps = [
            np.array([TICKS // 2, TICKS])[1 - motion.turns :] if motion.period else np.zeros(0)
        ]
        if motion.lead and motion.mode != "ONCE":
            jumps.append(odometer.crossings(0.0, motion.course.end - begin))
        if self.behind != begin and (motion.spline.loop or motion.mode == "LOOP"):
            jumps.append(odometer.crossings(self.behind - begin, motion.spline.length))
        return np.concatenate(jumps)

    def arrivals(self) -> list[tuple[float, int]]:
        """Gives the frame on which each knot is first reached, and that knot, in order of time."""
        motion = self.motion
        spline = self.motion.spline
        span = (motion.lead + motion.period) * self.clock.rate
        length = spline.length
        frames = self.first_frame + np.linspace(0.0, span, min(int(span * 20) + 2, 1_000_000))
        distance, passes = motion.at(self.motion_seconds(frames))
        distance = distance - self.behind + passes * length * (motion.mode == "LOOP")
        knots = spline.cubics.arc.edges[: spline.shape.knot_count]
        slack = 1e-8 * length
        knots = length - knots if motion.reverse else knots
        if spline.loop or motion.mode == "LOOP":
            laps = np.ceil((distance[0] - knots - slack) / length)
            knots = knots + length * (laps if spline.loop else laps.clip(0))
        ahead = np.searchsorted(np.maximum.accumulate(distance), knots - slack)
        back = np.searchsorted(-np.minimum.accumulate(distance), -knots - slack)
        reached = enumerate(np.maximum(ahead, back))
        return sorted((float(frames[at]), knot) for knot, at in reached if at < len(frames))
