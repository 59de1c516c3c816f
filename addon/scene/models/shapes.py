"""Reads the vertices that a model shows, as they lie with its bones at rest."""

import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import numpy as np
from bpy.types import ArmatureModifier, Key, Mesh, Object

from ...core.characters.skins import MOST_BONES, Skin
from ...core.numeric import affine
from ...core.numeric.vectors import Array
from ..blender import context, digests, rna, spaces, transforms
from ..session.state import session

_HAS_FACES = ("MESH", "CURVE", "SURFACE", "FONT", "META")


def family(obj: Object) -> list[Object]:
    """Gives an object and all below it."""
    return [obj, *session.objects.descendants(obj)]


def is_seen(obj: Object) -> bool:
    """Tells whether an object is geometry that is rendered, unlike the shape of a rig's control."""
    return obj.type in _HAS_FACES and not (obj.hide_render or obj.hide_viewport)


@contextmanager
def shown_mesh(obj: Object) -> Iterator[Mesh | None]:
    shown = obj.evaluated_get(context.required(context.view_layer().depsgraph))
    if isinstance(shown.data, Mesh) and obj.mode != "EDIT":
        yield shown.data
        return
    try:
        yield shown.to_mesh()
    finally:
        shown.to_mesh_clear()


def vertices_of(mesh: Mesh | None) -> Array:
    if not (mesh and mesh.vertices):
        return np.zeros((0, 3), np.float32)
    if mesh.is_editmode:
        return rna.get(mesh.vertices, "co", 3)  # It has no attributes meanwhile.
    return rna.get(mesh.attributes["position"].path_resolve("data"), "vector", 3)


def points_of(obj: Object, most: int) -> Array:
    """Gives a sample of the vertices that an object shows, as (n, 3) in its own space."""
    with shown_mesh(obj) as mesh:
        points = vertices_of(mesh)
    if len(points) > most:
        outermost = np.append(points.argmin(axis=0), points.argmax(axis=0))
        points = points[np.union1d(spread(len(points), most), outermost)]
    return points.astype(np.float64)


def spread(count: int, most: int) -> Array:
    """Gives at most this many indices, spread so that they follow no pattern of a mesh."""
    if count <= most:
        return np.arange(count)
    return np.unique((np.arange(most) * 0.6180339887498949 % 1 * count).astype(int))


def shape_keys_of(obj: Object) -> Key | None:
    return obj.data.shape_keys if isinstance(obj.data, Mesh) else None


def rig_deforming(obj: Object) -> Object | None:
    found = (each for each in obj.modifiers if isinstance(each, ArmatureModifier))
    return next((each.object for each in found if each.show_viewport and each.object), None)


def bone_matrices(rig: Object) -> Array:
    """Gives the (bone, 4, 4) matrices of a rig's pose, in its own space."""
    bones = rig.pose.bones if rig.pose else ()
    flat = rna.get(bones, "matrix", 16) if bones else np.zeros((0, 16))
    return flat.reshape(-1, 4, 4).swapaxes(1, 2).astype(np.float64)


def rest_matrices(rig: Object) -> Array:
    rows = [transforms.rest_bone(each).matrix_local for each in transforms.bones_of(rig)]
    return np.array(rows, np.float64).reshape(-1, 4, 4)


def skin_of(rig: Object, objects: Iterable[Object], most: int) -> Skin:
    """Gives a sample of about this many vertices, of those objects that move with a rig."""
    index = {bone.name: number for number, bone in enumerate(transforms.bones_of(rig))}
    moved = [o for o in objects if is_seen(o) and (rig_deforming(o) == rig or _is_below(o, rig))]
    counts = [len(each.data.vertices) if isinstance(each.data, Mesh) else 0 for each in moved]
    found = []
    for obj, count in zip(moved, counts, strict=True):
        share = max(most * count // max(sum(counts), 1), most // 50)
        if rig_deforming(obj) == rig:
            found.append(_weighted(obj, rig, index, share))
        else:
            points = affine.apply(_to_rig(obj, rig), points_of(obj, share))
            found.append(Skin.rigid(points, index.get(_holding_bone(obj, rig), -1)))
    return Skin.joined(found)


def _is_below(obj: Object, rig: Object) -> bool:
    return rig in transforms.lineage(obj) and not rig_deforming(obj)


def _holding_bone(obj: Object, rig: Object) -> str:
    held = (each for each in transforms.lineage(obj) if each.parent == rig)
    return next((each.parent_bone for each in held if each.parent_type == "BONE"), "")


def _to_rig(obj: Object, rig: Object) -> Array:
    """Gives the matrix from an object to a rig, from their channels if they have an ancestor."""
    for top in transforms.lineage(rig):
        if (own := spaces.rest_in(obj, top)) is not None:
            return np.linalg.pinv(context.required(spaces.rest_in(rig, top))) @ own
    return np.linalg.pinv(transforms.world_matrix(rig)) @ transforms.world_matrix(obj)


def _weighted(obj: Object, rig: Object, index: dict[str, int], most: int) -> Skin:
    """Reads a deformed mesh, and takes the present pose out of it again."""
    deforming = {
        bone.name for bone in transforms.bones_of(rig) if transforms.rest_bone(bone).use_deform
    }
    bone_of = {g.index: index[g.name] for g in obj.vertex_groups if g.name in deforming}
    padding = [(0.0, -1)] * MOST_BONES
    rows = []
    with shown_mesh(obj) as mesh:
        points = vertices_of(mesh)
        chosen = spread(len(points), most)
        for number in chosen.tolist() if mesh else ():
            groups = context.required(mesh).vertices[number].groups
            own = [(each.weight, bone_of[each.group]) for each in groups if each.group in bone_of]
            rows.append((sorted(own, reverse=True) + padding)[:MOST_BONES])
    weights, bones = np.reshape(rows, (-1, MOST_BONES, 2)).transpose(2, 0, 1)
    is_loose = weights.sum(axis=1) < 1e-4
    weights[is_loose] = np.eye(MOST_BONES)[0]
    bones[is_loose] = -1
    skin = Skin(points[chosen], bones.astype(int), weights / weights.sum(axis=1, keepdims=True))
    as_shown = np.linalg.pinv(np.array(rig.matrix_world, np.float64)) @ np.array(obj.matrix_world)
    blended = skin.matrices(bone_matrices(rig) @ np.linalg.inv(rest_matrices(rig))) @ as_shown
    # A bone that is scaled to nothing hides its vertices, whose rest is then not known.
    is_known = np.abs(np.linalg.det(blended)) > 1e-6 * abs(np.linalg.det(as_shown))
    skin = skin.subset(is_known)
    blended = blended[is_known]
    posed = affine.apply(as_shown, skin.points) - blended[:, :3, 3]
    own_points = np.linalg.solve(blended[:, :3, :3], posed[..., None])[..., 0]
    return skin._replace(points=affine.apply(_to_rig(obj, rig), own_points))


def digest_of(obj: Object) -> str:
    """Gives a digest of an object's own geometry, which is the same on every frame."""
    if isinstance(obj.data, Mesh):
        own = vertices_of(obj.data)
    elif obj.pose:
        own = rest_matrices(obj)
    else:
        own = points_of(obj, 100) if is_seen(obj) else np.zeros(0)
    stack = [(each.type, each.show_viewport) for each in obj.modifiers]
    return digests.digest_of(zlib.crc32(own.tobytes()), stack)
