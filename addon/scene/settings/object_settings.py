"""Object.splinewalk."""

import bpy
from bpy.props import PointerProperty, StringProperty

from .decorator_settings import DecoratorProperties
from .shared_settings import hidden
from .sweep_settings import SweepProperties
from .walker_settings import WalkerProperties


class ObjectProperties(bpy.types.PropertyGroup):
    walker: PointerProperty(
        type=WalkerProperties,
        description="How this object walks a spline",
        override={"LIBRARY_OVERRIDABLE"},
    )
    decorator: PointerProperty(
        type=DecoratorProperties, description="How this object lines a spline"
    )
    sweep: PointerProperty(type=SweepProperties, description="How this mesh follows a spline")
    tie: hidden(StringProperty, "Pairs it with its tied curve")
    spine: hidden(PointerProperty, "The helper that follows its deformation", type=bpy.types.Object)
    twin: hidden(PointerProperty, "The helper that is its bare copy", type=bpy.types.Object)
