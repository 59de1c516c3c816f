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

    @property
    def begins_laps_at_offset(self) -> bool:
        return self.ease != "NONE"

    @property
    def shortest_leg(self) -> float:
        return self.duration if self.speed is None else np.inf

    def without_tempo(self) -> Timing:
        return replace(self, duration=1.0, speed=None)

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
        if not (legs := pauses.find(course, start, last)):
            return self._eased(run)
        reached = run.arrival(legs.progress)
        return pauses.with_stops(run, reached, legs, self.braking, self._eased)

    def _pace(self, course: Course) -> float:
        """Gives the seconds for each unit of progress."""
        if self.speed is not None:
            return 1 / checks.positive(self.speed, "the speed")
        first, last = course.progress_range
        duration = checks.positive(self.duration, "the duration")
        legs = pauses.find(course, first, last)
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
        ramp_counts = np.count_nonzero([legs.halts[:-1], legs.halts[1:]], axis=0)
        # The time taken rises in straight lines, with a kink where a leg gets room for a ramp.
        kinks = np.sort(np.append(self.braking / lengths, 0.0))
        order = np.argsort(-lengths)
        short = (lengths * ramp_counts / 2)[order]
        slopes = lengths.sum() + short.sum() - running_total(short)
        taken = kinks * slopes + self.braking / 2 * running_total(ramp_counts[order])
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
