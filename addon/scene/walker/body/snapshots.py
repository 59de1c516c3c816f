"""Stores how a walker's model was last seen, so that what Blender's commands did can be told.

The snapshots are in the walker's settings. So an undo step holds those from before its command,
and what is concluded from them is concluded again after an undo.
"""

import json
from array import array
from collections.abc import Iterable, Sequence
from itertools import accumulate, chain
from typing import NamedTuple

import numpy as np
from bpy.types import Armature, Curve, Lattice, Mesh, MetaBall, Object, TextCurve

from ....core.numeric.vectors import Array
from ...blender import animation, digests, own_values, transforms
from ...session.state import session
from ...settings.walker_settings import WalkerSettings

KEY = "as_last_seen"
_WIDTHS = {
    "location": 3,
    "rotation_euler": 3,
    "rotation_quaternion": 4,
    "rotation_axis_angle": 4,
    "scale": 3,
    "delta_location": 3,
    "delta_rotation_euler": 3,
    "delta_rotation_quaternion": 4,
    "delta_scale": 3,
}
_STARTS = dict(zip(_WIDTHS, accumulate(_WIDTHS.values(), initial=0), strict=False))
_IS_SCALE = np.repeat([name.endswith("scale") for name in _WIDTHS], [*_WIDTHS.values()])
_CHANNELS = sum(_WIDTHS.values())
# An object's data is sampled at up to this many places, so that a large mesh is as quick as any.
_SAMPLES = 12
# Multiples of the golden ratio spread evenly, and fall on no row or ring of a regular mesh.
_SHARES = [number * 0.6180339887 % 1 for number in range(_SAMPLES)]
_IDENTITY = np.eye(4).ravel().tolist()


class Snapshot(NamedTuple):
    """Holds the state of one object. Its float32 numbers are bytes, to be quick to compare."""

    parent: str
    rotation_mode: str
    numbers: bytes

    @property
    def _values(self) -> Array:
        return np.frombuffer(self.numbers, np.float32).astype(np.float64)

    @property
    def channels(self) -> Array:
        """The object's location, rotation and scale, with their deltas. Animated ones are NaN."""
        return self._values[:_CHANNELS]

    @property
    def parent_inverse(self) -> Array:
        return self._values[_CHANNELS : _CHANNELS + 16].reshape(4, 4)

    @property
    def space(self) -> Array:
        """The matrix from the object's channels to its parent, or a walker's channel_space()."""
        return self._values[_CHANNELS + 16 : _CHANNELS + 32].reshape(4, 4)

    @property
    def landmarks(self) -> Array:
        """(n, 3) points of the object's data, which move when a transform is applied to that."""
        return self._values[_CHANNELS + 32 :].reshape(-1, 3)


class ModelSnapshot(NamedTuple):
    # A digest of where the path is.
    path: str
    # By name. The walker's own has an empty name.
    objects: dict[str, Snapshot]


def channels_of(obj: Object) -> list[float]:
    return [value for name in _WIDTHS for value in getattr(obj, name)[:]]


def _steady_channels(obj: Object) -> list[float]:
    """Gives the values of an object's channels, with NaN for those that are animated."""
    values = channels_of(obj)
    if not obj.animation_data:
        return values
    for curve in animation.transform_channels(obj):
        if curve.array_index < _WIDTHS.get(curve.data_path, 0):
            values[_STARTS[curve.data_path] + curve.array_index] = np.nan
    return values


def _parent_inverse(obj: Object) -> list[float]:
    return [value for row in obj.matrix_parent_inverse[:] for value in row[:]]


def take(obj: Object, space: Array | None) -> Snapshot:
    """Takes an object's snapshot. space is None for an object with no parent."""
    numbers = _steady_channels(obj)
    if space is None:
        numbers += _IDENTITY * 2
    else:
        numbers += [*_parent_inverse(obj), *space.ravel().tolist()]
    numbers += chain(*_landmarks(obj))
    parent = f"{obj.parent.name}/{obj.parent_bone}" if obj.parent else ""
    return Snapshot(parent, obj.rotation_mode, array("f", numbers).tobytes())


def _spread(count: int) -> Sequence[int]:
    """Gives a few indices that are spread evenly over this many items."""
    if count <= _SAMPLES:
        return range(count)
    return [int(share * count) for share in _SHARES]


def _landmarks(obj: Object) -> list[Iterable[float]]:
    if isinstance(data := obj.data, Mesh):
        vertices = data.vertices
        return [vertices[each].co[:] for each in _spread(len(vertices))]
    if isinstance(data, Armature):
        bones = [data.bones[each] for each in _spread(len(data.bones))]
        return [end[:] for bone in bones for end in (bone.head_local, bone.tail_local)]
    if isinstance(data, TextCurve):
        return [(data.offset_x, data.offset_y, data.size)]
    if isinstance(data, Curve) and data.splines and not data.animation_data:
        points = data.splines[0].bezier_points or data.splines[0].points
        return [points[each].co[:3] for each in _spread(len(points))]
    if isinstance(data, Lattice):
        return [data.points[each].co_deform[:] for each in _spread(len(data.points))]
    if isinstance(data, MetaBall):
        return [data.elements[each].co[:] for each in _spread(len(data.elements))]
    return [obj.instance_collection.instance_offset[:]] if obj.instance_collection else []


@session.once_per_batch
def digest_of_place(path: Object) -> str:
    """Gives a digest that changes when the path is moved, but not when its keys play."""
    parts = [
        array("f", [*_steady_channels(each), *_parent_inverse(each)]).tobytes()
        for each in transforms.lineage(path)
    ]
    return digests.digest_of(*parts)


def compose(channels: Array, rotation_mode: str) -> tuple[Array, Array]:
    """Gives the rigid motion and the three scale factors that these channels come to."""
    own = {name: channels[start:][: _WIDTHS[name]].tolist() for name, start in _STARTS.items()}
    return own_values.composed(own, rotation_mode)


def with_present_scale(obj: Object, channels: Array) -> Array:
    """Gives these channels with the object's present scale, which is never own motion."""
    return np.where(_IS_SCALE, channels_of(obj), channels)


def restore_channels(obj: Object, channels: Array) -> None:
    for name, start in _STARTS.items():
        if list(getattr(obj, name)) != (values := channels[start:][: _WIDTHS[name]].tolist()):
            setattr(obj, name, values)
    if obj.animation_data:
        obj.update_tag(refresh={"OBJECT", "TIME"})


def load(walker: WalkerSettings) -> ModelSnapshot | None:
    if not (stored := walker.get(KEY)):
        return None
    path, rows = json.loads(stored["names"])
    numbers = stored["numbers"]
    objects = {}
    start = 0
    for name, parent, mode, size in rows:
        objects[name] = Snapshot(parent, mode, numbers[start : start + size])
        start += size
    return ModelSnapshot(path, objects)


def store(walker: WalkerSettings, record: ModelSnapshot) -> None:
    rows = [
        (name, each.parent, each.rotation_mode, len(each.numbers))
        for name, each in record.objects.items()
    ]
    numbers = b"".join(each.numbers for each in record.objects.values())
    walker[KEY] = {"names": json.dumps([record.path, rows]), "numbers": numbers}


def forget(walker: WalkerSettings) -> None:
    if KEY in walker:
        del walker[KEY]
