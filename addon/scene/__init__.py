"""Blender data: spline objects, their followers, and keeping those up to date."""

from typing import Any

import bpy
from bpy.props import PointerProperty

from ..core import translation
from .settings.decorator_settings import DecoratorProperties, ItemProperties
from .settings.object_settings import ObjectProperties
from .settings.spline_settings import LinkProperties, SplineProperties
from .settings.sweep_settings import SweepProperties
from .settings.walker_settings import WalkerProperties, WheelProperties
from .sync import handlers

_CLASSES = (
    LinkProperties,
    SplineProperties,
    WheelProperties,
    WalkerProperties,
    ItemProperties,
    DecoratorProperties,
    SweepProperties,
    ObjectProperties,
)
_OWNERS: tuple[tuple[Any, type], ...] = (
    (bpy.types.Curve, SplineProperties),
    (bpy.types.Object, ObjectProperties),
)


def register() -> None:
    translation.use(bpy.app.translations.pgettext_rpt)  # type: ignore[arg-type]
    for cls in _CLASSES:
        bpy.utils.register_class(cls)
    for owner, group in _OWNERS:
        override: set[Any] = {"LIBRARY_OVERRIDABLE"} if group is ObjectProperties else set()
        owner.splinewalk = PointerProperty(type=group, name="Splinewalk", override=override)
    handlers.register()


def unregister() -> None:
    handlers.unregister()
    for owner, _ in _OWNERS:
        del owner.splinewalk
    for cls in reversed(_CLASSES):
        bpy.utils.unregister_class(cls)
