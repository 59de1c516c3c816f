"""Creates and removes helpers: hidden objects, in no scene, that do part of a follower's work.

Each helper is held by one pointer in its follower's settings, and by the constraints that read it.
"""

from collections.abc import Callable, Iterable

import bpy
from bpy.types import ID, Object

from ..settings.declaring import HELPER_KEY, Settings
from . import membership, undoing
from .state import session


def new(role: str, data: ID | None = None) -> Object:
    return mark_as_helper(bpy.data.objects.new(f".Splinewalk {role}", data))


def mark_as_helper(obj: Object) -> Object:
    """Tags an object as a helper, hides it and returns it."""
    obj[HELPER_KEY] = True
    obj.hide_select = True
    obj.hide_viewport = True
    obj.hide_render = True
    return obj


def is_helper(obj: Object) -> bool:
    return bool(obj.get(HELPER_KEY))


def is_own(holder: Settings, field: str) -> bool:
    """Tells whether the pointer holds a helper that belongs to this holder.

    A duplicate's pointer still holds the original's helper, which does not count.
    """
    helper = getattr(holder, field)
    if helper is None or helper.library or helper.override_library:
        return False
    if helper.users < 2:
        return True
    data_path = holder.path_from_id(field)
    holders = (obj for obj in session.objects_reading(helper) if _holds(obj, data_path, helper))
    return bool(next(holders, holder.id_data) == holder.id_data)


def _holds(obj: Object, data_path: str, helper: Object) -> bool:
    try:
        return obj.is_property_set("splinewalk") and obj.path_resolve(data_path) == helper
    except ValueError:
        return False  # The data path indexes a list that is shorter on this object.


def ensure(holder: Settings, field: str, make: Callable[[], Object]) -> Object:
    """Gives the pointer's helper, and makes a new one if it is missing or belongs to another."""
    if not is_own(holder, field):
        undoing.point(holder, field, make())
    helper: Object = getattr(holder, field)
    # Pasting and appending put every object that comes along into a collection.
    own_users = 2 if helper.use_fake_user else 1
    if helper.users > own_users and membership.is_in_a_collection(helper):
        for collection in helper.users_collection:
            collection.objects.unlink(helper)
    return helper


def remove(holder: Settings, field: str) -> None:
    """Clears the pointer, and deletes the helper and its data unless they belong to another."""
    if (helper := getattr(holder, field)) is None:
        return
    is_owned = is_own(holder, field)
    setattr(holder, field, None)
    if is_owned:
        delete(helper)


def with_their_data(objects: Iterable[Object | None]) -> list[ID]:
    """Gives these helpers together with their meshes, curves and node trees."""
    found: list[ID | None] = []
    for obj in filter(None, objects):
        found += [obj, obj.data, *(getattr(each, "node_group", None) for each in obj.modifiers)]
    return list(filter(None, found))


def delete(helper: Object) -> None:
    """Deletes a helper, and those of its data that nothing else uses."""
    _, *owned = with_their_data([helper])
    bpy.data.objects.remove(helper)
    if unused := [each for each in owned if not each.users]:
        bpy.data.batch_remove(unused)
