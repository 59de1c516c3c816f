"""Writes baked values as keys, among whatever keys an object already has."""

from math import pi, tau

import numpy as np
from bpy.types import Camera, FCurve

from ....core.numeric.vectors import Array
from ...blender import actions, fcurves, rna
from ...blender.transforms import Owner


def write(owner: Owner | Camera, name: str, times: Array, values: Array, holds: Array) -> None:
    """Replaces the keys of an object's or a bone's property, from the first time to the last.

    holds marks the keys that keep their value until the next, as the walker jumps between them.
    """
    obj = owner.id_data
    data_path = name if owner == obj else owner.path_from_id(name)
    group = "Object Transforms" if owner == obj else owner.name
    curves = [actions.curve_for(obj, data_path, i, group) for i in range(values.shape[1])]
    if name.startswith("rotation") and not isinstance(owner, Camera):
        values = _joined_up(curves, owner.rotation_mode, times, values)
    for curve, column in zip(curves, values.T, strict=True):
        replace_keys(curve, times, column, holds)


def replace_keys(curve: FCurve, times: Array, values: Array, holds: Array) -> None:
    points = curve.keyframe_points
    present = fcurves.key_frames(curve)
    replaced = np.flatnonzero((present >= times[0]) & (present <= times[-1]))
    for key in reversed(replaced.tolist()):
        points.remove(points[key], fast=True)
    points.add(len(times))
    keys = rna.get(points, "co", 2)
    styles = rna.get(points, "interpolation", 0, np.int32)
    keys[-len(times) :] = np.c_[times, values]
    styles[-len(times) :] = np.where(holds, fcurves.CONSTANT, fcurves.LINEAR)
    rna.put(points, "co", keys)
    rna.put(points, "interpolation", styles, np.int32)
    # What the modifiers did is in the baked values already, or was overridden by the walker.
    for modifier in curve.modifiers:
        modifier.mute = True
    curve.mute = False
    curve.update()


def _joined_up(curves: list[FCurve], mode: str, times: Array, values: Array) -> Array:
    """Gives the same rotations, in numbers that do not spin against the keys on either side."""
    if before := _neighbours(curves, times[0], is_after=False):
        factors, shifts = _respelling(mode, values[0], np.array(before))
        values = values * factors + shifts
    if after := _neighbours(curves, times[-1], is_after=True):
        respelling = _respelling(mode, np.array(after), values[-1])
        for curve, factor, shift in zip(curves, *respelling, strict=True):
            points = curve.keyframe_points
            later = fcurves.key_frames(curve) > times[-1]
            for name in ("co", "handle_left", "handle_right"):
                keys = rna.get(points, name, 2)
                keys[later, 1] = keys[later, 1] * factor + shift
                rna.put(points, name, keys)
    return values


def _neighbours(curves: list[FCurve], time: float, is_after: bool) -> list[float] | None:
    """Gives the value of each curve's nearest key before or after a time, if each has one."""
    found = []
    for curve in curves:
        keys = rna.get(curve.keyframe_points, "co", 2)
        offsets = keys[:, 0] - time
        beyond = keys[offsets > 0] if is_after else keys[offsets < 0]
        if not len(beyond):
            return None
        nearest = beyond[0] if is_after else beyond[-1]
        found.append(float(nearest[1]))
    return found


def _respelling(mode: str, rotation: Array, near: Array) -> tuple[Array, Array]:
    """Gives factors and shifts that keep a rotation, and bring its numbers nearest to near."""
    options: list[tuple[int | list[int], float]] = [(1, 0.0), (-1, 0.0)]
    is_angle = np.array([mode == "AXIS_ANGLE", False, False, False])
    if len(rotation) == 3:
        # Half a turn more about the outer axes and the middle angle mirrored is the same rotation.
        options[1] = ([-1 if axis == mode[1] else 1 for axis in "XYZ"], pi)
        is_angle = np.ones(3, bool)
    results = []
    for factor, shift in options:
        turns = tau * np.round((near - rotation * factor - shift) / tau)
        results.append((np.ones(len(near)) * factor, shift + np.where(is_angle, turns, 0.0)))
    return min(results, key=lambda each: np.abs(rotation * each[0] + each[1] - near).sum())
