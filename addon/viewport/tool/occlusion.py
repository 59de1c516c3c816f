"""Tells whether an object hides a place in a 3D view."""

import numpy as np
from bpy.types import Context, Object

from ...core.numeric.vectors import Array
from .. import appearance
from ..projection import Projection
from .operator_base import pick_radius
from .surfaces import SceneRays


def is_hidden(context: Context, mouse: Array, place: Array, ignored: list[Object]) -> bool:
    """Tells whether a place lies behind the surface under the mouse.

    A place that lies on that surface is not hidden, and objects drawn as wires hide nothing.
    """
    if appearance.is_see_through(context):
        return False
    projection = Projection.from_context(context)
    origin, direction = projection.ray(mouse)
    wires = [obj for obj in context.visible_objects if obj.display_type in ("WIRE", "BOUNDS")]
    if not (found := SceneRays(None, [*ignored, *wires]).hit_with_normal(origin, direction)):
        return False
    hit, normal = np.array(found)
    depth = (place - hit) @ normal * np.sign(normal @ direction)
    # The mouse is a little beside the place, so half a pick radius of depth still counts as level.
    return bool(depth > pick_radius() / 2 * projection.pixel_size(mouse, hit))
