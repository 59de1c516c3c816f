"""Operators for walkers."""

import bpy
from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty, StringProperty
from bpy.types import Context, Event, Object

from ...core import SplineError
from ...core.splines import knot_views
from ...core.translation import rpt_
from ...scene.blender import transforms
from ...scene.blender.context import required, scene, window_manager
from ...scene.path import scaled_path
from ...scene.session import lookup
from ...scene.session.state import session
from ...scene.settings.body_settings import TURNS
from ...scene.sync import rollback
from ...viewport import subject
from ...viewport.appearance import labels_beside
from ...viewport.tool.operator_base import OperatorResult
from ..object_mode import AddCommand, ObjectCommand, active


def _is_road_on(obj: Object, path: Object) -> bool:
    sweep = lookup.sweep_of(obj)
    return bool(sweep and sweep.path == path and sweep.profile == "ROAD")


class SPLINEWALK_OT_add_walker(AddCommand):
    """Send the selected model or bone along the selected curve. Several models make a convoy"""

    bl_idname = "splinewalk.add_walker"
    bl_label = "Add Walker"
    works_in_pose_mode = True

    as_it_stands: BoolProperty(
        name="As It Stands",
        description="Keep the model's current rotation. The side that faces -Y goes first",
        options={"SKIP_SAVE"},
    )
    own_motion: BoolProperty(
        name="Own Motion",
        description="Moving, turning or keying the object from now on adds to its walk",
        options={"SKIP_SAVE"},
    )
    gap: FloatProperty(
        name="Convoy Gap",
        description="Distance along the path from one to the next",
        default=2,
        min=0,
        subtype="DISTANCE",
        options={"SKIP_SAVE"},
    )

    whole_model: BoolProperty(
        name="Whole Model",
        description="Find the whole model, its front, and its wheels or its walk. When off, the "
        "selected objects walk as plain objects",
        default=True,
        options={"SKIP_SAVE"},
    )
    turn: EnumProperty(
        name="Turn",
        description="Turn the model on its path, if its front does not go first",
        items=TURNS,
        options={"SKIP_SAVE"},
    )
    use_wheels: BoolProperty(
        name="Wheels", description="Make its wheels roll", default=True, options={"SKIP_SAVE"}
    )
    use_stride: BoolProperty(
        name="Stride", description="Make its legs walk", default=True, options={"SKIP_SAVE"}
    )
    cycle: StringProperty(
        name="Cycle", description="The action that it walks with", options={"SKIP_SAVE"}
    )
    level: BoolProperty(
        name="Level", description="Stay upright on slopes, as people do", options={"SKIP_SAVE"}
    )
    speed: FloatProperty(
        name="Speed",
        description="Its speed, or a vehicle's top speed",
        min=0,
        unit="VELOCITY",
        options={"SKIP_SAVE"},
    )

    def draw(self, context: Context) -> None:
        layout = labels_beside(required(self.layout))
        walker = lookup.walker_of(context.active_object) if self.automatic else None
        if self.automatic:
            layout.prop(self, "whole_model")
        if walker and self.whole_model:
            layout.row().prop(self, "turn", expand=True)
            if walker.wheels or not self.use_wheels:
                layout.prop(self, "use_wheels")
            if walker.stride_rig or not self.use_stride:
                layout.prop(self, "use_stride")
        if walker and walker.stride_rig:
            layout.prop_search(self, "cycle", bpy.data, "actions")
        if walker and walker.timing in ("SPEED", "DRIVE"):
            layout.prop(self, "speed")
        if self.automatic:
            layout.prop(self, "level")
        layout.prop(self, "as_it_stands")
        layout.prop(self, "own_motion")
        if self.properties.is_property_set("gap"):
            layout.prop(self, "gap")

    def add(self, context: Context, path: Object, others: list[Object]) -> None:
        from ...scene.walker.commands import stand_ins

        road = next((obj for obj in context.selected_objects if _is_road_on(obj, path)), None)
        others = [obj for obj in others if not lookup.sweep_of(obj)]
        above = set(transforms.lineage(context.active_object))
        objects = sorted(others, key=lambda obj: obj not in above)
        bone = ""
        if context.mode == "POSE":
            if not context.active_pose_bone:
                raise SplineError("Select the bone that is to walk")
            objects = [active(context)]
            bone = context.active_pose_bone.name
        earlier = lookup.walker_of(objects[0]) if objects else None
        if earlier and earlier.bone and earlier.bone != bone:
            text = rpt_("An armature has one walker, so “{}” no longer walks")
            self.report({"WARNING"}, text.format(earlier.bone))
        with rollback.on_error() as undo:
            if not objects:
                objects = [stand_ins.new(path)]
                undo.append(lambda: stand_ins.remove(objects[0]))
                message = "Only the path was selected, so a simple object was made to walk"
                self.report({"INFO"}, message)
            if self.automatic:
                select_model(context, self._add_automatically(path, objects, bone, road))
            else:
                subject.activate(context, self._add_as_given(path, objects, bone))

    def _add_automatically(
        self, path: Object, objects: list[Object], bone: str, road: Object | None
    ) -> Object:
        from ...scene.walker.commands import automatic
        from ...scene.walker.commands.fitting import Wishes
        from ...scene.walker.reading import convoys

        if self.cycle and self.cycle not in bpy.data.actions:
            raise SplineError(rpt_("There is no action called “{}”").format(self.cycle))
        wishes = Wishes(True, self.use_wheels, self.use_stride, bpy.data.actions.get(self.cycle))
        given = self.given("as_it_stands", "own_motion", "gap", "turn", "level", "speed")
        leader, reports = automatic.add(
            objects, path, given | {"bone": bone}, wishes if self.whole_model else None, road
        )
        walker = lookup.require_walker(leader)
        shown = ["as_it_stands", "own_motion", "level"]
        if walker.timing != "DURATION":
            shown.append("speed")
        if convoys.trailing(leader):
            shown.append("gap")
        self.choose(**{name: getattr(walker, name) for name in shown})
        self.choose(cycle=walker.stride_action.name if walker.stride_action else "")
        if reports:
            self.report({"INFO"}, "; ".join(reports[:3]))
        if walker.model_note:
            self.report({"WARNING"}, walker.model_note)
        return leader

    def _add_as_given(self, path: Object, objects: list[Object], bone: str) -> Object:
        from ...scene.walker.commands import automatic, walking

        spline = scaled_path.read(path).spline
        if len(objects) > 1:
            self.choose(gap=automatic.roomy_gap(objects, path))
        has_views = bool(knot_views.marked(spline.shape.values).any())
        each: list[walking.Values] = [
            {
                "as_it_stands": self.as_it_stands and automatic.stands_in_scene(obj),
                "use_views": has_views and obj.type == "CAMERA",
            }
            for obj in objects
        ]
        mode = "LOOP" if spline.loop else "ONCE"
        walking.add(
            objects, path, each, gap=self.gap, mode=mode, bone=bone, own_motion=self.own_motion
        )
        return objects[0]


