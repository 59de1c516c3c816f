"""Reads a path that stays a NURBS, and explains what such a path cannot do."""

import numpy as np
from bpy.types import Curve
from bpy.types import Spline as NativeSpline

from ...core import SplineError
from ...core.splines.nurbs import Nurbs
from ...core.translation import rpt_
from ..blender import rna
from .bezier_points import NativePoints


def definition(native: NativeSpline, points: NativePoints) -> Nurbs:
    """Gives the NURBS that has a native spline's settings and weights, and these points."""
    rows = np.c_[points.slots[:, 1], points.tilt, points.radius].astype(np.float64)
    weights = rna.get(native.points, "co", 4)[:, 3].astype(np.float64)
    return Nurbs(
        rows,
        weights,
        native.order_u,
        cyclic=native.use_cyclic_u,
        endpoint=native.use_endpoint_u,
        bezier=native.use_bezier_u,
    )


def no_knots_error(curve: Curve) -> SplineError:
    return SplineError(
        rpt_(
            "“{}” is a NURBS curve, which has no knots. Change its shape in Edit Mode, or use "
            "Convert to Spline"
        ).format(curve.name)
    )
