"""A decorator's native data: a mesh with a point for each copy, and nodes that instance on it."""

from collections.abc import Sequence
from typing import Any

import bpy
import numpy as np
from bpy.types import Collection, Object

from ..core.placement import Copies
from . import access, rna
from .items import Piece

NAME = "Splinewalk Decorator"
_KEY, _SIGNATURE = "splinewalk_items", "splinewalk_signature"
# For each attribute: its type, the field that holds its data, and the socket that it feeds.
_ATTRIBUTES = {
    "rotation": ("QUATERNION", "value", "Rotation"),
    "scale": ("FLOAT_VECTOR", "vector", "Scale"),
    "item": ("INT", "value", "Instance Index"),
}


def modifier_of(obj: Object) -> Any:
    modifiers: Any = obj.modifiers
    groups = (each for each in modifiers if each.type == "NODES" and each.node_group)
    return next((each for each in groups if _KEY in each.node_group), None)


def unshare(obj: Any) -> None:
    """Gives each duplicate of this decorator a mesh and nodes of its own.

    The oldest keeps what they shared: undo may skip it, and would then free anything newer.
    """
    modifier = modifier_of(obj)
    mesh, tree = obj.data, modifier and modifier.node_group
    if not any(data and (data.users > 1 or data.library) for data in (mesh, tree)):
        return
    owners = [each.id_data for each in access.all_decorators() if not access.locked_message(each)]
    owners.sort(key=lambda owner: owner.session_uid, reverse=True)
    for owner in owners:
        if owner.data == mesh and (mesh.users > 1 or mesh.library):
            owner.data = mesh.copy()
        theirs = modifier_of(owner)
        if theirs and theirs.node_group == tree and (tree.users > 1 or tree.library):
            theirs.node_group = tree.copy()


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
    for name, (kind, field, _) in _ATTRIBUTES.items():
        array = getattr(copies, name)
        attribute = mesh.attributes.get(name) or mesh.attributes.new(name, kind, "POINT")
        rna.put(attribute.data, field, array.T, np.int32 if kind == "INT" else np.float32)
    mesh.update()


def write_nodes(obj: Object, pieces: Sequence[Piece]) -> None:
    modifier = modifier_of(obj)
    sources = [each for piece in pieces for each in (piece.source, *piece.children)]
    grouping = str([(len(piece.children), piece.is_holder) for piece in pieces])
    tree = modifier.node_group if modifier else None
    if tree and tree[_KEY] == grouping and _sources_in(tree) == sources:
        return
    if tree is None:
        tree = bpy.data.node_groups.new(NAME, "GeometryNodeTree")  # type: ignore[arg-type]
        for side in ("INPUT", "OUTPUT"):
            tree.interface.new_socket("Geometry", in_out=side, socket_type="NodeSocketGeometry")
    _build(tree, pieces)
    tree[_KEY] = grouping
    if modifier is None:
        modifier = obj.modifiers.new(NAME, "NODES")
    modifier.node_group = tree


def _sources_in(tree: Any) -> list[Any]:
    readers = sorted(
        (node for node in tree.nodes if "order" in node), key=lambda node: node["order"]
    )
    return [node.inputs[0].default_value for node in readers]


class _Builder:
    def __init__(self, tree: Any) -> None:
        self._tree, self._readers = tree, 0

    def node(self, kind: str, column: int, *inputs: Any) -> Any:
        """A node in this column, fed by these sockets in order."""
        node = self._tree.nodes.new(kind)
        node.location = column * 220, -self._readers * 240
        for socket, source in zip(node.inputs, inputs, strict=False):
            if source:
                self._tree.links.new(source, socket)
        return node

    def join(self, column: int, kind: str, sockets: Sequence[Any]) -> Any:
        node = self.node(kind, column)
        # The link that is made last comes first.
        for socket in reversed(sockets):
            self._tree.links.new(socket, node.inputs[0])
        return node.outputs[0]

    def reader(self, source: Any) -> Any:
        self._readers += 1
        is_collection = isinstance(source, Collection)
        node = self.node(
            "GeometryNodeCollectionInfo" if is_collection else "GeometryNodeObjectInfo", 0
        )
        node.inputs[0].default_value, node["order"] = source, self._readers
        if not is_collection:
            node.inputs["As Instance"].default_value = True
        return node

    def item(self, piece: Piece) -> Any:
        """One instance that shows the item whole."""
        root = self.reader(piece.source)
        if isinstance(piece.source, Collection):
            return root.outputs[0]
        if not piece.children:
            return root.outputs["Geometry"]
        shown = [] if piece.is_holder else [root.outputs["Geometry"]]
        to_root = self.node("FunctionNodeInvertMatrix", 1, root.outputs["Transform"]).outputs[0]
        for child in map(self.reader, piece.children):
            matrix = self.node("FunctionNodeMatrixMultiply", 2, to_root, child.outputs["Transform"])
            placed = (child.outputs["Geometry"], None, matrix.outputs[0])
            shown.append(self.node("GeometryNodeSetInstanceTransform", 3, *placed).outputs[0])
        whole = self.join(4, "GeometryNodeJoinGeometry", shown)
        return self.join(5, "GeometryNodeGeometryToInstance", [whole])


def _build(tree: Any, pieces: Sequence[Piece]) -> None:
    tree.nodes.clear()
    build = _Builder(tree)
    points = build.node("NodeGroupInput", 6).outputs[0]
    place = build.node("GeometryNodeInstanceOnPoints", 7, points)
    build.node("NodeGroupOutput", 8, place.outputs[0])
    place.inputs["Pick Instance"].default_value = True
    for row, (name, (kind, _, socket)) in enumerate(_ATTRIBUTES.items()):
        attribute = build.node("GeometryNodeInputNamedAttribute", 6)
        attribute.location.y = 160 * (row + 1)
        attribute.data_type, attribute.inputs["Name"].default_value = kind, name
        tree.links.new(attribute.outputs["Attribute"], place.inputs[socket])
    choices = build.join(6, "GeometryNodeJoinGeometry", [build.item(piece) for piece in pieces])
    tree.links.new(choices, place.inputs["Instance"])


def delete(obj: Any) -> None:
    """The object, and whatever only it was using."""
    modifier = modifier_of(obj)
    owned = [obj.data, *([modifier.node_group] if modifier else [])]
    bpy.data.objects.remove(obj)
    bpy.data.batch_remove([each for each in owned if not each.users])
