"""Interpolates values with cubics that have continuous curvature, or that never overshoot."""

from typing import NamedTuple

import numpy as np

from . import polynomials
from .vectors import Array, ratio, span_of

# Each round squares the weight of a row's neighbours, which starts at a half.
_ROUNDS = 6
# Slopes within these multiples of both neighbouring mean slopes never stall or turn a piece back.
_GENTLEST = 0.2
_STEEPEST = 2.5


def natural_slopes(
    widths: Array, means: Array, periodic: bool, rests: Array | None = None
) -> Array:
    """Gives the (..., n) slopes that make curvature continuous, and zero at open ends.

    widths and means are each piece's length and mean slope; a periodic curve has n pieces, and an
    open one n - 1. Nodes that are marked in rests get a slope of zero. The tridiagonal system is
    solved by parallel cyclic reduction.
    """
    if periodic:
        after = widths
        onward = means
        before = np.roll(widths, 1)
        back = np.roll(means, 1, axis=-1)
    else:
        # An end is treated as a node whose outer piece is infinitely long, so has no weight.
        before = np.append(1.0, widths)
        after = np.append(widths, 1.0)
        after[0] = 0.0
        before[-1] = 0.0
        back = np.concatenate([means[..., :1], means], -1)
        onward = np.append(means, means[..., -1:], -1)
    lower = after / (2 * (before + after))
    upper = before / (2 * (before + after))
    if rests is not None:
        lower = np.where(rests, 0.0, lower)
        upper = np.where(rests, 0.0, upper)
    slopes = 3 * (lower * back + upper * onward)
    for step in 2 ** np.arange(_ROUNDS):
        scale = 1 / (1 - lower * np.roll(upper, step) - upper * np.roll(lower, -step))
        neighbours = lower * np.roll(slopes, step, -1) + upper * np.roll(slopes, -step, -1)
        slopes = (slopes - neighbours) * scale
        lower = -lower * np.roll(lower, step) * scale
        upper = -upper * np.roll(upper, -step) * scale
    return slopes


class Hermite(NamedTuple):
    """Holds cubic pieces between increasing nodes, with (..., n) values and slopes.

    The function is constant beyond the outer nodes.
    """

    nodes: Array
    values: Array
    slopes: Array

    def _pieces(self, piece: Array) -> Array:
        """Gives each piece's power series, in a parameter from 0 to 1 over that piece."""
        width = self.nodes[piece + 1] - self.nodes[piece]
        start = self.values[..., piece]
        rise = self.values[..., piece + 1] - start
        out = self.slopes[..., piece] * width
        into = self.slopes[..., piece + 1] * width
        return np.array([start, out, 3 * rise - 2 * out - into, out + into - 2 * rise])

    def at(self, x: Array) -> Array:
        piece = span_of(self.nodes, x)
        share = ratio(x - self.nodes[piece], self.nodes[piece + 1] - self.nodes[piece])
        return polynomials.evaluate(self._pieces(piece), np.clip(share, 0.0, 1.0))

    def first_reaching(self, values: Array) -> Array:
        """Gives the first x at which each value is reached.

        self.values must be one row that never decreases.
        """
        values = np.clip(values, self.values[0], self.values[-1])
        piece = np.searchsorted(self.values[1:-1], values)
        share = polynomials.invert(self._pieces(piece), values)
        share = np.where(values == self.values[piece + 1], 1.0, share)
        share = np.where(values > self.values[piece], share, 0.0)
        return self.nodes[piece] + share * (self.nodes[piece + 1] - self.nodes[piece])


def without_overshoot(
    nodes: Array, values: Array, periodic: bool = False, rests: Array | None = None
) -> Hermite:
    """Gives the natural cubic through the values, with its slopes limited to prevent overshoot.

    For a periodic cubic, the last node repeats the first node one period later.
    """
    widths = np.diff(nodes)
    means = np.diff(values) / widths
    rests = np.zeros(len(nodes), bool) if rests is None else rests.copy()
    if periodic:
        rests[[0, -1]] = rests[0] or rests[-1]
        slopes = natural_slopes(widths, means, True, rests[:-1])
        slopes = np.append(slopes, slopes[..., :1], -1)
        before_first = means[..., -1:]
        after_last = means[..., :1]
    else:
        slopes = natural_slopes(widths, means, False, rests)
        before_first = means[..., :1]
        after_last = means[..., -1:]
    back = np.append(before_first, means, -1)
    onward = np.append(means, after_last, -1)
    # The slope is zero at a rest, and wherever the values turn round.
    sense = np.where((back * onward > 0) & ~rests, np.sign(back), 0.0)
    least = np.minimum(np.abs(back), np.abs(onward))
    return Hermite(
        nodes, values, sense * np.clip(slopes * sense, _GENTLEST * least, _STEEPEST * least)
    )
