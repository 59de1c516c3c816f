"""Operators that correct what a walker's model is taken for, or put another in its place."""

import numpy as np
from bpy.props import FloatVectorProperty, StringProperty
from bpy.types import Context, Event, Object
from bpy_extras import view3d_utils

from ...core import SplineError
from ...core.translation import rpt_
from ...scene.blender import transforms
from ...scene.blender.context import required, scene, view_layer
from ...scene.session import lookup
from ...viewport.tool.operator_base import OperatorResult
from ..object_mode import active
from .walker_operators import WalkerCommand, chosen_walkers, select_model

_NAVIGATION = ("MIDDLEMOUSE", "WHEEL", "TRACKPAD", "NDOF", "NUMPAD")


def _other_models(context: Context) -> list[Object]:
    """Gives the selected objects that are no part of the active walker, and no path or road."""
    others = (o for o in context.selected_objects if active(context) not in transforms.lineage(o))
    return [obj for obj in others if not (lookup.spline_of(obj) or lookup.sweep_of(obj))]


class SPLINEWALK_OT_flip_walker(WalkerCommand):
    """Turn the model round on its path, so that its other end goes first"""

    bl_idname = "splinewalk.flip_walker"
    bl_label = "Flip"

    def run(self, context: Context) -> None:
        from ...scene.walker.commands import correcting

        correcting.flip(active(context))


class SPLINEWALK_OT_add_parts(WalkerCommand):
    """Make the other selected objects parts of this model, as they were left behind"""

    bl_idname = "splinewalk.add_parts"
    bl_label = "Add Selected to Model"

    def run(self, context: Context) -> None:
        from ...scene.walker.commands import correcting

        others = _other_models(context)
        tops = [obj for obj in others if set(others).isdisjoint(transforms.lineage(obj.parent))]
        correcting.add_parts(active(context), tops)


class SPLINEWALK_OT_replace_model(WalkerCommand):
    """Put the other selected model in this walker's place, and keep the shot"""

    bl_idname = "splinewalk.replace_model"
    bl_label = "Replace Model"

    def run(self, context: Context) -> None:
        from ...scene.walker.commands import replacing

        select_model(context, replacing.replace_model(active(context), _other_models(context)))


class SPLINEWALK_OT_copy_walker_settings(WalkerCommand):
    """Give the other selected walkers these settings. Each keeps its path and its model"""

    bl_idname = "splinewalk.copy_walker_settings"
    bl_label = "Copy Settings to Selected"

    def run(self, context: Context) -> None:
        from ...scene.walker.commands import replacing

        replacing.copy_settings(active(context), chosen_walkers(context))


class SPLINEWALK_OT_pick_wheel(WalkerCommand):
    """Click on a tyre to make it a wheel, or on a wheel to stop it rolling"""

    bl_idname = "splinewalk.pick_wheel"
    bl_label = "Pick Wheel"
    bl_options = {"UNDO"}

    part: StringProperty(name="Part", description="The object that was clicked")
    point: FloatVectorProperty(name="Point", description="Where it was clicked, in its own space")

    def invoke(self, context: Context, event: Event) -> OperatorResult:
        if not (context.area and context.area.type == "VIEW_3D"):
            return self.execute(context)
        required(context.window_manager).modal_handler_add(self)
        required(context.window).cursor_modal_set("EYEDROPPER")
        required(context.workspace).status_text_set(rpt_("Click on a wheel. Esc cancels"))
        return {"RUNNING_MODAL"}

    def modal(self, context: Context, event: Event) -> OperatorResult:
        if event.type.startswith(_NAVIGATION):
            return {"PASS_THROUGH"}
        if event.value != "PRESS" or event.type not in ("LEFTMOUSE", "RIGHTMOUSE", "ESC"):
            return {"RUNNING_MODAL"}
        self.cancel(context)
        if event.type != "LEFTMOUSE":
            return {"CANCELLED"}
        self._aim(context, event)
        return self.execute(context)

    def cancel(self, context: Context) -> None:
        required(context.window).cursor_modal_restore()
        required(context.workspace).status_text_set(None)

    def _aim(self, context: Context, event: Event) -> None:
        """Finds what is under the mouse. The button was pressed in the sidebar, not in the view."""
        region = next(each for each in required(context.area).regions if each.type == "WINDOW")
        pixel = event.mouse_x - region.x, event.mouse_y - region.y
        view = region, required(region.data), pixel
        origin = view3d_utils.region_2d_to_origin_3d(*view)
        direction = view3d_utils.region_2d_to_vector_3d(*view)
        depsgraph = required(view_layer().depsgraph)
        is_hit, place, _, _, obj, matrix = scene().ray_cast(depsgraph, origin, direction)
        self.part = obj.name if is_hit else ""
        self.point = matrix.inverted_safe() @ place

    def run(self, context: Context) -> None:
        from ...scene.walker.commands import wheel_commands

        obj = active(context)
        part = scene().objects.get(self.part)
        if not (part and obj in transforms.lineage(part)):
            raise SplineError(rpt_("Click on a part of “{}”").format(obj.name))
        is_added = wheel_commands.toggle_at(obj, part, np.array(self.point[:]))
        self.report({"INFO"}, "Added a wheel" if is_added else "Removed a wheel")


CLASSES = (
    SPLINEWALK_OT_flip_walker,
    SPLINEWALK_OT_add_parts,
    SPLINEWALK_OT_replace_model,
    SPLINEWALK_OT_copy_walker_settings,
    SPLINEWALK_OT_pick_wheel,
)
