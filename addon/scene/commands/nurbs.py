"""Fits a Bézier to a native NURBS spline."""

from typing import Any

import numpy as np

from ...core import SplineError
from ...core.splines import fitting
from ...core.splines.definition import Shape
from ...core.translation import rpt_
from ..blender import nurbs
from ..path import bezier_points


def fit(spline: Any, points: bezier_points.Points, tolerance: float) -> Shape:
    resolution = int(np.clip(200_000 // len(points.slots), 16, 1024))
    dense = nurbs.evaluate(spline, points.slots[:, 1], resolution)
    if len(dense) < 2:
        raise SplineError("The NURBS spline has too few points for its order")
    if tolerance < 1e-6 * np.abs(dense).max():
        raise SplineError(
            rpt_("A tolerance of {:g} is finer than Blender stores this curve").format(tolerance)
        )
    extras = nurbs.evaluate(
        spline, np.column_stack([points.tilt, points.radius, points.tilt]), resolution
    )
    if points.cyclic:
        dense = np.vstack([dense, dense[:1]])
    # The rest of the tolerance is for the stretches between samples.
    shape, knots = fitting.fit(dense, 0.8 * tolerance, points.cyclic)
    shape.values["roll"], shape.values["radius"] = extras[knots, 0], extras[knots, 1].clip(0)
    return shape
