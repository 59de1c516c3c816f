"""Reads and writes the points of a mesh that is only there to feed geometry nodes."""

from typing import Any

import numpy as np

from ...core.numeric.vectors import Array
from . import rna

_FIELDS = {"FLOAT_VECTOR": "vector", "FLOAT2": "vector"}


def find(mesh: Any, name: str, kind: str, domain: str = "POINT") -> Any:
    """The attribute, unless it is missing or has been given another type."""
    found = mesh.attributes.get(name)
    return found if found and (found.data_type, found.domain) == (kind, domain) else None


def write(mesh: Any, name: str, kind: str, values: Array, domain: str = "POINT") -> None:
    """values are (n,) or (n, width)."""
    if not (attribute := find(mesh, name, kind, domain)):
        if name in mesh.attributes:
            mesh.attributes.remove(mesh.attributes[name])
        attribute = mesh.attributes.new(name, kind, domain)
    dtype = {"INT": np.int32, "BOOLEAN": bool}.get(kind, np.float32)
    rna.put(attribute.data, _FIELDS.get(kind, "value"), values, dtype)


def write_points(mesh: Any, positions: Array) -> None:
    """Makes the mesh these (n, 3) loose points."""
    if len(mesh.vertices) != len(positions):
        mesh.clear_geometry()
        mesh.vertices.add(len(positions))
    if len(positions):
        write(mesh, "position", "FLOAT_VECTOR", positions)
