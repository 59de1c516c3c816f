"""Makes and revises camera paths, whose knots hold views."""

from collections.abc import Sequence
from typing import NamedTuple

import bpy
import numpy as np
from bpy.types import Camera, Object

from ....core import Spline, SplineError
from ....core.numeric.vectors import Array
from ....core.splines import editing, handles, knot_views
from ....core.splines.definition import Shape
from ....core.splines.knot_views import View
from ....core.translation import rpt_
from ...blender import context, transforms
from ...path import selection, storage
from ...session import lookup, membership
from ...session.state import session
from ...settings.walker_settings import WalkerSettings
from ...spline import shaping
from ...sync import propagate
from ..timing import pins

_SECONDS_BETWEEN_VIEWS = 3


class Shot(NamedTuple):
    """A place in the world, and the view from there."""

    eye: Array
    view: View

    @classmethod
    def of(cls, matrix: Array, focal_length: float, focus_distance: float) -> "Shot":
        """Makes a shot from a camera's matrix."""
        view = knot_views.checked(
            -matrix[:3, 2], matrix[:3, 1], max(focal_length, 1), focus_distance
        )
        return cls(matrix[:3, 3], view)


def shot_of(camera: Object, sensor_width: float | None = None) -> Shot:
    """Gives a camera's shot, with the focal length that frames the same on this sensor."""
    if lookup.require_object(camera, "a camera").type != "CAMERA":
        raise SplineError(rpt_("“{}” is not a camera").format(camera.name))
    matrix, data = transforms.world_matrix(camera), lookup.camera_of(camera)
    focus = (depth := context.required(data.dof)).focus_distance
    if depth.focus_object:
        offset = transforms.world_matrix(depth.focus_object)[:3, 3] - matrix[:3, 3]
        focus = float(abs(offset @ matrix[:3, 2]) / np.linalg.norm(matrix[:3, 2]))
    return Shot.of(
        matrix, data.lens * (sensor_width or data.sensor_width) / data.sensor_width, focus
    )


def shot_at(path: Object, knot: int) -> Shot:
    spline = storage.read(lookup.curve_of(path)).spline.transformed(transforms.world_matrix(path))
    if (view := spline.view(knot)) is None:
        raise SplineError(rpt_("Knot {} has no view").format(knot))
    return Shot(spline.knots[knot], view)


def path_through(shots: Sequence[Shot]) -> Object:
    """Makes a path of views. A single shot gets a second knot ahead of it, with no view."""
    eyes = [shot.eye for shot in shots]
    shape = Spline.natural(
        eyes if len(eyes) > 1 else [eyes[0], eyes[0] + shots[0].view.forward]
    ).shape.copy()
    for knot, shot in enumerate(shots):
        knot_views.put(shape.values, knot, shot.view)
    propagate.refresh(path := storage.create(Spline(shape), "Camera Path"))
    return path


def from_cameras(cameras: Sequence[Object]) -> Object:
    """Makes a path through cameras' views. The focal lengths are for the first one's sensor."""
    shots = [shot_of(camera) for camera in cameras[:1]]
    shots += [shot_of(camera, lookup.camera_of(cameras[0]).sensor_width) for camera in cameras[1:]]
    if len(shots) < 2:
        raise SplineError(rpt_("Expected at least 2 cameras, got {}").format(len(shots)))
    return path_through(shots)


def add_camera(path: Object, is_automatic: bool, like: Camera | None = None) -> Object:
    """Adds a camera that walks a path of views, pinned at even steps, as the scene's camera."""
    from .. import automatic, walking
    from ..timing import arriving

    scene = context.scene()
    data = like.copy() if like else bpy.data.cameras.new("Path Camera")
    data.animation_data_clear()
    context.required(data.dof).focus_object = None
    membership.link(camera := bpy.data.objects.new("Path Camera", data), beside=path)
    usual = [automatic.usual_values()] * is_automatic
    walking.add([camera], path, usual, use_views=True, own_motion=True, timing="ARRIVALS")
    knots = np.flatnonzero(
        knot_views.marked(storage.read(lookup.curve_of(path)).spline.shape.values)
    )
    frames = {
        knot: scene.frame_start + _step() * count for count, knot in enumerate(knots.tolist())
    }
    arriving.set_all(camera, frames)
    scene.camera, scene.frame_end = camera, max(scene.frame_end, *frames.values())
    return camera


def _step() -> int:
    return round(_SECONDS_BETWEEN_VIEWS * context.frame_rate(context.scene()))


def viewers(path: Object) -> list[WalkerSettings]:
    """Gives the walkers that pass through this path's views."""
    walkers = filter(None, map(lookup.walker_of, session.objects_reading(path, "WALKER")))
    return [each for each in walkers if each.path == path and each.use_views]


def append(path: Object, shot: Shot) -> None:
    """Adds a knot at the end. Its cameras get there a few seconds after their last arrival."""
    from ..timing import arriving

    shape = storage.read(curve := lookup.curve_of(path)).spline.shape
    if shape.knot_count > 2 or knot_views.marked(shape.values)[-1]:
        opened = shape.but(loop=False, ends="THROUGH")
        shape = editing.extend(opened, _in_own_space(path, shot.eye)).but(loop=shape.loop)
    last = shape.knot_count - 1
    shaping.write(curve, _with_shot(path, shape, last, shot), selection.only(last + 1, last))
    scene = context.scene()
    for walker in viewers(path):
        if walker.timing == "ARRIVALS" and not (shape.loop or lookup.locked_message(walker)):
            frame = (
                max((pin.frame for pin in pins.read(walker)), default=walker.start_frame) + _step()
            )
            arriving.pin(walker.id_data, last, frame)
            scene.frame_end = max(scene.frame_end, int(np.ceil(frame)))


def revise(path: Object, knot: int, shot: Shot) -> None:
    shape = storage.read(curve := lookup.curve_of(path)).spline.shape
    shaping.write(curve, _with_shot(path, shape, knot, shot))


def _in_own_space(path: Object, place: Array) -> Array:
    if transforms.is_flat(world := transforms.world_matrix(path)):
        raise SplineError(rpt_("“{}” is scaled flat, so it cannot hold a view").format(path.name))
    return np.linalg.solve(world, [*place, 1])[:3]


def _with_shot(path: Object, shape: Shape, knot: int, shot: Shot) -> Spline:
    target = np.broadcast_to(_in_own_space(path, shot.eye), shape.slots.shape)
    shape = handles.move(shape, selection.only(shape.knot_count, knot), target).copy()
    knot_views.put(shape.values, knot, shot.view)
    to_own = np.linalg.inv(transforms.world_matrix(path)[:3, :3])
    knot_views.turn(shape.values, to_own, np.arange(shape.knot_count) == knot)
    return Spline(shape)
