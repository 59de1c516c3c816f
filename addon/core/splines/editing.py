"""Adds and removes knots. Per-knot and per-curve values stay with their knots."""

import numpy as np

from ..geometry import cubics
from ..numeric.checks import SplineError
from ..numeric.vectors import Array, norm, ratio, unit
from ..translation import rpt_
from . import fitting, handles, kinds, knot_values, topology
from .definition import ARRIVING, KNOT, LEAVING, Shape
from .knot_values import ALIGNED, BLENDED

# In radians. A loop's last roll counts as the same as its first within this.
_SAME_ROLL = np.radians(1)


def insert(shape: Shape, curve: int, u: float) -> Shape:
    """Inserts a knot at u on a curve. Lines, Quadratics and Béziers keep their shape exactly."""
    result = shape.rows([*range(curve + 1), *range(curve, shape.knot_count)])
    new = curve + 1
    following = (curve + 2) % result.knot_count
    slots = result.slots
    values = result.values
    whole = kinds.control_points(shape)[curve]
    before, after = cubics.split(whole, u)
    slots[new] = before[3]
    if shape.kind == "BEZIER":
        slots[curve, LEAVING] = before[1]
        slots[following, ARRIVING] = after[2]
        slots[new] = before[2], before[3], after[1]
        values["mode"][new] = ALIGNED
        handles.loosen(result, [curve, following])
    elif shape.kind == "QUADRATIC":
        own = np.array([whole[0], slots[curve, LEAVING], whole[3]])
        slots[curve, LEAVING], slots[new, LEAVING] = cubics.de_casteljau(own, u)[1]
    elif shape.kind == "WAYPOINTS":
        slots[new] += np.outer([-0.5, 0.0, 0.5], after[1] - before[2])

    for name in BLENDED:
        values[name][new] += u * (values[name][following] - values[name][curve])
    knot_values.mark_new(values, new)
    lengths = cubics.Cubics(np.array([before, after])).arc.amounts
    values["logical_length"][[curve, new]] *= lengths / lengths.sum() if lengths.any() else 0.5
    return result


def subdivide(shape: Shape, curve: Array, u: Array) -> Shape:
    """Gives the same curves as a Bézier, with an added knot at each of these curve and u."""
    count = shape.curve_count
    shape = kinds.to_kind(shape, "BEZIER")
    curve = np.append(np.arange(count), curve)
    u = np.append(np.zeros(count), u)
    order = np.argsort(2 * curve + u, kind="stable")
    curve = curve[order]
    u = u[order]
    end = np.where(np.append(curve[1:], -1) == curve, np.append(u[1:], 1), 1.0)
    whole = cubics.Cubics(kinds.control_points(shape))
    rows = np.arange(len(u))
    result = shape.rows(np.append(curve, np.arange(count, shape.knot_count)))
    slots = result.slots
    values = result.values
    following = (rows + 1) % result.knot_count
    slots[rows, KNOT] = whole.position(curve, u).T
    slots[rows, LEAVING] = slots[rows, KNOT] + (whole.velocity(curve, u) * (end - u) / 3).T
    slots[following, ARRIVING] = (
        whole.position(curve, end) - whole.velocity(curve, end) * (end - u) / 3
    ).T
    for name in BLENDED:
        own = shape.values[name]
        values[name][rows] += u * (own[(curve + 1) % shape.knot_count] - own[curve])
    values["mode"] = np.minimum(values["mode"], ALIGNED)
    values["logical_length"][rows] *= end - u
    knot_values.mark_new(values, rows[u > 0])
    return result


def with_rolls(shape: Shape, rolls: Array) -> Shape:
    """Sets the knots' rolls. rolls has one more entry than there are curves.

    A loop whose last roll differs from its first gets a final curve of zero length that takes up
    the difference, so that its up vectors stay as given.
    """
    result = shape.copy()
    if shape.loop and abs(rolls[-1] - rolls[0]) > _SAME_ROLL:
        result = kinds.to_kind(shape, "BEZIER").rows([*range(shape.knot_count), 0])
        knot_values.mark_new(result.values, -1)
        result.slots[-1, LEAVING] = shape.knots[0]
        result.slots[0, ARRIVING] = shape.knots[0]
        result.values["mode"][[0, -1]] = knot_values.FREE
    result.values["roll"] = rolls[: result.knot_count]
    return result


