"""Where a walker stands and which way it faces, at any distance along a spline."""

from typing import NamedTuple

import numpy as np

from ..numeric import rotations
from ..numeric.vectors import Array, cross, dot, norm, ratio, smoothstep, unit
from ..splines.draping import Drape
from ..splines.spline import Spline


class PoseOptions(NamedTuple):
    forward_axis: str = "-Y"
    up_axis: str = "Z"
    look_ahead: float = 0.0
    wheelbase: float = 0.0
    # One value, or one for each distance.
    sideways: float | Array = 0.0
    upward: float | Array = 0.0
    # 1 faces along the spline and -1 against it. A walker that turns around needs both.
    headings: tuple[int, ...] = (1,)
    # The vertical, for a walker that turns about that alone.
    level: tuple[float, ...] | None = None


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
    spline: Spline,
    options: PoseOptions,
    distance: Array,
    heading: Array,
    drape: Drape | None = None,
) -> tuple[Array, Array]:
    """Positions and frames. Offsets are to the left of, and above, the spline's own direction."""
    curve, u, beyond = _on_path(spline, distance)
    frames = spline.frames_on(curve, u)
    position = spline.cubics.position(curve, u) + beyond * frames[0]
    aim = None
    if options.wheelbase:
        rear, front = _axles(spline, distance, options.wheelbase)
        position, aim = (rear + front) / 2, front - rear
    if options.look_ahead:
        aim = (point_at(spline, distance + heading * options.look_ahead) - position) * heading
    if aim is not None:
        frames = _aimed(frames, aim, spline.shape.zenith[:, None])
    if drape:
        position, frames = drape.lay(distance, position, frames, options.sideways)
    if options.level:
        frames = rotations.stood_up(frames, np.array(options.level)[:, None])
    position = (
        position + (0 if drape else options.sideways) * frames[1] + options.upward * frames[2]
    )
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


def curvature_at(spline: Spline, distance: Array) -> Array:
    return spline.cubics.curvature(*_on_path(spline, distance)[:2])


def leftward_curvature(spline: Spline, distance: Array) -> Array:
    """Averaged over a short stretch, because curvature jumps at most knots."""
    reach = spline.length / max(4 * spline.curve_count, 16)
    before, after = (
        spline.cubics.direction(*_on_path(spline, distance + step)[:2]) for step in (-reach, reach)
    )
    axis = cross(before, after)
    up = spline.frames_on(*_on_path(spline, distance)[:2])[2]
    return dot(unit(axis), up) * np.arctan2(norm(axis), dot(before, after)) / (2 * reach)
