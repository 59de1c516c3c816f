"""Turns a vehicle's steering over while it stands at a turning point."""

from collections.abc import Callable

import numpy as np

from ..numeric import filters
from ..numeric.vectors import Array, ratio, smoothstep, span_of
from ..poses.chain import Chain
from ..splines import turning_points

_SAMPLES_A_FRAME = 8
_MOST_SAMPLES = 200_000


class GearChanges:
    """Finds the stops in which a vehicle is within a reach of a turning point."""

    def __init__(self, chain: Chain, reach: float) -> None:
        self._chain = chain
        self._reach = reach
        self._turns = turning_points.distances_of(chain.spline)
        if not len(self._turns):
            return
        schedule = chain.schedule
        margin = chain.journey.clock.rate
        span = schedule.lead + schedule.period + 2 * margin
        count = min(int(span * _SAMPLES_A_FRAME), _MOST_SAMPLES)
        frames = schedule.first - margin + np.linspace(0, span, count)
        gaps = self._gaps(frames)[0]
        first, last = filters.runs(np.abs(gaps) < reach)
        before = (first - 1).clip(0)
        after = (last + 1).clip(max=count - 1)
        # For each stop: its first and last frame, and the sides that it comes from and leaves to.
        self._stops = np.array([frames[first], frames[last], gaps[before] > 0, gaps[after] > 0])
        self._stops[2] = np.where(first == 0, self._stops[3], self._stops[2])
        self._stops[3] = np.where(last == count - 1, self._stops[2], self._stops[3])

    def _gaps(self, frames: Array) -> tuple[Array, Array]:
        """Gives how far beyond the nearest turning point it is, and its heading."""
        distance, heading = self._chain.place(frames)
        nearest = np.searchsorted((self._turns[1:] + self._turns[:-1]) / 2, distance)
        return distance - self._turns[nearest], heading

    def blended(self, values: Callable[[Array, Array | float], Array], frames: Array) -> Array:
        """Gives values(frames, how much further), blended between both sides during a stop."""
        if not len(self._turns):
            return values(frames, 0.0)
        gaps, heading = self._gaps(frames)
        is_near = np.abs(gaps) < self._reach
        result = values(frames, np.where(is_near, (-self._reach - gaps) * heading, 0.0))
        if not is_near.any():
            return result
        frames = frames[is_near]
        gaps = gaps[is_near]
        heading = heading[is_near]
        share = 1.0 * (gaps > 0)
        if self._stops.size:
            stop = span_of(np.append(self._stops[0] - 1, np.inf), frames)
            start, end, from_side, to_side = self._stops[:, stop]
            done = smoothstep(ratio(frames - start, end - start))
            is_in_stop = (np.abs(frames - (start + end) / 2) < (end - start) / 2 + 1) & (
                end > start
            )
            share = np.where(is_in_stop, from_side + done * (to_side - from_side), share)
        beyond = values(frames, (self._reach - gaps) * heading)
        result[:, is_near] += share * (beyond - result[:, is_near])
        return result
