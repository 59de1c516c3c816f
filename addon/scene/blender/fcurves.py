"""Writes core tracks as F-curves and drivers, and looks up existing ones."""

from functools import lru_cache
from typing import Any

import numpy as np
from bpy.types import ID, FCurve

from ...core.numeric.key_fitting import Track
from ...core.numeric.vectors import Array
from . import compat, digests, rna

CONSTANT, LINEAR, _BEZIER = range(3)
_FREE = 0
# Adding or removing up to one key in this many is quicker than starting afresh.
_FEW = 50
_EASING_FIELDS = ("back", "amplitude", "period")
_KEY_FIELDS = ("co", "handle_left", "handle_right")


@lru_cache(maxsize=32)
def _keys(track: Track, scale: tuple[float, float]) -> tuple[Array, Array]:
    """(channel, 3, key, 2) keys and handles, three units to a tick; and their interpolation."""
    first, out, into, last = track.ordinates.transpose(1, 0, 2)
    keys = np.empty((len(first), 3, len(track.ticks), 2))
    times = keys[..., 0]
    values = keys[..., 1]
    widths = track.ticks[1:] - track.ticks[:-1]
    times[:] = track.ticks * 3
    times[:, 1, 0] -= 1
    times[:, 1, 1:] -= widths
    times[:, 2, :-1] += widths
    times[:, 2, -1] += 1
    values[:, 0, :-1] = first
    values[:, 1, 1:] = into
    values[:, 2, :-1] = out
    values[:, 1, 0] = first[:, 0]
    values[:, ::2, -1] = last[:, -1:]
    interpolation = np.full(len(track.ticks), _BEZIER, np.int32)
    interpolation[:-1][track.held] = CONSTANT
    times *= scale[0]
    values *= scale[1]
    return keys.astype(np.float32), interpolation


def write(
    curve: FCurve,
    track: Track,
    channel: int = 0,
    scale: tuple[float, float] = (1.0, 1.0),
    shift: float = 0.0,
    start: float = 0.0,
) -> None:
    """scale multiplies times and values. start is then added to the times, and shift to values."""
    channels, interpolation = _keys(track, scale)
    keys = channels[channel] + np.array([start, shift], np.float32)
    points = curve.keyframe_points
    _resize(points, len(interpolation))
    if curve.id_data and curve.id_data.override_library:
        _write_one_by_one(points, keys, interpolation)
        return
    points.foreach_set("interpolation", interpolation)
    for name, array in zip(_KEY_FIELDS, keys.reshape(3, -1), strict=True):
        points.foreach_set(name, array)


def _resize(points: Any, count: int) -> None:
    """Leaves this many keys, all with free handles.

    Setting handle types is slow, so keys that have them are kept. The automatic ones that format 1
    left on some drivers are not, as they would ease the keys.
    """
    surplus = len(points) - count
    if abs(surplus) > count // _FEW or not points or points[0].handle_right_type != "FREE":
        points.clear()
        points.add(count)
        for side in ("handle_left_type", "handle_right_type"):
            points.foreach_set(side, np.full(count, _FREE, np.int32))
    elif surplus < 0:
        points.add(-surplus)
        for point in points[surplus:]:
            point.handle_left_type = "FREE"
            point.handle_right_type = "FREE"
    else:
        for _ in range(surplus):
            points.remove(points[-1], fast=True)


def _write_one_by_one(points: Any, keys: Array, interpolation: Array) -> None:
    """On a library override, foreach_set() does nothing, and does not say so."""
    for point, places, kind in zip(points, keys.swapaxes(0, 1), interpolation, strict=True):
        point.handle_left_type = "FREE"
        point.handle_right_type = "FREE"
        point.interpolation = "CONSTANT" if kind == CONSTANT else "BEZIER"
        point.co, point.handle_left, point.handle_right = places


def driven_path(data_path: str) -> str:
    """How a driver must name a property. A custom one gets a full stop, which Blender passes over.

    Blender 4.5 and later write each driven value back once before running an object's drivers, but
    let those whose path ends in "] run meanwhile. One frame in 400 then keeps the last one's value.
    """
    return f"{data_path}." if data_path.endswith('"]') else data_path


def driver(owner: Any, data_path: str, expression: str, index: int = 0) -> Any:
    """The driver F-curve on a property, made if need be. Its keys map the expression's value."""
    drivers = (owner.animation_data or owner.animation_data_create()).drivers
    data_path = driven_path(data_path)
    curve = drivers.find(data_path, index=index)
    if curve is None:
        curve = drivers.new(data_path, index=index)
        curve.driver.type = "SCRIPTED"
        curve.keyframe_points.clear()
    # One that arrived before its constraint, by Link Animation Data, was marked as broken.
    rna.assign(curve.driver, expression=expression, is_valid=True)
    rna.assign(curve, is_valid=True)
    return curve


