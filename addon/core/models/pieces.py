"""Finds the loose pieces of a mesh."""

import numpy as np

from ..numeric.vectors import Array

# Vertices are compared on a grid of this many steps across the mesh, to allow for rounding.
_BITS = 20


def labels_of(points: Array, triangles: Array) -> Array:
    """Gives the number of each vertex's piece, from 0 up.

    Vertices in one place count as joined, as exporters cut a mesh at each seam and sharp edge.
    """
    low = points.min(axis=0)
    size = float((points.max(axis=0) - low).max()) or 1.0
    cells = np.rint((points - low) * ((2**_BITS - 1) / size)).astype(np.int64)
    keys = (cells[:, 0] << 2 * _BITS) | (cells[:, 1] << _BITS) | cells[:, 2]
    places, place_of = np.unique(keys, return_inverse=True)
    corners = place_of.astype(np.int32)[triangles]
    starts = np.concatenate([corners[:, 0], corners[:, 0]])
    ends = np.concatenate([corners[:, 1], corners[:, 2]])
    roots = _roots(len(places), starts, ends)
    is_root = roots == np.arange(len(places))
    return (np.cumsum(is_root) - 1)[roots][place_of]


def _roots(count: int, starts: Array, ends: Array) -> Array:
    """Gives the lowest node that edges lead to from each node of a graph."""
    roots = np.arange(count, dtype=np.int32)
    while (is_open := starts != ends).any():
        starts = starts[is_open]
        ends = ends[is_open]
        roots[np.maximum(starts, ends)] = np.minimum(starts, ends)
        while ((above := roots[roots]) != roots).any():
            roots = above
        starts = roots[starts]
        ends = roots[ends]
    return roots
