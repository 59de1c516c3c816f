"""Moves control points, and keeps each knot's handles consistent with its mode."""

import numpy as np

from ..numeric.checks import SplineError
from ..numeric.vectors import Array, norm, ratio
from . import kinds
from .definition import ARRIVING, KNOT, LEAVING, Shape
from .knot_values import ALIGNED, FREE, MIRRORED

# How far apart tied handles may seem, as a share of their coordinates, in float32 and in float64.
FLOAT32_SLACK = 1e-6
_FLOAT64_SLACK = 1e-15
SMOOTH_KINDS = ("CATMULL_ROM", "NATURAL")


def enforce(
    shape: Shape, leaving_stays: Array | bool = False, slack: float = _FLOAT64_SLACK
) -> Shape:
    """Aligns or mirrors handles as their modes require.

    The arriving handle stays fixed, except where leaving_stays is set. A handle whose error is
    within slack, as a share of its coordinates, is not moved.
    """
    if not shape.has_handles:
        return shape
    leaves = np.array(np.broadcast_to(leaving_stays, shape.knot_count))
    modes = shape.values["mode"]
    if shape.kind == "WAYPOINTS":
        modes = np.full(shape.knot_count, MIRRORED)
    elif not shape.loop:
        leaves[0] = True
        leaves[-1] = False
    slots = np.ascontiguousarray(shape.slots.transpose(1, 2, 0))
    arriving = slots[ARRIVING] - slots[KNOT]
    leaving = slots[LEAVING] - slots[KNOT]
    held = np.where(leaves, leaving, arriving)
    other = np.where(leaves, arriving, leaving)
    scale = np.where(modes == MIRRORED, 1.0, ratio(norm(other), norm(held)))
    wanted = -held * scale
    allowed = slack * np.abs(slots).max(axis=(0, 1)) * (1 + scale)
    tied = (modes == MIRRORED) | ((modes == ALIGNED) & held.any(axis=0))
    wrong = np.flatnonzero(tied & (np.abs(wanted - other).max(axis=0) > allowed))
    if not len(wrong):
        return shape
    result = shape.copy()
    yielding = np.where(leaves[wrong], ARRIVING, LEAVING)
    result.slots[wrong, yielding] = shape.knots[wrong] + wanted.T[wrong]
    return result


def move(shape: Shape, moved: Array, targets: Array) -> Shape:
    """Puts the slots marked in moved on their targets. A knot's other handles move with it."""
    # The end knots are always included, so that no other knot is mistaken for an end.
    rows = np.union1d(np.flatnonzero(moved) // 3, [0, shape.knot_count - 1])
    slots = shape.slots.copy()
    slots[rows] = _moved_slots(shape.rows(rows), moved[rows], targets[rows])
    return shape.but(slots=slots)


def _moved_slots(shape: Shape, moved: Array, targets: Array) -> Array:
    own = shape.editable()
    carried = np.ones_like(own) if shape.has_handles else ~own
    touched = np.any(moved, axis=1, keepdims=True)
    shift = np.where(moved[:, KNOT, None], targets[:, KNOT] - shape.knots, 0.0)
    slots = np.where(carried[..., None], shape.slots + shift[:, None], shape.slots)
    slots = np.where(moved[..., None], targets, slots)
    if shape.kind == "BEZIER" and not shape.loop:
        # An outer handle that was never shaped keeps mirroring the inner one.
        mirrored = slots.copy()
        before = shape.slots.copy()
        kinds.mirror_outer_handles(mirrored)
        kinds.mirror_outer_handles(before)
        unshaped = np.abs(before - shape.slots).max(axis=2) <= FLOAT32_SLACK * np.abs(before).max()
        slots = np.where((unshaped & ~own & touched)[..., None], mirrored, slots)
    result = enforce(shape.but(slots=slots), moved[:, LEAVING] & ~moved[:, ARRIVING])
    return np.where(touched[..., None], result.slots, shape.slots)


def set_modes(shape: Shape, selected: Array, mode: int) -> Shape:
    """Sets the mode of every knot with a selected slot. A selected handle stays where it is."""
    _require_bezier(shape, "Only a Bézier spline has modes; change its kind to Bézier first")
    chosen = selected.any(axis=1)
    result = shape.copy()
    result.values["mode"][chosen] = mode
    only_leaving = selected[:, LEAVING] & ~selected[:, :LEAVING].any(axis=1)
    result.slots[chosen] = enforce(result, only_leaving).slots[chosen]
    return result


def smooth(shape: Shape, knots: Array, like: str = "CATMULL_ROM") -> Shape:
    """Gives these knots the Aligned handles of a centripetal Catmull-Rom, or a Natural spline."""
    _require_bezier(
        shape, "Only a Bézier spline has handles to smooth; change its kind to Bézier first"
    )
    result = shape.copy()
    guide = shape.but(kind=like, alpha=0.5, ends="THROUGH")
    result.slots[knots] = kinds.cubic_slots(guide)[knots]
    result.values["mode"][knots] = ALIGNED
    return result


def loosen(shape: Shape, knots: list[int]) -> None:
    """Repairs these knots, in place, after their handles were resized.

    A Mirrored knot becomes Aligned, and an end knot that is not Free has its outer handle mirrored.
    """
    modes = shape.values["mode"]
    for knot in knots:
        is_end = not shape.loop and knot in (0, shape.knot_count - 1)
        if modes[knot] == MIRRORED and not is_end:
            modes[knot] = ALIGNED
        elif modes[knot] != FREE and is_end:
            outer = ARRIVING if knot == 0 else LEAVING
            inner = LEAVING if knot == 0 else ARRIVING
            shape.slots[knot, outer] = 2 * shape.knots[knot] - shape.slots[knot, inner]


def _require_bezier(shape: Shape, refusal: str) -> None:
    if shape.kind != "BEZIER":
        raise SplineError(refusal)
