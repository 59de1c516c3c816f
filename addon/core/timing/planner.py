"""Turns a walker's pace into its journey, and shares the work between walkers on one spline."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..numeric.checks import SplineError
from ..numeric.key_fitting import Track
from ..splines import turning_points
from ..splines.pacing import PaceMap, require_length
from ..splines.spline import Spline
from ..splines.turning_points import Gears
from ..translation import rpt_
from .arrivals import Arrivals
from .journeys import Journey
from .motion import Motion
from .runs import Course, Timing
from .schedules import Clock


class Pace(NamedTuple):
    """Holds all that decides when a walker is where along its path, as plain values."""

    timing: Timing
    clock: Clock = Clock(0.0, 1.0)
    mode: str = "ONCE"
    pacing: str = "DISTANCE"
    reverse: bool = False
    turn_around: bool = False
    offset: float = 0.0
    # How far the last member that the leader waits for is behind it, and how far this walker is.
    convoy_length: float = 0.0
    behind: float = 0.0
    # For a vehicle on a path that has turning points.
    gears: Gears | None = None

    def extends_beyond_ends(self, spline: Spline) -> bool:
        """Tells whether the walker may run off an end of the path, as its leader leaves no room."""
        room = 0.0 if isinstance(self.timing, Arrivals) else self.convoy_length
        has_room = 0 <= self.behind <= room
        return not (has_room or spline.loop)


def journey(spline: Spline, pace: Pace) -> Journey:
    """Plans a journey. On an open path a convoy starts with its last member at the start."""
    require_length(spline)
    spline = turning_points.geared(spline, pace.gears)
    timing = pace.timing
    length = spline.length
    mode = pace.mode
    if isinstance(timing, Arrivals):
        begin = 0.0
        offset = 0.0
    elif spline.loop:
        offset = pace.offset % length
        begin = offset if mode != "LOOP" or timing.begins_laps_at_offset else 0.0
    elif pace.convoy_length >= length:
        raise SplineError(
            rpt_("The convoy is {:g} long, but its path only {:g}. Lower the gap").format(
                pace.convoy_length, length
            )
        )
    else:
        offset = min(max(pace.offset, pace.convoy_length), length)
        begin = 0.0 if mode == "LOOP" else pace.convoy_length

    joins_late = timing.can_join_late and mode != "ONCE"
    pace_map = _pace_map(spline, pace.pacing, pace.reverse, timing.uses_knot_speeds)
    course = Course(spline, pace_map, mode, begin, begin if joins_late else offset)
    motion = _motion(course, timing, pace.turn_around)
    phase = 0.0
    if joins_late and offset > begin:
        phase = float(motion.run.arrival(np.array([pace_map.progress(offset)]))[0])
    extends = pace.extends_beyond_ends(spline)
    return Journey(motion, pace.clock, phase, offset - begin, pace.behind, extends)


_pace_map = lru_cache(maxsize=8)(PaceMap)


@lru_cache(maxsize=64)
def _motion(course: Course, timing: Timing, turn_around: bool) -> Motion:
    # Ticks count shares of a pass, so without pauses every tempo has the same tracks.
    alike = timing if course.pace_map.has_pauses else timing.without_tempo()
    tracks = _tracks(course, alike, turn_around)
    run = timing.run(course)
    if run.pinned:
        # Arrivals begin their laps at the first pin.
        begin = course.pace_map.distance(run.progress(np.zeros(1)))[0]
        course = course._replace(begin=float(begin))
    return Motion(course, run, turn_around, tracks)


@lru_cache(maxsize=64)
def _tracks(course: Course, timing: Timing, turn_around: bool) -> dict[object, Track]:
    """Gives the cache of tracks that all motions with these arguments share."""
    return {}
