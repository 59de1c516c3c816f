"""Leaves missing objects out of a saved file, and changes nothing in the open one."""

from bpy.types import Object

from ..session import lookup, membership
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


def restore_missing() -> None:
    """Sets them again, so that linking the object or undoing its deletion still brings it back."""
    with session.refresh_suspended():
        for (group, name), missing in _dropped().values():
            setattr(group, name, missing)
    _dropped().clear()
