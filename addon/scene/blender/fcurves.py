"""Writes core tracks as F-curves and drivers, and looks up existing ones."""

from functools import lru_cache
from typing import Any

import numpy as np
from bpy.types import ID, FCurve, Object

from ...core.numeric.vectors import Array
from ...core.walking.key_fitting import TICKS, Track
from . import compat, digests, rna

_CONSTANT, LINEAR, _BEZIER = range(3)
_FREE = 0
_KEY_FIELDS = ("co", "handle_left", "handle_right")


@lru_cache(maxsize=32)
def _keys(track: Track, scale: tuple[float, float]) -> tuple[Array, Array]:
    """(channel, 3, key, 2) keys and handles, three units to a tick; and their interpolation."""
    first, out, into, last = track.ordinates.transpose(1, 0, 2)
    keys = np.empty((len(first), 3, len(track.ticks), 2))
    times, values = keys[..., 0], keys[..., 1]
    widths = track.ticks[1:] - track.ticks[:-1]
    times[:] = track.ticks * 3
    times[:, 1, 0] -= 1
    times[:, 1, 1:] -= widths
    times[:, 2, :-1] += widths
    times[:, 2, -1] += 1
    values[:, 0, :-1], values[:, 1, 1:], values[:, 2, :-1] = first, into, out
    values[:, 1, 0], values[:, ::2, -1] = first[:, 0], last[:, -1:]
    interpolation = np.full(len(track.ticks), _BEZIER, np.int32)
    interpolation[:-1][track.held] = _CONSTANT
    times *= scale[0]
    values *= scale[1]
    return keys.astype(np.float32), interpolation


def write(
    curve: FCurve,
    track: Track,
    channel: int = 0,
    scale: tuple[float, float] = (1.0, 1.0),
    shift: float = 0.0,
) -> None:
    """scale multiplies times and values; shift is then added to the values."""
    channels, interpolation = _keys(track, scale)
    keys = channels[channel] + np.array([0, shift], np.float32) if shift else channels[channel]
    points = curve.keyframe_points
    if len(points) != len(interpolation):
        points.clear()
        points.add(len(interpolation))
    # Always, as a new driver comes with two keys whose automatic handles would ease it.
    for side in ("handle_left_type", "handle_right_type"):
        points.foreach_set(side, np.full_like(interpolation, _FREE))
    points.foreach_set("interpolation", interpolation)
    for name, array in zip(_KEY_FIELDS, keys.reshape(3, -1), strict=True):
        points.foreach_set(name, array)


def driver(obj: Object, data_path: str, expression: str) -> FCurve:
    """The driver F-curve on a property, made if need be. Its keys map the expression's value."""
    drivers = (obj.animation_data or obj.animation_data_create()).drivers
    curve = drivers.find(data_path)
    if curve is None:
        curve = drivers.new(data_path)
        curve.driver.type = "SCRIPTED"
    # One that arrived before its constraint, by Link Animation Data, was marked as broken.
    rna.assign(curve.driver, expression=expression, is_valid=True)
    rna.assign(curve, is_valid=True)
    return curve


def set_repeat(curve: Any, repeats: bool) -> None:
    """Makes the keys repeat after their end, each time carrying on from the last value."""
    if bool(curve.modifiers) == repeats:
        return
    if repeats:
        modifier = curve.modifiers.new("CYCLES")
        modifier.mode_before, modifier.mode_after = "NONE", "REPEAT_OFFSET"
    else:
        curve.modifiers.remove(curve.modifiers[0])


def set_onward_slope(curve: Any, per_tick: float) -> None:
    """Makes the curve run straight on after its last key."""
    rna.assign(curve, extrapolation="LINEAR" if per_tick else "CONSTANT")
    if per_tick:
        last = curve.keyframe_points[-1]
        last.handle_right = last.co.x + 3 * TICKS, last.co.y + per_tick * TICKS


def keyed(obj: ID, data_path: str, index: int = 0) -> FCurve | None:
    """A property's F-curve in the active action, unless that is empty."""
    for curve in compat.keyed_curves(obj):
        if (curve.data_path, curve.array_index) == (data_path, index):
            return curve if curve.keyframe_points or curve.modifiers else None
    return None


def digest(curve: FCurve) -> str:
    """Changes whenever the curve's values do."""
    points = curve.keyframe_points
    modifiers = [
        (field.identifier, value[:] if getattr(field, "is_array", False) else value)
        for modifier in curve.modifiers
        for field in modifier.bl_rna.properties
        if field.type not in ("POINTER", "COLLECTION")
        and field.identifier not in ("active", "show_expanded")
        for value in [getattr(modifier, field.identifier)]
    ]
    return digests.of(
        *(rna.get(points, name, 2).tobytes() for name in _KEY_FIELDS),
        *(rna.get(points, name).tobytes() for name in ("back", "amplitude", "period")),
        *(rna.get(points, name, 0, np.int32).tobytes() for name in ("interpolation", "easing")),
        curve.extrapolation,
        modifiers,
    )


def key_frames(curve: FCurve) -> Array:
    return rna.get(curve.keyframe_points, "co", 2)[:, 0].astype(np.float64)


def remove_drivers(obj: Object, *starts: str) -> None:
    drivers: Any = obj.animation_data.drivers if obj.animation_data else []
    for curve in [each for each in drivers if each.data_path.startswith(starts)]:
        drivers.remove(curve)
