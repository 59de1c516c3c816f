"""Builds geometry nodes that carry points along a line that has an up vector on each point.

The line is a deforming path's spine, or a decorator's rail. The carried points' positions are given
in the line's frame, whose X, Y and Z are forward, left and up.
"""

from typing import NamedTuple

from bpy.types import NodeSocket, Object

from ..blender.nodes import Builder, Inputs

UP = "up"


class Ride(NamedTuple):
    """Describes how points are carried along a line."""

    line: Object
    # The vertical axis, if frames rotate only about the vertical.
    level: tuple[float, ...] | None = None
    # The start and the size, as shares of the line, of the part that is ridden on.
    window: tuple[float, float] = (0.0, 1.0)
    # Whether a share beyond either end wraps round to the other end.
    wraps: bool = False

    @property
    def manner(self) -> tuple[object, ...]:
        """Gives the values that decide which nodes are needed. Another line needs no new nodes."""
        return self.level, self.window, self.wraps


def frame_nodes(
    build: Builder, line: NodeSocket, ride: Ride, share: NodeSocket, side: NodeSocket | int = 0
) -> tuple[NodeSocket, NodeSocket]:
    """Adds nodes that give the line's position and rotation at a share of its length."""
    if ride.wraps:
        share = build.math("FRACT", share)
    if ride.window != (0, 1):
        start, size = ride.window
        share = build.math("MULTIPLY_ADD", share, size, start)
        if start + size > 1:
            share = build.math("FRACT", share)
    inputs: Inputs = {
        "Curves": line,
        "Value": build.attribute(UP, "FLOAT_VECTOR"),
        "Factor": share,
        "Curve Index": side,
    }
    sample = build.node("GeometryNodeSampleCurve", inputs, data_type="FLOAT_VECTOR")
    forward = sample.outputs["Tangent"]
    if ride.level:
        axes: Inputs = {0: ride.level, 1: forward}
        primary = "Z"
        secondary = "X"
    else:
        axes = {0: forward, 1: sample.outputs["Value"]}
        primary = "X"
        secondary = "Z"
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
