"""Builds geometry node trees, in terms that hold from Blender 4.2 on."""

from collections.abc import Mapping, Sequence
from typing import Any

import bpy

# A socket, or a value to type into one.
Input = Any
# By a socket's name or its place.
Inputs = Mapping[Any, Input]


def new_tree(name: str) -> Any:
    """An empty tree that takes and gives geometry."""
    tree: Any = bpy.data.node_groups.new(name, "GeometryNodeTree")  # type: ignore[arg-type]
    for side in ("INPUT", "OUTPUT"):
        tree.interface.new_socket("Geometry", in_out=side, socket_type="NodeSocketGeometry")
    return tree


def discard(tree: Any) -> None:
    if not tree.users:
        bpy.data.node_groups.remove(tree)


class Builder:
    """Fills a tree anew. Each node stands one column to the right of what feeds it."""

    def __init__(self, tree: Any) -> None:
        tree.nodes.clear()
        self.tree = tree
        self._rows: dict[float, int] = {}
        self.geometry = self.node("NodeGroupInput").outputs[0]

    def node(self, kind: str, inputs: Inputs | None = None, **settings: Any) -> Any:
        """inputs go by a socket's name, or by its place among those that the settings leave."""
        node = self.tree.nodes.new(kind)
        for name, value in settings.items():
            setattr(node, name, value)
        sockets, x = [each for each in node.inputs if each.enabled], 0.0
        for key, value in (inputs or {}).items():
            socket = sockets[key] if isinstance(key, int) else _named(sockets, key)
            # The link that is made last comes first.
            for each in reversed(value) if isinstance(value, list) else [value]:
                if isinstance(each, bpy.types.NodeSocket):
                    x = max(x, self.tree.links.new(each, socket).from_node.location.x + 220)
                else:
                    socket.default_value = each
        self._rows[x] = self._rows.get(x, -1) + 1
        node.location = x, -260 * self._rows[x]
        return node

    def out(self, kind: str, inputs: Inputs | None = None, **settings: Any) -> Any:
        """The first output of a new node."""
        return next(each for each in self.node(kind, inputs, **settings).outputs if each.enabled)

    def finish(self, geometry: Input) -> None:
        self.node("NodeGroupOutput", {0: geometry})

    def math(self, operation: str, *values: Input) -> Any:
        return self.out("ShaderNodeMath", dict(enumerate(values)), operation=operation)

    def vector(self, operation: str, *values: Input) -> Any:
        return self.out("ShaderNodeVectorMath", dict(enumerate(values)), operation=operation)

    def mix(self, first: Input, second: Input, share: Input, kind: str) -> Any:
        data_type = kind.removeprefix("FLOAT_")
        return self.out("ShaderNodeMix", {0: share, 1: first, 2: second}, data_type=data_type)

    def attribute(self, name: str, kind: str) -> Any:
        return self.out("GeometryNodeInputNamedAttribute", {"Name": name}, data_type=kind)

    def store(
        self, geometry: Input, name: str, kind: str, value: Input, domain: str = "POINT"
    ) -> Any:
        inputs = {"Geometry": geometry, "Name": name, "Value": value}
        return self.out("GeometryNodeStoreNamedAttribute", inputs, data_type=kind, domain=domain)

    def sample(self, geometry: Input, value: Input, kind: str, index: Input) -> Any:
        """A field of other geometry, at one of its points."""
        inputs = {"Geometry": geometry, "Value": value, "Index": index}
        return self.out("GeometryNodeSampleIndex", inputs, data_type=kind, clamp=True)

    def position(self) -> Any:
        return self.out("GeometryNodeInputPosition")

    def set_position(self, geometry: Input, position: Input) -> Any:
        return self.out("GeometryNodeSetPosition", {"Geometry": geometry, "Position": position})


def _named(sockets: Sequence[Any], name: str) -> Any:
    return next(each for each in sockets if each.name == name)
