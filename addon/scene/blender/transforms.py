"""Tells where an object is, which way it faces, and what its place depends on."""

from collections.abc import Iterator, Sequence

import numpy as np
from bpy.types import Armature, Bone, Constraint, Curve, Object, PoseBone
from mathutils import Matrix, Quaternion, Vector

from ...core.numeric.vectors import Array

# What has a location, a rotation and constraints.
Owner = Object | PoseBone

# A matrix whose least scale is within this share of its greatest has no usable inverse.
_FLAT = 1e-5
# A rotation in float32 changes a scale matrix by up to this share of each axis's size.
_ROUNDING = 3e-6


def lineage(obj: Object | None) -> Iterator[Object]:
    """Yields the object, its parent, and so on up."""
    while obj:
        yield obj
        obj = obj.parent


def hangs_from(child: Owner | None, parent: Owner) -> bool:
    """Tells whether an object or a pose bone is below another, through any mix of the two."""
    while child and child != parent:
        if not isinstance(child, Object):
            child = child.parent or child.id_data
        elif child.parent and child.parent_type == "BONE" and child.parent.pose:
            child = child.parent.pose.bones.get(child.parent_bone) or child.parent
        else:
            child = child.parent
    return bool(child)


def follows_from_channels(obj: Object) -> bool:
    """Tells whether an object's place is known without waiting for Blender to evaluate it."""
    return not any(
        each.constraints or each.rigid_body or reads_parent_shape(each) for each in lineage(obj)
    )


def reads_parent_shape(obj: Object) -> bool:
    """Tells whether an object hangs from a bone, from vertices or from a curve's path animation."""
    if not obj.parent:
        return False
    is_on_curve = isinstance(obj.parent.data, Curve) and obj.parent.data.use_path
    return obj.parent_type != "OBJECT" or (is_on_curve and obj.parent.type == "CURVE")


def bones_of(obj: Object) -> Sequence[PoseBone]:
    """Gives an armature's pose bones, and none for any other object."""
    return obj.pose.bones[:] if obj.pose else ()


def bone_named(obj: Object, name: str) -> PoseBone | None:
    return obj.pose.bones.get(name) if obj.pose else None


def rest_bone(bone: PoseBone) -> Bone:
    """Gives a pose bone's bone in the armature.

    PoseBone.bone points at freed memory from an undo until the object is next evaluated: see
    memfile_undosys_step_id_reused_cb() in Blender's source.
    """
    armature = bone.id_data.data
    assert isinstance(armature, Armature)
    return armature.bones[bone.name]


def rest_matrix(bone: PoseBone) -> Array:
    """Gives the matrix from a bone at rest to its armature."""
    return np.array(rest_bone(bone).matrix_local, np.float64)


def targets_of(constraint: Constraint) -> list[Object]:
    """Gives the objects that a constraint reads."""
    several = [each.target for each in getattr(constraint, "targets", ())]
    found = (getattr(constraint, "target", None), constraint.space_object, *several)
    return [each for each in found if each]


def world_matrix(obj: Object) -> Array:
    """Gives the world matrix, also of an object that is hidden or was just moved by a script."""
    if not follows_from_channels(obj):
        return np.array(obj.matrix_world, np.float64)
    return unconstrained_matrix(obj)


def unconstrained_matrix(obj: Object) -> Array:
    """Gives the world matrix from the channels of an object and of its parents alone."""
    matrix = np.eye(4)
    for each in lineage(obj):
        matrix = np.array(each.matrix_basis, np.float64) @ matrix
        if each.parent:
            matrix = np.array(each.matrix_parent_inverse, np.float64) @ matrix
    return matrix


def as_matrix(array: Array) -> Matrix:
    return Matrix(array.tolist())


def is_flat(matrix: Array) -> bool:
    """Tells whether a matrix scales some direction to nothing, so that it has no inverse."""
    sizes = np.linalg.svd(matrix[:3, :3], compute_uv=False)
    return bool(sizes[2] <= _FLAT * sizes[0])


