"""Builds geometry nodes that carry points along a line that has an up vector on each point.

The line is a deforming path's spine, or a decorator's rail. The carried points' positions are given
in the line's frame, whose X, Y and Z are forward, left and up.
"""

from typing import NamedTuple

from bpy.types import NodeSocket, Object

from ..blender.nodes import Builder, Inputs

UP = "up"


class Ride(NamedTuple):
    line: Object
    # The vertical axis, if frames rotate only about the vertical.
    level: tuple[float, ...] | None = None
    # The start and the size, as shares of the line, of the part that is ridden on.
    window: tuple[float, float] = (0.0, 1.0)
    # Whether a share beyond either end wraps round to the other end.
    wraps: bool = False


def frame_nodes(
    build: Builder, line: NodeSocket, ride: Ride, share: NodeSocket, side: NodeSocket | int = 0
) -> tuple[NodeSocket, NodeSocket]:
    """Adds nodes that give the line's position and rotation at a share of its length."""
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
    forward = sample.outputs["Tangent"]
    up = sample.outputs["Value"]
    axes: Inputs = {0: ride.level, 1: forward} if ride.level else {0: forward, 1: up}
    primary, secondary = ("Z", "X") if ride.level else ("X", "Z")
    rotation = build.out(
        "FunctionNodeAxesToRotation", axes, primary_axis=primary, secondary_axis=secondary
    )
    return sample.outputs["Position"], rotation


def offset_in_frame(
    build: Builder, offset: NodeSocket, place: NodeSocket, rotation: NodeSocket
) -> NodeSocket:
    """Adds nodes that rotate an offset by a frame's rotation and add the frame's position."""
    return build.vector(
        "ADD", place, build.out("FunctionNodeRotateVector", {0: offset, 1: rotation})
    )
