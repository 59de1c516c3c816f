"""Measures a model's outline along one axis, from its tail to its nose."""

from functools import cached_property

import numpy as np

from ..numeric import filters
from ..numeric.vectors import Array
from .scans import Dust

# A model is cut into this many slices along its length, and each of those into this many strips.
SLICES = 32
_STRIPS = 16
# Mirror images are compared on a grid of this many cells along each side.
_CELLS = 14
# This share of the surface at each side is left out of the size, as an aerial or a mirror is.
_STRAY = 0.002


class Profile:
    """Holds a surface in shares of its size: ahead and up from 0 to 1, and aside from -1 to 1."""

    def __init__(self, dust: Dust, nose: Array) -> None:
        self.dust = dust
        self.axes = np.array([nose, np.cross((0, 0, 1), nose), (0, 0, 1)])
        own = dust.points @ self.axes.T
        self.low, self.high = np.quantile(own, [_STRAY, 1 - _STRAY], axis=0)
        size = self.high - self.low
        size = np.maximum(size, _STRAY * size.max() or 1.0)
        self.length, self.width, self.height = size.tolist()
        self.ahead, aside, self.up = ((own - self.low) / size).clip(0, 1).T
        self.aside = 2 * aside - 1
        self.normals = dust.normals @ self.axes.T
        self._slices = _cells(self.ahead, SLICES)

    @cached_property
    def symmetry(self) -> float:
        """The share of the surface that has a mirror image on the other side."""
        shares = (self.aside - np.median(self.aside)) / 2
        cells = [_cells(each, _CELLS) for each in (self.ahead, 0.5 + shares, self.up)]
        counts = np.zeros((_CELLS,) * 3)
        np.add.at(counts, tuple(cells), 1)
        return float(np.minimum(counts, counts[:, ::-1]).sum() / counts.sum())

    def _greatest(self, values: Array, is_counted: Array | slice = np.s_[:]) -> Array:
        found = np.zeros(SLICES)
        np.maximum.at(found, self._slices[is_counted], values[is_counted])
        return found

    @cached_property
    def tops(self) -> Array:
        """The height of each slice."""
        return self._greatest(self.up)

    @cached_property
    def bottoms(self) -> Array:
        return 1 - self._greatest(1 - self.up)

    @cached_property
    def widths(self) -> Array:
        return self._greatest(np.abs(self.aside))

    def longest_stretch(self, is_counted: Array) -> float:
        """Gives the share of the length for which slice after slice holds some of these points."""
        first, last = filters.runs(np.isin(np.arange(SLICES), self._slices[is_counted]))
        return float((last - first + 1).max(initial=0)) / SLICES

    @cached_property
    def _columns(self) -> Array:
        """The lowest and the highest point in each (slice, strip), or NaN where there is none."""
        columns = np.full((2, SLICES, _STRIPS), np.nan)
        where = self._slices, _cells((self.aside + 1) / 2, _STRIPS)
        np.fmin.at(columns[0], where, self.up)
        np.fmax.at(columns[1], where, self.up)
        return columns

    @cached_property
    def coverage(self) -> float:
        """The share of its rectangle that the model covers, as seen from above."""
        return float(np.isfinite(self._columns[0]).mean())

    @cached_property
    def thickness(self) -> Array:
        """How thick the model is from top to bottom, in each (slice, strip)."""
        return np.nan_to_num(self._columns[1] - self._columns[0])


def _cells(shares: Array, count: int) -> Array:
    return (shares * count).astype(int).clip(0, count - 1)