def dependencies(obj: Object) -> set[Object]:
    """Gives the object, and all whose place its own depends on."""
    found: set[Object] = set()
    waiting: list[Object | None] = [obj]
    while waiting:
        if (each := waiting.pop()) is not None and each not in found:
            found.add(each)
            waiting.append(each.parent)
            for constraint in each.constraints:
                waiting += targets_of(constraint)
    return found


def moves_with(obj: Object, mover: Object, bone: str = "") -> bool:
    """Tells whether an object's place depends on that of another object, or of one of its bones."""
    sources = dependencies(obj)
    if not bone or mover not in sources:
        return mover in sources
    moved = {each.name for each in bones_of(mover) if bone in _names_upwards(each)}
    used = set()
    for source in sources:
        if source.parent == mover and source.parent_type == "BONE":
            used.add(source.parent_bone)
        for constraint in source.constraints:
            if getattr(constraint, "target", None) == mover:
                used.add(getattr(constraint, "subtarget", ""))
    return not moved.isdisjoint(used)


def _names_upwards(bone: PoseBone) -> list[str]:
    return [bone.name, *(each.name for each in bone.parent_recursive)]


def own_axes(obj: Object | None, forward: str, up: str) -> tuple[str, str]:
    """Gives the forward and up axes. AUTO is the axis that such an object is built to face."""
    if obj is not None and obj.type in ("CAMERA", "LIGHT"):
        forwards = ("-Z", "-Y")
        ups = ("Y", "Z")
    else:
        forwards = ("-Y", "-Z")
        ups = ("Z", "Y")
    if forward == "AUTO":
        forward = next(each for each in forwards if each[-1] != up[-1])
    if up == "AUTO":
        up = next(each for each in ups if each != forward[-1])
    return forward, up


def split(matrix: Array) -> tuple[Array, Array]:
    """Splits a matrix into a rigid motion, and the scale, shear and mirroring before that."""
    rigid = matrix.copy()
    scale = np.eye(4)
    turn, stretch = np.linalg.qr(matrix[:3, :3])
    signs = np.where(np.diag(stretch) < 0, -1.0, 1.0)
    signs[0] *= np.sign(np.linalg.det(turn * signs))
    rigid[:3, :3] = turn * signs
    scale[:3, :3] = stretch * signs[:, None]
    return rigid, scale


def differ_by_rounding(first: Array, second: Array) -> bool:
    """Tells whether two scale matrices differ only by the rounding that a rotation causes."""
    return bool((np.abs(first - second) <= _ROUNDING * np.abs(second[:3]).max(axis=0)).all())


def own_pose(owner: Owner) -> Array:
    """Gives the location and rotation in an object's or a bone's channels, deltas included."""
    mode = owner.rotation_mode
    if mode == "QUATERNION":
        turn = owner.rotation_quaternion.normalized()
    elif mode == "AXIS_ANGLE":
        turn = Quaternion(owner.rotation_axis_angle[1:], owner.rotation_axis_angle[0])
    else:
        turn = owner.rotation_euler.to_quaternion()
    pose = Matrix.LocRotScale(
        owner.location + delta_location(owner), delta_turn(owner) @ turn, None
    )
    return np.array(pose, np.float64)


def delta_location(owner: Owner) -> Vector:
    return owner.delta_location.copy() if isinstance(owner, Object) else Vector()


def delta_turn(owner: Owner) -> Quaternion:
    if not isinstance(owner, Object) or owner.rotation_mode == "AXIS_ANGLE":
        return Quaternion()
    if owner.rotation_mode == "QUATERNION":
        return owner.delta_rotation_quaternion.normalized()
    return owner.delta_rotation_euler.to_quaternion()


def own_scale(owner: Owner) -> list[float]:
    deltas = owner.delta_scale if isinstance(owner, Object) else (1, 1, 1)
    return [scale * delta for scale, delta in zip(owner.scale[:], deltas[:], strict=True)]


def scale_signs(owner: Owner) -> tuple[float, ...]:
    return tuple(-1.0 if each < 0 else 1.0 for each in own_scale(owner))
