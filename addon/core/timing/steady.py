"""The timing that keeps one pace: by a duration or by a speed, with easing and pauses."""

from dataclasses import dataclass, replace

import numpy as np

from ..numeric import checks, polynomials
from ..numeric.vectors import Array, ratio, running_total
from ..translation import rpt_
from . import pauses
from .pauses import Legs
from .runs import Course, Run, Timing

EASES = {
    "NONE": np.array([0.0, 1, 0, 0, 0, 0]),
    "SMOOTH": np.array([0.0, 0, 3, -2, 0, 0]),
    "SMOOTHER": np.array([0.0, 0, 0, 10, -15, 6]),
}
# In seconds. A run that starts at the very end lasts this long, as others divide by its time.
_SHORTEST_RUN = 1e-6


@dataclass(frozen=True)
class Steady(Timing):
    # Seconds for one pass, pauses included. A speed takes its place, if there is one.
    duration: float = 5.0
    speed: float | None = None
    ease: str = "NONE"
    ease_amount: float = 1.0
    # Seconds to slow down for a pause, and again to pull away.
    braking: float = 0.5
    # Seconds to get under way at the start of a pass, and to come to a stand at its end.
    step_off: float = 0.0
    # The least seconds for which it stands at each end, to turn round.
    end_wait: float = 0.0

    @property
    def begins_laps_at_offset(self) -> bool:
        return self.ease != "NONE"

    @property
    def shortest_leg(self) -> float:
        return self.duration if self.speed is None else np.inf

    def without_tempo(self) -> Timing:
        return self if self.step_off else replace(self, duration=1.0, speed=None)

    def run(self, course: Course) -> Run:
        """Gives the run of one pass. From an offset, it keeps the pace of a whole pass."""
        pace_map = course.pace_map
        first, last = course.progress_range
        pace = self._pace(course)
        start = max(pace_map.progress(course.offset), first)
        knots = np.zeros(0) if pace_map.even else pace_map.knots_over_laps(2)[0]
        inner_knots = knots[(knots > start) & (knots < last)]
        seconds = max((last - start) * pace, _SHORTEST_RUN)
        run = Run(
            lambda time: np.minimum(start + time / pace, last),
            lambda progress: (progress - start) * pace,
            seconds,
            np.append(inner_knots - start, [0, last - start]) * pace,
        )
        if not (legs := self._legs(course, start, last)):
            return self._eased(run)
        reached = run.arrival(legs.progress)
        return pauses.with_stops(run, reached, legs, self._ramps(legs), self._eased)

    def _legs(self, course: Course, low: float, high: float) -> Legs | None:
        legs = pauses.find(course, low, high)
        if not self.step_off or high <= low:
            return legs
        legs = legs or pauses.whole(low, high)
        waits = legs.waits.copy()
        waits[[0, -1]] = np.maximum(waits[[0, -1]], self.end_wait)
        return legs._replace(waits=waits)

    def _ramps(self, legs: Legs) -> Array:
        return legs.ramps(self.braking, self.step_off)

    def _pace(self, course: Course) -> float:
        """Gives the seconds for each unit of progress."""
        if self.speed is not None:
            return 1 / checks.positive(self.speed, "the speed")
        first, last = course.progress_range
        duration = checks.positive(self.duration, "the duration")
        legs = self._legs(course, first, last)
        return self._pace_with(legs) if legs else duration / (last - first)

    def _pace_with(self, legs: Legs) -> float:
        """Gives the pace at which the legs, their ramps and the waits take the duration."""
        if (moving := self.duration - legs.waits.sum()) <= 0:
            raise checks.SplineError(
                rpt_(
                    "The pauses take {:g} s, which leaves none of the {:g} s duration for moving. "
                    "Raise the duration"
                ).format(legs.waits.sum(), self.duration)
            )
        lengths = np.diff(legs.progress)
        ends = self._ramps(legs)
        # Each leg has a ramp at its start and one at its end, which may take no time.
        ramps = np.append(ends[:-1], ends[1:])
        rooms = np.tile(lengths, 2)
        # The time taken rises in straight lines, with a kink where a leg gets room for a ramp.
        order = np.argsort(ramps / rooms)
        kinks = np.append(0.0, (ramps / rooms)[order])
        slopes = lengths.sum() + (rooms.sum() - running_total(rooms[order])) / 2
        taken = kinks * slopes + running_total(ramps[order]) / 2
        piece = np.searchsorted(taken[1:], moving)
        return float(kinks[piece] + (moving - taken[piece]) / slopes[piece])

    def _eased(self, run: Run) -> Run:
        if self.ease == "NONE":
            return run
        blend = EASES["NONE"] + self.ease_amount * (EASES[self.ease] - EASES["NONE"])

        def to_own(time: Array) -> Array:
            return run.seconds * polynomials.evaluate(blend, ratio(time, run.seconds))

        def from_own(time: Array) -> Array:
            return run.seconds * polynomials.invert(blend, ratio(time, run.seconds))

        return run.retimed(to_own, from_own, run.seconds, np.zeros(0))
