"""Defines the operators for a camera's views, and for any walker's arrivals."""

import numpy as np
from bpy.props import BoolProperty, FloatProperty, IntProperty
from bpy.types import Context, Object, OperatorProperties, RegionView3D, SpaceView3D

from ...core import Spline, SplineError
from ...core.splines import knot_views
from ...scene.blender import transforms
from ...scene.blender.context import required, scene
from ...scene.path import selection
from ...scene.session import lookup, membership
from ...scene.spline import shaping
from ...scene.sync import problems
from ...scene.walker.commands import filming, shots
from ...scene.walker.commands.shots import Sensor, Shot
from ...viewport import subject
from ...viewport.tool.operator_base import Choosing, Command, SplineCommand
from ..object_mode import ObjectCommand, active, start_editing
from ..spline.edit_operators import one_knot
from ..spline.follower_operators import followers_of
from ..walker.walker_operators import WalkerCommand


def _viewport(context: Context) -> tuple[SpaceView3D, RegionView3D]:
    """Gives the 3D view that the user is in, or else the largest, and its point of view."""
    areas = []
    if context.screen:
        areas = [area for area in context.screen.areas if area.type == "VIEW_3D"]
    if not areas:
        raise SplineError("This needs a 3D view")
    if context.area in areas:
        area = required(context.area)
        region = context.region_data
    else:
        area = max(areas, key=lambda each: each.width * each.height)
        region = None
    space = area.spaces.active
    assert isinstance(space, SpaceView3D)
    return space, region or required(space.region_3d)


def _sensor(path: Object | None) -> Sensor:
    """Gives the sensor of the first camera that walks the path's views, or else the default."""
    viewers = [each.id_data for each in filming.viewers(path)] if path else []
    cameras = (lookup.camera_of(obj) for obj in viewers if obj.type == "CAMERA")
    return Sensor.for_camera(next(cameras, None))


def _present_shot(context: Context, path: Object | None) -> Shot:
    """Gives what the user sees now: through the camera in camera view, or else in the viewport."""
    space, region = _viewport(context)
    if region.view_perspective == "CAMERA" and (camera := space.camera or scene().camera):
        shot = shots.of_camera(camera, _sensor(path))
        if required(lookup.camera_of(camera).dof).use_dof:
            return shot
        return shot._replace(framing=shot.framing._replace(f_stop=0.0))
    return shots.of_viewport(space, region, _sensor(path))


def _path_of_views(context: Context) -> Object | None:
    """Gives the path that a new view is added to, or None if a new path is needed.

    That is a spline with views: the active object, or the path of the active or the scene's camera.
    """
    for obj in filter(None, (context.active_object, scene().camera)):
        walker = lookup.walker_of(obj)
        path = subject.subject_of(walker.path if walker and walker.use_views else obj)
        if path and knot_views.marked(path.spline.shape.values).any():
            return membership.unless_missing(path.obj)
    return None


class SPLINEWALK_OT_add_view(ObjectCommand, Choosing):
    """Add a knot where you are looking from. The first makes a path, and a camera that walks it"""

    bl_idname = "splinewalk.add_view"
    bl_label = "Add View"

    def run(self, context: Context) -> None:
        path = _path_of_views(context)
        shot = _present_shot(context, path)
        if path:
            filming.append(path, shot)
        else:
            path = filming.path_through([shot])
            filming.add_camera(path, self.automatic)
            selection.select(lookup.curve_of(path), selection.only(2, 0))
        subject.activate(context, path)


