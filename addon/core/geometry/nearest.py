"""Finds the globally nearest point on a chain of cubics.

A tree of bounding boxes over short pieces rules out nearly every curve. On the remaining curves,
the distance is least at an end or at a root of a quintic, and all of those are tried.
"""

import math

import numpy as np

from ..numeric import polynomials
from ..numeric.vectors import Array, dot, norm, ratio
from .cubics import Cubics

# Each curve is boxed in this many pieces, as a short piece has a tighter box.
_PIECES = 4
# The tree forks in two down to bunches of 4 to 8 pieces, which stand in for its last 3 levels.
_LEVELS_IN_BUNCH = 3
# Allowances for rounding, as shares of the largest coordinate and of the distance.
_COORDINATE_SLACK = 1e-14
_DISTANCE_SLACK = 1e-12
# Queries that tie with many curves, as at a circle's centre, are split up to bound memory.
_MOST_PAIRS = 50_000
# Longer lists of queries are halved, for the same reason.
_QUERIES_AT_ONCE = 2048


class NearestTree:
    """Indexes a chain of cubics for nearest-point queries."""

    def __init__(self, cubics: Cubics) -> None:
        self._cubics = cubics
        count = cubics.count * _PIECES
        depth = max((count - 1).bit_length() - _LEVELS_IN_BUNCH, 0)
        # A few pieces are repeated, so that every bunch is full.
        bunch = math.ceil(count / 2**depth)
        total = bunch * 2**depth
        curve, step = np.divmod(np.arange(total) * count // total, _PIECES)
        u = step / _PIECES
        order = _median_order(cubics.position(curve, u + 0.5 / _PIECES), depth)
        self._curve = curve[order]
        u = u[order]

        start = cubics.position(self._curve, u)
        end = cubics.position(self._curve, u + 1 / _PIECES)
        leaving = start + cubics.velocity(self._curve, u) / (3 * _PIECES)
        arriving = end - cubics.velocity(self._curve, u + 1 / _PIECES) / (3 * _PIECES)
        self._start = start
        self._chord = end - start
        # A cubic strays from its chord by at most 3/4 of what its handles do.
        self._bulge = 0.75 * np.maximum(
            norm(leaving - start - self._chord / 3), norm(end - arriving - self._chord / 3)
        )
        self._slack = _COORDINATE_SLACK * np.abs(cubics.control_points).max()
        hull = np.array([start, leaving, arriving, end])
        low = hull.min(axis=0)
        high = hull.max(axis=0)
        # For each level from the root down: its fork, each box's corners, and a point in each.
        self._levels: list[tuple[int, Array]] = []
        for fork in (bunch, *[2] * depth):
            size = total // low.shape[1]
            self._levels.insert(0, (fork, np.array([low, high, start[:, size // 2 :: size]])))
            low = np.minimum.reduce([low[:, branch::fork] for branch in range(fork)])
            high = np.maximum.reduce([high[:, branch::fork] for branch in range(fork)])

    def nearest(self, points: Array) -> Array:
        """Gives t of the nearest point on the curves, for each of the (3, n) points."""
        count = points.shape[1]
        found = self._candidates(points) if count <= _QUERIES_AT_ONCE else None
        if found is None:
            halves = np.array_split(points, 2, axis=1)
            return np.concatenate([self.nearest(half) for half in halves])
        query, curve = found
        powers = self._cubics.powers[:, :, curve]
        powers[0] -= points[:, query]
        quintic = np.zeros((6, len(curve)))
        for i in range(4):
            for j in range(1, 4):
                quintic[i + j - 1] += j * dot(powers[i], powers[j])
        zero = np.zeros((1, len(curve)))
        u = np.concatenate([zero, polynomials.unit_roots(quintic), zero + 1])
        gaps = norm(polynomials.evaluate(powers[:, :, None], u))
        t = (curve + u[gaps.argmin(axis=0), np.arange(len(curve))]) / self._cubics.count
        order = np.lexsort((gaps.min(axis=0), query))
        return t[order[np.searchsorted(query, np.arange(count))]]

    def _candidates(self, points: Array) -> tuple[Array, Array] | None:
        """Gives sorted pairs of a query and a curve that may be nearest, or None if too many."""
        count = points.shape[1]
        query = np.arange(count)
        node = np.zeros(count, np.intp)
        bound = np.full(count, np.inf)

        def within_bound(least: Array, most: Array) -> Array:
            firsts = np.searchsorted(query, np.arange(count))
            np.minimum(bound, np.minimum.reduceat(most, firsts), out=bound)
            return np.flatnonzero(least <= bound[query] * (1 + _DISTANCE_SLACK) + self._slack)

        for fork, level in self._levels:
            if len(query) > _MOST_PAIRS and count > 1:
                return None
            query = np.repeat(query, fork)
            node = (fork * node[:, None] + np.arange(fork)).ravel()
            low, high, sample = level.take(node, axis=2) - points.take(query, axis=1)
            keep = within_bound(norm(np.maximum(np.maximum(low, -high), 0.0)), norm(sample))
            query = query[keep]
            node = node[keep]

        offset = points[:, query] - self._start[:, node]
        chord = self._chord[:, node]
        gap = norm(offset - chord * np.clip(ratio(dot(offset, chord), dot(chord, chord)), 0, 1))
        keep = within_bound(gap - self._bulge[node], gap + self._bulge[node])
        pairs = np.unique(query[keep] * self._cubics.count + self._curve[node[keep]])
        return np.divmod(pairs, self._cubics.count)


def _median_order(centres: Array, depth: int) -> Array:
    """Orders points by median splits, depth times, so each half, quarter and so on is compact."""
    order = np.arange(centres.shape[1])
    for level in range(depth):
        groups = order.reshape(2**level, -1)
        points = centres[:, groups]
        widest = points[np.ptp(points, axis=2).argmax(axis=0), np.arange(len(groups))]
        halves = np.argpartition(widest, groups.shape[1] // 2, axis=1)
        order = np.take_along_axis(groups, halves, axis=1).ravel()
    return order
