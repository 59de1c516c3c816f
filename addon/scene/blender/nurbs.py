"""Samples a native NURBS spline."""

import bpy
import numpy as np
from bpy.types import Spline as NativeSpline

from ...core.numeric.vectors import Array
from . import rna

_SETTINGS = ("use_cyclic_u", "use_endpoint_u", "use_bezier_u", "order_u")


def evaluate(spline: NativeSpline, coordinates: Array, resolution: int) -> Array:
    """Samples a NURBS that has this spline's settings and weights, but other coordinates.

    Blender evaluates a temporary copy, so its own rules for the knot vector apply.
    """
    curve = bpy.data.curves.new("Splinewalk NURBS", "CURVE")
    obj = bpy.data.objects.new(curve.name, curve)
    try:
        curve.dimensions = "3D"
        copy = curve.splines.new("NURBS")
        copy.points.add(len(coordinates) - 1)
        rna.put(copy.points, "co", np.c_[coordinates, rna.get(spline.points, "co", 4)[:, 3]])
        for name in _SETTINGS:
            setattr(copy, name, getattr(spline, name))
        copy.resolution_u = resolution
        return rna.get(obj.to_mesh().vertices, "co", 3).astype(np.float64)
    finally:
        bpy.data.batch_remove([obj, curve])


def settings_of(spline: NativeSpline) -> list[object]:
    return [getattr(spline, name) for name in _SETTINGS]
