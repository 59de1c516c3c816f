"""Works out how a walker stands on its pose: by its stance, its origin and its own motion.

The walker shows pose × stance × origin × own motion × scale. Its channels act in a space: its
parent's, its parent bone's, or the world.
"""

from typing import NamedTuple

import numpy as np
from bpy.types import Object

from ....core import SplineError
from ....core.numeric import affine, rotations
from ....core.numeric.vectors import Array
from ....core.translation import rpt_
from ...blender import animation, own_values, rna, transforms
from ...blender.context import required
from ...blender.spaces import Space, rest_in, space_of
from ...blender.transforms import Owner
from ...models.performers import Performer
from ...session import readiness
from ...settings.body_settings import TURNS
from ...settings.walker_settings import WalkerSettings

# A quaternion whose W is above this is no turn, and a matrix within this of another is that one.
_UNTURNED = 1 - 1e-7
_ROUNDING = 1e-6


def owner_of(walker: WalkerSettings) -> Owner:
    """Gives the object or the pose bone that walks."""
    obj = walker.id_data
    if not walker.bone:
        return obj
    if not (bone := transforms.bone_named(obj, walker.bone)):
        raise SplineError(rpt_("“{}” has no bone called “{}”").format(obj.name, walker.bone))
    if transforms.rest_bone(bone).use_connect:
        raise SplineError(
            rpt_(
                "The bone “{}” is connected to its parent, so it cannot leave its place. Choose "
                "another, or untick Connected in Edit Mode"
            ).format(bone.name)
        )
    return bone


def axes_of(walker: WalkerSettings) -> tuple[str, str]:
    """Gives the walker's forward and up axis."""
    built_like = None if walker.as_it_stands or walker.bone else walker.id_data
    axes = transforms.own_axes(built_like, walker.forward_axis, walker.up_axis)
    rotations.facing(*axes)
    return axes


def _turn_in_world(owner: Owner) -> list[float]:
    """Gives the quaternion of how an object or a bone stands now, with no constraint acting."""
    space = space_of(owner)
    world = space.from_channels @ transforms.own_pose(owner)
    if space.obj and space.bone:
        world = np.array(required(transforms.bone_named(space.obj, space.bone)).matrix) @ world
    if space.obj:
        world = transforms.world_matrix(space.obj) @ world
    return _quaternion(transforms.split(world)[0])


def _quaternion(rigid: Array) -> list[float]:
    return rotations.quaternions(rigid[:3, :3, None])[:, 0].tolist()


def _rotation(quaternion: object) -> Array:
    return affine.from_parts(rotations.from_quaternions(np.array(quaternion)))


def capture(walker: WalkerSettings) -> None:
    """Stores how the walker stands at the moment that As It Stands or Own Motion is switched on."""
    owner = owner_of(walker)
    is_new_owner = walker.rest_bone != walker.bone
    if is_new_owner or walker.as_it_stands != any(walker.stance):
        for name in ("stance", "origin", "origin_shift"):
            walker.property_unset(name)
        if walker.as_it_stands:
            walker.stance = _turn_in_world(owner)
    if walker.own_motion and (is_new_owner or not any(walker.rest_turn)):
        walker.rest_turn = _turn_in_world(owner)
        walker.rest_pose = transforms.own_pose(owner).ravel().tolist()
    elif not walker.own_motion and walker.is_property_set("rest_turn"):
        walker.property_unset("rest_turn")
    if is_new_owner:
        walker.rest_bone = walker.bone
    if owner.parent or walker.bone:
        follow_parent_scale(walker)


def follow_parent_scale(walker: WalkerSettings) -> None:
    """Stores the scale of the walker's parent, unless that is just the scale on this frame."""
    if not (parent := space_of(owner_of(walker)).obj):
        return
    is_steady = not animation.scale_is_animated(parent) and readiness.has_matrix(parent)
    present = transforms.split(transforms.world_matrix(parent))[1]
    stored = np.reshape(walker.parent_scale, (4, 4))
    if not stored.any() or (is_steady and not transforms.differ_by_rounding(stored, present)):
        walker.parent_scale = present.ravel().tolist()


def has_stance(walker: WalkerSettings) -> bool:
    """Tells whether the walker's own axes differ from those of its pose."""
    is_turned = walker.as_it_stands and abs(walker.stance[0]) < _UNTURNED
    return is_turned or bool(turn_of(walker)) or any(walker.origin)


def turn_of(walker: WalkerSettings) -> float:
    """Gives the angle by which the user has turned the model to the left."""
    return np.pi / 2 * [each[0] for each in TURNS].index(walker.turn) + walker.turn_angle


def _origin(walker: WalkerSettings) -> Array:
    return np.reshape(walker.origin, (4, 4)) if any(walker.origin) else np.eye(4)


def stand_matrix(walker: WalkerSettings) -> Array:
    """Gives the rigid motion from the walker's own axes to a pose that turns it."""
    return _before_origin(walker) @ _origin(walker)


