"""Changes how a spline's knots are connected: loops, direction, splitting and joining."""

import numpy as np

from ..numeric.checks import SplineError
from ..numeric.vectors import Array
from ..translation import rpt_
from . import handles, kinds, knot_values
from .definition import ARRIVING, KNOT, LEAVING, Shape
from .knot_values import FREE, TCB

# Points coincide within this share of the spline's size, which is what float32 can tell apart.
_SAME_POINT = 1e-7
# A Catmull-Rom with guides needs two knots and a guide at each end.
_FEWEST_WITH_GUIDES = 4


def coincide(a: Array, b: Array, among: Array) -> bool:
    """Tells whether two points differ only by rounding, relative to the extent of among."""
    return bool(np.abs(a - b).max() <= _SAME_POINT * np.ptp(among.reshape(-1, 3), axis=0).max())


def concatenate(first: Shape, second: Shape) -> Shape:
    return first.but(
        slots=np.concatenate([first.slots, second.slots]),
        values=np.concatenate([first.values, second.values]),
    )


def absorb_guides(shape: Shape) -> Shape:
    """Turns the guides of a Catmull-Rom into knots, so that the spline passes through them."""
    if not shape.guided:
        return shape
    result = shape.but(ends="THROUGH").rows([0, *range(shape.knot_count), -1])
    result.slots[:] = shape.slots.reshape(-1, 3)[shape.point_slots(), None]
    knot_values.mark_new(result.values, [0, -1])
    result.values["logical_length"][[0, -1]] = 0
    return result


def set_ends(shape: Shape, ends: str) -> Shape:
    """Sets the end rule.

    A Catmull-Rom keeps its points, and the outer two become knots or guides.
    """
    if shape.kind != "CATMULL_ROM" or shape.loop or ends == shape.ends:
        return shape.but(ends=ends)
    if ends == "THROUGH":
        return absorb_guides(shape)
    if shape.knot_count < _FEWEST_WITH_GUIDES:
        raise SplineError(
            rpt_("Expected at least 4 points with Guide ends, got {}").format(shape.knot_count)
        )
    result = shape.but(ends="GUIDE").rows(slice(1, -1))
    result.slots[0, ARRIVING] = shape.knots[0]
    result.slots[-1, LEAVING] = shape.knots[-1]
    result.values["logical_length"][-1] = 0
    return result


def close(shape: Shape) -> Shape:
    """Adds a closing curve, or welds the ends if they already meet."""
    if shape.loop:
        return shape
    whole = absorb_guides(shape)
    can_weld = whole.knot_count > 2 or whole.kind == "BEZIER"
    if can_weld and coincide(whole.knots[0], whole.knots[-1], whole.slots):
        return weld(shape)
    result = whole.but(loop=True, welded=False, ends=shape.ends).copy()
    first = result.slots[0]
    last = result.slots[-1]
    if shape.kind == "QUADRATIC" and coincide(last[LEAVING], last[KNOT], result.slots):
        last[LEAVING] = first[KNOT] + last[KNOT] - (first[LEAVING] + result.slots[-2, LEAVING]) / 2
    return result


def weld(shape: Shape) -> Shape:
    """Closes the spline by moving its last knot onto its first."""
    if shape.loop:
        raise SplineError("The spline is already a loop, so it has no ends to weld")
    whole = absorb_guides(shape)
    if whole.knot_count < 3 and whole.kind != "BEZIER":
        raise SplineError("Welding the ends needs at least 3 knots")
    result = whole.but(loop=True, welded=True, ends=shape.ends).rows(slice(-1))
    if shape.kind == "BEZIER":
        result.slots[0, ARRIVING] = whole.slots[-1, ARRIVING] + (whole.knots[0] - whole.knots[-1])
    return handles.enforce(result, np.arange(result.knot_count) == 0)


def open_loop(shape: Shape) -> Shape:
    """Undoes close() or weld()."""
    if not shape.loop:
        return shape
    if shape.welded or shape.knot_count == 1:
        result = _cut_seam(shape)
    else:
        result = shape.but(loop=False, ends="THROUGH").copy()
        result.values["logical_length"][-1] = 0
    return set_ends(result, shape.ends) if result.knot_count >= _FEWEST_WITH_GUIDES else result


