"""Guesses where a trailer is coupled to its vehicle, from their shapes and from how they stand.

Each has its own chassis, on which X is left, Y backward and Z up.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..numeric import affine
from ..numeric.vectors import Array

# A coupled tip is within this share of the vehicle's width from its middle, as a hitch is.
_MOST_ASIDE = 0.3
# It is less than this share of the vehicle's length ahead of the rear, as on a semi-trailer.
_MOST_OVERLAP = 0.7
# It is less than this share of that length behind the rear. Any further, the trailer stands apart.
_MOST_GAP = 0.3
# It is less than this share of the vehicle's height below its bottom, to allow for a slope.
_MOST_BELOW = 0.2
# It is less than this many of those heights above the bottom, as a tall trailer may overhang.
_MOST_ABOVE = 2
# The cosine between the two noses is above this, as a trailer may stand up to 60° askew.
_LEAST_ALIGNMENT = 0.5
# The tip is the foremost part of a trailer, and is taken as this share of its length in size.
_TIP_SIZE = 0.02
# An end that reaches further from the centre by this share of the length has the drawbar.
_LEAST_DRAWBAR = 0.05


class Hull(NamedTuple):
    """Holds the shape of a vehicle or of a trailer."""

    # (n, 3) vertices.
    points: Array
    # (n, 4) rows of the hub and the radius of each wheel that does not steer.
    wheels: Array

    @property
    def axle(self) -> Array:
        """The point on the road under the middle of its fixed wheels, or under its own middle."""
        if len(self.wheels):
            return self.wheels[:, :3].mean(axis=0) - (0, 0, self.wheels[:, 3].mean())
        low = self.points.min(axis=0)
        high = self.points.max(axis=0)
        return np.append((low + high)[:2] / 2, low[2])


def _coupled_as_it_stands(
    tip: Array, nose: Array, vehicle: Hull, standing: Sequence[Array]
) -> Array | None:
    """Gives the first of the standing matrices that has the trailer's tip at the vehicle's rear.

    Each matrix leads from the trailer's chassis to the vehicle's. With none that fits, gives None.
    """
    low = vehicle.points.min(axis=0)
    high = vehicle.points.max(axis=0)
    width, length, height = high - low
    for matrix in standing:
        aside, behind, above = affine.moved(matrix, tip) - (vehicle.axle[0], high[1], low[2])
        is_in_line = abs(aside) <= _MOST_ASIDE * width
        is_at_rear = -_MOST_OVERLAP * length < behind < _MOST_GAP * length
        is_at_height = -_MOST_BELOW * height < above < _MOST_ABOVE * height
        faces_forward = (matrix[:3, :3] @ nose)[1] < -_LEAST_ALIGNMENT
        if is_in_line and is_at_rear and is_at_height and faces_forward:
            return matrix
    return None


def _tip(points: Array, nose: Array) -> Array:
    """Gives a trailer's tip, which is the middle of the lower edge of its foremost part."""
    ahead = points @ nose
    size = _TIP_SIZE * np.ptp(ahead)
    foremost = points[ahead >= ahead.max() - size]
    low = foremost.min(axis=0)
    high = foremost.max(axis=0)
    middle = (low + high) / 2
    tip = np.append(middle[:2], min(middle[2], low[2] + size))
    return tip + nose * (ahead.max() - tip @ nose)


def nose(
    points: Array,
    centre: Array,
    guess: Array,
    is_named: bool,
    vehicle: Hull,
    standing: Sequence[Array],
    coupling: Array | None,
) -> Array:
    """Gives the direction of a trailer's front, which is either guess or its opposite.

    The first clue that there is decides: a given coupling, an end that stands at the vehicle's
    rear, the names of the trailer's parts (is_named), or a drawbar that sticks out.
    """
    if coupling is not None:
        return guess if (coupling - centre) @ guess > 0 else -guess
    for end in (guess, -guess):
        if _coupled_as_it_stands(_tip(points, end), end, vehicle, standing) is not None:
            return end
    if is_named:
        return guess
    ahead = (points - centre) @ guess
    has_drawbar_behind = ahead.max() + ahead.min() < -_LEAST_DRAWBAR * np.ptp(ahead)
    return -guess if has_drawbar_behind else guess


def points(
    trailer: Hull,
    vehicle: Hull,
    standing: Sequence[Array],
    coupling: Array | None,
    hitch: Array | None,
) -> tuple[Array, Array]:
    """Gives the vehicle's hitch and the trailer's coupling, guessing whichever is None.

    A trailer that stands apart is brought up to the vehicle's rear.
    """
    forward = np.array([0, -1.0, 0])
    axle = vehicle.axle
    tip = coupling
    if tip is None:
        tip = np.array([trailer.axle[0], *_tip(trailer.points, forward)[1:]])
    matrix = _coupled_as_it_stands(tip, forward, vehicle, standing)
    height = tip[2] - trailer.axle[2]
    back = vehicle.points[:, 1].max() if matrix is None else affine.moved(matrix, tip)[1]
    if hitch is None:
        # A semi-trailer reaches over the rear axle, and rests on that.
        behind = back if coupling is not None else max(back, axle[1])
        hitch = np.array([axle[0], behind, axle[2] + height])
    if coupling is None:
        reach = 0.0 if matrix is None else hitch[1] - back
        coupling = tip + (0, reach, hitch[2] - axle[2] - height)
    return hitch, coupling
