"""Finds which scenes and collections hold an object, and whether it has gone missing from them."""

import re
from collections.abc import Iterable, Iterator

import bpy
from bpy.types import Collection, LayerCollection, Object, Scene

from ..blender import context
from . import lookup
from .state import session


def link(new: Object | Collection, beside: Object | None = None) -> None:
    """Links a new object or collection to the collection of beside, or else to the active one."""
    shown = set(_included_collections(context.view_layer().layer_collection))
    homes = list(beside.users_collection) if beside else []
    # Collections that the view layer excludes come last.
    homes.sort(key=lambda each: each not in shown)
    candidates = [*homes, bpy.context.collection]
    usable = (each for each in candidates if each and not lookup.linked_message(each))
    collection = next(usable, context.scene().collection)
    if isinstance(new, Object):
        collection.objects.link(new)
    else:
        collection.children.link(new)


def _included_collections(layer: LayerCollection) -> Iterator[Collection]:
    if not layer.exclude and layer.collection:
        yield layer.collection
    for child in layer.children:
        yield from _included_collections(child)


def _membership(obj: Object) -> tuple[bool, bool]:
    """Tells whether the object is in any collection, and whether it is in any scene."""
    if obj.visible_get():
        return True, True
    # The search takes time for every object in the file. Linking or unlinking changes the users.
    answers = session.cache("in a collection")
    uid = obj.session_uid
    if uid not in answers or answers[uid][0] != obj.users:
        is_held = bool(obj.users_collection)
        answers[uid] = obj.users, is_held, is_held and bool(obj.users_scene)
    _, is_held, is_in_a_scene = answers[uid]
    return is_held, is_in_a_scene


def is_in_a_collection(obj: Object) -> bool:
    is_held, _ = _membership(obj)
    return is_held


def watch_for_deletion(obj: Object) -> None:
    """Records whether the object is in a scene, as only such an object can go missing.

    An object in a collection that no scene holds was put aside on purpose, so it does not go
    missing when that collection is deleted.
    """
    is_held, is_in_a_scene = _membership(obj)
    if is_in_a_scene:
        session.cache("seen in a scene")[obj.session_uid] = True
    elif is_held:
        session.cache("seen in a scene").pop(obj.session_uid, None)


def is_missing(data: object) -> bool:
    """Tells whether data is an object that was in a scene, and is now in no collection.

    Deleting an object leaves it so while a setting points at it. An object is not missing if it has
    a fake user, or was never in a scene, as after Make Local.
    """
    if not isinstance(data, Object) or data.library or data.use_fake_user:
        return False
    was_placed = data.session_uid in session.cache("seen in a scene")
    return was_placed and not is_in_a_collection(data)


def unless_missing(obj: Object | None) -> Object | None:
    return None if is_missing(obj) else obj


def scene_of(obj: Object) -> Scene:
    """Gives the scene whose frame rate applies: the first that holds the object, shown or not."""
    scenes = bpy.data.scenes
    if len(scenes) < 2:
        return scenes[0]
    holders = session.cache("scenes")
    uid = obj.session_uid
    if uid not in holders or holders[uid][0] != obj.users:
        holders[uid] = obj.users, {scene.session_uid for scene in obj.users_scene}
    _, scene_uids = holders[uid]
    return next((scene for scene in scenes if scene.session_uid in scene_uids), scenes[0])


def invalidate() -> None:
    """Clears the cached answers. Call this after collections have changed."""
    session.cache("in a collection").clear()
    session.cache("scenes").clear()


def in_natural_order(objects: Iterable[Object]) -> list[Object]:
    """Sorts objects by name, with p2 before p10."""

    def key(obj: Object) -> list[int | str]:
        parts = re.split(r"([0-9]+)", obj.name.casefold())
        return [int(part) if index % 2 else part for index, part in enumerate(parts)]

    return sorted(objects, key=key)
