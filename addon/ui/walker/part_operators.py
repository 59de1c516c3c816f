"""Operators for a walker's wheels, its trailer and its stride."""

import bpy
from bpy.props import EnumProperty, FloatProperty, StringProperty
from bpy.types import Context, Event, Object, OperatorProperties

from ...core import SplineError
from ...core.translation import rpt_
from ...scene.blender import compat, transforms
from ...scene.blender.context import required, window_manager
from ...scene.session import lookup
from ...viewport import subject
from ...viewport.tool.operator_base import Choosing, OperatorResult
from ..object_mode import ObjectCommand, active
from .walker_operators import WalkerCommand


def _walker_above(context: Context) -> Object:
    """Gives the active object, or the nearest of its parents, that walks."""
    for start in (context.active_object, *context.selected_objects):
        if found := next(filter(lookup.walker_of, transforms.lineage(start)), None):
            return found
    raise SplineError("Select a walker. To make one, select it with a curve and press Add Walker")


def _selected_parts(context: Context, body: Object) -> list[Object | str]:
    if context.mode == "POSE":
        walking = lookup.require_walker(body).bone
        return [bone.name for bone in context.selected_pose_bones if bone.name != walking]
    return [obj for obj in context.selected_objects if obj != body and not lookup.spline_of(obj)]


class SPLINEWALK_OT_add_wheels(ObjectCommand, Choosing):
    """Make the selected children or bones roll with their walker. With none selected, find them"""

    bl_idname = "splinewalk.add_wheels"
    bl_label = "Add Wheels"
    works_in_pose_mode = True

    def run(self, context: Context) -> None:
        from ...scene.walker.commands import fitting, wheel_commands

        body = _walker_above(context)
        parts = _selected_parts(context, body)
        is_all = self.automatic and len(parts) > 4 and len(parts) >= len(body.children_recursive)
        walker = lookup.require_walker(body)
        is_first = not walker.wheels
        if parts and not is_all:
            wheel_commands.add(body, parts)
        else:
            self.report({"INFO"}, f"{body.name}: {', '.join(fitting.add_found_wheels(body))}")
        if self.automatic and is_first:
            walker.suspension = True
        if context.mode == "OBJECT":
            subject.activate(context, body)


class SPLINEWALK_OT_add_trailer(ObjectCommand, Choosing):
    """Make the selected walker tow the other selected model"""

    bl_idname = "splinewalk.add_trailer"
    bl_label = "Add Trailer"

    def run(self, context: Context) -> None:
        from ...scene.walker.commands import trailer_commands

        obj, others = _vehicle_and_trailer(context)
        added = trailer_commands.add_model(obj, others)
        text = rpt_("{}: a trailer with {} wheels")
        lines = [text.format(each.name, len(lookup.require_walker(each).wheels)) for each in added]
        self.report({"INFO"}, "; ".join(lines))
        subject.activate(context, added[-1])


def _vehicle_and_trailer(context: Context) -> tuple[Object, list[Object]]:
    """Gives the selected walker that is to tow, and the selected objects that are no part of it."""
    from ...scene.walker.reading import convoys

    walker = lookup.require_walker(_walker_above(context))
    obj = convoys.head_of(walker).id_data
    selected = [each for each in context.selected_objects if not lookup.spline_of(each)]
    if not any(obj in transforms.lineage(each) for each in selected):
        obj = walker.id_data
    others = [each for each in selected if obj not in transforms.lineage(each)]
    if not others:
        raise SplineError("Select the trailer too: Shift-click it")
    return obj, others


class SPLINEWALK_OT_add_steering_parts(ObjectCommand):
    """Make the selected children or bones steer with their nearest wheel, and not roll"""

    bl_idname = "splinewalk.add_steering_parts"
    bl_label = "Add Steering Parts"
    works_in_pose_mode = True

    def run(self, context: Context) -> None:
        from ...scene.walker.commands import wheel_commands

        if not (parts := _selected_parts(context, body := _walker_above(context))):
            raise SplineError("Select the parts that are to steer, and then Shift-click the body")
        wheel_commands.add(body, [], parts)


class SPLINEWALK_OT_remove_wheel_part(WalkerCommand):
    """Take the chosen part off the list, so that it no longer moves with a wheel"""

    bl_idname = "splinewalk.remove_wheel_part"
    bl_label = "Remove Part"

    def run(self, context: Context) -> None:
        from ...scene.walker.commands import wheel_commands

        obj = active(context)
        wheel_commands.remove_part(obj, lookup.require_walker(obj).active_wheel_part)


class SPLINEWALK_OT_remove_wheel(WalkerCommand):
    """Take the chosen wheel off the list, so that it no longer rolls"""

    bl_idname = "splinewalk.remove_wheel"
    bl_label = "Remove Wheel"

    def run(self, context: Context) -> None:
        from ...scene.walker.commands import wheel_commands

        obj = active(context)
        wheel_commands.remove(obj, lookup.require_walker(obj).active_wheel)


