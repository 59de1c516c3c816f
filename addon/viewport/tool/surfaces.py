"""Casts rays at the scene's visible surfaces, to place knots on them."""

from collections.abc import Iterable

import bpy
import numpy as np
from bpy.types import Object
from mathutils import Vector

from ...core import Spline, SplineError
from ...core.numeric.vectors import Array
from ...core.splines import handles
from ...core.splines.definition import KNOT
from ...core.translation import rpt_
from ...scene.blender import transforms
from ...scene.blender.context import required
from ...scene.session import lookup
from ...scene.session.state import session
from ..projection import Projection

# A ray gives up after passing through this many surfaces, so that a click never hangs.
_MAX_SKIPPED_HITS = 64
# A ray goes on a little beyond a surface, so as not to hit it again. The step is in Blender's
# units, or a share of the distance from the origin if that is more, as float32 is coarser there.
_STEP_PAST_HIT = 1e-4
_STEP_PAST_HIT_SHARE = 2e-6
# A ray starts this far above a point, to find a surface that the point lies on. Units are as above.
_CLEARANCE = 1e-3
_CLEARANCE_SHARE = 1e-5


class SceneRays:
    """Casts rays that ignore a path and its own walkers, decorators and sweeps."""

    def __init__(self, path: Object | None, also_ignored: Iterable[Object] = ()) -> None:
        from ...scene.decorator import items
        from ...scene.walker.reading import convoys

        self._skipped = {obj.session_uid for obj in also_ignored}
        self._skipped_instances: set[int] = set()
        if path is None:
            return
        followers = session.objects_reading(path)
        walkers = filter(None, map(lookup.walker_of, followers))
        riders = [each.id_data for each in walkers if convoys.path_of(each) == path]
        decorators = filter(None, map(lookup.decorator_of, followers))
        lining = [each for each in decorators if each.path == path]
        own = [path, *riders, *(each.id_data for each in lining)]
        sweeps = filter(None, map(lookup.sweep_of, followers))
        own += [each.id_data for each in sweeps if each.path == path]
        own += [child for rider in riders for child in session.objects.descendants(rider)]
        self._skipped |= {obj.session_uid for obj in own}
        pieces = (piece for decorator in lining for piece in items.pieces(decorator))
        self._skipped_instances = {
            obj.session_uid for piece in pieces for obj in items.objects_in(piece)
        }

    def hit(self, start: Array | Vector, heading: Array | Vector) -> Vector | None:
        """Gives the first position at which a ray hits a surface, or None."""
        found = self.hit_with_normal(start, heading)
        return found[0] if found else None

    def hit_with_normal(
        self, start: Array | Vector, heading: Array | Vector
    ) -> tuple[Vector, Vector] | None:
        context = bpy.context
        origin = Vector(np.array(start).tolist())
        direction = Vector(np.array(heading).tolist())
        depsgraph = context.evaluated_depsgraph_get()
        for _ in range(_MAX_SKIPPED_HITS):
            found, place, normal, _, obj, matrix = required(context.scene).ray_cast(
                depsgraph, origin, direction
            )
            if not found:
                break
            uid = obj.original.session_uid
            is_copy = uid in self._skipped_instances and matrix != obj.matrix_world
            if not (uid in self._skipped or is_copy):
                return place, normal
            origin = place + direction * max(_STEP_PAST_HIT, _STEP_PAST_HIT_SHARE * place.length)
        return None

    def at_pixel(self, projection: Projection, pixel: Array, level_with: Array) -> Array:
        """Gives the position under a pixel: on a surface, or else level with the given point."""
        hit = self.hit(*projection.ray(pixel))
        return (
            projection.level_with(pixel, level_with) if hit is None else np.array(hit, np.float64)
        )

    def under(self, place: Vector) -> Vector | None:
        """Gives the surface position below a point, or else the highest one above the point."""
        up = Vector((0, 0, 1))
        clearance = up * max(_CLEARANCE, _CLEARANCE_SHARE * place.length)
        found = self.hit(place + clearance, -up)
        if found is not None:
            return found
        for _ in range(_MAX_SKIPPED_HITS):
            if (higher := self.hit(place + clearance, up)) is None:
                break
            found = higher
            place = higher
        return found


def drop(path: Object, spline: Spline, knots: Array, height: float) -> tuple[Spline, int]:
    """Moves the masked knots onto the surface below them, or above them if there is none below.

    Gives the new spline and the number of points that were moved.
    """
    world = transforms.world_matrix(path)
    if transforms.is_flat(world):
        raise SplineError(
            rpt_("“{}” is scaled flat, so its knots cannot be moved up or down").format(path.name)
        )
    matrix = transforms.as_matrix(world)
    up = Vector((0, 0, 1))
    surface = SceneRays(path)
    inverse = matrix.inverted()
    shape = spline.shape
    chosen = knots & shape.editable() if shape.guided else knots & (np.arange(3) == KNOT)
    moved = np.zeros_like(chosen)
    targets = shape.slots.copy()
    for slot in map(tuple, np.argwhere(chosen)):
        if (hit := surface.under(matrix @ Vector(shape.slots[slot]))) is not None:
            moved[slot] = True
            targets[slot] = inverse @ (hit + up * height)
    if not moved.any():
        raise SplineError("There is no surface below or above the knots")
    return Spline(handles.move(shape, moved, targets)), int(moved.sum())
