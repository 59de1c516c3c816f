"""Where an object is, which way it faces, and what its place depends on."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from bpy.types import Object
from mathutils import Matrix

from ...core.numeric.vectors import Array


def lineage(obj: Object | None) -> Iterator[Object]:
    """The object, its parent, and so on up."""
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


def own_axes(obj: Object | None, forward: str, up: str) -> tuple[str, str]:
    """AUTO is the axis that such an object is built to face, unless the other choice took it."""
    looks = obj is not None and obj.type in ("CAMERA", "LIGHT")
    if forward == "AUTO":
        forward = next(
            each for each in (("-Z", "-Y") if looks else ("-Y", "-Z")) if each[-1] != up[-1]
        )
    if up == "AUTO":
        up = next(each for each in (("Y", "Z") if looks else ("Z", "Y")) if each != forward[-1])
    return forward, up


def scale_signs(obj: Object) -> tuple[float, ...]:
    pairs = zip(obj.scale[:], obj.delta_scale[:], strict=True)
    return tuple(-1.0 if scale * delta < 0 else 1.0 for scale, delta in pairs)
