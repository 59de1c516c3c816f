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
# Sums of knots that differ by less than this share of their size differ only by rounding.
_ROUNDING_SHARE = 1e-4


def carry_views(path: Object) -> None:
    """Turns the views with the knots, if the knots moved in the object but not in the world."""
    curve = lookup.curve_of(path)
    snapshot = storage.read_cached(curve)
    shape = snapshot.spline.shape
    is_animated = path.animation_data and animation.is_animated(path, animation.TRANSFORM)
    if is_animated or curve.animation_data or not knot_views.marked(shape.values).any():
        return
    offsets = shape.knots - shape.knots.mean(axis=0)
    sums = offsets.T @ np.cos(np.arange(len(offsets))[:, None] * [1.0, 2.0, 3.0])
    now = np.array([np.array(path.matrix_basis)[:3, :3], sums])
    matrix = now[0]
    settings = lookup.object_settings(path)
    before = np.reshape(settings.get(_KEY, now), now.shape)
    old_matrix, old_sums = before
    slack = _ROUNDING_SHARE * np.abs(matrix @ sums).max()
    has_moved = np.abs(matrix @ (old_sums - sums)).max() > slack
    if has_moved and np.abs(old_matrix @ old_sums - matrix @ sums).max() <= slack:
        shape = shape.copy()
        knot_views.turn(shape.values, np.linalg.pinv(matrix) @ old_matrix)
        storage.write(curve, Spline(shape))
    if not lookup.linked_message(path) and (_KEY not in settings or not np.allclose(before, now)):
        settings[_KEY] = now.ravel().tolist()
