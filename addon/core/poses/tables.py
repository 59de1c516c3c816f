"""Fits a walker's poses with keys: by distance, which walkers can share, or else by time."""

from collections.abc import Callable, Sequence

import numpy as np

from ..numeric import key_fitting, rotations
from ..numeric.key_fitting import TICKS, Track
from ..numeric.vectors import Array, dot
from ..splines.spline import Spline
from ..timing.journeys import HALF_TABLE
from .chain import Step, run_steps

# Gives positions and axes, for an array of ticks.
PoseFunction = Callable[[Array], tuple[Array, Array]]

# The sine of the middle Euler angle beyond which the other two swing about.
_NEAR_GIMBAL_LOCK = 0.9


class _GimbalLockError(Exception):
    pass


def by_distance(
    spline: Spline, steps: Sequence[Step], headings: tuple[int, ...]
) -> tuple[PoseFunction, Array]:
    """Gives the poses of a table that Journey.place_track reads, and the ticks to break it at."""
    both = len(headings) > 1
    span = HALF_TABLE if both else TICKS

    def pose_at(ticks: Array) -> tuple[Array, Array]:
        second = (ticks >= TICKS // 2) & both
        share = np.clip((ticks - second * (TICKS - span)) / span, 0.0, 1.0)
        poses = run_steps(spline, steps, share * spline.length, np.where(second, -1.0, headings[0]))
        return poses.position, poses.axes

    cubics = spline.cubics
    count = spline.curve_count
    knots = cubics.arc.edges * (span / spline.length)
    curves = np.arange(count)
    zero = np.zeros(count)
    arriving = cubics.direction(curves, zero + 1)
    leaving = cubics.direction(curves, zero)
    corners = knots[1:-1][dot(arriving[:, :-1], leaving[:, 1:]) < 1 - 1e-8]
    parts = 1 if spline.kind == "LINE" else 3
    evenly = np.interp(np.arange(count * parts + 1) / parts, np.arange(count + 1), knots)
    breaks = np.append(evenly, key_fitting.around(corners))
    if both:
        middle = key_fitting.around(np.array([TICKS // 2]))
        breaks = np.concatenate([breaks, middle, breaks + (TICKS - span)])
    return pose_at, breaks


def fit(
    pose_at: PoseFunction,
    breaks: Array,
    own_axes: Array,
    length: float | None,
    euler: bool = False,
    slack: float = 1.0,
    turning_slack: float = 1.0,
) -> Track:
    """Fits location and rotation within 1e-6 of the length and 0.02°, or with no length roughly.

    The rotation is a quaternion. With euler it is XYZ angles, which are quicker to play, unless
    those would come near gimbal lock. slack multiplies the tolerances. turning_slack
    multiplies the second alone.
    """

    def sample(ticks: Array) -> Array:
        position, frames = pose_at(ticks)
        turns = rotations.matrices(frames, own_axes)
        if euler and np.abs(turns[2, 0]).max() > _NEAR_GIMBAL_LOCK:
            raise _GimbalLockError
        return np.vstack(
            [position, (rotations.to_euler if euler else rotations.quaternions)(turns)]
        )

    turning = np.array([1.5e-4] * 3 if euler else [1e-4] * 4)
    turning *= max(slack, turning_slack)
    tolerance = None if length is None else np.append([slack * 1e-6 * length] * 3, turning)
    if not euler:
        return key_fitting.fit(sample, breaks, tolerance, quaternion=slice(3, 7))
    try:
        return key_fitting.fit(sample, breaks, tolerance, angles=slice(3, 6))
    except _GimbalLockError:
        return fit(pose_at, breaks, own_axes, length, False, slack, turning_slack)
