"""Blender data: spline objects, their followers, and keeping those up to date."""

from functools import cache

import bpy
from bpy.props import PointerProperty

from ..core import translation
from . import setting_changes
from .session.follower import Follower
from .settings.decorator_settings import DecoratorSettings, ItemSettings
from .settings.object_settings import ObjectSettings
from .settings.spline_settings import LinkSettings
from .settings.stride_settings import LegSettings
from .settings.sweep_settings import SweepSettings
from .settings.walker_settings import WalkerSettings
from .settings.wheel_settings import WheelPartSettings, WheelSettings
from .spline.spline_fields import SplineFields
from .sync import handlers, kinds

_CLASSES = (
    LinkSettings,
    SplineFields,
    WheelSettings,
    WheelPartSettings,
    LegSettings,
    WalkerSettings,
    ItemSettings,
    DecoratorSettings,
    SweepSettings,
    ObjectSettings,
)
_OWNERS = {bpy.types.Curve: SplineFields, bpy.types.Object: ObjectSettings}
_NAME = "splinewalk"


@cache
def _all_kinds() -> tuple[Follower, ...]:
    """Gives every kind of follower, in the order in which they are built.

    They are imported once a file has a follower, which keeps enabling the extension quick.
    """
    from .decorator.follower import DecoratorFollower
    from .spline.follower import SplineFollower
    from .sweep.follower import SweepFollower
    from .walker.building.follower import WalkerFollower

    return SplineFollower(), WalkerFollower(), SweepFollower(), DecoratorFollower()


def register() -> None:
    translation.use(bpy.app.translations.pgettext_rpt)  # type: ignore[arg-type]
    kinds.use(_all_kinds)
    for cls in _CLASSES:
        cls.declare_to_blender(setting_changes.on_change)
        bpy.utils.register_class(cls)
    for owner, group in _OWNERS.items():
        pointer = PointerProperty(type=group, name="Splinewalk")
        if group is ObjectSettings:
            pointer = PointerProperty(
                type=group, name="Splinewalk", override={"LIBRARY_OVERRIDABLE"}
            )
        setattr(owner, _NAME, pointer)
    handlers.register()


def unregister() -> None:
    handlers.unregister()
    for owner in _OWNERS:
        delattr(owner, _NAME)
    for cls in reversed(_CLASSES):
        bpy.utils.unregister_class(cls)
