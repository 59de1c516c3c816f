"""Reads the faces that a ground object shows: its own, and those of its instances."""

import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
from bpy.types import Mesh, NodesModifier, NodeTree, Object
from mathutils import Matrix

from ...core.geometry import terrain
from ...core.numeric.memo import Memo
from ...core.numeric.vectors import Array
from ...core.translation import rpt_
from ..blender import animation, attributes, context, rna, transforms
from ..models import shapes
from ..session import lookup, readiness, studio
from ..session.state import session

TYPES = ("MESH", "SURFACE", "CURVE")
# Instances with more faces than this in all are grass or trees, and too many to index.
_MOST_INSTANCED_FACES = 2_000_000
_DEEPEST = 8
_FACES_AN_INSTANCE_COSTS = 50
# A ground that is animated is taken as it is on this frame.
_STILL_FRAME = 1
# Modifier settings that have one value for the viewport and one for renders.
_SPLIT_SETTINGS = (
    ("show_viewport", "show_render"),
    ("levels", "render_levels"),
    ("steps", "render_steps"),
)
_hidden_digests = Memo(64)


class Faces(NamedTuple):
    """Holds a mesh's (n, 3) vertices and (m, 3) triangles, and a matrix for each place it is in."""

    vertices: Array
    triangles: Array
    is_solid: bool
    matrices: list[Array]

    def in_world(self) -> Iterator[tuple[Array, Array]]:
        """Yields the (3, n) vertices in each place, and the triangles that can be stood on."""
        for matrix in self.matrices:
            points = np.einsum("ij,nj->in", matrix[:3, :3], self.vertices) + matrix[:3, 3:]
            yield (
                points,
                terrain.upper_side(points, self.triangles) if self.is_solid else self.triangles,
            )


def has_surface(obj: Object) -> bool:
    return obj.type in TYPES or _instances_a_collection(obj)


def _instances_a_collection(obj: Object) -> bool:
    return obj.instance_type == "COLLECTION" and obj.instance_collection is not None


def _instanced_by(obj: Object, depth: int) -> list[Object]:
    collection = obj.instance_collection
    if not (collection and _instances_a_collection(obj) and depth < _DEEPEST):
        return []
    return [each for each in collection.all_objects if has_surface(each) and not each.hide_render]


def members(obj: Object, depth: int = 0) -> list[Object]:
    """Gives the object, and all that it instances by a collection."""
    return [obj, *(m for each in _instanced_by(obj, depth) for m in members(each, depth + 1))]


def _placed_members(obj: Object, depth: int = 0) -> list[tuple[Object, Array]]:
    """Gives each of the members with its matrix to the world."""
    matrix = _world_matrix(obj)
    found = [(obj, matrix)]
    for each in _instanced_by(obj, depth):
        offset = context.required(obj.instance_collection).instance_offset
        placed = matrix @ np.array(Matrix.Translation(-offset))
        found += [(inner, placed @ own) for inner, own in _placed_members(each, depth + 1)]
    return found


def _world_matrix(obj: Object) -> Array:
    if readiness.has_matrix(obj) and not animation.moves(obj):
        return transforms.world_matrix(obj)
    with studio.opened([obj]) as own:
        own.go_to(_STILL_FRAME)
        return np.array(own.shown(obj).matrix_world, np.float64)


def _is_plain(obj: Object) -> bool:
    data = obj.data
    return isinstance(data, Mesh) and obj.mode != "EDIT" and not (obj.modifiers or data.shape_keys)


def can_be_read(obj: Object) -> bool:
    """Tells whether the ground can be read now. While a file opens, nothing may be evaluated."""
    return session.is_evaluated or (readiness.has_matrix(obj) and _is_plain(obj))


@contextmanager
def _mesh(obj: Object) -> Iterator[Mesh | None]:
    """Yields the mesh that an object shows, whether or not Blender has evaluated that."""
    if obj.type not in TYPES or _is_plain(obj):
        yield obj.data if isinstance(obj.data, Mesh) else None
    elif readiness.is_evaluated(obj) and not animation.deforms(obj):
        shown = obj.evaluated_get(context.required(context.view_layer().depsgraph))
        yield shown.data if isinstance(shown.data, Mesh) and obj.mode != "EDIT" else shown.to_mesh()
    else:
        with studio.opened([obj]) as own:
            own.go_to(_STILL_FRAME)
            yield own.shown(obj).to_mesh()


