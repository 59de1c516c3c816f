"""Tells from a figure's moving points whether a clip walks, which way, and how far. Z is up."""

from typing import NamedTuple

import numpy as np

from ..numeric.vectors import Array

# As shares of the figure's height: how near the floor a foot comes, how near a point of it counts
# as planted, and how near as perhaps touching.
_LOW = 0.15
_PLANTED = 0.004
_TOUCHING = 0.01
# No walk covers less than this share of the height in a cycle.
_SHORTEST = 0.1


class Gait(NamedTuple):
    # A level unit vector along which the figure travels.
    heading: Array
    # How far the planted foot goes back in each step of the cycle.
    steps: Array
    # The length of a cycle at which the feet slide least, if the cycle plays evenly.
    length: float
    has_root_motion: bool
    # The point on the floor between the feet.
    centre: Array
    # How far its front feet are from its hind feet; zero on two legs.
    wheelbase: float
    height: float


def find(points: Array, bones: Array, expected: Array) -> Gait | None:
    """Gives the gait of (moment, point, 3) points over one cycle, or None if they do not walk.

    bones says which bone each point follows. expected is the heading for feet that never lift.
    """
    drift = np.median(points[-1] - points[0], axis=0) * (1, 1, 0)
    points = points - np.linspace(0, 1, len(points))[:, None, None] * drift
    if not (is_foot := feet_of(points)).any():
        return None
    feet = points[:, is_foot]
    size = np.ptp(points[..., 2])
    heights = (feet[1:, :, 2] + feet[:-1, :, 2]) / 2
    moves = np.diff(feet[..., :2], axis=0)
    lowest = heights.min(axis=1, keepdims=True)
    floor = float(np.percentile(lowest, 40))
    is_down, is_touching = (
        (heights <= lowest + share * size) & (lowest <= floor + 0.05 * size)
        for share in (_PLANTED, _TOUCHING)
    )
    sweep = np.linalg.norm(np.ptp(feet, axis=0)[:, :2], axis=1)
    has_root_motion = bool(np.linalg.norm(drift) > 0.6 * sweep.max())
    heading = drift[:2] if has_root_motion else _heading(heights, moves, is_down, expected, size)
    heading = heading / np.linalg.norm(heading)

    steps = np.where(is_down, -moves @ heading, -np.inf).max(axis=1)
    pushes = np.where(is_touching, -moves @ heading, -np.inf).max(axis=1)
    if (is_planted := steps > 0).mean() < 0.2:
        return None
    # While all feet are in the air it keeps its speed.
    steps = np.where(is_planted, steps, np.median(steps[is_planted]))
    is_steady = (pushes > 0.2 * steps.mean()).sum() > 0.55 * is_down.any(axis=1).sum()
    is_cycle = np.linalg.norm(feet[-1] - feet[0], axis=1).mean() < 0.5 * sweep.mean()
    if not (is_steady and is_cycle and steps.sum() > _SHORTEST * size):
        return None
    length = float(np.linalg.norm(drift))
    if not has_root_motion:
        length = _least_sliding(moves, heading, heights <= floor + _TOUCHING * size, steps)
    axes = np.array([heading, (-heading[1], heading[0])])
    spans = feet.mean(axis=0)[:, :2] @ axes.T
    centre = np.append((spans.min(axis=0) + spans.max(axis=0)) / 2 @ axes, floor)
    gap = _widest_gap(spans[:, 0], bones[is_foot])
    return Gait(
        np.append(heading, 0),
        steps,
        length,
        has_root_motion,
        centre,
        gap * (gap > 0.2 * size),
        size,
    )


def feet_of(points: Array) -> Array:
    """Marks the points that stay low and swing, if they swing further than the body does."""
    heights = points[..., 2] - np.median(points[..., 2].min(axis=1))
    size = np.ptp(heights)
    sweeps = np.linalg.norm(np.ptp(points, axis=0)[:, :2], axis=1)
    means = heights.mean(axis=0)
    is_low = (heights.min(axis=0) <= _LOW * size) & (means <= means.min() + _LOW * size)
    is_foot = is_low & (sweeps > 0.3 * sweeps[is_low].max(initial=0))
    swing = np.median(sweeps[is_foot]) if is_foot.any() else 0.0
    sway = np.percentile(sweeps[means >= np.median(means)], 25)
    return is_foot & (swing > 0.4 * _SHORTEST * size) & (sway < 0.6 * swing)


def _heading(heights: Array, moves: Array, is_down: Array, expected: Array, size: float) -> Array:
    """Gives the direction in which feet move while they are high, and against which while low."""
    lifted = np.einsum("tn,tnj->j", heights - heights.mean(axis=0), moves) / heights.shape[1]
    if np.linalg.norm(lifted) < 1e-5 * size**2:
        return expected[:2]
    pushing = is_down & (moves @ lifted < 0)
    pushed = (moves * pushing[..., None]).sum(axis=1) / pushing.sum(axis=1, keepdims=True).clip(1)
    return -pushed.sum(axis=0) if pushing.any() else lifted


def _least_sliding(moves: Array, heading: Array, is_touching: Array, steps: Array) -> float:
    """Gives the length at which the stillest point on the floor moves least over the cycle."""
    moment, point = np.nonzero(is_touching)
    starts = np.flatnonzero(np.diff(moment, prepend=-1))
    factors = np.exp(np.linspace(-0.7, 0.7, 141))
    along = moves[moment, point] @ heading
    aside = moves[moment, point] @ (-heading[1], heading[0])
    step = np.median(steps)
    aside = aside * aside
    squares = [np.minimum.reduceat((along + each * step) ** 2 + aside, starts) for each in factors]
    costs = np.sqrt(squares).mean(axis=1) / (factors * step)
    return float(factors[np.argmin(costs + 0.01 * np.abs(np.log(factors)))] * step * len(steps))


def _widest_gap(ahead: Array, bones: Array) -> float:
    """Gives the widest gap, along the heading, between the mean places of the feet."""
    if len(used := np.unique(bones)) > 1:
        ahead = np.array([ahead[bones == bone].mean() for bone in used])
    return float(np.diff(np.sort(ahead)).max(initial=0))
