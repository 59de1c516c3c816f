"""Measures how far a walk cycle goes, and finds its phase at each distance."""

from typing import NamedTuple

import numpy as np

from ..numeric import interpolation
from ..numeric.checks import SplineError
from ..numeric.vectors import Array, norm, running_total
from . import gaits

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


def measure(points: Array, bones: Array, root_steps: Array, most_uneven: float) -> Stride:
    """Measures a stride from a figure's (moment, point, 3) points, as forward, left and up.

    root_steps are the (step, 3) moves of the figure's object, which the points leave out. The cycle
    plays evenly unless its planted foot varies in speed by more than the share most_uneven.
    """
    least = max(_LEAST_DRIFT * float(np.ptp(points[0], axis=0).max()), 1e-6)
    gait = gaits.find(points, bones, np.array([1.0, 0, 0]))
    drift = float(norm(np.median(points[-1] - points[0], axis=0)))
    if drift > least and (gait is None or gait.has_root_motion):
        return Stride(drift)
    if (drift := float(norm(root_steps.sum(axis=0)))) > least:
        return _of_steps(root_steps @ root_steps.sum(axis=0) / drift)
    if not gait:
        raise NoWalkError(
            "“{}” does not walk: no foot pushes along the floor in it. Choose a walk, or type the "
            "stride's length"
        )
    if gait.heading[0] < 0.7:
        raise NoWalkError(
            "The feet in “{}” do not walk the way that the walker faces. Check its Turn and its "
            "Forward axis, or type the stride's length"
        )
    unevenness = np.abs(gait.steps / gait.steps.mean() - 1).mean()
    return _of_steps(gait.steps) if unevenness >= most_uneven else Stride(gait.length)


def _of_steps(steps: Array) -> Stride:
    """Makes a stride from the distance that is covered in each step of the cycle."""
    steps = np.maximum(steps, steps.mean() / _MOST_HURRY)
    is_even = np.ptp(steps) < 0.01 * steps.mean()
    progress = running_total(steps) / steps.sum()
    return Stride(float(steps.sum()), () if is_even else tuple(progress.tolist()))


def plays(walked: Array, stride: Stride) -> Array:
    """Gives how often the clip has been played at each of these distances."""
    count = walked / stride.length
    if not stride.progress:
        return count
    phases = np.linspace(0, 1, len(stride.progress))
    warp = interpolation.without_overshoot(np.array(stride.progress), phases, periodic=True)
    return count // 1 + warp.at(count % 1)