class SPLINEWALK_OT_path_from_cameras(ObjectCommand, Choosing):
    """Make a path through the selected cameras' views, in order of name, and a camera to walk it"""

    bl_idname = "splinewalk.path_from_cameras"
    bl_label = "Path from Cameras"

    def run(self, context: Context) -> None:
        cameras = membership.in_natural_order(
            obj for obj in context.selected_objects if obj.type == "CAMERA"
        )
        path = filming.from_cameras(cameras)
        camera = filming.add_camera(path, self.automatic, like=cameras)
        notes = problems.notes(camera, "WALKER")
        if len({lookup.camera_of(each).type == "PANO" for each in cameras}) > 1:
            notes.append(
                "A panorama cannot blend with other views, so all take the first one's type"
            )
        for note in notes:
            self.report({"WARNING"}, note)
        start_editing(context, path)


class SPLINEWALK_OT_update_view(SplineCommand):
    """Move the selected knot to where you are looking from, and give it this view"""

    bl_idname = "splinewalk.update_view"
    bl_label = "Update View"
    needs_selection = True

    def run(self, context: Context) -> None:
        target = subject.require(context)
        filming.revise(target.obj, one_knot(target), _present_shot(context, target.obj))


class SPLINEWALK_OT_clear_view(SplineCommand):
    """Take the views off the selected knots. A camera then passes through them smoothly"""

    bl_idname = "splinewalk.clear_view"
    bl_label = "Clear View"
    needs_selection = True

    def run(self, context: Context) -> None:
        target = subject.require(context)
        shape = target.spline.shape.copy()
        knot_views.put(shape.values, selection.knots(target.snapshot), None)
        shaping.write(lookup.curve_of(target.obj), Spline(shape))


class SPLINEWALK_OT_go_to_view(Command):
    """Look through a knot's view"""

    bl_idname = "splinewalk.go_to_view"
    bl_label = "Go to View"
    bl_options = {"UNDO"}
    step: IntProperty(
        name="Step",
        description="Go this many views on from the selected knot, and select that one",
        options={"SKIP_SAVE"},
    )

    @classmethod
    def description(cls, context: Context, properties: OperatorProperties) -> str:
        others = {-1: "Go to the view before this one", 1: "Go to the view after this one"}
        return others.get(properties.step, "Look through the selected knot's view")

    def run(self, context: Context) -> None:
        if not (target := subject.subject_of(context.active_object)):
            raise SplineError("Select a spline that has views")
        marked = np.flatnonzero(knot_views.marked(target.spline.shape.values))
        if self.step and len(marked):
            knot = int(selection.knots(target.snapshot).argmax())
            # From a knot without a view, the first step goes to the nearest view on that side.
            if self.step > 0:
                place = np.searchsorted(marked, knot, "right") - 1
            else:
                place = np.searchsorted(marked, knot)
            knot = int(marked[(place + self.step) % len(marked)])
            selection.select(
                lookup.curve_of(target.obj), selection.only(len(target.spline.knots), knot)
            )
        else:
            knot = one_knot(target)
        shots.show(filming.shot_at(target.obj, knot), *_viewport(context), _sensor(target.obj))


def walkers_to_pin(context: Context, path: Object) -> list[Object]:
    """Gives the path's selected walkers, or else its only walker. Convoy members are left out."""
    walkers = [
        obj for obj in followers_of(path) if (walker := lookup.walker_of(obj)) and not walker.leader
    ]
    if selected := [obj for obj in walkers if obj in context.selected_objects]:
        return selected
    return walkers if len(walkers) == 1 else []


def _walkers_and_knot(context: Context) -> tuple[list[Object], int]:
    obj = context.active_object
    walker = lookup.walker_of(obj)
    target = subject.subject_of(obj)
    if not target and walker:
        target = subject.subject_of(walker.path)
    if not target:
        raise SplineError("Select a knot of a spline")
    if not (walkers := walkers_to_pin(context, target.obj)):
        raise SplineError("Select the walker that is to arrive, as well as its path")
    return walkers, one_knot(target)


