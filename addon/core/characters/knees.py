"""Bends a leg so that its ankle reaches a target. All points are (moment, 3), and Z is up."""

from typing import NamedTuple

import numpy as np

from ..numeric import affine
from ..numeric.vectors import Array

# A knee that came nearer to straight than this share of the leg's length would snap.
_STRAIGHTEST = 0.985


class Joints(NamedTuple):
    hip: Array
    knee: Array
    ankle: Array

    @property
    def lengths(self) -> Array:
        return _length(self.knee - self.hip) + _length(self.ankle - self.knee)

    @property
    def reach(self) -> Array:
        """How far the ankle may be from the hip: nearly straight, or as straight as in the clip."""
        return np.maximum(_STRAIGHTEST * self.lengths, _length(self.ankle - self.hip))


def _length(vectors: Array) -> Array:
    return np.linalg.norm(vectors, axis=-1)


def _dot(first: Array, second: Array) -> Array:
    return (first * second).sum(axis=-1)


def hinge_of(joints: Joints, thigh: Array) -> Array:
    """Gives a knee's mean axis over a cycle, in the space of the thigh's (moment, 4, 4) poses.

    One axis is used throughout, because a leg that is straight has none of its own.
    """
    normals = np.cross(joints.knee - joints.hip, joints.ankle - joints.knee)
    normals = normals + np.array([1e-3, 0, 0]) * joints.lengths[:, None] ** 2
    return affine.normalized(
        np.linalg.solve(thigh[:, :3, :3], normals[..., None]).mean(axis=0)[:, 0]
    )


def shortfall(joints: Joints, target: Array) -> Array:
    """Gives how far the hip must be lowered for the ankle to reach the target."""
    span = joints.hip - target
    reach = joints.reach
    return span[:, 2] - np.sqrt(np.maximum(reach**2 - _dot(span[:, :2], span[:, :2]), reach**2 / 4))


def solve(joints: Joints, hinges: Array, target: Array) -> tuple[Array, Array]:
    """Gives the (moment, 4, 4) rigid motions of the thigh and of the shin."""
    hip, knee, ankle = joints
    upper = knee - hip
    lower = ankle - knee
    wanted = _length(target - hip).clip(0.2 * joints.lengths, joints.reach)
    # As the shin turns by an angle about the hinge, upper · lower is fixed + a cos + b sin.
    fixed = _dot(upper, hinges) * _dot(lower, hinges)
    a = _dot(upper, lower) - fixed
    b = _dot(upper, np.cross(hinges, lower))
    product = (wanted**2 - _dot(upper, upper) - _dot(lower, lower)) / 2 - fixed
    angles = np.arctan2(b, a) + np.arccos((product / np.hypot(a, b).clip(1e-300)).clip(-1, 1))
    bending = affine.turning(hinges, angles, knee)
    bent = affine.normalized(affine.moved(bending, ankle) - hip)
    aim = affine.normalized(target - hip)
    axes = np.cross(bent, aim)
    aiming = affine.turning(
        affine.normalized(axes), np.arctan2(_length(axes), _dot(bent, aim)), hip
    )
    return aiming, aiming @ bending
