"""Defines the toolbar tool and its keymap.

When an operator has nothing to act on, its key falls through to Blender's own keymap.
"""

from collections.abc import Mapping

import bpy
from bpy.types import Context

from ..scene.blender.context import required

IDNAME = "splinewalk.edit"
# The name that Blender gives the tool's keymap in Preferences > Keymap.
KEYMAP = "3D View Tool: Object, Edit Spline"

# An operator, the event that starts it, and its properties.
_KeymapItem = tuple[str, Mapping[str, object], Mapping[str, object]]


def _key(
    operator: str, key: str, *modifiers: str, value: str = "PRESS", **properties: object
) -> _KeymapItem:
    event = {"type": key, "value": value} | dict.fromkeys(modifiers, True)
    return f"splinewalk.{operator}", event, {"properties": list(properties.items())}


def _select_keys(side: str) -> list[_KeymapItem]:
    """Gives the items for the LEFT or RIGHT mouse button, which apply only while it selects."""
    button = f"{side}MOUSE"
    return [
        _key("insert_knot", button, value="DOUBLE_CLICK", at_mouse=True, select_with=side),
        _key("select", button, select_with=side),
        _key("select", button, "shift", extend=True, select_with=side),
    ]


class SplineTool(bpy.types.WorkSpaceTool):
    bl_idname = IDNAME
    bl_space_type = "VIEW_3D"
    bl_context_mode = "OBJECT"
    bl_label = "Edit Spline"
    bl_description = "Draw a Splinewalk spline, or shape the selected one"
    bl_icon = "ops.curve.pen"
    bl_widget = "SPLINEWALK_GGT_move"
    bl_keymap = (
        *_select_keys("LEFT"),
        *_select_keys("RIGHT"),
        _key("draw", "LEFTMOUSE", "ctrl", "shift", wait=False),
        _key("extend", "LEFTMOUSE", "ctrl"),
        _key("hover", "MOUSEMOVE", "any", value="ANY"),
        _key("select", "B", wait=True),
        _key("select_all", "A", action="SELECT"),
        _key("select_all", "A", "alt", action="DESELECT"),
        _key("select_all", "I", "ctrl", action="INVERT"),
        _key("transform", "G", mode="MOVE"),
        _key("transform", "R", mode="ROTATE"),
        _key("transform", "S", mode="SCALE"),
        _key("transform", "T", "ctrl", mode="ROLL"),
        _key("transform", "S", "alt", mode="RADIUS"),
        _key("delete_knots", "DEL", or_object=True),
        _key("delete_knots", "X", or_object=True),
        _key("dissolve_knots", "X", "ctrl"),
        _key("set_mode", "V"),
        _key("context_menu", "RIGHTMOUSE", select_with="LEFT"),
        _key("context_menu", "W", select_with="RIGHT"),
        _key("context_menu", "APP"),
        _key("view_selected", "NUMPAD_PERIOD"),
    )


def is_active(context: Context) -> bool:
    if context.mode != "OBJECT" or not context.workspace:
        return False
    active = context.workspace.tools.from_space_view3d_mode("OBJECT")
    return bool(active and active.idname == IDNAME)


def switch_to(context: Context, idname: str = IDNAME) -> None:
    """Activates a tool. Does nothing if there is no 3D view, as in background mode."""
    if bpy.app.background or not context.screen:
        return
    area = next((each for each in context.screen.areas if each.type == "VIEW_3D"), None)
    if area and context.mode == "OBJECT":
        with context.temp_override(area=area):
            bpy.ops.wm.tool_set_by_id(name=idname)


def register() -> None:
    bpy.utils.register_tool(SplineTool, separator=True)


def unregister() -> None:
    context = bpy.context
    for window in required(context.window_manager).windows:
        with context.temp_override(window=window):
            if is_active(context):
                switch_to(context, "builtin.select_box")
    bpy.utils.unregister_tool(SplineTool)