class SPLINEWALK_OT_add_stride(ObjectCommand, Choosing):
    """Play a looping action by distance, so that its steps match its speed"""

    bl_idname = "splinewalk.add_stride"
    bl_label = "Add Stride"
    works_in_pose_mode = True
    action: StringProperty(
        name="Cycle",
        description="The looping action; if none, the walk is found",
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
        self.choose(automatic=True)
        return self.guarded(lambda: self._ask(context))

    def _ask(self, context: Context) -> OperatorResult:
        self.action = self.action or self._usual_action(context)
        return window_manager().invoke_props_dialog(self, confirm_text="Add")

    def _usual_action(self, context: Context) -> str:
        from ...scene.models import performers
        from ...scene.walker.reading import stances
        from ...scene.walker.stride import walk_finding

        obj = _walker_above(context)
        walker = lookup.require_walker(obj)
        action = walker.stride_action
        rig = performers.rig_of(obj)
        if self.automatic and not action:
            found = walk_finding.find(stances.performer_of(walker, rig))
            action = found.walk.clip.action if found else None
        action = action or compat.action_of(rig)
        return action.name if action else ""

    def draw(self, context: Context) -> None:
        layout = required(self.layout)
        layout.use_property_split = True
        layout.prop_search(self, "action", bpy.data, "actions")
        layout.prop(self, "length")
        if not self.length:
            layout.label(text="At zero, the length is measured", icon="INFO")

    def run(self, context: Context) -> None:
        from ...scene.walker.commands import living, stride_commands

        if not (action := bpy.data.actions.get(self.action or self._usual_action(context))):
            raise SplineError("Choose the action that is its walk cycle")
        obj = _walker_above(context)
        if self.automatic and not self.length:
            living.add_stride(obj, action)
        else:
            stride_commands.add(obj, action, self.length or None)


class SPLINEWALK_OT_cut_cycle(WalkerCommand):
    """Choose the frames of its action that are one cycle. The ends are made to meet"""

    bl_idname = "splinewalk.cut_cycle"
    bl_label = "Set Cycle's Frames"
    role: EnumProperty(
        name="Clip",
        description="The clip whose frames are set",
        items=(
            ("walk", "Cycle", "The walk"),
            ("idle", "Idle", "The action that plays while it stands"),
            ("run", "Run", "The action that plays at speed"),
        ),
        options={"HIDDEN"},
    )
    frame_start: FloatProperty(name="Start", description="The cycle's first frame in the take")
    frame_end: FloatProperty(name="End", description="The frame on which it has that pose again")

    def invoke(self, context: Context, event: Event) -> OperatorResult:
        return self.guarded(lambda: self._ask(context))

    def _ask(self, context: Context) -> OperatorResult:
        from ...scene.walker.commands import stride_commands

        _, self.frame_start, self.frame_end = stride_commands.take_of(active(context), self.role)
        return window_manager().invoke_props_dialog(self)

    def run(self, context: Context) -> None:
        from ...scene.walker.commands import stride_commands

        stride_commands.cut(active(context), self.role, self.frame_start, self.frame_end)


class SPLINEWALK_OT_remove_stride(WalkerCommand):
    """Stop playing the cycle by distance, and give back the action that was there"""

    bl_idname = "splinewalk.remove_stride"
    bl_label = "Remove Stride"

    def run(self, context: Context) -> None:
        from ...scene.walker.commands import stride_commands

        stride_commands.remove(active(context))


_LEG_CHANGES = (
    ("ADD", "Add", "Add a leg to the list"),
    ("REMOVE", "Remove", "Take the chosen leg off the list"),
    ("FIND", "Find", "Find all the legs again"),
)


class SPLINEWALK_OT_edit_legs(WalkerCommand):
    """Change the list of legs"""

    bl_idname = "splinewalk.edit_legs"
    bl_label = "Edit Legs"
    bl_options = {"UNDO"}

    action: EnumProperty(name="Action", description="What to do to the list", items=_LEG_CHANGES)

    @classmethod
    def description(cls, context: Context, properties: OperatorProperties) -> str:
        return next(text for action, _, text in _LEG_CHANGES if action == properties.action)

    def run(self, context: Context) -> None:
        from ...scene.walker.commands import stride_commands

        stride_commands.change_legs(active(context), self.action)


CLASSES = (
    SPLINEWALK_OT_edit_legs,
    SPLINEWALK_OT_add_wheels,
    SPLINEWALK_OT_add_trailer,
    SPLINEWALK_OT_remove_wheel,
    SPLINEWALK_OT_add_steering_parts,
    SPLINEWALK_OT_remove_wheel_part,
    SPLINEWALK_OT_add_stride,
    SPLINEWALK_OT_cut_cycle,
    SPLINEWALK_OT_remove_stride,
)
