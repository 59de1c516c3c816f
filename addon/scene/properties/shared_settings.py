"""What the settings of walkers and decorators have in common."""

from collections.abc import Callable
from typing import Any

from bpy.props import EnumProperty, FloatProperty, FloatVectorProperty, IntProperty, StringProperty


class Maker:
    """Makes properties that call update. Keys on them would not play, so they take none."""

    def __init__(self, update: Callable[[Any, Any], None]) -> None:
        self._common = {"update": update, "options": set()}

    def __call__(
        self, kind: Callable[..., Any], name: str, description: str, **options: Any
    ) -> Any:
        return kind(name=name, description=description, **self._common | options)

    def length(self, name: str, description: str, **options: Any) -> Any:
        return self(FloatProperty, name, description, subtype="DISTANCE", **options)

    def share(self, name: str, description: str, default: float) -> Any:
        limits = {"default": default, "min": 0, "max": 1}
        return self(FloatProperty, name, description, subtype="FACTOR", **limits)

    def forward_axis(self) -> Any:
        axes = _axes("-Z for cameras and lights, otherwise -Y")
        return self(EnumProperty, "Forward", "The axis that points along the path", items=axes)

    def up_axis(self) -> Any:
        axes = _axes("Y for cameras and lights, otherwise Z")
        return self(EnumProperty, "Up", "The axis that points up", items=axes)


def _axes(usual: str) -> list[tuple[str, str, str, int]]:
    numbers = {"X": 1, "Y": 2, "Z": 3, "-X": 4, "-Y": 5, "-Z": 6}
    own = ((axis, axis, f"Its own {axis} axis", number) for axis, number in numbers.items())
    return [("AUTO", "Auto", usual, 0), *own]


class FollowerProperties:
    PACINGS = (
        ("DISTANCE", "Distance", "Evenly by length", 0),
        ("PARAMETER", "Parameter", "An equal share for each curve, shaped by its handles", 1),
        ("LOGICAL", "Logical", "A share for each curve by its logical length", 2),
    )

    version: IntProperty(description="Format of the stored data", options={"HIDDEN"})
    signature: StringProperty(
        description="A digest of the inputs of the native data", options={"HIDDEN"}
    )
    stretch: FloatVectorProperty(
        description="The path's scale when that data was written", size=16, options={"HIDDEN"}
    )
    shape_digest: StringProperty(
        description="A digest of the path's shape when that data was written", options={"HIDDEN"}
    )