def _before_origin(walker: WalkerSettings) -> Array:
    stance = _rotation(walker.stance) if walker.as_it_stands else np.eye(4)
    if not (half := turn_of(walker) / 2):
        return stance
    up = rotations.axis_vector(axes_of(walker)[1])
    return _rotation((np.cos(half), *np.sin(half) * up)) @ stance


def stand_on(walker: WalkerSettings, point: Array, nose: Array) -> None:
    """Puts a point of the chassis on the path, and turns a level direction of it forward."""
    change = affine.from_parts(
        np.array([(-nose[1], nose[0], 0), (-nose[0], -nose[1], 0), (0, 0, 1)])
    )
    change = change @ affine.from_parts(shift=-point)
    to_chassis = _axes_to_chassis(walker) @ _before_origin(walker)
    set_origin(walker, np.linalg.inv(to_chassis) @ change @ to_chassis @ _origin(walker))


def absorb_turn(walker: WalkerSettings) -> None:
    """Makes Turn zero, and leaves the model facing as it does."""
    stand = stand_matrix(walker)
    walker.turn = "NONE"
    walker.turn_angle = 0.0
    set_origin(walker, np.linalg.inv(_before_origin(walker)) @ stand)


def _axes_to_chassis(walker: WalkerSettings) -> Array:
    return affine.from_parts(rotations.facing("-Y", "Z").T @ rotations.facing(*axes_of(walker)))


def _parent_scale(walker: WalkerSettings, space: Space) -> Array:
    is_scaled = space.obj and any(walker.parent_scale)
    return (
        np.reshape(walker.parent_scale, (4, 4)) @ space.to_object if is_scaled else space.to_object
    )


def channel_space(walker: WalkerSettings) -> Array:
    """Gives the matrix from the walker's channels to the world, less its parent's rigid motion."""
    space = space_of(owner_of(walker))
    return _parent_scale(walker, space) @ space.from_channels


def own_motion(walker: WalkerSettings, pose: Array | None = None) -> Array:
    """Gives the rigid motion that the walker's channels add, in its own axes.

    pose stands in for the location and the rotation that it has on this frame.
    """
    pose = transforms.own_pose(owner_of(walker)) if pose is None else pose
    return _own_motion(walker, Placing(channel_space(walker), pose, np.ones(3)))


def own_motion_on_chassis(walker: WalkerSettings, pose: Array | None = None) -> Array:
    stand = _axes_to_chassis(walker) @ stand_matrix(walker)
    return stand @ own_motion(walker, pose) @ np.linalg.inv(stand)


def pose_for_motion(walker: WalkerSettings, on_chassis: Array) -> Array:
    """Gives the location and the rotation with which a walker has this own motion."""
    stand = _axes_to_chassis(walker) @ stand_matrix(walker)
    space = channel_space(walker)
    rest = transforms.split(space @ np.reshape(walker.rest_pose, (4, 4)))[0]
    return np.linalg.pinv(space) @ rest @ np.linalg.inv(stand) @ on_chassis @ stand


def placing_digest(walker: WalkerSettings) -> list[float]:
    """Gives numbers that change when the model is moved on its chassis, unless keys move it."""
    if animation.is_animated(walker.id_data, animation.TRANSFORM):
        return list(walker.origin)
    matrices = own_motion_on_chassis(walker), body_to_chassis(walker)
    return [float(f"{each:.4g}") + 0.0 for each in np.round(matrices, 6).ravel()]


def mount_matrix(walker: WalkerSettings, turns: bool, is_copied: bool) -> Array:
    """Gives the matrix between the pose on the path and the walker's own channels.

    turns says whether the pose turns the walker. is_copied says whether the walker copies a mount
    helper that has this matrix, or has it in its own stack.
    """
    owner = owner_of(walker)
    stand = (
        stand_matrix(walker) if turns else affine.from_parts(shift=np.array(walker.origin_shift))
    )
    if walker.own_motion and not turns:
        stand = stand @ _rotation(walker.rest_turn)
    space = space_of(owner)
    scale = _parent_scale(walker, space)
    if walker.own_motion:
        rest = scale @ space.from_channels @ np.reshape(walker.rest_pose, (4, 4))
        return stand @ np.linalg.inv(transforms.split(rest)[0]) @ scale
    signs = np.array(transforms.scale_signs(owner))
    signs[0] *= np.sign(np.linalg.det(scale @ space.from_channels)) or 1
    # Limit Rotation drops a mirroring scale's signs, and Copy Rotation makes all three negative.
    if is_copied:
        signs *= signs.prod()
    return stand @ np.diag([*signs, 1])


