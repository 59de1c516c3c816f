"""Computes with batches of vectors, held as (3, n) so that each component is contiguous."""

from collections.abc import Callable
from typing import Any

import numpy as np

Array = np.ndarray[Any, Any]

# Temporaries of this many floats stay in the processor's cache.
CHUNK = 8192


def dot(a: Array, b: Array) -> Array:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def cross(a: Array, b: Array) -> Array:
    return np.array(
        [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
    )


def norm(a: Array) -> Array:
    return np.sqrt(dot(a, a))


def ratio(top: Array | float, bottom: Array | float) -> Array:
    """Gives top / bottom, or zero where bottom is zero."""
    return top / np.where(bottom == 0, np.inf, bottom)


def unit(a: Array) -> Array:
    """Normalizes vectors. A zero vector stays zero."""
    return ratio(a, norm(a))


def smoothstep(x: Array) -> Array:
    x = np.clip(x, 0.0, 1.0)
    return x * x * (3 - 2 * x)


def running_total(steps: Array | list[int]) -> Array:
    """Gives the cumulative sum of the steps, with a zero in front."""
    return np.concatenate([[0], np.cumsum(steps)])


def span_of(edges: Array, values: Array) -> Array:
    """Gives the index of the span between sorted edges that holds each value.

    Values beyond the edges go to the first or last span.
    """
    return np.searchsorted(edges[1:-1], values, side="right")


def enumerate_runs(counts: Array) -> tuple[Array, Array]:
    """Gives each entry's run and its index in that run, for consecutive runs of these lengths."""
    run = np.repeat(np.arange(len(counts)), counts)
    return run, np.arange(len(run)) - running_total(counts)[run]


def in_chunks(function: Callable[..., Array], *columns: Array) -> Array:
    """Gives function(*columns), computed in cache-sized pieces along the last axis."""
    count = columns[0].shape[-1]
    first = function(*(column[..., :CHUNK] for column in columns))
    if count <= CHUNK:
        return first
    result = np.empty((*first.shape[:-1], count), first.dtype)
    result[..., :CHUNK] = first
    for start in range(CHUNK, count, CHUNK):
        part = slice(start, start + CHUNK)
        result[..., part] = function(*(column[..., part] for column in columns))
    return result
