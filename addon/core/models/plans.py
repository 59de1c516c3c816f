"""Measures a model as seen from above."""

import numpy as np

from ..numeric.vectors import Array

# The turns of a rectangle that are tried. After a quarter turn it repeats.
_ANGLES = np.radians(np.arange(0, 90, 0.5))
# A model is thinned to at most this many points, which outline it well enough.
_MOST_POINTS = 3000
# A turned rectangle's area counts this many times, so that a near tie goes to the scene's axes.
_TURNED_PENALTY = 1.01
# An axis counts as level if the cosine of its tilt is above this, which is about 8°.
_LEVEL_COSINE = 0.99

# By degrees from −Y.
_AXIS_NAMES = {0: "−Y", 90: "+X", -90: "−X", 180: "+Y", -180: "+Y"}


def level(angle: float) -> Array:
    """Gives the level unit vector at this angle from +X."""
    return np.array([np.cos(angle), np.sin(angle), 0.0])


def rectangle_axes(points: Array) -> Array:
    """Gives the two level axes of the smallest rectangle round (n, 3) points, the longer first."""
    flat = points[:: len(points) // _MOST_POINTS + 1, :2]
    along = _extents(flat, _ANGLES)
    across = _extents(flat, _ANGLES + np.pi / 2)
    best = int(np.argmin(along * across * np.where(_ANGLES == 0, 1, _TURNED_PENALTY)))
    axes = np.array([level(_ANGLES[best]), level(_ANGLES[best] + np.pi / 2)])
    return axes if along[best] >= across[best] else axes[::-1]


def _extents(flat: Array, angles: Array) -> Array:
    """Gives how far (n, 2) points spread in the direction of each angle."""
    return np.ptp(flat @ np.array([np.cos(angles), np.sin(angles)]), axis=0)


def snapped(direction: Array, axes: Array, degrees: float) -> Array:
    """Gives a direction as a level unit vector, snapped to an axis within so many degrees.

    axes are (n, 3) unit vectors, and their opposites count too. Of those in reach, the first wins.
    """
    own = np.append(direction[:2], 0) / np.linalg.norm(direction[:2])
    options = np.vstack([axes, -axes]) * (1, 1, 0)
    options = options[np.linalg.norm(options, axis=1) > _LEVEL_COSINE]
    is_near = options @ own > np.cos(np.radians(degrees))
    best = options[is_near][0] if is_near.any() else own
    return best / np.linalg.norm(best)


def direction_name(direction: Array) -> str:
    """Names a level direction for the user: "+X", "−Y" or the like, or else its angle from −Y."""
    degrees = round(float(np.degrees(np.arctan2(direction[0], -direction[1]))))
    return _AXIS_NAMES.get(degrees, f"{degrees}° from −Y")
