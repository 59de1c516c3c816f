"""What the settings of walkers and decorators have in common."""

from collections.abc import Callable
from typing import Any

from bpy.props import EnumProperty, FloatVectorProperty, IntProperty, StringProperty

from ..core.rotations import AXES


def setting_maker(update: Callable[[Any, Any], None]) -> Callable[..., Any]:
    """Makes properties that call update. Keys on them would not play, so they take none."""

    def make(kind: Callable[..., Any], name: str, description: str, **options: Any) -> Any:
        return kind(
            name=name, description=description, update=update, **{"options": set()} | options
        )

    return make


def axis_properties(setting: Callable[..., Any]) -> tuple[Any, Any]:
    def axes(usual: str) -> list[tuple[str, str, str]]:
        return [("AUTO", "Auto", usual), *((axis, axis, f"Its own {axis} axis") for axis in AXES)]

    forward = axes("-Z for cameras and lights, otherwise -Y")
    up = axes("Y for cameras and lights, otherwise Z")
    return (
        setting(EnumProperty, "Forward", "The axis that points along the path", items=forward),
        setting(EnumProperty, "Up", "The axis that points up", items=up),
    )


class FollowerSettings:
    PACINGS = (
        ("DISTANCE", "Distance", "Evenly by length"),
        ("PARAMETER", "Parameter", "An equal share for each curve, shaped by its handles"),
        ("LOGICAL", "Logical", "A share for each curve by its logical length"),
    )

    version: IntProperty(description="Format of the stored data", options={"HIDDEN"})
    signature: StringProperty(
        description="Names the inputs of the native data as last written", options={"HIDDEN"}
    )
    stretch: FloatVectorProperty(
        description="The path's scale when that data was written", size=16, options={"HIDDEN"}
    )
