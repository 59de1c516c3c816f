"""Computes with 4 × 4 affine matrices, and finds the one that maps some points onto others."""

import numpy as np

from . import rotations
from .vectors import Array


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
    slack = 2e-4 * np.ptp(onto, axis=0).max() + 4e-6 * np.abs(onto).max()
    slack += 4e-6 * np.abs(matrix[:3, :3]).max() * np.abs(points).max()
    return bool(np.abs(apply(matrix, points) - onto).max() <= slack)


def fit(points: Array, onto: Array) -> Array | None:
    """Gives the matrix that maps (n, 3) points onto others, or None if there is none.

    For points in a plane, it also maps the normal onto the normal.
    """
    own = points - points.mean(axis=0)
    other = onto - onto.mean(axis=0)
    _, sizes, axes = np.linalg.svd(own)
    if len(sizes) < 2 or sizes[1] <= 1e-4 * sizes[0]:
        return None
    linear = (np.linalg.pinv(own, 1e-4) @ other).T
    if len(sizes) < 3 or sizes[2] <= 1e-4 * sizes[0]:
        normal = np.cross(linear @ axes[0], linear @ axes[1])
        linear += np.outer(normal / np.linalg.norm(normal) ** 0.5, np.cross(axes[0], axes[1]))
    matrix = from_parts(linear, onto.mean(axis=0) - linear @ points.mean(axis=0))
    return matrix if maps(matrix, points, onto) else None


def are_close(first: Array, second: Array) -> bool:
    """Tells whether two matrices are the same, as exactly as a few float32 products allow."""
    size = np.abs(first[:3, :3]).max()
    gaps = np.abs(first - second)
    reach = max(np.abs(first[:3, 3]).max(), size)
    return bool(gaps[:3, :3].max() <= 2e-4 * size and gaps[:3, 3].max() <= 1e-4 * reach)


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
    """Makes (..., n) vectors one long. A zero vector stays zero."""
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True).clip(1e-300)


def turning(axes: Array, angles: Array, pivots: Array) -> Array:
    """Makes (n, 4, 4) rotations about (n, 3) unit axes through (n, 3) pivots."""
    quaternions = np.c_[np.cos(angles / 2), axes * np.sin(angles / 2)[:, None]]
    turns = np.moveaxis(rotations.from_quaternions(quaternions.T), -1, 0)
    return stacked(turns, pivots - (turns @ pivots[..., None])[..., 0])


def decomposed(matrices: Array) -> tuple[Array, Array, Array]:
    """Gives the (n, ..., 4) quaternions, translations and scales of (n, ..., 4, 4) matrices.

    Along the first axis, no quaternion has the opposite sign to the one before it.
    """
    linear = matrices[..., :3, :3]
    scales = np.linalg.norm(linear, axis=-2).clip(1e-12)
    scales[..., 0] *= np.where(np.linalg.det(linear) < 0, -1, 1)
    turns = np.moveaxis(
        rotations.quaternions(np.moveaxis(linear / scales[..., None, :], (-2, -1), (0, 1))), 0, -1
    )
    flips = np.where((turns[1:] * turns[:-1]).sum(axis=-1, keepdims=True) < 0, -1, 1)
    turns[1:] *= np.cumprod(flips, axis=0)
    return turns, matrices[..., :3, 3], scales


def composed(turns: Array, shifts: Array, scales: Array) -> Array:
    linear = rotations.from_quaternions(np.moveaxis(normalized(turns), -1, 0))
    return stacked(np.moveaxis(linear, (0, 1), (-2, -1)) * scales[..., None, :], shifts)
