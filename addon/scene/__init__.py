"""Blender data: spline objects, walkers, decorators, and keeping them up to date."""

import bpy
from bpy.props import PointerProperty

from . import compat, handlers
from .decorator_settings import DecoratorItem, DecoratorSettings
from .spline_settings import KnotLink, SplineSettings
from .walker_settings import WalkerSettings


class ObjectSettings(bpy.types.PropertyGroup):
    walker: PointerProperty(type=WalkerSettings, description="How this object walks a spline")
    decorator: PointerProperty(type=DecoratorSettings, description="How this object lines a spline")


_CLASSES = (
    KnotLink,
    SplineSettings,
    WalkerSettings,
    DecoratorItem,
    DecoratorSettings,
    ObjectSettings,
)
_OWNERS = ((bpy.types.Curve, SplineSettings), (bpy.types.Object, ObjectSettings))


def register() -> None:
    for cls in _CLASSES:
        bpy.utils.register_class(cls)
    for owner, group in _OWNERS:
        owner.splinewalk = PointerProperty(type=group, name="Splinewalk")
    handlers.register()
    compat.allow_clean_exit()


def unregister() -> None:
    handlers.unregister()
    for owner, _ in _OWNERS:
        del owner.splinewalk
    for cls in reversed(_CLASSES):
        bpy.utils.unregister_class(cls)
