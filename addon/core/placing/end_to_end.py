"""Lays rigid lengths end to end along a dense polyline, each as a straight chord."""

from bisect import bisect_left
from math import dist, sqrt

import numpy as np

from ..numeric.vectors import Array, norm, running_total

# Lengths come from float32 data, so a chain that should just fit may overshoot by this share.
_SLACK = 1e-6
# A step of the polyline below this share of its length is rounding error, and has no direction.
_SHORTEST_STEP = 1e-13
# The search for the stretch gives up after so many tries, as a hairpin may allow no exact fit.
_MOST_TRIES = 40


class Chords:
    """Lays chords along a polyline, which continues straight on past its end.

    A location on the polyline is its arc length.
    """

    def __init__(self, points: Array) -> None:
        steps = norm(np.diff(points))
        self.along = running_total(steps)
        self.length = float(self.along[-1])
        kept = np.flatnonzero(np.append(steps > _SHORTEST_STEP * self.length, False))
        self._starts = self.along[kept]
        self._origins = np.ascontiguousarray(points[:, kept].T)
        self._directions = np.ascontiguousarray((np.diff(points)[:, kept] / steps[kept]).T)

    def fitting(self, lengths: Array, last: float | None) -> Array:
        """Gives the joints of as many lengths as fit. last, if given, replaces the final length."""
        limit = self.length * (1 + _SLACK)
        joints = self._walk(0.0, lengths, limit)
        joints = joints[joints <= limit]
        while last is not None and len(joints):
            end = self._walk(joints[-1], np.array([last]), limit)[-1]
            if end <= limit:
                return np.append(joints, end)
            joints = joints[:-1]
        return joints

    def filling(self, lengths: Array, last: float | None) -> tuple[Array, float]:
        """Stretches the lengths to fill the polyline, and gives the joints and the factor."""
        natural = self._walk(0.0, lengths, self.length)
        count = max(round(float(np.interp(self.length, natural, np.arange(len(natural))))), 1)
        lengths = lengths[:count] if last is None else np.append(lengths[: count - 1], last)
        low = 0.0
        high = self.length / float(lengths.sum()) * (1 + _SLACK)
        stretch = min(1.0, high)
        before = 0.0
        missed_before = -self.length
        best = np.zeros(1), 1.0
        # The secant method, bracketed because the end jumps when a chord clears a hairpin.
        for _ in range(_MOST_TRIES):
            joints = self._walk(0.0, lengths * stretch, np.inf)
            missed = joints[-1] - self.length
            if missed <= _SLACK * lengths[-1]:
                best = joints, stretch
            if missed < 0:
                low = stretch
            else:
                high = stretch
            if abs(missed) <= _SLACK * lengths[-1] or missed == missed_before:
                break
            guess = stretch - missed * (stretch - before) / (missed - missed_before)
            before = stretch
            missed_before = missed
            stretch = guess if low < guess < high else (low + high) / 2
        return best

    def _walk(self, start: float, lengths: Array, limit: float) -> Array:
        """Gives the joints from start on, up to and including the first one beyond the limit.

        Each joint is where the polyline first gets one length away from the joint before. That
        depends on all earlier joints, so this loop cannot be batched.
        """
        starts = self._starts.ravel().data
        origins = self._origins.ravel().data
        directions = self._directions.ravel().data
        final = len(starts) - 1
        joints = [start]
        segment = max(bisect_left(starts, start) - 1, 0)
        here = tuple(self._origins[segment] + self._directions[segment] * (start - starts[segment]))
        for length in lengths.tolist():
            reach = joints[-1] + length
            while True:
                # The path is never shorter than its chord, so nothing before reach is far enough.
                segment = max(bisect_left(starts, reach, segment) - 1, segment)
                at = 3 * segment
                if segment == final:
                    break
                gap = length - dist(here, origins[at + 3 : at + 6])
                if gap <= 0:
                    break
                segment += 1
                reach = starts[segment] + gap
            x, y, z = origins[at : at + 3]
            dx, dy, dz = directions[at : at + 3]
            ox = x - here[0]
            oy = y - here[1]
            oz = z - here[2]
            ahead = ox * dx + oy * dy + oz * dz
            aside = ox * ox + oy * oy + oz * oz - ahead * ahead
            step = sqrt(max(length * length - aside, 0.0)) - ahead
            here = x + dx * step, y + dy * step, z + dz * step
            joints.append(starts[segment] + step)
            if joints[-1] > limit:
                break
        return np.array(joints)
