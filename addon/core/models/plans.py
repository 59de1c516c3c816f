"""Measures a model as seen from above."""

import numpy as np

from ..numeric.vectors import Array

# Two spreads are alike if the smaller is this share of the larger.
_ALIKE = 0.98
# An axis counts as level if the cosine of its tilt is above this, which is about 8°.
_LEVEL_COSINE = 0.99

# By degrees from −Y.
_AXIS_NAMES = {0: "−Y", 90: "+X", -90: "−X", 180: "+Y", -180: "+Y"}


def principal_axes(points: Array) -> Array:
    """Gives the two level axes along which (n, 3) points spread most and least.

    Points that spread alike in all directions have the scene's axes.
    """
    spreads, axes = np.linalg.eigh(np.cov(points[:, :2].T, bias=True))
    if spreads[0] >= _ALIKE * spreads[1]:
        return np.eye(3)[:2]
    return np.c_[axes.T[::-1], np.zeros(2)]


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
