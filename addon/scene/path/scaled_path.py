"""A path as its followers see it: they take its transform without being stretched themselves.

A path's matrix is a rigid motion times a scale matrix, which may also shear. Followers are worked
out on the scaled spline, where lengths are true, and Blender adds the rigid motion as it plays.
"""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from bpy.types import ID, Object
from mathutils import Matrix

from ...core import Spline, SplineError
from ...core.numeric.vectors import Array
from ..blender import animation, digests, transforms
from ..session import lookup, membership, readiness
from ..session.settings import FollowerSettings
from ..session.state import session
from . import storage, tied_objects

_ROUNDING = 3e-6
_DEFORMERS = {
    *("ARMATURE", "CAST", "CURVE", "HOOK", "LATTICE", "MESH_CACHE", "MESH_DEFORM"),
    *("SHRINKWRAP", "SIMPLE_DEFORM", "SMOOTH", "SOFT_BODY", "WARP", "WAVE"),
}

# The 16 numbers of a scale matrix, row by row, as followers store them.
Scale = tuple[float, ...]


class ScaledPath:
    def __init__(self, spline: Spline, shape_digest: str, scale: Scale, is_animated: bool) -> None:
        self.scale, self.shape_digest, self.scale_is_animated = scale, shape_digest, is_animated
        self.scale_matrix = matrix = np.reshape(scale, (4, 4))
        self.spline = spline if np.array_equal(matrix, np.eye(4)) else spline.transformed(matrix)
        # None for a path that is scaled flat, whose followers stand in world space.
        self.inverse = None if transforms.is_flat(matrix) else np.linalg.inv(matrix)
        self.inverse_matrix = Matrix() if self.inverse is None else Matrix(self.inverse.tolist())
        self.digest = digests.of(shape_digest, scale, is_animated)

    def to_world(self, path: Object) -> Array:
        """The matrix from the scaled spline's space, at the current frame."""
        return np.eye(4) if self.inverse is None else transforms.world_matrix(path) @ self.inverse

    def record_in(self, follower: FollowerSettings) -> None:
        """Stores what the follower is being built for, which of() may have to go by later."""
        follower.stretch, follower.shape_digest = self.scale, self.shape_digest


_scaled_path = lru_cache(maxsize=16)(ScaledPath)
_scale_is_animated = session.once_per_batch(animation.scale_is_animated)
_dependencies = session.once_per_batch(transforms.dependencies)
_has_matrix = session.once_per_batch(readiness.has_matrix)
_is_missing = session.once_per_batch(membership.is_missing)


def of(path: Object, follower: FollowerSettings | None = None) -> ScaledPath:
    """The path at its present scale, or at the scale that the follower was last built for.

    That one stays in use while the path's matrix cannot be read, and, until the path is next
    edited, while its scale depends on the frame.
    """
    snapshot, is_animated = _snapshot(path), _scale_is_animated(path)
    scale = present = _present_scale(path)
    is_steady = not is_animated and _has_matrix(path)
    may_differ = follower and not (is_steady and follower.stretch[:] == present)
    if follower and may_differ and (earlier := next(_built_on(path, follower), None)):
        kept = tuple(earlier.stretch[:])
        is_unedited = earlier.shape_digest in ("", snapshot.digest)
        if not _has_matrix(path) or (is_animated and is_unedited) or _is_same(kept, present):
            scale = kept
    return _scaled_path(snapshot.spline, snapshot.digest, scale, is_animated)


@session.once_per_batch
def _snapshot(path: Object) -> storage.PathSnapshot:
    return storage.read_cached(lookup.require_spline(path).id_data)


def _built_on(path: Object, follower: FollowerSettings) -> Iterator[FollowerSettings]:
    """This follower and then its fellows, if their stored scale is this path's and no other's."""
    if _was_built_on(path, follower):
        yield follower
    for key in session.readers.get(path.session_uid, ()):
        for obj in session.objects.find_all([key.uid]):
            if (other := lookup.walker_of(obj) or lookup.decorator_of(obj)) and (
                _was_built_on(path, other)
            ):
                yield other


def _was_built_on(path: Object, follower: FollowerSettings) -> bool:
    if follower.path != path or not follower.signature:
        return False
    is_anchored = path in transforms.dependencies(follower.id_data)
    return is_anchored or transforms.is_flat(np.reshape(follower.stretch[:], (4, 4)))


@lru_cache(maxsize=64)
def _is_same(first: Scale, second: Scale) -> bool:
    """Whether they differ by rounding alone, as they do once the path has been turned."""
    a, b = np.reshape(first, (4, 4)), np.reshape(second, (4, 4))
    return bool((np.abs(a - b) <= _ROUNDING * np.abs(b[:3]).max(axis=0)).all())


@session.once_per_batch
def _present_scale(path: Object) -> Scale:
    return _scale_in(transforms.world_matrix(path).tobytes())


@lru_cache(maxsize=64)
def _scale_in(world_bytes: bytes) -> Scale:
    """A flattened path has no rigid motion to tell apart, so its whole matrix counts as scale."""
    world = np.frombuffer(world_bytes).reshape(4, 4)
    scale = world.copy()
    if not transforms.is_flat(world):
        scale[:3, :3] = np.linalg.qr(world[:3, :3], mode="r")
        scale[:3] *= np.sign(np.diag(scale)[:3, None])
        scale[0] *= np.sign(np.linalg.det(world))
        scale[:3, 3] = 0
    return tuple((scale.astype(np.float32) + 0.0).ravel().tolist())


def inputs(path: Object | None) -> list[ID | None]:
    """The datablocks that of() reads."""
    return [path.data, *_dependencies(path)] if path else []


def require_path(follower: FollowerSettings, path: Object | None) -> Object:
    """The path if this follower can use it; otherwise raises the reason."""
    if path is None:
        raise SplineError("There is no path; it may have been deleted. Choose one")
    if _is_missing(path):
        raise SplineError(
            f"The path “{path.name}” was deleted or unlinked. Bring it back, or choose another"
        )
    if follower.id_data in _dependencies(path):
        raise SplineError(
            f"“{follower.id_data.name}” cannot follow “{path.name}”, whose own place depends on "
            "it. Clear the path's parent or constraint"
        )
    return path


def is_reshaped_by_animation(path: Object) -> bool:
    """Whether animation may move a spline's points within its object."""
    curve = lookup.curve_of(path)
    moves = any(animation.moves_against(obj, path) for obj in tied_objects.objects_of(path))
    return bool(animation.is_animated(curve, ("splines",)) or curve.shape_keys or moves)


def notes(path: Object | None) -> list[str]:
    """What may surprise the user about how walkers and copies follow this path."""
    if not (path and lookup.spline_of(path)) or membership.is_missing(path):
        return []
    notes = []
    if not (path.library or membership.is_in_a_collection(path)):
        notes.append(f"“{path.name}” is in no scene. To see or edit it, link it to a collection")
    if is_reshaped_by_animation(path):
        notes.append("The path's points are animated. Walkers and copies keep to one shape of it")
    for modifier in (each for each in path.modifiers if each.type in _DEFORMERS):
        notes.append(f"Walkers and copies follow the path without its “{modifier.name}” modifier")
    if animation.scale_is_animated(path):
        notes.append(
            "The path's scale is animated. Walkers and copies stay on it, but speed and spacing "
            "hold only at the scale that it had when it was last edited"
        )
    if transforms.is_flat(transforms.world_matrix(path)):
        notes.append("The path is scaled flat, so its own animation is not followed")
    return notes
