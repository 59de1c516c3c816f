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

# How far the fitted tilt may be off, and the radius as a share of the largest. Less is not seen.
_TILT_TOLERANCE = np.radians(1.0)
_RADIUS_TOLERANCE = 0.005
# This is added to the radius's tolerance, so that a radius of zero everywhere is still met.
_RADIUS_SLACK = 1e-9
# The samples of a whole NURBS, and the limits on those for each point, which keep the fit quick.
_SAMPLES = 200_000
_MIN_RESOLUTION = 16
_MAX_RESOLUTION = 1024
# Float32 cannot meet a tolerance below this share of the largest coordinate.
_FINEST_SHARE = 1e-6
# The fit gets this share of the tolerance. The rest is for the stretches between samples.
_FIT_SHARE = 0.8
# A curve is halved at most this many times for the sake of its tilt and its radius.
_MOST_HALVINGS = 6
# As a share of a curve's parameter. An added knot stays this far inside its curve.
_KNOT_CLEARANCE = 1e-9


def fit(spline: NativeSpline, points: bezier_points.NativePoints, tolerance: float) -> Shape:
    """Gives a Bézier with few knots that follows the NURBS, with its tilt and its radius."""
    resolution = int(np.clip(_SAMPLES // len(points.slots), _MIN_RESOLUTION, _MAX_RESOLUTION))
    dense = nurbs.evaluate(spline, points.slots[:, 1], resolution)
    if len(dense) < 2:
        raise SplineError("The NURBS spline has too few points for its order")
    if tolerance < _FINEST_SHARE * np.abs(dense).max():
        raise SplineError(
            rpt_("A tolerance of {:g} is finer than Blender stores this curve").format(tolerance)
        )
    # Tilt and radius are evaluated as if they were coordinates. The third is not used.
    extras = nurbs.evaluate(
        spline, np.column_stack([points.tilt, points.radius, points.tilt]), resolution
    )
    if points.cyclic:
        dense = np.vstack([dense, dense[:1]])
    shape, knots = fitting.fit(dense, _FIT_SHARE * tolerance, points.cyclic)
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
    allowed = _TILT_TOLERANCE, _RADIUS_TOLERANCE * extras[:, 1].max() + _RADIUS_SLACK
    for _ in range(_MOST_HALVINGS):
        blends = np.transpose([np.interp(along, along[wanted], each) for each in extras[wanted].T])
        is_off = np.logical_or.reduceat(
            (np.abs(blends - extras) > allowed).any(axis=1), wanted[:-1]
        )
        wanted = np.union1d(wanted, ((wanted[:-1] + wanted[1:]) // 2)[is_off])
    added = np.interp(along[np.setdiff1d(wanted, fitted)], along[fitted], arc.edges)
    curve, u = arc.locate(added)
    if len(added):
        shape = editing.subdivide(shape, curve, u.clip(_KNOT_CLEARANCE, 1 - _KNOT_CLEARANCE))
    return shape.copy(), wanted[: shape.knot_count]
