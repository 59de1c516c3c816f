"""Finds the moment at which a condition stops holding, for many conditions at once."""

from collections.abc import Callable

import numpy as np

from .vectors import Array

# Each round tries about this many values in all, which costs NumPy little more than trying one.
_TRIES = 256
# The bits of a float64's fraction, beyond which a bracket cannot be narrowed.
_BITS = 52


def narrowed(is_early: Callable[[Array], Array], low: Array, high: Array) -> tuple[Array, Array]:
    """Narrows n brackets to the last value that is early, and the first that is not.

    is_early takes (tries, n) values, and must hold for all values below one for which it holds.
    """
    sections = max(_TRIES // max(len(low), 1), 2)
    shares = np.arange(1, sections)[:, None] / sections
    columns = np.arange(len(low))
    for _ in range(int(np.ceil(_BITS / np.log2(sections)))):
        tried = low + shares * (high - low)
        early_count = np.logical_and.accumulate(is_early(tried)).sum(axis=0)
        edges = np.vstack([low, tried, high])
        low = edges[early_count, columns]
        high = edges[early_count + 1, columns]
    return low, high
