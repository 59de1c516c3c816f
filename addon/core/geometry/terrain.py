"""Finds the triangle that lies straight above or below each of many points.

There are grids of several cell sizes. Each triangle is filed by its lowest corner in the finest
grid whose cells it fits. So only four cells in each grid need searching for a point, however uneven
the mesh is.
"""

import numpy as np

from ..numeric.vectors import Array, cross, enumerate_runs, in_chunks, ratio

# A cell's key packs its grid, column and row into 64 bits. The last two get this many bits each.
_BITS = 27
# Queries that meet more triangles than this in all are halved, to bound memory.
_MOST_PAIRS = 2_000_000
# The usual width of a triangle is judged from about this many of them.
_TRIANGLES_JUDGED = 999
# In scene units. It keeps the cells of a mesh with no extent from having no size.
_SMALLEST_CELL = 1e-9
# The finest cells are this factor wider than a usual triangle, so that it fits in one.
_CELL_MARGIN = 1.001
# A triangle counts as this factor wider than it is, so that it still fits after _CELL_NUDGE.
_TRIANGLE_MARGIN = 1.0001
# As a share of a cell. A point on a cell's border goes to the cell above, however it was rounded.
_CELL_NUDGE = 5e-5
# How far outside a triangle, as a share of it, still counts. It closes the cracks between them.
_SLACK = 1e-6


def upper_side(vertices: Array, triangles: Array) -> Array:
    """Gives the (m, 3) triangles on top of a solid, whichever way its normals point."""
    a, b, c = (vertices[:, corner] - vertices[:, :1] for corner in triangles.T)
    facing = cross(b - a, c - a)[2]
    volume = (facing * (a[2] + b[2] + c[2])).sum()
    is_upper = facing * volume > 0
    return triangles[is_upper] if is_upper.any() else triangles


class Terrain:
    """Indexes a triangle mesh, to look up its height at many points at once."""

    def __init__(self, vertices: Array, triangles: Array) -> None:
        """Indexes a mesh. vertices are (3, n) with Z up, and triangles are (3, m) indices."""
        self._vertices = np.ascontiguousarray(vertices)
        self._triangles = triangles
        corners = self._vertices[:2].take(triangles, axis=1)
        low = corners.min(axis=1)
        sizes = (corners.max(axis=1) - low).max(axis=0)
        self._origin = low.min(axis=1, keepdims=True)
        # The usual width of a triangle.
        self.detail = float(np.median(sizes[:: len(sizes) // _TRIANGLES_JUDGED + 1]))
        finest_possible = np.ptp(low, axis=1).max() / 2 ** (_BITS - 2)
        self._cell = _CELL_MARGIN * max(self.detail, finest_possible, _SMALLEST_CELL)
        levels = np.frexp(sizes * (_TRIANGLE_MARGIN / self._cell))[1].clip(0).astype(np.int64)
        keys = self._keys_at(low, levels)
        self._order = np.argsort(keys, kind="stable")
        self._keys = keys[self._order]
        self._levels = np.flatnonzero(np.bincount(levels))

    def _keys_at(self, points: Array, levels: Array) -> Array:
        """Gives the key of the cell that holds each (2, n) point, in the grids of these levels."""
        cell = self._cell * 2.0**levels
        x = np.floor((points[0] - self._origin[0]) / cell + _CELL_NUDGE)
        y = np.floor((points[1] - self._origin[1]) / cell + _CELL_NUDGE)
        column = x.clip(-1, 2**_BITS - 4).astype(np.int64) + 2
        row = y.clip(-1, 2**_BITS - 4).astype(np.int64) + 2
        return (levels << 2 * _BITS) + (column << _BITS) + row

    def heights(self, points: Array) -> Array:
        """Gives the height of the nearest surface above or below each (3, n) point, or NaN."""
        return in_chunks(self._heights, points)

    def _heights(self, points: Array) -> Array:
        count = points.shape[1]
        keys = self._keys_at(points[:2], self._levels[:, None])
        keys = np.concatenate([keys, keys - (1 << _BITS)]).T.ravel()
        first = np.searchsorted(self._keys, keys - 1)
        counts = np.searchsorted(self._keys, keys, side="right") - first
        if counts.sum() > _MOST_PAIRS and count > 1:
            return np.concatenate([self._heights(half) for half in np.array_split(points, 2, 1)])

        run, nth = enumerate_runs(counts)
        query = run // (2 * len(self._levels))
        corners = self._triangles.take(self._order[first[run] + nth], axis=1)
        x = self._vertices[0][corners] - points[0][query]
        y = self._vertices[1][corners] - points[1][query]
        areas = x[[1, 2, 0]] * y[[2, 0, 1]] - y[[1, 2, 0]] * x[[2, 0, 1]]
        shares = ratio(areas, areas.sum(axis=0))
        hit = np.flatnonzero((shares.min(axis=0) >= -_SLACK) & shares.any(axis=0))
        found = (shares[:, hit] * self._vertices[2][corners[:, hit]]).sum(axis=0)
        query = query[hit]

        furthest_first = np.argsort(-np.abs(found - points[2][query]))
        heights = np.full(count, np.nan)
        heights[query[furthest_first]] = found[furthest_first]
        return heights
