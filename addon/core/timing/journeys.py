"""A walker's whole motion in time, and the tracks that let Blender play it without Python."""

from typing import NamedTuple

import numpy as np

from ..numeric import key_fitting
from ..numeric.vectors import Array
from ..poses import steps, tables
from ..splines.spline import Spline
from .motion import Motion
from .schedules import Clock, Schedule

_EXACTNESS = 2e-7

# The place track for each distance behind the leader, and under None the odometer track.
Fitted = dict[object, key_fitting.Track]


class Banking(NamedTuple):
    # One value, or one for each moment.
    amount: float | Array
    limit: float
    gravity: float


class SharedMotion:
    """A motion laid on its spline. Walkers that differ only in when they start share one."""

    def __init__(
        self, spline: Spline, motion: Motion, reverse: bool, turn_around: bool, fitted: Fitted
    ) -> None:
        self.spline, self.motion, self.reverse = spline, motion, reverse
        self.turns = turn_around and motion.mode == "PING_PONG"
        self.headings = (1, -1) if self.turns else (-1,) if reverse else (1,)
        self.ticks_per_second = key_fitting.TICKS / (motion.lead + motion.period)
        self.wraps = motion.mode == "LOOP" and not spline.loop
        self._fitted = fitted
        self._banks: dict[tuple[float, Banking], key_fitting.Track] = {}

    def place(self, seconds: Array, behind: float) -> tuple[Array, Array]:
        """Distance along the spline, and heading, of a walker this far behind the leader."""
        length = self.spline.length
        distance, passes = self.motion.at(seconds)
        distance = distance - behind
        if self.spline.loop or not self.motion.overhangs:
            outside = np.abs(distance - length / 2) > length * (0.5 + 1e-9)
            distance = np.clip(np.where(outside, distance % length, distance), 0.0, length)
        heading = 1 - 2 * (passes % 2) * self.turns
        return (length - distance, -heading) if self.reverse else (distance, heading)

    def jump_count(self, seconds: Array, behind: float) -> Array:
        """How often it has jumped back to the start, or turned round on the spot."""
        distance, passes = self.motion.at(seconds)
        if self.wraps and self.motion.overhangs:
            return passes
        if self.wraps:
            return passes - (distance - behind < -1e-9 * self.spline.length)
        return passes * self.turns

    def place_as_rendered(
        self, seconds: Array, rendered: Array, behind: float
    ) -> tuple[Array, Array]:
        """As place(), but never across a jump from where it is at the rendered seconds."""
        distance, heading = self.place(seconds, behind)
        if self.turns:
            return distance, self.place(rendered, behind)[1]
        if self.wraps:
            ahead = self.jump_count(seconds, behind) - self.jump_count(rendered, behind)
            end = self.spline.length * (ahead > 0) - behind * self.motion.overhangs
            distance = np.where(
                ahead == 0, distance, self.spline.length - end if self.reverse else end
            )
        return distance, heading

    def first_repeating_jump(self, behind: float) -> float | None:
        """How many seconds into the period it first jumps, if it does."""
        motion = self.motion
        if not (motion.period and (self.wraps or self.turns)):
            return None
        if not motion.lead and (self.turns or motion.overhangs or not behind):
            return 0.0
        low, high = 0.0, motion.period
        for _ in range(5):
            seconds = np.linspace(low, high, 257)
            counts = self.jump_count(motion.lead + seconds, behind)
            step = int(np.argmax(counts != counts[0])) or len(seconds) - 1
            low, high = seconds[step - 1 : step + 1]
        return float(high % motion.period)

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
        pull = speed**2 * steps.leftward_curvature(self.spline, distance)
        angle = banking.amount * np.arctan(pull / banking.gravity)
        return -heading * np.clip(angle, -banking.limit, banking.limit)

    @property
    def odometer_track(self) -> key_fitting.Track:
        if None not in self._fitted:
            self._fitted[None] = key_fitting.fit(
                lambda ticks: self.travelled(ticks / self.ticks_per_second)[None],
                self.motion.breaks() * self.ticks_per_second,
                _EXACTNESS * self.spline.length,
            )
        return self._fitted[None]

    def place_track(self, behind: float, clock: Clock | None = None) -> key_fitting.Track:
        """The walker's share of its pose table, by tick.

        With a clock, jumps in the lead fall between rendered frames. A Schedule sees to the rest.
        """
        if clock and self.motion.lead and (self.wraps or self.turns):
            clock = clock._replace(start_frame=clock.start_frame + self.motion.start * clock.rate)
        else:
            clock = None

        def share(ticks: Array) -> Array:
            seconds = ticks / self.ticks_per_second
            if clock:
                rendered = np.where(seconds < self.motion.lead, clock.rendered(seconds), seconds)
                distance, heading = self.place_as_rendered(seconds, rendered.clip(0), behind)
            else:
                distance, heading = self.place(seconds, behind)
            length = self.spline.length
            return tables.share_of_table(distance / length, heading, self.headings)[None]

        if (behind, clock) not in self._fitted:
            breaks = np.append(self.odometer_track.ticks, key_fitting.around(self._jumps(behind)))
            self._fitted[behind, clock] = key_fitting.fit(share, breaks, _EXACTNESS)
        return self._fitted[behind, clock]

    def bank_track(self, behind: float, banking: Banking) -> key_fitting.Track:
        def angle(ticks: Array) -> Array:
            return self.bank(ticks / self.ticks_per_second, behind, banking)[None]

        if (behind, banking) not in self._banks:
            step = self.spline.length / (4 * self.spline.curve_count)
            breaks = np.append(
                self.place_track(behind).ticks, self.odometer_track.crossings(0.0, step)
            )
            self._banks[behind, banking] = key_fitting.fit(angle, breaks, 5e-4)
        return self._banks[behind, banking]

    def _jumps(self, behind: float) -> Array:
        """Ticks at which the place is likely to jump, which spares the fit from searching."""
        motion, odometer = self.motion, self.odometer_track
        ends = np.array([key_fitting.TICKS // 2, key_fitting.TICKS])[1 - self.turns :]
        jumps = [ends if motion.period else np.zeros(0)]
        if motion.lead and motion.mode != "ONCE":
            jumps.append(odometer.crossings(0.0, motion.end - motion.begin))
        if behind != motion.begin and (self.spline.loop or motion.mode == "LOOP"):
            jumps.append(odometer.crossings(behind - motion.begin, self.spline.length))
        return np.concatenate(jumps)


class Journey(NamedTuple):
    """One walker in a shared motion, which it joins phase seconds in, and a distance behind."""

    shared: SharedMotion
    phase: float
    odometer_at_start: float
    behind: float

    def time(self, seconds: Array) -> Array:
        """The shared motion's second, for one that counts from the start frame."""
        return np.maximum(seconds - self.shared.motion.start, 0.0) + self.phase

    def travelled(self, seconds: Array) -> Array:
        return self.shared.travelled(self.time(seconds)) - self.odometer_at_start

    @property
    def start_distance(self) -> float:
        """How far along the spline it is when travelled() is zero."""
        within = self.shared.motion.begin + self.odometer_at_start - self.behind
        return self.shared.spline.length - within if self.shared.reverse else within

    def place(self, seconds: Array) -> tuple[Array, Array]:
        return self.shared.place(self.time(seconds), self.behind)

    def place_as_rendered(self, seconds: Array, rendered: Array) -> tuple[Array, Array]:
        return self.shared.place_as_rendered(self.time(seconds), self.time(rendered), self.behind)

    def jump_count(self, seconds: Array) -> Array:
        return self.shared.jump_count(self.time(seconds), self.behind)

    def bank(self, seconds: Array, banking: Banking) -> Array:
        return self.shared.bank(self.time(seconds), self.behind, banking)

    def schedule(self, clock: Clock) -> Schedule:
        """The schedule of the shared motion's tracks."""
        motion, rate = self.shared.motion, clock.rate
        period, jumps = motion.period * rate, None
        if (jump := self.shared.first_repeating_jump(self.behind)) is not None:
            jumps = jump * rate, period / 2 if self.shared.turns else period
        first = clock.start_frame + motion.start * rate
        return Schedule(first, motion.lead * rate, period, self.phase * rate, jumps)

    def speed(self, seconds: Array) -> Array:
        return self.shared.speed(self.time(seconds)) * (seconds >= self.shared.motion.start)

    @property
    def pass_seconds(self) -> float:
        """One pass, or all of a keyed motion."""
        return self.shared.motion.duration

    def arrivals(self, step: float) -> list[tuple[float, int]]:
        """When, to within step seconds, each knot is first reached, in order; and which knot."""
        shared, length = self.shared, self.shared.spline.length
        motion, count = shared.motion, shared.spline.shape.knot_count
        horizon = motion.lead + motion.period
        seconds = motion.start + np.linspace(0.0, horizon, min(int(horizon / step) + 2, 1_000_000))
        distance, passes = motion.at(self.time(seconds))
        distance = distance - self.behind + passes * length * (motion.mode == "LOOP")
        knots = shared.spline.cubics.arc.edges[:count]
        knots = length - knots if shared.reverse else knots
        slack = 1e-8 * length
        if shared.spline.loop or motion.mode == "LOOP":
            knots = knots + length * np.ceil((distance[0] - knots - slack) / length).clip(
                None if shared.spline.loop else 0
            )
        ahead = np.searchsorted(np.maximum.accumulate(distance), knots - slack)
        back = np.searchsorted(-np.minimum.accumulate(distance), -knots - slack)
        reached = np.maximum(ahead, back)
        return sorted(
            (float(seconds[at]), knot) for knot, at in enumerate(reached) if at < len(seconds)
        )
