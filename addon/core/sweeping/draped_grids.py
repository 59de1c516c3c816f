"""Adds rings and columns to a draped sweep, until its faces are near enough to the ground."""

from collections.abc import Sequence

import numpy as np

from ..numeric.vectors import Array, enumerate_runs
from ..splines.draping import Ground
from .profiles import Outline
from .rings import Rings

# Refining stops at these limits, even if the tolerance is not met, to keep a rebuild quick.
_MOST_VERTICES = 400_000
_MOST_ROUNDS = 4
# One round splits a face into at most so many parts each way.
_MOST_PARTS = 16
# The shares of the wanted parts that are tried in turn, until the vertices are few enough.
_BUDGET_SHARES = 0.8 ** np.arange(60)
# Near a crease in the ground, an edge may be twice as far off as it is at its middle.
_MIDDLE_SHARE = 0.5


def refined(
    rings: Rings, outlines: Sequence[Outline], ground: Ground, upward: float, tolerance: float
) -> tuple[Rings, Sequence[Outline], float]:
    """Gives finer rings and outlines, and how far they stray if that is beyond the tolerance."""
    for attempt in range(_MOST_ROUNDS + 1):
        along, across = _errors(rings, outlines, ground, upward)
        worst = max(along.max(), *(each.max() for each in across)) / _MIDDLE_SHARE
        if worst <= tolerance:
            return rings, outlines, 0.0
        # The error at a crease falls in step with the size of the faces.
        wanted = [each / (_MIDDLE_SHARE * tolerance) for each in (along, *across)]
        lengthwise, *crosswise = _within_budget(wanted)
        if attempt == _MOST_ROUNDS or max(each.max() for each in (lengthwise, *crosswise)) == 1:
            break
        piece, nth = enumerate_runs(lengthwise)
        rings = rings.between(np.append(piece, piece[-1]), np.append(nth / lengthwise[piece], 1))
        outlines = [each.divided(parts) for each, parts in zip(outlines, crosswise, strict=True)]
    return rings, outlines, float(worst)


def _within_budget(wanted: list[Array]) -> list[Array]:
    """Gives the whole number of parts for each piece and segment, lowered to fit the limits."""
    for share in _BUDGET_SHARES:
        parts = [
            np.ceil(np.minimum(share * each, _MOST_PARTS)).clip(1).astype(int) for each in wanted
        ]
        if parts[0].sum() * sum(each.sum() for each in parts[1:]) <= _MOST_VERTICES:
            break
    return parts


def _errors(
    rings: Rings, outlines: Sequence[Outline], ground: Ground, upward: float
) -> tuple[Array, list[Array]]:
    """Gives how far the middles of the edges are from the ground.

    The result has the worst for each piece between two rings, and for each segment of each outline.
    """
    along = np.zeros(len(rings.distance) - 1)
    across = []
    centre = rings.centre - ground.vertical * upward
    for outline in outlines:
        x = outline.points[0, np.append(0, outline.ends)]
        points = centre[..., None] + rings.left[..., None] * x

        def heights(places: Array) -> Array:
            return ground.heights(places.reshape(3, -1)).reshape(places.shape[1:])

        corners = heights(points)
        ahead = np.abs(heights(_middles(points, -2)) - _middles(corners, -2))
        aside = np.abs(heights(_middles(points, -1)) - _middles(corners, -1))
        # Blender may split a quad along either diagonal.
        diagonals = corners[1:, 1:] + corners[:-1, :-1], corners[1:, :-1] + corners[:-1, 1:]
        inner = np.abs(heights(_middles(_middles(points, -1), -2)) - np.array(diagonals) / 2)
        ahead = np.nan_to_num(ahead)
        aside = np.nan_to_num(aside)
        inner = np.nan_to_num(inner.max(axis=0))
        along = np.maximum(along, np.maximum(ahead.max(axis=1), inner.max(axis=1)))
        worst_across = np.maximum(aside.max(axis=0), inner.max(axis=0))
        # An upright segment covers no ground, so splitting it would not help.
        across.append(np.where(np.diff(x) != 0, worst_across, 0.0))
    return along, across


def _middles(values: Array, axis: int) -> Array:
    return np.delete(values, -1, axis) + np.diff(values, axis=axis) / 2
