"""The run, which every timing gives: progress along the path as a function of time.

Progress is in the pacing units of a PaceMap. It counts from the end of the path at which travel
starts, and goes on rising from pass to pass.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import ClassVar, NamedTuple

import numpy as np

from ..numeric.interpolation import Hermite
from ..numeric.vectors import Array
from ..splines.pacing import PaceMap
from ..splines.spline import Spline
from .stops import Stop

Function = Callable[[Array], Array]


class Course(NamedTuple):
    """The stretch of a spline that one pass covers."""

    spline: Spline
    pace_map: PaceMap
    mode: str
    # The distances at which every pass begins, and at which the first one does.
    begin: float
    offset: float

    @property
    def end(self) -> float:
        """The distance at which a pass ends. On a loop that is one lap after its beginning."""
        return self.spline.length + self.begin * self.spline.loop

    @property
    def progress_range(self) -> tuple[float, float]:
        first = self.pace_map.progress(self.begin)
        return first, self.pace_map.total + first * self.spline.loop


class Run(NamedTuple):
    # Progress by seconds, and the second at which each progress is first reached.
    progress: Function
    arrival: Function
    seconds: float
    # Seconds at which the progress may have a kink.
    breaks: Array
    # Loop and Ping-Pong repeat the part from this second on. With None, they hold its end.
    repeats_from: float | None = 0.0
    # Whether it goes beyond the first pass by itself.
    has_laps: bool = False
    # The second, counted from the start frame, at which it starts.
    start: float = 0.0
    # For arrivals: the progress curve, and for each of its nodes how many knots have been passed.
    pinned: tuple[Hermite, Array] | None = None
    stops: tuple[Stop, ...] = ()

    @classmethod
    def along(cls, curve: Hermite, breaks: Array, stops: tuple[Stop, ...]) -> "Run":
        return cls(curve.at, curve.first_reaching, float(curve.nodes[-1]), breaks, stops=stops)

    def retimed(self, to_own: Function, from_own: Function, seconds: float, kinks: Array) -> "Run":
        """Gives the run played by another clock. The functions convert between the two clocks."""
        repeats_from = self.repeats_from and float(from_own(np.array([self.repeats_from]))[0])
        stops = (Stop(each.knot, *from_own(np.array(each[1:])).tolist()) for each in self.stops)
        return self._replace(
            stops=tuple(stops),
            progress=lambda time: self.progress(to_own(time)),
            arrival=lambda progress: from_own(self.arrival(progress)),
            seconds=seconds,
            breaks=np.append(from_own(self.breaks), kinks),
            repeats_from=repeats_from,
        )


@dataclass(frozen=True)
class Timing:
    """What sets a walker's pace. Its fields are plain values, so equal timings share their work."""

    # Whether the knots' speed factors are part of its pacing units.
    uses_knot_speeds: ClassVar[bool] = True
    # Whether a Start Offset can be met by joining a repeating run later.
    can_join_late: ClassVar[bool] = True

    @property
    def begins_laps_at_offset(self) -> bool:
        """Tells whether a lap of a closed path differs with the place at which it begins."""
        return False

    @property
    def shortest_leg(self) -> float:
        """The fewest seconds into which some pauses may have to fit."""
        return np.inf

    def without_tempo(self) -> "Timing":
        """Gives a timing that is equal for all that differ only in how fast they play."""
        return self

    def run(self, course: Course) -> Run:
        raise NotImplementedError


@dataclass(frozen=True)
class Varying:
    """A value that changes with the frame. Two are equal if their digests are."""

    digest: object
    at: Function = field(compare=False)
    # It changes between the first and the last of these frames, and may have kinks at them.
    frames: Array = field(compare=False)
