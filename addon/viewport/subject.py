"""Finds the splines that the viewport shows and edits."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from bpy.types import Context, Curve, Object

from ..core import Spline, SplineError
from ..core.numeric.vectors import Array
from ..scene.blender import transforms
from ..scene.blender.context import required, view_layer
from ..scene.path import nurbs_paths, storage
from ..scene.path.storage import PathSnapshot
from ..scene.session import lookup
from . import toolbar


class Subject(NamedTuple):
    """Holds a spline object with its current shape and world matrix, for one event only."""

    obj: Object
    snapshot: PathSnapshot
    matrix: Array

    @property
    def curve(self) -> Curve:
        return lookup.curve_of(self.obj)

    @property
    def spline(self) -> Spline:
        return self.snapshot.spline

    @property
    def world(self) -> Spline:
        """Gives the spline in world space. A non-uniform scale may change its kind."""
        return _in_world(self.spline, self.matrix.tobytes())

    @property
    def can_be_edited(self) -> bool:
        is_locked = lookup.locked_message(lookup.curve_settings(self.curve))
        return not (is_locked or self.snapshot.is_nurbs)

    def to_world(self, points: Array) -> Array:
        return points @ self.matrix[:3, :3].T + self.matrix[:3, 3]

    def to_local(self, points: Array) -> Array:
        return self.local_offset(points - self.matrix[:3, 3])

    def local_offset(self, offsets: Array) -> Array:
        """Converts world-space offsets to the object's local space."""
        return offsets @ np.linalg.pinv(self.matrix[:3, :3]).T

    @property
    def shown(self) -> Spline:
        """Gives the spline with its control points moved to world space and its kind unchanged."""
        return _with_world_control_points(self.spline, self.matrix.tobytes())


@lru_cache(maxsize=256)
def _in_world(spline: Spline, matrix: bytes) -> Spline:
    return spline.transformed(np.frombuffer(matrix).reshape(4, 4))


@lru_cache(maxsize=256)
def _with_world_control_points(spline: Spline, matrix: bytes) -> Spline:
    if (world := _in_world(spline, matrix)).kind == spline.kind:
        return world
    array = np.frombuffer(matrix).reshape(4, 4)
    return Spline(spline.shape.but(slots=spline.shape.slots @ array[:3, :3].T + array[:3, 3]))


def subject_of(obj: Object | None) -> Subject | None:
    """Reads an object's spline. Gives None if the object has no valid spline."""
    if obj is None or not (settings := lookup.spline_of(obj)):
        return None
    # Keyframes move points without a depsgraph report, so the cache may be stale.
    read = storage.read if settings.id_data.animation_data else storage.read_cached
    try:
        return Subject(obj, read(settings.id_data), transforms.world_matrix(obj))
    except SplineError:
        return None  # There is nothing to draw or pick, and the panel says why.


def followed_path(obj: Object | None) -> Object | None:
    """Gives the path of a walker, decorator or sweep. A convoy's members have their leader's."""
    from ..scene.walker.reading import convoys

    if walker := lookup.walker_of(obj):
        return convoys.path_of(walker)
    follower = lookup.follower_of(obj)
    return follower.path if follower else None


def _in_focus(context: Context) -> Object | None:
    """Gives the selected active object. With the tool, a follower stands for its visible path."""
    obj = context.active_object
    if not (obj and obj.select_get()):
        return None
    if lookup.spline_of(obj) or not (lookup.follower_of(obj) and toolbar.is_active(context)):
        return obj
    path = followed_path(obj)
    return path if path and path.visible_get() and not path.hide_select else None


def by_uid(uid: int) -> Subject:
    """Gives the spline being edited, and raises SplineError unless it has this session_uid.

    Modal operators must look their object up again at each event.
    """
    active = view_layer().objects.active
    for obj in (active, followed_path(active)):
        if obj and obj.session_uid == uid and (found := subject_of(obj)):
            return found
    raise SplineError("The spline that was being edited is gone")


def shown(context: Context) -> list[Subject]:
    """Gives the selected splines, and last the one that is being edited."""
    last = _in_focus(context)
    found = [obj for obj in context.selected_objects if obj.type == "CURVE" and obj != last]
    subjects = [subject_of(obj) for obj in (*found, last)]
    return [each for each in subjects if each]


def editable(context: Context) -> Subject | None:
    """Gives the active spline or the active follower's path, if that may be changed."""
    subject = subject_of(_in_focus(context))
    return subject if subject and subject.can_be_edited else None


def why_not_editable(context: Context) -> str:
    found = subject_of(_in_focus(context))
    if found and found.snapshot.is_nurbs:
        return str(nurbs_paths.no_knots_error(found.curve))
    return "Select a spline that is local to this file"


def require(context: Context) -> Subject:
    """Reads the editable spline without the cache, and raises SplineError if there is none."""
    if settings := lookup.spline_of(_in_focus(context)):
        storage.read(settings.id_data)
    if not (found := editable(context)):
        raise SplineError(why_not_editable(context))
    return found


def leaves_keys_to_objects(context: Context) -> bool:
    """Tells whether keys such as G and X should act on objects, instead of on control points.

    They should while a follower is active and no point of its path is selected.
    """
    edited = editable(context)
    return bool(
        edited and edited.obj != context.active_object and not edited.snapshot.selected.any()
    )


def deselect_followed_points(context: Context) -> None:
    """Deselects the points of the active follower's path, so that G and X act on the follower."""
    edited = editable(context)
    if edited and edited.obj != context.active_object and edited.snapshot.selected.any():
        storage.select(edited.curve, np.zeros_like(edited.snapshot.selected))


def activate(context: Context, *objects: Object) -> None:
    """Selects only these objects, and makes the first one active."""
    for other in context.selected_objects:
        other.select_set(False)
    layer_objects = required(context.view_layer).objects
    in_layer = set(layer_objects)
    for obj in reversed(objects):
        if obj in in_layer:
            obj.select_set(True)
            layer_objects.active = obj
