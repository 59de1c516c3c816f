"""Where a walker stands and which way it faces, at any distance along a spline."""

from typing import NamedTuple

import numpy as np

from ..numeric import rotations
from ..numeric.vectors import Array, cross, dot, norm, ratio, smoothstep, unit
from ..splines.spline import Spline
from . import key_fitting

# A table that holds both headings leaves a gap between them, which rounding cannot cross.
_HALF = key_fitting.TICKS // 2 - 1024


class PoseOptions(NamedTuple):
    forward_axis: str = "-Y"
    up_axis: str = "Z"
    look_ahead: float = 0.0
    wheelbase: float = 0.0
    sideways: float = 0.0
    upward: float = 0.0
    # 1 faces along the spline and -1 against it. A walker that turns around needs both.
    headings: tuple[int, ...] = (1,)


def _on_path(spline: Spline, distance: Array) -> tuple[Array, Array, Array]:
    """Curve and u, and how far beyond an open end the distance lies."""
    within = np.clip(distance, 0.0, spline.length)
    if spline.loop:
        distance = within = np.where(within == distance, distance, distance % spline.length)
    return *spline.cubics.arc.locate(within), distance - within


def point_at(spline: Spline, distance: Array) -> Array:
    """Round a loop, or straight on past an open end."""
    curve, u, beyond = _on_path(spline, distance)
    point = spline.cubics.position(curve, u)
    return point + spline.cubics.direction(curve, u) * beyond if beyond.any() else point


def pose(
    spline: Spline, options: PoseOptions, distance: Array, heading: Array
) -> tuple[Array, Array]:
    """Positions and frames. Offsets are to the left of, and above, the spline's own direction."""
    curve, u, _ = _on_path(spline, distance)
    position, frames = spline.cubics.position(curve, u), spline.frames_on(curve, u)
    aim = None
    if options.wheelbase:
        rear, front = _axles(spline, distance, options.wheelbase)
        position, aim = (rear + front) / 2, front - rear
    if options.look_ahead:
        aim = (point_at(spline, distance + heading * options.look_ahead) - position) * heading
    if aim is not None:
        frames = _aimed(frames, aim, spline.shape.zenith[:, None])
    position = position + options.sideways * frames[1] + options.upward * frames[2]
    frames[:2] *= heading
    return position, frames


def _axles(spline: Spline, middle: Array, wheelbase: float) -> tuple[Array, Array]:
    """Two points on the path, equally far along it from middle and a straight wheelbase apart."""
    reach = np.full(len(middle), wheelbase / 2)
    last_reach, last_chord = np.zeros(len(middle)), np.zeros(len(middle))
    for _ in range(20):
        rear, front = point_at(spline, middle - reach), point_at(spline, middle + reach)
        chord = norm(front - rear)
        slope = np.clip(ratio(chord - last_chord, reach - last_reach), 0.25, 2.0)
        last_reach, last_chord = reach, chord
        reach = np.clip(reach + (wheelbase - chord) / slope, wheelbase / 2, wheelbase)
        if np.abs(reach - last_reach).max() < 1e-9 * wheelbase:
            break
    return rear, front


def _aimed(frames: Array, aim: Array, zenith: Array) -> Array:
    """The frames turned to face aim, keeping their roll against the horizon where there is one."""
    before, up = frames[0], frames[2]
    forward = np.where(norm(aim) > 1e-12, unit(aim), before)
    carried = rotations.carry(up, before, before, forward)
    roll = rotations.twist_between(rotations.flatten(zenith, before), up, before)
    rolled = rotations.twist(rotations.flatten(zenith, forward), forward, roll)
    steepness = np.maximum(np.abs(dot(before, zenith)), np.abs(dot(forward, zenith)))
    share = smoothstep((0.95 - steepness) / 0.15)
    angle = share * rotations.twist_between(carried, rolled, forward)
    return rotations.frames_from(forward, rotations.twist(carried, forward, angle))


def leftward_curvature(spline: Spline, distance: Array) -> Array:
    """Averaged over a short stretch, because curvature jumps at most knots."""
    reach = spline.length / max(4 * spline.curve_count, 16)
    before, after = (
        spline.cubics.direction(*_on_path(spline, distance + step)[:2]) for step in (-reach, reach)
    )
    axis = cross(before, after)
    up = spline.frames_on(*_on_path(spline, distance)[:2])[2]
    return dot(unit(axis), up) * np.arctan2(norm(axis), dot(before, after)) / (2 * reach)


def table_share(share: Array, heading: Array, headings: tuple[int, ...]) -> Array:
    """Where in a table, from 0 to 1, the pose for this share of the length lies."""
    if len(headings) == 1:
        return share
    half = _HALF / key_fitting.TICKS
    return share * half + (heading < 0) * (1 - half)


def table(spline: Spline, options: PoseOptions, draft: bool = False) -> key_fitting.Track:
    """Location and quaternion by table_share(), within 1e-6 of the length and 0.02°.

    A draft has three pieces to a curve, however exact that is.
    """
    own_axes = rotations.facing(options.forward_axis, options.up_axis)
    both = len(options.headings) > 1
    span = _HALF if both else key_fitting.TICKS

    def sample(ticks: Array) -> Array:
        second = (ticks >= key_fitting.TICKS // 2) & both
        share = np.clip((ticks - second * (key_fitting.TICKS - span)) / span, 0.0, 1.0)
        heading = np.where(second, -1.0, 1.0 if both else options.headings[0])
        position, frames = pose(spline, options, share * spline.length, heading)
        return np.vstack([position, rotations.quaternions(rotations.matrices(frames, own_axes))])

    cubics, count = spline.cubics, spline.curve_count
    knots = cubics.arc.edges * (span / spline.length)
    curves, zero = np.arange(count), np.zeros(count)
    arriving, leaving = cubics.direction(curves, zero + 1), cubics.direction(curves, zero)
    corners = knots[1:-1][dot(arriving[:, :-1], leaving[:, 1:]) < 1 - 1e-8]
    parts = 1 if spline.kind == "LINE" else 3
    steps = np.interp(np.arange(count * parts + 1) / parts, np.arange(count + 1), knots)
    breaks = np.append(steps, key_fitting.around(corners))
    if both:
        middle = key_fitting.around(np.array([key_fitting.TICKS // 2]))
        breaks = np.concatenate([breaks, middle, breaks + (key_fitting.TICKS - span)])
    tolerance = np.array([1e-6 * spline.length] * 3 + [1e-4] * 4)
    return key_fitting.fit(sample, breaks, None if draft else tolerance, slice(3, 7))
