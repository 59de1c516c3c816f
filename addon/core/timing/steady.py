"""One pass along a spline, in seconds: its easing, and its stops with their ramps."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..numeric import polynomials
from ..numeric.checks import SplineError
from ..numeric.vectors import Array, ratio, running_total, span_of
from ..splines.pacing import PaceMap
from ..translation import rpt_
from .runs import Plan

EASES = {
    "NONE": np.array([0.0, 1, 0, 0, 0, 0]),
    "SMOOTH": np.array([0.0, 0, 3, -2, 0, 0]),
    "SMOOTHER": np.array([0.0, 0, 0, 10, -15, 6]),
}
# The integral of smoothstep: how far a walker gets while it pulls away.
_RAMP = np.array([0.0, 0, 0, 1, -0.5])


# The readings between legs, the wait at each, and whether the walker halts there.
Stops = tuple[Array, Array, Array]


class Timing(NamedTuple):
    """Set by a plan or a speed if one is given, else by duration, which includes the pauses."""

    duration: float = 5.0
    speed: float | None = None
    mode: str = "ONCE"
    pacing: str = "DISTANCE"
    reverse: bool = False
    ease: str = "NONE"
    ease_amount: float = 1.0
    # Seconds to slow down for a pause, and again to pull away.
    braking: float = 0.5
    plan: Plan | None = None


class Pass:
    """From one reading of a PaceMap to another, at pace seconds for each unit of reading."""

    def __init__(self, timing: Timing, begin: float, end: float, pace: float) -> None:
        self._timing, self._begin, self._end, self.pace = timing, begin, end, pace
        self.duration = self._moving = (end - begin) * pace

    def breaks(self, readings: Array) -> Array:
        """The seconds at which these readings are reached, and at which a phase of it ends."""
        inner = readings[(readings > self._begin) & (readings < self._end)]
        return np.append(self._phases(), self.arrival(inner) if len(inner) else inner)

    def reading(self, seconds: Array) -> Array:
        return self._begin + self._eased(np.clip(seconds, 0.0, self.duration)) / self.pace

    def arrival(self, reading: Array) -> Array:
        """The second at which each reading is first reached."""
        return self._before_easing((reading - self._begin) * self.pace)

    def _phases(self) -> Array:
        return np.array([0.0, self.duration])

    @cached_property
    def _ease(self) -> Array:
        return EASES["NONE"] + self._timing.ease_amount * (EASES[self._timing.ease] - EASES["NONE"])

    def _eased(self, moving: Array) -> Array:
        if self._timing.ease == "NONE":
            return moving
        return self._moving * polynomials.evaluate(self._ease, ratio(moving, self._moving))

    def _before_easing(self, moving: Array) -> Array:
        if self._timing.ease == "NONE":
            return moving
        return self._moving * polynomials.invert(self._ease, ratio(moving, self._moving))


class _PassWithStops(Pass):
    """It runs in legs from stop to stop."""

    def __init__(self, timing: Timing, stops: Stops, pace: float | None) -> None:
        self._edges, waits, halts = stops
        legs, ramp_counts = np.diff(self._edges), halts[:-1] * 1.0 + halts[1:]
        pace = pace or _pace(timing, legs, ramp_counts, float(waits.sum()))
        super().__init__(timing, self._edges[0], self._edges[-1], pace)
        self._cruise = legs * pace
        ramp = np.minimum(timing.braking, self._cruise)
        self._pull_away, self._slow_down = ramp * halts[:-1], ramp * halts[1:]
        self._leg_starts = running_total(self._cruise + ramp * ramp_counts / 2)
        self._waited = running_total(waits)
        self._moving = float(self._leg_starts[-1])
        self.duration = self._moving + float(waits.sum())

    @cached_property
    def _timetable(self) -> tuple[Array, Array]:
        """The seconds at which each wait starts and ends, and the moving time up to then."""
        reached = self._before_easing(self._leg_starts)
        times = np.array([reached + self._waited[:-1], reached + self._waited[1:]]).T.ravel()
        return times, np.repeat(reached, 2)

    def _phases(self) -> Array:
        ramps = self._leg_starts[:-1] + self._pull_away, self._leg_starts[1:] - self._slow_down
        ends = (self._before_easing(moving) + self._waited[1:-1] for moving in ramps)
        return np.concatenate([self._timetable[0], *ends])

    def reading(self, seconds: Array) -> Array:
        moving = self._eased(np.interp(seconds, *self._timetable))
        leg = span_of(self._leg_starts, moving)
        gone, left = moving - self._leg_starts[leg], self._leg_starts[leg + 1] - moving
        covered = np.where(
            left < self._slow_down[leg],
            self._cruise[leg] - _covered(left, self._slow_down[leg]),
            _covered(gone, self._pull_away[leg]),
        )
        return self._edges[leg] + covered / self.pace

    def arrival(self, reading: Array) -> Array:
        leg = np.searchsorted(self._edges[1:-1], reading)
        covered = (reading - self._edges[leg]) * self.pace
        left = self._cruise[leg] - covered
        moving = np.where(
            left < self._slow_down[leg] / 2,
            self._leg_starts[leg + 1] - _time_to_cover(left, self._slow_down[leg]),
            self._leg_starts[leg] + _time_to_cover(covered, self._pull_away[leg]),
        )
        return np.where(covered > 0, self._before_easing(moving) + self._waited[leg + 1], 0.0)


def pass_between(
    pace_map: PaceMap, timing: Timing, begin: float, end: float, pace: float | None = None
) -> Pass:
    """The pass from one reading to another. Without a pace, the timing decides it."""
    if timing.speed is not None:
        pace = 1 / timing.speed
    if stops := _stops(pace_map, timing.mode, begin, end):
        return _PassWithStops(timing, stops, pace)
    return Pass(timing, begin, end, pace or timing.duration / (end - begin))


def _stops(pace_map: PaceMap, mode: str, begin: float, end: float) -> Stops | None:
    if not pace_map.has_pauses:
        return None
    readings, pauses = pace_map.knot_readings, pace_map.pauses
    if pace_map.closed:
        readings = (readings[:-1] + pace_map.total * np.arange(3)[:, None]).ravel()
        pauses = np.tile(pauses[:-1], 3)
    inside = (pauses > 0) & (readings >= begin) & (readings <= end)
    edges, edge_of = np.unique(np.append(readings[inside], [begin, end]), return_inverse=True)
    if len(edges) < 2 or not inside.any():
        return None
    waits = np.bincount(edge_of, np.append(pauses[inside], [0, 0])).astype(float)
    halts = waits > 0
    if mode == "PING_PONG":
        waits[[0, -1]] /= 2  # The pass that meets this one waits for the other half.
    elif mode == "ONCE" or pace_map.closed:
        waits[-1] = 0
    return edges, waits, halts


def _pace(timing: Timing, legs: Array, ramp_counts: Array, waiting: float) -> float:
    """The pace at which the legs, their ramps and the waits take the timing's duration."""
    moving = timing.duration - waiting
    if moving <= 0:
        raise SplineError(
            rpt_(
                "The pauses take {:g} s, which leaves none of the {:g} s duration for moving. "
                "Raise the duration"
            ).format(waiting, timing.duration)
        )
    # The time taken rises in straight lines, with a kink where a leg gets room for a whole ramp.
    kinks = np.sort(np.append(timing.braking / legs, 0.0))
    order = np.argsort(-legs)
    short = (legs * ramp_counts / 2)[order]
    slopes = legs.sum() + short.sum() - running_total(short)
    taken = kinks * slopes + timing.braking / 2 * running_total(ramp_counts[order])
    piece = np.searchsorted(taken[1:], moving)
    return float(kinks[piece] + (moving - taken[piece]) / slopes[piece])


def _covered(seconds: Array, ramp: Array) -> Array:
    """Seconds' worth of cruising that is covered, starting from rest."""
    ramped = polynomials.evaluate(_RAMP, np.clip(ratio(seconds, ramp), 0.0, 1.0))
    return ramp * ramped + np.maximum(seconds - ramp, 0.0)


def _time_to_cover(covered: Array, ramp: Array) -> Array:
    ramped = polynomials.invert(_RAMP, np.clip(ratio(covered, ramp), 0.0, 0.5))
    return ramp * ramped + np.maximum(covered - ramp / 2, 0.0)
