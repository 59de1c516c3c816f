"""Where a walker's target will be on each frame, as far as can be told without playing."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from bpy.types import Object

from ....core.numeric.vectors import Array
from ...blender import animation, keyed_values, transforms


class Forecast(NamedTuple):
    # (3, n) places in the world, for an array of frames.
    at: Callable[[Array], Array]
    # Plain values that differ whenever the places do.
    identity: object
    moves: bool


def by_keys(target: Object) -> Forecast | None:
    """For a target that stands still, or has keys on its location alone."""
    if target.constraints or not transforms.follows_from_channels(target):
        return None
    if target.parent and animation.moves(target.parent):
        return None
    keyed = [keyed_values.find(target, "location", axis) for axis in range(3)]
    channels = animation.channels_on(target, ("location", "delta_location"))
    if len(channels) != sum(map(bool, keyed)):
        return None
    above = np.eye(4)
    if target.parent:
        above = transforms.world_matrix(target.parent) @ np.array(target.matrix_parent_inverse)
    still = [0.0 if keys else value for keys, value in zip(keyed, target.location[:], strict=True)]
    origin = above[:3] @ (*np.add(still, target.delta_location[:]), 1)

    def at(frames: Array) -> Array:
        own = [keys.at(frames) if keys else np.zeros(len(frames)) for keys in keyed]
        return above[:3, :3] @ own + origin[:, None]

    digests = [keys and keys.digest for keys in keyed]
    return Forecast(at, (above.tolist(), origin.tolist(), digests), any(keyed))
