"""Tells whether an object hides a place in a 3D view."""

import numpy as np
from bpy.types import Context, Object

from ...core.numeric.vectors import Array
from ...scene.blender.context import view_3d
from ..projection import View
from .operator_base import pick_radius
from .surfaces import Surface


def is_see_through(context: Context) -> bool:
    shading = view_3d(context).shading
    if shading.type == "WIREFRAME":
        return shading.show_xray_wireframe
    return shading.type == "SOLID" and shading.show_xray


def allowance_pixels() -> float:
    """Gives how far behind a surface a place may be and still show, as a path on a ground does."""
    return 2.5 * pick_radius()


def is_hidden(context: Context, place: Array, ignored: list[Object]) -> bool:
    """Tells whether a surface lies in front of a place. Objects drawn as wires hide nothing."""
    if is_see_through(context):
        return False
    view = View.of(context)
    origin, direction = view.ray(pixel := view.pixels(place))
    wires = [obj for obj in context.visible_objects if obj.display_type in ("WIRE", "BOUNDS")]
    if (hit := Surface(None, [*ignored, *wires]).hit(origin, direction)) is None:
        return False
    depth_behind = (place - np.array(hit)) @ direction
    return bool(depth_behind > allowance_pixels() * view.pixel_size(pixel, place))
