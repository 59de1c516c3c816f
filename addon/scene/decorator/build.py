"""Rebuilds a decorator's copies when its settings, its items or its path have changed."""

import numpy as np
from bpy.types import Object
from mathutils import Matrix

from ...core import SplineError
from ...core.numeric.vectors import Array, ratio
from ..blender import rna
from ..followers import grounds
from ..session import distances, helpers
from ..settings.decorator_settings import DecoratorSettings
from . import item_sizes, items, node_tree, point_mesh, rails
from .layout import Layout, lay_out
from .node_tree import Carriage


def build(decorator: DecoratorSettings) -> None:
    obj = decorator.id_data
    if decorator.signature and not node_tree.modifier_of(obj):
        # Its modifier was applied or removed, so the mesh is now the user's own.
        raise SplineError(
            "The decorator's modifier is gone, so it no longer updates. "
            "For a mesh, undo and use Make Real"
        )
    if obj.mode != "OBJECT":
        raise SplineError("The decorator updates only while it is in Object Mode")
    for entry in items.entries(decorator):
        if (source := items.source_of(entry)) and not entry.name:
            entry.name = source.name

    layout = lay_out(decorator)
    options = layout.lanes.options
    signature = layout.digest
    if decorator.geared_to:
        distances.variable(decorator.geared_to)
    point_mesh.unshare(obj)
    rail = rails.ensure(decorator) if layout.is_railed and not layout.spine else None
    is_current = (
        signature == decorator.signature == point_mesh.digest_of(obj)
        and point_mesh.is_whole(obj)
        and (not rail or rails.digest_of(rail) == signature)
        # Set Origin shifts the points against the object's location, which the constraints ignore.
        and obj.matrix_basis == Matrix()
    )
    if not is_current:
        _write(decorator, layout, rail)
    if options.items:
        item_sizes.keep(layout.pieces, options.all_items, decorator.as_it_stands, not is_current)
    point_mesh.write_nodes(obj, layout.pieces, _carriage(decorator, layout, rail))
    layout.scaled.anchor(obj, layout.path)
    if not is_current:
        layout.scaled.record_in(decorator)
        grounds.record_in(decorator, layout.lanes.ground, layout.lanes.has_gaps)
        decorator.signature = signature


def _write(decorator: DecoratorSettings, layout: Layout, rail: Object | None) -> None:
    copies, lines = layout.copies()
    carried: dict[str, Array] = {}
    if lines or layout.spine:
        carried = {"share": copies.distance, "side": copies.side}
    if layout.lanes.options.bend and lines:
        carried["reach"] = ratio(1.0, np.array([each.along[-1] for each in lines]))[copies.side]
        decorator.sharpest_bend = max(each.sharpest_bend for each in lines)
    point_mesh.write_points(decorator.id_data, copies, carried, layout.digest)
    rna.assign(decorator.id_data, matrix_basis=Matrix())
    if rail:
        rails.write(rail, lines, layout.lanes.is_whole_loop, layout.digest)


def _carriage(decorator: DecoratorSettings, layout: Layout, rail: Object | None) -> Carriage | None:
    options = layout.lanes.options
    clock = None
    if rail:
        layout.scaled.anchor(rail, layout.path)
    else:
        helpers.remove(decorator, "rail")
    if layout.is_railed and options.moves:
        clock = helpers.ensure(decorator, "clock", lambda: helpers.new("Clock"))
        rails.drive(clock, decorator, layout.length)
    else:
        helpers.remove(decorator, "clock")
    if not (line := rail or layout.spine):
        return None
    return Carriage(
        layout.ride_on(line),
        turns=options.turns_with_path,
        clock=clock,
        bends=options.bend,
        is_closed=layout.lanes.is_whole_loop,
    )
