"""Converts rotations to the values of an object's or a bone's channels."""

from math import atan2, tau

import numpy as np
from mathutils import Euler, Quaternion, Vector

from ...core.numeric.vectors import Array
from .transforms import Owner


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
        angles.append(turn.to_euler(mode, *angles[-1:]))
    return {"rotation_euler": np.array(angles)}


def _axis_angles(turns: list[Quaternion]) -> Array:
    angle = 0.0
    axis = Vector((0, 0, 1))
    values = []
    for turn in turns:
        part = Vector(turn[1:])
        if part.length > 1e-6:
            axis = part.normalized() * (-1 if part.dot(axis) < 0 else 1)
        plain = 2 * atan2(part.dot(axis), turn.w)
        angle = plain + tau * round((angle - plain) / tau)
        values.append((angle, *axis[:]))
    return np.array(values)
