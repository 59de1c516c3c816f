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
# A foot swings at least this share as far as the joint that swings furthest.
_LEAST_SWEEP = 0.3
# These four are shares of the figure's height. A joint that swings less than this is still.
_STILL = 1e-3
# A foot comes this near to the floor at some time.
_LOW = 0.15
# A joint is planted while it is this near to the lowest one, and that one is near the floor.
_PLANTED = 0.004
_NEAR_FLOOR = 0.05
# Even a run has a foot down for this share of its cycle.
_LEAST_PLANTED_TIME = 0.2
# Steps that differ by less than this share of their mean are even.
_EVEN = 0.01
# The cosine of the widest angle between the way that feet walk and the way that the walker faces.
_FORWARD_ENOUGH = 0.7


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
    if gait.heading[0] < _FORWARD_ENOUGH:
        raise NoWalkError(
            "The feet in “{}” do not walk the way that the walker faces. Check its Turn and its "
            "Forward axis, or type the stride's length"
        )
    unevenness = np.abs(gait.steps / gait.steps.mean() - 1).mean()
    return _of_steps(gait.steps) if unevenness >= most_uneven else Stride(gait.length)


def by_lowest_joint(joints: Array) -> Stride | None:
    """Measures a stride by whichever joint is lowest and moves back, or gives None if none does.

    joints are (moment, joint, 3), as forward, left and up. They need not be those of a whole
    figure: one foot is enough.
    """
    ahead = joints[..., 0]
    size = np.ptp(joints[..., 2])
    sweeps = np.ptp(ahead, axis=0)
    is_swinging = sweeps > max(_LEAST_SWEEP * sweeps.max(), _STILL * size)
    if not is_swinging.any():
        return None
    floor = joints[:, is_swinging, 2].min()
    feet = joints[:, is_swinging & (joints[..., 2].min(axis=0) <= floor + _LOW * size)]
    heights = (feet[1:, :, 2] + feet[:-1, :, 2]) / 2
    lowest = heights.min(axis=1, keepdims=True)
    backward = -np.diff(feet[..., 0], axis=0)
    steps = np.where(heights <= lowest + _PLANTED * size, backward, -np.inf).max(axis=1)
    is_planted = (steps > 0) & (lowest[:, 0] <= floor + _NEAR_FLOOR * size)
    if is_planted.mean() < _LEAST_PLANTED_TIME:
        return None
    # While all feet are in the air it keeps its speed.
    return _of_steps(np.where(is_planted, steps, np.median(steps[is_planted])))


def _of_steps(steps: Array) -> Stride:
    """Makes a stride from the distance that is covered in each step of the cycle."""
    steps = np.maximum(steps, steps.mean() / _MOST_HURRY)
    is_even = np.ptp(steps) < _EVEN * steps.mean()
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
