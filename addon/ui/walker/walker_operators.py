"""Operators for walkers."""

from bpy.props import BoolProperty, FloatProperty, IntProperty
from bpy.types import Context, Event, Object

from ...core import SplineError
from ...core.splines import knot_views
from ...core.translation import rpt_
from ...scene.blender.context import window_manager
from ...scene.path import scaled_path
from ...scene.session import lookup
from ...scene.sync import rollback
from ...viewport import subject
from ...viewport.tool.operator_base import OperatorResult
from ..object_mode import AddCommand, ObjectCommand, active


class SPLINEWALK_OT_add_walker(AddCommand):
    """Send the selected object or bone along the selected curve. Several make a convoy"""

    bl_idname = "splinewalk.add_walker"
    bl_label = "Add Walker"
    works_in_pose_mode = True

    as_it_stands: BoolProperty(
        name="As It Stands",
        description="A model that stands upright stays so, and what faces -Y faces forward",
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

    def add(self, context: Context, path: Object, others: list[Object]) -> None:
        from ...scene.walker import stand_ins

        others = [obj for obj in others if not lookup.sweep_of(obj)]
        objects, bone = sorted(others, key=lambda obj: obj != context.active_object), ""
        if context.mode == "POSE":
            if not context.active_pose_bone:
                raise SplineError("Select the bone that is to walk")
            objects, bone = [active(context)], context.active_pose_bone.name
        with rollback.on_error() as undo:
            if not objects:
                objects = [stand_ins.new(path)]
                undo.append(lambda: stand_ins.remove(objects[0]))
                message = "Only the path was selected, so a simple object was made to walk"
                self.report({"INFO"}, message)
            self._add(context, path, objects, bone)

    def _add(self, context: Context, path: Object, objects: list[Object], bone: str) -> None:
        from ...scene.walker import automatic

        earlier = lookup.walker_of(objects[0])
        if earlier and earlier.bone and earlier.bone != bone:
            self.report(
                {"WARNING"},
                rpt_("An armature has one walker, so “{}” walks no more").format(earlier.bone),
            )
        if self.automatic:
            given = self.given("as_it_stands", "own_motion", "gap") | {"bone": bone}
            walker = lookup.require_walker(automatic.add(objects, path, given))
            self.choose(
                as_it_stands=walker.as_it_stands, own_motion=walker.own_motion, gap=walker.gap
            )
            subject.activate(context, walker.id_data)
        else:
            self._add_as_given(path, objects, bone)
            subject.activate(context, objects[0])

    def _add_as_given(self, path: Object, objects: list[Object], bone: str) -> None:
        from ...scene.walker import automatic, walking

        spline = scaled_path.of(path).spline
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


class WalkerCommand(ObjectCommand):
    works_in_pose_mode = True

    @classmethod
    def poll(cls, context: Context) -> bool:
        if not super().poll(context):
            return False
        cls.poll_message_set("Select a walker")
        return bool(lookup.walker_of(context.active_object))


def _chosen_walkers(context: Context) -> list[Object]:
    chosen = dict.fromkeys([context.active_object, *context.selected_objects])
    return [obj for obj in chosen if obj and lookup.walker_of(obj)]


class SPLINEWALK_OT_remove_walker(WalkerCommand):
    """Take the selected objects off their paths, back to where they were. Baked keys stay"""

    bl_idname = "splinewalk.remove_walker"
    bl_label = "Remove Walker"

    def run(self, context: Context) -> None:
        from ...scene.walker import walking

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

    def _fill_range(self, context: Context) -> None:
        for name in ("frame_start", "frame_end"):
            if not self.properties.is_property_set(name):
                setattr(self, name, getattr(context.scene, name))

    def invoke(self, context: Context, event: Event) -> OperatorResult:
        self._fill_range(context)
        return window_manager().invoke_props_dialog(self, confirm_text="Bake")

    def run(self, context: Context) -> None:
        from ...scene.walker.baking import baking

        self._fill_range(context)
        chosen = _chosen_walkers(context)
        for note in baking.bake(chosen, self.frame_start, self.frame_end, self.step):
            self.report({"WARNING"}, note)


class SPLINEWALK_OT_clear_own_motion(WalkerCommand):
    """Put the walker back on its path, with its own location and rotation as they are now"""

    bl_idname = "splinewalk.clear_own_motion"
    bl_label = "Back on Path"

    def run(self, context: Context) -> None:
        from ...scene.walker import walking

        for obj in _chosen_walkers(context):
            walking.put_back_on_path(obj)


class SPLINEWALK_OT_mark_arrivals(WalkerCommand):
    """Put a timeline marker on the frame at which the walker reaches each knot"""

    bl_idname = "splinewalk.mark_arrivals"
    bl_label = "Mark Arrivals"

    def run(self, context: Context) -> None:
        from ...scene.walker.timing import markers

        self.report(
            {"INFO"},
            rpt_("Marked {} arrivals").format(markers.mark_arrivals(active(context))),
        )


CLASSES = (
    SPLINEWALK_OT_add_walker,
    SPLINEWALK_OT_remove_walker,
    SPLINEWALK_OT_bake_walker,
    SPLINEWALK_OT_clear_own_motion,
    SPLINEWALK_OT_mark_arrivals,
)
