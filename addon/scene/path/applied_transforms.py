"""Rotates the views on a path's knots when the user applies the path's transform.

Blender moves the points but not the views. To detect that, the object stores its own matrix and
weighted sums of its knots, which a linear map changes in the same way as the knots.
"""

import numpy as np
from bpy.types import Object

from ...core import Spline
from ...core.splines import knot_views
from ..blender import animation
from ..session import lookup
from . import storage

_KEY = "as_last_seen"


def carry_views(path: Object) -> None:
    curve = lookup.curve_of(path)
    snapshot = storage.read_cached(curve)
    shape = snapshot.spline.shape
    is_animated = path.animation_data and animation.is_animated(path, animation.TRANSFORM)
    if is_animated or curve.animation_data or not knot_views.marked(shape.values).any():
        return
    offsets = shape.knots - shape.knots.mean(axis=0)
    marks = offsets.T @ np.cos(np.arange(len(offsets))[:, None] * [1.0, 2.0, 3.0])
    now = np.array([np.array(path.matrix_basis)[:3, :3], marks])
    settings = lookup.object_settings(path)
    before = np.reshape(settings.get(_KEY, now), now.shape)
    slack = 1e-4 * np.abs(now[0] @ marks).max()
    has_moved = np.abs(now[0] @ (before[1] - marks)).max() > slack
    if has_moved and np.abs(before[0] @ before[1] - now[0] @ marks).max() <= slack:
        shape = shape.copy()
        knot_views.turn(shape.values, np.linalg.pinv(now[0]) @ before[0])
        storage.write(curve, Spline(shape))
    if not lookup.linked_message(path) and (_KEY not in settings or not np.allclose(before, now)):
        settings[_KEY] = now.ravel().tolist()
