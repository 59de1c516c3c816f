"""The geometry nodes that put an instance of its item on each of a decorator's points."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from bpy.types import Collection, Object

from ..blender import digests, nodes
from ..blender.nodes import Builder
from ..path import spine
from ..session import undoing
from .items import Piece

_KEY = "splinewalk_items"
# For each attribute of the points: its type, and the socket that it feeds.
ATTRIBUTES = {
    "rotation": ("QUATERNION", "Rotation"),
    "scale": ("FLOAT_VECTOR", "Scale"),
    "item": ("INT", "Instance Index"),
}


class Ride(NamedTuple):
    """How the points ride on a deforming path, in whose frames they are then given."""

    spine: Object
    turns: bool
    level: tuple[float, ...] | None


def new(name: str) -> Any:
    tree = nodes.new_tree(name)
    tree[_KEY] = ""
    return tree


def is_ours(tree: Any) -> bool:
    return bool(tree and _KEY in tree)


def write(tree: Any, pieces: Sequence[Piece], ride: Ride | None) -> None:
    """Makes the tree show these pieces. One that already does is left as it is."""
    sources: list[object] = [each for piece in pieces for each in (piece.source, *piece.children)]
    layout = digests.of([(len(p.children), p.is_holder) for p in pieces], ride and ride[1:])
    if tree[_KEY] != layout or sources_in(tree) != sources + ([ride.spine] if ride else []):
        tree[_KEY] = ""
        _ItemBuilder(tree).place(pieces, ride)
        tree[_KEY] = layout


def sources_in(tree: Any) -> list[Any]:
    """The objects and collections that the tree reads, in order."""
    readers = sorted((each for each in tree.nodes if "order" in each), key=lambda n: n["order"])
    return [node.inputs[0].default_value for node in readers]


class _ItemBuilder(Builder):
    _readers = 0

    def reader(self, source: Object | Collection, as_instance: bool = True) -> Any:
        if isinstance(source, Collection):
            node = self.node("GeometryNodeCollectionInfo")
        else:
            node = self.node("GeometryNodeObjectInfo", {"As Instance": as_instance})
        node["order"] = self._readers = self._readers + 1
        undoing.point(node.inputs[0], "default_value", source)
        return node

    def item(self, piece: Piece) -> Any:
        """One instance that shows the item whole."""
        root = self.reader(piece.source)
        if isinstance(piece.source, Collection):
            return root.outputs[0]
        if not piece.children:
            return root.outputs["Geometry"]
        shown = [] if piece.is_holder else [root.outputs["Geometry"]]
        to_root = self.out("FunctionNodeInvertMatrix", {0: root.outputs["Transform"]})
        for child in (self.reader(each).outputs for each in piece.children):
            matrix = self.out("FunctionNodeMatrixMultiply", {0: to_root, 1: child["Transform"]})
            shown.append(
                self.out("GeometryNodeSetInstanceTransform", {0: child["Geometry"], 2: matrix})
            )
        whole = self.out("GeometryNodeJoinGeometry", {0: shown})
        return self.out("GeometryNodeGeometryToInstance", {0: whole})

    def place(self, pieces: Sequence[Piece], ride: Ride | None) -> None:
        choices = self.out("GeometryNodeJoinGeometry", {0: [self.item(each) for each in pieces]})
        inputs = {socket: self.attribute(name, kind) for name, (kind, socket) in ATTRIBUTES.items()}
        inputs |= {"Points": self._ridden(ride) if ride else self.geometry, "Instance": choices}
        self.finish(self.out("GeometryNodeInstanceOnPoints", inputs | {"Pick Instance": True}))

    def _ridden(self, ride: Ride) -> Any:
        line = self.reader(ride.spine, as_instance=False).outputs["Geometry"]
        place, frame = spine.frame_nodes(self, line, self.attribute("share", "FLOAT"), ride.level)
        points = self.geometry
        if ride.turns:
            own = self.attribute("rotation", "QUATERNION")
            turned = self.out("FunctionNodeRotateRotation", {0: own, 1: frame})
            points = self.store(points, "rotation", "QUATERNION", turned)
        return self.set_position(points, spine.ridden_position(self, place, frame))
