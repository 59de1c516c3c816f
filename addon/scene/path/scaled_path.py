"""Applies a path's scale to its spline, so that followers fit the path and are not stretched.

A path's matrix is a rigid motion times a scale matrix, which may also shear. Followers are worked
out on the scaled spline, where lengths are true, and Blender adds the rigid motion as it plays.
"""

from collections.abc import Iterator
from copy import copy
from functools import cached_property, lru_cache

import numpy as np
from bpy.types import Object
from mathutils import Matrix

from ...core import Spline
from ...core.numeric.vectors import Array
from ..blender import animation, constraints, digests, transforms
from ..session import helpers, lookup, readiness
from ..session.state import session
from ..settings.follower_settings import FollowerSettings
from . import steady_shape, storage

# The 16 numbers of a scale matrix, row by row, as followers store them.
Scale = tuple[float, ...]
# In Blender's units. A path with no length is given this much, so that followers can divide by it.
_LEAST_LENGTH = 1e-6
# Scales on the three axes that differ by less than this share are equal, but for rounding.
_UNIFORM_TOLERANCE = 1e-6
# The vertical is rounded to this many decimals, so that noise does not change a digest.
_VERTICAL_DECIMALS = 6


class ScaledPath:
    """Holds a path's spline with its scale applied, and the matrices to and from that space."""

    def __init__(self, spline: Spline, shape_digest: str, scale: Scale, is_animated: bool) -> None:
        self.scale = scale
        self.shape_digest = shape_digest
        self.scale_is_animated = is_animated
        matrix = np.reshape(scale, (4, 4))
        self.scale_matrix = matrix
        self.spline = spline if np.array_equal(matrix, np.eye(4)) else spline.transformed(matrix)
        # None for a path that is scaled flat, whose followers stand in world space.
        self.inverse = None if transforms.is_flat(matrix) else np.linalg.inv(matrix)
        self.inverse_matrix = Matrix() if self.inverse is None else Matrix(self.inverse.tolist())
        self.is_mirrored = bool(np.linalg.det(matrix) < 0)
        size = matrix[0, 0]
        is_even = np.allclose(
            matrix[:3, :3], size * np.eye(3), rtol=0, atol=_UNIFORM_TOLERANCE * abs(size)
        )
        # Whether it has one positive scale on all axes, which then never changes.
        self.is_uniform = bool(is_even and size > 0 and not is_animated)
        self.digest = digests.digest_of(shape_digest, scale, is_animated)

    @cached_property
    def with_some_length(self) -> "ScaledPath":
        """Gives this path, with its knots moved a tiny way apart if they are all on one spot."""
        if self.spline.length > _LEAST_LENGTH / 4:
            return self
        result = copy(self)
        shape = self.spline.shape
        steps = np.linspace(0, _LEAST_LENGTH, shape.knot_count)[:, None, None] * (1, 0, 0)
        slots = np.broadcast_to(shape.knots[0] + steps, shape.slots.shape).copy()
        result.spline = Spline(shape.but(kind="LINE", slots=slots))
        return result

    def to_world(self, path: Object) -> Array:
        """Gives the matrix from the scaled spline's space to the world, on the current frame."""
        return np.eye(4) if self.inverse is None else transforms.world_matrix(path) @ self.inverse

    def anchor(self, obj: Object, path: Object) -> None:
        """Constrains an object to the scaled spline's space, whatever its own transform is."""
        names = [] if helpers.is_helper(obj) else ["Location", "Rotation", "Scale"]
        if self.inverse is not None:
            names.append("Path")
        parts = constraints.arrange(obj, names)
        if "Path" in parts:
            constraints.anchor(parts["Path"], path, self.inverse_matrix)

    def record_in(self, follower: FollowerSettings) -> None:
        """Stores in the follower the scale and shape that it is built for, which read() reads."""
        follower.stretch = self.scale
        follower.shape_digest = self.shape_digest


_scaled_path = lru_cache(maxsize=16)(ScaledPath)
_scale_is_animated = session.once_per_batch(animation.scale_is_animated)
_has_matrix = session.once_per_batch(readiness.has_matrix)


def read(path: Object, follower: FollowerSettings | None = None) -> ScaledPath:
    """Gives the path at its present scale, or at the scale that the follower was last built for.

    The stored scale is used while the path's matrix cannot be read. It is also used while the
    path's scale is animated, until the path is next edited.
    """
    snapshot = _snapshot(path)
    is_animated = _scale_is_animated(path)
    present = _present_scale(path)
    scale = present
    is_steady = not is_animated and _has_matrix(path)
    may_differ = follower and not (is_steady and follower.stretch[:] == present)
    if follower and may_differ and (earlier := next(_followers_built_on(path, follower), None)):
        kept = tuple(earlier.stretch[:])
        is_unedited = earlier.shape_digest in ("", snapshot.digest)
        if not _has_matrix(path) or (is_animated and is_unedited) or _is_same(kept, present):
            scale = kept
    return _scaled_path(snapshot.spline, snapshot.digest, scale, is_animated)


@session.once_per_batch
def _snapshot(path: Object) -> storage.PathSnapshot:
    return steady_shape.read(lookup.require_spline(path).id_data)


def _followers_built_on(path: Object, follower: FollowerSettings) -> Iterator[FollowerSettings]:
    """Yields the followers whose stored scale came from this path, the given follower first."""
    if _was_built_on(path, follower):
        yield follower
    for key in session.readers.get(path.session_uid, ()):
        for obj in session.objects.find_all([key.uid]):
            if (other := lookup.follower_of(obj)) and _was_built_on(path, other):
                yield other


def _was_built_on(path: Object, follower: FollowerSettings) -> bool:
    if follower.path != path or not follower.signature:
        return False
    is_anchored = path in transforms.dependencies(follower.id_data)
    return is_anchored or transforms.is_flat(np.reshape(follower.stretch[:], (4, 4)))


@lru_cache(maxsize=64)
def _is_same(first: Scale, second: Scale) -> bool:
    """Tells whether two scales differ only by rounding, as they do after the path is rotated."""
    return transforms.differ_by_rounding(np.reshape(first, (4, 4)), np.reshape(second, (4, 4)))


@session.once_per_batch
def _present_scale(path: Object) -> Scale:
    return _scale_of_matrix(transforms.world_matrix(path).tobytes())


@lru_cache(maxsize=64)
def _scale_of_matrix(world_bytes: bytes) -> Scale:
    """Gives the scale part of a world matrix.

    A flattened matrix has no rigid motion that can be split off, so all of it counts as scale.
    """
    world = np.frombuffer(world_bytes).reshape(4, 4)
    scale = world if transforms.is_flat(world) else transforms.split(world)[1]
    return tuple((scale.astype(np.float32) + 0.0).ravel().tolist())


@session.once_per_batch
def steady_placement(path: Object) -> Array | None:
    """Gives the matrix from the scaled spline's space to the world, or None if the path moves."""
    if animation.moves(path):
        return None
    if not _has_matrix(path):
        if not session.is_evaluated:
            raise lookup.NotEvaluatedError("The scene has not been evaluated yet")
        return None
    world = transforms.world_matrix(path)
    return np.eye(4) if transforms.is_flat(world) else transforms.split(world)[0]


def vertical(path: Object) -> tuple[float, ...] | None:
    """Gives the world's Z in the scaled spline's space, or None if the path moves."""
    placement = steady_placement(path)
    if placement is None:
        return None
    # Adding zero turns -0.0 into 0.0, which a digest would tell apart.
    return tuple((np.round(placement[2, :3], _VERTICAL_DECIMALS) + 0.0).tolist())
