"""Tells from a figure's moving points whether a clip walks, which way, and how far. Z is up."""

from typing import NamedTuple

import numpy as np

from ..numeric.vectors import Array

# A foot comes within this share of the figure's height from the floor, which a hand does not.
_LOW = 0.15
# A point within this share of the height above the lowest one is planted, and sets the pace.
_PLANTED = 0.004
# A point within this share of the height above it may be touching, as soles are not flat.
_TOUCHING = 0.01
# A figure whose lowest point is this share of its height above the floor is in the air.
_AIRBORNE = 0.05
# The floor is this percentile of the lowest point's heights, as a run is often in the air.
_FLOOR_PERCENTILE = 40
# No walk covers less than this share of the height in a cycle.
_SHORTEST = 0.1
# Feet that are less than this share of the height apart, front to back, are a biped's.
_LEAST_WHEELBASE = 0.2

# In an idle the feet move by less than this share of the height, and the top by less than this.
_SHUFFLE = 0.06
_STOOP = 0.2

# A foot sweeps more than this share of the longest sweep near the floor. Less is a hem or a tail.
_LEAST_FOOT_SWEEP = 0.3
# Feet swing by more than this share of the shortest cycle. Less is a shuffle on the spot.
_LEAST_SWING = 0.4
# The body sways by less than this share of the feet's swing, or the whole figure is sliding.
_MOST_SWAY = 0.6
# The sway is this percentile of the upper half's sweeps, which leaves out swinging arms.
_SWAY_PERCENTILE = 25

# A drift of more than this share of the feet's sweep is root motion, and not an untidy loop.
_LEAST_ROOT_MOTION = 0.6
# A foot pushes back for at least this share of the cycle, even in a run.
_LEAST_PLANTED_TIME = 0.2
# A move back by less than this share of the mean step is no push, as that foot all but stands.
_LEAST_PUSH = 0.2
# A walk pushes for more than this share of its time on the floor. Rocking pushes for half.
_LEAST_PUSHING_TIME = 0.55
# In a cycle the feet end within this share of their sweep from where they began.
_MOST_CYCLE_GAP = 0.5
# Feet whose height times their move sums to less than this share of the height squared never lift.
_LEAST_LIFT = 1e-5

# The lengths that are tried for a cycle, from half to twice what its median step gives.
_LENGTH_FACTORS = np.exp(np.linspace(-0.7, 0.7, 141))
# A factor costs this share of sliding for each unit of its logarithm, so that 1 wins a tie.
_FACTOR_COST = 0.01


class Gait(NamedTuple):
    """Describes how a figure walks in one cycle of a clip."""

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
    is_foot = feet_of(points)
    if not is_foot.any():
        return None
    feet = points[:, is_foot]
    size = np.ptp(points[..., 2])
    # These two are for the steps between moments.
    heights = (feet[1:, :, 2] + feet[:-1, :, 2]) / 2
    moves = np.diff(feet[..., :2], axis=0)
    floor, is_down, is_touching = _contacts(heights, size)
    sweeps = _sweeps(feet)
    has_root_motion = bool(np.linalg.norm(drift) > _LEAST_ROOT_MOTION * sweeps.max())
    heading = drift[:2] if has_root_motion else _heading(heights, moves, is_down, expected, size)
    heading = heading / np.linalg.norm(heading)

    steps = _steps(-moves @ heading, is_down, is_touching)
    if steps is None:
        return None
    is_cycle = np.linalg.norm(feet[-1] - feet[0], axis=1).mean() < _MOST_CYCLE_GAP * sweeps.mean()
    if not (is_cycle and steps.sum() > _SHORTEST * size):
        return None
    if has_root_motion:
        length = float(np.linalg.norm(drift))
    else:
        length = _least_sliding(moves, heading, heights <= floor + _TOUCHING * size, steps)
    middle, wheelbase = _middle_and_wheelbase(feet, bones[is_foot], heading, size)
    centre = np.append(middle, floor)
    return Gait(np.append(heading, 0), steps, length, has_root_motion, centre, wheelbase, size)


def feet_of(points: Array) -> Array:
    """Tells which of a figure's (moment, point, 3) points belong to its feet.

    Feet stay low and swing. If nothing swings further than the body does, there are none.
    """
    heights = points[..., 2] - np.median(points[..., 2].min(axis=1))
    size = np.ptp(heights)
    sweeps = _sweeps(points)
    means = heights.mean(axis=0)
    is_low = (heights.min(axis=0) <= _LOW * size) & (means <= means.min() + _LOW * size)
    is_foot = is_low & (sweeps > _LEAST_FOOT_SWEEP * sweeps[is_low].max(initial=0))
    swing = np.median(sweeps[is_foot]) if is_foot.any() else 0.0
    sway = np.percentile(sweeps[means >= np.median(means)], _SWAY_PERCENTILE)
    if swing > _LEAST_SWING * _SHORTEST * size and sway < _MOST_SWAY * swing:
        return is_foot
    return np.zeros_like(is_foot)


