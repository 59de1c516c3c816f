"""Reads and writes a mesh's attributes, and meshes of loose points that feed geometry nodes."""

from typing import Any, Literal

import numpy as np
from bpy.types import Attribute, Mesh

from ...core.numeric.vectors import Array
from . import rna

DataType = Literal["BOOLEAN", "INT", "FLOAT", "FLOAT2", "FLOAT_VECTOR", "QUATERNION"]
Domain = Literal["POINT", "EDGE", "FACE", "CORNER"]

_FIELDS = {"FLOAT_VECTOR": "vector", "FLOAT2": "vector"}


def find(mesh: Mesh, name: str, kind: DataType, domain: Domain = "POINT") -> Attribute | None:
    """Gives the named attribute, or None if it is missing or has another type or domain."""
    found = mesh.attributes.get(name)
    if found and found.data_type == kind and found.domain == domain:
        return found
    return None


def write(mesh: Mesh, name: str, kind: DataType, values: Array, domain: Domain = "POINT") -> None:
    """Writes (n,) or (n, width) values to an attribute, which is created if need be."""
    if not (attribute := find(mesh, name, kind, domain)):
        if name in mesh.attributes:
            mesh.attributes.remove(mesh.attributes[name])
        attribute = mesh.attributes.new(name, kind, domain)
    dtype = {"INT": np.int32, "BOOLEAN": bool}.get(kind, np.float32)
    fill(attribute, _FIELDS.get(kind, "value"), values, dtype)


def fill(attribute: Any, field: str, values: Array, dtype: type) -> None:
    """Sets one field of all of an attribute's elements. The stubs of bpy omit Attribute.data."""
    rna.put(attribute.data, field, values, dtype)


def positions(mesh: Any) -> Array:
    """Gives a mesh's (n, 3) vertex positions. The stubs of bpy omit Attribute.data."""
    if not mesh.vertices:
        return np.zeros((0, 3), np.float32)
    return rna.get(mesh.attributes["position"].data, "vector", 3)


def write_points(mesh: Mesh, positions: Array) -> None:
    """Makes the mesh consist of loose points at these (n, 3) positions."""
    if len(mesh.vertices) != len(positions):
        mesh.clear_geometry()
        mesh.vertices.add(len(positions))
    if len(positions):
        write(mesh, "position", "FLOAT_VECTOR", positions)
