"""Turns a NURBS into Bézier curves that agree with it in position and in direction."""

from typing import NamedTuple

import numpy as np

from ..numeric.checks import SplineError
from ..numeric.vectors import Array, enumerate_runs, norm
from .definition import ARRIVING, LEAVING, Shape, through
from .knot_values import ALIGNED, FREE

# How far the curves may be from the NURBS, as a share of the length of each span.
_SHAPE_TOLERANCE = 2e-6
# How far the tilt may be off, in radians.
_TILT_TOLERANCE = np.radians(0.05)
# How far the radius may be off, as a share of the largest radius.
_RADIUS_TOLERANCE = 5e-4
# Rounding is always allowed for: this share of the largest coordinate, and this much radius.
_COORDINATE_SLACK = 1e-12
_RADIUS_SLACK = 1e-9
# The shares of each piece at which it is compared with the NURBS.
_PROBES = (0.3, 0.7)
# The limit on rounds bounds the number of curves that one span can become.
_MOST_HALVINGS = 12
# A knot is smooth if the tangent of the angle between its handles is below this.
_SMOOTH = 1e-7


class Nurbs(NamedTuple):
    """Holds a NURBS with Blender's settings. A row of points is x, y, z, tilt and radius."""

    points: Array
    weights: Array
    order: int
    cyclic: bool
    endpoint: bool
    bezier: bool


def to_bezier(nurbs: Nurbs) -> Shape:
    """Gives a Bézier with a curve for each span, halved until every curve is close enough."""
    _require_enough_points(nurbs)
    knots = _knot_vector(nurbs)
    spans = np.arange(nurbs.order - 1, len(knots) - nurbs.order)
    spans = spans[knots[spans + 1] > knots[spans]]
    low = knots[spans]
    high = knots[spans + 1]
    allowed = None
    for _ in range(_MOST_HALVINGS):
        start, leaving = _at(nurbs, knots, spans, low)
        end, arriving = _at(nurbs, knots, spans, high)
        leaving = leaving * (high - low)[:, None] / 3
        arriving = arriving * (high - low)[:, None] / 3
        pieces = np.stack([start, start + leaving, end - arriving, end])
        if allowed is None:
            allowed = _SHAPE_TOLERANCE * np.linalg.norm(np.diff(pieces[..., :3], axis=0), axis=2)
            allowed = allowed.sum(axis=0) + _COORDINATE_SLACK * np.abs(nurbs.points).max()
        is_off = np.zeros(len(spans), bool)
        for share in _PROBES:
            true = _at(nurbs, knots, spans, low + share * (high - low))[0]
            is_off |= _misses(pieces, share, true, allowed)
        if not is_off.any():
            break
        parts = np.where(is_off, 2, 1)
        piece, half = enumerate_runs(parts)
        width = ((high - low) / parts)[piece]
        spans = spans[piece]
        allowed = allowed[piece]
        low = low[piece] + half * width
        high = low + width
    return _shape(pieces, nurbs.cyclic)


def _require_enough_points(nurbs: Nurbs) -> None:
    count = len(nurbs.points)
    order = nurbs.order
    fewest = order + 1 if nurbs.bezier and not (nurbs.endpoint or nurbs.cyclic) else order
    is_short = count < max(fewest, 2)
    if is_short or (nurbs.bezier and nurbs.cyclic and count % (order - 1)):
        raise SplineError("The NURBS curve has too few points for its order")


def _knot_vector(nurbs: Nurbs) -> Array:
    """Gives the parameter values between which the spans lie, by Blender's rules."""
    order = nurbs.order
    repeats = order - 1 if nurbs.bezier else 1
    count = len(nurbs.points) + order
    if nurbs.cyclic:
        count += order - 1
        tail = 2 * order - 1
    else:
        tail = order if nurbs.endpoint else 0
    if nurbs.endpoint and nurbs.cyclic:
        # One knot stands alone, before the first run of equal knots.
        runs = np.maximum((np.arange(count - 1) - (order - 1)) // repeats + 1, 0)
        knots = np.append(0.0, runs + 1)
    else:
        first_run = order if nurbs.endpoint else min(2, repeats)
        knots = np.maximum((np.arange(count) - first_run) // repeats + 1, 0).astype(float)
    # The last knots repeat the steps of the first ones, which closes a loop or reaches the end.
    base = knots[count - tail] if tail else 0.0
    for place in range(tail):
        knots[count - tail + place] = base + knots[place] - knots[0]
    return knots


def _at(nurbs: Nurbs, knots: Array, spans: Array, u: Array) -> tuple[Array, Array]:
    """Gives the rows and their derivatives at each u in its span, by de Boor's algorithm."""
    degree = nurbs.order - 1
    weighted = np.c_[nurbs.points, np.ones(len(nurbs.points))] * nurbs.weights[:, None]
    index = spans[:, None] + np.arange(-degree, 1)
    rows = weighted[index % len(weighted)]
    for level in range(degree):
        index = index[:, 1:]
        low = knots[index]
        high = knots[index + degree - level]
        steps = np.diff(rows, axis=1) / (high - low)[..., None]
        rows = rows[:, :-1] + steps * (u[:, None] - low)[..., None]
    value = rows[:, 0]
    slope = degree * steps[:, 0]
    if (value[:, -1] <= 0).any():
        raise SplineError("The NURBS curve has points with no weight. Give them a weight above 0")
    point = value[:, :-1] / value[:, -1:]
    return point, (slope[:, :-1] - point * slope[:, -1:]) / value[:, -1:]


def _misses(pieces: Array, share: float, true: Array, allowed: Array) -> Array:
    """Marks the pieces that are too far from the true rows. Tilt and radius blend linearly."""
    rest = 1 - share
    cubic = np.tensordot([rest**3, 3 * rest**2 * share, 3 * rest * share**2, share**3], pieces, 1)
    gaps = np.abs(rest * pieces[0, :, 3:] + share * pieces[3, :, 3:] - true[:, 3:])
    limits = _TILT_TOLERANCE, _RADIUS_TOLERANCE * pieces[::3, :, 4].max() + _RADIUS_SLACK
    return (norm((cubic - true)[:, :3].T) > allowed) | (gaps > limits).any(axis=1)


def _shape(pieces: Array, loop: bool) -> Shape:
    ends = np.vstack([pieces[0], pieces[3, -1:]])
    shape = through("BEZIER", ends[:, :3])
    shape.slots[:-1, LEAVING] = pieces[1, :, :3]
    shape.slots[1:, ARRIVING] = pieces[2, :, :3]
    shape.values["roll"] = ends[:, 3]
    shape.values["radius"] = ends[:, 4].clip(0)
    if loop:
        shape.slots[0, ARRIVING] = shape.slots[-1, ARRIVING]
        shape = shape.but(loop=True).rows(slice(-1))
    back = shape.slots[:, ARRIVING] - shape.knots
    onward = shape.slots[:, LEAVING] - shape.knots
    is_smooth = norm(np.cross(back, onward).T) < -_SMOOTH * (back * onward).sum(axis=1)
    shape.values["mode"] = np.where(is_smooth, ALIGNED, FREE)
    return shape
