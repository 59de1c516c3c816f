"""Splits one spline object into two, and joins two into one."""

import bpy
import numpy as np
from bpy.types import Object

from ...core import SplineError
from ...core.translation import rpt_
from ..blender import transforms
from ..path import storage
from ..session import lookup, membership
from ..session.state import session
from ..sync import propagate
from . import shaping


def split(path: Object, knot: int) -> list[Object]:
    """Splits a path at a knot, and gives the resulting objects.

    The path keeps the part before the knot, with its walkers and decorators.
    """
    curve = lookup.curve_of(path)
    storage.require_knots(curve)
    first, *rest = storage.read(curve).spline.split(knot)
    if rest and (path.mode == "EDIT" or len(curve.splines) > 1 or curve.shape_keys):
        raise SplineError(
            "Splitting needs Object Mode, and a curve with one spline and no shape keys"
        )
    made = [path]
    for part in rest:
        other = path.copy()
        made.append(other)
        other_curve = curve.copy()
        other.data = other_curve
        membership.link(other, beside=path)
        storage.write(other_curve, part)
        propagate.refresh(other)
    shaping.write(curve, first)
    return made


def join(path: Object, other: Object) -> None:
    """Joins another spline to the path at their nearest ends, and gives the path its followers."""
    if message := lookup.linked_message(other):
        raise SplineError(message)
    world = transforms.world_matrix(path)
    if transforms.is_flat(world):
        raise SplineError(
            rpt_("“{}” is scaled flat, so nothing can be joined to it").format(path.name)
        )
    if other in transforms.dependencies(path):
        raise SplineError(
            rpt_("“{}” depends on “{}”. Clear its parent first").format(path.name, other.name)
        )
    curve = lookup.curve_of(path)
    other_curve = lookup.curve_of(other)
    first = storage.read(curve).spline
    second = storage.read(other_curve).spline.transformed(
        np.linalg.inv(world) @ transforms.world_matrix(other)
    )
    gaps = np.linalg.norm(first.knots[[-1, 0], None] - second.knots[[0, -1]], axis=2)
    at_start, at_its_end = np.unravel_index(gaps.argmin(), gaps.shape)
    # The path keeps its own direction, whichever way the other has to be turned.
    if at_its_end:
        second = second.reverse()
    joined = first.reverse().join(second).reverse() if at_start else first.join(second)
    shaping.write(curve, joined)

    with session.refresh_suspended():
        for obj in session.objects_reading(other):
            follower = lookup.follower_of(obj)
            if follower and follower.path == other and not lookup.locked_message(follower):
                follower.path = path
    for child in other.children:
        matrix = child.matrix_world.copy()
        child.parent = other.parent
        child.matrix_world = matrix
    bpy.data.objects.remove(other)
    if not other_curve.users:
        bpy.data.curves.remove(other_curve)
    propagate.refresh_everything()
