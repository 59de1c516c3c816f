"""Measures how far a walk cycle goes, and finds its phase at each distance."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..numeric import interpolation, key_fitting
from ..numeric.checks import SplineError
from ..numeric.vectors import Array, norm, running_total

# As shares of the figure's height: how near the floor a foot comes, and how near it is planted.
_LOW, _PLANTED = 0.15, 0.004
# The cycle is never played more than this many times as fast as on average.
_MOST_HURRY = 8
# Root motion is a drift of at least this share of the figure's size over a cycle.
_LEAST_DRIFT = 0.02


class Stride(NamedTuple):
    length: float
    # The share of that length that is covered at even steps of the cycle; () if that is even.
    progress: tuple[float, ...] = ()


class NoWalkError(SplineError):
    """A clip does not walk. The message has a place for the clip's name."""


def measure(points: Array, root_steps: Array) -> Stride:
    """Measures a stride from a figure's (moment, point, 3) points, as forward, left and up.

    root_steps are the (step, 3) moves of the figure's object, which the points leave out.
    """
    least = max(_LEAST_DRIFT * float(np.ptp(points[0], axis=0).max()), 1e-6)
    if (drift := float(norm(np.median(points[-1] - points[0], axis=0)))) > least:
        return Stride(drift)
    if (drift := float(norm(root_steps.sum(axis=0)))) > least:
        return _of_steps(root_steps @ root_steps.sum(axis=0) / drift)
    return _by_planted_foot(points)


def _of_steps(steps: Array) -> Stride:
    """Makes a stride from the distance that is covered in each step of the cycle."""
    steps = np.maximum(steps, steps.mean() / _MOST_HURRY)
    is_even = np.ptp(steps) < 0.01 * steps.mean()
    progress = running_total(steps) / steps.sum()
    return Stride(float(steps.sum()), () if is_even else tuple(progress.tolist()))


def _by_planted_foot(points: Array) -> Stride:
    ahead, heights = points[..., 0], points[..., 2]
    size, sweeps = np.ptp(heights), np.ptp(ahead, axis=0)
    is_moving = sweeps > max(0.3 * sweeps.max(), 1e-3 * size)
    if not is_moving.any():
        raise NoWalkError("No foot moves back and forth in “{}”. Choose a walk, or type the length")
    floor = heights[:, is_moving].min()
    is_foot = is_moving & (heights.min(axis=0) <= floor + _LOW * size)
    heights, backward = (
        (heights[1:] + heights[:-1])[:, is_foot] / 2,
        -np.diff(ahead, axis=0)[:, is_foot],
    )
    lowest = heights.min(axis=1, keepdims=True)
    steps = np.where(heights <= lowest + _PLANTED * size, backward, -np.inf).max(axis=1)
    is_planted = (steps > 0) & (lowest[:, 0] <= floor + 0.05 * size)
    if is_planted.mean() < 0.2:
        raise NoWalkError(
            "No planted foot moves backwards in “{}”. Check the walker's Forward axis, or type "
            "the stride's length"
        )
    # While both feet are in the air it keeps its speed.
    return _of_steps(np.where(is_planted, steps, np.median(steps[is_planted])))


def cycles(
    walked: Callable[[Array], Array], stride: Stride, first: float, last: float
) -> key_fitting.Track:
    """Fits how many cycles have been played. The ticks run from the first frame to the last."""
    warp = None
    if stride.progress:
        phases = np.linspace(0, 1, len(stride.progress))
        warp = interpolation.without_overshoot(np.array(stride.progress), phases, periodic=True)

    def played(ticks: Array) -> Array:
        count = walked(first + ticks * (last - first) / key_fitting.TICKS) / stride.length
        return (count // 1 + warp.at(count % 1) if warp else count)[None]

    pieces = int(last - first) // (2 if warp else 12) + 1
    return key_fitting.fit(played, np.linspace(0, key_fitting.TICKS, pieces + 1), 2e-4, finest=16)
