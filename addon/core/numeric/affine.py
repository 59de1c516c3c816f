"""Computes with 4 × 4 affine matrices, and finds the one that maps some points onto others."""

import numpy as np

from .vectors import Array


def apply(matrix: Array, points: Array) -> Array:
    """Transforms (..., n, 3) points by a (..., 4, 4) matrix."""
    return points @ np.swapaxes(matrix[..., :3, :3], -1, -2) + matrix[..., None, :3, 3]


def of(turn: Array | None = None, shift: Array | None = None) -> Array:
    """Makes a matrix from a 3 × 3 linear part and a translation."""
    matrix = np.eye(4)
    matrix[:3, :3], matrix[:3, 3] = (
        np.eye(3) if turn is None else turn,
        0 if shift is None else shift,
    )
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
    own, other = points - points.mean(axis=0), onto - onto.mean(axis=0)
    _, sizes, axes = np.linalg.svd(own)
    if len(sizes) < 2 or sizes[1] <= 1e-4 * sizes[0]:
        return None
    linear = (np.linalg.pinv(own, 1e-4) @ other).T
    if len(sizes) < 3 or sizes[2] <= 1e-4 * sizes[0]:
        normal = np.cross(linear @ axes[0], linear @ axes[1])
        linear += np.outer(normal / np.linalg.norm(normal) ** 0.5, np.cross(axes[0], axes[1]))
    matrix = of(linear, onto.mean(axis=0) - linear @ points.mean(axis=0))
    return matrix if maps(matrix, points, onto) else None


def are_close(first: Array, second: Array) -> bool:
    """Tells whether two matrices are the same, as exactly as a few float32 products allow."""
    size, gaps = np.abs(first[:3, :3]).max(), np.abs(first - second)
    reach = max(np.abs(first[:3, 3]).max(), size)
    return bool(gaps[:3, :3].max() <= 2e-4 * size and gaps[:3, 3].max() <= 1e-4 * reach)
