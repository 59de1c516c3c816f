"""Converts rotations to the values of an object's or a bone's channels."""

from math import atan2, tau

import numpy as np
from mathutils import Euler, Quaternion, Vector

from ...core.numeric.vectors import Array
from .transforms import Owner

# A quaternion whose vector part is no longer than this hardly turns, and keeps the axis before it.
_SHORTEST_AXIS = 1e-6


def values_for(owner: Owner, quaternions: Array) -> dict[str, Array]:
    """Gives values in the owner's rotation mode, each as near to the one before as it can be."""
    if (mode := owner.rotation_mode) == "QUATERNION":
        flips = np.where((quaternions[1:] * quaternions[:-1]).sum(axis=1) < 0, -1, 1)
        return {"rotation_quaternion": quaternions * np.cumprod(np.append(1, flips))[:, None]}
    turns = [*map(Quaternion, quaternions.tolist())]
    if mode == "AXIS_ANGLE":
        return {"rotation_axis_angle": _axis_angles(turns)}
    angles: list[Euler] = []
    for turn in turns:
        if angles:
            angles.append(turn.to_euler(mode, angles[-1]))
        else:
            angles.append(turn.to_euler(mode))
    return {"rotation_euler": np.array(angles)}


def _axis_angles(turns: list[Quaternion]) -> Array:
    """Gives an angle and an axis for each turn, with no flip or jump from one to the next."""
    angle = 0.0
    axis = Vector((0, 0, 1))
    values = []
    for turn in turns:
        part = Vector(turn[1:])
        if part.length > _SHORTEST_AXIS:
            is_flipped = part.dot(axis) < 0
            axis = -part.normalized() if is_flipped else part.normalized()
        plain = 2 * atan2(part.dot(axis), turn.w)
        angle = plain + tau * round((angle - plain) / tau)
        values.append((angle, *axis[:]))
    return np.array(values)
