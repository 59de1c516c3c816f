"""Replaces corners by arcs. The corner's own knot, with its values, goes to the arc's middle."""

import numpy as np

from ..geometry.cubics import Cubics
from ..numeric.checks import SplineError
from ..numeric.vectors import Array, cross, dot, enumerate_runs, norm, ratio, unit
from . import editing, kinds, knot_values
from .definition import ARRIVING, LEAVING, Shape
from .shapes import WIDEST_ARC

# In radians. A knot that turns less is smooth, and one that turns more has no room for an arc.
_SLIGHTEST = np.radians(0.5)
_SHARPEST = np.radians(179.5)
# Between straight sides, the first round places an arc exactly. On curved ones the rest refine it.
_ROUNDS = 8
# The limits on the factor by which one round changes an arc's reach, which keep the search stable.
_LEAST_CHANGE = 0.5
_MOST_CHANGE = 1e9
# In u. An arc's end stays this far inside its curve, so that it sorts between the curve's knots.
_INSIDE = 1e-12
# These floors on a length and on an angle in radians only prevent a division by zero.
_LEAST_LENGTH = 1e-300
_LEAST_TURN = 1e-9
# In radians. It keeps rounding from giving a right angle twice the curves.
_ANGLE_SLACK = 1e-6
# A curve is empty if its ends are closer than this share of the spline's size.
_EMPTY = 1e-7


def _angle(a: Array, b: Array) -> Array:
    return np.arctan2(norm(cross(a, b)), dot(a, b))


def round_corners(shape: Shape, radius: float, chosen: Array) -> Shape:
    """Rounds the knots that are marked in chosen. Knots that are not corners stay as they are."""
    shape = kinds.to_kind(shape, "BEZIER")
    cubics = Cubics(kinds.control_points(shape))
    knots = np.flatnonzero(chosen[: cubics.count] & ((np.arange(cubics.count) > 0) | shape.loop))
    before = (knots - 1) % cubics.count
    ends = np.ones(len(knots))
    turns = _angle(cubics.direction(before, ends), cubics.direction(knots, np.zeros(len(knots))))
    is_corner = (turns > _SLIGHTEST) & (turns < _SHARPEST)
    is_corner &= (cubics.sizes[before] > 0) & (cubics.sizes[knots] > 0)
    if not is_corner.any():
        raise SplineError("There is no corner to round at those knots")
    knots = knots[is_corner]
    before = before[is_corner]

    entry, leave = _tangent_points(
        cubics, before, knots, radius * np.tan(turns[is_corner] / 2), radius
    )
    cut = editing.subdivide(shape, np.append(before, knots), np.append(entry, leave))
    added = np.bincount(np.append(before, knots), minlength=cubics.count)
    corners = knots + (np.cumsum(added) - added)[knots]
    headings = cubics.direction(before, entry), cubics.direction(knots, leave)
    return _without_empty_curves(_with_arcs(cut, corners, *headings))


def _tangent_points(
    cubics: Cubics, before: Array, after: Array, reach: Array, radius: float
) -> tuple[Array, Array]:
    """Gives the u at which each arc leaves the curve before its corner, and joins the one after."""
    lengths = cubics.arc.amounts
    edges = cubics.arc.edges

    def u_on(curves: Array, distance: Array) -> Array:
        found, u = cubics.arc.locate(distance)
        u = np.where(found == curves, u, np.where(found > curves, 1.0, 0.0))
        return u.clip(_INSIDE, 1 - _INSIDE)

    for _ in range(_ROUNDS):
        asked = sum(np.bincount(curves, reach, cubics.count) for curves in (before, after))
        room = lengths / np.maximum(asked, lengths + _LEAST_LENGTH)
        fitted = reach * np.minimum(room[before], room[after])
        entry = u_on(before, edges[before + 1] - fitted)
        leave = u_on(after, edges[after] + fitted)
        chord = norm(cubics.position(after, leave) - cubics.position(before, entry))
        turn = _angle(cubics.direction(before, entry), cubics.direction(after, leave))
        reach = fitted * ratio(2 * radius * np.sin(turn / 2), chord).clip(
            _LEAST_CHANGE, _MOST_CHANGE
        )
    return entry, leave


def _with_arcs(shape: Shape, corners: Array, start_heading: Array, end_heading: Array) -> Shape:
    """Replaces each corner by an arc between the knots on either side, which must exist already."""
    first = (corners - 1) % shape.knot_count
    last = (corners + 1) % shape.knot_count
    start = shape.knots[first].T
    chord = (shape.knots[last] - shape.knots[first]).T
    turn = np.maximum(2 * _angle(start_heading, chord), _LEAST_TURN)
    inward = unit(cross(cross(start_heading, chord), start_heading))
    radius = norm(chord) / (2 * np.sin(turn / 2))
    pieces = np.where(turn > 2 * WIDEST_ARC + _ANGLE_SLACK, 4, 2)
    handle = radius * 4 / 3 * np.tan(turn / pieces / 4)

    slots = shape.slots.copy()
    counts = np.ones(shape.knot_count, int)
    slots[first, LEAVING] = (start + start_heading * handle).T
    slots[last, ARRIVING] = (start + chord - end_heading * handle).T
    counts[corners] = pieces - 1
    source, nth = enumerate_runs(counts)
    result = shape.but(slots=slots).rows(source)
    rows = np.flatnonzero(np.isin(source, corners))
    arc = np.searchsorted(corners, source[rows])
    angle = (turn / pieces)[arc] * (nth[rows] + 1)
    ahead = start_heading[:, arc]
    aside = inward[:, arc]
    place = start[:, arc] + radius[arc] * (ahead * np.sin(angle) + aside * (1 - np.cos(angle)))
    reach = handle[arc] * (ahead * np.cos(angle) + aside * np.sin(angle))
    result.slots[rows] = np.stack([place - reach, place, place + reach]).transpose(2, 0, 1)
    knot_values.mark_new(result.values, rows[2 * (nth[rows] + 1) != pieces[arc]])
    result.values["logical_length"][rows] /= pieces[arc] - 1
    result.values["mode"][np.isin(source, [corners, first, last])] = knot_values.ALIGNED
    return result


def _without_empty_curves(shape: Shape) -> Shape:
    """Merges a new knot into its neighbour, where an arc has used up a whole curve."""
    following = np.roll(np.arange(shape.knot_count), -1)
    chords = norm((shape.knots[following] - shape.knots).T)
    is_empty = chords < _EMPTY * np.ptp(shape.knots, axis=0).max()
    if not shape.loop:
        is_empty[-1] = False
    first = np.flatnonzero(is_empty)
    second = following[first]
    keeps_second = shape.values["tag"][second] > shape.values["tag"][first]
    shape.slots[first, LEAVING] = shape.slots[second, LEAVING]
    shape.slots[second, ARRIVING] = shape.slots[first, ARRIVING]
    shape.values["logical_length"][first] = shape.values["logical_length"][second]
    result = shape.rows(
        np.setdiff1d(np.arange(shape.knot_count), np.where(keeps_second, first, second))
    )
    result.values["mode"][~kinds.aligned(result.slots)] = knot_values.FREE
    return result
