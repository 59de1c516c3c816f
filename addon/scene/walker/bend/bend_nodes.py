"""Builds the nodes that bend a mesh by a table of its way, and that table."""

from typing import NamedTuple

import bpy
import numpy as np
from bpy.types import NodeSocket, NodeTree, Object

from ....core.numeric.vectors import Array
from ...blender import attributes, nodes
from ...blender.nodes import Builder

_AXES = ("left", "up")


class Grid(NamedTuple):
    """Says which frames and which distances ahead a table has, both at even steps."""

    frames: Array
    stations: Array


def table(ways: Array) -> Object:
    """Makes an object for (frame, station, 4, 4) matrices on the chassis. It is in no scene."""
    rows = ways.reshape(-1, 4, 4)
    mesh = bpy.data.meshes.new(".Splinewalk Bend")
    mesh.vertices.add(len(rows))
    attributes.write(mesh, "position", "FLOAT_VECTOR", rows[:, :3, 3])
    for name, column in zip(_AXES, (0, 2), strict=True):
        attributes.write(mesh, name, "FLOAT_VECTOR", rows[:, :3, column])
    return bpy.data.objects.new(mesh.name, mesh)


def tree(source: Object, grid: Grid, to_chassis: Array, amount: float) -> NodeTree:
    """Makes the nodes for one object of a model."""
    made = nodes.new_tree(".Splinewalk Bend")
    build = Builder(made)
    rows = build.node("GeometryNodeObjectInfo", {"Object": source}).outputs["Geometry"]
    aside, back, height = _coordinates(build, to_chassis, build.position())
    frame = build.node("GeometryNodeInputSceneTime").outputs["Frame"]
    row, later = _place(build, frame, grid.frames)
    column, further = _place(build, build.math("MULTIPLY", back, -1), grid.stations)
    width = len(grid.stations)
    first = build.math("MULTIPLY_ADD", row, width, column)

    def corner(offset: int) -> NodeSocket:
        index = build.math("ADD", first, offset)
        point = build.sample(rows, build.position(), "FLOAT_VECTOR", index)
        for name, length in zip(_AXES, (aside, height), strict=True):
            axis = build.sample(rows, build.attribute(name, "FLOAT_VECTOR"), "FLOAT_VECTOR", index)
            point = build.vector("MULTIPLY_ADD", axis, length, point)
        return point

    def between(offset: int) -> NodeSocket:
        return build.mix(corner(offset), corner(offset + 1), further, "FLOAT_VECTOR")

    bent = build.mix(between(0), between(width), later, "FLOAT_VECTOR")
    own = _coordinates(build, np.linalg.pinv(to_chassis), bent)
    place = build.out("ShaderNodeCombineXYZ", dict(enumerate(own)))
    blended = build.mix(build.position(), place, amount, "FLOAT_VECTOR")
    build.finish(build.set_position(build.geometry, blended))
    return made


def _coordinates(build: Builder, matrix: Array, point: NodeSocket) -> list[NodeSocket]:
    products = (build.vector("DOT_PRODUCT", point, tuple(row[:3])) for row in matrix[:3].tolist())
    return [
        build.math("ADD", each, shift)
        for each, shift in zip(products, matrix[:3, 3].tolist(), strict=True)
    ]


def _place(build: Builder, value: NodeSocket, steps: Array) -> tuple[NodeSocket, NodeSocket]:
    """Gives the number of the step that a value lies after, and its share of the way on."""
    spacing = float(steps[1] - steps[0])
    count = build.math("MULTIPLY_ADD", value, 1 / spacing, -float(steps[0]) / spacing)
    whole = build.math(
        "MINIMUM", build.math("MAXIMUM", build.math("FLOOR", count), 0), len(steps) - 2
    )
    return whole, build.math("SUBTRACT", count, whole)
