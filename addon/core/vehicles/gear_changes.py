"""Turns a vehicle's steering over while it stands at a turning point."""

from collections.abc import Callable

import numpy as np

from ..numeric.vectors import Array, ratio, smoothstep, span_of
from ..poses.chain import Chain
from ..splines import turning_points

# The side that a vehicle comes from or leaves to is read this many seconds outside its stop.
_BESIDE_STOP = 0.05


class GearChanges:
    """Holds the stops in which a vehicle is within a reach of a turning point."""

    def __init__(self, chain: Chain, reach: float) -> None:
        self._chain = chain
        self._reach = reach
        self._turns = turning_points.distances_of(chain.spline)
        if not len(self._turns):
            return
        schedule = chain.schedule
        rate = chain.journey.clock.rate
        last_frame = schedule.first + schedule.lead + schedule.period + rate
        frames = np.array([stop[1:] for stop in chain.journey.stops(last_frame)])
        # The waits before the start and after the end change no gear.
        arrivals, departures = frames[np.isfinite(frames).all(axis=1)].T
        is_turning = np.abs(self._gaps((arrivals + departures) / 2)[0]) < reach
        self._arrivals = arrivals[is_turning]
        self._departures = departures[is_turning]
        # Each is 0 for the side before the turning point, and 1 for the side beyond it.
        self._from_sides = self._side(self._arrivals - _BESIDE_STOP * rate)
        self._to_sides = self._side(self._departures + _BESIDE_STOP * rate)

    def _gaps(self, frames: Array) -> tuple[Array, Array]:
        """Gives how far beyond the nearest turning point it is, and its heading."""
        distance, heading = self._chain.place(frames)
        nearest = np.searchsorted((self._turns[1:] + self._turns[:-1]) / 2, distance)
        return distance - self._turns[nearest], heading

    def _side(self, frames: Array) -> Array:
        return np.where(self._gaps(frames)[0] > 0, 1.0, 0.0)

    def blended(self, values: Callable[[Array, Array | float], Array], frames: Array) -> Array:
        """Gives values(frames, how much further), blended between both sides during a stop."""
        if not len(self._turns):
            return values(frames, 0.0)
        gaps, heading = self._gaps(frames)
        is_near = np.abs(gaps) < self._reach
        result = values(frames, np.where(is_near, (-self._reach - gaps) * heading, 0.0))
        if not is_near.any():
            return result
        beyond = values(frames[is_near], ((self._reach - gaps) * heading)[is_near])
        result[:, is_near] += self._shares(frames[is_near]) * (beyond - result[:, is_near])
        return result

    def _shares(self, frames: Array) -> Array:
        """Gives how far the steering has turned over, on frames near a turning point."""
        if not len(self._arrivals):
            return self._side(frames)
        stop = span_of(np.append(self._arrivals - 1, np.inf), frames)
        arrival = self._arrivals[stop]
        departure = self._departures[stop]
        done = smoothstep(ratio(frames - arrival, departure - arrival))
        shares = self._from_sides[stop] + done * (self._to_sides - self._from_sides)[stop]
        is_in_stop = (frames > arrival - 1) & (frames < departure + 1)
        return np.where(is_in_stop, shares, self._side(frames))
