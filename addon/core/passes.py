"""One pass along a spline, in seconds: its easing, and its stops with their ramps."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from . import polynomials
from .arrays import Array, ratio, running_total, span_of
from .checks import SplineError
from .pacing import Clock

EASES = {
    "NONE": np.array([0.0, 1, 0, 0, 0, 0]),
    "SMOOTH": np.array([0.0, 0, 3, -2, 0, 0]),
    "SMOOTHER": np.array([0.0, 0, 0, 10, -15, 6]),
}
# The integral of smoothstep: how far a walker gets while it pulls away.
_RAMP = np.array([0.0, 0, 0, 1, -0.5])


class Timing(NamedTuple):
    """Set by speed if that is given, else by duration, which includes the pauses."""

    duration: float = 5.0
    speed: float | None = None
    mode: str = "ONCE"
    pacing: str = "DISTANCE"
    reverse: bool = False
    ease: str = "NONE"
    ease_amount: float = 1.0
    # Seconds to slow down for a pause, and again to pull away.
    braking: float = 0.5


class Pass:
    """From one clock reading to another, in legs that run from stop to stop.

    pace is seconds for each unit of the clock; without it, the timing decides.
    """

    def __init__(
        self, clock: Clock, timing: Timing, begin: float, end: float, pace: float | None = None
    ) -> None:
        self._edges, self._waits, halts = _stops(clock, timing.mode, begin, end)
        legs = np.diff(self._edges)
        ramp_counts = halts[:-1] * 1.0 + halts[1:]
        self.pace = pace or _pace(timing, legs, ramp_counts, float(self._waits.sum()))
        self._cruise = legs * self.pace
        ramp = np.minimum(timing.braking, self._cruise)
        self._pull_away, self._slow_down = ramp * halts[:-1], ramp * halts[1:]
        self._leg_starts = running_total(self._cruise + ramp * ramp_counts / 2)
        self._moving = float(self._leg_starts[-1])
        self.duration = self._moving + float(self._waits.sum())
        self._eased = timing.ease != "NONE"
        self._ease = EASES["NONE"] + timing.ease_amount * (EASES[timing.ease] - EASES["NONE"])
        self._steady = not halts.any()

    @cached_property
    def _waited(self) -> Array:
        return running_total(self._waits)

    @cached_property
    def _timetable(self) -> tuple[Array, Array]:
        """The seconds at which each wait starts and ends, and the moving time up to then."""
        reached = self._before_easing(self._leg_starts)
        times = np.array([reached + self._waited[:-1], reached + self._waited[1:]]).T.ravel()
        return times, np.repeat(reached, 2)

    def breaks(self, readings: Array) -> Array:
        """The seconds at which these readings are reached, and at which a stop's phases change."""
        inner = readings[(readings > self._edges[0]) & (readings < self._edges[-1])]
        found = [self._timetable[0], self.arrival(inner) if len(inner) else inner]
        if not self._steady:
            for moving in (
                self._leg_starts[:-1] + self._pull_away,
                self._leg_starts[1:] - self._slow_down,
            ):
                found.append(self._before_easing(moving) + self._waited[1:-1])
        return np.concatenate(found)

    def reading(self, seconds: Array) -> Array:
        moving = np.interp(seconds, *self._timetable)
        if self._eased:
            moving = self._moving * polynomials.evaluate(self._ease, ratio(moving, self._moving))
        if self._steady:
            return self._edges[0] + moving / self.pace
        leg = span_of(self._leg_starts, moving)
        gone, left = moving - self._leg_starts[leg], self._leg_starts[leg + 1] - moving
        covered = np.where(
            left < self._slow_down[leg],
            self._cruise[leg] - _covered(left, self._slow_down[leg]),
            _covered(gone, self._pull_away[leg]),
        )
        return self._edges[leg] + covered / self.pace

    def arrival(self, reading: Array) -> Array:
        """The second at which each reading is first reached."""
        if self._steady:
            return self._before_easing((reading - self._edges[0]) * self.pace)
        leg = np.searchsorted(self._edges[1:-1], reading)
        covered = (reading - self._edges[leg]) * self.pace
        left = self._cruise[leg] - covered
        moving = np.where(
            left < self._slow_down[leg] / 2,
            self._leg_starts[leg + 1] - _time_to_cover(left, self._slow_down[leg]),
            self._leg_starts[leg] + _time_to_cover(covered, self._pull_away[leg]),
        )
        return np.where(covered > 0, self._before_easing(moving) + self._waited[leg + 1], 0.0)

    def _before_easing(self, moving: Array) -> Array:
        if not self._eased:
            return moving
        return self._moving * polynomials.invert(self._ease, ratio(moving, self._moving))


def _stops(clock: Clock, mode: str, begin: float, end: float) -> tuple[Array, Array, Array]:
    """The readings between legs, the wait at each, and whether the walker halts there."""
    if not clock.pauses.any():
        return np.array([begin, end]), np.zeros(2), np.zeros(2, bool)
    readings, pauses = clock.knot_readings, clock.pauses
    if clock.closed:
        readings = (readings[:-1] + clock.total * np.arange(3)[:, None]).ravel()
        pauses = np.tile(pauses[:-1], 3)
    inside = (pauses > 0) & (readings >= begin) & (readings <= end)
    edges, edge_of = np.unique(np.append(readings[inside], [begin, end]), return_inverse=True)
    if len(edges) < 2:
        return np.array([begin, end]), np.zeros(2), np.zeros(2, bool)
    waits = np.bincount(edge_of, np.append(pauses[inside], [0, 0])).astype(float)
    halts = waits > 0
    if mode == "PING_PONG":
        waits[[0, -1]] /= 2  # The pass that meets this one waits for the other half.
    elif mode == "ONCE" or clock.closed:
        waits[-1] = 0
    return edges, waits, halts


def _pace(timing: Timing, legs: Array, ramp_counts: Array, waiting: float) -> float:
    if timing.speed is not None:
        return 1 / timing.speed
    moving = timing.duration - waiting
    if moving <= 0:
        raise SplineError(
            f"The pauses take {waiting:g} s, which leaves none of the {timing.duration:g} s "
            "duration for moving. Raise the duration"
        )
    low, high = 0.0, moving / float(legs.sum())
    for _ in range(52 if ramp_counts.any() else 0):
        cruise = legs * (middle := (low + high) / 2)
        taken = (cruise + ramp_counts * np.minimum(timing.braking, cruise) / 2).sum()
        low, high = (middle, high) if taken < moving else (low, middle)
    return high


def _covered(seconds: Array, ramp: Array) -> Array:
    """Seconds' worth of cruising that is covered, starting from rest."""
    ramped = polynomials.evaluate(_RAMP, np.clip(ratio(seconds, ramp), 0.0, 1.0))
    return ramp * ramped + np.maximum(seconds - ramp, 0.0)


def _time_to_cover(covered: Array, ramp: Array) -> Array:
    ramped = polynomials.invert(_RAMP, np.clip(ratio(covered, ramp), 0.0, 0.5))
    return ramp * ramped + np.maximum(covered - ramp / 2, 0.0)
