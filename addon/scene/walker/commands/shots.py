"""Reads what a camera or a viewport sees, in numbers that frame the same on the path's camera."""

from typing import NamedTuple

import numpy as np
from bpy.types import Camera, Object, RegionView3D, SpaceView3D
from mathutils import Matrix, Vector

from ....core import SplineError
from ....core.numeric.vectors import Array
from ....core.splines import knot_views
from ....core.splines.knot_views import Framing, View
from ....core.translation import rpt_
from ...blender import context, transforms
from ...session import lookup

# The viewport's lens is given for a sensor this wide, in millimetres.
_VIEWPORT_SENSOR = 72.0
# A new camera's sensor is this wide, in millimetres.
_USUAL_SENSOR = 36.0
# In millimetres. Blender allows a camera no shorter lens.
_SHORTEST_LENS = 1
# A viewport that looks through a shot orbits a point at least this many units ahead.
_LEAST_VIEW_DISTANCE = 0.01


class Shot(NamedTuple):
    """Holds a place in the world, and the view from there."""

    eye: Array
    view: View
    framing: Framing = Framing()


class Sensor(NamedTuple):
    """Holds the side of the picture that a lens, a shift or an orthographic scale is for."""

    # In millimetres, and in widths of the picture.
    size: float = _USUAL_SENSOR
    share: float = 1.0

    @classmethod
    def for_camera(cls, camera: Camera | None) -> "Sensor":
        """Gives a camera's sensor, or with None that of a new camera."""
        render = context.scene().render
        fit = camera.sensor_fit if camera else "AUTO"
        height = (
            render.resolution_y
            * render.pixel_aspect_y
            / (render.resolution_x * render.pixel_aspect_x)
        )
        if camera and fit == "VERTICAL":
            return cls(camera.sensor_height, height)
        size = camera.sensor_width if camera else _USUAL_SENSOR
        share = max(height, 1) if fit == "AUTO" else 1
        return cls(size, share)

    def lens_factor(self, other: "Sensor") -> float:
        """Gives what a focal length on another sensor is multiplied by, to frame the same here."""
        return (self.size / self.share) / (other.size / other.share)


def _viewport_sensor() -> Sensor:
    return Sensor.for_camera(None)._replace(size=_VIEWPORT_SENSOR)


def _shot(matrix: Array, focal_length: float, focus_distance: float, framing: Framing) -> Shot:
    lens = max(focal_length, _SHORTEST_LENS)
    view = knot_views.checked(-matrix[:3, 2], matrix[:3, 1], lens, focus_distance)
    return Shot(matrix[:3, 3], view, framing)


def of_camera(camera: Object, sensor: Sensor) -> Shot:
    if lookup.require_object(camera, "a camera").type != "CAMERA":
        raise SplineError(rpt_("“{}” is not a camera").format(camera.name))
    matrix = transforms.world_matrix(camera)
    data = lookup.camera_of(camera)
    depth = context.required(data.dof)
    focus = depth.focus_distance
    if depth.focus_object:
        offset = transforms.world_matrix(depth.focus_object)[:3, 3] - matrix[:3, 3]
        focus = float(abs(offset @ matrix[:3, 2]) / np.linalg.norm(matrix[:3, 2]))
    own = Sensor.for_camera(data)
    is_flat = data.type == "ORTHO"
    framing = Framing(
        shift_x=data.shift_x * own.share / sensor.share,
        shift_y=data.shift_y * own.share / sensor.share,
        ortho_scale=data.ortho_scale * sensor.share / own.share if is_flat else 0.0,
        f_stop=depth.aperture_fstop,
        clip_start=data.clip_start,
        clip_end=data.clip_end,
    )
    # Among perspective views, an orthographic one frames the same at its focus distance.
    lens = own.size * focus / data.ortho_scale if is_flat else data.lens
    return _shot(matrix, lens * sensor.lens_factor(own), focus, framing)


def of_viewport(space: SpaceView3D, region: RegionView3D, sensor: Sensor) -> Shot:
    matrix = np.array(region.view_rotation.to_matrix().to_4x4(), np.float64)
    matrix[:3, 3] = np.array(region.view_location) + matrix[:3, 2] * region.view_distance
    lens = space.lens * sensor.lens_factor(_viewport_sensor())
    is_flat = region.view_perspective == "ORTHO"
    scale = sensor.size * region.view_distance / lens if is_flat else 0.0
    framing = Framing(ortho_scale=scale, clip_start=space.clip_start, clip_end=space.clip_end)
    return _shot(matrix, lens, region.view_distance, framing)


def show(shot: Shot, space: SpaceView3D, region: RegionView3D, sensor: Sensor) -> None:
    """Makes a viewport look through a shot."""
    eye, view, framing = shot
    axes = np.array([np.cross(view.forward, view.up), view.up, -view.forward])
    region.view_perspective = "ORTHO" if framing.ortho_scale else "PERSP"
    region.view_distance = max(view.focus_distance, _LEAST_VIEW_DISTANCE)
    region.view_rotation = Matrix(axes.T.tolist()).to_quaternion()
    region.view_location = Vector((eye + view.forward * region.view_distance).tolist())
    space.lens = view.focal_length / sensor.lens_factor(_viewport_sensor())
