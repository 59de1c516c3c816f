"""Makes circles, arcs, helices and rectangles. Each starts on +X and runs anticlockwise."""

import numpy as np

from ..numeric import checks
from .definition import Shape, through
from .knot_values import MIRRORED

# A cubic that spans an eighth of a circle is round to 5e-6 of its radius.
WIDEST_ARC = np.pi / 4
# As a share of a curve. It keeps an angle that was rounded up from getting one more curve.
_SLACK = 1e-6
# This bounds the number of curves in an arc or a helix.
_MOST_TURNS = 10_000


def _helical_arc(radius: float, angle: float, rise: float) -> Shape:
    """Makes an arc about Z through this angle, which climbs by rise for each radian."""
    count = max(int(np.ceil(abs(angle) / WIDEST_ARC - _SLACK)), 1)
    at = np.linspace(0, angle, count + 1)
    # Rounding makes the coordinates on the axes exactly zero.
    cosine = radius * np.cos(at).round(15)
    sine = radius * np.sin(at).round(15)
    shape = through("BEZIER", np.c_[cosine, sine, rise * at])
    reach = 4 / 3 * np.tan(angle / count / 4) * np.c_[-sine, cosine, np.full(len(at), rise)]
    shape.slots[:] += reach[:, None] * np.array([-1, 0, 1])[:, None]
    shape.values["mode"] = MIRRORED
    return shape


def arc(radius: float, angle: float) -> Shape:
    limit = 2 * np.pi * _MOST_TURNS
    if not (angle := checks.number(angle, "the angle", -limit, limit)):
        raise checks.SplineError("Expected an angle other than zero")
    return _helical_arc(checks.positive(radius, "the radius"), angle, 0.0)


def circle(radius: float) -> Shape:
    return arc(radius, 2 * np.pi).rows(slice(-1)).but(loop=True, welded=True)


def helix(radius: float, pitch: float, turns: float) -> Shape:
    """Makes a helix that rises by pitch in each turn. Negative turns run clockwise."""
    if not (turns := checks.number(turns, "the turns", -_MOST_TURNS, _MOST_TURNS)):
        raise checks.SplineError("Expected a number of turns other than zero")
    rise = checks.number(pitch, "the pitch") / (2 * np.pi) * np.sign(turns)
    return _helical_arc(checks.positive(radius, "the radius"), 2 * np.pi * turns, rise)


def rectangle(width: float, depth: float) -> Shape:
    size = checks.positive(width, "the width") / 2, checks.positive(depth, "the depth") / 2, 0
    corners = np.array([(1, -1, 0), (1, 1, 0), (-1, 1, 0), (-1, -1, 0)]) * size
    return through("LINE", corners.astype(float), loop=True)