def body_to_chassis(walker: WalkerSettings) -> Array:
    """Gives the matrix from the walker's own space to its chassis.

    The chassis has no scale, and the axes of a model that faces -Y: X is left, Y backward and Z up.
    """
    owner = owner_of(walker)
    sizes = own_values.scale_of(owner) if isinstance(owner, Object) else np.array(owner.scale[:])
    if space_of(owner).obj:
        sizes *= float(f"{np.cbrt(abs(np.linalg.det(channel_space(walker)))):.5g}")
    return _axes_to_chassis(walker) @ stand_matrix(walker) @ affine.from_parts(np.diag(sizes))


def part_to_chassis(walker: WalkerSettings, part: Owner, basis: Array | None = None) -> Array:
    """Gives the matrix from an object or a bone of the model, at rest, to the chassis."""
    body = owner_of(walker)
    matrix = rest_in(part, walker.id_data, basis)
    if matrix is None or not transforms.hangs_from(part, body):
        raise SplineError(
            rpt_("“{}” is no child of “{}”. Parent it to that first").format(part.name, body.name)
        )
    if not isinstance(body, Object):
        matrix = np.linalg.inv(transforms.rest_matrix(body)) @ matrix
    return body_to_chassis(walker) @ matrix


def rig_to_chassis(walker: WalkerSettings, rig: Object) -> Array:
    """Gives the matrix from a rig's space to the chassis, also if one of its bones walks."""
    if rig != walker.id_data or isinstance(root := owner_of(walker), Object):
        return part_to_chassis(walker, rig)
    return body_to_chassis(walker) @ np.linalg.inv(transforms.rest_matrix(root))


def performer_of(walker: WalkerSettings, rig: Object) -> Performer:
    return Performer(walker.id_data, rig, rig_to_chassis(walker, rig))


def reset(walker: WalkerSettings) -> None:
    """Makes its present location and rotation the ones that put it straight on the path."""
    rna.assign(walker, rest_turn=(0.0,) * 4)


class Placing(NamedTuple):
    """A walker's channels at one time: their channel_space(), location and rotation, and scale."""

    space: Array
    pose: Array
    scale: Array

    def split(self) -> tuple[Array, Array]:
        """Gives the walker's own axes in the space, and the scale that acts before them."""
        rigid, stretch = transforms.split(self.space @ self.pose)
        return rigid, stretch @ affine.from_parts(np.diag(self.scale))


def _own_motion(walker: WalkerSettings, placing: Placing) -> Array:
    if not (walker.own_motion and any(walker.rest_turn)):
        return np.eye(4)
    rest = transforms.split(placing.space @ np.reshape(walker.rest_pose, (4, 4)))[0]
    return np.linalg.inv(rest) @ placing.split()[0]


def keep_look(walker: WalkerSettings, before: Placing, now: Placing, data_change: Array) -> Array:
    """Makes the walker show as it did before its channels changed, except for a change of size.

    data_change maps the walker's own space to what that was before. The result is that same map,
    as it holds once the stance has been changed.
    """
    _, old_scale = before.split()
    axes, scale = now.split()
    change = transforms.split(old_scale @ data_change @ np.linalg.pinv(scale))[0]
    if affine.are_close(change, np.eye(4)):
        change = np.eye(4)
    if walker.own_motion and any(walker.rest_turn):
        motion = np.linalg.inv(change) @ _own_motion(walker, before) @ change
        rest = np.linalg.pinv(now.space) @ axes @ np.linalg.inv(motion)
        walker.rest_pose = rest.ravel().tolist()
        walker.rest_turn = _quaternion(_rotation(walker.rest_turn) @ change)
    set_origin(walker, _origin(walker) @ change)
    return np.linalg.pinv(old_scale) @ change @ scale


def turn_with_path(walker: WalkerSettings, before: Placing, now: Placing) -> None:
    """Turns a walker that its pose does not turn, as it was rotated together with its path."""
    if walker.own_motion and any(walker.rest_turn):
        turn = now.split()[0] @ np.linalg.inv(before.split()[0])
        walker.rest_turn = _quaternion(turn @ _rotation(walker.rest_turn))


def follow_resize(walker: WalkerSettings, old_scale: Array, scale: Array) -> None:
    """Keeps the same point of the model on the path after the model has been scaled."""
    if any(walker.origin) and not transforms.is_flat(scale):
        origin = _origin(walker)
        on_path = scale @ np.linalg.pinv(origin @ old_scale)[:, 3]
        set_origin(walker, affine.from_parts(origin[:3, :3], -origin[:3, :3] @ on_path[:3]))


def set_origin(walker: WalkerSettings, origin: Array) -> None:
    """Stores the rigid motion from the walker's own axes to those that its stance is for."""
    if np.allclose(origin, np.eye(4), atol=_ROUNDING):
        for name in ("origin", "origin_shift"):
            walker.property_unset(name)
        return
    has_rest = walker.own_motion and any(walker.rest_turn)
    turn = _rotation(walker.rest_turn if has_rest else _turn_in_world(owner_of(walker)))
    walker.origin = origin.ravel().tolist()
    walker.origin_shift = (turn[:3, :3] @ origin[:3, :3].T @ origin[:3, 3]).tolist()
