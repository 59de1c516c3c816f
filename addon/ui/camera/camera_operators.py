"""Operators for a camera's views, and for any walker's arrivals."""

import numpy as np
from bpy.props import IntProperty
from bpy.types import Context, Object, OperatorProperties, RegionView3D, SpaceView3D
from mathutils import Matrix, Vector

from ...core import Spline, SplineError
from ...core.splines import knot_views
from ...scene.blender.context import required, scene
from ...scene.path import selection
from ...scene.session import lookup, membership
from ...scene.spline import shaping
from ...scene.sync import problems
from ...scene.walker.cameras import filming
from ...scene.walker.cameras.filming import Shot
from ...viewport import subject
from ...viewport.tool.operator_base import Choosing, Command, SplineCommand
from ..object_mode import ObjectCommand, active, start_editing
from ..spline.edit_operators import one_knot
from ..spline.follower_operators import followers_of
from ..walker.walker_operators import WalkerCommand

# The viewport's lens is given for a sensor this wide, in millimetres.
_VIEWPORT_SENSOR = 72.0


def _viewport(context: Context) -> tuple[SpaceView3D, RegionView3D]:
    """Gives the 3D view that the user is in, or else the largest, and its point of view."""
    areas = (
        [area for area in context.screen.areas if area.type == "VIEW_3D"] if context.screen else []
    )
    if not areas:
        raise SplineError("This needs a 3D view")
    area = context.area if context.area in areas else max(areas, key=lambda a: a.width * a.height)
    assert area and isinstance(space := area.spaces.active, SpaceView3D)
    return space, (context.region_data if context.area == area else None) or required(
        space.region_3d
    )


def _sensor_width(path: Object | None) -> float:
    cameras = [each.id_data for each in filming.viewers(path)] if path else []
    return next(
        (lookup.camera_of(each).sensor_width for each in cameras if each.type == "CAMERA"), 36.0
    )


def _present_shot(context: Context, path: Object | None) -> Shot:
    space, view = _viewport(context)
    if view.view_perspective == "CAMERA" and (camera := space.camera or scene().camera):
        return filming.shot_of(camera, _sensor_width(path))
    matrix = np.array(view.view_rotation.to_matrix().to_4x4(), np.float64)
    matrix[:3, 3] = np.array(view.view_location) + matrix[:3, 2] * view.view_distance
    return Shot.of(matrix, space.lens * _sensor_width(path) / _VIEWPORT_SENSOR, view.view_distance)


def _path_of_views(context: Context) -> Object | None:
    """Gives the path of views that is selected, or that the selected or scene camera walks."""
    for obj in filter(None, (context.active_object, scene().camera)):
        walker = lookup.walker_of(obj)
        path = subject.of(walker.path if walker and walker.use_views else obj)
        if path and knot_views.marked(path.spline.shape.values).any():
            return membership.unless_missing(path.obj)
    return None


class SPLINEWALK_OT_add_view(ObjectCommand, Choosing):
    """Add a knot where you are looking from. The first makes a path, and a camera that walks it"""

    bl_idname = "splinewalk.add_view"
    bl_label = "Add View"

    def run(self, context: Context) -> None:
        shot = _present_shot(context, path := _path_of_views(context))
        if path:
            filming.append(path, shot)
        else:
            filming.add_camera(path := filming.path_through([shot]), self.automatic)
            selection.select(lookup.curve_of(path), selection.only(2, 0))
        subject.activate(context, path)


class SPLINEWALK_OT_path_from_cameras(ObjectCommand, Choosing):
    """Make a path through the selected cameras' views, in order of name, and a camera to walk it"""

    bl_idname = "splinewalk.path_from_cameras"
    bl_label = "Path from Cameras"

    def run(self, context: Context) -> None:
        cameras = membership.in_natural_order(
            o for o in context.selected_objects if o.type == "CAMERA"
        )
        path = filming.from_cameras(cameras)
        filming.add_camera(path, self.automatic, like=lookup.camera_of(cameras[0]))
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
        if not (target := subject.of(context.active_object)):
            raise SplineError("Select a spline that has views")
        marked = np.flatnonzero(knot_views.marked(target.spline.shape.values))
        if self.step and len(marked):
            knot = int(selection.knots(target.snapshot).argmax())
            place = (
                np.searchsorted(marked, knot, "right") - 1
                if self.step > 0
                else np.searchsorted(marked, knot)
            )
            knot = int(marked[(place + self.step) % len(marked)])
            selection.select(
                lookup.curve_of(target.obj), selection.only(len(target.spline.knots), knot)
            )
        else:
            knot = one_knot(target)
        (eye, view), (space, region) = filming.shot_at(target.obj, knot), _viewport(context)
        axes = np.array([np.cross(view.forward, view.up), view.up, -view.forward])
        region.view_perspective, region.view_distance = "PERSP", max(view.focus_distance, 0.01)
        region.view_rotation = Matrix(axes.T.tolist()).to_quaternion()
        region.view_location = Vector((eye + view.forward * region.view_distance).tolist())
        space.lens = view.focal_length * _VIEWPORT_SENSOR / _sensor_width(target.obj)


def walkers_to_pin(context: Context, path: Object) -> list[Object]:
    """Gives those of the path's walkers that are selected, or else its only one."""
    walkers = [obj for obj in followers_of(path) if (w := lookup.walker_of(obj)) and not w.leader]
    return [obj for obj in walkers if obj in context.selected_objects] or walkers[
        : len(walkers) == 1
    ]


class SPLINEWALK_OT_arrive_here(Command):
    """Pin the selected knot to the current frame, for the selected walkers or the only one"""

    bl_idname = "splinewalk.arrive_here"
    bl_label = "Arrive Here"

    def run(self, context: Context) -> None:
        from ...scene.walker.timing import arriving

        walker = lookup.walker_of(obj := context.active_object)
        if not (target := subject.of(obj) or subject.of(walker.path if walker else None)):
            raise SplineError("Select a knot of a spline")
        if not (walkers := walkers_to_pin(context, target.obj)):
            raise SplineError("Select the walker that is to arrive, as well as its path")
        knot = one_knot(target)
        for obj in walkers:
            arriving.pin(obj, knot, scene().frame_current_final)
            for error in problems.errors(obj, "WALKER"):
                self.report({"WARNING"}, error)


class SPLINEWALK_OT_remove_arrival(WalkerCommand):
    """Unpin this knot"""

    bl_idname = "splinewalk.remove_arrival"
    bl_label = "Remove Arrival"
    bl_options = {"UNDO"}
    index: IntProperty(name="Index", description="Which arrival, in order of time, from 0")

    def run(self, context: Context) -> None:
        from ...scene.walker.timing import arriving

        arriving.unpin(active(context), self.index)


CLASSES = (
    SPLINEWALK_OT_add_view,
    SPLINEWALK_OT_path_from_cameras,
    SPLINEWALK_OT_update_view,
    SPLINEWALK_OT_clear_view,
    SPLINEWALK_OT_go_to_view,
    SPLINEWALK_OT_arrive_here,
    SPLINEWALK_OT_remove_arrival,
)
