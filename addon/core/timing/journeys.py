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
# A distance that is off an end of the path by less than this share of its length is rounding.
_ROUNDING = 1e-9
# A knot counts as reached from this share of the path's length away, to allow for rounding.
_AT_KNOT = 1e-8
# The search for arrivals samples each frame this often, so it finds them to a part of a frame.
_SAMPLES_A_FRAME = 20
# A very long journey gets no more samples than this, so that the search stays quick.
_MOST_SAMPLES = 1_000_000


class Journey(NamedTuple):
    motion: Motion
    clock: Clock
    # How many seconds into the motion the walker joins, and what the odometer shows there.
    phase: float = 0.0
    odometer_at_start: float = 0.0
    # The distance behind the leader of its convoy.
    behind: float = 0.0
    # Whether the walker runs off an end of an open path, instead of coming round from the other.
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
        """How far along the spline the walker is when travelled() is zero."""
        within = self.motion.course.begin + self.odometer_at_start - self.behind
        return self.motion.spline.length - within if self.motion.reverse else within

    def travelled(self, frames: Array) -> Array:
        return self.motion.travelled(self.motion_seconds(frames)) - self.odometer_at_start

    def speed(self, frames: Array) -> Array:
        speed = self.motion.speed(self.motion_seconds(frames))
        return np.where(frames >= self.first_frame, speed, 0.0)

    def stops(self, last_frame: float) -> tuple[Stop, ...]:
        """Gives the stops up to a frame. The first is the endless wait before the start."""
        origin = self.first_frame - self.phase * self.clock.rate
        found = [Stop(stops.NO_KNOT, -np.inf, self.first_frame)]
        for knot, arrives, leaves in self.motion.stops((last_frame - origin) / self.clock.rate):
            first = origin + arrives * self.clock.rate
            last = origin + leaves * self.clock.rate
            if last > self.first_frame and first <= last_frame:
                # A convoy stops when its leader is at the knot.
                found.append(Stop(stops.NO_KNOT if self.behind else knot, first, last))
        return stops.merged(found)

    def place(self, frames: Array, rendered: Array | None = None) -> tuple[Array, Array]:
        """Gives the distance along the spline, and the heading: 1 along it and -1 against it.

        With rendered frames, the walker is never across a jump from where it is on those.
        """
        shown = None if rendered is None else self.motion_seconds(rendered)
        return self._place(self.motion_seconds(frames), shown)

    def jump_count(self, frames: Array) -> Array:
        """Gives how often the walker has jumped back to the start, or turned round on the spot."""
        return self._jump_count(self.motion_seconds(frames))

    def _place(self, seconds: Array, rendered: Array | None = None) -> tuple[Array, Array]:
        motion = self.motion
        length = self.motion.spline.length
        distance, passes = motion.at(seconds)
        distance = distance - self.behind
        if not self.extends_beyond_ends:
            outside = np.abs(distance - length / 2) > length * (0.5 + _ROUNDING)
            distance = np.clip(np.where(outside, distance % length, distance), 0.0, length)
        if rendered is not None and motion.turns:
            _, passes = motion.at(rendered)
        elif rendered is not None and motion.wraps:
            ahead = self._jump_count(seconds) - self._jump_count(rendered)
            end = np.where(ahead > 0, length, 0.0)
            if self.extends_beyond_ends:
                end = end - self.behind
            distance = np.where(ahead == 0, distance, end)
        heading = np.ones_like(passes)
        if motion.turns:
            heading = np.where(passes % 2 == 1, -1.0, 1.0)
        if motion.reverse:
            return length - distance, -heading
        return distance, heading

    def _jump_count(self, seconds: Array) -> Array:
        motion = self.motion
        distance, passes = motion.at(seconds)
        if motion.wraps and not self.extends_beyond_ends:
            is_on_earlier_pass = distance - self.behind < -_ROUNDING * motion.spline.length
            return np.where(is_on_earlier_pass, passes - 1, passes)
        if motion.wraps or motion.turns:
            return passes
        return np.zeros_like(passes)

    @property
    def schedule(self) -> Schedule:
        """The schedule of the motion's tracks, and of place_track."""
        motion = self.motion
        rate = self.clock.rate
        period = motion.period * rate
        jumps = None
        if period and (motion.wraps or motion.turns):
            spacing = period / 2 if motion.turns else period
            jumps = self._first_jump() * rate, spacing
        return Schedule(self.first_frame, motion.lead * rate, period, self.phase * rate, jumps)

    def _first_jump(self) -> float:
        """Gives how many seconds into the period the walker first jumps."""
        motion = self.motion
        jumps_with_leader = motion.turns or self.extends_beyond_ends or not self.behind
        if jumps_with_leader and not motion.lead:
            return 0.0
        at_first = self._jump_count(np.array([motion.lead]))

        def is_early(seconds: Array) -> Array:
            return self._jump_count(motion.lead + seconds.ravel())[:, None] == at_first

        _, jump = searching.narrowed(is_early, np.zeros(1), np.array([motion.period]))
        return float(jump[0] % motion.period)

    @property
    def place_track(self) -> Track:
        """Where in a table by distance the walker's pose is, from 0 to 1, by tick.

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
            shares = distance / motion.spline.length * part
            return np.where(heading < 0, shares + (1 - part), shares)[None]

        name = (self.behind, self.extends_beyond_ends, clock)
        if name not in motion.tracks:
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
        jumps = [np.zeros(0)]
        if motion.period:
            jumps.append(np.array([TICKS // 2, TICKS] if motion.turns else [TICKS]))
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
        count = min(int(span * _SAMPLES_A_FRAME) + 2, _MOST_SAMPLES)
        frames = self.first_frame + np.linspace(0.0, span, count)
        distance, passes = motion.at(self.motion_seconds(frames))
        distance = distance - self.behind
        if motion.mode == "LOOP":
            distance = distance + passes * length
        knots = spline.cubics.arc.edges[: spline.shape.knot_count]
        if motion.reverse:
            knots = length - knots
        slack = _AT_KNOT * length
        if spline.loop or motion.mode == "LOOP":
            laps = np.ceil((distance[0] - knots - slack) / length)
            knots = knots + length * (laps if spline.loop else laps.clip(0))
        ahead = np.searchsorted(np.maximum.accumulate(distance), knots - slack)
        back = np.searchsorted(-np.minimum.accumulate(distance), -knots - slack)
        reached = enumerate(np.maximum(ahead, back))
        return sorted((float(frames[at]), knot) for knot, at in reached if at < len(frames))
