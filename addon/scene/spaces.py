"""An object's transform, and how followers take a path's without being stretched by it.

A path's matrix is a rigid motion times a stretch. Walkers and copies are worked out on the
stretched spline, where lengths are true, and Blender adds the rigid motion as it plays.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from bpy.types import FCurve, Object
from mathutils import Matrix

from ..core import Spline, SplineError
from ..core.arrays import Array
from . import access, compat, paths

_SAME = 3e-6


def lineage(obj: Object | None) -> Iterator[Object]:
    while obj:
        yield obj
        obj = obj.parent


def follows_from_channels(obj: Object) -> bool:
    """Whether its place can be worked out without waiting for Blender to evaluate the scene."""
    return not any(
        each.constraints
        or each.rigid_body
        or (each.parent and (each.parent_type != "OBJECT" or _carries_children(each.parent)))
        for each in lineage(obj)
    )


def _carries_children(parent: Any) -> bool:
    return bool(parent.type == "CURVE" and parent.data.use_path)


def world_matrix(obj: Object) -> Array:
    """Right even for an object that is hidden, or was moved a moment ago by a script."""
    if not follows_from_channels(obj):
        return np.array(obj.matrix_world, np.float64)
    matrix = np.eye(4)
    for each in lineage(obj):
        matrix = np.array(each.matrix_basis, np.float64) @ matrix
        if each.parent:
            matrix = np.array(each.matrix_parent_inverse, np.float64) @ matrix
    return matrix


def as_matrix(array: Array) -> Matrix:
    return Matrix(array.tolist())


def is_flat(matrix: Array) -> bool:
    """Whether it scales some direction to nothing, so that it has no inverse."""
    sizes = np.linalg.svd(matrix[:3, :3], compute_uv=False)
    return bool(sizes[2] <= 1e-5 * sizes[0])


def dependencies(obj: Object) -> set[Object]:
    """The object, and all whose place its own depends on."""
    found: set[Object] = set()
    waiting: list[Any] = [obj]
    while waiting:
        if (each := waiting.pop()) is not None and each not in found:
            found.add(each)
            waiting.append(each.parent)
            for constraint in each.constraints:
                waiting += [getattr(constraint, "target", None), constraint.space_object]
    return found


def channels_on(owner: Any, data_paths: tuple[str, ...]) -> list[FCurve]:
    """The keys, strips and drivers on properties whose paths start like these."""
    if not owner.animation_data:
        return []
    curves = (
        *compat.keyed_curves(owner),
        *compat.strip_curves(owner),
        *owner.animation_data.drivers,
    )
    return [curve for curve in curves if curve.data_path.startswith(data_paths)]


def is_animated(owner: Any, data_paths: tuple[str, ...]) -> bool:
    return any(
        curve.driver or curve.modifiers or len({key.co[1] for key in curve.keyframe_points}) > 1
        for curve in channels_on(owner, data_paths)
    )


def scale_is_animated(obj: Object) -> bool:
    return any(is_animated(each, ("scale", "delta_scale")) for each in lineage(obj))


def moves_against(obj: Object, other: Object) -> bool:
    """Whether animation may change where one is as seen from the other."""
    return any(
        each.constraints or is_animated(each, ("location", "rotation", "scale", "delta_"))
        for each in set(lineage(obj)) ^ set(lineage(other))
    )


def stretch_of(path: Object, earlier: Sequence[Sequence[float]] = ()) -> Array:
    """The 4 × 4 stretch; one of the earlier ones, if it differs by rounding alone.

    A flattened path has no rigid motion to tell apart, so its whole matrix is the stretch.
    """
    stretch = _stretch(world_matrix(path).tobytes())
    for flat in earlier:
        candidate = np.reshape(flat, (4, 4))
        if (np.abs(candidate - stretch) <= _SAME * np.abs(stretch[:3]).max(axis=0)).all():
            return candidate
    return stretch


@lru_cache(maxsize=64)
def _stretch(world_bytes: bytes) -> Array:
    world = np.frombuffer(world_bytes).reshape(4, 4)
    stretch = world.copy()
    if not is_flat(world):
        stretch[:3, :3] = np.linalg.qr(world[:3, :3], mode="r")
        stretch[:3] *= np.sign(np.diag(stretch)[:3, None])
        stretch[0] *= np.sign(np.linalg.det(world))
        stretch[:3, 3] = 0
    return stretch.astype(np.float32).astype(np.float64) + 0.0


@dataclass(frozen=True, eq=False)
class Ground:
    """A path as its followers see it."""

    spline: Spline
    stretch: Array
    # Undoes the stretch; None for a flattened path, whose followers stand in world space.
    inverse: Array | None
    scale_is_animated: bool
    fingerprint: str


def ground(path: Object, followers: Sequence[Any]) -> Ground:
    """followers are walker or decorator settings, which remember the stretch they were made for."""
    reading = paths.peek(access.require_spline(path).id_data)
    stretch = stretch_of(path, [each.stretch[:] for each in followers[:4]])
    return _ground(reading.spline, reading.fingerprint, stretch.tobytes(), scale_is_animated(path))


@lru_cache(maxsize=16)
def _ground(spline: Spline, fingerprint: str, stretch_bytes: bytes, animated: bool) -> Ground:
    stretch = np.frombuffer(stretch_bytes).reshape(4, 4)
    return Ground(
        spline if np.array_equal(stretch, np.eye(4)) else spline.transformed(stretch),
        stretch,
        None if is_flat(stretch) else np.linalg.inv(stretch),
        animated,
        access.digest(fingerprint, stretch_bytes, animated),
    )


def to_world(path: Object, on: Ground) -> Array:
    """From the stretched spline's space, at the current frame."""
    return np.eye(4) if on.inverse is None else world_matrix(path) @ on.inverse


def path_notes(path: Any) -> list[str]:
    """What about this path its walkers and copies cannot follow while the scene plays."""
    if not access.spline_of(path):
        return []
    notes, curve = [], path.data
    hooked = any(modifier.type == "HOOK" for modifier in path.modifiers)
    linked = (link.object for link in curve.splinewalk.links if link.object)
    moves = any(moves_against(obj, path) for obj in linked)
    if is_animated(curve, ("splines",)) or curve.shape_keys or hooked or moves:
        notes.append("The path's points are animated. Walkers and copies keep to one shape of it")
    if scale_is_animated(path):
        notes.append(
            "The path's scale is animated. Walkers and copies stay on it, but speed and spacing "
            "hold only at the scale of the last edit"
        )
    if is_flat(world_matrix(path)):
        notes.append("The path is scaled flat, so its own animation is not followed")
    return notes


def require_path(settings: Any, path: Object | None) -> Object:
    """The path of a walker or a decorator, or the reason that it cannot be used."""
    if path is None:
        raise SplineError("There is no path; it may have been deleted. Choose one")
    access.require_spline(path)
    if settings.id_data in dependencies(path):
        raise SplineError(
            f"“{settings.id_data.name}” cannot follow “{path.name}”, whose own place depends on "
            "it. Clear the path's parent or constraint"
        )
    return path
