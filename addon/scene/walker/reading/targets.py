"""Foresees where an object will be on each frame, as far as can be told without playing."""

import numpy as np
from bpy.types import Object

from ....core.numeric.vectors import Array
from ....core.timing.runs import Varying
from ...blender import animation, constraints, keyed_values, transforms


def by_keys(obj: Object) -> Varying | None:
    """Gives the (3, n) places of an object that stands still, or has keys on its location alone.

    The constraints of a walker are left out, so for one it gives the object's own place.
    """
    if not all(map(constraints.part_of, obj.constraints)) or obj.rigid_body:
        return None
    above = np.eye(4)
    if parent := obj.parent:
        is_known = transforms.follows_from_channels(parent) and not animation.moves(parent)
        if transforms.reads_parent_shape(obj) or not is_known:
            return None
        above = transforms.world_matrix(parent) @ np.array(obj.matrix_parent_inverse)
    keyed = [keyed_values.find(obj, "location", axis) for axis in range(3)]
    readable = [keys for keys in keyed if keys]
    if len(animation.channels_on(obj, ("location", "delta_location"))) != len(readable):
        return None
    still = [0.0 if keys else value for keys, value in zip(keyed, obj.location[:], strict=True)]
    origin = above[:3] @ (*np.add(still, obj.delta_location[:]), 1)

    def at(frames: Array) -> Array:
        own = [keys.at(frames) if keys else np.zeros(len(frames)) for keys in keyed]
        return above[:3, :3] @ own + origin[:, None]

    digest = above.tolist(), origin.tolist(), [keys.digest if keys else None for keys in keyed]
    return Varying(digest, at, np.concatenate([[], *(keys.key_frames for keys in readable)]))


def transformed(places: Varying, matrix: Array) -> Varying:
    def at(frames: Array) -> Array:
        return matrix[:3, :3] @ places.at(frames) + matrix[:3, 3:]

    return Varying((places.digest, matrix.tolist()), at, places.frames)
