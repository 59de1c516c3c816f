"""Makes and revises camera paths, whose knots hold views."""

from collections.abc import Sequence
from functools import partial

import bpy
import numpy as np
from bpy.types import Camera, Object

from ....core import Spline, SplineError
from ....core.numeric.vectors import Array
from ....core.splines import editing, handles, knot_views
from ....core.splines.definition import Shape
from ....core.translation import rpt_
from ...blender import context, rna, transforms
from ...path import selection, storage
from ...session import lookup, membership
from ...session.state import session
from ...settings.walker_settings import WalkerSettings
from ...spline import shaping
from ...sync import propagate, rollback
from ..reading import pins
from . import shots
from .shots import Sensor, Shot

# A camera's arrivals are first pinned this far apart.
_SECONDS_BETWEEN_VIEWS = 3
# A viewport gives its eye to within this share of its focus distance plus the place's coordinates.
_SAME_PLACE = 1e-5
# The F-stop that stands for no depth of field.
_SHARP = 128.0


def shot_at(path: Object, knot: int) -> Shot:
    spline = storage.read(lookup.curve_of(path)).spline.transformed(transforms.world_matrix(path))
    if (view := spline.view(knot)) is None:
        raise SplineError(rpt_("Knot {} has no view").format(knot))
    return Shot(spline.knots[knot], view, knot_views.framing(spline.shape.values, knot))


def _is_at(shot: Shot, place: Array) -> bool:
    """Tells whether a shot is taken from a place, as exactly as a viewport's numbers allow."""
    size = shot.view.focus_distance + np.abs(place).max()
    return bool(np.abs(shot.eye - place).max() <= _SAME_PLACE * size)


def _put(shape: Shape, knot: int, shot: Shot) -> None:
    knot_views.put(shape.values, knot, shot.view)
    knot_views.put_framing(shape.values, knot, shot.framing)


def path_through(taken: Sequence[Shot]) -> Object:
    """Makes a path of views. A single shot gets a second knot ahead of it, with no view."""
    eyes = [taken[0].eye]
    for shot in taken[1:]:
        eyes.append(eyes[-1] if _is_at(shot, eyes[-1]) else shot.eye)
    if len(eyes) == 1:
        eyes.append(eyes[0] + taken[0].view.forward)
    shape = Spline.natural(eyes).shape.copy()
    for knot, shot in enumerate(taken):
        _put(shape, knot, shot)
    path = storage.create(Spline(shape), "Camera Path")
    propagate.refresh(path)
    return path


def from_cameras(cameras: Sequence[Object]) -> Object:
    """Makes a path through cameras' views. The focal lengths are for the first one's sensor."""
    first = lookup.require_object(cameras[0], "a camera").data if cameras else None
    sensor = Sensor.for_camera(first if isinstance(first, Camera) else None)
    found = [shots.of_camera(camera, sensor) for camera in cameras]
    if len(found) < 2:
        raise SplineError(rpt_("Expected at least 2 cameras, got {}").format(len(found)))
    blurs = [context.required(lookup.camera_of(camera).dof).use_dof for camera in cameras]
    f_stops = [shot.framing.f_stop for shot in found]
    if any(blurs):
        f_stops = [each if blurs[number] else _SHARP for number, each in enumerate(f_stops)]
    elif len(set(f_stops)) == 1:
        # With one F-stop throughout and no blur, that is left for the user to set on the camera.
        f_stops = [0.0] * len(found)
    taken = [
        shot._replace(framing=shot.framing._replace(f_stop=f_stop))
        for shot, f_stop in zip(found, f_stops, strict=True)
    ]
    return path_through(taken)


def add_camera(path: Object, is_automatic: bool, like: Sequence[Object] = ()) -> Object:
    """Adds a camera that walks a new path of views, or else raises and deletes that path.

    The new camera starts as a copy of the first camera in like, if there is one.
    """
    with rollback.on_error() as undo:
        undo.append(partial(bpy.data.batch_remove, [path, lookup.curve_of(path)]))
        return _add_camera(path, is_automatic, [*map(lookup.camera_of, like)], undo)


