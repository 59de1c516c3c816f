"""Measures a wheel from its vertices: its hub, its axle and its radius.

Points are (n, 3) in the axes of a vehicle that faces -Y: X is left, Y backward and Z up.
"""

from typing import NamedTuple

import numpy as np

from ..numeric.vectors import Array

_ACROSS = np.array([1.0, 0, 0])
# An origin within this share of the radius from a wheel's centre counts as its hub.
_MOST_OFF_CENTRE = 0.002
_SECTORS = 24


class Tyre(NamedTuple):
    hub: Array
    # A unit vector.
    axle: Array
    radius: float
    width: float
    # The narrowest diameter over the widest: 1 for a circle, and 0.71 for a square.
    roundness: float


def plane_of(axle: Array) -> Array:
    """Gives two unit rows at right angles to an axle, the second as near to Z as can be."""
    level = np.cross((0, 0, 1.0), axle) if abs(axle[2]) < 0.99 else np.array([0, 1.0, 0])
    level = level / np.linalg.norm(level)
    return np.array([level, np.cross(axle, level)])


def about(points: Array, axle: Array) -> Tyre:
    """Measures points as a wheel on an axle of this direction."""
    plane = plane_of(axle)
    along = points @ axle
    flat = points @ plane.T
    angles = np.arange(_SECTORS) * 2 * np.pi / _SECTORS
    reaches = flat @ np.array([np.cos(angles), np.sin(angles)])
    furthest = reaches.max(axis=0)
    diameters = furthest[: _SECTORS // 2] + furthest[_SECTORS // 2 :]
    # The outermost points of a regular polygon lie on one circle, whatever its number of sides.
    rim = flat[np.unique(reaches.argmax(axis=0))]
    middle = rim.mean(axis=0)
    terms = np.c_[2 * (rim - middle), np.ones(len(rim))]
    centre = middle + np.linalg.lstsq(terms, ((rim - middle) ** 2).sum(axis=1), rcond=None)[0][:2]
    return Tyre(
        hub=centre @ plane + axle * (along.min() + along.max()) / 2,
        axle=axle,
        radius=float(np.linalg.norm(flat - centre, axis=1).max()),
        width=float(np.ptp(along)),
        roundness=float(diameters.min() / max(diameters.max(), 1e-30)),
    )


def find_axle(points: Array, own_axes: Array) -> Array:
    """Gives the direction across the vehicle in which the points are thinnest.

    own_axes are the wheel's, as rows. One of those is taken unless another direction is better.
    """
    nearest = own_axes[np.abs(own_axes[:, 0]).argmax()]
    centred = points - points.mean(axis=0)
    principal = np.linalg.eigh(centred.T @ centred)[1].T
    options = [nearest, _ACROSS, *principal[np.abs(principal[:, 0]) > 0.75]]
    widths = np.ptp(centred @ np.transpose(options), axis=0)
    best = options[int(np.argmax(widths <= widths.min() + 0.005 * np.ptp(centred, axis=0).max()))]
    return best * (-1 if best[0] < 0 else 1)


def measure(points: Array, axle: Array, origin: Array) -> Tyre:
    """Measures a wheel. Its origin counts as its hub if it is near enough to the centre."""
    tyre = about(points, axle)
    is_on_axle = (
        np.linalg.norm(plane_of(axle) @ (tyre.hub - origin)) <= _MOST_OFF_CENTRE * tyre.radius
    )
    is_within = abs((tyre.hub - origin) @ axle) <= 0.01 * tyre.radius
    return tyre._replace(hub=origin) if is_on_axle and is_within else tyre


def are_several(points: Array, axle: Array) -> bool:
    """Tells whether the points are wheels one behind another, with nothing between them."""
    along, height = (points @ plane_of(axle).T).T
    is_long = len(points) >= 24 and np.ptp(along) > 1.9 * np.ptp(height)
    if not is_long:
        return False
    rear = points[along <= along.min() + 1.01 * np.ptp(height)]
    return about(rear, axle).roundness > 0.85
