"""Reduces each kind of spline to cubic Bézier handles, and changes one kind into another."""

import numpy as np

from ..numeric import interpolation
from ..numeric.vectors import Array, dot, norm, ratio, running_total
from . import knot_values, knot_views
from .definition import ARRIVING, KNOT, LEAVING, Shape
from .knot_values import ALIGNED, FREE, MIRRORED

# Handles are aligned if the cosine between them is within this of 1. The exact one is for giving
# a knot the Aligned mode, which must not move its handles.
_NEARLY_ALIGNED = 1e-9
EXACTLY_ALIGNED = 1e-14
# Knots that are closer than this share of the longest chord are one repeated knot.
_REPEATED_KNOT = 1e-12
# How far float32 curves or matrices may be off, as a share of their size.
_FLOAT32_SLACK = 1e-6
# A matrix flattens an axis if it leaves it shorter than this share of its largest entry.
_FLATTENED = 1e-9


def cubic_slots(shape: Shape) -> Array:
    """Gives the knots and their cubic handles. Guides stay in the outer slots, which are unused."""
    if shape.has_handles:
        return shape.slots
    knots = shape.knots
    arriving, leaving = _HANDLE_OFFSETS[shape.kind](shape)
    slots = np.stack([knots - arriving, knots, knots + leaving], axis=1)
    if shape.guided:
        slots[0, ARRIVING] = shape.slots[0, ARRIVING]
        slots[-1, LEAVING] = shape.slots[-1, LEAVING]
    return slots


def control_points(shape: Shape) -> Array:
    """Gives the (curve count, 4, 3) control points of the shape's curves as cubics."""
    slots = cubic_slots(shape)
    following = np.roll(slots, -1, axis=0)
    curves = np.concatenate([slots[:, KNOT:], following[:, :LEAVING]], axis=1)
    return curves[: shape.curve_count]


def _steps(shape: Shape) -> tuple[Array, Array]:
    """Gives knot - previous and next - knot for each knot. Both are zero past an open end."""
    onward = np.roll(shape.knots, -1, axis=0) - shape.knots
    if not shape.loop:
        onward[-1] = 0
    return np.roll(onward, 1, axis=0), onward


def _line(shape: Shape) -> tuple[Array, Array]:
    back, onward = _steps(shape)
    return back / 3, onward / 3


def _quadratic(shape: Shape) -> tuple[Array, Array]:
    """Gives handle offsets that reach two thirds of the way from each knot to the control point."""
    controls = shape.slots[:, LEAVING]
    arriving = shape.knots - np.roll(controls, 1, axis=0)
    if not shape.loop:
        arriving[0] = 0
    return arriving * (2 / 3), (controls - shape.knots) * (2 / 3)


def _catmull_rom(shape: Shape) -> tuple[Array, Array]:
    """Gives the handle offsets of a Catmull-Rom spline.

    The steps a and n before and after a knot take the times p = |a|^alpha and q = |n|^alpha. The
    velocity at the knot is (qa/p + pn/q) / (p + q).
    """
    back, onward = _steps(shape)
    if shape.guided:
        back[0] = shape.knots[0] - shape.slots[0, ARRIVING]
        onward[-1] = shape.slots[-1, LEAVING] - shape.knots[-1]
    elif not shape.loop:
        back[0] = onward[0]
        onward[-1] = back[-1]
    before = norm(back.T)[:, None] ** shape.alpha
    after = norm(onward.T)[:, None] ** shape.alpha
    velocity = ratio(after * ratio(back, before) + before * ratio(onward, after), before + after)
    return velocity * before / 3, velocity * after / 3


def _kochanek_bartels(shape: Shape) -> tuple[Array, Array]:
    """Gives the handle offsets of a Kochanek-Bartels spline.

    With a and n the steps before and after a knot, the tangents are (1 - T) / 2 × [(1 + B)(1 ± C) a
    + (1 - B)(1 ∓ C) n]. The upper signs give the leaving tangent.
    """
    back, onward = _steps(shape)
    whole_tension, whole_continuity, whole_bias = shape.tcb
    tension = whole_tension + shape.values["tension"][:, None]
    continuity = whole_continuity + shape.values["continuity"][:, None]
    bias = whole_bias + shape.values["bias"][:, None]
    back = back * (1 - tension) * (1 + bias) / 6
    onward = onward * (1 - tension) * (1 - bias) / 6
    return (
        back * (1 - continuity) + onward * (1 + continuity),
        back * (1 + continuity) + onward * (1 - continuity),
    )


