"""Registers the operators, panels, menus and preferences. They leave the real work to scene/.

A module that only one operator or panel needs is imported on first use, to keep enabling quick.
"""

import bpy

from . import lists, preferences
from .camera import camera_operators
from .decorator import decorator_operators
from .editors import menus, panels
from .files import file_operators, shot_operators
from .spline import add_operators, edit_operators, follower_operators
from .sweep import sweep_operators
from .walker import model_operators, part_operators, walker_operators

_CLASSES = (
    preferences.Preferences,
    *add_operators.CLASSES,
    *edit_operators.CLASSES,
    *walker_operators.CLASSES,
    *decorator_operators.CLASSES,
    *sweep_operators.CLASSES,
    *camera_operators.CLASSES,
    *part_operators.CLASSES,
    *model_operators.CLASSES,
    *follower_operators.CLASSES,
    *file_operators.CLASSES,
    *shot_operators.CLASSES,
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
