"""Operators for walkers."""

from typing import Any

from bpy.props import FloatProperty, IntProperty
from bpy.types import Object

from ..core import SplineError
from ..scene.commands import walking
from ..scene.path import scaled_path
from ..scene.session import lookup
from ..viewport import subject
from .object_mode import ObjectCommand, path_and_others


class SPLINEWALK_OT_add_walker(ObjectCommand):
    """Send the selected object along the selected spline. Several objects make a convoy"""

    bl_idname = "splinewalk.add_walker"
    bl_label = "Add Walker"

    gap: FloatProperty(
        name="Convoy Gap",
        description="Distance along the path from one to the next",
        default=2,
        min=0,
        subtype="DISTANCE",
        options={"SKIP_SAVE"},
    )

    def run(self, context: Any) -> None:
        path, objects = path_and_others(context)
        if not objects:
            raise SplineError("Select the object that is to walk, as well as the spline")
        objects.sort(key=lambda obj: obj != context.active_object)
        spline = scaled_path.of(path).spline
        if not self.properties.is_property_set("gap") and len(objects) > 1:
            roomy = 1.25 * max(max(obj.dimensions[:]) for obj in objects) or self.gap
            self.gap = min(roomy, spline.length / len(objects))
        walking.add(objects, path, gap=self.gap, mode="LOOP" if spline.loop else "ONCE")
        subject.activate(context, objects[0])


class WalkerCommand(ObjectCommand):
    @classmethod
    def poll(cls, context: Any) -> bool:
        if not super().poll(context):
            return False
        cls.poll_message_set("Select a walker")
        return bool(lookup.walker_of(context.active_object))


def _chosen_walkers(context: Any) -> list[Object]:
    chosen = dict.fromkeys([context.active_object, *context.selected_objects])
    return [obj for obj in chosen if lookup.walker_of(obj)]


class SPLINEWALK_OT_remove_walker(WalkerCommand):
    """Take the selected objects off their paths, back to where they were. Baked keys stay"""

    bl_idname = "splinewalk.remove_walker"
    bl_label = "Remove Walker"

    def run(self, context: Any) -> None:
        chosen = _chosen_walkers(context)
        for obj in chosen:
            lookup.require_writable(lookup.require_walker(obj))
        for obj in chosen:
            walking.remove(obj)


class SPLINEWALK_OT_bake_walker(WalkerCommand):
    """Turn the motion of the selected walkers into plain keyframes, and switch them off"""

    bl_idname = "splinewalk.bake_walker"
    bl_label = "Bake to Keyframes"

    frame_start: IntProperty(name="Start", description="The first frame", options={"SKIP_SAVE"})
    frame_end: IntProperty(name="End", description="The last frame", options={"SKIP_SAVE"})
    step: IntProperty(name="Step", description="Frames from key to key", default=1, min=1)

    def _fill_range(self, context: Any) -> None:
        for name in ("frame_start", "frame_end"):
            if not self.properties.is_property_set(name):
                setattr(self, name, getattr(context.scene, name))

    def invoke(self, context: Any, event: Any) -> Any:
        self._fill_range(context)
        return context.window_manager.invoke_props_dialog(self, confirm_text="Bake")

    def run(self, context: Any) -> None:
        from ..scene.commands import baking

        self._fill_range(context)
        baking.bake(_chosen_walkers(context), self.frame_start, self.frame_end, self.step)


class SPLINEWALK_OT_mark_arrivals(WalkerCommand):
    """Put a timeline marker on the frame at which the walker reaches each knot"""

    bl_idname = "splinewalk.mark_arrivals"
    bl_label = "Mark Arrivals"

    def run(self, context: Any) -> None:
        from ..scene.commands import markers

        self.report({"INFO"}, f"Marked {markers.mark_arrivals(context.active_object)} arrivals")


CLASSES = (
    SPLINEWALK_OT_add_walker,
    SPLINEWALK_OT_remove_walker,
    SPLINEWALK_OT_bake_walker,
    SPLINEWALK_OT_mark_arrivals,
)