def _natural(shape: Shape) -> tuple[Array, Array]:
    """Gives the handle offsets of a natural cubic that is parametrized by chord length.

    Each offset is a third of its chord times the slope at its knot.
    """
    back, onward = _steps(shape)
    before = norm(back.T)
    after = norm(onward.T)
    # Repeated knots count as one, whose slope they all take.
    moving = after > _REPEATED_KNOT * after.max()
    if not moving.any():
        return back, onward
    means = onward[moving].T / after[moving]
    slopes = interpolation.natural_slopes(after[moving], means, shape.loop).T
    moving_before = running_total(moving)[:-1]
    slopes = slopes[moving_before % len(slopes)]
    return slopes * before[:, None] / 3, slopes * after[:, None] / 3


_HANDLE_OFFSETS = {
    "LINE": _line,
    "QUADRATIC": _quadratic,
    "CATMULL_ROM": _catmull_rom,
    "KOCHANEK_BARTELS": _kochanek_bartels,
    "NATURAL": _natural,
}


def own_slots(shape: Shape, trust_start: Array | float = 0.5) -> Array:
    """Gives the control points of the shape's kind that best match the cubic handles in its slots.

    Each of a curve's two handles implies a Quadratic's control point. trust_start is the weight of
    the first handle.
    """
    if shape.kind == "BEZIER":
        return shape.slots
    arriving, knots, leaving = shape.slots.transpose(1, 0, 2)
    slots = np.repeat(knots[:, None], 3, axis=1)
    if shape.kind == "WAYPOINTS":
        reach = (leaving - arriving) / 2
        slots[:, ARRIVING] = knots - reach
        slots[:, LEAVING] = knots + reach
    elif shape.kind == "QUADRATIC":
        from_start = knots + 1.5 * (leaving - knots)
        from_end = np.roll(knots + 1.5 * (arriving - knots), -1, axis=0)
        slots[:, LEAVING] = from_end + trust_start * (from_start - from_end)
        if not shape.loop:
            slots[-1, LEAVING] = from_start[-1]
    elif shape.guided:
        slots[0, ARRIVING] = arriving[0]
        slots[-1, LEAVING] = leaving[-1]
    return slots


def mirror_outer_handles(slots: Array) -> None:
    """Sets an open spline's two unused handles to mirror the inner ones, in place."""
    slots[0, ARRIVING] = 2 * slots[0, KNOT] - slots[0, LEAVING]
    slots[-1, LEAVING] = 2 * slots[-1, KNOT] - slots[-1, ARRIVING]


def aligned(slots: Array, tolerance: float = _NEARLY_ALIGNED) -> Array:
    """Tells for each knot whether its handles have a length and point opposite ways."""
    arriving, leaving = np.diff(slots, axis=1).transpose(1, 2, 0)
    return dot(arriving, leaving) > (1 - tolerance) * norm(arriving) * norm(leaving)


def to_kind(shape: Shape, kind: str) -> Shape:
    """Converts a shape to another kind, with the same knots and as close a form as that allows."""
    if kind == shape.kind:
        return shape
    result = shape.but(kind=kind, slots=cubic_slots(shape), ends="THROUGH").copy()
    if not shape.loop:
        mirror_outer_handles(result.slots)
        if kind == "QUADRATIC":
            result.slots[-1, LEAVING] = result.slots[-1, KNOT]
    result.values["mode"] = FREE
    if kind == "BEZIER" and shape.kind != "LINE":
        tied = MIRRORED if shape.kind == "WAYPOINTS" else ALIGNED
        result.values["mode"][aligned(result.slots, EXACTLY_ALIGNED)] = tied
    return result.but(slots=own_slots(result)).checked()


def same_curves(first: Shape, second: Shape, tolerance: float = _FLOAT32_SLACK) -> bool:
    """Tells whether two shapes give the same cubics, within a share of their size."""
    ours = control_points(first)
    theirs = control_points(second)
    size = np.ptp(ours, axis=(0, 1)).max()
    return ours.shape == theirs.shape and bool(np.abs(ours - theirs).max() <= tolerance * size)


def transformed(shape: Shape, matrix: Array) -> Shape:
    """Applies a 4 × 4 matrix. A kind that cannot represent the result exactly becomes a Bézier."""
    linear = matrix[:3, :3]
    if shape.kind == "NATURAL" or (shape.kind == "CATMULL_ROM" and shape.alpha):
        gram = linear.T @ linear
        if np.abs(gram - np.eye(3) * gram[0, 0]).max() > _FLOAT32_SLACK * gram.max():
            shape = to_kind(shape, "BEZIER")
    values = knot_values.copied(shape.values)
    if np.linalg.det(linear) < 0:
        values["roll"] *= -1
    knot_views.turn(values, linear)
    zenith = linear @ shape.zenith
    if norm(zenith) <= _FLATTENED * np.abs(linear).max():
        # Flattened along its Z, a spline still has the plane that it lies in.
        zenith = np.cross(linear[:, 0], linear[:, 1])
    return shape.but(
        slots=np.einsum("ksj,ij->ksi", shape.slots, linear) + matrix[:3, 3],
        values=values,
        zenith=zenith / norm(zenith) if zenith.any() else shape.zenith,
    )
