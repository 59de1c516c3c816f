"""Finds the raked axis that a fork steers about. Points are on a chassis that faces -Y."""

import numpy as np

from ..numeric.vectors import Array

# A part that leans back by less than this angle steers well enough about the vertical.
_LEAST_RAKE = np.radians(3)
# A part that leans back by more than this angle is no fork, not even a chopper's.
_MOST_RAKE = np.radians(55)
# Points more than this many radii from the hub are clear of the tyre.
_CLEAR_OF_TYRE = 1.05
# A fork rises at least this many radii above the hub, which a mudguard does not.
_LEAST_HEIGHT = 1.4
# One of the part's own axes runs along the fork if it is within this many radians of its lean.
_MOST_DISAGREEMENT = 0.3
# The part's origin is on the fork if that axis passes within this many radii of the hub.
_MOST_OFFSET = 0.5


def axis_of(points: Array, to_chassis: Array, hub: Array, radius: float) -> Array | None:
    """Gives x, y and z of a point on a fork's axis and its rake, or None if the part is no fork.

    The axis is one of the part's own if that leans back along the fork. Otherwise it is the line
    from the hub to the middle of what is above the tyre.
    """
    _, behind_hub, above_hub = (points - hub).T
    is_clear = np.hypot(behind_hub, above_hub) > _CLEAR_OF_TYRE * radius
    above = points[is_clear & (points[:, 2] > hub[2])]
    if not len(above) or above[:, 2].max() < hub[2] + _LEAST_HEIGHT * radius:
        return None
    _, back, up = above.mean(axis=0) - hub
    rake = np.arctan2(back, up)
    origin = to_chassis[:3, 3]
    for _, own_back, own_up in to_chassis[:3, :3].T:
        own_rake = np.arctan2(own_back * np.sign(own_up), abs(own_up))
        if _LEAST_RAKE < own_rake < _MOST_RAKE and abs(own_rake - rake) < _MOST_DISAGREEMENT:
            offset = (origin - hub)[1:] @ (np.cos(own_rake), -np.sin(own_rake))
            on_axis = origin if abs(offset) < _MOST_OFFSET * radius else hub
            return np.array([hub[0], on_axis[1], on_axis[2], own_rake])
    if _LEAST_RAKE < rake < _MOST_RAKE:
        return np.append(hub, rake)
    return None
