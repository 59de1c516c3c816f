"""Computes with rotations and frames.

A batch of frames is (3, 3, n): forward, left and up, each a (3, n) vector.
"""

from functools import cache

import numpy as np

from ..translation import rpt_
from . import checks
from .vectors import Array, cross, dot, norm, ratio, unit

AXES = ("X", "Y", "Z", "-X", "-Y", "-Z")

# A direction whose level part is shorter than this points straight up or down.
_VERTICAL = 1e-6
# A direction with a larger Z than this is too near Z to take a perpendicular from it.
_STEEP = 0.9
# Unit vectors that are closer than this differ by too little to give a mirror its direction.
_SHORTEST_MIRROR = 1e-4


def axis_vector(axis: str) -> Array:
    position = AXES.index(checks.choice(axis, AXES, "the axis"))
    return np.eye(3)[position % 3] * (1 if position < 3 else -1)


@cache
def facing(forward_axis: str, up_axis: str) -> Array:
    """Gives the matrix whose rows are an object's own forward, left and up."""
    forward = axis_vector(forward_axis)
    up = axis_vector(up_axis)
    if dot(forward, up):
        raise checks.SplineError(
            rpt_("The forward axis ({}) and the up axis ({}) must be different axes").format(
                forward_axis, up_axis
            )
        )
    return np.array([forward, cross(up, forward), up])


def matrices(frames: Array, own_axes: Array) -> Array:
    """Gives (row, column, n) rotations that align an object's axes, from facing(), with frames."""
    along = np.abs(own_axes).argmax(axis=0)
    columns = np.empty(frames.shape)
    for column, sign in enumerate(own_axes.sum(axis=0)):
        np.multiply(frames[along[column]], sign, out=columns[column])
    return columns.transpose(1, 0, 2)


def frames_from(forward: Array, up: Array) -> Array:
    return np.array([forward, cross(up, forward), up])


def stood_up(frames: Array, vertical: Array) -> Array:
    """Gives frames with the same heading whose up is the vertical.

    A frame that points straight up takes its heading from its underside.
    """
    forward, _, up = frames
    level = forward - vertical * dot(forward, vertical)
    level = np.where(norm(level) > _VERTICAL, level, -up * dot(forward, vertical))
    return frames_from(unit(level), np.broadcast_to(vertical, level.shape))


def within(frames: Array, vectors: Array) -> Array:
    """Gives the forward, left and up components of (..., 3, n) vectors in these frames."""
    return np.einsum("ajn,...jn->...an", frames, vectors)


def perpendicular(forward: Array) -> Array:
    """Gives a unit vector at right angles to each forward: the nearest to Z, or to -X if steep."""
    steep = np.abs(forward[2]) > _STEEP
    x = np.where(steep, -1.0, 0.0)
    z = np.where(steep, 0.0, 1.0)
    return flatten(np.array([x, np.zeros(steep.shape), z]), forward)


def flatten(vector: Array, forward: Array) -> Array:
    """Gives the unit vector nearest to vector that is at right angles to forward."""
    return unit(cross(forward, cross(vector, forward)))


def twist(up: Array, forward: Array, angle: Array) -> Array:
    """Rotates up about forward by an angle, following the right-hand rule."""
    return up * np.cos(angle) + cross(forward, up) * np.sin(angle)


def twist_between(up: Array, other: Array, forward: Array) -> Array:
    """Gives the angle about forward that turns up onto other."""
    return np.arctan2(dot(cross(up, other), forward), dot(up, other))


def carry(up: Array, before: Array, chord: Array, after: Array) -> Array:
    """Transports up without twist, as forward turns from before to after.

    The up vector is reflected along the chord and then onto the new direction, which is exact on a
    circle and of fourth order elsewhere. With chord = before this is the shortest rotation, and a
    full reversal leaves up unchanged.
    """
    up = _reflect(up, chord)
    before = _reflect(before, chord)
    mirror = after - before
    mirror = np.where(norm(mirror) > _SHORTEST_MIRROR, mirror, 0.0)
    return flatten(_reflect(up, mirror), after)


def _reflect(vector: Array, normal: Array) -> Array:
    return vector - normal * ratio(2 * dot(vector, normal), dot(normal, normal))


def quaternions(matrix: Array) -> Array:
    """Converts (row, column, n) rotations to (4, n) w, x, y, z, by the best-conditioned formula."""
    xx = matrix[0, 0]
    yy = matrix[1, 1]
    zz = matrix[2, 2]
    wx = matrix[2, 1] - matrix[1, 2]
    wy = matrix[0, 2] - matrix[2, 0]
    wz = matrix[1, 0] - matrix[0, 1]
    xy = matrix[0, 1] + matrix[1, 0]
    xz = matrix[0, 2] + matrix[2, 0]
    yz = matrix[1, 2] + matrix[2, 1]
    w = 1 + xx + yy + zz
    x = 1 + xx - yy - zz
    y = 1 - xx + yy - zz
    z = 1 - xx - yy + zz
    best = np.array([w, wx, wy, wz])
    largest = w
    for square, terms in ((x, (wx, x, xy, xz)), (y, (wy, xy, y, yz)), (z, (wz, xz, yz, z))):
        if (is_better := square > largest).any():
            for row, term in enumerate(terms):
                np.copyto(best[row, ...], term, where=is_better)
            largest = np.maximum(largest, square)
    best /= np.sqrt(np.einsum("i...,i...->...", best, best))
    return best


def to_euler(matrix: Array) -> Array:
    """Converts (row, column, n) rotations to (3, n) angles in Blender's XYZ order."""
    x = np.arctan2(matrix[2, 1], matrix[2, 2])
    y = np.arctan2(-matrix[2, 0], np.hypot(matrix[0, 0], matrix[1, 0]))
    z = np.arctan2(matrix[1, 0], matrix[0, 0])
    return np.array([x, y, z])


def from_quaternions(quaternion: Array) -> Array:
    """Converts (4, ...) unit quaternions to (row, column, ...) rotations."""
    w, x, y, z = quaternion
    return np.eye(3).reshape(3, 3, *[1] * np.ndim(w)) + 2 * np.array(
        [
            [-y * y - z * z, x * y - w * z, x * z + w * y],
            [x * y + w * z, -x * x - z * z, y * z - w * x],
            [x * z - w * y, y * z + w * x, -x * x - y * y],
        ]
    )


def from_euler(angles: Array) -> Array:
    """Converts (3, n) angles in Blender's XYZ order to (row, column, n) rotations."""
    cx, cy, cz = np.cos(angles)
    sx, sy, sz = np.sin(angles)
    return np.array(
        [
            [cy * cz, sx * sy * cz - cx * sz, cx * sy * cz + sx * sz],
            [cy * sz, sx * sy * sz + cx * cz, cx * sy * sz - sx * cz],
            [-sy, sx * cy, cx * cy],
        ]
    )


def vectors_of(matrix: Array) -> Array:
    """Converts (row, column, n) rotations to (3, n) vectors: each axis times its angle."""
    turns = quaternions(matrix)
    turns = np.where(turns[0] < 0, -turns, turns)
    return unit(turns[1:]) * 2 * np.arctan2(norm(turns[1:]), turns[0])
