"""Moves, rotates, scales and rolls the selected control points by given amounts."""

import numpy as np
from bpy.types import Context
from mathutils import Quaternion, Vector

from ...core import Spline
from ...core.numeric.vectors import Array, unit
from ...core.splines import handles, knot_views, turning_points
from ...core.splines.definition import KNOT
from ...scene.blender.context import required
from ...scene.path import selection
from ..projection import Projection
from ..subject import Subject

MODES = ("MOVE", "ROTATE", "SCALE", "ROLL", "RADIUS")
# Unit axes that span a smaller volume than this lie in one plane, and cannot be inverted.
_LEAST_AXES_VOLUME = 1e-6


def orientation(context: Context, subject: Subject, name: str | None = None) -> Array:
    """Gives the X, Y and Z axes of a transform orientation as rows. The default is the scene's."""
    slot = required(context.scene).transform_orientation_slots[0]
    name = name or slot.type
    axes = np.eye(3)
    if name in ("LOCAL", "GIMBAL"):
        axes = unit(subject.matrix[:3, :3]).T
    elif name == "VIEW" and context.region_data:
        axes = Projection.from_context(context).axes
    elif name == "CURSOR":
        axes = np.array(required(context.scene).cursor.matrix.to_3x3(), np.float64).T
    elif name == "NORMAL" and (active := selection.active_slot(subject.curve, subject.snapshot)):
        forward, left, up = subject.world.frames(active[0] / subject.spline.curve_count).T
        axes = np.array([left, up, forward])
    elif name == slot.type and slot.custom_orientation:
        axes = np.array(slot.custom_orientation.matrix, np.float64).T
    return axes if abs(np.linalg.det(axes)) > _LEAST_AXES_VOLUME else np.eye(3)


def active_point(subject: Subject) -> Array:
    """Gives the world-space position of the active control point."""
    return subject.shown.shape.slots[selection.active_slot(subject.curve, subject.snapshot)]


def centre(context: Context, subject: Subject, mode: str) -> Array:
    """Gives the selection's pivot point in world space, which is also the gizmo's position."""
    selected = subject.snapshot.selected
    slots = subject.shown.shape.slots
    pivot = required(context.scene).tool_settings.transform_pivot_point
    whole = selected[:, KNOT]
    points = np.concatenate([slots[whole, KNOT], slots[selected & ~whole[:, None]]])
    if mode != "MOVE" and pivot == "CURSOR":
        return np.array(required(context.scene).cursor.location, np.float64)
    if mode != "MOVE" and selected.any(axis=1).sum() == 1:
        return slots[selected.any(axis=1), KNOT][0]
    if pivot == "ACTIVE_ELEMENT":
        return active_point(subject)
    if pivot == "BOUNDING_BOX_CENTER":
        return (points.min(axis=0) + points.max(axis=0)) / 2
    return points.mean(axis=0)


class Transform:
    """Transforms the selection, always from the original spline, so that errors do not add up."""

    def __init__(self, context: Context, subject: Subject, mode: str) -> None:
        self.mode = mode
        self.start = subject.spline
        self.selected = subject.snapshot.selected
        self.centre = centre(context, subject, mode)
        self._to_local = np.linalg.pinv(subject.matrix[:3, :3])
        self._to_world = subject.matrix[:3, :3]
        self._mirrored = np.linalg.det(subject.matrix) < 0
        slots = subject.shown.shape.slots
        individually = (
            required(context.scene).tool_settings.transform_pivot_point == "INDIVIDUAL_ORIGINS"
        )
        self._pivot_offsets = slots - (slots[:, KNOT, None] if individually else self.centre)

    def apply(self, value: Array, axes: Array) -> Spline:
        """Gives the transformed spline.

        `value` is an offset, a rotation vector or scale factors, measured along `axes`. ROLL and
        RADIUS use only `value[0]`.
        """
        shape = self.start.shape
        moved = self.selected.copy()
        if self.mode == "ROLL":
            shape = shape.copy()
            shape.values["roll"][moved.any(axis=1)] += value[0] * (-1 if self._mirrored else 1)
            return Spline(shape)
        if self.mode == "RADIUS":
            shape = shape.copy()
            shape.values["radius"][moved.any(axis=1)] *= abs(value[0])
            return Spline(shape)
        if shape.has_handles:
            moved |= moved[:, KNOT, None]
        if self.mode == "MOVE":
            shift = value @ axes
        elif self.mode == "SCALE":
            shift = self._pivot_offsets @ np.linalg.inv(axes) * (value - 1) @ axes
        else:
            turn = np.array(Quaternion(Vector((value @ axes).tolist())).to_matrix(), np.float64)
            shift = self._pivot_offsets @ (turn - np.eye(3)).T
            if value.any() and knot_views.marked(shape.values).any():
                shape = shape.copy()
                knot_views.turn(
                    shape.values, self._to_local @ turn @ self._to_world, moved[:, KNOT]
                )
        if not shift.any() and shape is self.start.shape:
            return self.start
        result = handles.move(shape, moved, shape.slots + shift @ self._to_local.T)
        return Spline(turning_points.kept(shape, result, moved))