def _cut_seam(shape: Shape) -> Shape:
    """Opens a loop at its first knot, which is repeated as the last, so that no curve is lost."""
    result = shape.but(loop=False, welded=False, ends="THROUGH").rows([*range(shape.knot_count), 0])
    knot_values.mark_new(result.values, -1)
    return _clear_leaving_curve(result)


def _clear_leaving_curve(shape: Shape) -> Shape:
    """Clears, in place, the last knot's data for a leaving curve that no longer exists."""
    shape.values["logical_length"][-1] = 0
    if shape.kind == "QUADRATIC":
        shape.slots[-1, LEAVING] = shape.knots[-1]
    return shape


def reverse(shape: Shape) -> Shape:
    """Reverses the direction, and keeps the curves and up vectors. A loop keeps its first knot."""
    order = np.roll(np.arange(shape.knot_count)[::-1], 1 if shape.loop else 0)
    result = shape.rows(order)
    result.values["logical_length"] = shape.values["logical_length"][order - 1]
    for name in knot_values.DIRECTED:
        # Subtracting from zero, unlike negating, never gives -0.0.
        result.values[name] = 0.0 - result.values[name]
    if shape.kind == "QUADRATIC":
        result.slots[:, LEAVING] = shape.slots[order - 1, LEAVING]
        if not shape.loop:
            _clear_leaving_curve(result)
    else:
        result.slots[:] = result.slots[:, ::-1].copy()
    return result.but(tcb=(*shape.tcb[:2], 0.0 - shape.tcb[2]))


def start_at(shape: Shape, knot: int) -> Shape:
    if not shape.loop:
        raise SplineError("Only a loop can start at another knot; reverse an open spline instead")
    return shape.rows(np.roll(np.arange(shape.knot_count), -knot))


def split(shape: Shape, knot: int) -> list[Shape]:
    """Splits a spline into two that meet at the knot, or a loop into one open spline."""
    if shape.loop:
        return [_cut_seam(start_at(shape, knot))]
    if knot in (0, shape.knot_count - 1):
        raise SplineError("The spline already ends at this knot; split at one between its ends")
    before = _clear_leaving_curve(shape.rows(slice(knot + 1)))
    after = shape.rows(slice(knot, None))
    if shape.guided:
        before.slots[-1, LEAVING] = shape.knots[knot + 1]
        after.slots[0, ARRIVING] = shape.knots[knot - 1]
    return [before, after]


def join(first: Shape, second: Shape) -> Shape:
    """Appends second to first. Ends that meet are merged, and others get a curve between them."""
    if first.loop or second.loop:
        raise SplineError("A loop has no end to join; turn Loop off first")
    alike = first.kind == second.kind and not (first.guided or second.guided)
    if not alike or (first.kind == "CATMULL_ROM" and first.alpha != second.alpha):
        first = kinds.to_kind(first, "BEZIER")
        second = kinds.to_kind(second, "BEZIER")
    first = first.copy()
    second = second.copy()
    for name, ours, theirs in zip(TCB, first.tcb, second.tcb, strict=True):
        second.values[name] += theirs - ours
    second.values["tag"][np.isin(second.values["tag"], first.values["tag"])] = 0

    end = first.slots[-1]
    start = second.slots[0]
    if not coincide(end[KNOT], start[KNOT], np.concatenate([first.slots, second.slots])):
        if first.kind == "QUADRATIC":
            end[LEAVING] = (end[KNOT] + start[KNOT]) / 2
        return concatenate(first, second)
    if first.kind in ("BEZIER", "QUADRATIC"):
        end[LEAVING] = start[LEAVING]
    first.values["logical_length"][-1] = second.values["logical_length"][0]
    first.values["pause"][-1] = max(first.values["pause"][-1], second.values["pause"][0])
    result = concatenate(first, second.rows(slice(1, None)))
    joint = first.knot_count - 1
    enforced = handles.enforce(result).slots[joint]
    if not np.allclose(enforced, end, rtol=handles.FLOAT32_SLACK, atol=0):
        result.values["mode"][joint] = FREE
    return result
