"""Computes with 4 × 4 affine matrices, and finds the one that maps some points onto others."""

import numpy as np

from . import rotations
from .vectors import Array

# How far float32 matrices may be off after a few products, as a share of a shape's size.
_SIZE_SLACK = 2e-4
# How far a float32 point may be off, as a share of its largest coordinate.
_COORDINATE_SLACK = 4e-6
# How far a float32 translation may be off after a few products, as a share of it.
_SHIFT_SLACK = 1e-4
# Points are flat in a direction in which they spread by less than this share of their widest.
_FLAT = 1e-4
# These floors on a vector's length and on a scale only prevent a division by zero.
_LEAST_LENGTH = 1e-300
_LEAST_SCALE = 1e-12


def apply(matrix: Array, points: Array) -> Array:
    """Transforms (..., n, 3) points by a (..., 4, 4) matrix."""
    return points @ np.swapaxes(matrix[..., :3, :3], -1, -2) + matrix[..., None, :3, 3]


def from_parts(turn: Array | None = None, shift: Array | None = None) -> Array:
    """Makes a matrix from a 3 × 3 linear part and a translation."""
    matrix = np.eye(4)
    matrix[:3, :3] = np.eye(3) if turn is None else turn
    matrix[:3, 3] = 0 if shift is None else shift
    return matrix


def maps(matrix: Array, points: Array, onto: Array) -> bool:
    """Tells whether a matrix maps (n, 3) points onto others, as exactly as float32 allows."""
    slack = _SIZE_SLACK * np.ptp(onto, axis=0).max() + _COORDINATE_SLACK * np.abs(onto).max()
    slack += _COORDINATE_SLACK * np.abs(matrix[:3, :3]).max() * np.abs(points).max()
    return bool(np.abs(apply(matrix, points) - onto).max() <= slack)


def fit(points: Array, onto: Array) -> Array | None:
    """Gives the matrix that maps (n, 3) points onto others, or None if there is none.

    For points in a plane, it also maps the normal onto the normal.
    """
    own = points - points.mean(axis=0)
    other = onto - onto.mean(axis=0)
    _, sizes, axes = np.linalg.svd(own, full_matrices=len(own) < 3)
    if len(sizes) < 2 or sizes[1] <= _FLAT * sizes[0]:
        return None
    linear = (np.linalg.pinv(own, _FLAT) @ other).T
    if len(sizes) < 3 or sizes[2] <= _FLAT * sizes[0]:
        normal = np.cross(linear @ axes[0], linear @ axes[1])
        linear += np.outer(normal / np.linalg.norm(normal) ** 0.5, np.cross(axes[0], axes[1]))
    matrix = from_parts(linear, onto.mean(axis=0) - linear @ points.mean(axis=0))
    return matrix if maps(matrix, points, onto) else None


def are_close(first: Array, second: Array) -> bool:
    """Tells whether two matrices are the same, as exactly as a few float32 products allow."""
    size = np.abs(first[:3, :3]).max()
    gaps = np.abs(first - second)
    reach = max(np.abs(first[:3, 3]).max(), size)
    return bool(
        gaps[:3, :3].max() <= _SIZE_SLACK * size and gaps[:3, 3].max() <= _SHIFT_SLACK * reach
    )


def stacked(turns: Array, shifts: Array) -> Array:
    """Makes (..., 4, 4) matrices from (..., 3, 3) linear parts and (..., 3) translations."""
    matrices = np.zeros((*shifts.shape[:-1], 4, 4))
    matrices[..., :3, :3] = turns
    matrices[..., :3, 3] = shifts
    matrices[..., 3, 3] = 1
    return matrices


def moved(matrices: Array, points: Array) -> Array:
    """Transforms each of (..., 3) points by its own matrix."""
    return apply(matrices, points[..., None, :])[..., 0, :]


def normalized(vectors: Array) -> Array:
    """Scales (..., n) vectors to a length of one. A zero vector stays zero."""
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True).clip(_LEAST_LENGTH)


def turning(axes: Array, angles: Array, pivots: Array) -> Array:
    """Makes (n, 4, 4) rotations about (n, 3) unit axes through (n, 3) pivots."""
    quaternions = np.c_[np.cos(angles / 2), axes * np.sin(angles / 2)[:, None]]
    turns = np.moveaxis(rotations.from_quaternions(quaternions.T), -1, 0)
    return stacked(turns, pivots - (turns @ pivots[..., None])[..., 0])


def rotation(vectors: Array) -> Array:
    """Makes (n, 3, 3) rotations from (n, 3) vectors, each an axis times an angle."""
    angles = np.linalg.norm(vectors, axis=-1)
    return turning(normalized(vectors), angles, np.zeros_like(vectors))[:, :3, :3]


def swing(before: Array, after: Array) -> Array:
    """Gives the (n, 3) rotation vectors that take directions onto others by the shortest way."""
    axes = np.cross(before, after)
    angles = np.arctan2(np.linalg.norm(axes, axis=-1), (before * after).sum(axis=-1))
    return normalized(axes) * angles[..., None]


def decomposed(matrices: Array) -> tuple[Array, Array, Array]:
    """Gives the (n, ..., 4) quaternions, translations and scales of (n, ..., 4, 4) matrices.

    Along the first axis, no quaternion has the opposite sign to the one before it.
    """
    linear = matrices[..., :3, :3]
    scales = np.linalg.norm(linear, axis=-2).clip(_LEAST_SCALE)
    scales[..., 0] *= np.where(np.linalg.det(linear) < 0, -1, 1)
    turns = np.moveaxis(
        rotations.quaternions(np.moveaxis(linear / scales[..., None, :], (-2, -1), (0, 1))), 0, -1
    )
    flips = np.where((turns[1:] * turns[:-1]).sum(axis=-1, keepdims=True) < 0, -1, 1)
    turns[1:] *= np.cumprod(flips, axis=0)
    return turns, matrices[..., :3, 3], scales


def composed(turns: Array, shifts: Array, scales: Array) -> Array:
    """Makes matrices from quaternions, translations and scales. It undoes decomposed()."""
    linear = rotations.from_quaternions(np.moveaxis(normalized(turns), -1, 0))
    return stacked(np.moveaxis(linear, (0, 1), (-2, -1)) * scales[..., None, :], shifts)


def inverses(matrices: Array) -> Array:
    """Gives the inverses of (..., 4, 4) matrices. A flat one, as of a hidden bone, does no harm."""
    is_flat = np.linalg.det(matrices) == 0
    return np.linalg.pinv(matrices) if is_flat.any() else np.linalg.inv(matrices)
