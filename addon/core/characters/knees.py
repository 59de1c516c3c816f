"""Bends a leg so that its ankle reaches a target. All points are (moment, 3), and Z is up."""

from typing import NamedTuple

import numpy as np

from ..numeric import affine
from ..numeric.vectors import Array

# A knee that came nearer to straight than this share of the leg's length would snap.
_STRAIGHTEST = 0.985
# The ankle stays the first of these shares of the leg from the hip, as no knee folds flat. In a
# swing it comes within the second only if the clip does, as Blender's IK may flip there.
_MOST_FOLDED = (0.2, 0.55)
# A hinge leans to +X by this share of the squared leg length, so a straight leg bends forward.
_HINGE_BIAS = 1e-3
# The hip stays this share of the reach above a far target, so that the figure does no splits.
_LOWEST_HIP = 0.5
# The least amplitude that is divided by, for a bone of no length or one along the hinge.
_TINY = 1e-300


class Joints(NamedTuple):
    """Holds where a leg's three joints are at each moment."""

    hip: Array
    knee: Array
    ankle: Array

    @property
    def lengths(self) -> Array:
        """The length of the thigh and the shin together, at each moment."""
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
    normals = normals + np.array([_HINGE_BIAS, 0, 0]) * joints.lengths[:, None] ** 2
    in_thigh = np.linalg.solve(thigh[:, :3, :3], normals[..., None])[..., 0]
    return affine.normalized(in_thigh.mean(axis=0))


def shortfall(joints: Joints, target: Array) -> Array:
    """Gives how far the hip must be lowered for the ankle to reach the target."""
    span = joints.hip - target
    reach = joints.reach
    squared_height = reach**2 - _dot(span[:, :2], span[:, :2])
    return span[:, 2] - np.sqrt(np.maximum(squared_height, (_LOWEST_HIP * reach) ** 2))


def solve(
    joints: Joints, hinges: Array, target: Array, swinging: Array | float = 0.0
) -> tuple[Array, Array]:
    """Gives the (moment, 4, 4) rigid motions of the thigh and the shin that reach the target.

    The knee bends about its hinge until the ankle is as far from the hip as the target is. Then
    the whole leg turns about the hip. A target that is out of reach is only pointed at.
    """
    hip, knee, ankle = joints
    flat, tucked = np.outer(_MOST_FOLDED, joints.lengths)
    nearest = flat + swinging * (_length(ankle - hip).clip(flat, tucked) - flat)
    wanted = _length(target - hip).clip(nearest, joints.reach)
    bending = affine.turning(hinges, _knee_turns(joints, hinges, wanted), knee)
    swing = aiming(hip, affine.moved(bending, ankle), target)
    return swing, swing @ bending


def _knee_turns(joints: Joints, hinges: Array, wanted: Array) -> Array:
    """Gives the angles about the hinges that put the ankle at the wanted distance from the hip."""
    upper = joints.knee - joints.hip
    lower = joints.ankle - joints.knee
    # As the shin turns by an angle about the hinge, upper · lower is fixed + a cos + b sin.
    fixed = _dot(upper, hinges) * _dot(lower, hinges)
    a = _dot(upper, lower) - fixed
    b = _dot(upper, np.cross(hinges, lower))
    # The law of cosines says what a cos + b sin must be.
    needed = (wanted**2 - _dot(upper, upper) - _dot(lower, lower)) / 2 - fixed
    straightening = np.arctan2(b, a)
    bend = np.arccos((needed / np.hypot(a, b).clip(_TINY)).clip(-1, 1))
    return straightening + bend


def aiming(hip: Array, ankle: Array, target: Array) -> Array:
    """Gives the shortest rotations about the hip that put the ankle in line with the target."""
    turns = affine.swing(ankle - hip, target - hip)
    return affine.turning(affine.normalized(turns), _length(turns), hip)
