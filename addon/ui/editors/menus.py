"""Defines Splinewalk's menus, and its entries in Blender's menus and status bar."""

from typing import Any

import bpy
from bpy.types import Context, Event, Header, Menu, OperatorProperties, UILayout

from ...core.splines import kinds
from ...core.translation import rpt_
from ...scene.blender.context import required
from ...scene.session import lookup
from ...scene.spline.spline_fields import KIND_ITEMS, MODE_ITEMS
from ...viewport import subject, toolbar
from ...viewport.tool import keys, selecting
from ...viewport.tool.operator_base import OperatorResult
from ..spline.add_operators import SHAPES


def _item_button(layout: UILayout, operator: str, text: str, icon: Any) -> OperatorProperties:
    """Draws the button for an enum item, whose icon is a str where the stubs want a literal."""
    return layout.operator(operator, text=text, icon=icon)


class SPLINEWALK_MT_add(bpy.types.Menu):
    """Add a spline to use as a path"""

    bl_label = "Splinewalk"

    def draw(self, context: Context) -> None:
        layout = required(self.layout)
        for kind, label, _, icon, _ in sorted(KIND_ITEMS, key=lambda item: item[0] != "BEZIER"):
            _item_button(layout, "splinewalk.add", label, icon).kind = kind
        layout.separator()
        for shape, label, _, icon, _ in SHAPES:
            _item_button(layout, "splinewalk.add_shape", label, icon).shape = shape
        layout.separator()
        layout.operator_context = "INVOKE_REGION_WIN"
        layout.operator("splinewalk.draw", icon="GREASEPENCIL")
        layout.operator("splinewalk.from_objects", icon="EMPTY_AXIS")
        layout.operator("splinewalk.path_from_cameras", icon="CAMERA_DATA")
        layout.operator("splinewalk.convert", icon="OUTLINER_OB_CURVE")


class SPLINEWALK_MT_kind(bpy.types.Menu):
    """How the spline's curves are defined"""

    bl_label = "Change Kind"

    def draw(self, context: Context) -> None:
        layout = required(self.layout)
        edited = subject.editable(context)
        shape = edited.spline.shape if edited and len(edited.spline.knots) > 1 else None
        for kind, label, _, icon, _ in KIND_ITEMS:
            alters = shape is not None and not kinds.same_curves(kinds.to_kind(shape, kind), shape)
            text = rpt_("{} (changes shape)").format(label) if alters else label
            _item_button(layout, "splinewalk.set_kind", text, icon).kind = kind


class SPLINEWALK_MT_mode(bpy.types.Menu):
    """How the handles of the selected knots are tied"""

    bl_label = "Set Mode"

    def draw(self, context: Context) -> None:
        layout = required(self.layout)
        for mode, label, _, icon, _ in MODE_ITEMS:
            _item_button(layout, "splinewalk.set_mode", label, icon).mode = mode


class SPLINEWALK_MT_edit(bpy.types.Menu):
    """Everything that changes the spline"""

    bl_label = "Spline"

    def draw(self, context: Context) -> None:
        layout = required(self.layout)
        layout.operator_context = "INVOKE_REGION_WIN"
        layout.operator("splinewalk.insert_knot")
        layout.operator("splinewalk.add_curve")
        layout.separator()
        layout.menu("SPLINEWALK_MT_mode")
        layout.operator_menu_enum("splinewalk.smooth", "like")
        layout.operator("splinewalk.round_corners")
        layout.operator("splinewalk.turning_point")
        layout.operator("splinewalk.transform", text="Roll").mode = "ROLL"
        layout.operator("splinewalk.transform", text="Radius").mode = "RADIUS"
        layout.operator("splinewalk.drop_to_surface")
        layout.separator()
        if edited := subject.editable(context):
            layout.prop(lookup.curve_settings(edited.curve), "loop")
        for name in ("weld_ends", "set_start", "reverse", "split", "join"):
            layout.operator(f"splinewalk.{name}")
        layout.menu("SPLINEWALK_MT_kind")
        layout.separator()
        layout.operator("splinewalk.add_walker")
        layout.operator("splinewalk.add_decorator")
        layout.operator("splinewalk.add_sweep")
        layout.operator("splinewalk.arrive_here")
        layout.operator("splinewalk.hold")
        layout.operator("splinewalk.update_view")
        layout.separator()
        layout.operator("splinewalk.dissolve_knots")
        layout.operator("splinewalk.delete_knots")


class SPLINEWALK_OT_context_menu(bpy.types.Operator):
    """Show the spline's editing menu"""

    bl_idname = "splinewalk.context_menu"
    bl_label = "Spline Menu"
    bl_options = {"INTERNAL"}
    select_with: keys.select_with()

    @classmethod
    def poll(cls, context: Context) -> bool:
        return bool(subject.editable(context)) and not subject.leaves_keys_to_objects(context)

    def invoke(self, context: Context, event: Event) -> OperatorResult:
        if not keys.applies(self, context):
            return {"PASS_THROUGH"}
        bpy.ops.wm.call_menu(name="SPLINEWALK_MT_edit")
        return {"FINISHED"}


def _add_entry(self: Menu, context: Context) -> None:
    layout = required(self.layout)
    layout.separator()
    layout.menu("SPLINEWALK_MT_add", icon="CURVE_PATH")


def _import_entry(self: Menu, context: Context) -> None:
    required(self.layout).operator(
        "splinewalk.import_file", text="Splinewalk Paths (.json/.tres/.csv/.gpx)"
    )


def _export_entry(self: Menu, context: Context) -> None:
    required(self.layout).operator(
        "splinewalk.export_file", text="Splinewalk Paths (.json/.tres/.csv)"
    )


def _shot_entry(self: Menu, context: Context) -> None:
    required(self.layout).operator("splinewalk.export_shot", text="Splinewalk Shot (.glb/.fbx)")


def _draw_key_hints(self: Header, context: Context) -> None:
    """Draws the tool's main keys in the status bar."""
    if not toolbar.is_active(context) or required(context.window).modal_operators:
        return
    required(self.layout).label(text=keys.tool_hints(context, key_hints(context)), translate=False)


def key_hints(context: Context) -> list[keys.Hint]:
    """Gives the hints for the keys that would do something now."""
    if not (edited := subject.editable(context)):
        draws = "select" if selecting.starts_drawing(context) else "extend"
        return [
            keys.Hint(draws, "Draw a Spline", {"extend": False, "wait": False}),
            keys.Hint("draw", "Freehand"),
        ]
    found = []
    if not edited.spline.loop:
        found.append(keys.Hint("extend", "Extend"))
    found.append(keys.Hint("insert_knot", "Insert"))
    if edited.snapshot.selected.any():
        found.append(keys.Hint("transform", "Move", {"mode": "MOVE"}))
        if edited.spline.kind == "BEZIER":
            found.append(keys.Hint("set_mode", "Mode"))
        found.append(keys.Hint("delete_knots", "Delete"))
    return found


CLASSES = (
    SPLINEWALK_MT_add,
    SPLINEWALK_MT_kind,
    SPLINEWALK_MT_mode,
    SPLINEWALK_MT_edit,
    SPLINEWALK_OT_context_menu,
)
ENTRIES = (
    ("VIEW3D_MT_curve_add", _add_entry),
    ("TOPBAR_MT_file_import", _import_entry),
    ("TOPBAR_MT_file_export", _export_entry),
    ("TOPBAR_MT_file_export", _shot_entry),
    ("STATUSBAR_HT_header", _draw_key_hints),
)
