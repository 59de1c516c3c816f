"""Keeps a decorator's copies true to its settings, its items and its path."""

from bpy.types import Object
from mathutils import Matrix

from ...core import SplineError
from ...core.placing import placement
from ...core.placing.options import PlacingOptions
from ..blender import constraints, digests, rna, transforms
from ..path import following, scaled_path
from ..session.settings import DecoratorSettings
from . import item_sizes, items, point_mesh
from .items import Piece
from .node_tree import Ride

_PLAIN_FIELDS = [name for name in PlacingOptions._fields if "item" not in name]


def read(decorator: DecoratorSettings) -> tuple[PlacingOptions, list[Piece]]:
    """Its settings in the core's terms, and the piece for each item number."""
    pieces = items.pieces(decorator)
    for piece in pieces:
        items.require_apart(piece, decorator.id_data)
    values = {name: getattr(decorator, name) for name in _PLAIN_FIELDS}
    values |= {name: value[:] for name, value in values.items() if hasattr(value, "__len__")}
    described = {piece.entry: item_sizes.describe(piece, decorator) for piece in pieces}
    start, end = (described.pop(each, None) for each in (decorator.start_item, decorator.end_item))
    first = pieces[0].source if described and isinstance(pieces[0].source, Object) else None
    axes = transforms.own_axes(
        None if decorator.as_it_stands else first, decorator.forward_axis, decorator.up_axis
    )
    values["forward_axis"], values["up_axis"] = axes
    listed = tuple(described.values()) if decorator.enabled else ()
    return PlacingOptions(listed, start, end, **values), pieces


def _digest(scaled: scaled_path.ScaledPath, options: PlacingOptions) -> str:
    """Without the items' names, which are only for messages."""
    ends = [options.start_item, options.end_item]
    nameless = [item and item._replace(name="") for item in (*options.items, *ends)]
    return digests.of(scaled.digest, nameless, [getattr(options, name) for name in _PLAIN_FIELDS])


def ride_of(path: Object, scaled: scaled_path.ScaledPath, options: PlacingOptions) -> Ride | None:
    """How its copies ride on the path, if that deforms."""
    spine = following.spine_of(path) if options.items else None
    level = tuple(scaled.spline.shape.zenith.tolist()) if options.vertical else None
    return Ride(spine, options.turns_with_path, level) if spine else None


def build(decorator: DecoratorSettings) -> None:
    obj = decorator.id_data
    if decorator.signature and not point_mesh.modifier_of(obj):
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
    path = following.require_path(obj, decorator.path)
    scaled = scaled_path.of(path, decorator)
    options, pieces = read(decorator)
    ride = ride_of(path, scaled, options)
    signature = digests.of(_digest(scaled, options), ride is None)
    point_mesh.unshare(obj)
    is_current = (
        signature == decorator.signature == point_mesh.digest_of(obj)
        and point_mesh.is_whole(obj)
        # Set Origin shifts the points against the object's location, which the constraints ignore.
        and obj.matrix_basis == Matrix()
    )
    if not is_current:
        copies = placement.place(scaled.spline, options)
        copies = placement.on_path(scaled.spline, options, copies) if ride else copies
        shares = copies.distance / scaled.spline.length if ride else None
        point_mesh.write_points(obj, copies, shares, signature)
        rna.assign(obj, matrix_basis=Matrix())
    if options.items:
        item_sizes.keep(pieces, options.all_items, decorator.as_it_stands, not is_current)
    point_mesh.write_nodes(obj, pieces, ride)
    anchor = [] if scaled.inverse is None else ["Path"]
    if child_of := constraints.arrange(obj, ["Location", "Rotation", "Scale", *anchor]).get("Path"):
        constraints.anchor(child_of, path, scaled.inverse_matrix)
    if not is_current:
        scaled.record_in(decorator)
        decorator.signature = signature
