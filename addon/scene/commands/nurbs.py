"""Fits a Bézier to a native NURBS spline."""

from typing import Any

import bpy
import numpy as np

from ...core import SplineError
from ...core.numeric.vectors import Array
from ...core.splines import fitting
from ...core.splines.definition import Shape
from ..blender import rna
from ..path import bezier_points

_NURBS_SETTINGS = ("use_cyclic_u", "use_endpoint_u", "use_bezier_u", "order_u")


def fit(spline: Any, points: bezier_points.Points, tolerance: float) -> Shape:
    dense = _evaluate(spline, points.slots[:, 1])
    if len(dense) < 2:
        raise SplineError("The NURBS spline has too few points for its order")
    if tolerance < 1e-6 * np.abs(dense).max():
        raise SplineError(f"A tolerance of {tolerance:g} is finer than Blender stores this curve")
    extras = _evaluate(spline, np.column_stack([points.tilt, points.radius, points.tilt]))
    if points.cyclic:
        dense = np.vstack([dense, dense[:1]])
    # The rest of the tolerance is for the stretches between samples.
    shape, knots = fitting.fit(dense, 0.8 * tolerance, points.cyclic)
    shape.values["roll"], shape.values["radius"] = extras[knots, 0], extras[knots, 1].clip(0)
    return shape


def _evaluate(spline: Any, coordinates: Array) -> Array:
    """Dense samples of a NURBS like this one on other points, by Blender's own rules for knots."""
    curve: Any = bpy.data.curves.new("Splinewalk NURBS", "CURVE")
    obj = bpy.data.objects.new(curve.name, curve)
    try:
        curve.dimensions = "3D"
        twin = curve.splines.new("NURBS")
        twin.points.add(len(coordinates) - 1)
        rna.put(twin.points, "co", np.c_[coordinates, rna.get(spline.points, "co", 4)[:, 3]])
        for name in _NURBS_SETTINGS:
            setattr(twin, name, getattr(spline, name))
        twin.resolution_u = int(np.clip(200_000 // len(coordinates), 16, 1024))
        return rna.get(obj.to_mesh().vertices, "co", 3).astype(np.float64)
    finally:
        bpy.data.batch_remove([obj, curve])
