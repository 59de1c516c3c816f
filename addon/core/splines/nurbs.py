"""Turns a NURBS into Bézier curves that agree with it in position and in direction."""

from typing import NamedTuple

import numpy as np

from ..numeric.checks import SplineError
from ..numeric.vectors import Array, enumerate_runs, norm
from .definition import ARRIVING, LEAVING, Shape, through
from .knot_values import ALIGNED, FREE

# How far the curves may be from the NURBS, as a share of the length of each span.
_SHAPE_TOLERANCE = 2e-6
_TILT_TOLERANCE = np.radians(0.05)
_RADIUS_TOLERANCE = 5e-4
_MOST_HALVINGS = 12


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
            allowed = allowed.sum(axis=0) + 1e-12 * np.abs(nurbs.points).max()
        is_off = np.zeros(len(spans), bool)
        for share in (0.3, 0.7):
            true = _at(nurbs, knots, spans, low + share * (high - low))[0]
            is_off |= _misses(pieces, share, true, allowed)
        if not is_off.any():
            break
        piece, half = enumerate_runs(1 + is_off)
        width = ((high - low) / (1 + is_off))[piece]
        spans = spans[piece]
        allowed = allowed[piece]
        low = low[piece] + half * width
        high = low + width
    return _shape(pieces, nurbs.cyclic)


def _require_enough_points(nurbs: Nurbs) -> None:
    count = len(nurbs.points)
    order = nurbs.order
    is_short = count < max(order + (nurbs.bezier and not (nurbs.endpoint or nurbs.cyclic)), 2)
    if is_short or (nurbs.bezier and nurbs.cyclic and count % (order - 1)):
        raise SplineError("The NURBS curve has too few points for its order")


def _knot_vector(nurbs: Nurbs) -> Array:
    """Gives the parameter values between which the spans lie, by Blender's rules."""
    order = nurbs.order
    cyclic = nurbs.cyclic
    repeats = order - 1 if nurbs.bezier else 1
    first = order - cyclic if nurbs.endpoint else min(2, repeats)
    count = len(nurbs.points) + order + (order - 1) * cyclic
    shift = int(nurbs.endpoint and cyclic)
    index = np.arange(count) - shift
    knots = np.maximum((index - first) // repeats + 1, 0) + shift * (index >= 0) + 0.0
    tail = 2 * order - 1 if cyclic else order * nurbs.endpoint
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
    limits = _TILT_TOLERANCE, _RADIUS_TOLERANCE * pieces[::3, :, 4].max() + 1e-9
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
    is_smooth = norm(np.cross(back, onward).T) < -1e-7 * (back * onward).sum(axis=1)
    shape.values["mode"] = np.where(is_smooth, ALIGNED, FREE)
    return shape
