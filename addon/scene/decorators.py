"""Keeps decorators' copies true to their settings, their items and their paths."""

from collections.abc import Iterable, Sequence
from typing import Any

import bpy
from bpy.types import Collection, Object
from mathutils import Matrix

from ..core import SplineError, placement
from ..core.layout import Layout
from . import (
    access,
    constraints,
    digests,
    grounds,
    instancer,
    item_sizes,
    items,
    outliner,
    rna,
    spaces,
    status,
    undoing,
)
from .items import Piece, Source

_PLAIN_FIELDS = [name for name in Layout._fields if "item" not in name]


def require(obj: Any) -> Any:
    if not (decorator := access.decorator_of(access.require_object(obj, "the decorator"))):
        raise SplineError(f"“{obj.name}” is not a decorator")
    access.require_writable(decorator)
    return decorator


def read(decorator: Any) -> tuple[Layout, list[Piece]]:
    """Its settings in the core's terms, and the piece for each item number."""
    obj = decorator.id_data
    listed, ends = items.pieces(decorator)
    pieces = [*listed, *filter(None, ends)]
    status.watch(obj, (each for piece in pieces for each in (piece.source, *piece.children)))
    for piece in pieces:
        status.watch(obj, items.contents(piece, obj))
    values = {name: getattr(decorator, name) for name in _PLAIN_FIELDS}
    values |= {name: value[:] for name, value in values.items() if hasattr(value, "__len__")}
    first = listed[0].source if listed and isinstance(listed[0].source, Object) else None
    axes = spaces.own_axes(first, decorator.forward_axis, decorator.up_axis)
    values["forward_axis"], values["up_axis"] = axes
    start, end = (item_sizes.describe(piece, decorator) if piece else None for piece in ends)
    described = tuple(item_sizes.describe(piece, decorator) for piece in listed)
    return Layout(described if decorator.enabled else (), start, end, **values), pieces


def refresh(decorators: Iterable[Any]) -> None:
    """Rewrites whatever is out of date. Where there is a problem, the last good copies stay."""
    for decorator in decorators:
        try:
            with status.held():
                message = access.locked_message(decorator) or _rebuild(decorator)
        except SplineError as error:
            message = str(error)
            status.watch(decorator.id_data, filter(None, [decorator.path]))
        status.report(decorator.id_data, "DECORATOR", message)


def _rebuild(decorator: Any) -> str | None:
    obj = decorator.id_data
    if decorator.signature and not instancer.modifier_of(obj):
        # Its modifier was applied or removed, so the mesh is now the user's own.
        return (
            "The decorator's modifier is gone, so it no longer updates. "
            "For a mesh, undo and use Make Real"
        )
    if obj.mode != "OBJECT":
        return "The decorator updates only while it is in Object Mode"
    status.hold_on_to([decorator.path])
    lost = _drop_deleted_items(decorator)
    path = grounds.require_path(decorator, decorator.path)
    ground = grounds.of(path, [decorator])
    layout, pieces = read(decorator)
    signature = digests.of(ground.fingerprint, layout)
    # Set Origin shifts the points against the object's location, which the constraints ignore.
    shifted = obj.matrix_basis != Matrix()
    instancer.unshare(obj)
    is_stale = shifted or not signature == decorator.signature == instancer.signature(obj)
    if is_stale:
        instancer.write_points(obj, placement.place(ground.spline, layout), signature)
        rna.assign(obj, matrix_basis=Matrix())
        decorator.signature, decorator.stretch = signature, ground.stretch.ravel().tolist()
    if layout.items:
        item_sizes.keep(pieces, layout.all_items, is_stale)
    instancer.write_nodes(obj, pieces)
    anchor = [] if ground.inverse is None else ["Path"]
    constraints.arrange(obj, ["Location", "Rotation", "Scale", *anchor])
    constraints.anchor(obj, path, ground.inverse)
    return f"The item “{lost[0]}” was deleted. Choose another, or remove it" if lost else None


def _drop_deleted_items(decorator: Any) -> list[str]:
    """Lets go of deleted items, so that Blender can free them, and gives their names."""
    entries = items.entries(decorator)
    for entry in entries:
        if (source := entry.source) and outliner.is_deleted(source):
            with undoing.letting_go(source, [entry], ("object", "collection")):
                entry.object = entry.collection = None
        elif source and not entry.name:
            entry.name = source.name
    return [entry.name for entry in entries if entry.name and entry.source is None]


def add(
    path: Object,
    sources: Sequence[Source],
    start_item: Source | None = None,
    end_item: Source | None = None,
    **values: Any,
) -> Object:
    """A new decorator object, or an error and no change."""
    access.require_spline(path)
    shown = [*sources, *filter(None, (start_item, end_item))]
    for source in shown:
        access.require_object(source, "an item", or_collection=True)
    obj: Any = bpy.data.objects.new("Decorator", bpy.data.meshes.new(instancer.NAME))
    obj.lock_location = obj.lock_rotation = obj.lock_scale = (True, True, True)
    if any(path in each.all_objects[:] for each in shown if isinstance(each, Collection)):
        bpy.context.scene.collection.objects.link(obj)
    else:
        outliner.link(obj, beside=path)
    decorator = obj.splinewalk.decorator
    try:
        with status.held():
            for source in sources:
                decorator.items.add().source = source
            decorator.start_item.source, decorator.end_item.source = start_item, end_item
            for name, value in (values | {"path": path, "version": access.FORMAT_VERSION}).items():
                setattr(decorator, name, value)
            _rebuild(decorator)
    except SplineError:
        instancer.delete(obj)
        raise
    return obj


def remove(obj: Object) -> None:
    require(obj)
    instancer.delete(obj)
