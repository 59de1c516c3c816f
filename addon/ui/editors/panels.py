"""Declares the panels of the 3D view's sidebar and of the Properties editor."""

import bpy
from bpy.types import Context

from ...scene.blender import transforms
from ...scene.blender.context import required
from ...scene.session import lookup
from ...viewport.appearance import labels_beside, overlay_settings
from ..camera import camera_operators


class _Sidebar(bpy.types.Panel):
    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "Splinewalk"


class _Properties(bpy.types.Panel):
    bl_space_type = "PROPERTIES"
    bl_region_type = "WINDOW"


def _shows_active(context: Context) -> bool:
    """Tells whether the editor shows the active object. A pinned Properties editor may not."""
    return bool(
        required(context.area).type != "PROPERTIES" or context.object == context.active_object
    )


class _Spline(bpy.types.Panel):
    @classmethod
    def poll(cls, context: Context) -> bool:
        return _shows_active(context) and bool(lookup.spline_of(context.active_object))

    def draw(self, context: Context) -> None:
        from ..spline import spline_panel

        spline_panel.draw(labels_beside(required(self.layout)), context)


class _Walker(bpy.types.Panel):
    @classmethod
    def poll(cls, context: Context) -> bool:
        return _shows_active(context) and bool(lookup.walker_of(context.active_object))

    def draw_header(self, context: Context) -> None:
        settings = lookup.object_settings(required(context.active_object))
        required(self.layout).prop(settings.walker, "enabled", text="")

    def draw(self, context: Context) -> None:
        from ..walker import walker_panel

        walker_panel.draw(labels_beside(required(self.layout)), context)


class _Decorator(bpy.types.Panel):
    @classmethod
    def poll(cls, context: Context) -> bool:
        return _shows_active(context) and bool(lookup.decorator_of(context.active_object))

    def draw_header(self, context: Context) -> None:
        settings = lookup.object_settings(required(context.active_object))
        required(self.layout).prop(settings.decorator, "enabled", text="")

    def draw(self, context: Context) -> None:
        from ..decorator import decorator_panel

        decorator_panel.draw(labels_beside(required(self.layout)), context)


class _Sweep(bpy.types.Panel):
    @classmethod
    def poll(cls, context: Context) -> bool:
        return _shows_active(context) and bool(lookup.sweep_of(context.active_object))

    def draw_header(self, context: Context) -> None:
        settings = lookup.object_settings(required(context.active_object))
        required(self.layout).prop(settings.sweep, "enabled", text="")

    def draw(self, context: Context) -> None:
        from ..sweep import sweep_panel

        sweep_panel.draw(labels_beside(required(self.layout)), context)


class SPLINEWALK_PT_add(_Sidebar):
    bl_label = "Add"

    def draw(self, context: Context) -> None:
        column = required(self.layout).column(align=True)
        obj = context.active_object
        selected = context.selected_objects  # Blender goes through every object to list these.
        column.menu("SPLINEWALK_MT_add", text="Add Spline", icon="CURVE_PATH")
        if obj and obj.type == "CURVE" and not lookup.spline_of(obj):
            column.operator("splinewalk.convert", icon="OUTLINER_OB_CURVE")
        if obj and lookup.walker_of(obj):
            # The button selects all of a model, whose parts are no second object.
            selected = [each for each in selected if obj not in transforms.lineage(each.parent)]
        is_lone_walker = lookup.walker_of(obj) and selected == [obj]
        if not is_lone_walker:
            column.operator("splinewalk.add_walker", icon="CON_FOLLOWPATH")
            column.operator("splinewalk.add_decorator", icon="MOD_ARRAY")
            column.operator("splinewalk.add_sweep", icon="MOD_CURVE")
        column.operator("splinewalk.add_view", icon="VIEW_CAMERA")
        if sum(each.type == "CAMERA" for each in selected) > 1:
            column.operator("splinewalk.path_from_cameras", icon="CAMERA_DATA")
        walkers = filter(None, map(lookup.walker_of, selected))
        if len(selected) > 1 and any(each.wheels for each in walkers):
            column.operator("splinewalk.add_trailer", icon="LINKED")
        if len(selected) > 1 and camera_operators.camera_and_walker(context):
            column.operator("splinewalk.chase", icon="CON_CAMERASOLVER")


class SPLINEWALK_PT_spline(_Spline, _Sidebar):
    bl_label = "Spline"
    bl_order = 1


class SPLINEWALK_PT_walker(_Walker, _Sidebar):
    bl_label = "Walker"
    bl_order = 2


class SPLINEWALK_PT_decorator(_Decorator, _Sidebar):
    bl_label = "Decorator"
    bl_order = 3


class SPLINEWALK_PT_sweep(_Sweep, _Sidebar):
    bl_label = "Sweep"
    bl_order = 3


class SPLINEWALK_PT_overlay(_Sidebar):
    bl_label = "Overlay"
    bl_order = 4
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Context) -> None:
        from ..widgets import fields

        layout = labels_beside(required(self.layout))
        switches = overlay_settings()
        shows = (
            "show_up",
            "show_numbers",
            "show_lengths",
            "show_marks",
            "show_speed",
            "show_comb",
            "show_construction",
        )
        fields(layout, switches, "lines", *shows)
        fields(layout, switches, "construction_t", active=switches.show_construction)


class SPLINEWALK_PT_curve_tab(_Spline, _Properties):
    bl_label = "Splinewalk"
    bl_context = "data"


class SPLINEWALK_PT_walker_tab(_Walker, _Properties):
    bl_label = "Splinewalk Walker"
    bl_context = "object"


class SPLINEWALK_PT_decorator_tab(_Decorator, _Properties):
    bl_label = "Splinewalk Decorator"
    bl_context = "object"


class SPLINEWALK_PT_sweep_tab(_Sweep, _Properties):
    bl_label = "Splinewalk Sweep"
    bl_context = "object"


CLASSES = (
    SPLINEWALK_PT_add,
    SPLINEWALK_PT_spline,
    SPLINEWALK_PT_walker,
    SPLINEWALK_PT_decorator,
    SPLINEWALK_PT_sweep,
    SPLINEWALK_PT_overlay,
    SPLINEWALK_PT_curve_tab,
    SPLINEWALK_PT_walker_tab,
    SPLINEWALK_PT_decorator_tab,
    SPLINEWALK_PT_sweep_tab,
)