def set_variables(curve: Any, variables: dict[str, tuple[ID, str]]) -> None:
    """Makes a driver's variables read these properties, each an owner and a data path."""
    present = curve.driver.variables
    if {v.name: (v.targets[0].id, v.targets[0].data_path) for v in present} == variables:
        return
    while present:
        present.remove(present[0])
    for name, (owner, data_path) in variables.items():
        variable = present.new()
        variable.name = name
        target = variable.targets[0]
        target.id_type = owner.id_type
        target.id = owner
        target.data_path = data_path


def copy_keys(source: Any, target: Any, shift: float = 0.0, scale: float = 1.0) -> None:
    """Gives target the keys and modifiers of source, with frame f at shift + f × scale."""
    theirs = source.keyframe_points
    ours = target.keyframe_points
    ours.clear()
    ours.add(len(theirs))
    for name in ("handle_left_type", "handle_right_type", "interpolation", "easing", "type"):
        rna.put(ours, name, rna.get(theirs, name, 0, np.int32), np.int32)
    for name in _EASING_FIELDS:
        rna.put(ours, name, rna.get(theirs, name))
    for name in _KEY_FIELDS:
        rna.put(ours, name, rna.get(theirs, name, 2) * (scale, 1) + (shift, 0))
    if source.sampled_points:
        frames, values = keys_of(source).T
        write_samples(target, shift + frames * scale, values)
    target.extrapolation = source.extrapolation
    while target.modifiers:
        target.modifiers.remove(target.modifiers[0])
    for modifier in source.modifiers:
        twin = target.modifiers.new(modifier.type)
        rna.assign(twin, **rna.settings_of(modifier))
        for point in getattr(modifier, "control_points", ()):
            twin.control_points.add(point.frame)
        for name in ("min", "max") if modifier.type == "ENVELOPE" else ():
            rna.put(twin.control_points, name, rna.get(modifier.control_points, name))


def set_repeat(curve: Any, repeats: bool) -> None:
    """Makes the keys repeat after their end, each time carrying on from the last value."""
    if bool(curve.modifiers) == repeats:
        return
    if repeats:
        modifier = curve.modifiers.new("CYCLES")
        modifier.mode_before = "NONE"
        modifier.mode_after = "REPEAT_OFFSET"
    else:
        curve.modifiers.remove(curve.modifiers[0])


def keyed(obj: ID, data_path: str, index: int = 0) -> FCurve | None:
    """A property's F-curve in the active action, unless that is empty."""
    for curve in compat.keyed_curves(obj):
        if (curve.data_path, curve.array_index) == (data_path, index):
            return curve if len(keys_of(curve)) or curve.modifiers else None
    return None


def digest(curve: FCurve) -> str:
    """Changes whenever the curve's values do."""
    points = curve.keyframe_points
    modifiers = [rna.settings_of(modifier) for modifier in curve.modifiers]
    return digests.digest_of(
        *(rna.get(points, name, 2).tobytes() for name in _KEY_FIELDS),
        *(rna.get(points, name).tobytes() for name in _EASING_FIELDS),
        *(rna.get(points, name, 0, np.int32).tobytes() for name in ("interpolation", "easing")),
        keys_of(curve).tobytes() if curve.sampled_points else b"",
        curve.extrapolation,
        modifiers,
    )


def keys_of(curve: FCurve) -> Array:
    """Gives the frame and the value of each key, or of each sample after Keys to Samples."""
    return rna.get(curve.sampled_points or curve.keyframe_points, "co", 2)


def key_frames(curve: FCurve) -> Array:
    return keys_of(curve)[:, 0].astype(np.float64)


def remove_drivers(obj: Any, *starts: str) -> None:
    drivers: Any = obj.animation_data.drivers if obj.animation_data else []
    for curve in [each for each in drivers if each.data_path.startswith(starts)]:
        drivers.remove(curve)


def write_samples(curve: FCurve, times: Array, values: Array) -> None:
    """Gives an F-curve these keys, with straight lines between them."""
    points = curve.keyframe_points
    _resize(points, len(times))
    rna.put(points, "interpolation", np.full(len(times), LINEAR), np.int32)
    for name in _KEY_FIELDS:
        rna.put(points, name, np.c_[times, values])


def write_unseen(curve: Any, times: Array, values: Array) -> None:
    """Makes an F-curve go straight from value to value, with no keys for the Timeline to show.

    An Envelope modifier holds the values. Blender skips a curve with no keys unless it also has a
    Generator: see BKE_fcurve_is_empty().
    """
    curve.keyframe_points.clear()
    while curve.modifiers:
        curve.modifiers.remove(curve.modifiers[0])
    if curve.id_data.override_library:
        # The modifier's values cannot be set there, as foreach_set() does nothing.
        curve.keyframe_points.add(len(times))
        for key, place in zip(curve.keyframe_points, np.c_[times, values].tolist(), strict=True):
            key.co = place
            key.interpolation = "LINEAR"
        return
    curve.modifiers.new("GENERATOR").coefficients = (0.0, 0.0)
    points = curve.modifiers.new("ENVELOPE").control_points
    for time in times.tolist():
        points.add(time)
    # Setting one point can crash Blender, as rna_FModifier_update() takes it for a modifier.
    for name in ("min", "max"):
        rna.put(points, name, values)
