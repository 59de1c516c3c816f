"""Measures how much a figure's feet slide."""

import numpy as np

from ..numeric.vectors import Array

# A point is on the floor within this share of the figure's height.
TOUCHING = 0.01
_FLOOR_PERCENTILE = 25


def share(points: Array, distance: float, height: float) -> float:
    """Gives how far the stillest of (moment, point, 3) points on the floor slides, as a share.

    The figure goes this distance from each moment to the next.
    """
    heights = np.maximum(points[1:, :, 2], points[:-1, :, 2])
    floor = np.percentile(points[..., 2].min(axis=1), _FLOOR_PERCENTILE)
    moves = np.linalg.norm(np.diff(points[..., :2], axis=0), axis=2)
    slides = np.where(heights < floor + TOUCHING * height, moves, np.inf).min(axis=1)
    is_down = np.isfinite(slides)
    return float(slides[is_down].mean() / distance) if is_down.any() else 0.0
