"""three.js's CurvePath, as CurvePath.fromJSON() reads it."""

import json

from ..core import Spline

# Without this a loaded curve has no length at all.
_DIVISIONS = {"arcLengthDivisions": 200}


def write(spline: Spline) -> str:
    curves = [
        {"type": "CubicBezierCurve3", **_DIVISIONS} | {f"v{i}": p for i, p in enumerate(points)}
        for points in spline.control_points.tolist()
    ]
    return json.dumps({"type": "CurvePath", **_DIVISIONS, "autoClose": False, "curves": curves})
