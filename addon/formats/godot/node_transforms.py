"""Reads a Godot node's local transform in any of its forms. Later properties override earlier."""

from collections.abc import Sequence

import numpy as np

from ...core.numeric import rotations
from ...core.numeric.vectors import Array, norm, ratio
from ...core.translation import rpt_
from .syntax import Section

_ORDERS = ("XYZ", "XZY", "YXZ", "YZX", "ZXY", "ZYX")
_SIZES_3D = {"transform": 12, "basis": 9, "quaternion": 4, "rotation_order": 1}
_SIZES_3D |= dict.fromkeys(("position", "translation", "rotation", "rotation_degrees", "scale"), 3)
_SIZES_2D = {"transform": 6, "position": 2, "scale": 2}
_SIZES_2D |= dict.fromkeys(("rotation", "rotation_degrees", "skew"), 1)


def _checked(sections: Sequence[Section], sizes: dict[str, int]) -> list[tuple[str, Array]]:
    """Gives the name and numbers of each property in sizes that is set, with angles in radians."""
    found = []
    for section in sections:
        for key, numbers in section.properties(sizes):
            if len(numbers) != sizes[key]:
                raise section.error(
                    rpt_("expected {} numbers in {}, got {}").format(sizes[key], key, len(numbers))
                )
            is_degrees = key == "rotation_degrees"
            found.append(("rotation", np.radians(numbers)) if is_degrees else (key, numbers))
    return found


def is_written(sections: Sequence[Section]) -> bool:
    """Tells whether a node's sections say where it is."""
    return any(section.has(key) for section in sections for key in ("transform", "position"))


def in_3d(sections: Sequence[Section]) -> Array:
    """Gives a 3D node's 4 × 4 matrix."""
    basis = np.eye(3)
    origin = np.zeros(3)
    order = "YXZ"
    for key, numbers in _checked(sections, _SIZES_3D):
        scale = norm(basis) * (np.sign(np.linalg.det(basis)) or 1)
        if key == "transform":
            basis = numbers[:9].reshape(3, 3)
            origin = numbers[9:]
        elif key == "basis":
            basis = numbers.reshape(3, 3)
        elif key == "rotation_order":
            order = _ORDERS[int(numbers[0]) % len(_ORDERS)]
        elif key == "rotation":
            turns = [rotations.from_euler(numbers * rotations.axis_vector(axis)) for axis in order]
            basis = np.linalg.multi_dot(turns) * scale
        elif key == "quaternion":
            # Godot writes w last.
            quaternion = np.roll(ratio(numbers, float(np.linalg.norm(numbers))), 1)
            basis = rotations.from_quaternions(quaternion) * scale
        elif key == "scale":
            basis = ratio(basis, scale) * numbers
        else:
            origin = numbers
    return np.vstack([np.c_[basis, origin], (0, 0, 0, 1)])


def in_2d(sections: Sequence[Section]) -> Array:
    """Gives a 2D node's 4 × 4 matrix, with its Y along Z, as curve_resources lays out a Curve2D."""
    values = {
        "position": np.zeros(2),
        "rotation": np.zeros(1),
        "skew": np.zeros(1),
        "scale": np.ones(2),
    }
    values |= dict(_checked(sections, _SIZES_2D))
    angles = values["rotation"] + np.append(0, np.pi / 2 + values["skew"])
    flat = np.c_[np.array([np.cos(angles), np.sin(angles)]) * values["scale"], values["position"]]
    matrix = np.eye(4)
    matrix[np.ix_([0, 2], [0, 2, 3])] = (
        values["transform"].reshape(3, 2).T if "transform" in values else flat
    )
    return matrix
