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
# A knot is a corner if the cosine between its two tangents is below this, which allows rounding.
_SMOOTH_COSINE = 1 - 1e-8
# A curve that is not straight starts as this many pieces, so that a fit misses no bend.
_PIECES_A_CURVE = 3
# A location may be off by this share of the path's length, which is near what float32 can hold.
_LOCATION_TOLERANCE = 1e-6
# Each Euler angle may be off by this many radians, which keeps the rotation within about 0.02°.
_EULER_TOLERANCE = 1.5e-4
# Each part of a quaternion may be off by this much, for the same 0.02°.
_QUATERNION_TOLERANCE = 1e-4


class _GimbalLockError(Exception):
    pass


def by_distance(
    spline: Spline, steps: Sequence[Step], headings: tuple[int, ...]
) -> tuple[PoseFunction, Array]:
    """Gives a function from ticks to poses along the path, and the ticks to break its fit at.

    Journey.place_track says where to read this table. With two headings, its first half faces the
    first heading and its second half faces against the spline.
    """
    has_halves = len(headings) > 1
    span = HALF_TABLE if has_halves else TICKS
    second_start = TICKS - span

    def pose_at(ticks: Array) -> tuple[Array, Array]:
        is_second = (ticks >= TICKS // 2) & has_halves
        share = np.clip(np.where(is_second, ticks - second_start, ticks) / span, 0.0, 1.0)
        heading = np.where(is_second, -1.0, headings[0])
        poses = run_steps(spline, steps, share * spline.length, heading)
        return poses.position, poses.axes

    breaks = _breaks_along(spline, span)
    if has_halves:
        middle = key_fitting.around(np.array([TICKS // 2]))
        breaks = np.concatenate([breaks, middle, breaks + second_start])
    return pose_at, breaks


def _breaks_along(spline: Spline, span: int) -> Array:
    """Gives ticks on each curve and round each corner, for a spline that takes span ticks."""
    cubics = spline.cubics
    count = spline.curve_count
    knots = cubics.arc.edges * (span / spline.length)
    curves = np.arange(count)
    arriving = cubics.direction(curves, np.ones(count))
    leaving = cubics.direction(curves, np.zeros(count))
    corners = knots[1:-1][dot(arriving[:, :-1], leaving[:, 1:]) < _SMOOTH_COSINE]
    parts = 1 if spline.kind == "LINE" else _PIECES_A_CURVE
    evenly = np.interp(np.arange(count * parts + 1) / parts, np.arange(count + 1), knots)
    return np.append(evenly, key_fitting.around(corners))


def fit(
    pose_at: PoseFunction,
    breaks: Array,
    own_axes: Array,
    length: float | None,
    euler: bool = False,
    slack: float = 1.0,
    turning_slack: float = 1.0,
) -> Track:
    """Fits keys to a location and a rotation, within 1e-6 of the path's length and 0.02°.

    With no length, the fit is a rough one that has keys at the breaks alone.

    The rotation is a quaternion. With euler it is XYZ angles, which are quicker to play, unless
    those would come near gimbal lock. slack multiplies the tolerances. turning_slack
    multiplies the rotation's tolerance alone.
    """

    def sample(ticks: Array) -> Array:
        position, frames = pose_at(ticks)
        turns = rotations.matrices(frames, own_axes)
        if not euler:
            return np.vstack([position, rotations.quaternions(turns)])
        if np.abs(turns[2, 0]).max() > _NEAR_GIMBAL_LOCK:
            raise _GimbalLockError
        return np.vstack([position, rotations.to_euler(turns)])

    tolerance = None
    if length is not None:
        moving = np.full(3, slack * _LOCATION_TOLERANCE * length)
        turning = np.full(3, _EULER_TOLERANCE) if euler else np.full(4, _QUATERNION_TOLERANCE)
        tolerance = np.append(moving, turning * max(slack, turning_slack))
    if not euler:
        return key_fitting.fit(sample, breaks, tolerance, quaternion=slice(3, 7))
    try:
        return key_fitting.fit(sample, breaks, tolerance, angles=slice(3, 6))
    except _GimbalLockError:
        return fit(pose_at, breaks, own_axes, length, False, slack, turning_slack)
