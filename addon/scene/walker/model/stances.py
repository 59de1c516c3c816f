"""How a walker sits on its carrier: the way that it stood, and its own motion since.

Its channels act in a space: its parent's, its parent bone's, or the world.
"""

from typing import Any, NamedTuple

import numpy as np
from bpy.types import Object
from mathutils import Matrix

from ....core import SplineError
from ....core.numeric import rotations
from ....core.numeric.vectors import Array
from ....core.translation import rpt_
from ...blender import animation, constraints, rna, transforms
from ...session import readiness
from ...settings.walker_settings import WalkerSettings


class Space(NamedTuple):
    obj: Object | None
    bone: str
    # From the walker's channels to that space, and from there to the space's object, at rest.
    from_channels: Array
    to_object: Array


def owner_of(walker: WalkerSettings) -> Any:
    """The object or the pose bone that walks."""
    obj: Any = walker.id_data
    if not walker.bone:
        return obj
    if not (bone := obj.pose and obj.pose.bones.get(walker.bone)):
        raise SplineError(rpt_("“{}” has no bone called “{}”").format(obj.name, walker.bone))
    if bone.bone.use_connect:
        raise SplineError(
            rpt_(
                "The bone “{}” is connected to its parent, so it cannot leave its place. Choose "
                "another, or untick Connected in Edit Mode"
            ).format(bone.name)
        )
    return bone


def axes_of(walker: WalkerSettings) -> tuple[str, str]:
    """Its forward and up axis."""
    built_like = None if walker.as_it_stands or walker.bone else walker.id_data
    axes = transforms.own_axes(built_like, walker.forward_axis, walker.up_axis)
    rotations.facing(*axes)
    return axes


def space_of(owner: constraints.Owner) -> Space:
    each: Any = owner
    if not isinstance(owner, Object):
        above = each.parent.bone.matrix_local if each.parent else Matrix()
        rest = np.array(above.inverted() @ each.bone.matrix_local, np.float64)
        return Space(each.id_data, each.parent.name if each.parent else "", rest, np.array(above))
    if not each.parent:
        return Space(None, "", np.eye(4), np.eye(4))
    inverse = np.array(each.matrix_parent_inverse, np.float64)
    bones = getattr(each.parent.data, "bones", {})
    if each.parent_type != "BONE" or not (bone := bones.get(each.parent_bone)):
        return Space(each.parent, "", inverse, np.eye(4))
    tail = np.array(Matrix.Translation((0, bone.length, 0)))
    return Space(each.parent, bone.name, tail @ inverse, np.array(bone.matrix_local))


def _turn_in_world(owner: constraints.Owner) -> list[float]:
    """The quaternion of how it stands now, with no constraint acting."""
    space: Any = space_of(owner)
    world = space.from_channels @ transforms.own_pose(owner)
    if space.bone:
        world = np.array(space.obj.pose.bones[space.bone].matrix) @ world
    if space.obj:
        world = transforms.world_matrix(space.obj) @ world
    return rotations.quaternions(transforms.split(world)[0][:3, :3, None])[:, 0].tolist()


def capture(walker: WalkerSettings) -> None:
    """Notes how it stands at the moment that As It Stands or Own Motion is switched on."""
    owner = owner_of(walker)
    is_new_owner = walker.rest_bone != walker.bone
    for name, is_on in (("stance", walker.as_it_stands), ("rest_turn", walker.own_motion)):
        if is_on and (is_new_owner or not any(getattr(walker, name))):
            setattr(walker, name, _turn_in_world(owner))
            if name == "rest_turn":
                walker.rest_pose = transforms.own_pose(owner).ravel().tolist()
        elif not is_on and walker.is_property_set(name):
            walker.property_unset(name)
    if is_new_owner:
        walker.rest_bone = walker.bone
    is_mounted = walker.own_motion or walker.as_it_stands or walker.carrier
    if is_mounted and (parent := space_of(owner).obj) and _has_new_scale(walker, parent):
        walker.parent_scale = transforms.split(transforms.world_matrix(parent))[1].ravel().tolist()


def _has_new_scale(walker: WalkerSettings, parent: Object) -> bool:
    """Whether its parent's scale is another than the stored one, and not just for this frame."""
    if not any(walker.parent_scale):
        return True
    if animation.scale_is_animated(parent) or not readiness.has_matrix(parent):
        return False
    present = transforms.split(transforms.world_matrix(parent))[1]
    return not transforms.differ_by_rounding(np.reshape(walker.parent_scale, (4, 4)), present)


def is_turned(walker: WalkerSettings) -> bool:
    return walker.as_it_stands and abs(walker.stance[0]) < 1 - 1e-7


def mount_matrix(walker: WalkerSettings, turns: bool, is_copied: bool) -> Array:
    """Gives the matrix between the pose on the path and the walker's own channels.

    turns says whether the pose turns the walker. is_copied says whether the walker copies a mount
    helper that has this matrix, or has it in its own stack.
    """
    owner, stand = owner_of(walker), np.eye(4)
    if walker.as_it_stands if turns else walker.own_motion:
        quaternion = np.array(walker.stance if turns else walker.rest_turn)
        stand[:3, :3] = rotations.from_quaternions(quaternion)
    space = space_of(owner)
    is_scaled = space.obj and any(walker.parent_scale)
    scale = (np.reshape(walker.parent_scale, (4, 4)) if is_scaled else np.eye(4)) @ space.to_object
    if walker.own_motion:
        rest = scale @ space.from_channels @ np.reshape(walker.rest_pose, (4, 4))
        return stand @ np.linalg.inv(transforms.split(rest)[0]) @ scale
    signs = np.array(transforms.scale_signs(owner))
    signs[0] *= np.sign(np.linalg.det(scale @ space.from_channels)) or 1
    # Limit Rotation drops a mirroring scale's signs, and Copy Rotation makes all three negative.
    return stand @ np.diag([*(signs * signs.prod() ** is_copied), 1])


def reset(walker: WalkerSettings) -> None:
    """Makes its present location and rotation the ones that put it straight on the path."""
    rna.assign(walker, rest_turn=(0.0,) * 4)
