"""Builds the geometry nodes that put an instance of an item on each of a decorator's points."""

from collections.abc import Sequence
from typing import NamedTuple

from bpy.types import (
    ID,
    Collection,
    Material,
    Node,
    NodesModifier,
    NodeSocket,
    NodeSocketCollection,
    NodeSocketObject,
    NodeTree,
    Object,
)

from ..blender import digests, modifiers, nodes, rna
from ..blender.attributes import DataType
from ..blender.nodes import Builder, Inputs
from ..deformation import rides
from ..deformation.rides import Ride
from ..session import undoing
from .items import Source, WholeItem

_KEY = "splinewalk_items"
# For each attribute of the points: its type, and the socket that it feeds.
ATTRIBUTES: dict[str, tuple[DataType, str]] = {
    "rotation": ("QUATERNION", "Rotation"),
    "scale": ("FLOAT_VECTOR", "Scale"),
    "item": ("INT", "Instance Index"),
}


class Carriage(NamedTuple):
    """Says how nodes carry the points along a line. The points are then in the line's frames."""

    ride: Ride
    turns: bool
    # For points that move: the helper whose X location is the number of laps gone.
    clock: Object | None = None
    bends: bool = False
    is_closed: bool = False


def new(name: str) -> NodeTree:
    tree = nodes.new_tree(name)
    tree[_KEY] = ""
    return tree


def modifier_of(obj: Object) -> NodesModifier | None:
    return modifiers.find_nodes(obj, _KEY)


def write(tree: NodeTree, pieces: Sequence[WholeItem], carriage: Carriage | None) -> None:
    """Rebuilds the tree to show these pieces, unless the tree shows them already."""
    bends = bool(carriage and carriage.bends)
    sources = [each for piece in pieces for each in _read_for(piece, bends)]
    paints = [_own_materials(each) for each in sources] if bends else []
    manner: object = None
    if carriage:
        sources += filter(None, [carriage.ride.line, carriage.clock])
        manner = (
            carriage.ride.manner,
            carriage.turns,
            bool(carriage.clock),
            (carriage.bends, carriage.is_closed),
        )
    if any(paints):
        offsets = [
            each.source.instance_offset[:] for each in pieces if isinstance(each.source, Collection)
        ]
        names = [[(slot, material.name_full) for slot, material in own] for own in paints]
        manner = manner, offsets, names
    layout = digests.digest_of([(len(each.children), each.is_holder) for each in pieces], manner)
    if tree[_KEY] != layout or sources_in(tree) != sources:
        tree[_KEY] = ""
        _ItemBuilder(tree).place(pieces, carriage)
        tree[_KEY] = layout


def _own_materials(source: Source) -> list[tuple[int, Material]]:
    """Gives the number and the material of each slot that is linked to the object, not its mesh.

    Realizing an instance loses those materials.
    """
    if not isinstance(source, Object):
        return []
    slots = enumerate(source.material_slots)
    return [
        (number, slot.material) for number, slot in slots if slot.link == "OBJECT" and slot.material
    ]


def _read_for(piece: WholeItem, bends: bool) -> list[Source]:
    """Gives the objects or the collection that the nodes read for an item.

    A bent collection is read object by object, if any of those has materials of its own.
    """
    source = piece.source
    if bends and isinstance(source, Collection) and any(map(_own_materials, source.all_objects)):
        return [obj for obj in source.all_objects if not obj.hide_render]
    return [source, *piece.children]


def sources_in(tree: NodeTree) -> list[ID | None]:
    """Gives the objects and collections that the tree reads, in order."""
    readers = (node for node in tree.nodes if rna.custom(node, "order") is not None)
    sockets = (node.inputs[0] for node in sorted(readers, key=lambda node: node["order"]))
    return [
        each.default_value
        for each in sockets
        if isinstance(each, NodeSocketObject | NodeSocketCollection)
    ]


