"""Makes the cross-sections of a sweep. Their X points left of the path, and their Y points up."""

from typing import NamedTuple

import numpy as np

from ..numeric import checks
from ..numeric.vectors import Array, enumerate_runs

_FEWEST_SIDES, _MOST_SIDES = 12, 256


class Outline(NamedTuple):
    """Holds one line of a profile.

    The line runs from left to right over the top, so that its faces point outward.
    """

    # Two rows, with a column for each point.
    points: Array
    is_closed: bool
    # Which points are corners.
    sharp: Array

    @property
    def ends(self) -> Array:
        """Gives the index of the point at which each segment ends."""
        count = self.points.shape[1]
        return np.arange(1, count + self.is_closed) % count

    @property
    def lengths(self) -> Array:
        return np.hypot(*(self.points[:, self.ends] - self.points[:, : len(self.ends)]))

    def divided(self, step: float) -> "Outline":
        """Subdivides segments wider than step, so that the outline can follow the ground."""
        spans = self.points[:, self.ends] - self.points[:, : len(self.ends)]
        counts = np.clip(np.ceil(np.abs(spans[0]) / step), 1, 64).astype(int)
        segment, nth = enumerate_runs(counts)
        points = self.points[:, segment] + spans[:, segment] * (nth / counts[segment])
        sharp = self.sharp[segment] & (nth == 0)
        if self.is_closed:
            return Outline(points, True, sharp)
        return Outline(np.c_[points, self.points[:, -1]], False, np.append(sharp, False))


def outward(points: Array, is_closed: bool, sharp: Array) -> Outline:
    """Makes an outline that faces outward from points in either order. An open one faces up."""
    x, y = points
    area = (x * np.roll(y, -1) - y * np.roll(x, -1)).sum()
    is_backward = area < 0 if is_closed or x[0] == x[-1] else x[0] < x[-1]
    step = -1 if is_backward else 1
    return Outline(points[:, ::step], is_closed, sharp[::step])


def _box(width: float, bottom: float, top: float) -> Outline:
    points = np.array([np.array([1, -1, -1, 1]) * width / 2, [top, top, bottom, bottom]])
    return Outline(points, True, np.ones(4, bool))


def road(width: float, thickness: float) -> Outline:
    """Makes a road's outline, whose top surface is at the path's level."""
    checks.positive(width, "the width")
    if thickness:
        return _box(width, -thickness, 0.0)
    return Outline(np.array([[width / 2, -width / 2], [0, 0]]), False, np.zeros(2, bool))


def wall(width: float, height: float) -> Outline:
    return _box(checks.positive(width, "the width"), 0.0, checks.positive(height, "the height"))


def tube(width: float, tolerance: float) -> Outline:
    """Makes a circle with enough sides to be within the tolerance. Its UV seam is underneath."""
    radius = checks.positive(width, "the width") / 2
    wanted = np.pi / np.sqrt(2 * checks.positive(tolerance, "the tolerance") / radius)
    sides = 4 * int(np.ceil(np.clip(wanted, _FEWEST_SIDES, _MOST_SIDES) / 4))
    angle = np.arange(sides) * (2 * np.pi / sides)
    return Outline(radius * np.array([np.sin(angle), -np.cos(angle)]), True, np.zeros(sides, bool))
