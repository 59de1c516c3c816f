"""A run that is at each pinned knot on its second, with a speed that is continuous."""

import numpy as np

from ..numeric import interpolation
from ..numeric.checks import SplineError
from ..numeric.vectors import Array, ratio, running_total, span_of
from ..splines.pacing import PaceMap
from ..translation import rpt_
from .runs import Arrivals, Run

# Frames are float32, so two pins this close count as being on one.
_SAME_SECOND = 1e-4


def run(pace_map: PaceMap, plan: Arrivals, mode: str, duration: float) -> Run:
    """Before the first pin and after the last, it covers the rest of the path.

    It starts on the start frame if it can, and else keeps the pace of the nearest pins.
    duration sets that pace where there are too few of them.
    """
    count = len(pace_map.knot_readings) - 1
    places, seconds = _pinned(pace_map, plan)
    waits = np.tile(pace_map.pauses[:-1], 3) if pace_map.closed else pace_map.pauses.copy()
    readings = pace_map.knot_readings
    if pace_map.closed:
        readings = (readings[:-1] + pace_map.total * np.arange(3)[:, None]).ravel()

    def unpinned_seconds(first: int, last: int, beside: slice) -> float:
        """For the stretch between two places, at the pace between the pins beside it."""
        speed = pace_map.total / duration
        if len(pair := places[beside]) == 2 and readings[pair[1]] > readings[pair[0]]:
            moving = np.ptp(seconds[beside]) - waits[pair[0] : pair[1]].sum()
            speed = np.ptp(readings[pair]) / max(moving, _SAME_SECOND)
        return float(waits[first:last].sum() + (readings[last] - readings[first]) / speed + 2e-4)

    has_time = seconds[0] > waits[: places[0]].sum() + _SAME_SECOND
    if places[0] and (not pace_map.closed or (has_time and places[-1] <= count)):
        start = 0.0 if has_time else seconds[0] - unpinned_seconds(0, places[0], slice(2))
        places, seconds = np.append(0, places), np.append(start, seconds)
    if places[-1] < (last := count + places[0] * pace_map.closed):
        end = seconds[-1] + unpinned_seconds(places[-1], last, slice(-2, None))
        places, seconds = np.append(places, last), np.append(seconds, end)

    spans = _moving_seconds(pace_map, places, seconds, waits)
    stops = np.union1d(places, places[0] + np.flatnonzero(waits[places[0] : places[-1]]))
    leg, waited = span_of(places, stops), running_total(waits)
    share = ratio(readings[stops] - readings[places[leg]], np.diff(readings[places])[leg])
    reached = seconds[leg] + share * spans[leg] + waited[stops] - waited[places[leg]]
    reached[-1] = seconds[-1]

    rests, held = waits[stops] > 0, waits[stops]
    held[-1] *= mode != "ONCE" and not pace_map.closed
    is_periodic = pace_map.closed and mode == "LOOP"
    if not is_periodic:
        rests[[0, -1]] |= plan.starts_at_rest, plan.ends_at_rest
    node = np.repeat(np.arange(len(stops)), 1 + (held > 0))
    times = reached[node] + held[node] * np.append(False, np.diff(node) == 0) - seconds[0]
    kept = np.append(True, np.diff(times) > 0)
    node, times = node[kept], times[kept]
    curve = interpolation.without_overshoot(times, readings[stops][node], is_periodic, rests[node])
    return Run(curve, start=float(seconds[0]), places=stops[node])


def _pinned(pace_map: PaceMap, plan: Arrivals) -> tuple[Array, Array]:
    """Each pin's place, counted in knots in the order of travel, and its second."""
    if not plan.pins:
        return np.zeros(1, int), np.zeros(1)
    knots, seconds = (np.array(each) for each in zip(*plan.pins, strict=True))
    count = len(pace_map.knot_readings) - 1
    places = pace_map.places_of(knots)
    if pace_map.closed:
        places = places[0] + running_total((np.diff(places) - 1) % count + 1).astype(int)
        is_wrong = places[1:] > places[0] + count
    else:
        is_wrong = np.diff(places) <= 0
    for pin in np.flatnonzero(np.diff(seconds) < _SAME_SECOND)[:1]:
        raise SplineError(
            rpt_("Knots {} and {} are pinned to the same frame. Move one").format(
                knots[pin], knots[pin + 1]
            )
        )
    for pin in np.flatnonzero(is_wrong)[:1]:
        if knots[pin] == knots[pin + 1]:
            raise SplineError(
                rpt_("Knot {} is pinned twice. For a wait, give it a pause").format(knots[pin])
            )
        raise SplineError(
            rpt_(
                "Knot {} comes before knot {} on the way, but is pinned to a later frame. Move one "
                "of the two; or, if the path was reversed, tick Reverse"
            ).format(knots[pin + 1], knots[pin])
        )
    return places, seconds


def _moving_seconds(pace_map: PaceMap, places: Array, seconds: Array, waits: Array) -> Array:
    """What is left of each leg after its pauses."""
    spans = np.diff(seconds) - np.diff(running_total(waits)[places])
    for leg in np.flatnonzero(spans < _SAME_SECOND / 2)[:1]:
        pausing = places[leg] + int(np.argmax(waits[places[leg] : places[leg + 1]]))
        first, second, paused = pace_map.knots_at(np.array([*places[leg : leg + 2], pausing]))
        raise SplineError(
            rpt_(
                "The pause at knot {} does not fit between the arrivals at knots {} and {}. "
                "Shorten it, or move them apart"
            ).format(paused, first, second)
        )
    return spans