def extend(shape: Shape, position: Array, at_start: bool = False) -> Shape:
    """Adds a knot beyond one end.

    With guides, the old guide becomes that knot, and position becomes the new guide.
    """
    if shape.loop:
        raise SplineError("A loop has no end to extend; insert a knot or turn Loop off")
    if at_start:
        return topology.reverse(extend(topology.reverse(shape), position))
    result = shape.rows([*range(shape.knot_count), -1])
    knot_values.mark_new(result.values, -1)
    end = result.slots[-2]
    new = result.slots[-1]
    chord = position - end[KNOT]
    new[:] = position
    if shape.guided:
        new[:LEAVING] = end[LEAVING]
        end[LEAVING] = end[KNOT]
    elif shape.kind == "QUADRATIC":
        end[LEAVING] = end[KNOT] + _end_direction(shape) * norm(chord) / 2
    elif shape.has_handles:
        new += np.outer([-1.0, 0.0, 1.0], unit(position - end[LEAVING]) * norm(chord) / 3)
    return result


def add_curve(shape: Shape) -> Shape:
    """Adds a curve 3 units long, straight on from the last knot.

    A loop closes from the new knot.
    """
    opened = shape.but(loop=False, ends="THROUGH") if shape.loop else shape
    step = _end_direction(shape)
    tip = shape.slots[-1, LEAVING if shape.guided else KNOT]
    if shape.kind == "QUADRATIC" and shape.loop:
        result = extend(opened, tip + 3 * step).copy()
        result.slots[-1, LEAVING] = tip + 4.5 * step
    elif shape.kind == "BEZIER":
        result = opened.rows([*range(shape.knot_count), -1])
        knot_values.mark_new(result.values, -1)
        result.slots[-2, LEAVING] = tip + step
        result.slots[-1] = tip + np.outer([2.0, 3.0, 4.0], step)
    else:
        result = extend(opened, tip + 3 * step)
    result.values["logical_length"][-2:] = 0
    return handles.enforce(result.but(loop=shape.loop, ends=shape.ends))


def _end_direction(shape: Shape) -> Array:
    """Gives the direction in which the spline arrives at its last knot."""
    curves = cubics.Cubics(kinds.control_points(shape))
    return curves.direction(np.array([max(shape.knot_count - 2, 0)]), np.ones(1))[:, 0]


def delete(shape: Shape, to_delete: Array) -> Shape:
    """Deletes the marked knots. A curve that replaces several sums their logical lengths."""
    kept = np.flatnonzero(~to_delete)
    if len(kept) < 2:
        raise SplineError(
            rpt_("A spline needs at least 2 knots, and this would leave {}").format(len(kept))
        )
    result = shape.rows(kept)
    logical = shape.values["logical_length"]
    if logical.any():
        measured = np.resize(cubics.Cubics(kinds.control_points(shape)).arc.amounts, len(logical))
        owner = (np.cumsum(~to_delete) - 1) % len(kept)
        sums = np.bincount(owner, np.where(logical > 0, logical, measured))
        is_set = np.bincount(owner, logical) > 0
        result.values["logical_length"] = np.where(is_set, sums, 0.0)
    if shape.loop:
        return result
    result.values["logical_length"][-1] = 0
    if shape.guided:
        result.slots[0, ARRIVING] = shape.slots[0, ARRIVING]
        result.slots[-1, LEAVING] = shape.slots[-1, LEAVING]
    elif shape.kind == "QUADRATIC":
        result.slots[-1, LEAVING] = result.knots[-1]
    return result


def dissolve(shape: Shape, knot: int) -> Shape:
    """Replaces the two curves at a knot by the one that fits them best."""
    if not shape.loop and knot in (0, shape.knot_count - 1):
        raise SplineError("An end knot has only one curve, so it cannot dissolve; delete it")
    result = delete(shape, np.arange(shape.knot_count) == knot)
    start = (knot - 1) % result.knot_count
    end = knot % result.knot_count
    pair = cubics.Cubics(kinds.control_points(shape)[[knot - 1, knot]])
    # If the knot was inserted, its handles' lengths tell where, and the fit is then exact.
    reach = norm(np.diff(kinds.cubic_slots(shape)[knot], axis=0).T)
    shares = [float(ratio(pair.arc.amounts[0], pair.arc.total)), float(ratio(reach[0], sum(reach)))]
    if shape.kind == "BEZIER":
        result.slots[start, LEAVING], result.slots[end, ARRIVING] = fitting.one_cubic(pair, shares)
        handles.loosen(result, [start, end])
    elif shape.kind == "QUADRATIC":
        result.slots[start, LEAVING] = fitting.one_quadratic(pair, shares[1] or shares[0])
    return result