def _add_camera(
    path: Object, is_automatic: bool, like: list[Camera], undo: list[rollback.Undo]
) -> Object:
    from . import arriving, automatic, walking

    scene = context.scene()
    data = like[0].copy() if like else bpy.data.cameras.new("Path Camera")
    data.animation_data_clear()
    if data.type == "ORTHO":
        data.type = "PERSP"
    is_blurred = any(context.required(each.dof).use_dof for each in like)
    rna.assign(context.required(data.dof), focus_object=None, use_dof=is_blurred)
    camera = bpy.data.objects.new("Path Camera", data)
    membership.link(camera, beside=path)
    undo.append(partial(bpy.data.batch_remove, [camera, data]))
    usual = [automatic.usual_values()] if is_automatic else []
    walking.add([camera], path, usual, use_views=True, own_motion=True, timing="ARRIVALS")
    shape = storage.read(lookup.curve_of(path)).spline.shape
    knots = np.flatnonzero(knot_views.marked(shape.values)).tolist()
    frames = {knot: scene.frame_start + _step() * count for count, knot in enumerate(knots)}
    arriving.set_all(camera, frames)
    scene.frame_end = max(scene.frame_end, *frames.values())
    scene.camera = camera
    return camera


def _step() -> int:
    """Gives the frames from one view's arrival to the next."""
    return round(_SECONDS_BETWEEN_VIEWS * context.frame_rate(context.scene()))


def viewers(path: Object) -> list[WalkerSettings]:
    """Gives the walkers that pass through this path's views."""
    walkers = filter(None, map(lookup.walker_of, session.objects_reading(path, "WALKER")))
    return [each for each in walkers if each.path == path and each.use_views]


def append(path: Object, shot: Shot) -> None:
    """Adds a knot at the end. Its cameras get there a few seconds after their last arrival."""
    from . import arriving

    curve = lookup.curve_of(path)
    shape = storage.read(curve).spline.shape
    if shape.knot_count > 2 or knot_views.marked(shape.values)[-1]:
        opened = shape.but(loop=False, ends="THROUGH")
        shape = editing.extend(opened, _in_own_space(path, shot.eye)).but(loop=shape.loop)
    last = shape.knot_count - 1
    shaping.write(curve, _with_shot(path, shape, last, shot), selection.only(last + 1, last))
    scene = context.scene()
    for walker in viewers(path):
        if walker.timing == "ARRIVALS" and not (shape.loop or lookup.locked_message(walker)):
            latest = max((pin.frame for pin in pins.read(walker)), default=walker.start_frame)
            frame = latest + _step()
            arriving.pin(walker.id_data, last, frame)
            scene.frame_end = max(scene.frame_end, int(np.ceil(frame)))


def revise(path: Object, knot: int, shot: Shot) -> None:
    curve = lookup.curve_of(path)
    shape = storage.read(curve).spline.shape
    shaping.write(curve, _with_shot(path, shape, knot, shot))


def _in_own_space(path: Object, place: Array) -> Array:
    if transforms.is_flat(world := transforms.world_matrix(path)):
        raise SplineError(rpt_("“{}” is scaled flat, so it cannot hold a view").format(path.name))
    return np.linalg.solve(world, [*place, 1])[:3]


def _with_shot(path: Object, shape: Shape, knot: int, shot: Shot) -> Spline:
    place = _in_own_space(path, shot.eye)
    world = transforms.world_matrix(path)
    for beside in (knot - 1, knot + 1):
        if 0 <= beside < shape.knot_count and _is_at(shot, world[:3] @ (*shape.knots[beside], 1)):
            place = shape.knots[beside]
    target = np.broadcast_to(place, shape.slots.shape)
    shape = handles.move(shape, selection.only(shape.knot_count, knot), target).copy()
    _put(shape, knot, shot)
    to_own = np.linalg.inv(transforms.world_matrix(path)[:3, :3])
    knot_views.turn(shape.values, to_own, np.arange(shape.knot_count) == knot)
    return Spline(shape)
