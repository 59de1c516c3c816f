"""A path as its walkers and copies see it: they take its transform without being stretched.

A path's matrix is a rigid motion times a stretch. Walkers and copies are worked out on the
stretched spline, where lengths are true, and Blender adds the rigid motion as it plays.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import chain
from typing import Any

import numpy as np
from bpy.types import Object

from ..core import Spline, SplineError
from ..core.arrays import Array
from . import access, animation, digests, evaluation, paths, spaces

_SAME = 3e-6
_DEFORMERS = {
    *("ARMATURE", "CAST", "CURVE", "HOOK", "LATTICE", "MESH_CACHE", "MESH_DEFORM"),
    *("SHRINKWRAP", "SIMPLE_DEFORM", "SMOOTH", "SOFT_BODY", "WARP", "WAVE"),
}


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
    """followers are walker or decorator settings, which remember the stretch they were made for.

    That stays in use while the path's matrix cannot be read, or its scale depends on the frame.
    """
    reading = paths.peek(access.require_spline(path).id_data)
    animated, kept = animation.scale_is_animated(path), None
    if animated or not evaluation.has_matrix(path):
        kept = next(_made_for(path, chain(followers, access.all_followers())), None)
    earlier = [each.stretch[:] for each in followers[:4]]
    stretch = np.reshape(kept.stretch[:], (4, 4)) if kept else stretch_of(path, earlier)
    return _ground(reading.spline, reading.fingerprint, stretch.tobytes(), animated)


def take_present_scale(path: Object) -> None:
    """After an edit of a path whose scale is animated: its followers go by this frame's."""
    if animation.scale_is_animated(path) and evaluation.has_matrix(path):
        followers = list(_made_for(path, access.all_followers()))
        stretch = stretch_of(path, [each.stretch[:] for each in followers[:1]])
        for follower in followers:
            follower.stretch = stretch.ravel().tolist()


def _made_for(path: Object, followers: Iterable[Any]) -> Iterator[Any]:
    """Those whose stretch is this path's, and not that of one that they have just left."""
    for each in followers:
        if each.path == path and each.signature and not access.locked_message(each):
            is_flat = spaces.is_flat(np.reshape(each.stretch[:], (4, 4)))
            if is_flat or path in spaces.dependencies(each.id_data):
                yield each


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
    """What may surprise the user about how walkers and copies follow this path."""
    if not access.spline_of(path):
        return []
    notes = []
    if not (path.library or path.users_collection):
        notes.append(f"“{path.name}” is in no scene. To see or edit it, link it to a collection")
    if animation.reshapes_path(path):
        notes.append("The path's points are animated. Walkers and copies keep to one shape of it")
    for modifier in (each for each in path.modifiers if each.type in _DEFORMERS):
        notes.append(f"Walkers and copies follow the path without its “{modifier.name}” modifier")
    if animation.scale_is_animated(path):
        notes.append(
            "The path's scale is animated. Walkers and copies stay on it, but speed and spacing "
            "hold only at the scale that it had when it was last edited"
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
