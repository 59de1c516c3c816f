"""Plays a run in its mode, and fits the tracks that let Blender play that without Python.

A motion plays its lead once and then repeats its period, if it has one.
"""

import numpy as np

from ..numeric import key_fitting
from ..numeric.key_fitting import TICKS, Track
from ..numeric.vectors import Array
from .keyed import KEY_NOISE
from .runs import Course, Run
from .stops import NO_KNOT, Stop

# The tracks are fitted to within this share of the path's length.
EXACTNESS = 2e-7
# A time that is less than this share of a repeat short of the next one is so only by rounding.
_ROUNDING = 1e-12


class Motion:
    """Gives distance and heading by time. Walkers that differ only in their start share one."""

    def __init__(
        self, course: Course, run: Run, turn_around: bool, tracks: dict[object, Track]
    ) -> None:
        """Makes a motion. tracks is a cache, shared by motions that differ only in their tempo."""
        self.course = course
        self.run = run
        self.tracks = tracks
        self.spline = course.spline
        self.mode = course.mode
        self.reverse = course.pace_map.reverse
        self.turns = turn_around and self.mode == "PING_PONG"
        self.headings: tuple[int, ...] = (1,)
        if self.turns:
            self.headings = (1, -1)
        elif self.reverse:
            self.headings = (-1,)
        self.wraps = self.mode == "LOOP" and not self.spline.loop
        self._first, last = course.progress_range
        self._span = last - self._first

        # The part of the run that repeats covers one pass, or else a whole way there and back.
        self.lead = run.seconds
        self._repeat = 0.0
        self._passes_per_repeat = 1
        if self.mode != "ONCE" and run.repeats_from is not None:
            self.lead = run.repeats_from
            self._repeat = run.seconds - run.repeats_from
            if run.has_laps:
                covered = np.ptp(run.progress(np.array([self.lead, run.seconds])))
                self._passes_per_repeat = max(round(covered / self._span), 1)
        self._returns = self.mode == "PING_PONG" and self._passes_per_repeat == 1
        self.period = 2 * self._repeat if self._returns else self._repeat
        self.ticks_per_second = TICKS / (self.lead + self.period)

    def run_seconds(self, seconds: Array) -> tuple[Array, Array]:
        """Gives the second of the run that is played, and how often the run has been repeated."""
        if not self.period:
            return seconds.clip(0, self.lead), np.zeros(seconds.shape)
        repeats = np.floor((seconds - self.lead) / self._repeat + _ROUNDING).clip(0)
        within = (seconds - repeats * self._repeat).clip(0)
        if self._returns:
            within = np.where(repeats % 2, self.run.seconds - within, within)
        return within, repeats

    def stops(self, until: float) -> list[Stop]:
        """Gives the stops of all passes up to this second, in no order."""
        found = list(self.run.stops)
        if not self.period:
            return [*found, Stop(NO_KNOT, self.lead, np.inf)]
        repeat_count = int((until - self.lead) // self._repeat) if found else 0
        for repeat in range(1, repeat_count + 1):
            shift = repeat * self._repeat
            for knot, arrives, leaves in self.run.stops:
                if self._returns and repeat % 2:
                    turn = shift + self.run.seconds
                    found.append(Stop(knot, turn - leaves, turn - arrives))
                elif leaves > self.lead:
                    found.append(Stop(knot, max(arrives, self.lead) + shift, leaves + shift))
        return found

    def at(self, seconds: Array) -> tuple[Array, Array]:
        """Gives the distance within the current pass, and how many passes are complete."""
        played, passes = self.run_seconds(seconds)
        progress = self.run.progress(played)
        if self.run.has_laps:
            share = (progress - self._first) / self._span
            if self.mode == "ONCE":
                laps = np.zeros_like(share)
            else:
                # A key on exactly 1 is at the end of its pass, not at the start of the next.
                laps = np.where(np.abs(share) > KEY_NOISE, np.ceil(share - KEY_NOISE) - 1, 0.0)
            share = share - laps
            if not (self.spline.loop and self.mode == "LOOP"):
                share = share.clip(0, 1)
            if self.mode == "PING_PONG":
                share = np.where(laps % 2, 1 - share, share)
            progress = self._first + share * self._span
            passes = passes * self._passes_per_repeat + laps
        return self.course.pace_map.distance(progress), passes

    def travelled(self, seconds: Array) -> Array:
        """Gives what an odometer would show. It runs down while the walker moves backwards."""
        distance, passes = self.at(seconds)
        begin = self.course.begin
        end = self.course.end
        if self.mode == "PING_PONG" and not self.turns:
            return distance - begin
        returning = (passes % 2 > 0) & self.turns
        return passes * (end - begin) + np.where(returning, end - distance, distance - begin)

    def speed(self, seconds: Array, window: float = 1e-3) -> Array:
        before = np.maximum(seconds - window, 0.0)
        start, end = self.travelled(np.append(before, seconds + window)).reshape(2, -1)
        return np.abs(end - start) / (seconds + window - before)

    @property
    def odometer_track(self) -> Track:
        if None not in self.tracks:
            breaks = self.run.breaks
            if self._returns:
                breaks = np.append(breaks, self.period - breaks)
            self.tracks[None] = key_fitting.fit(
                lambda ticks: self.travelled(ticks / self.ticks_per_second)[None],
                breaks * self.ticks_per_second,
                EXACTNESS * self.spline.length,
            )
        return self.tracks[None]
