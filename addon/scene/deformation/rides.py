"""Geometry nodes that carry points along a line whose points know their up.

The line is a deforming path's spine, or a decorator's rail. The points' own positions are given in
the line's frame, whose X, Y and Z are forward, left and up.
"""

from typing import NamedTuple

from bpy.types import NodeSocket, Object

from ..blender.nodes import Builder, Inputs

UP = "up"


class Ride(NamedTuple):
    line: Object
    # The vertical, for frames that turn about that alone.
    level: tuple[float, ...] | None = None
    # The part of the line that shares count over: where it starts, and how much of it that is.
    window: tuple[float, float] = (0.0, 1.0)
    # A share beyond either end comes round to the other.
    wraps: bool = False


def frame_nodes(
    build: Builder, line: NodeSocket, ride: Ride, share: NodeSocket, side: NodeSocket | int = 0
) -> tuple[NodeSocket, NodeSocket]:
    """The place on the line's geometry at a share of its length, and the frame's rotation there."""
    if ride.wraps:
        share = build.math("FRACT", share)
    if ride.window != (0, 1):
        share = build.math("MULTIPLY_ADD", share, ride.window[1], ride.window[0])
        share = build.math("FRACT", share) if sum(ride.window) > 1 else share
    inputs: Inputs = {
        "Curves": line,
        "Value": build.attribute(UP, "FLOAT_VECTOR"),
        "Factor": share,
        "Curve Index": side,
    }
    sample = build.node("GeometryNodeSampleCurve", inputs, data_type="FLOAT_VECTOR")
    forward, up = sample.outputs["Tangent"], sample.outputs["Value"]
    axes: Inputs = {0: ride.level, 1: forward} if ride.level else {0: forward, 1: up}
    primary, secondary = ("Z", "X") if ride.level else ("X", "Z")
    rotation = build.out(
        "FunctionNodeAxesToRotation", axes, primary_axis=primary, secondary_axis=secondary
    )
    return sample.outputs["Position"], rotation


def ridden(
    build: Builder, offset: NodeSocket, place: NodeSocket, rotation: NodeSocket
) -> NodeSocket:
    """Where an offset in that frame leads."""
    return build.vector(
        "ADD", place, build.out("FunctionNodeRotateVector", {0: offset, 1: rotation})
    )
