"""The timing that is at each pinned knot on its second, with a speed that is continuous."""

from dataclasses import dataclass

import numpy as np

from ..numeric import checks, interpolation
from ..numeric.checks import SplineError
from ..numeric.vectors import Array, ratio, running_total, span_of
from ..splines.pacing import PaceMap
from ..translation import rpt_
from . import stops
from .runs import Course, Run, Timing

# In seconds. Frames are float32, so two pins this close count as being on one frame.
_SAME_SECOND = 1e-4


@dataclass(frozen=True)
class Arrivals(Timing):
    # Each pin's knot and its second, in order of time. Seconds count from the start frame.
    pins: tuple[tuple[int, float], ...]
    starts_at_rest: bool = True
    ends_at_rest: bool = True
    # Sets the pace where there are too few pins for that.
    duration: float = 5.0
    # The seconds for which the walker stays at each pin, if it does at any.
    holds: tuple[float, ...] = ()

    @property
    def shortest_leg(self) -> float:
        legs = np.diff([0.0, *(second for _, second in self.pins)])
        return float(legs[legs > _SAME_SECOND].min(initial=self.duration))

    def run(self, course: Course) -> Run:
        checks.positive(self.duration, "the duration")
        return _run(course.pace_map, self, course.mode)


def _run(pace_map: PaceMap, plan: Arrivals, mode: str) -> Run:
    """Gives the run that meets the pins, and covers the rest of the path before and after them."""
    counts, seconds = _pinned(pace_map, plan)
    progress, waits = pace_map.knots_over_laps(3)
    if plan.holds:
        waits = waits.copy()
        waits[counts] = np.maximum(waits[counts], plan.holds)
    counts, seconds = _with_ends(pace_map, plan.duration, counts, seconds, progress, waits)

    spans = _moving_seconds(pace_map, counts, seconds, waits)
    paused = counts[0] + np.flatnonzero(waits[counts[0] : counts[-1]])
    stations = np.union1d(counts, paused)
    leg = span_of(counts, stations)
    waited = running_total(waits)
    share = ratio(progress[stations] - progress[counts[leg]], np.diff(progress[counts])[leg])
    reached = seconds[leg] + share * spans[leg] + waited[stations] - waited[counts[leg]]
    reached[-1] = seconds[-1]

    rests = waits[stations] > 0
    held = waits[stations]
    if mode == "ONCE" or pace_map.closed:
        held[-1] = 0
    is_periodic = pace_map.closed and mode == "LOOP"
    if not is_periodic:
        rests[0] |= plan.starts_at_rest
        rests[-1] |= plan.ends_at_rest
    table = stops.timetable(reached - seconds[0], held, pace_map.knots_at(stations))
    is_later = np.append(True, np.diff(table.seconds) > 0)
    nodes = table.stations[is_later]
    curve = interpolation.without_overshoot(
        table.seconds[is_later], progress[stations][nodes], is_periodic, rests[nodes]
    )
    run = Run.along(curve, curve.nodes, table.stops)
    return run._replace(start=float(seconds[0]), pinned=(curve, stations[nodes]))


def _with_ends(
    pace_map: PaceMap, duration: float, counts: Array, seconds: Array, progress: Array, waits: Array
) -> tuple[Array, Array]:
    """Gives the pins' counts and seconds, with a pin added at each end of the pass that has none.

    The walker starts on the start frame if it can, and else keeps the pace of the nearest pins.
    """

    def unpinned_seconds(first: int, last: int, beside: slice) -> float:
        """Gives the time between two knots, at the pace between the pins beside them."""
        speed = pace_map.total / duration
        pair = counts[beside]
        if len(pair) == 2 and progress[pair[1]] > progress[pair[0]]:
            moving = np.ptp(seconds[beside]) - waits[pair[0] : pair[1]].sum()
            speed = np.ptp(progress[pair]) / max(moving, _SAME_SECOND)
        travelling = (progress[last] - progress[first]) / speed
        return float(waits[first:last].sum() + travelling + 2 * _SAME_SECOND)

    count = len(pace_map.knot_progress) - 1
    has_time = seconds[0] > waits[: counts[0]].sum() + _SAME_SECOND
    is_within_first_lap = counts[-1] <= count
    starts_at_first_knot = not pace_map.closed or (has_time and is_within_first_lap)
    if counts[0] > 0 and starts_at_first_knot:
        start = 0.0 if has_time else seconds[0] - unpinned_seconds(0, counts[0], slice(2))
        counts = np.append(0, counts)
        seconds = np.append(start, seconds)
    last = count + counts[0] if pace_map.closed else count
    if counts[-1] < last:
        end = seconds[-1] + unpinned_seconds(counts[-1], last, slice(-2, None))
        counts = np.append(counts, last)
        seconds = np.append(seconds, end)
    return counts, seconds


def _pinned(pace_map: PaceMap, plan: Arrivals) -> tuple[Array, Array]:
    """Gives each pin's count of knots in the order of travel, and its second."""
    if not plan.pins:
        return np.zeros(1, int), np.zeros(1)
    knots, seconds = (np.array(each) for each in zip(*plan.pins, strict=True))
    count = len(pace_map.knot_progress) - 1
    counts = pace_map.counts_of(knots)
    if pace_map.closed:
        # Each pin is from one knot to one whole lap after the pin before it.
        gaps = (np.diff(counts) - 1) % count + 1
        counts = counts[0] + running_total(gaps).astype(int)
        is_wrong = counts[1:] > counts[0] + count
    else:
        is_wrong = np.diff(counts) <= 0
    if (is_same := np.diff(seconds) < _SAME_SECOND).any():
        pin = is_same.argmax()
        raise SplineError(
            rpt_("Knots {} and {} are pinned to the same frame. Move one").format(
                knots[pin], knots[pin + 1]
            )
        )
    if is_wrong.any():
        pin = is_wrong.argmax()
        if knots[pin] == knots[pin + 1]:
            raise SplineError(
                rpt_("Knot {} is pinned twice. To wait there, press Hold").format(knots[pin])
            )
        raise SplineError(
            rpt_(
                "Knot {} comes before knot {} on the way, but is pinned to a later frame. Move one "
                "of the two; or, if the path was reversed, tick Reverse"
            ).format(knots[pin + 1], knots[pin])
        )
    return counts, seconds


def _moving_seconds(pace_map: PaceMap, counts: Array, seconds: Array, waits: Array) -> Array:
    """Gives the seconds that are left of each leg after its pauses."""
    spans = np.diff(seconds) - np.diff(running_total(waits)[counts])
    if (is_short := spans < _SAME_SECOND / 2).any():
        leg = is_short.argmax()
        pausing = counts[leg] + int(np.argmax(waits[counts[leg] : counts[leg + 1]]))
        first, second, paused = pace_map.knots_at(np.array([*counts[leg : leg + 2], pausing]))
        raise SplineError(
            rpt_(
                "The pause at knot {} does not fit between the arrivals at knots {} and {}. "
                "Shorten it, or move them apart"
            ).format(paused, first, second)
        )
    return spans
