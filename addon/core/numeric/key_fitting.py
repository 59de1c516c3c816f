"""Fits functions of one variable with piecewise cubics, ready to be written out as Bézier keys.

Keys sit on whole ticks. Three times a tick is exact in float32, so are the handles a third of the
way between keys, and so Blender recovers a piece's parameter with no rounding.
"""

from collections.abc import Callable

import numpy as np

from . import polynomials
from .vectors import Array, enumerate_runs, in_chunks, span_of

TICKS = 2**22
# A round of fitting with this many pieces splits no more, which bounds time and memory.
_MOST_PIECES = 1_000_000
# A piece is split into this factor more parts than its error asks for, to save a round.
_SPLIT_MARGIN = 1.2
# The error at a kink overstates the parts that are needed, so one round makes at most so many.
_MOST_PARTS = 8

# A piece passes through the first four samples, and is judged by the other three.
_SHARES = np.array([0.0, 0.25, 0.75, 1.0, 0.1, 0.5, 0.9])
_TO_POWERS = np.array([[1.0, 0, 0, 0], [-3, 3, 0, 0], [3, -6, 3, 0], [-1, 3, -3, 1]])
_BASIS = np.vander(_SHARES, 4, increasing=True) @ _TO_POWERS
_TO_ORDINATES = np.array([[9, 0, 0, 0], [-10, 24, -8, 3], [3, -8, 24, -10], [0, 0, 0, 9]]) / 9
_TO_ERRORS = np.hstack([_BASIS[4:] @ _TO_ORDINATES, -np.eye(3)])


class Track:
    """Holds channels of cubic pieces between whole ticks."""

    def __init__(self, ticks: Array, ordinates: Array, held: Array) -> None:
        self.ticks = ticks
        # (channel, 4, piece): the Bézier ordinates between each two ticks.
        self.ordinates = ordinates
        # Pieces one tick long that keep their first value and then jump.
        self.held = held

    def channels(self, which: slice) -> "Track":
        return Track(self.ticks, self.ordinates[which], self.held)

    def channel(self, number: int) -> "Track":
        return self.channels(slice(number, number + 1))

    def values(self, ticks: Array) -> Array:
        """Gives the (channel, n) values at these ticks."""
        piece = span_of(self.ticks, ticks)
        share = np.clip((ticks - self.ticks[piece]) / np.diff(self.ticks)[piece], 0.0, 1.0)
        return polynomials.evaluate((_TO_POWERS @ self.ordinates[..., piece]).swapaxes(0, 1), share)

    def crossings(self, offset: float, step: float) -> Array:
        """Gives the ticks at which the first channel passes offset plus a multiple of step."""
        levels = (self.ordinates[0] - offset) / step
        first, last = np.floor(levels[::3])
        piece, nth = enumerate_runs(np.abs(last - first).astype(np.intp))
        if not len(piece):
            return np.zeros(0)
        sign = np.sign(last - first)[piece]
        level = np.minimum(first, last)[piece] + 1 + nth
        share = polynomials.invert(_TO_POWERS @ levels[:, piece] * sign, level * sign)
        return self.ticks[piece] + share * (self.ticks[piece + 1] - self.ticks[piece])


def _whole_turns(angle: Array) -> Array:
    """Rounds angles to the nearest multiple of a whole turn."""
    return 2 * np.pi * np.round(angle / (2 * np.pi))


def around(ticks: Array) -> Array:
    """Gives breaks that isolate a jump near each of these ticks."""
    return (np.round(ticks)[:, None] + [-1, 0, 1]).ravel()


def fit(
    function: Callable[[Array], Array],
    breaks: Array,
    tolerance: Array | float | None,
    quaternion: slice | None = None,
    finest: int = 1,
    angles: slice | None = None,
) -> Track:
    """Fits a function, which maps ticks to (channel, n) values, over the ticks from 0 to TICKS.

    Pieces are split until each channel is within its tolerance, which finds any kink or jump
    that breaks does not list; with no tolerance, none is split.
    The quaternion channels are kept on one side of the sphere, and the angles never jump a turn.
    """
    edges = np.unique(np.clip(np.round(np.append(breaks, [0, TICKS])), 0, TICKS))
    low = edges[:-1]
    high = edges[1:]
    shares = _SHARES[:4] if tolerance is None else _SHARES
    finished = []
    while True:
        width = high - low
        samples = in_chunks(function, (low + width * shares[:, None]).ravel())
        samples = samples.reshape(-1, len(shares), len(low))
        if quaternion:
            turns = samples[quaternion]
            turns *= np.where((turns * turns[:, :1]).sum(axis=0) < 0, -1.0, 1.0)
        if angles:
            samples[angles] -= _whole_turns(samples[angles] - samples[angles, :1])
        excess = np.zeros(len(low))
        if tolerance is not None:
            excess = (np.abs(_TO_ERRORS @ samples).max(axis=1).T / tolerance).max(axis=1)
        ordinates = _TO_ORDINATES @ samples[:, :4]
        missed = excess > 1
        if not missed.any():
            finished.append((low, ordinates, missed))
            break
        rough = missed & (width > finest) & (len(low) < _MOST_PIECES)
        # A piece that missed becomes a straight line, in case it cannot be split.
        ends = ordinates[:, ::3, missed]
        ordinates[:, 1:3, missed] = np.array([[2, 1], [1, 2]]) @ ends / 3
        finished.append((low[~rough], ordinates[..., ~rough], (missed & (width == 1))[~rough]))
        if not rough.any():
            break
        # A cubic's error falls with the fourth power of its width.
        wanted = np.ceil(_SPLIT_MARGIN * excess[rough] ** 0.25)
        parts = np.minimum(np.clip(wanted, 2, _MOST_PARTS), width[rough])
        parent, nth = enumerate_runs(parts.astype(np.intp))
        start = low[rough][parent]
        step = (width[rough] / parts)[parent]
        low = np.round(start + nth * step)
        high = np.round(start + (nth + 1) * step)

    low, ordinates, held = (np.concatenate(each, axis=-1) for each in zip(*finished, strict=True))
    order = np.argsort(low)
    ordinates = ordinates[..., order]
    if quaternion:
        turns = ordinates[quaternion]
        agree = (turns[:, 3, :-1] * turns[:, 0, 1:]).sum(axis=0) >= 0
        turns[..., 1:] *= np.cumprod(np.where(agree, 1.0, -1.0))
    if angles:
        gaps = ordinates[angles, :1, 1:] - ordinates[angles, 3:, :-1]
        ordinates[angles, :, 1:] -= np.cumsum(_whole_turns(gaps), axis=-1)
    return Track(np.append(low[order], TICKS), ordinates, held[order])
