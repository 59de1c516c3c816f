"""Guesses where a trailer is coupled to its vehicle, from their shapes and from how they stand.

Each has its own chassis, on which X is left, Y backward and Z up.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..numeric import affine
from ..numeric.vectors import Array


class Hull(NamedTuple):
    # (n, 3) vertices, and (n, 4) rows of the hub and the radius of each wheel that does not steer.
    points: Array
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
    """Gives the first matrix from the trailer to the vehicle that puts its tip at the rear."""
    low = vehicle.points.min(axis=0)
    high = vehicle.points.max(axis=0)
    width, length, height = high - low
    for matrix in standing:
        x, y, z = affine.moved(matrix, tip) - (vehicle.axle[0], high[1], low[2])
        is_behind = abs(x) <= 0.3 * width and -0.7 * length < y < 0.3 * length
        if is_behind and -0.2 * height < z < 2 * height and (matrix[:3, :3] @ nose)[1] < -0.5:
            return matrix
    return None


def _tip(points: Array, nose: Array) -> Array:
    """Gives the middle of the lower edge of the foremost part."""
    ahead = points @ nose
    foremost = points[ahead >= ahead.max() - 0.02 * np.ptp(ahead)]
    low = foremost.min(axis=0)
    high = foremost.max(axis=0)
    middle = np.append(
        (low + high)[:2] / 2, min((low + high)[2] / 2, low[2] + 0.02 * np.ptp(ahead))
    )
    return middle + nose * (ahead.max() - middle @ nose)


def nose(
    points: Array,
    centre: Array,
    guess: Array,
    is_named: bool,
    vehicle: Hull,
    standing: Sequence[Array],
    coupling: Array | None,
) -> Array:
    """Picks a trailer's front: by its coupling, how it stands, its names, or its drawbar."""
    if coupling is not None:
        return guess * (1 if (coupling - centre) @ guess > 0 else -1)
    for end in (guess, -guess):
        if _coupled_as_it_stands(_tip(points, end), end, vehicle, standing) is not None:
            return end
    if is_named:
        return guess
    ahead = (points - centre) @ guess
    return guess * (-1 if ahead.max() + ahead.min() < -0.05 * np.ptp(ahead) else 1)


def points(
    trailer: Hull,
    vehicle: Hull,
    standing: Sequence[Array],
    coupling: Array | None,
    hitch: Array | None,
) -> tuple[Array, Array]:
    """Gives the hitch and the coupling. A trailer that stands apart is brought up to the rear."""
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
