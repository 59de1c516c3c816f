"""Computes the running integral of a non-negative function, and its inverse."""

from collections.abc import Callable
from functools import cache, cached_property

import numpy as np
from numpy.polynomial import chebyshev

from . import polynomials
from .vectors import Array, ratio, running_total, span_of

# The degree of the polynomial that stands in for the function on each interval.
_DEGREE = 10
# An interval at a cusp may never become smooth, so the halving has a limit.
_MOST_HALVINGS = 40
# The search for a location stops at a step this short, in an interval that runs from -1 to 1.
_ROOT_TOLERANCE = 1e-10
# A fitted inverse may be off by this share of the total, and by this share of an interval's radius.
_INVERSE_SHARE_OF_TOTAL = 1e-10
_INVERSE_SHARE_OF_RADIUS = 1e-6
# An inverse is fitted only if the integral, scaled to -1..1, rises this much between all nodes.
_LEAST_RISE = 1e-3
# The places in -1..1 at which the first guess of an inverse is exact.
_GUESS_NODES = np.array([-0.8, -0.3, 0.3, 0.8])
# These nodes include both ends, so no kink can hide between the last node and the edge.
_NODES = -np.cos(np.pi * np.arange(_DEGREE + 1) / _DEGREE)


@cache
def _matrices() -> tuple[Array, Array]:
    """Gives the matrices from samples to the last two Chebyshev terms, and to the integral.

    The integral is given as a power series.
    """
    series = np.linalg.inv(chebyshev.chebvander(_NODES, _DEGREE))
    to_powers = np.zeros((_DEGREE + 2, _DEGREE + 2))
    for degree, term in enumerate(np.eye(_DEGREE + 2)):
        to_powers[: degree + 1, degree] = chebyshev.cheb2poly(term)
    return series[-2:], to_powers @ chebyshev.chebint(series, lbnd=-1)


class Integral:
    """Integrates function(part, u) over u from 0 to 1, for each part in turn.

    Each starting interval is halved until the tail of its Chebyshev series, times its width, is
    within the part's tolerance. The interval's integral is then kept as a polynomial, so that
    queries in either direction never call the function again.
    """

    def __init__(
        self,
        function: Callable[[Array, Array], Array],
        part: Array,
        low: Array,
        high: Array,
        tolerance: Array,
    ) -> None:
        to_tail, to_integral = _matrices()
        finished = []
        for halvings in range(_MOST_HALVINGS + 1):
            middle = (low + high) / 2
            radius = (high - low) / 2
            samples = function(part, middle + radius * _NODES[:, None]) * radius
            # einsum, because a threaded BLAS takes longer to wake than these products take.
            tail = np.abs(np.einsum("ij,jk->ik", to_tail, samples)).sum(axis=0)
            rough = (tail > tolerance[part]) & (halvings < _MOST_HALVINGS)
            done = np.flatnonzero(~rough)
            finished.append((part[done], low[done], radius[done], samples.take(done, axis=1)))
            if not rough.any():
                break
            part = np.tile(part[rough], 2)
            low = np.append(low[rough], middle[rough])
            high = np.append(middle[rough], high[rough])

        part, low, radius, samples = (
            np.concatenate(column, axis=-1) for column in zip(*finished, strict=True)
        )
        order = np.lexsort((low, part))
        self._part = part[order]
        self._low = low[order]
        self._radius = radius[order]
        # As u is at most 1, these keys sort by part first and by u second.
        self._keys = 2 * self._part + self._low
        self._series = np.einsum("ij,jk->ik", to_integral, samples.take(order, axis=1))
        self._amounts = np.maximum(self._series.sum(axis=0), 0.0)
        self._before = running_total(self._amounts)
        self.total = float(self._before[-1])
        self.amounts = np.bincount(self._part, self._amounts, len(tolerance))
        self.edges = self._before[np.searchsorted(self._part, np.arange(len(tolerance) + 1))]

    def value(self, part: Array, u: Array) -> Array:
        """Gives the integral from the start of the first part up to u in each part."""
        interval = np.searchsorted(self._keys[1:], 2 * part + u, side="right")
        x = (u - self._low[interval]) / self._radius[interval] - 1
        within = polynomials.evaluate(self._series.take(interval, axis=1), x)
        within = np.where(x >= 1, self._amounts[interval], np.where(x <= -1, 0.0, within))
        return self._before[interval] + np.clip(within, 0.0, self._amounts[interval])

    def locate(self, value: Array) -> tuple[Array, Array]:
        """Gives the part and u at which the integral reaches each value, clamped to its range."""
        interval = span_of(self._before, value)
        amount = self._amounts[interval]
        rest = np.clip(value - self._before[interval], 0.0, amount)
        series = self._series.take(interval, axis=1, mode="clip")
        series[0] -= rest
        share = np.where(value >= self.total, 1.0, ratio(rest, amount))
        x = 2 * share - 1
        inside = np.abs(x) < 1
        x += (1 - x * x) * polynomials.evaluate(
            self._inverse_fits.take(interval, axis=1, mode="clip"), x
        )
        x, is_found = polynomials.polished(series, x)
        x = np.where(inside, x, 2 * share - 1)
        if len(hard := np.flatnonzero(inside & ~(is_found & (np.abs(x) <= 1)))):
            ends = np.ones(len(hard))
            guess = 2 * share[hard] - 1
            x[hard] = polynomials.rising_root(series[:, hard], -ends, ends, guess, _ROOT_TOLERANCE)
        return self._part[interval], self._low[interval] + (x + 1) * self._radius[interval]

    def locate_densely(self, value: Array) -> tuple[Array, Array]:
        """Gives the part and u at which the integral reaches each value, to 1e-10 of the total.

        For very many values, this is quicker than locate().
        """
        interval = span_of(self._before, value)
        series, is_close = self._inverses
        share = ratio(value - self._before[interval], self._amounts[interval])
        u = polynomials.evaluate(series.take(interval, axis=1, mode="clip"), 2 * share - 1)
        part = self._part[interval]
        if len(rest := np.flatnonzero(~is_close[interval] | (share <= 0) | (share >= 1))):
            part[rest], u[rest] = self.locate(value[rest])
        return part, u

    @cached_property
    def _inverses(self) -> tuple[Array, Array]:
        """Gives each interval's u as a power series of its value, and whether that is close."""
        x = _NODES[:, None]
        y = 2 * ratio(polynomials.evaluate(self._series[:, None], x), self._amounts) - 1
        y = np.where((np.diff(y, axis=0) > _LEAST_RISE).all(axis=0), y, x)
        series = polynomials.through(y, self._low + (x + 1) * self._radius)
        between = (x[1:] + x[:-1]) / 2
        values = polynomials.evaluate(self._series[:, None], between)
        u = polynomials.evaluate(series[:, None], 2 * ratio(values, self._amounts) - 1)
        errors = np.abs((u - self._low) / self._radius - 1 - between).max(axis=0)
        is_close = errors * self._amounts <= _INVERSE_SHARE_OF_TOTAL * self.total
        return series, is_close & (errors < _INVERSE_SHARE_OF_RADIUS)

    @cached_property
    def _inverse_fits(self) -> Array:
        """Gives for each interval a cubic c, so that y + (1 - y²) c(y) estimates its inverse."""
        x = _GUESS_NODES[:, None]
        y = 2 * ratio(polynomials.evaluate(self._series[:, None], x), self._amounts) - 1
        return polynomials.through(y, ratio(x - y, 1 - y * y))
