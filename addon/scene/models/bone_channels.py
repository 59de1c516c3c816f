"""Turns the poses of a rig's bones into values for their channels."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from bpy.types import Object, PoseBone

from ...core.numeric import affine
from ...core.numeric.vectors import Array
from ..blender import rotation_channels, transforms
from ..blender.context import required


class Keying(NamedTuple):
    """Says which of a bone's channels get keys."""

    moves: bool
    turns: bool


def values_of(
    rig: Object, names: Sequence[str], poses: Array, keyed: Mapping[int, Keying]
) -> dict[str, Array]:
    """Gives (moment, index) values by data path, for poses whose last is the rig's own."""
    values: dict[str, Array] = {}
    for number, (moves, turns) in keyed.items():
        bone = required(transforms.bone_named(rig, names[number]))
        above = names.index(bone.parent.name) if bone.parent else -1
        own = _own(bone, poses[:, above], poses[:, number], poses[:, -1])
        quaternions, locations, _ = affine.decomposed(own)
        channels = rotation_channels.values_for(bone, quaternions) if turns else {}
        if moves:
            channels["location"] = locations
        values |= {bone.path_from_id(name): columns for name, columns in channels.items()}
    return values


def _own(bone: PoseBone, parent: Array, posed: Array, rig: Array) -> Array:
    """Gives the matrices of a bone's channels, as BKE_armature_mat_pose_to_bone() does."""
    rest = transforms.rest_matrix(bone)
    offset = (
        np.linalg.inv(np.array(transforms.rest_bone(bone.parent).matrix_local)) @ rest
        if bone.parent
        else rest
    )
    seat = parent @ offset
    own = np.linalg.inv(seat) @ posed
    if not transforms.rest_bone(bone).use_inherit_rotation:
        own[:, :3, :3] = np.linalg.inv((rig @ rest)[:, :3, :3]) @ posed[:, :3, :3]
    if not transforms.rest_bone(bone).use_local_location:
        own[:, :3, 3] = own[:, :3, 3] @ offset[:3, :3].T
    return own
