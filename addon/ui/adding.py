"""Operators that make spline objects."""

from typing import Any

from bpy.props import BoolProperty, EnumProperty, FloatProperty

from ..core import Spline, SplineError
from ..scene.commands import conversion, shaping
from ..scene.path import selection, storage, tied_objects
from ..scene.properties.spline_settings import KIND_ITEMS
from .object_mode import ObjectCommand, start_editing

_WAVE = [(1, 0, 0), (2, 1, 0), (3, -1, 0), (4, 0, 0)]


def starter(kind: str) -> Spline:
    """Each runs from x = 1 to 4, shaped to show what its kind does."""
    if kind == "BEZIER":
        return Spline.bezier([(x, 0, 0) for x in (1, 2, 3, 4)])
    if kind == "LINE":
        return Spline.line([_WAVE[0], _WAVE[-1]])
    if kind == "QUADRATIC":
        return Spline.quadratic([_WAVE[0], (2.5, 2, 0), _WAVE[-1]])
    if kind == "WAYPOINTS":
        return Spline.waypoints([_WAVE[0], _WAVE[-1]], (1, 1, 0), 1.0)
    return Spline.catmull_rom(_WAVE).to_kind(kind)


class SPLINEWALK_OT_add(ObjectCommand):
    """Add a spline at the 3D cursor"""

    bl_idname = "splinewalk.add"
    bl_label = "Add Spline"

    kind: EnumProperty(
        name="Kind", description="How the curves are defined", items=KIND_ITEMS, default="BEZIER"
    )

    def run(self, context: Any) -> None:
        spline = starter(self.kind)
        obj: Any = storage.create(spline, "Spline")
        obj.location = context.scene.cursor.location
        selection.select(obj.data, selection.only(len(spline.knots), -1))
        start_editing(context, obj)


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

    def run(self, context: Any) -> None:
        start_editing(
            context, shaping.tie(context.selected_objects, self.kind, self.loop, "Spline")
        )


class SPLINEWALK_OT_convert(ObjectCommand):
    """Turn the selected curves into splines, with one object for each of a curve's splines"""

    bl_idname = "splinewalk.convert"
    bl_label = "Convert to Spline"

    tolerance: FloatProperty(
        name="NURBS Tolerance",
        description="How far the result may stray from a NURBS. Bézier and poly are exact",
        default=conversion.TOLERANCE,
        min=1e-6,
        precision=4,
        subtype="DISTANCE",
    )

    def run(self, context: Any) -> None:
        curves = [obj for obj in context.selected_objects if obj.type == "CURVE"]
        if not curves:
            raise SplineError("Select a curve to convert")
        start_editing(context, *conversion.convert(curves, self.tolerance))


CLASSES = (SPLINEWALK_OT_add, SPLINEWALK_OT_from_objects, SPLINEWALK_OT_convert)