def is_standing(points: Array, height: float) -> bool:
    """Tells whether (moment, point, 3) points stand on the spot, at about this full height."""
    heights = points[..., 2] - points[..., 2].min()
    is_low = heights.min(axis=0) <= _TOUCHING * height
    is_planted = np.linalg.norm(np.ptp(points[:, is_low], axis=0), axis=1).max() < _SHUFFLE * height
    return bool(is_planted and np.abs(heights.max(axis=1) / height - 1).max() < _STOOP)


def _sweeps(points: Array) -> Array:
    """Gives how far each of (moment, point, 3) points ranges, as seen from above."""
    return np.linalg.norm(np.ptp(points, axis=0)[:, :2], axis=1)


def _contacts(heights: Array, size: float) -> tuple[float, Array, Array]:
    """Gives the floor's height, and tells when each point is planted and when it may touch."""
    lowest = heights.min(axis=1, keepdims=True)
    floor = float(np.percentile(lowest, _FLOOR_PERCENTILE))
    is_on_floor = lowest <= floor + _AIRBORNE * size
    is_down = is_on_floor & (heights <= lowest + _PLANTED * size)
    is_touching = is_on_floor & (heights <= lowest + _TOUCHING * size)
    return floor, is_down, is_touching


def _steps(backward: Array, is_down: Array, is_touching: Array) -> Array | None:
    """Gives how far the planted foot goes back in each step, or None if no foot pushes steadily.

    backward is (step, point): how far each point of the feet moves against the heading.
    """
    steps = np.where(is_down, backward, -np.inf).max(axis=1)
    is_planted = steps > 0
    if is_planted.mean() < _LEAST_PLANTED_TIME:
        return None
    # While all feet are in the air, the figure keeps its speed.
    steps = np.where(is_planted, steps, np.median(steps[is_planted]))
    pushes = np.where(is_touching, backward, -np.inf).max(axis=1)
    pushing_time = np.count_nonzero(pushes > _LEAST_PUSH * steps.mean())
    floor_time = np.count_nonzero(is_down.any(axis=1))
    return steps if pushing_time > _LEAST_PUSHING_TIME * floor_time else None


def _middle_and_wheelbase(
    feet: Array, bones: Array, heading: Array, size: float
) -> tuple[Array, float]:
    """Gives x and y of the point between the feet, and the gap between front and hind feet."""
    axes = np.array([heading, (-heading[1], heading[0])])
    places = feet.mean(axis=0)[:, :2] @ axes.T
    middle = (places.min(axis=0) + places.max(axis=0)) / 2 @ axes
    gap = _widest_gap(places[:, 0], bones)
    wheelbase = gap if gap > _LEAST_WHEELBASE * size else 0.0
    return middle, wheelbase


def _heading(heights: Array, moves: Array, is_down: Array, expected: Array, size: float) -> Array:
    """Gives a figure's heading. Feet move along it while high, and against it while low."""
    lifted = np.einsum("tn,tnj->j", heights - heights.mean(axis=0), moves) / heights.shape[1]
    if np.linalg.norm(lifted) < _LEAST_LIFT * size**2:
        return expected[:2]
    is_pushing = is_down & (moves @ lifted < 0)
    if not is_pushing.any():
        return lifted
    pushes = np.where(is_pushing[..., None], moves, 0.0)
    mean_pushes = pushes.sum(axis=1) / is_pushing.sum(axis=1, keepdims=True).clip(1)
    return -mean_pushes.sum(axis=0)


def _least_sliding(moves: Array, heading: Array, is_touching: Array, steps: Array) -> float:
    """Gives the length of a cycle at which the stillest point on the floor slides least."""
    moment, point = np.nonzero(is_touching)
    moment_starts = np.flatnonzero(np.diff(moment, prepend=-1))
    along = moves[moment, point] @ heading
    squared_aside = (moves[moment, point] @ (-heading[1], heading[0])) ** 2
    step = np.median(steps)
    # For each factor and each moment: the squared slide of the point that slides least.
    squares = [
        np.minimum.reduceat((along + factor * step) ** 2 + squared_aside, moment_starts)
        for factor in _LENGTH_FACTORS
    ]
    sliding = np.sqrt(squares).mean(axis=1) / (_LENGTH_FACTORS * step)
    best = np.argmin(sliding + _FACTOR_COST * np.abs(np.log(_LENGTH_FACTORS)))
    return float(_LENGTH_FACTORS[best] * step * len(steps))


def _widest_gap(ahead: Array, bones: Array) -> float:
    """Gives the widest gap, along the heading, between the mean places of the feet."""
    used = np.unique(bones)
    if len(used) > 1:
        ahead = np.array([ahead[bones == bone].mean() for bone in used])
    return float(np.diff(np.sort(ahead)).max(initial=0))
