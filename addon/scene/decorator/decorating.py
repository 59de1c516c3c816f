"""Adds and removes decorators."""

import re
from collections.abc import Sequence
from functools import partial

import bpy
from bpy.types import Collection, Object

from ..blender import context
from ..session import lookup, membership
from ..session.state import session
from ..spline import conversion
from ..sync import rollback
from . import items, point_mesh
from .items import Source

Ends = tuple[Source | None, Source | None]


def add(
    path: Object, sources: Sequence[Source], name: str, ends: Ends = (None, None), **values: object
) -> Object:
    """Adds a decorator object, or raises and changes nothing.

    `ends` holds the start item and the end item.
    """
    with conversion.as_spline(path):
        return add_to_all({path: name}, sources, ends, **values)[0]


def add_to_all(
    names: dict[Object, str], sources: Sequence[Source], ends: Ends, **values: object
) -> list[Object]:
    """Adds a decorator of the given name to each spline, or raises and changes nothing."""
    for source in (*sources, *filter(None, ends)):
        lookup.require_object_or_collection(source, "an item")
    made = []
    with rollback.on_error() as undo:
        for path, name in names.items():
            lookup.require_spline(path)
            obj = bpy.data.objects.new(name, bpy.data.meshes.new(point_mesh.NAME))
            made.append(obj)
            undo.append(partial(point_mesh.delete, obj))
            _set_up(obj, path, sources, ends, values)
        rollback.build_or_raise("DECORATOR", *made)
    return made


def _set_up(
    obj: Object, path: Object, sources: Sequence[Source], ends: Ends, values: dict[str, object]
) -> None:
    start_item, end_item = ends
    shown = [*sources, *filter(None, ends)]
    obj.lock_location = (True, True, True)
    obj.lock_rotation = (True, True, True)
    obj.lock_scale = (True, True, True)
    if any(path in each.all_objects[:] for each in shown if isinstance(each, Collection)):
        context.scene().collection.objects.link(obj)
    else:
        membership.link(obj, beside=path)
    decorator = lookup.object_settings(obj).decorator
    with session.refresh_suspended():
        for source in sources:
            items.set_source(decorator.items.add(), source)
        items.set_source(decorator.start_item, start_item)
        items.set_source(decorator.end_item, end_item)
        for field, value in (values | {"path": path, "version": lookup.FORMAT_VERSION}).items():
            setattr(decorator, field, value)


def name_for(path: Object, sources: Sequence[Source]) -> str:
    """Gives a name for a new decorator, such as "Track Posts"."""
    item = re.sub(r"[._ ]?\d+$", "", sources[0].name) if sources else ""
    if not item:
        plural = "Copies"
    elif item.endswith("s"):
        plural = item
    elif item.endswith(("x", "ch", "sh")):
        plural = item + "es"
    else:
        plural = item + "s"
    return f"{path.name} {plural}"


def remove(obj: Object) -> None:
    lookup.require_writable(lookup.require_decorator(obj))
    point_mesh.delete(obj)
