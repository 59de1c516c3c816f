"""Makes the cross-sections of a sweep. Their X points left of the path, and their Y points up."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..numeric import checks
from ..numeric.vectors import Array, enumerate_runs, ratio

# The limits on a tube's sides: enough to look round, and few enough to keep the mesh light.
_FEWEST_SIDES = 12
_MOST_SIDES = 256


class Outline(NamedTuple):
    """Holds one line of a profile.

    The line runs from left to right over the top, so that its faces point outward.
    """

    # Two rows, with a column for each point.
    points: Array
    is_closed: bool
    # Which points are corners.
    sharp: Array
    # The material slot of its faces.
    material: int = 0

    @property
    def ends(self) -> Array:
        """Gives the index of the point at which each segment ends."""
        count = self.points.shape[1]
        segment_count = count if self.is_closed else count - 1
        return np.arange(1, segment_count + 1) % count

    @property
    def lengths(self) -> Array:
        return np.hypot(*self.spans)

    @property
    def spans(self) -> Array:
        """Gives each segment as a vector."""
        return self.points[:, self.ends] - self.points[:, : len(self.ends)]

    def encloses(self, other: "Outline") -> bool:
        """Tells whether another closed outline lies wholly inside this one."""
        if other is self or not (self.is_closed and other.is_closed):
            return False
        if (np.ptp(other.points, axis=1) >= np.ptp(self.points, axis=1)).any():
            return False
        # A point is inside if a ray from it to the right crosses an odd number of sides.
        x, y = other.points[..., None] - self.points[:, None]
        share = ratio(y, self.spans[1])
        is_crossed = ((y < 0) != (y < self.spans[1])) & (x < share * self.spans[0])
        return bool((is_crossed.sum(axis=1) % 2).all())

    def reversed(self) -> "Outline":
        return self._replace(points=self.points[:, ::-1], sharp=self.sharp[::-1])

    def divided(self, counts: Array) -> "Outline":
        """Splits each segment into so many equal parts, so that it can follow the ground."""
        spans = self.spans
        segment, nth = enumerate_runs(counts)
        points = self.points[:, segment] + spans[:, segment] * (nth / counts[segment])
        sharp = self.sharp[segment] & (nth == 0)
        if self.is_closed:
            return self._replace(points=points, sharp=sharp)
        return self._replace(
            points=np.c_[points, self.points[:, -1]], sharp=np.append(sharp, False)
        )


def outward(points: Array, is_closed: bool, sharp: Array) -> Outline:
    """Makes an outline that faces outward from points in either order. An open one faces up."""
    x, y = points
    area = (x * np.roll(y, -1) - y * np.roll(x, -1)).sum()
    is_backward = area < 0 if is_closed or x[0] == x[-1] else x[0] < x[-1]
    outline = Outline(points, is_closed, sharp)
    return outline.reversed() if is_backward else outline


def solids(outlines: Sequence[Outline]) -> list[list[int]]:
    """Groups the closed outlines by index. Each group is an outer outline, and then its holes."""
    # For each outline, the indices of those that enclose it.
    enclosing = [
        [index for index, outer in enumerate(outlines) if outer.encloses(each)] for each in outlines
    ]
    groups = []
    for index, outline in enumerate(outlines):
        depth = len(enclosing[index])
        if outline.is_closed and depth % 2 == 0:
            holes = [
                inner
                for inner, outers in enumerate(enclosing)
                if index in outers and len(outers) == depth + 1
            ]
            groups.append([index, *holes])
    return groups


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
