"""A decorator's native data: a mesh with a point for each copy, and nodes that instance on it."""

from collections.abc import Sequence
from typing import Any

import bpy
from bpy.types import Object

from ...core.numeric.vectors import Array
from ...core.placing.placement import Copies
from ..blender import attributes
from ..session import helpers, lookup, undoing
from ..session.state import session
from . import node_tree
from .items import Piece

NAME = "Splinewalk Decorator"
_DIGEST = "splinewalk_signature"


def modifier_of(obj: Object) -> Any:
    modifiers: Any = obj.modifiers
    groups = (each for each in modifiers if each.type == "NODES")
    return next((each for each in groups if node_tree.is_ours(each.node_group)), None)


def tree_of(obj: Object) -> Any:
    modifier = modifier_of(obj)
    return modifier.node_group if modifier else None


def unshare(obj: Object) -> None:
    """Gives each duplicate of this decorator a mesh and nodes of its own; the oldest keeps them."""
    generated: list[Any] = [obj.data, tree_of(obj)]
    for shared in generated:
        if not _is_shared(shared):
            continue
        for user in reversed(session.objects_reading(shared, "DECORATOR")):
            if _is_shared(shared) and not lookup.locked_message(lookup.require_decorator(user)):
                if user.data == shared:
                    undoing.point(user, "data", shared.copy())
                elif tree_of(user) == shared:
                    undoing.point(modifier_of(user), "node_group", shared.copy())


def _is_shared(data: Any) -> bool:
    return bool(data and (data.users > 1 or data.library))


def digest_of(obj: Any) -> str | None:
    """The mesh names its own inputs, as undo may restore it and its object separately."""
    return obj.data.get(_DIGEST)


def is_whole(obj: Any) -> bool:
    """Whether the mesh still has the attributes that the nodes read."""
    kinds = ((name, kind) for name, (kind, _) in node_tree.ATTRIBUTES.items())
    return not obj.data.vertices or all(attributes.find(obj.data, *each) for each in kinds)


def write_points(obj: Any, copies: Copies, carried: dict[str, Array], digest: str) -> None:
    """carried has further attributes, for copies that ride on a line."""
    mesh = obj.data
    mesh[_DIGEST] = ""
    attributes.write_points(mesh, copies.position.T)
    for name, (kind, _) in node_tree.ATTRIBUTES.items():
        attributes.write(mesh, name, kind, getattr(copies, name).T)
    for name, values in carried.items():
        attributes.write(mesh, name, "INT" if values.dtype.kind == "i" else "FLOAT", values)
    mesh.update()
    mesh[_DIGEST] = digest


def write_nodes(obj: Any, pieces: Sequence[Piece], carriage: node_tree.Carriage | None) -> None:
    if not modifier_of(obj):
        obj.modifiers.new(NAME, "NODES").node_group = node_tree.new(NAME)
    node_tree.write(tree_of(obj), pieces, carriage)


def delete(obj: Any) -> None:
    """Removes the object, and whatever only it was using."""
    for field in ("rail", "clock"):
        helpers.remove(lookup.require_decorator(obj), field)
    owned = list(filter(None, [obj.data, tree_of(obj)]))
    bpy.data.objects.remove(obj)
    bpy.data.batch_remove([each for each in owned if not each.users])
