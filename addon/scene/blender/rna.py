"""Reads and writes Blender's properties: many at once, or only where they differ."""

from typing import Any

import numpy as np

from ...core.numeric.vectors import Array


def get(items: Any, name: str, width: int = 0, dtype: type = np.float32) -> Array:
    array: Array = np.empty((len(items), width) if width else len(items), dtype)
    items.foreach_get(name, array.reshape(-1))
    return array


def put(items: Any, name: str, array: Array, dtype: type = np.float32) -> None:
    items.foreach_set(name, np.ascontiguousarray(array, dtype).reshape(-1))


def assign(owner: Any, **values: Any) -> None:
    """Sets only what differs, because any assignment can make Blender rebuild its relations."""
    for name, value in values.items():
        if getattr(owner, name) != value:
            setattr(owner, name, value)
