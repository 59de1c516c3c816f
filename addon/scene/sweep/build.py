"""Rebuilds a sweep's mesh when its settings, its profile or its path have changed."""

import numpy as np
from mathutils import Matrix

from ...core import Spline, SplineError
from ...core.numeric.vectors import Array
from ...core.splines import riding
from ...core.sweeping.profiles import Outline
from ...core.sweeping.surface import Surface, SweepOptions
from ..blender import digests, rna
from ..followers import following, grounds
from ..path import scaled_path
from ..session import lookup, undoing
from ..settings.sweep_settings import SweepSettings
from . import ends, materials, mesh, node_tree, outlines

# A draft's signature ends with this, so that the exact mesh is built after the drag.
_DRAFT = " draft"


def build(sweep: SweepSettings, is_dragging: bool) -> None:
    obj = sweep.id_data
    if obj.type != "MESH":
        raise SplineError("The sweep has been converted, so it no longer updates")
    if obj.mode != "OBJECT":
        raise SplineError(
            "The sweep is built again at each change. To edit its mesh, use Make Real"
        )
    if not sweep.enabled:
        return
    path = following.require_path(obj, sweep.path)
    scaled = scaled_path.read(path, sweep)
    spine = following.spine_of(path)
    ends.require_usable(sweep)
    ground = grounds.ground_of(sweep, path, scaled)
    lines = outlines.outlines_of(sweep)
    options = _options(sweep, deforms=bool(spine))

    # An animated profile counts as unchanged, or each flush would take it on another frame.
    curve = sweep.profile_object if sweep.profile == "CURVE" else None
    is_animated = curve and outlines.is_animated(curve)
    profile = [] if is_animated else [_as_bytes(each) for each in lines]
    ground_digest = ground.digest if ground else None
    signature = digests.digest_of(scaled.digest, options, sweep.smooth, ground_digest, *profile)
    if is_dragging and ground and sweep.drape and signature != sweep.signature:
        options = options._replace(is_draft=True)
        signature = signature + _DRAFT
    data = lookup.mesh_of(obj)
    if data.users > 1 or data.library:
        data = data.copy()
        undoing.point(obj, "data", data)
    if not (signature == sweep.signature == mesh.digest_of(data) and obj.matrix_basis == Matrix()):
        surface = Surface(scaled.spline, lines, options, ground, outlines.fill)
        vertices = _on_path(scaled.spline, surface) if spine else surface.vertices()
        laps = surface.rings.distance / scaled.spline.length
        shares = np.where(laps > 1, laps - 1, laps) if spine or options.is_trimmed else None
        mesh.write(data, surface, vertices, shares, sweep.smooth, signature)
        node_tree.store_counts(
            obj, node_tree.Counts(surface.width, surface.ring_count, surface.quad_count)
        )
        rna.assign(obj, matrix_basis=Matrix())
        scaled.record_in(sweep)
        grounds.record_in(sweep, ground, surface.has_gaps)
        sweep.signature = signature
        sweep.straying = surface.straying
    materials.sync(sweep, data)
    node_tree.write(obj, ends.clock(sweep, scaled.spline.length), spine)
    scaled.anchor(obj, path)


def _options(sweep: SweepSettings, deforms: bool) -> SweepOptions:
    options = SweepOptions(
        sideways=sweep.sideways,
        upward=sweep.upward,
        tolerance=sweep.tolerance,
        mitre_limit=sweep.mitre_limit,
        tile_size=sweep.tile_size,
        caps=sweep.caps,
        drape=sweep.drape,
        start=sweep.start,
        end=sweep.end,
        deforms=deforms,
    )
    if ends.are_animated(sweep):
        # The mesh covers the whole path, and nodes trim it on each frame.
        return options._replace(start=0.0, end=1.0, is_trimmed=True)
    return options


def _as_bytes(outline: Outline) -> bytes:
    """Gives an outline's contents, for the digest."""
    flags = bytes([outline.is_closed, outline.material % 256])
    return outline.points.tobytes() + outline.sharp.tobytes() + flags


def _on_path(spline: Spline, surface: Surface) -> Array:
    """Gives each vertex relative to the path's frame at the vertex's ring."""
    distance = np.repeat(surface.rings.distance[: surface.ring_count], surface.width)
    distance = np.where(distance > spline.length, distance - spline.length, distance)
    vertices = surface.vertices().T
    return riding.relative(spline, distance, vertices, vertices)[0].T
