"""Writes a three.js CurvePath, in the form that CurvePath.fromJSON() reads."""

import json

import numpy as np

from ..core import Spline

# The chords that three.js measures by. It uses 200 by default, and the upper limit keeps it quick.
_FEWEST_DIVISIONS = 200
_MOST_DIVISIONS = 500_000
# Longer curves and paths get more: per square root of a curve's length, and per unit of a path's.
_CURVE_DIVISIONS = 40
_PATH_DIVISIONS = 20


def write(spline: Spline) -> str:
    """Gives the JSON text.

    three.js measures length by chords, so each curve and the whole path state how many chords to
    use.
    """
    wanted = np.ceil(_CURVE_DIVISIONS * np.sqrt(spline.curve_lengths))
    own = np.maximum(wanted, _FEWEST_DIVISIONS).astype(int)
    curves = [
        {"type": "CubicBezierCurve3", "arcLengthDivisions": divisions}
        | {f"v{i}": point for i, point in enumerate(points)}
        for points, divisions in zip(spline.control_points.tolist(), own.tolist(), strict=True)
    ]
    whole = int(min(max(2 * own.sum(), _PATH_DIVISIONS * spline.length), _MOST_DIVISIONS))
    return json.dumps(
        {"type": "CurvePath", "arcLengthDivisions": whole, "autoClose": False, "curves": curves}
    )
