"""Reads and writes a native spline's points as arrays."""

from typing import NamedTuple

import numpy as np
from bpy.types import Curve, SplineBezierPoints, SplinePoints
from bpy.types import Spline as NativeSpline

from ...core.numeric.vectors import Array
from ..blender import rna

_SLOTS = ("handle_left", "co", "handle_right")
_SELECTS = ("select_left_handle", "select_control_point", "select_right_handle")
_TYPES = ("handle_left_type", "handle_right_type")
# Blender's numbers for the types of handle. The types after Aligned are aligned too.
_FREE = 0
_AUTO = 1
_ALIGNED = 3
# Up to this many knots are quicker to read one by one than by reading the whole spline.
_FEW_KNOTS = 16
_SPLINE_SETTINGS = (
    "resolution_u",
    "material_index",
    "use_smooth",
    "tilt_interpolation",
    "radius_interpolation",
)


class NativePoints(NamedTuple):
    slots: Array
    aligned: Array
    tilt: Array
    radius: Array
    # Kept in the soft body goal weight, which every native tool carries along with its knot.
    tags: Array
    cyclic: bool

    def as_bytes(self) -> bytes:
        arrays = (self.slots, self.aligned, self.tilt, self.radius, self.tags)
        return b"".join(array.tobytes() for array in arrays) + bytes([self.cyclic])


def _items(spline: NativeSpline) -> SplineBezierPoints | SplinePoints:
    return spline.bezier_points if spline.type == "BEZIER" else spline.points


def read_tags(spline: NativeSpline) -> Array:
    return rna.get(_items(spline), "weight_softbody")


def write_tags(spline: NativeSpline, tags: Array) -> None:
    rna.put(_items(spline), "weight_softbody", tags)


def _is_aligned(items: SplineBezierPoints | SplinePoints, field: str) -> Array:
    """Gives a mask of the knots whose handle on one side stays in line with the other."""
    types = rna.get(items, field, dtype=np.int32)
    return (types == _AUTO) | (types >= _ALIGNED)


def read(spline: NativeSpline) -> NativePoints:
    """Reads a native spline's points.

    A poly or NURBS spline gets handles that lie on its points.
    """
    items = _items(spline)
    if spline.type == "BEZIER":
        slots = np.stack([rna.get(items, name, 3) for name in _SLOTS], axis=1)
        aligned = _is_aligned(items, "handle_left_type") & _is_aligned(items, "handle_right_type")
    else:
        slots = np.repeat(rna.get(items, "co", 4)[:, None, :3], 3, axis=1)
        aligned = np.zeros(len(items), bool)
    tilt = rna.get(items, "tilt")
    radius = rna.get(items, "radius")
    return NativePoints(slots, aligned, tilt, radius, read_tags(spline), spline.use_cyclic_u)


def are_at(spline: NativeSpline, points: NativePoints, knots: Array) -> bool:
    """Tells whether the marked knots of a Bézier spline, and their handles, match these points."""
    rows = np.flatnonzero(knots)
    if len(rows) > _FEW_KNOTS:
        return np.array_equal(read(spline).slots, points.slots)
    items = spline.bezier_points
    now = [[getattr(items[row], name)[:] for name in _SLOTS] for row in rows.tolist()]
    return now == [list(map(tuple, slots)) for slots in points.slots[rows].tolist()]


def read_selection(spline: NativeSpline) -> Array:
    if spline.type != "BEZIER":
        return np.repeat(rna.get(spline.points, "select", dtype=bool)[:, None], 3, axis=1)
    return np.stack([rna.get(spline.bezier_points, name, dtype=bool) for name in _SELECTS], axis=1)


def write_selection(spline: NativeSpline, selected: Array) -> None:
    if spline.type != "BEZIER":
        rna.put(spline.points, "select", selected[:, 1], bool)
        return
    for slot, name in enumerate(_SELECTS):
        rna.put(spline.bezier_points, name, selected[:, slot], bool)


def write_slots(spline: NativeSpline, slots: Array) -> None:
    for slot, name in enumerate(_SLOTS):
        rna.put(spline.bezier_points, name, slots[:, slot])


def write(curve: Curve, spline: NativeSpline | None, points: NativePoints) -> NativeSpline:
    """Writes the points and gives the native spline.

    The native spline is replaced if it has too many points or is not a Bézier.
    """
    count = len(points.slots)
    if spline is None or spline.type != "BEZIER" or len(spline.bezier_points) > count:
        old = spline
        spline = curve.splines.new("BEZIER")
        if old is not None:
            for name in _SPLINE_SETTINGS:
                setattr(spline, name, getattr(old, name))
            curve.splines.remove(old)
    items = spline.bezier_points
    if len(items) < count:
        items.add(count - len(items))
    for name in _TYPES:
        rna.put(items, name, np.where(points.aligned, _ALIGNED, _FREE), np.int32)
    if spline.use_cyclic_u != points.cyclic:
        spline.use_cyclic_u = points.cyclic
    write_slots(spline, points.slots)
    rna.put(items, "tilt", points.tilt)
    rna.put(items, "radius", points.radius)
    write_tags(spline, points.tags)
    return spline
