"""three.js's CurvePath, as CurvePath.fromJSON() reads it."""

import json

import numpy as np

from ..core import Spline

_FEWEST_DIVISIONS, _MOST_DIVISIONS = 200, 500_000


def write(spline: Spline) -> str:
    """three.js measures by chords, so each curve and the whole say how many those must be."""
    own = np.maximum(np.ceil(40 * np.sqrt(spline.curve_lengths)), _FEWEST_DIVISIONS).astype(int)
    curves = [
        {"type": "CubicBezierCurve3", "arcLengthDivisions": divisions}
        | {f"v{i}": point for i, point in enumerate(points)}
        for points, divisions in zip(spline.control_points.tolist(), own.tolist(), strict=True)
    ]
    whole = int(min(max(2 * own.sum(), 20 * spline.length), _MOST_DIVISIONS))
    return json.dumps(
        {"type": "CurvePath", "arcLengthDivisions": whole, "autoClose": False, "curves": curves}
    )
