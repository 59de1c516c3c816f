"""A path as its walkers and copies see it: they take its transform without being stretched.

A path's matrix is a rigid motion times a stretch. Walkers and copies are worked out on the
stretched spline, where lengths are true, and Blender adds the rigid motion as it plays.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from bpy.types import Object

from ..core import Spline, SplineError
from ..core.arrays import Array
from . import access, animation, digests, paths, spaces

_SAME = 3e-6


class Ground:
    def __init__(self, spline: Spline, name: str, stretch: bytes, scale_is_animated: bool) -> None:
        self.stretch = matrix = np.frombuffer(stretch).reshape(4, 4)
        self.spline = spline if np.array_equal(matrix, np.eye(4)) else spline.transformed(matrix)
        # Undoes the stretch; None for a flattened path, whose followers stand in world space.
        self.inverse = None if spaces.is_flat(matrix) else np.linalg.inv(matrix)
        self.scale_is_animated = scale_is_animated
        self.fingerprint = digests.of(name, stretch, scale_is_animated)


_ground = lru_cache(maxsize=16)(Ground)


def of(path: Object, followers: Sequence[Any]) -> Ground:
    """followers are walker or decorator settings, which remember the stretch they were made for."""
    reading = paths.peek(access.require_spline(path).id_data)
    stretch = stretch_of(path, [each.stretch[:] for each in followers[:4]])
    return _ground(
        reading.spline, reading.fingerprint, stretch.tobytes(), animation.scale_is_animated(path)
    )


def stretch_of(path: Object, earlier: Sequence[Sequence[float]] = ()) -> Array:
    """The 4 × 4 stretch; one of the earlier ones, if it differs by rounding alone.

    A flattened path has no rigid motion to tell apart, so its whole matrix is the stretch.
    """
    stretch = _stretch(spaces.world_matrix(path).tobytes())
    for flat in earlier:
        candidate = np.reshape(flat, (4, 4))
        if (np.abs(candidate - stretch) <= _SAME * np.abs(stretch[:3]).max(axis=0)).all():
            return candidate
    return stretch


@lru_cache(maxsize=64)
def _stretch(world_bytes: bytes) -> Array:
    world = np.frombuffer(world_bytes).reshape(4, 4)
    stretch = world.copy()
    if not spaces.is_flat(world):
        stretch[:3, :3] = np.linalg.qr(world[:3, :3], mode="r")
        stretch[:3] *= np.sign(np.diag(stretch)[:3, None])
        stretch[0] *= np.sign(np.linalg.det(world))
        stretch[:3, 3] = 0
    return stretch.astype(np.float32).astype(np.float64) + 0.0


def to_world(path: Object, on: Ground) -> Array:
    """From the stretched spline's space, at the current frame."""
    return np.eye(4) if on.inverse is None else spaces.world_matrix(path) @ on.inverse


def notes(path: Any) -> list[str]:
    """What about this path its walkers and copies cannot follow while the scene plays."""
    if not access.spline_of(path):
        return []
    notes, curve = [], path.data
    hooked = any(modifier.type == "HOOK" for modifier in path.modifiers)
    linked = (link.object for link in curve.splinewalk.links if link.object)
    moves = any(animation.moves_against(obj, path) for obj in linked)
    if animation.is_animated(curve, ("splines",)) or curve.shape_keys or hooked or moves:
        notes.append("The path's points are animated. Walkers and copies keep to one shape of it")
    if animation.scale_is_animated(path):
        notes.append(
            "The path's scale is animated. Walkers and copies stay on it, but speed and spacing "
            "hold only at the scale of the last edit"
        )
    if spaces.is_flat(spaces.world_matrix(path)):
        notes.append("The path is scaled flat, so its own animation is not followed")
    return notes


def require_path(settings: Any, path: Object | None) -> Object:
    """The path of a walker or a decorator, or the reason that it cannot be used."""
    if path is None:
        raise SplineError("There is no path; it may have been deleted. Choose one")
    access.require_spline(path)
    if settings.id_data in spaces.dependencies(path):
        raise SplineError(
            f"“{settings.id_data.name}” cannot follow “{path.name}”, whose own place depends on "
            "it. Clear the path's parent or constraint"
        )
    return path