class SPLINEWALK_OT_arrive_here(Choosing):
    """Make the walker reach the selected knot on the current frame"""

    bl_idname = "splinewalk.arrive_here"
    bl_label = "Arrive Here"

    push: BoolProperty(
        name="Move Later Arrivals",
        description="Move the later arrivals by as many frames as this one",
        options={"SKIP_SAVE"},
    )

    def run(self, context: Context) -> None:
        from ...scene.walker.commands import arriving

        walkers, knot = _walkers_and_knot(context)
        frame = scene().frame_current_final
        if self.automatic:
            self.choose(push=any(arriving.passes_the_next(obj, knot, frame) for obj in walkers))
        for obj in walkers:
            arriving.pin(obj, knot, frame, self.push)
            for error in problems.errors(obj, "WALKER"):
                self.report({"WARNING"}, error)


class SPLINEWALK_OT_hold(Command):
    """Stay at the selected knot for a while. The later arrivals move by the same time"""

    bl_idname = "splinewalk.hold"
    bl_label = "Hold"

    seconds: FloatProperty(
        name="Time",
        description="How long the walker stays. Zero removes the hold",
        default=2,
        min=0,
        subtype="TIME_ABSOLUTE",
    )

    def run(self, context: Context) -> None:
        from ...scene.walker.commands import arriving

        walkers, knot = _walkers_and_knot(context)
        for obj in walkers:
            arriving.hold(obj, knot, self.seconds)


class SPLINEWALK_OT_chase(ObjectCommand, Choosing):
    """Make the selected camera follow the selected walker along its path, and look at it"""

    bl_idname = "splinewalk.chase"
    bl_label = "Chase"

    distance: FloatProperty(
        name="Behind",
        description="The distance behind the walker, along the path. A negative value is "
        "in front of it",
        subtype="DISTANCE",
        options={"SKIP_SAVE"},
    )
    height: FloatProperty(
        name="Height",
        description="The camera's height above the path",
        subtype="DISTANCE",
        options={"SKIP_SAVE"},
    )
    side: FloatProperty(
        name="Side",
        description="The camera's distance to the left of the path. A negative value is "
        "to the right",
        subtype="DISTANCE",
        options={"SKIP_SAVE"},
    )

    def run(self, context: Context) -> None:
        from ...scene.walker.commands import chasing

        if not (pair := camera_and_walker(context)):
            raise SplineError("Select a camera, and Shift-click the walker that it is to chase")
        camera, walker = pair
        self.choose(**chasing.usual_place(camera, walker)._asdict())
        chasing.add(camera, walker, chasing.Place(self.distance, self.height, self.side))
        subject.activate(context, camera)
        subject.deselect_followed_points(context)


def camera_and_walker(context: Context) -> tuple[Object, Object] | None:
    """Gives the selected camera, and the walker that another selected object belongs to."""
    selected = sorted(context.selected_objects, key=lambda obj: obj != context.active_object)
    camera = next((obj for obj in selected if obj.type == "CAMERA"), None)
    if not camera:
        return None
    above = (each for obj in selected if obj != camera for each in transforms.lineage(obj))
    walker = next(filter(lookup.walker_of, above), None)
    return (camera, walker) if walker else None


class SPLINEWALK_OT_remove_arrival(WalkerCommand):
    """Remove this arrival"""

    bl_idname = "splinewalk.remove_arrival"
    bl_label = "Remove Arrival"
    bl_options = {"UNDO"}
    index: IntProperty(name="Index", description="Which arrival, in order of time, from 0")

    def run(self, context: Context) -> None:
        from ...scene.walker.commands import arriving

        arriving.unpin(active(context), self.index)


CLASSES = (
    SPLINEWALK_OT_add_view,
    SPLINEWALK_OT_path_from_cameras,
    SPLINEWALK_OT_update_view,
    SPLINEWALK_OT_clear_view,
    SPLINEWALK_OT_go_to_view,
    SPLINEWALK_OT_arrive_here,
    SPLINEWALK_OT_hold,
    SPLINEWALK_OT_chase,
    SPLINEWALK_OT_remove_arrival,
)
