"""Reads and writes Blender's properties: many at once, or only where they differ."""

from collections.abc import Container
from typing import Any

import numpy as np
from bpy.types import ID, bpy_struct
from bpy.utils import unescape_identifier

from ...core.numeric.vectors import Array

_INTERFACE = {"active", "is_active", "select", "show_expanded"}

_MANY = 1000


def get(items: Any, name: str, width: int = 0, dtype: type = np.float32) -> Array:
    array: Array = np.empty((len(items), width) if width else len(items), dtype)
    items.foreach_get(name, array.reshape(-1))
    return array


def put(items: Any, name: str, array: Array, dtype: type = np.float32) -> None:
    if np.ndim(array) == 2 and len(array) > _MANY and np.isfortran(array):
        # NumPy is slow to transpose an array with short rows, and quick to copy its columns.
        columns = array.T
        array = np.empty(array.shape, dtype)
        for index, column in enumerate(columns):
            array[:, index] = column
    items.foreach_set(name, np.ascontiguousarray(array, dtype).reshape(-1))


def custom(owner: bpy_struct | None, key: str, default: object = None) -> Any:
    """Gives a custom property, or the default if there is none. The stubs of bpy mistype get()."""
    return default if owner is None else owner.get(key, default)


def settings_of(struct: Any, skip: Container[str] = ()) -> dict[str, Any]:
    """Its writable properties by name, with arrays as tuples, less those of the interface."""
    fields = (each for each in struct.bl_rna.properties if not each.is_readonly)
    return {
        field.identifier: plain(getattr(struct, field.identifier))
        for field in fields
        if field.identifier not in _INTERFACE and field.identifier not in skip
    }


def plain(value: Any) -> Any:
    """Gives an array as a tuple, and any other value as it is."""
    is_array = hasattr(value, "__len__") and not isinstance(value, str | set)
    return tuple(map(plain, value)) if is_array else value


def assign(owner: Any, **values: Any) -> None:
    """Sets only what differs, because any assignment can make Blender rebuild its relations."""
    for name, value in values.items():
        present = getattr(owner, name)
        if (plain(present) if type(value) is tuple else present) != value:
            setattr(owner, name, value)


def resolved(owner: ID, data_path: str) -> Any:
    """Gives what a data path leads to, or None if it leads nowhere, as for a missing bone."""
    try:
        return owner.path_resolve(data_path)
    except ValueError:
        return None


def set_by_path(owner: ID, data_path: str, value: object) -> None:
    """Sets the property that a data path leads to, which may be a custom one."""
    if data_path.endswith('"]'):
        above, _, key = data_path[:-2].rpartition('["')
        holder = owner.path_resolve(above) if above else owner
        holder[unescape_identifier(key)] = value
    else:
        above, _, name = data_path.rpartition(".")
        setattr(owner.path_resolve(above) if above else owner, name, value)
