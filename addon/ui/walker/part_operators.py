"""Operators for a walker's wheels and its stride."""

import bpy
from bpy.props import FloatProperty, StringProperty
from bpy.types import Context, Event, Object

from ...core import SplineError
from ...scene.blender import transforms
from ...scene.blender.context import required, window_manager
from ...scene.session import lookup
from ...viewport import subject
from ...viewport.tool.operator_base import OperatorResult
from ..object_mode import ObjectCommand, active
from .walker_operators import WalkerCommand


def _walker_above(context: Context) -> Object:
    """The active object, or the nearest of its parents, that walks."""
    for start in (context.active_object, *context.selected_objects):
        if found := next(filter(lookup.walker_of, transforms.lineage(start)), None):
            return found
    raise SplineError("Select a walker. To make one, select it with a curve and press Add Walker")


class SPLINEWALK_OT_add_wheels(ObjectCommand):
    """Make the selected children or bones roll and steer with their walker"""

    bl_idname = "splinewalk.add_wheels"
    bl_label = "Add Wheels"
    works_in_pose_mode = True

    def run(self, context: Context) -> None:
        from ...scene.walker.vehicles import wheel_commands

        body = _walker_above(context)
        parts: list[Object | str] = [
            obj for obj in context.selected_objects if obj != body and not lookup.spline_of(obj)
        ]
        if context.mode == "POSE":
            walking = lookup.require_walker(body).bone
            parts = [bone.name for bone in context.selected_pose_bones if bone.name != walking]
        if not parts:
            raise SplineError("Select the wheels, as well as the body")
        wheel_commands.add(body, parts)
        if context.mode == "OBJECT":
            subject.activate(context, body)


class SPLINEWALK_OT_remove_wheel(WalkerCommand):
    """Take the chosen wheel off the list, so that it no longer rolls"""

    bl_idname = "splinewalk.remove_wheel"
    bl_label = "Remove Wheel"

    def run(self, context: Context) -> None:
        from ...scene.walker.vehicles import wheel_commands

        obj = active(context)
        wheel_commands.remove(obj, lookup.require_walker(obj).active_wheel)


class SPLINEWALK_OT_add_stride(ObjectCommand):
    """Play a looping action by distance, so that the feet do not slide"""

    bl_idname = "splinewalk.add_stride"
    bl_label = "Add Stride"
    works_in_pose_mode = True
    action: StringProperty(
        name="Cycle",
        description="The looping action; if none, the active one",
        options={"SKIP_SAVE"},
    )
    length: FloatProperty(
        name="Length",
        description="How far one cycle goes. Zero measures it",
        min=0,
        subtype="DISTANCE",
        options={"SKIP_SAVE"},
    )

    def invoke(self, context: Context, event: Event) -> OperatorResult:
        return self.guarded(lambda: self._ask(context))

    def _ask(self, context: Context) -> OperatorResult:
        self.action = self.action or self._usual_action(context)
        return window_manager().invoke_props_dialog(self, confirm_text="Add")

    def _usual_action(self, context: Context) -> str:
        from ...scene.walker.characters import stride_commands

        obj = _walker_above(context)
        animation = stride_commands.rig_of(obj).animation_data
        action = lookup.require_walker(obj).stride_action or (animation and animation.action)
        return action.name if action else ""

    def draw(self, context: Context) -> None:
        layout = required(self.layout)
        layout.use_property_split = True
        layout.prop_search(self, "action", bpy.data, "actions")
        layout.prop(self, "length")
        if not self.length:
            layout.label(text="At zero, the length is measured", icon="INFO")

    def run(self, context: Context) -> None:
        from ...scene.walker.characters import stride_commands

        if not (action := bpy.data.actions.get(self.action or self._usual_action(context))):
            raise SplineError("Choose the action that is its walk cycle")
        stride_commands.add(_walker_above(context), action, self.length or None)


class SPLINEWALK_OT_remove_stride(WalkerCommand):
    """Stop playing the cycle by distance, and give back the action that was there"""

    bl_idname = "splinewalk.remove_stride"
    bl_label = "Remove Stride"

    def run(self, context: Context) -> None:
        from ...scene.walker.characters import stride_commands

        stride_commands.remove(active(context))


CLASSES = (
    SPLINEWALK_OT_add_wheels,
    SPLINEWALK_OT_remove_wheel,
    SPLINEWALK_OT_add_stride,
    SPLINEWALK_OT_remove_stride,
)
