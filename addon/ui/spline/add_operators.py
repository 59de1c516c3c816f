"""Defines the operators that make spline objects."""

from math import pi
from typing import Any

import numpy as np
from bpy.props import BoolProperty, EnumProperty, FloatProperty, FloatVectorProperty
from bpy.types import Context, Object, OperatorProperties

from ...core import Spline, SplineError
from ...scene.blender.context import required, unit_scale
from ...scene.path import selection, storage
from ...scene.session import lookup
from ...scene.spline import conversion, shaping
from ...scene.spline.spline_fields import KIND_ITEMS
from ...scene.ties import tied_objects
from ...viewport import subject
from ...viewport.appearance import labels_beside
from ...viewport.tool.operator_base import Choosing
from ..object_mode import ObjectCommand, start_editing

_WAVE = [(1, 0, 0), (2, 1, 0), (3, -1, 0), (4, 0, 0)]


def starter(kind: str) -> Spline:
    """Gives a new spline that runs from x = 1 to 4, shaped to show what its kind does."""
    if kind == "BEZIER":
        return Spline.bezier([(x, 0, 0) for x in (1, 2, 3, 4)])
    if kind == "LINE":
        return Spline.line([_WAVE[0], _WAVE[-1]])
    if kind == "QUADRATIC":
        return Spline.quadratic([_WAVE[0], (2.5, 2, 0), _WAVE[-1]])
    if kind == "WAYPOINTS":
        return Spline.waypoints([_WAVE[0], _WAVE[-1]], (1, 1, 0), 1.0)
    return Spline.catmull_rom(_WAVE).to_kind(kind)


class SPLINEWALK_OT_add(ObjectCommand, Choosing):
    """Add a spline at the 3D cursor"""

    bl_idname = "splinewalk.add"
    bl_label = "Add Spline"

    kind: EnumProperty(
        name="Kind", description="How the curves are defined", items=KIND_ITEMS, default="BEZIER"
    )

    def run(self, context: Context) -> None:
        spline = starter(self.kind)
        if self.automatic and unit_scale() != 1:
            metre = 1 / unit_scale()
            spline = spline.transformed(np.diag([metre, metre, metre, 1]))
        obj = _add_at_cursor(context, spline, "Spline")
        selection.select(lookup.curve_of(obj), selection.only(len(spline.knots), -1))


def _add_at_cursor(context: Context, spline: Spline, name: str) -> Object:
    obj = storage.create(spline, name)
    obj.location = required(context.scene).cursor.location
    start_editing(context, obj)
    return obj


SHAPES = (
    ("CIRCLE", "Circle", "A round loop", "MESH_CIRCLE", 0),
    ("ARC", "Arc", "Part of a circle", "SPHERECURVE", 1),
    ("HELIX", "Helix", "A coil about Z", "MOD_SCREW", 2),
    ("RECTANGLE", "Rectangle", "A loop of four sides", "MESH_PLANE", 3),
)
# The arguments of each shape's constructor on Spline, in order.
_SIZES = {
    "CIRCLE": ("radius",),
    "ARC": ("radius", "angle"),
    "HELIX": ("radius", "pitch", "turns"),
    "RECTANGLE": ("width", "depth"),
}


def _size(name: str, description: str, default: float, least: float = 1e-4) -> Any:
    return FloatProperty(
        name=name, description=description, default=default, min=least, subtype="DISTANCE"
    )


class SPLINEWALK_OT_add_shape(ObjectCommand, Choosing):
    """Add a circle, an arc, a helix or a rectangle at the 3D cursor"""

    bl_idname = "splinewalk.add_shape"
    bl_label = "Add Shape"
    shape: EnumProperty(name="Shape", description="Which shape", items=SHAPES)
    radius: _size("Radius", "The distance from the center to the spline", 3)
    angle: FloatProperty(
        name="Angle",
        description="The angle that the arc covers",
        default=pi,
        subtype="ANGLE",
        step=100,
    )
    pitch: FloatProperty(
        name="Pitch", description="How far it rises in each turn", default=1.5, subtype="DISTANCE"
    )
    turns: FloatProperty(
        name="Turns",
        description="The number of turns. A negative number goes clockwise",
        default=3,
        step=25,
    )
    width: _size("Width", "The size along X", 8)
    depth: _size("Depth", "The size along Y", 5)
    corner_radius: _size(
        "Corner Radius", "The radius of the corners. Zero leaves them sharp", 0, least=0
    )
    location: FloatVectorProperty(
        name="Location",
        description="Where the middle of the shape is",
        subtype="TRANSLATION",
        options={"SKIP_SAVE"},
    )
    rotation: FloatVectorProperty(
        name="Rotation",
        description="How the shape is turned",
        subtype="EULER",
        options={"SKIP_SAVE"},
    )

    @classmethod
    def description(cls, context: Context, properties: OperatorProperties) -> str:
        return next(text for shape, _, text, _, _ in SHAPES if shape == properties.shape)

    def draw(self, context: Context) -> None:
        layout = labels_beside(required(self.layout))
        for name in _SIZES[self.shape]:
            layout.prop(self, name)
        if self.shape == "RECTANGLE":
            layout.prop(self, "corner_radius")
        layout.separator()
        for name in ("location", "rotation"):
            layout.prop(self, name)

    def run(self, context: Context) -> None:
        self.choose_metres("radius", "pitch", "width", "depth")
        constructor = getattr(Spline, self.shape.lower())
        sizes = [getattr(self, name) for name in _SIZES[self.shape]]
        spline = constructor(*sizes)
        if self.shape == "RECTANGLE" and self.corner_radius:
            spline = spline.round_corners(self.corner_radius)
        obj = _add_at_cursor(context, spline, self.shape.title())
        self.choose(location=obj.location)
        obj.location = self.location
        obj.rotation_euler = self.rotation


class SPLINEWALK_OT_from_objects(ObjectCommand):
    """Make a spline that stays tied to the selected objects, or to one object's children"""

    bl_idname = "splinewalk.from_objects"
    bl_label = "Spline from Objects"

    kind: EnumProperty(
        name="Kind",
        description="How the curves are defined",
        items=[item for item in KIND_ITEMS if item[0] in tied_objects.KINDS],
    )
    loop: BoolProperty(name="Loop", description="Close the spline")

    def run(self, context: Context) -> None:
        start_editing(
            context, shaping.tie(context.selected_objects, self.kind, self.loop, "Spline")
        )


class SPLINEWALK_OT_convert(ObjectCommand):
    """Turn the selected curves into splines, with one object for each of a curve's splines"""

    bl_idname = "splinewalk.convert"
    bl_label = "Convert to Spline"

    tolerance: FloatProperty(
        name="NURBS Tolerance",
        description="How far the result may differ from a NURBS. Bézier and poly are exact",
        default=conversion.TOLERANCE,
        min=1e-6,
        precision=4,
        subtype="DISTANCE",
    )

    def run(self, context: Context) -> None:
        curves = [obj for obj in context.selected_objects if obj.type == "CURVE"]
        if not curves and (path := subject.followed_path(context.active_object)):
            conversion.convert([path], self.tolerance)
            return
        if not curves:
            raise SplineError("Select a curve to convert")
        start_editing(context, *conversion.convert(curves, self.tolerance))


CLASSES = (
    SPLINEWALK_OT_add,
    SPLINEWALK_OT_add_shape,
    SPLINEWALK_OT_from_objects,
    SPLINEWALK_OT_convert,
)
