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
    """Holds the stretch of a spline that one pass covers."""

    spline: Spline
    pace_map: PaceMap
    mode: str
    # The distances at which every pass begins, and at which the first one does.
    begin: float
    offset: float

    @property
    def end(self) -> float:
        """The distance at which a pass ends. On a loop that is one lap after its beginning."""
        if self.spline.loop:
            return self.spline.length + self.begin
        return self.spline.length

    @property
    def progress_range(self) -> tuple[float, float]:
        first = self.pace_map.progress(self.begin)
        if self.spline.loop:
            return first, self.pace_map.total + first
        return first, self.pace_map.total


class Run(NamedTuple):
    # Progress by seconds, and the second at which each progress is first reached.
    progress: Function
    arrival: Function
    seconds: float
    # Seconds at which the progress may have a kink.
    breaks: Array
    # Loop and Ping-Pong repeat the part from this second on. With None, they hold its end.
    repeats_from: float | None = 0.0
    # Whether the run goes beyond the first pass by itself.
    has_laps: bool = False
    # The second, counted from the start frame, at which the run starts.
    start: float = 0.0
    # For arrivals: the progress curve, and for each of its nodes how many knots have been passed.
    pinned: tuple[Hermite, Array] | None = None
    stops: tuple[Stop, ...] = ()

    @classmethod
    def along(cls, curve: Hermite, breaks: Array, stops: tuple[Stop, ...]) -> "Run":
        return cls(curve.at, curve.first_reaching, float(curve.nodes[-1]), breaks, stops=stops)

    def retimed(self, to_own: Function, from_own: Function, seconds: float, kinks: Array) -> "Run":
        """Gives the run played by another clock. The functions convert between the two clocks."""
        repeats_from = self.repeats_from
        if repeats_from:
            repeats_from = float(from_own(np.array([repeats_from]))[0])
        stops = []
        for stop in self.stops:
            arrives, leaves = from_own(np.array([stop.arrives, stop.leaves])).tolist()
            stops.append(Stop(stop.knot, arrives, leaves))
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
    """Sets a walker's pace. A timing's fields are plain values, so equal ones share their work."""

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
    """Holds a value that changes with the frame. Two are equal if their digests are."""

    digest: object
    at: Function = field(compare=False)
    # It changes between the first and the last of these frames, and may have kinks at them.
    frames: Array = field(compare=False)
