"""Leaves missing objects out of a saved file, and changes nothing in the open one."""

import bpy
from bpy.types import Object

from ..session import helpers, lookup, membership
from ..session.follower import Pointer
from ..session.state import session
from .kinds import kinds_of


def _dropped() -> dict[int, tuple[Pointer, Object]]:
    return session.cache("pointers dropped for saving")


def drop_missing() -> None:
    """Clears the pointers that alone keep a deleted object in the file."""
    for obj in session.objects.find_all({key.uid for key in session.inputs}):
        for kind in kinds_of(obj):
            settings = kind.settings_of(obj)
            pointers = (
                kind.pointers(obj) if settings and not lookup.locked_message(settings) else ()
            )
            for group, name in pointers:
                if membership.is_missing(missing := getattr(group, name)):
                    _dropped()[len(_dropped())] = (group, name), missing
    with session.refresh_suspended():
        for (group, name), _ in _dropped().values():
            setattr(group, name, None)


def release_orphan_helpers() -> None:
    """Lets Blender leave out the helpers that outlive their deleted library override."""
    for obj in bpy.data.objects if bpy.data.libraries else ():
        is_kept = obj.use_fake_user and not obj.library and helpers.is_helper(obj)
        if is_kept and not session.readers.get(obj.session_uid):
            obj.use_fake_user = False
            obj.property_unset("splinewalk")


def restore_missing() -> None:
    """Sets them again, so that linking the object or undoing its deletion still brings it back."""
    with session.refresh_suspended():
        for (group, name), missing in _dropped().values():
            setattr(group, name, missing)
    _dropped().clear()
