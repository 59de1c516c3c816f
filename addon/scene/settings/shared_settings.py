"""What the settings of walkers and decorators have in common."""

from collections.abc import Callable
from typing import Any

from bpy.props import (
    BoolProperty,
    EnumProperty,
    FloatProperty,
    FloatVectorProperty,
    IntProperty,
    PointerProperty,
    StringProperty,
)
from bpy.types import ID, Collection, Object

from ..session import helpers
from ..session.settings import FollowerSettings
from ..session.state import session
from ..spline import conversion


def convert_path(follower: FollowerSettings) -> None:
    """Makes a spline of a native curve that has been chosen as the path."""
    if follower.version and follower.path and not session.is_suspended:
        conversion.adopt_for(follower, follower.path)


def hidden(kind: Callable[..., Any], description: str, **options: Any) -> Any:
    return kind(description=description, options={"HIDDEN"}, **options)


class Maker:
    """Makes properties that call update. They take no keys, unless told to."""

    def __init__(self, update: Callable[[Any, Any], None], **common: object) -> None:
        self._common = {"update": update, "options": set()} | common

    def __call__(
        self, kind: Callable[..., Any], name: str, description: str, **options: Any
    ) -> Any:
        return kind(name=name, description=description, **self._common | options)

    def length(self, name: str, description: str, **options: Any) -> Any:
        return self(FloatProperty, name, description, subtype="DISTANCE", **options)

    def share(self, name: str, description: str, default: float) -> Any:
        limits = {"default": default, "min": 0, "max": 1}
        return self(FloatProperty, name, description, subtype="FACTOR", **limits)

    def pointer(self, kind: type, name: str, description: str, **options: Any) -> Any:
        return self(PointerProperty, name, description, type=kind, **options)

    def path(self, description: str, update: Callable[[Any, Any], None]) -> Any:
        def is_offered(settings: Any, obj: Object) -> bool:
            return obj != settings.id_data and obj.type == "CURVE" and not helpers.is_helper(obj)

        return self.pointer(Object, "Path", description, poll=is_offered, update=update)

    def ground(self) -> Any:
        def is_offered(settings: Any, data: ID) -> bool:
            is_surface = (
                isinstance(data, Object) and data.type == "MESH" and not helpers.is_helper(data)
            )
            return (is_surface and data != settings.id_data) or isinstance(data, Collection)

        description = "An object or a collection to lie on, whether the path is above or below it"
        return self.pointer(ID, "Ground", description, poll=is_offered)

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

    version: hidden(IntProperty, "Format of the stored data")
    signature: hidden(StringProperty, "A digest of the inputs of the native data as last written")
    stretch: hidden(FloatVectorProperty, "The path's scale when that data was written", size=16)
    shape_digest: hidden(StringProperty, "A digest of the path's shape at that time")
    ground_digest: hidden(StringProperty, "A digest of the ground at that time")
    ground_has_gaps: hidden(BoolProperty, "Whether part of the path had no ground")
