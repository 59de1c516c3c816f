"""Builds a shape from the points and per-knot arguments that a caller gives."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..geometry.up_vectors import UP_RULES
from ..numeric import checks
from ..numeric.vectors import Array, norm, unit
from ..translation import rpt_
from . import handles, kinds, topology
from .definition import ARRIVING, END_RULES, LEAVING, Shape, through
from .knot_values import TCB, per_knot

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


def from_knots(kind: str, points: object) -> Shape:
    return through(kind, checks.point_list(points, 2, "a spline"))


def _checked_control_points(points: object, step: int, name: str) -> Array:
    """Converts points to an array, and checks that it has whole curves of step points each."""
    array = checks.point_list(points, step + 1, f"a {name} spline")
    if (len(array) - 1) % step:
        raise checks.SplineError(
            rpt_("Expected {}n + 1 points for a {} spline ({}, {}, {} and so on), got {}").format(
                step, name, step + 1, 2 * step + 1, 3 * step + 1, len(array)
            )
        )
    return array


def quadratic(points: object) -> Shape:
    array = _checked_control_points(points, 2, "Quadratic")
    shape = through("QUADRATIC", array[::2])
    shape.slots[:-1, LEAVING] = array[1::2]
    return shape


def bezier(points: object) -> Shape:
    array = _checked_control_points(points, 3, "Bézier")
    shape = through("BEZIER", array[::3])
    shape.slots[:-1, LEAVING] = array[1::3]
    shape.slots[1:, ARRIVING] = array[2::3]
    kinds.mirror_outer_handles(shape.slots)
    return shape


def waypoints(points: object, directions: object, strengths: object) -> Shape:
    shape = from_knots("WAYPOINTS", points)
    count = shape.knot_count
    forward = checks.vectors(directions, "directions")
    if forward.shape not in ((3,), (count, 3)):
        raise checks.SplineError(
            rpt_("Expected one direction or one for each of the {} knots, got {}").format(
                count, forward.size // 3
            )
        )
    forward = np.broadcast_to(forward, (count, 3)).T
    if not norm(forward).all():
        raise checks.SplineError("Expected every direction to have a length, got (0, 0, 0)")
    reach = unit(forward) * per_knot(checks.finite(strengths, "strength", 0.0), "strength", count)
    shape.slots[:, ARRIVING] -= reach.T
    shape.slots[:, LEAVING] += reach.T
    return shape


def with_tcb(shape: Shape, **given: ArrayLike) -> Shape:
    """Sets tension, continuity or bias: a number for the whole spline, or a list for each knot."""
    result = shape.copy()
    whole = list(shape.tcb)
    for name, value in given.items():
        each = per_knot(value, name, shape.knot_count)
        single = np.ndim(value) == 0
        whole[TCB.index(name)] = float(each[0]) if single else 0.0
        result.values[name] = 0.0 if single else each
    return result.but(tcb=tuple(whole))


def finish(shape: Shape, loop: bool, up: str, ends: str = "THROUGH", **values: ArrayLike) -> Shape:
    """Applies the arguments that all constructors share.

    shape must be open, with a knot for each knot that the caller gave.
    """
    checks.choice(ends, END_RULES, "ends")
    shape = shape.but(up=checks.choice(up, UP_RULES, "up"))
    count = shape.knot_count
    has_seam = loop and topology.close(shape).welded
    # The repeated seam and the guides are not knots, so they may go without a value.
    # spare counts such points at the start and at the end.
    if has_seam:
        spare = (0, 1)
    elif ends == "GUIDE" and not loop:
        spare = (1, 1)
    else:
        spare = (0, 0)
    for name, value in values.items():
        if (
            isinstance(value, list | tuple | np.ndarray)
            and np.iterable(value)
            and len(value) == count - sum(spare)
        ):
            shape.values[name] = np.pad(per_knot(value, name, len(value)), spare, mode="edge")
        else:
            shape.values[name] = per_knot(value, name, count)
    if not has_seam:
        shape = handles.enforce(shape)
    if loop:
        shape = topology.close(shape)
    return topology.set_ends(shape, ends)
