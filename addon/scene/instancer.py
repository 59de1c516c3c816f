"""A decorator's native data: a mesh with a point for each copy, and nodes that instance on it."""

from collections.abc import Sequence
from typing import Any

import bpy
import numpy as np
from bpy.types import Object

from ..core.placement import Copies
from . import access, item_nodes, rna, undoing
from .items import Piece

NAME = "Splinewalk Decorator"
_SIGNATURE = "splinewalk_signature"


def modifier_of(obj: Object) -> Any:
    modifiers: Any = obj.modifiers
    groups = (each for each in modifiers if each.type == "NODES")
    return next((each for each in groups if item_nodes.is_ours(each.node_group)), None)


def unshare(obj: Any) -> None:
    """Gives each duplicate of this decorator a mesh and nodes of its own; the oldest keeps them."""
    modifier = modifier_of(obj)
    mesh, tree = obj.data, modifier and modifier.node_group
    if not any(data and (data.users > 1 or data.library) for data in (mesh, tree)):
        return
    owners = [each.id_data for each in access.all_decorators() if not access.locked_message(each)]
    owners.sort(key=lambda owner: owner.session_uid, reverse=True)
    for owner in owners:
        if owner.data == mesh and (mesh.users > 1 or mesh.library):
            _give_copy(owner, mesh)
        theirs = modifier_of(owner)
        if theirs and theirs.node_group == tree and (tree.users > 1 or tree.library):
            _give_copy(owner, tree)


def _give_copy(obj: Object, shared: Any) -> None:
    _replace(obj, shared, copy := shared.copy())
    uid, old, new = obj.session_uid, shared.session_uid, copy.session_uid
    undoing.around_next_step(
        lambda by_uid: _replace(*map(by_uid.get, (uid, new, old))),
        lambda by_uid: _replace(*map(by_uid.get, (uid, old, new))),
    )


def _replace(obj: Any, old: Any, new: Any) -> None:
    """Swaps a decorator's mesh or its nodes, if all three are there."""
    if not (obj and old and new):
        return
    if obj.data == old:
        obj.data = new
    elif (modifier := modifier_of(obj)) and modifier.node_group == old:
        modifier.node_group = new


def signature(obj: Any) -> str | None:
    """The mesh names its own inputs, as undo may restore it and its object separately."""
    return obj.data.get(_SIGNATURE)


def write_points(obj: Any, copies: Copies, inputs: str) -> None:
    obj.data[_SIGNATURE] = inputs
    mesh, count = obj.data, len(copies.item)
    if len(mesh.vertices) != count:
        mesh.clear_geometry()
        mesh.vertices.add(count)
    if count:
        rna.put(mesh.attributes["position"].data, "vector", copies.position.T)
    for name, (kind, field, _) in item_nodes.ATTRIBUTES.items():
        array = getattr(copies, name)
        attribute = mesh.attributes.get(name) or mesh.attributes.new(name, kind, "POINT")
        rna.put(attribute.data, field, array.T, np.int32 if kind == "INT" else np.float32)
    mesh.update()


def write_nodes(obj: Any, pieces: Sequence[Piece]) -> None:
    if not modifier_of(obj):
        obj.modifiers.new(NAME, "NODES").node_group = item_nodes.new(NAME)
    item_nodes.write(modifier_of(obj).node_group, pieces)


def delete(obj: Any) -> None:
    """The object, and whatever only it was using."""
    modifier = modifier_of(obj)
    owned = [obj.data, *([modifier.node_group] if modifier else [])]
    bpy.data.objects.remove(obj)
    bpy.data.batch_remove([each for each in owned if not each.users])
