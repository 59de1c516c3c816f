"""Finds the stretches of a long take that end in the pose that they start in."""

from typing import NamedTuple

import numpy as np

from ..numeric.vectors import Array

# A cycle has at least and at most this many moments.
_SHORTEST = 8
_LONGEST = 200
# Its last pose is nearer to its first than this share of the pose that is furthest from that.
_WIDEST_GAP = 0.3
# The gap between the poses a moment later counts this much too, so that it keeps its speed.
_NEXT_GAP = 0.25
# Two stretches that share more than this of their moments are the same cycle.
_SAME = 0.6
# A pose that moves by less than this share of the figure's size stands still.
_STILL = 0.004


class Stretch(NamedTuple):
    first: int
    last: int


def _distances(points: Array) -> Array:
    """Gives how far apart each two of (moment, point, 3) poses are, wherever they stand."""
    flat = (points - points.mean(axis=1, keepdims=True) * (1, 1, 0)).reshape(len(points), -1)
    squares = (flat**2).sum(axis=1)
    return np.sqrt((squares[:, None] + squares - 2 * flat @ flat.T).clip(0) / points.shape[1])


def is_closed(points: Array) -> bool:
    """Tells whether a take ends near the pose that it starts in."""
    own = _distances(points)[0]
    return bool(own[-1] <= _WIDEST_GAP * own.max())


def candidates(points: Array, most: int) -> list[Stretch]:
    """Gives up to so many stretches that may be cycles, those that close best first."""
    distances = _distances(points)
    least = _STILL * np.ptp(points[0], axis=0).max()
    last = len(points) - 1
    found = []
    for first in range(len(points) - _SHORTEST):
        own = distances[first, first : first + _LONGEST + 1]
        widest = np.maximum.accumulate(own)
        is_nearest = (own <= np.roll(own, 1)) & (own <= np.append(own[1:], np.inf))
        lags = np.flatnonzero(is_nearest & (own < _WIDEST_GAP * widest) & (widest > least))
        # A limb that swings back passes its start too, so the second return is kept as well.
        for lag in lags[lags >= _SHORTEST][:2].tolist():
            next_gap = distances[first + 1, min(first + lag + 1, last)]
            gap = (own[lag] + _NEXT_GAP * next_gap) / widest[lag]
            found.append((gap, Stretch(first, first + lag)))
    kept: list[Stretch] = []
    for _, stretch in sorted(found):
        if len(kept) < most and not any(_shared(stretch, each) > _SAME for each in kept):
            kept.append(stretch)
    return kept


def _shared(one: Stretch, other: Stretch) -> float:
    common = min(one.last, other.last) - max(one.first, other.first)
    return common / (max(one.last, other.last) - min(one.first, other.first))


def closed(values: Array) -> Array:
    """Gives a channel's samples with the gap between its ends spread evenly over them."""
    return values - np.linspace(0, values[-1] - values[0], len(values))
