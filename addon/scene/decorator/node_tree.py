"""The geometry nodes that put an instance of its item on each of a decorator's points."""

from collections.abc import Sequence
from typing import Any

import bpy
from bpy.types import Collection

from ..session import undoing
from .items import Piece

_KEY = "splinewalk_items"
# For each attribute: its type, the field that holds its data, and the socket that it feeds.
ATTRIBUTES = {
    "rotation": ("QUATERNION", "value", "Rotation"),
    "scale": ("FLOAT_VECTOR", "vector", "Scale"),
    "item": ("INT", "value", "Instance Index"),
}


def new(name: str) -> Any:
    tree: Any = bpy.data.node_groups.new(name, "GeometryNodeTree")  # type: ignore[arg-type]
    for side in ("INPUT", "OUTPUT"):
        tree.interface.new_socket("Geometry", in_out=side, socket_type="NodeSocketGeometry")
    tree[_KEY] = ""
    return tree


def is_ours(tree: Any) -> bool:
    return bool(tree and _KEY in tree)


def write(tree: Any, pieces: Sequence[Piece]) -> None:
    """Makes the tree show these pieces. One that already does is left as it is."""
    sources = [each for piece in pieces for each in (piece.source, *piece.children)]
    grouping = str([(len(piece.children), piece.is_holder) for piece in pieces])
    if tree[_KEY] == grouping and sources_in(tree) == sources:
        return
    tree[_KEY] = ""
    _build(tree, pieces)
    tree[_KEY] = grouping


def sources_in(tree: Any) -> list[Any]:
    """The objects and collections that the tree reads, in order."""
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
        node["order"] = self._readers
        undoing.point(node.inputs[0], "default_value", source)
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
    for row, (name, (kind, _, socket)) in enumerate(ATTRIBUTES.items()):
        attribute = build.node("GeometryNodeInputNamedAttribute", 6)
        attribute.location.y = 160 * (row + 1)
        attribute.data_type, attribute.inputs["Name"].default_value = kind, name
        tree.links.new(attribute.outputs["Attribute"], place.inputs[socket])
    choices = build.join(6, "GeometryNodeJoinGeometry", [build.item(piece) for piece in pieces])
    tree.links.new(choices, place.inputs["Instance"])
