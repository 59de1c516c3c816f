"""Declares the settings at Object.splinewalk."""

from bpy.props import PointerProperty, StringProperty
from bpy.types import Object

from .declaring import Settings, helper, hidden, plain
from .decorator_settings import DecoratorSettings
from .sweep_settings import SweepSettings
from .walker_settings import WalkerSettings


class ObjectSettings(Settings):
    id_data: Object

    walker: WalkerSettings = plain(
        PointerProperty,
        "How this object walks a spline",
        type=WalkerSettings,
        override={"LIBRARY_OVERRIDABLE"},
    )
    decorator: DecoratorSettings = plain(
        PointerProperty, "How this object lines a spline", type=DecoratorSettings
    )
    sweep: SweepSettings = plain(
        PointerProperty, "How this mesh follows a spline", type=SweepSettings
    )
    tie: str = hidden(StringProperty, "Pairs it with its tied curve")
    spine: Object | None = helper("The helper that follows its deformation")
    twin: Object | None = helper("The helper that is its bare copy")
