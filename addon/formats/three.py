"""Writes a three.js CurvePath, in the form that CurvePath.fromJSON() reads."""

import json

import numpy as np

from ..core import Spline

_FEWEST_DIVISIONS = 200
_MOST_DIVISIONS = 500_000


def write(spline: Spline) -> str:
    """Gives the JSON text.

    three.js measures length by chords, so each curve and the whole path state how many chords to
    use.
    """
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
