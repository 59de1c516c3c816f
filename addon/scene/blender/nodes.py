"""Builds geometry node trees, using only what works from Blender 4.2 on."""

from collections.abc import Sequence
from typing import Any

import bpy
from bpy.types import ID, Node, NodeSocket, NodeTree

# One or more sockets to link to an input, or a value to set on the input.
Input = NodeSocket | list[NodeSocket] | float | str | tuple[float, ...] | ID
# The keys are socket names or indices.
Inputs = dict[int | str, Input]

# In the node editor's units. Nodes are laid out this far apart, so that they do not overlap.
_COLUMN_WIDTH = 220
_ROW_HEIGHT = 260


def new_tree(name: str) -> NodeTree:
    """Creates an empty node tree with a geometry input and a geometry output."""
    tree = bpy.data.node_groups.new(name, "GeometryNodeTree")  # type: ignore[arg-type]
    assert tree.interface
    for side in ("INPUT", "OUTPUT"):
        tree.interface.new_socket("Geometry", in_out=side, socket_type="NodeSocketGeometry")
    return tree


def discard(tree: NodeTree) -> None:
    if not tree.users:
        bpy.data.node_groups.remove(tree)


class Builder:
    """Clears a node tree and fills it. Each node is placed one column right of its inputs."""

    def __init__(self, tree: NodeTree) -> None:
        tree.nodes.clear()
        self.tree = tree
        self._rows: dict[float, int] = {}
        self.geometry = self.node("NodeGroupInput").outputs[0]

    def node(self, kind: str, inputs: Inputs | None = None, **settings: str | bool) -> Node:
        """Adds a node, sets its properties from settings, and links or sets its inputs.

        The keys of inputs are socket names, or indices among the sockets that the settings enable.
        """
        node = self.tree.nodes.new(kind)
        for name, setting in settings.items():
            setattr(node, name, setting)
        sockets = [each for each in node.inputs if each.enabled]
        x = 0.0
        for key, value in (inputs or {}).items():
            socket = sockets[key] if isinstance(key, int) else _named(sockets, key)
            values: list[Input] = [*value] if isinstance(value, list) else [value]
            # A multi-input socket puts the newest link first.
            for each in reversed(values):
                if isinstance(each, NodeSocket):
                    source = self.tree.links.new(each, socket).from_node
                    assert source
                    x = max(x, source.location.x + _COLUMN_WIDTH)
                else:
                    _set_value(socket, each)
        self._rows[x] = self._rows.get(x, -1) + 1
        node.location = x, -_ROW_HEIGHT * self._rows[x]
        return node

    def out(self, kind: str, inputs: Inputs | None = None, **settings: str | bool) -> NodeSocket:
        """Adds a node and gives its first enabled output."""
        return next(each for each in self.node(kind, inputs, **settings).outputs if each.enabled)

    def finish(self, geometry: Input) -> None:
        self.node("NodeGroupOutput", {0: geometry})

    def math(self, operation: str, *values: Input) -> NodeSocket:
        return self.out("ShaderNodeMath", dict(enumerate(values)), operation=operation)

    def vector(self, operation: str, *values: Input) -> NodeSocket:
        return self.out("ShaderNodeVectorMath", dict(enumerate(values)), operation=operation)

    def mix(self, first: Input, second: Input, share: Input, kind: str) -> NodeSocket:
        data_type = kind.removeprefix("FLOAT_")
        return self.out("ShaderNodeMix", {0: share, 1: first, 2: second}, data_type=data_type)

    def attribute(self, name: str, kind: str) -> NodeSocket:
        return self.out("GeometryNodeInputNamedAttribute", {"Name": name}, data_type=kind)

    def store(
        self, geometry: Input, name: str, kind: str, value: Input, domain: str = "POINT"
    ) -> NodeSocket:
        inputs: Inputs = {"Geometry": geometry, "Name": name, "Value": value}
        return self.out("GeometryNodeStoreNamedAttribute", inputs, data_type=kind, domain=domain)

    def sample(self, geometry: Input, value: Input, kind: str, index: Input) -> NodeSocket:
        """Adds a node that reads a field of other geometry at one of its points."""
        inputs: Inputs = {"Geometry": geometry, "Value": value, "Index": index}
        return self.out("GeometryNodeSampleIndex", inputs, data_type=kind, clamp=True)

    def position(self) -> NodeSocket:
        return self.out("GeometryNodeInputPosition")

    def set_position(self, geometry: Input, position: Input) -> NodeSocket:
        return self.out("GeometryNodeSetPosition", {"Geometry": geometry, "Position": position})


def _set_value(socket: Any, value: Input) -> None:
    # The stubs of bpy have default_value only on the subclasses of NodeSocket.
    socket.default_value = value


def _named(sockets: Sequence[NodeSocket], name: str) -> NodeSocket:
    return next(each for each in sockets if each.name == name)
