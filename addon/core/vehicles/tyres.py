"""Measures a wheel from its vertices: its hub, its axle and its radius.

Points are (n, 3) in the axes of a vehicle that faces -Y: X is left, Y backward and Z up.
"""

from typing import NamedTuple

import numpy as np

from ..numeric.vectors import Array

_ACROSS = np.array([1.0, 0, 0])
# An origin within this share of the radius from a wheel's centre counts as its hub.
_MOST_OFF_CENTRE = 0.002
# It must also be within this share of the radius along the axle, where an error does not wobble.
_MOST_ALONG_AXLE = 0.01
# A wheel's outline is measured in this many directions, which tell a circle from a box.
_SECTORS = 24
# An axle whose Z is beyond this is upright, and has no level direction at right angles of its own.
_UPRIGHT_AXLE = 0.99
# The least diameter that is divided by, so that a single point has a roundness of zero.
_TINY_DIAMETER = 1e-30
# An axle's cosine with X is above this, which allows a wheel that is steered by about 40°.
_LEAST_ACROSS = 0.75
# Widths within this share of the wheel's size are a tie, which the wheel's own axis wins.
_WIDTH_SLACK = 0.005
# Fewer points than this cannot outline two round wheels.
_FEWEST_POINTS_OF_SEVERAL = 24
# Two wheels in a row are at least this many times as long as high, even if they almost touch.
_SHORTEST_ROW = 1.9
# The wheel at the end of a row lies within this many heights of that end, with room for facets.
_END_WHEEL_LENGTH = 1.01
# That wheel is rounder than this, which the end of a track or a skid is not.
_LEAST_ROUNDNESS = 0.85


class Tyre(NamedTuple):
    """Holds the measurements of a wheel."""

    hub: Array
    # A unit vector.
    axle: Array
    radius: float
    width: float
    # The narrowest diameter over the widest: 1 for a circle, and 0.71 for a square.
    roundness: float


def plane_of(axle: Array) -> Array:
    """Gives two unit rows at right angles to an axle, the second as near to Z as can be."""
    level = np.cross((0, 0, 1.0), axle) if abs(axle[2]) < _UPRIGHT_AXLE else np.array([0, 1.0, 0])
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
    centre = _circle_centre(flat[np.unique(reaches.argmax(axis=0))])
    return Tyre(
        hub=centre @ plane + axle * (along.min() + along.max()) / 2,
        axle=axle,
        radius=float(np.linalg.norm(flat - centre, axis=1).max()),
        width=float(np.ptp(along)),
        roundness=float(diameters.min() / max(diameters.max(), _TINY_DIAMETER)),
    )


def _circle_centre(rim: Array) -> Array:
    """Gives the centre of the circle that fits (n, 2) points by least squares."""
    middle = rim.mean(axis=0)
    offsets = rim - middle
    terms = np.c_[2 * offsets, np.ones(len(rim))]
    solution = np.linalg.lstsq(terms, (offsets**2).sum(axis=1), rcond=None)[0]
    return middle + solution[:2]


def find_axle(points: Array, own_axes: Array) -> Array:
    """Gives the direction across the vehicle in which the points are thinnest.

    own_axes are the wheel's, as rows. One of those is taken unless another direction is better.
    """
    nearest = own_axes[np.abs(own_axes[:, 0]).argmax()]
    centred = points - points.mean(axis=0)
    principal = np.linalg.eigh(centred.T @ centred)[1].T
    options = np.array([nearest, _ACROSS, *principal[np.abs(principal[:, 0]) > _LEAST_ACROSS]])
    widths = np.ptp(centred @ options.T, axis=0)
    size = np.ptp(centred, axis=0).max()
    is_thinnest = widths <= widths.min() + _WIDTH_SLACK * size
    best = options[np.argmax(is_thinnest)]
    return -best if best[0] < 0 else best


def measure(points: Array, axle: Array, origin: Array) -> Tyre:
    """Measures a wheel. Its origin counts as its hub if it is near enough to the centre."""
    tyre = about(points, axle)
    offset = tyre.hub - origin
    is_on_axle = np.linalg.norm(plane_of(axle) @ offset) <= _MOST_OFF_CENTRE * tyre.radius
    is_within = abs(offset @ axle) <= _MOST_ALONG_AXLE * tyre.radius
    return tyre._replace(hub=origin) if is_on_axle and is_within else tyre


def are_several(points: Array, axle: Array) -> bool:
    """Tells whether the points are wheels one behind another, with nothing between them."""
    if len(points) < _FEWEST_POINTS_OF_SEVERAL:
        return False
    along, up = (points @ plane_of(axle).T).T
    height = np.ptp(up)
    is_long = np.ptp(along) > _SHORTEST_ROW * height
    if not is_long:
        return False
    end_wheel = points[along <= along.min() + _END_WHEEL_LENGTH * height]
    return about(end_wheel, axle).roundness > _LEAST_ROUNDNESS
