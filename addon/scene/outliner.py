"""Which scenes and collections hold an object, and the order in which objects are listed."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

import bpy
from bpy.types import ID, Collection, Object, Scene

from . import access

# By session_uid: the objects that have been in a collection since the file was opened.
_placed: set[int] = set()


def link(new: Any, beside: Object | None = None) -> None:
    """Puts a new object or collection beside its neighbour, or else in the active collection."""
    shown = set(_included(bpy.context.view_layer.layer_collection))
    homes = sorted(beside.users_collection if beside else (), key=lambda each: each not in shown)
    candidates = [*homes, bpy.context.collection]
    usable = (each for each in candidates if each and not access.linked_message(each))
    collection = next(usable, bpy.context.scene.collection)
    (collection.objects if isinstance(new, Object) else collection.children).link(new)


def _included(layer: Any) -> Iterator[Collection]:
    if not layer.exclude:
        yield layer.collection
    for child in layer.children:
        yield from _included(child)


def has_had_a_place(data: ID) -> bool:
    """Whether it is an object that has been seen in a collection, counting this look."""
    if isinstance(data, Object) and data.session_uid not in _placed and data.users_collection:
        _placed.add(data.session_uid)
    return data.session_uid in _placed


def is_deleted(data: Any) -> bool:
    """A pointer of ours keeps a deleted object alive, though no collection holds it any more.

    One that never had a place, as Make Local leaves them, or has a fake user, is merely kept aside.
    """
    could_be = has_had_a_place(data) and not (data.library or data.use_fake_user)
    return could_be and not data.users_collection


def forget_all() -> None:
    _placed.clear()


def scene_of(obj: Object) -> Scene:
    """The scene whose frame rate counts: the first that holds the object, whichever is shown."""
    scenes = bpy.data.scenes
    holders = obj.users_scene if len(scenes) > 1 else ()
    return holders[0] if holders else scenes[0]


def frame_rate(scene: Scene) -> float:
    return scene.render.fps / scene.render.fps_base


def in_natural_order(objects: Sequence[Any]) -> list[Any]:
    """By name, with p2 before p10."""

    def key(obj: Any) -> list[Any]:
        parts = re.split(r"([0-9]+)", obj.name.casefold())
        return [int(part) if index % 2 else part for index, part in enumerate(parts)]

    return sorted(objects, key=key)
