"""Holds the stop: a time for which a walker stands. Every timing lays its waits out here."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ..numeric.vectors import Array

NO_KNOT = -1
# Two stops that are less than this many seconds or frames apart are one.
_TOUCHING = 1e-6


class Stop(NamedTuple):
    """A run gives its stops in seconds, and a journey gives them in frames."""

    # The knot at which the walker stands, or NO_KNOT.
    knot: int
    arrives: float
    leaves: float


class Timetable(NamedTuple):
    """The times at which a walker is at some stations. One where it waits is listed twice."""

    stations: Array
    seconds: Array
    stops: tuple[Stop, ...]


def timetable(reached: Array, waits: Array, knots: Array) -> Timetable:
    """Lays out stations that are reached at these seconds, with a wait and a knot for each."""
    has_wait = waits > 0
    stations = np.repeat(np.arange(len(waits)), np.where(has_wait, 2, 1))
    is_departure = np.append(False, np.diff(stations) == 0)
    seconds = reached[stations] + np.where(is_departure, waits[stations], 0.0)
    return Timetable(
        stations, seconds, listed(knots[has_wait], reached[has_wait], (reached + waits)[has_wait])
    )


def listed(knots: Array, arrivals: Array, departures: Array) -> tuple[Stop, ...]:
    return tuple(map(Stop, knots.tolist(), arrivals.tolist(), departures.tolist()))


def merged(stops: Iterable[Stop]) -> tuple[Stop, ...]:
    """Gives these stops in order of time, with those that touch or overlap made one."""
    result: list[Stop] = []
    for stop in sorted(stops, key=lambda each: each.arrives):
        if result and stop.arrives <= result[-1].leaves + _TOUCHING:
            last = result.pop()
            stop = Stop(max(last.knot, stop.knot), last.arrives, max(last.leaves, stop.leaves))
        result.append(stop)
    return tuple(result)


def is_standing(stops: Sequence[Stop], times: Array) -> Array:
    """Tells which times lie in one of these merged stops."""
    latest = np.searchsorted([stop.arrives for stop in stops], times, "right")
    return times <= np.array([-np.inf, *(stop.leaves for stop in stops)])[latest]