class WalkerCommand(ObjectCommand):
    works_in_pose_mode = True

    @classmethod
    def poll(cls, context: Context) -> bool:
        if not super().poll(context):
            return False
        cls.poll_message_set("Select a walker")
        return bool(lookup.walker_of(context.active_object))


def chosen_walkers(context: Context) -> list[Object]:
    chosen = dict.fromkeys([context.active_object, *context.selected_objects])
    return [obj for obj in chosen if obj and lookup.walker_of(obj)]


def select_model(context: Context, top: Object) -> None:
    """Selects all of a model, so that Duplicate and Delete take all of it."""
    subject.activate(context, top, *session.objects.descendants(top))


class SPLINEWALK_OT_remove_walker(WalkerCommand):
    """Take the selected objects off their paths, back to where they were. Baked keys stay"""

    bl_idname = "splinewalk.remove_walker"
    bl_label = "Remove Walker"

    def run(self, context: Context) -> None:
        from ...scene.walker.commands import walking
        from ...scene.walker.reading import hitches

        chosen = chosen_walkers(context)
        for obj in chosen:
            lookup.require_writable(lookup.require_walker(obj))
        # Removing a vehicle removes its trailers, so those go first.
        chosen.sort(key=lambda obj: -len(hitches.train_ahead(lookup.require_walker(obj))))
        left = [each for obj in chosen for each in walking.remove(obj)]
        if left != chosen:
            subject.activate(context, *left)


class SPLINEWALK_OT_bake_walker(WalkerCommand):
    """Turn the motion of the selected walkers into plain keyframes, and switch them off"""

    bl_idname = "splinewalk.bake_walker"
    bl_label = "Bake to Keyframes"

    frame_start: IntProperty(name="Start", description="The first frame", options={"SKIP_SAVE"})
    frame_end: IntProperty(name="End", description="The last frame", options={"SKIP_SAVE"})
    step: IntProperty(name="Step", description="Frames from key to key", default=1, min=1)

    def _fill_range(self, context: Context) -> None:
        for name in ("frame_start", "frame_end"):
            if not self.properties.is_property_set(name):
                setattr(self, name, getattr(context.scene, name))

    def invoke(self, context: Context, event: Event) -> OperatorResult:
        self._fill_range(context)
        return window_manager().invoke_props_dialog(self, confirm_text="Bake")

    def run(self, context: Context) -> None:
        from ...scene.walker.commands import baking

        self._fill_range(context)
        chosen = chosen_walkers(context)
        for note in baking.bake(chosen, self.frame_start, self.frame_end, self.step):
            self.report({"WARNING"}, note)


class SPLINEWALK_OT_clear_own_motion(WalkerCommand):
    """Put the walker back on its path, with its own location and rotation as they are now"""

    bl_idname = "splinewalk.clear_own_motion"
    bl_label = "Back on Path"

    def run(self, context: Context) -> None:
        from ...scene.walker.commands import walking

        for obj in chosen_walkers(context):
            walking.put_back_on_path(obj)


class SPLINEWALK_OT_mark_arrivals(WalkerCommand):
    """Put a timeline marker on the frame at which the walker reaches each knot"""

    bl_idname = "splinewalk.mark_arrivals"
    bl_label = "Mark Arrivals"

    def run(self, context: Context) -> None:
        from ...scene.walker.commands import markers

        self.report(
            {"INFO"},
            rpt_("Marked {} arrivals").format(markers.mark_arrivals(active(context))),
        )


class SPLINEWALK_OT_lengthen_scene(WalkerCommand):
    """Move the end of the scene to the frame on which the walker finishes its first pass"""

    bl_idname = "splinewalk.lengthen_scene"
    bl_label = "Lengthen Scene"

    def run(self, context: Context) -> None:
        from ...scene.walker.reading import walks

        last = walks.last_frame(lookup.require_walker(active(context)))
        scene().frame_end = max(scene().frame_end, last)


CLASSES = (
    SPLINEWALK_OT_lengthen_scene,
    SPLINEWALK_OT_add_walker,
    SPLINEWALK_OT_remove_walker,
    SPLINEWALK_OT_bake_walker,
    SPLINEWALK_OT_clear_own_motion,
    SPLINEWALK_OT_mark_arrivals,
)
