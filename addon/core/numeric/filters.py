"""Smooths and thins evenly spaced samples."""

import numpy as np

from .vectors import Array

# In samples. corners() also halves a longer span, so that long inputs take few rounds.
_LONG_SPAN = 64


def blurred(values: Array, reach: int) -> Array:
    """Gives a weighted mean of the values within reach. The end values repeat beyond the ends."""
    window = np.hanning(2 * reach + 3)[1:-1]
    return np.convolve(np.pad(values, reach, "edge"), window / window.sum(), "valid")


def widened(values: Array, reach: int) -> Array:
    """Gives the greatest of the values within reach."""
    padded = np.pad(values, reach, "edge")
    return np.lib.stride_tricks.sliding_window_view(padded, 2 * reach + 1).max(axis=1)


def envelope(values: Array, reach: int) -> Array:
    """Gives a smooth curve that is nowhere below the values."""
    return blurred(widened(values, reach), reach)


def runs(flags: Array) -> tuple[Array, Array]:
    """Gives the first and the last index of each run of true flags."""
    changes = np.diff(flags.astype(int), prepend=0, append=0)
    return np.flatnonzero(changes > 0), np.flatnonzero(changes < 0) - 1


def corners(times: Array, values: Array, tolerance: float) -> Array:
    """Gives the indices of a few samples, between which straight lines stay near all the others."""
    kept = np.array([0, len(times) - 1])
    while True:
        errors = np.abs(np.interp(times, times[kept], values[kept]) - values)
        worst = np.maximum.reduceat(errors, kept[:-1])
        if not (worst > tolerance).any():
            return kept
        span = np.searchsorted(kept, np.arange(len(times)), "right").clip(max=len(worst)) - 1
        peaks = np.flatnonzero((errors == worst[span]) & (errors > tolerance))
        middles = ((kept[:-1] + kept[1:]) // 2)[(worst > tolerance) & (np.diff(kept) > _LONG_SPAN)]
        kept = np.unique(np.concatenate([kept, peaks, middles]))