def _vertices(mesh: Mesh | None) -> Array:
    return attributes.positions(mesh) if mesh else np.zeros((0, 3), np.float32)


def _faces(mesh: Mesh, matrices: list[Array]) -> Faces:
    triangles = rna.get(mesh.loop_triangles, "vertices", 3, np.int32)
    return Faces(_vertices(mesh), triangles, len(mesh.loops) == 2 * len(mesh.edges), matrices)


def faces(obj: Object) -> list[Faces]:
    """Gives all the faces that an object shows."""
    found = []
    for each, matrix in _placed_members(obj):
        with _mesh(each) as mesh:
            found += [_faces(mesh, [matrix])] if mesh else []
    return [*found, *(_instanced(obj) or ())]


def _mesh_digest(obj: Object) -> tuple[object, ...]:
    def read() -> tuple[object, ...]:
        with _mesh(obj) as mesh:
            counts = (len(mesh.polygons), len(mesh.loops)) if mesh else None
            return zlib.crc32(_vertices(mesh).tobytes()), counts

    if _is_plain(obj) or readiness.is_evaluated(obj):
        return read()
    # Each use of the studio makes Blender report a change, which would ask for another.
    return _hidden_digests.get((obj.session_uid, shapes.full_digest_of(obj)), read)


def digest(obj: Object) -> object:
    """Gives a value that changes whenever faces() does."""
    found = [(*_mesh_digest(each), matrix.tolist()) for each, matrix in _placed_members(obj)]
    copies = [
        zlib.crc32(each.vertices.tobytes() + np.array(each.matrices).tobytes())
        for each in _instanced(obj) or ()
    ]
    return (found, copies) if copies or len(found) > 1 else found[0]


def _makes_instances(tree: NodeTree | None, depth: int = 0) -> bool:
    return (
        tree is not None
        and depth < _DEEPEST
        and any(
            any(word in node.bl_idname for word in ("InstanceOn", "ToInstance", "CollectionInfo"))
            or (node.bl_idname == "GeometryNodeObjectInfo" and node.outputs["Geometry"].is_linked)
            or _makes_instances(getattr(node, "node_tree", None), depth + 1)
            for node in tree.nodes
        )
    )


@session.once_per_batch
def _instanced(obj: Object) -> list[Faces] | None:
    """Gives the faces that an object instances by its nodes or on its vertices or faces.

    The result is None if they cannot be used.
    """
    trees = (each.node_group for each in obj.modifiers if isinstance(each, NodesModifier))
    is_own = lookup.sweep_of(obj) and len(obj.modifiers) == 1
    if is_own or not (obj.instance_type in ("VERTS", "FACES") or any(map(_makes_instances, trees))):
        return []
    if not (session.is_evaluated and obj.visible_get()):
        return None
    found: dict[int, Faces] = {}
    count = 0
    for instance in context.required(context.view_layer().depsgraph).object_instances:
        if not (instance.parent and instance.parent.original == obj and instance.object):
            continue
        if isinstance(mesh := instance.object.data, Mesh) and not instance.particle_system:
            if mesh.as_pointer() not in found:
                found[mesh.as_pointer()] = _faces(mesh, [])
            found[mesh.as_pointer()].matrices.append(np.array(instance.matrix_world, np.float64))
            if (
                count := count + len(mesh.polygons) + _FACES_AN_INSTANCE_COSTS
            ) > _MOST_INSTANCED_FACES:
                return None
    return list(found.values())


def notes(obj: Object) -> list[str]:
    """Says where the faces that are used differ from those in a render."""
    found = [
        rpt_(
            "The {} modifier of the ground “{}” is set differently for renders. The viewport's "
            "shape is used, so set both the same"
        ).format(modifier.name, each.name)
        for each in members(obj)
        for modifier in each.modifiers
        if any(getattr(modifier, a, None) != getattr(modifier, b, None) for a, b in _SPLIT_SETTINGS)
    ]
    if session.is_evaluated and _instanced(obj) is None:
        found.append(
            rpt_(
                "The instances on the ground “{}” are left out, because it is hidden or they have "
                "too many faces"
            ).format(obj.name)
        )
    return list(dict.fromkeys(found))
