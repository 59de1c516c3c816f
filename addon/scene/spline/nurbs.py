"""Fits a Bézier to a native NURBS spline."""

import numpy as np
from bpy.types import Spline as NativeSpline

from ...core import Spline, SplineError
from ...core.numeric.vectors import Array, norm, running_total
from ...core.splines import editing, fitting
from ...core.splines.definition import Shape
from ...core.translation import rpt_
from ..blender import nurbs
from ..path import bezier_points

_TILT_TOLERANCE = np.radians(1.0)
_RADIUS_TOLERANCE = 0.005


def fit(spline: NativeSpline, points: bezier_points.NativePoints, tolerance: float) -> Shape:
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
    extras = np.resize(extras, (len(dense), 3))[:, :2]
    shape, knots = _with_knots_for(extras, shape, dense, knots)
    shape.values["roll"] = extras[knots, 0]
    shape.values["radius"] = extras[knots, 1].clip(0)
    return shape


def _with_knots_for(extras: Array, shape: Shape, dense: Array, knots: Array) -> tuple[Shape, Array]:
    """Adds knots until linear blends between knots match the samples' tilts and radii (extras)."""
    along = running_total(norm(np.diff(dense.T)))
    arc = Spline(shape).cubics.arc
    wanted = np.union1d(knots, [len(dense) - 1])
    fitted = wanted
    allowed = _TILT_TOLERANCE, _RADIUS_TOLERANCE * extras[:, 1].max() + 1e-9
    for _ in range(6):
        blends = np.transpose([np.interp(along, along[wanted], each) for each in extras[wanted].T])
        is_off = np.logical_or.reduceat(
            (np.abs(blends - extras) > allowed).any(axis=1), wanted[:-1]
        )
        wanted = np.union1d(wanted, ((wanted[:-1] + wanted[1:]) // 2)[is_off])
    added = np.interp(along[np.setdiff1d(wanted, fitted)], along[fitted], arc.edges)
    curve, u = arc.locate(added)
    shape = editing.subdivide(shape, curve, u.clip(1e-9, 1 - 1e-9)) if len(added) else shape
    return shape.copy(), wanted[: shape.knot_count]