class _ItemBuilder(Builder):
    _readers = 0
    _bends = False

    def reader(self, source: Object | Collection, as_instance: bool = True) -> Node:
        if isinstance(source, Collection):
            node = self.node("GeometryNodeCollectionInfo")
        else:
            node = self.node("GeometryNodeObjectInfo", {"As Instance": as_instance})
        self._readers += 1
        node["order"] = self._readers
        undoing.point(node.inputs[0], "default_value", source)
        return node

    def item(self, piece: WholeItem) -> NodeSocket:
        """Adds the nodes that make one instance of an item together with its children."""
        parts = _read_for(piece, self._bends)
        if parts == [piece.source]:
            return self._painted(self.reader(piece.source), piece.source)
        if isinstance(piece.source, Collection):
            shift = (-piece.source.instance_offset)[:]
            shown = []
            to_root = self.out("FunctionNodeCombineTransform", {0: shift})
        else:
            root = self.reader(parts.pop(0))
            shown = [] if piece.is_holder else [self._painted(root, piece.source)]
            to_root = self.out("FunctionNodeInvertMatrix", {0: root.outputs["Transform"]})
        for part in parts:
            child = self.reader(part)
            inputs: Inputs = {0: to_root, 1: child.outputs["Transform"]}
            matrix = self.out("FunctionNodeMatrixMultiply", inputs)
            inputs = {0: self._painted(child, part), 2: matrix}
            shown.append(self.out("GeometryNodeSetInstanceTransform", inputs))
        whole = self.out("GeometryNodeJoinGeometry", {0: shown})
        return self.out("GeometryNodeGeometryToInstance", {0: whole})

    def _painted(self, reader: Node, source: Source) -> NodeSocket:
        """Gives a reader's instance. If that will be bent, it gets its object's own materials."""
        instance = reader.outputs[0 if isinstance(source, Collection) else "Geometry"]
        if not (self._bends and (materials := _own_materials(source))):
            return instance
        # Setting a material changes the indices, so they are stored first.
        index = self.out("GeometryNodeInputMaterialIndex")
        instance = self.store(instance, "slot", "INT", index, "FACE")
        for slot, material in materials:
            is_chosen = self.math("COMPARE", self.attribute("slot", "INT"), slot, 0.5)
            node = self.node("GeometryNodeSetMaterial", {0: instance, 1: is_chosen})
            undoing.point(node.inputs["Material"], "default_value", material)
            instance = node.outputs[0]
        return self.out("GeometryNodeRemoveAttribute", {"Geometry": instance, "Name": "slot"})

    def place(self, pieces: Sequence[WholeItem], carriage: Carriage | None) -> None:
        self._bends = bool(carriage and carriage.bends)
        choices = self.out("GeometryNodeJoinGeometry", {0: [self.item(each) for each in pieces]})
        if not carriage:
            self.finish(self._instances(self.geometry, choices))
            return
        line = self.reader(carriage.ride.line, as_instance=False).outputs["Geometry"]
        points = self.geometry
        share = self.attribute("share", "FLOAT")
        if carriage.clock:
            gone = self.out(
                "ShaderNodeSeparateXYZ", {0: self.reader(carriage.clock).outputs["Location"]}
            )
            share = self.math("ADD", share, gone)
            if not carriage.is_closed:
                points = self._with_id_for_lap(points, share)
        if carriage.bends:
            points = self.store(points, "share", "FLOAT", self.math("FRACT", share))
            self.finish(self._bent(points, choices, line, carriage))
            return
        place, frame = rides.frame_nodes(
            self, line, carriage.ride, share, self.attribute("side", "INT")
        )
        if not carriage.turns:
            points = self.set_position(
                points, rides.offset_in_frame(self, self.position(), place, frame)
            )
            self.finish(self._instances(points, choices))
            return
        carried = self.out("FunctionNodeCombineTransform", {0: place, 1: frame})
        matrix = self.out(
            "FunctionNodeMatrixMultiply", {0: carried, 1: self.out("GeometryNodeInstanceTransform")}
        )
        self.finish(
            self.out(
                "GeometryNodeSetInstanceTransform", {0: self._instances(points, choices), 2: matrix}
            )
        )

    def _instances(self, points: NodeSocket, choices: NodeSocket) -> NodeSocket:
        inputs: Inputs = {
            socket: self.attribute(name, kind) for name, (kind, socket) in ATTRIBUTES.items()
        }
        inputs |= {"Points": points, "Instance": choices, "Pick Instance": True}
        return self.out("GeometryNodeInstanceOnPoints", inputs)

    def _with_id_for_lap(self, points: NodeSocket, share: NodeSocket) -> NodeSocket:
        """Changes a copy's ID each time the copy returns to the start.

        With the same ID, motion blur would smear the copy along the whole path.
        """
        is_odd = self.math("FLOORED_MODULO", self.math("FLOOR", share), 2)
        number = self.math("MULTIPLY_ADD", self.out("GeometryNodeInputIndex"), 2, is_odd)
        return self.out("GeometryNodeSetID", {"Geometry": points, "ID": number})

    def _bent(
        self, points: NodeSocket, choices: NodeSocket, line: NodeSocket, carriage: Carriage
    ) -> NodeSocket:
        """Bends the copies along the line.

        Each vertex is placed on the line by how far it lies ahead of its copy's origin.
        """
        whole = self.out("GeometryNodeRealizeInstances", {0: self._instances(points, choices)})
        ahead = self.out("ShaderNodeSeparateXYZ", {0: self.position()})
        share = self.math(
            "MULTIPLY_ADD",
            ahead,
            self.attribute("reach", "FLOAT"),
            self.attribute("share", "FLOAT"),
        )
        ride = carriage.ride._replace(wraps=carriage.is_closed)
        frame = rides.frame_nodes(self, line, ride, share, self.attribute("side", "INT"))
        across = self.vector("MULTIPLY", self.position(), (0, 1, 1))
        bent = self.set_position(whole, rides.offset_in_frame(self, across, *frame))
        for name in (*ATTRIBUTES, "share", "side", "reach"):
            bent = self.out("GeometryNodeRemoveAttribute", {"Geometry": bent, "Name": name})
        return bent
