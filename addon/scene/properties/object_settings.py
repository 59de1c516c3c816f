"""Object.splinewalk."""

import bpy
from bpy.props import PointerProperty, StringProperty

from .decorator_settings import DecoratorProperties
from .walker_settings import WalkerProperties


class ObjectProperties(bpy.types.PropertyGroup):
    walker: PointerProperty(type=WalkerProperties, description="How this object walks a spline")
    decorator: PointerProperty(
        type=DecoratorProperties, description="How this object lines a spline"
    )
    tie: StringProperty(description="Pairs it with its tied curve", options={"HIDDEN"})
