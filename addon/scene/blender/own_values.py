"""Gives the own value of an animated property, which is the same on every frame.

Blender leaves a property as it was last played. So a bone and a shape key count as at rest, a
scale as its key that is nearest to 1, and anything else as its first key.
"""

import json
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from bpy.types import ID, Action, FCurve, Object
from mathutils import Euler, Quaternion

from ...core.numeric import affine
from ...core.numeric.vectors import Array
from . import animation, compat, fcurves, rna
from .animation import REMEMBERED

# By data path. A number that is no array is a list of one.
OwnValues = dict[str, list[float]]

_BONE_AT_REST = {
    "location": (0.0, 0.0, 0.0),
    "rotation_euler": (0.0, 0.0, 0.0),
    "rotation_quaternion": (1.0, 0.0, 0.0, 0.0),
    "rotation_axis_angle": (0.0, 0.0, 1.0, 0.0),
    "scale": (1.0, 1.0, 1.0),
}
BONE_CHANNELS = tuple(_BONE_AT_REST)
OBJECT_CHANNELS = (
    *BONE_CHANNELS,
    *("delta_location", "delta_rotation_euler", "delta_rotation_quaternion", "delta_scale"),
)
# A scale of 0 counts as this, which is further from 1 than any real scale.
_TINY_SCALE = 1e-30


def of_animated(holder: ID, starts: tuple[str, ...] = ("",)) -> OwnValues:
    """Gives the own values of the animated properties whose paths start like these."""
    if not (data := compat.animation_of(holder)):
        return {}
    found: OwnValues = {}
    curves = [*compat.keyed_curves(holder), *data.drivers]
    for strip in (strip for track in data.nla_tracks for strip in track.strips):
        found |= _remembered(rna.custom(strip.action, REMEMBERED, "{}"), starts)
    for strip in compat.playing_strips(holder):
        if rna.custom(strip.action, REMEMBERED) is None:
            curves += compat.curves_in(strip)
    return found | of_curves(holder, (each for each in curves if each.data_path.startswith(starts)))


@lru_cache(maxsize=64)
def _remembered(text: str, starts: tuple[str, ...]) -> OwnValues:
    rows = json.loads(text).items()
    return {path: _listed(value) for path, value in rows if path.startswith(starts)}


def of_curves(holder: ID, curves: Iterable[FCurve]) -> OwnValues:
    """Gives the own values of the properties that these F-curves animate."""
    found: OwnValues = {}
    for curve in curves:
        data_path = curve.data_path
        if curve.mute or (value := _own_value(curve)) is None:
            continue
        values = found.get(data_path) or present(holder, data_path)
        if curve.array_index < len(values):
            values[curve.array_index] = value
            found[data_path] = values
    return found


def _own_value(curve: FCurve) -> float | None:
    owner, _, name = curve.data_path.rpartition(".")
    if owner.startswith("pose.bones") and name in _BONE_AT_REST and "constraints[" not in owner:
        return _BONE_AT_REST[name][curve.array_index]
    if owner.startswith("key_blocks") and name == "value":
        return 0.0
    if curve.driver or not len(values := fcurves.keys_of(curve)[:, 1]):
        return None
    if name.endswith("scale"):
        return float(values[np.abs(np.log(np.abs(values) + _TINY_SCALE)).argmin()])
    return float(values[0])


def present(holder: ID, data_path: str) -> list[float]:
    """Gives a property's numbers as they are now. One that is missing or no number has none."""
    return _listed(rna.resolved(holder, data_path))


def _listed(value: Any) -> list[float]:
    if isinstance(value, int | float):
        return [value]
    if isinstance(value, str) or not hasattr(value, "__getitem__"):
        return []
    return list(value[:])


def put(holder: ID, values: OwnValues) -> None:
    """Sets the properties that differ from these values."""
    for data_path, numbers in values.items():
        before = rna.resolved(holder, data_path)
        if not _listed(before) or _listed(before) == numbers:
            continue
        value = type(before)(numbers[0]) if isinstance(before, int | float) else numbers
        rna.set_by_path(holder, data_path, value)


def remember(action: Action, values: OwnValues) -> None:
    action[REMEMBERED] = json.dumps(values, sort_keys=True)


def remembered_in(action: Action) -> OwnValues:
    return _remembered(rna.custom(action, REMEMBERED, "{}"), ("",))


def basis_of(obj: Object) -> Array:
    """Gives the matrix of an object's own location, rotation and scale."""
    if not (own := of_animated(obj, animation.TRANSFORM)):
        return np.array(obj.matrix_basis, np.float64)
    channels = {name: own.get(name) or getattr(obj, name)[:] for name in OBJECT_CHANNELS}
    pose, scale = composed(channels, obj.rotation_mode)
    return pose @ affine.from_parts(np.diag(scale))


def scale_of(obj: Object) -> Array:
    own = of_animated(obj, ("scale", "delta_scale"))
    return np.multiply(own.get("scale", obj.scale[:]), own.get("delta_scale", obj.delta_scale[:]))


def composed(channels: Mapping[str, Sequence[float]], rotation_mode: str) -> tuple[Array, Array]:
    """Gives the rigid motion and the three scale factors that an object's channels come to."""
    if rotation_mode == "QUATERNION":
        turn = Quaternion(channels["delta_rotation_quaternion"]).normalized()
        turn = turn @ Quaternion(channels["rotation_quaternion"]).normalized()
    elif rotation_mode == "AXIS_ANGLE":
        angle, *axis = channels["rotation_axis_angle"]
        turn = Quaternion(axis, angle)
    else:
        turn = Euler(channels["delta_rotation_euler"], rotation_mode).to_quaternion()
        turn = turn @ Euler(channels["rotation_euler"], rotation_mode).to_quaternion()
    place = np.add(channels["location"], channels["delta_location"])
    scale = np.multiply(channels["scale"], channels["delta_scale"])
    return affine.from_parts(np.array(turn.to_matrix()), place), scale
