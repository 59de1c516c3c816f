"""Gives the steady shape of a path with animated points, which its followers are built for.

Animated coordinates keep the values that they had at the last edit, so the steady shape is the same
on every frame.
"""

import re

import numpy as np
from bpy.types import Curve
from bpy.types import Spline as NativeSpline

from ...core.numeric.vectors import Array
from ..blender import animation
from ..session import lookup
from ..session.state import session
from . import knot_table, storage
from .bezier_points import NativePoints
from .storage import PathSnapshot

_KEY = "steady_points"
# A knot's row holds the nine coordinates of its control points, and then these columns.
_TILT = 9
_RADIUS = 10
_TAG = 11
_WIDTH = 12
# The first column of each field that can be animated.
_COLUMNS = {"handle_left": 0, "co": 3, "handle_right": 6, "tilt": _TILT, "radius": _RADIUS}


def _rows(points: NativePoints) -> Array:
    return np.c_[points.slots.reshape(-1, 9), points.tilt, points.radius, points.tags]


def animated_cells(curve: Curve, spline: NativeSpline, count: int) -> Array:
    """Gives a (knot, column) mask of the values of a native spline that have keys or drivers."""
    cells = np.zeros((count, _WIDTH), bool)
    number = list(curve.splines).index(spline)
    for channel in animation.channels_on(curve, (f"splines[{number}].",)):
        found = re.search(r"points\[(\d+)\]\.(\w+)$", channel.data_path)
        if not found:
            continue
        knot = int(found[1])
        field = found[2]
        if field in _COLUMNS and knot < count and channel.array_index < 3:
            cells[knot, _COLUMNS[field] + channel.array_index] = True
    return cells


def read(curve: Curve) -> PathSnapshot:
    """Reads a path, with its stored values in place of those that are animated."""
    present = storage.read_cached(curve)
    if (stored := lookup.curve_settings(curve).get(_KEY)) is None:
        return present
    rows = _rows(present.points)
    kept = np.reshape(stored, (-1, _WIDTH))
    known = knot_table.rows_of(rows[:, _TAG], kept[:, _TAG])
    cells = (
        animated_cells(curve, storage.require_main_spline(curve), len(rows)) & (known >= 0)[:, None]
    )
    rows = np.where(cells, kept[known], rows).astype(np.float32)
    slots = rows[:, :_TILT].reshape(-1, 3, 3)
    points = present.points._replace(slots=slots, tilt=rows[:, _TILT], radius=rows[:, _RADIUS])
    earlier = session.cache("steady shapes")
    uid = curve.session_uid
    unselected = np.zeros_like(present.selected)
    earlier[uid] = storage.interpret(curve, points, unselected, earlier.get(uid))
    return earlier[uid]


def keep(curve: Curve) -> None:
    """Stores the present points if they are animated, and were edited or have never been stored."""
    settings = lookup.curve_settings(curve)
    is_animated = bool(animation.channels_on(curve, ("splines",)))
    if _KEY in settings and (not is_animated or curve.session_uid in session.edited_curves):
        del settings[_KEY]
    if is_animated and _KEY not in settings:
        settings[_KEY] = _rows(storage.read_cached(curve).points).astype(np.float64).ravel()
