"""Shares out a spline's length: over time for a walker, or over a decorator's copies."""

import numpy as np

from ..numeric import polynomials
from ..numeric.checks import SplineError
from ..numeric.vectors import Array, ratio, running_total, span_of
from .spline import Spline


def require_length(spline: Spline) -> None:
    if not spline.length > 0:
        raise SplineError("The path has no length. Move its knots apart")


class PaceMap:
    """Maps progress, in pacing units, to the distance from the end at which travel starts.

    At an even pace the progress is that distance. Both go on rising, lap after lap.
    """

    def __init__(
        self, spline: Spline, pacing: str, reverse: bool = False, knot_speeds: bool = True
    ) -> None:
        self._arc = spline.cubics.arc
        self.reverse = reverse
        self._by_parameter = pacing == "PARAMETER"
        self.length = spline.length
        self.closed = spline.loop
        count = spline.curve_count
        step = -1 if reverse else 1
        knots = (np.arange(count + 1) % spline.shape.knot_count)[::step]
        self._knots = knots
        self._lengths = self._arc.amounts[::step]
        self.knot_distances = self.length - self._arc.edges[::-1] if reverse else self._arc.edges
        self.pauses = spline.shape.values["pause"][knots]
        self.has_pauses = bool(self.pauses.any())
        shares = {
            "DISTANCE": self._lengths,
            "PARAMETER": np.full(count, self.length / count),
            "LOGICAL": spline.logical_lengths[::step],
        }[pacing]
        factors = spline.shape.values["speed"][knots] if knot_speeds else np.ones(count + 1)
        self.even = bool((factors == 1).all() and (shares == self._lengths).all())
        self.even &= not self._by_parameter

        # The factor blends by smoothstep over the curve's time; this is its integral.
        mean = (factors[:-1] + factors[1:]) / 2
        change = np.diff(factors)
        zero = np.zeros(count)
        self._blends = np.array([zero, factors[:-1], zero, change, -change / 2]) / mean
        self._spans = shares / mean
        self.knot_progress = self.knot_distances if self.even else running_total(self._spans)
        self.total = float(self.knot_progress[-1])

    def knots_over_laps(self, laps: int) -> tuple[Array, Array]:
        """Gives each knot's progress and pause, in travel order. An open path has one lap."""
        if not self.closed:
            return self.knot_progress, self.pauses
        progress = self.knot_progress[:-1] + self.total * np.arange(laps)[:, None]
        return progress.ravel(), np.tile(self.pauses[:-1], laps)

    def knots_at(self, counts: Array) -> Array:
        """Gives the knots that are this many knots on from where travel starts."""
        knots_in_lap = len(self._knots) - 1 if self.closed else len(self._knots)
        return self._knots[counts % knots_in_lap]

    def counts_of(self, knots: Array) -> Array:
        """Gives the inverse of knots_at(), within the first lap."""
        last = len(self._knots) - 1
        counts = last - knots if self.reverse else knots
        return counts % last if self.closed else counts

    def distance(self, progress: Array) -> Array:
        """Gives the distance that has been travelled at each progress."""
        if self.even:
            return progress
        laps, progress = np.divmod(progress, self.total)
        curve = span_of(self.knot_progress, progress)
        time = ratio(progress - self.knot_progress[curve], self._spans[curve])
        share = np.clip(polynomials.evaluate(self._blends[:, curve], time), 0.0, 1.0)
        if not self._by_parameter:
            within = self.knot_distances[curve] + share * self._lengths[curve]
        elif self.reverse:
            within = self.length - self._arc.value(len(self._spans) - 1 - curve, 1 - share)
        else:
            within = self._arc.value(curve, share)
        return laps * self.length + within

    def progress(self, distance: float) -> float:
        """Gives the progress at which a distance has been travelled."""
        laps, within = divmod(distance, self.length)
        if self.even or not within:
            return laps * self.total + within
        at = np.array([within])
        if not self._by_parameter:
            curve = span_of(self.knot_distances, at)
            share = ratio(at - self.knot_distances[curve], self._lengths[curve])
        elif self.reverse:
            curve, share = self._arc.locate(self.length - at)
            curve = len(self._spans) - 1 - curve
            share = 1 - share
        else:
            curve, share = self._arc.locate(at)
        time = polynomials.invert(self._blends[:, curve], share)
        return float(laps * self.total + (self.knot_progress[curve] + time * self._spans[curve])[0])
