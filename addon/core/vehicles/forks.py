"""Finds the raked axis that a fork steers about. Points are on a chassis that faces -Y."""

import numpy as np

from ..numeric.vectors import Array

_LEAST_RAKE, _MOST_RAKE = np.radians([3, 55])


def axis_of(points: Array, to_chassis: Array, hub: Array, radius: float) -> Array | None:
    """Gives a point of the axis and its rake, or None if the part is no raked fork.

    That is the part's own axis if one leans back along it, and else the line from the hub to the
    middle of what is above the tyre.
    """
    above = points[(np.hypot(*(points - hub)[:, 1:].T) > 1.05 * radius) & (points[:, 2] > hub[2])]
    if not len(above) or above[:, 2].max() < hub[2] + 1.4 * radius:
        return None
    back, up = (above.mean(axis=0) - hub)[1:]
    rake = np.arctan2(back, up)
    origin = to_chassis[:3, 3]
    for _, own_back, own_up in to_chassis[:3, :3].T:
        own = np.arctan2(own_back * np.sign(own_up), abs(own_up))
        offset = (origin - hub)[1:] @ (np.cos(own), -np.sin(own))
        if _LEAST_RAKE < own < _MOST_RAKE and abs(own - rake) < 0.3:
            return np.array([hub[0], *(origin if abs(offset) < 0.5 * radius else hub)[1:], own])
    return np.append(hub, rake) if _LEAST_RAKE < rake < _MOST_RAKE else None
