"""Defines the operators that select a path's follower, or a follower's path."""

import bpy
from bpy.props import IntProperty
from bpy.types import Context, Object

from ...core import SplineError
from ...core.translation import rpt_
from ...scene.blender.context import required
from ...scene.path import storage
from ...scene.session import lookup
from ...scene.session.state import session
from ...viewport import subject
from ..object_mode import ObjectCommand, start_editing


def followers_of(path: Object) -> list[Object]:
    """Gives the walkers, decorators and sweeps whose path is this object."""
    readers = ((obj, lookup.follower_of(obj)) for obj in session.objects_reading(path))
    return [obj for obj, follower in readers if follower and follower.path == path]


def _require_selectable(context: Context, obj: Object) -> Object:
    """Unhides an object and returns it. Raises SplineError if the object cannot be selected."""
    if required(context.view_layer).objects.get(obj.name) != obj or obj.hide_viewport:
        raise SplineError(
            rpt_("“{}” is not in this view layer, or is disabled in viewports").format(obj.name)
        )
    obj.hide_set(False)
    return obj


class SPLINEWALK_OT_select_follower(ObjectCommand):
    """Select this follower of the spline"""

    bl_idname = "splinewalk.select_follower"
    bl_label = "Select Follower"
    bl_options = {"UNDO"}
    index: IntProperty(name="Index", description="Its place in the spline's list, from 0", min=0)

    def run(self, context: Context) -> None:
        lookup.require_spline(context.active_object)
        path = required(context.active_object)
        followers = followers_of(path)
        if self.index >= len(followers):
            raise SplineError("The spline has no such follower")
        subject.activate(context, _require_selectable(context, followers[self.index]))
        subject.deselect_followed_points(context)


class SPLINEWALK_OT_edit_path(ObjectCommand):
    """Select the path that this object follows, and start to edit it"""

    bl_idname = "splinewalk.edit_path"
    bl_label = "Edit Path"
    bl_options = {"UNDO"}

    def run(self, context: Context) -> None:
        if not (path := subject.followed_path(context.active_object)):
            raise SplineError("Select a walker, a decorator or a sweep that has a path")
        start_editing(context, _require_selectable(context, path))
        if lookup.spline_of(path) and storage.is_nurbs(lookup.curve_of(path)) and not path.library:
            bpy.ops.object.mode_set(mode="EDIT")


CLASSES = (SPLINEWALK_OT_select_follower, SPLINEWALK_OT_edit_path)
