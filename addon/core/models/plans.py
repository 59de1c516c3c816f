"""Measures a model as seen from above."""

import numpy as np

from ..numeric.vectors import Array

_ANGLES = np.radians(np.arange(0, 90, 0.5))


def level(angle: float) -> Array:
    return np.array([np.cos(angle), np.sin(angle), 0.0])


def rectangle_axes(points: Array) -> Array:
    """Gives the two level axes of the smallest rectangle round (n, 3) points, the longer first."""
    flat = points[:: len(points) // 3000 + 1, :2]
    along, across = (
        np.ptp(flat @ np.array([np.cos(angles), np.sin(angles)]), axis=0)
        for angles in (_ANGLES, _ANGLES + np.pi / 2)
    )
    # Of rectangles that are nearly as small, the one along the scene's axes is taken.
    best = int(np.argmin(along * across * np.where(_ANGLES, 1.01, 1)))
    axes = np.array([level(_ANGLES[best]), level(_ANGLES[best] + np.pi / 2)])
    return axes if along[best] >= across[best] else axes[::-1]


def snapped(direction: Array, axes: Array, degrees: float) -> Array:
    """Gives a level unit vector, or the nearest of these (n, 3) axes if that is near enough."""
    own = np.append(direction[:2], 0) / np.linalg.norm(direction[:2])
    options = np.vstack([axes, -axes]) * (1, 1, 0)
    options = options[np.linalg.norm(options, axis=1) > 0.99]
    is_near = options @ own > np.cos(np.radians(degrees))
    best = options[is_near][0] if is_near.any() else own
    return best / np.linalg.norm(best)


def direction_name(direction: Array) -> str:
    """Gives "+X", "−Y" or the like, or else the angle from −Y."""
    degrees = round(float(np.degrees(np.arctan2(direction[0], -direction[1]))))
    return {0: "−Y", 90: "+X", -90: "−X", 180: "+Y", -180: "+Y"}.get(degrees, f"{degrees}° from −Y")
