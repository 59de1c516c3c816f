"""Builds probes: meshes of triangles that ride on a line, for objects to be parented to.

An object that is parented to three vertices takes their centre and the orientation of their plane.
"""

import bpy
import numpy as np
from bpy.types import Object

from ...core.numeric.vectors import Array
from ..blender import attributes, digests, modifiers, nodes, rna
from ..blender.nodes import Builder
from ..session import lookup, undoing
from . import rides
from .rides import Ride

_DIGEST = "splinewalk_signature"
# The names of the nodes that read the line's geometry and its transform.
_LINE_NODE = "Line"
_SPACE_NODE = "Space"
# In the path's frame, with its middle on the path and its first edge pointing forward.
_TRIANGLE = np.array([(-1, -1, 0), (2, -1, 0), (-1, 2, 0)]) / 3


def new(name: str) -> Object:
    probe = bpy.data.objects.new(name, bpy.data.meshes.new(name))
    modifiers.add_nodes(probe, "Ride", nodes.new_tree(name))
    return probe


def write_triangles(probe: Object, shares: Array, sides: Array) -> None:
    """Writes a triangle for each share of the line's length.

    The nodes add the probe's X location to every share.
    """
    mesh = lookup.mesh_of(probe)
    attributes.write_points(mesh, np.tile(_TRIANGLE, (len(shares), 1)))
    attributes.write(mesh, "side", "INT", np.repeat(sides, 3))
    attributes.write(mesh, "share", "FLOAT", np.repeat(shares, 3))
    mesh.update()


def ride(probe: Object, on: Ride) -> None:
    """Makes the probe's nodes carry its triangles along a line."""
    tree = modifiers.first_tree(probe)
    digest = digests.digest_of(on.manner)
    if rna.custom(tree, _DIGEST) != digest:
        _build(Builder(tree), on)
        tree[_DIGEST] = digest
    for name in (_LINE_NODE, _SPACE_NODE):
        undoing.point(tree.nodes[name].inputs[0], "default_value", on.line)


def seat(obj: Object, probe: Object, triangle: int) -> None:
    """Parents an object to one of the probe's triangles."""
    if obj.parent != probe:
        undoing.point(obj, "parent", probe)
        obj.parent_type = "VERTEX_3"
        rna.assign(obj, parent_vertices=tuple(range(3 * triangle, 3 * triangle + 3)))


def _build(build: Builder, on: Ride) -> None:
    line = build.node("GeometryNodeObjectInfo", name=_LINE_NODE).outputs["Geometry"]
    space = build.node("GeometryNodeObjectInfo", name=_SPACE_NODE, transform_space="RELATIVE")
    itself = build.node("GeometryNodeObjectInfo", {0: build.out("GeometryNodeSelfObject")})
    own_x = build.out("ShaderNodeSeparateXYZ", {0: itself.outputs["Location"]})
    share = build.math("ADD", own_x, build.attribute("share", "FLOAT"))
    position = rides.offset_in_frame(
        build,
        build.position(),
        *rides.frame_nodes(build, line, on, share, build.attribute("side", "INT")),
    )
    own = build.out("FunctionNodeTransformPoint", {0: position, 1: space.outputs["Transform"]})
    build.finish(build.set_position(build.geometry, own))
