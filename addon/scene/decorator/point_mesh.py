"""Writes a decorator's mesh, with a point for each copy, and the modifier that shows the copies."""

from collections.abc import Sequence

import bpy
from bpy.types import ID, NodeTree, Object

from ...core.numeric.vectors import Array
from ...core.placing.placement import Copies
from ..blender import attributes, modifiers, rna
from ..session import helpers, lookup, undoing
from ..session.state import session
from . import node_tree
from .items import WholeItem

NAME = "Splinewalk Decorator"
_DIGEST = "splinewalk_signature"


def tree_of(obj: Object) -> NodeTree | None:
    modifier = node_tree.modifier_of(obj)
    return modifier.node_group if modifier else None


def unshare(obj: Object) -> None:
    """Gives each duplicate of a decorator its own mesh and tree. The oldest keeps the originals."""
    generated: list[ID | None] = [obj.data, tree_of(obj)]
    for shared in generated:
        if not (shared and _is_shared(shared)):
            continue
        for user in reversed(session.objects_reading(shared, "DECORATOR")):
            if _is_shared(shared) and not lookup.locked_message(lookup.require_decorator(user)):
                if user.data == shared:
                    undoing.point(user, "data", shared.copy())
                elif (modifier := node_tree.modifier_of(user)) and modifier.node_group == shared:
                    undoing.point(modifier, "node_group", shared.copy())


def _is_shared(data: ID) -> bool:
    return bool(data.users > 1 or data.library)


def digest_of(obj: Object) -> str | None:
    """Gives the mesh's own digest. Undo may restore a mesh without its object."""
    return rna.custom(obj.data, _DIGEST)


def is_whole(obj: Object) -> bool:
    """Tells whether the mesh still has the attributes that the nodes read."""
    mesh = lookup.mesh_of(obj)
    found = (attributes.find(mesh, name, kind) for name, (kind, _) in node_tree.ATTRIBUTES.items())
    return not mesh.vertices or all(found)


def write_points(obj: Object, copies: Copies, carried: dict[str, Array], digest: str) -> None:
    """Writes a point for each copy. `carried` has the extra attributes of copies on a line."""
    mesh = lookup.mesh_of(obj)
    mesh[_DIGEST] = ""
    attributes.write_points(mesh, copies.position.T)
    for name, (kind, _) in node_tree.ATTRIBUTES.items():
        attributes.write(mesh, name, kind, getattr(copies, name).T)
    for name, values in carried.items():
        attributes.write(mesh, name, "INT" if values.dtype.kind == "i" else "FLOAT", values)
    mesh.update()
    mesh[_DIGEST] = digest


def write_nodes(
    obj: Object, pieces: Sequence[WholeItem], carriage: node_tree.Carriage | None
) -> None:
    if not (tree := tree_of(obj)):
        tree = node_tree.new(NAME)
        modifiers.add_nodes(obj, NAME, tree)
    node_tree.write(tree, pieces, carriage)


def delete(obj: Object) -> None:
    """Removes a decorator object, and the data that nothing else uses."""
    for field in ("rail", "clock"):
        helpers.remove(lookup.require_decorator(obj), field)
    owned = [each for each in (obj.data, tree_of(obj)) if each]
    bpy.data.objects.remove(obj)
    bpy.data.batch_remove([each for each in owned if not each.users])
