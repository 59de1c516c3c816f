"""Writes a sweep's surface into its mesh."""

import numpy as np
from bpy.types import Mesh

from ...core.numeric.vectors import Array
from ...core.sweeping.surface import Surface
from ..blender import attributes, digests, rna

UV_MAP = "UVMap"
_MATERIALS = "material_index"
# On each vertex, for the nodes: its share of the path's length, and its V.
SHARE = "splinewalk_share"
ALONG = "splinewalk_along"
_DIGEST = "splinewalk_signature"
_LAYOUT = "splinewalk_layout"


def digest_of(mesh: Mesh) -> str | None:
    """Gives the digest that the mesh was built from, or None if its element counts have changed."""
    written_counts = tuple(rna.custom(mesh, _LAYOUT, {}).get("counts", ()))
    return rna.custom(mesh, _DIGEST) if written_counts == _counts(mesh) else None


def _counts(mesh: Mesh) -> tuple[int, ...]:
    return len(mesh.vertices), len(mesh.edges), len(mesh.loops)


def write(
    mesh: Mesh, surface: Surface, vertices: Array, shares: Array | None, smooth: bool, digest: str
) -> None:
    """Writes the surface into the mesh.

    `shares` has each ring's share of the path's length, and is given only if nodes will trim or
    deform the mesh.
    """
    layout = digests.digest_of(surface.layout, smooth)
    is_laid_out = digest_of(mesh) and mesh[_LAYOUT]["digest"] == layout
    mesh[_DIGEST] = ""
    if not is_laid_out:
        _lay_out(mesh, surface, len(vertices), smooth)
        mesh[_LAYOUT] = {"digest": layout, "counts": _counts(mesh)}
    if len(vertices):
        attributes.write(mesh, "position", "FLOAT_VECTOR", vertices)
        if UV_MAP not in mesh.uv_layers:
            mesh.uv_layers.new(name=UV_MAP, do_init=False)
        attributes.write(mesh, UV_MAP, "FLOAT2", surface.uvs(), "CORNER")
        _write_materials(mesh, surface)
    for name, values in ((SHARE, shares), (ALONG, surface.along)):
        if shares is not None and values is not None:
            attributes.write(
                mesh, name, "FLOAT", np.repeat(values[: surface.ring_count], surface.width)
            )
        elif name in mesh.attributes:
            mesh.attributes.remove(mesh.attributes[name])
    mesh.update_tag()
    mesh[_DIGEST] = digest


def _write_materials(mesh: Mesh, surface: Surface) -> None:
    if surface.has_materials:
        attributes.write(mesh, _MATERIALS, "INT", surface.materials(), "FACE")
    elif _MATERIALS in mesh.attributes:
        mesh.attributes.remove(mesh.attributes[_MATERIALS])


def _lay_out(mesh: Mesh, surface: Surface, vertex_count: int, smooth: bool) -> None:
    mesh.clear_geometry()
    if not vertex_count:
        return
    topology = surface.topology()
    mesh.vertices.add(vertex_count)
    mesh.edges.add(len(topology.sharp_edges))
    mesh.loops.add(len(topology.corner_edges))
    mesh.polygons.add(len(topology.face_starts))
    rna.put(mesh.polygons, "loop_start", topology.face_starts, np.int32)
    for name, values in (
        (".edge_verts", topology.edges),
        (".corner_vert", topology.corner_vertices),
        (".corner_edge", topology.corner_edges),
    ):
        attributes.fill(mesh.attributes[name], "value", values, np.int32)
    if not smooth:
        mesh.shade_flat()
    elif topology.sharp_edges.any():
        attributes.write(mesh, "sharp_edge", "BOOLEAN", topology.sharp_edges, "EDGE")
