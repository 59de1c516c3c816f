"""A walker's whole course in time, and the tracks that let Blender play it without Python."""

from typing import NamedTuple

import numpy as np

from . import checks, poses, tracks
from .arrays import Array
from .motion import KeyedMotion, Keys, Motion, TimedMotion
from .pacing import Clock, require_length
from .passes import Timing
from .spline import Spline

_EXACTNESS = 2e-7
_MOST_COURSES = 256

# A course's place track for each distance behind its leader, and under None its odometer track.
Fitted = dict[float | None, tracks.Track]


class Banking(NamedTuple):
    amount: float
    limit: float
    gravity: float


class Course:
    """A motion laid on its spline. Walkers that differ only in when they start share one."""

    def __init__(
        self, spline: Spline, motion: Motion, reverse: bool, turn_around: bool, fitted: Fitted
    ) -> None:
        self.spline, self.motion, self.reverse = spline, motion, reverse
        self.turns = turn_around and motion.mode == "PING_PONG"
        self.headings = (1, -1) if self.turns else (-1,) if reverse else (1,)
        self.ticks_per_second = tracks.TICKS / (motion.lead + motion.period)
        self._fitted = fitted
        self._banks: dict[tuple[float, Banking], tracks.Track] = {}

    def place(self, seconds: Array, behind: float) -> tuple[Array, Array]:
        """Distance along the spline, and heading, of a walker this far behind the leader."""
        length = self.spline.length
        distance, passes = self.motion.at(seconds)
        distance = distance - behind
        outside = np.abs(distance - length / 2) > length * (0.5 + 1e-9)
        distance = np.clip(np.where(outside, distance % length, distance), 0.0, length)
        heading = 1 - 2 * (passes % 2) * self.turns
        return (length - distance, -heading) if self.reverse else (distance, heading)

    def travelled(self, seconds: Array) -> Array:
        """What an odometer would show: it runs down while the walker moves backwards."""
        motion = self.motion
        distance, passes = motion.at(seconds)
        if motion.mode == "PING_PONG" and not self.turns:
            return distance - motion.begin
        returning = (passes % 2 > 0) & self.turns
        within = np.where(returning, motion.end - distance, distance - motion.begin)
        return passes * (motion.end - motion.begin) + within

    def speed(self, seconds: Array, window: float = 1e-3) -> Array:
        before = np.maximum(seconds - window, 0.0)
        moved = self.travelled(seconds + window) - self.travelled(before)
        return np.abs(moved) / (seconds + window - before)

    def bank(self, seconds: Array, behind: float, banking: Banking) -> Array:
        """The roll about forward at which gravity and the turn's pull point straight down."""
        distance, heading = self.place(seconds, behind)
        speed = self.speed(seconds + self.motion.period * (not self.motion.lead), 0.05)
        pull = speed**2 * poses.leftward_curvature(self.spline, distance)
        angle = banking.amount * np.arctan(pull / banking.gravity)
        return -heading * np.clip(angle, -banking.limit, banking.limit)

    @property
    def odometer_track(self) -> tracks.Track:
        if None not in self._fitted:
            self._fitted[None] = tracks.fit(
                lambda ticks: self.travelled(ticks / self.ticks_per_second)[None],
                self.motion.breaks() * self.ticks_per_second,
                _EXACTNESS * self.spline.length,
            )
        return self._fitted[None]

    def place_track(self, behind: float) -> tracks.Track:
        """The walker's share of its pose table, by tick."""

        def share(ticks: Array) -> Array:
            distance, heading = self.place(ticks / self.ticks_per_second, behind)
            return poses.table_share(distance / self.spline.length, heading, self.headings)[None]

        if behind not in self._fitted:
            breaks = np.append(self.odometer_track.ticks, tracks.around(self._jumps(behind)))
            self._fitted[behind] = tracks.fit(share, breaks, _EXACTNESS)
        return self._fitted[behind]

    def bank_track(self, behind: float, banking: Banking) -> tracks.Track:
        def angle(ticks: Array) -> Array:
            return self.bank(ticks / self.ticks_per_second, behind, banking)[None]

        if (behind, banking) not in self._banks:
            step = self.spline.length / (4 * self.spline.curve_count)
            breaks = np.append(
                self.place_track(behind).ticks, self.odometer_track.crossings(0.0, step)
            )
            self._banks[behind, banking] = tracks.fit(angle, breaks, 5e-4)
        return self._banks[behind, banking]

    def _jumps(self, behind: float) -> Array:
        """Ticks at which the place is likely to jump, which spares the fit from searching."""
        motion, odometer = self.motion, self.odometer_track
        ends = np.array([tracks.TICKS // 2, tracks.TICKS])[1 - self.turns :]
        jumps = [ends if motion.period else np.zeros(0)]
        if motion.lead and motion.mode != "ONCE":
            jumps.append(odometer.crossings(0.0, motion.end - motion.begin))
        if behind != motion.begin and (self.spline.loop or motion.mode == "LOOP"):
            jumps.append(odometer.crossings(behind - motion.begin, self.spline.length))
        return np.concatenate(jumps)


class Journey(NamedTuple):
    """One walker on a course, which it joins phase seconds in, and a distance behind."""

    course: Course
    phase: float
    odometer_at_start: float
    behind: float

    def _time(self, seconds: Array) -> Array:
        return np.maximum(seconds, 0.0) + self.phase

    def place(self, seconds: Array) -> tuple[Array, Array]:
        return self.course.place(self._time(seconds), self.behind)

    def speed(self, seconds: Array) -> Array:
        return self.course.speed(self._time(seconds)) * (seconds >= 0)

    @property
    def pass_seconds(self) -> float:
        """One pass, or all of a keyed motion."""
        motion = self.course.motion
        return motion.duration if isinstance(motion, TimedMotion) else motion.lead + motion.period

    def arrivals(self, step: float) -> list[tuple[float, int]]:
        """When, to within step seconds, each knot is first reached, in order; and which knot."""
        course, length = self.course, self.course.spline.length
        motion, count = course.motion, course.spline.shape.knot_count
        horizon = motion.lead + motion.period
        seconds = np.linspace(0.0, horizon, min(int(horizon / step) + 2, 1_000_000))
        distance, passes = motion.at(self._time(seconds))
        distance = distance - self.behind + passes * length * (motion.mode == "LOOP")
        knots = course.spline.cubics.arc.edges[:count]
        knots = length - knots if course.reverse else knots
        slack = 1e-8 * length
        if course.spline.loop or motion.mode == "LOOP":
            knots = knots + length * np.ceil((distance[0] - knots - slack) / length).clip(
                None if course.spline.loop else 0
            )
        ahead = np.searchsorted(np.maximum.accumulate(distance), knots - slack)
        back = np.searchsorted(-np.minimum.accumulate(distance), -knots - slack)
        reached = np.maximum(ahead, back)
        return sorted(
            (float(seconds[at]), knot) for knot, at in enumerate(reached) if at < len(seconds)
        )


class Planner:
    """Plans journeys on one spline, sharing the work between walkers."""

    def __init__(self, spline: Spline) -> None:
        require_length(spline)
        self.spline = spline
        self._clocks: dict[tuple[str, bool], Clock] = {}
        self._courses: dict[tuple[object, ...], Course] = {}
        self._fitted: dict[tuple[object, ...], Fitted] = {}

    def journey(
        self,
        timing: Timing,
        offset: float = 0.0,
        turn_around: bool = False,
        keys: Keys | None = None,
        convoy_length: float = 0.0,
        behind: float = 0.0,
    ) -> Journey:
        """On an open path a convoy starts with its last member at the start."""
        if keys is None and timing.speed is None:
            checks.positive(timing.duration, "the duration")
        elif keys is None:
            checks.positive(timing.speed, "the speed")
        length, mode = self.spline.length, timing.mode
        if self.spline.loop:
            offset %= length
            begin = offset if mode != "LOOP" or timing.ease != "NONE" else 0.0
        elif convoy_length >= length:
            raise checks.SplineError(
                f"The convoy is {convoy_length:g} long, but its path only {length:g}. Lower the gap"
            )
        else:
            offset = min(max(offset, convoy_length), length)
            begin = 0.0 if mode == "LOOP" else convoy_length

        joins_late = keys is None and mode != "ONCE"
        course = self._course(timing, turn_around, keys, begin, begin if joins_late else offset)
        phase = 0.0
        if joins_late and offset > begin and isinstance(course.motion, TimedMotion):
            phase = course.motion.arrival(offset)
        return Journey(course, phase, offset - begin, behind)

    def _course(
        self, timing: Timing, turn_around: bool, keys: Keys | None, begin: float, offset: float
    ) -> Course:
        rest = turn_around, keys, begin, offset
        if (timing, rest) in self._courses:
            return self._courses[timing, rest]
        if len(self._courses) > _MOST_COURSES:
            self._courses.clear()
            self._fitted.clear()
        if (pace := (timing.pacing, timing.reverse)) not in self._clocks:
            self._clocks[pace] = Clock(self.spline, *pace)
        clock = self._clocks[pace]
        motion: Motion = (
            KeyedMotion(clock, timing.mode, begin, offset, keys)
            if keys
            else TimedMotion(clock, timing, begin, offset)
        )
        # Ticks count shares of a pass, so without pauses every tempo has the same tracks.
        alike = timing if clock.has_pauses else timing._replace(duration=1.0, speed=None)
        fitted = self._fitted.setdefault((alike, rest), {})
        self._courses[timing, rest] = Course(
            self.spline, motion, timing.reverse, turn_around, fitted
        )
        return self._courses[timing, rest]
