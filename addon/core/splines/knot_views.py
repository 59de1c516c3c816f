"""Reads and writes a knot's view: the direction and lens of a camera at that knot."""

from typing import NamedTuple

import numpy as np

from ..numeric import checks, rotations
from ..numeric.vectors import Array, cross, norm, unit

# Forward and up are parallel if the sine between them is below this.
_PARALLEL = 1e-9


class View(NamedTuple):
    forward: Array
    up: Array
    # In millimetres.
    focal_length: float
    focus_distance: float


class Framing(NamedTuple):
    """Holds a view's camera settings other than its focal length and focus distance.

    Zero means that the view does not set that value, except for the shifts.
    """

    shift_x: float = 0.0
    shift_y: float = 0.0
    ortho_scale: float = 0.0
    f_stop: float = 0.0
    clip_start: float = 0.0
    clip_end: float = 0.0


_FIELDS = ("view_forward", "view_up", "focal_length", "focus_distance")


def checked(forward: object, up: object, focal_length: object, focus_distance: object) -> View:
    """Checks the arguments, and gives a View whose forward and up are orthonormal."""
    forward = unit(checks.vector(forward, "the view's forward"))
    up = unit(checks.vector(up, "the view's up"))
    if norm(cross(forward, up)) < _PARALLEL:
        raise checks.SplineError(
            "Expected a view's forward and up to point in different directions"
        )
    return View(
        forward,
        rotations.flatten(up, forward),
        checks.number(focal_length, "the focal length", 1.0),
        checks.number(focus_distance, "the focus distance", 0.0),
    )


def marked(values: Array) -> Array:
    """Gives a mask of the knots that have a view."""
    return values["focal_length"] > 0


def get(values: Array, knot: int) -> View | None:
    """Gives a knot's view, or None if it has none."""
    knot_row = values[knot]
    if not knot_row["focal_length"]:
        return None
    return View(
        values["view_forward"][knot],
        values["view_up"][knot],
        float(knot_row["focal_length"]),
        float(knot_row["focus_distance"]),
    )


def put(values: Array, knots: Array | int, view: View | None) -> None:
    """Sets the view of these knots, in place. None removes the view."""
    for name, value in zip(_FIELDS, view or (0, 0, 0, 0), strict=True):
        values[name][knots] = value
    if not view:
        put_framing(values, knots, Framing())


def framing(values: Array, knot: int) -> Framing:
    return Framing(*(float(values[name][knot]) for name in Framing._fields))


def put_framing(values: Array, knots: Array | int, framing: Framing) -> None:
    for name, value in framing._asdict().items():
        values[name][knots] = value


def are_orthographic(values: Array) -> Array:
    """Tells for each view whether it is orthographic."""
    return values["ortho_scale"][marked(values)] > 0


def turn(values: Array, linear: Array, knots: Array | bool = True) -> None:
    """Transforms views by a 3 × 3 matrix, in place.

    A view that would collapse is left unchanged.
    """
    if not len(rows := np.flatnonzero(marked(values) & knots)):
        return
    forward = unit(linear @ values["view_forward"][rows].T)
    up = unit(linear @ values["view_up"][rows].T)
    is_whole = norm(cross(forward, up)) > _PARALLEL
    values["view_forward"][rows[is_whole]] = forward.T[is_whole]
    values["view_up"][rows[is_whole]] = rotations.flatten(up, forward).T[is_whole]
