"""Finds the ground: any visible surface but the spline's own, and what walks or lines it."""

from typing import Any

import bpy
import numpy as np
from bpy.types import Object
from mathutils import Vector

from ..core import Spline, SplineError, handles
from ..core.arrays import Array
from ..core.shape import KNOT
from . import access, items, spaces, walkers

_MOST_SKIPS = 64


class Surface:
    def __init__(self, path: Object | None) -> None:
        self._skipped: set[int] = set()
        self._skipped_instances: set[int] = set()
        if path is None:
            return
        riders = [each.id_data for each in access.all_walkers() if walkers.path_of(each) == path]
        lining = [each for each in access.all_decorators() if each.path == path]
        own = [path, *riders, *(each.id_data for each in lining)]
        own += [child for rider in riders for child in rider.children_recursive]
        self._skipped = {obj.session_uid for obj in own}
        for listed, ends in map(items.pieces, lining):
            for piece in filter(None, (*listed, *ends)):
                shown = getattr(piece.source, "all_objects", (piece.source, *piece.children))
                self._skipped_instances.update(obj.session_uid for obj in shown)

    def hit(self, start: Any, heading: Any) -> Vector | None:
        context: Any = bpy.context
        origin, direction = Vector(start), Vector(heading)
        depsgraph = context.evaluated_depsgraph_get()
        for _ in range(_MOST_SKIPS):
            found, place, _, _, obj, matrix = context.scene.ray_cast(depsgraph, origin, direction)
            if not found:
                break
            uid = obj.original.session_uid
            is_copy = uid in self._skipped_instances and matrix != obj.matrix_world
            if not (uid in self._skipped or is_copy):
                return place
            origin = place + direction * max(1e-4, 2e-6 * place.length)
        return None

    def under(self, place: Vector) -> Vector | None:
        """The surface below a place; or, if it is buried, the topmost one above."""
        up = Vector((0, 0, 1))
        clearance = up * max(1e-3, 1e-5 * place.length)
        found = self.hit(place + clearance, -up)
        for _ in range(_MOST_SKIPS if found is None else 0):
            if (higher := self.hit(place + clearance, up)) is None:
                break
            found = place = higher
        return found


def drop(path: Object, spline: Spline, knots: Array, height: float) -> tuple[Spline, int]:
    """Puts the marked knots on the surface below, or above if they are buried; and how many."""
    world = spaces.world_matrix(path)
    if spaces.is_flat(world):
        raise SplineError(f"“{path.name}” is scaled flat, so its knots cannot be moved up or down")
    matrix, up, surface = spaces.as_matrix(world), Vector((0, 0, 1)), Surface(path)
    inverse, shape = matrix.inverted(), spline.shape
    chosen = knots & shape.editable() if shape.guided else knots & (np.arange(3) == KNOT)
    moved, targets = np.zeros_like(chosen), shape.slots.copy()
    for slot in map(tuple, np.argwhere(chosen)):
        if (hit := surface.under(matrix @ Vector(shape.slots[slot]))) is not None:
            moved[slot], targets[slot] = True, inverse @ (hit + up * height)
    if not moved.any():
        raise SplineError("There is no surface below or above the knots")
    return Spline(handles.move(shape, moved, targets)), int(moved.sum())
