"""Operators, panels, menus and preferences. They are thin, and call scene/.

What one operator or panel alone needs is imported when it runs, which keeps enabling quick.
"""

import bpy

from . import (
    adding,
    decorating,
    directing,
    editing,
    files,
    following,
    lists,
    menus,
    panels,
    preferences,
    rigging,
    sweeping,
    walking,
)

_CLASSES = (
    preferences.Preferences,
    *adding.CLASSES,
    *editing.CLASSES,
    *walking.CLASSES,
    *decorating.CLASSES,
    *sweeping.CLASSES,
    *directing.CLASSES,
    *rigging.CLASSES,
    *following.CLASSES,
    *files.CLASSES,
    *menus.CLASSES,
    *lists.CLASSES,
    *panels.CLASSES,
)


def register() -> None:
    for cls in _CLASSES:
        bpy.utils.register_class(cls)
    for host, draw in menus.ENTRIES:
        getattr(bpy.types, host).append(draw)


def unregister() -> None:
    for host, draw in menus.ENTRIES:
        getattr(bpy.types, host).remove(draw)
    for cls in reversed(_CLASSES):
        bpy.utils.unregister_class(cls)
