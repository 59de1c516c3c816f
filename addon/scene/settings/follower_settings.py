"""The settings that walkers, decorators and sweeps have in common."""

from collections.abc import Sequence

from bpy.props import (
    BoolProperty,
    EnumProperty,
    FloatVectorProperty,
    IntProperty,
    PointerProperty,
    StringProperty,
)
from bpy.types import ID, Collection, Object

from .declaring import HELPER_KEY, Role, Settings, hidden, setting, source

PACINGS = (
    ("DISTANCE", "Distance", "Spread evenly along the whole length", 0),
    (
        "PARAMETER",
        "Parameter",
        "Give each curve the same share. Within a curve, the handles set the spacing",
        1,
    ),
    ("LOGICAL", "Logical", "Give each curve a share by its logical length", 2),
)


def follower_settings(obj: Object | None, name: str) -> "FollowerSettings | None":
    """Gives an object's walker, decorator or sweep settings, if it has them.

    Reading a property group creates it, so this checks for each group before it reads it.
    """
    if obj is None or not obj.is_property_set("splinewalk"):
        return None
    group = obj.path_resolve("splinewalk")
    return part if group.is_property_set(name) and (part := getattr(group, name)).version else None


def _can_be_ground(settings: Settings, data: ID) -> bool:
    is_surface = isinstance(data, Object) and (data.type == "MESH" or data.instance_collection)
    is_surface = bool(is_surface) and not data.get(HELPER_KEY)
    return (is_surface and data != settings.id_data) or isinstance(data, Collection)


def _axes(usual: str) -> list[tuple[str, str, str, int]]:
    numbers = {"X": 1, "Y": 2, "Z": 3, "-X": 4, "-Y": 5, "-Z": 6}
    own = ((axis, axis, f"Its own {axis} axis", number) for axis, number in numbers.items())
    return [("AUTO", "Auto", usual, 0), *own]


class FollowerSettings(Settings):
    id_data: Object
    # Each kind of follower declares these, with tooltips of its own.
    enabled: bool
    sideways: float
    upward: float

    path: Object | None = source(
        "Path",
        "The curve to follow",
        lambda settings, obj: obj.type == "CURVE",
        Role.CONVOY,
    )
    # The panel shows this copy of the path. A NURBS that is picked here stays one, while a NURBS
    # that a script assigns to the path itself is converted.
    picked_path: Object | None = source(
        "Path", "The curve to follow", lambda settings, obj: obj.type == "CURVE", options={"HIDDEN"}
    )
    ground: Object | Collection | None = setting(
        PointerProperty,
        "Ground",
        "The object or collection to stand on. The path may be above or below it",
        Role.SOURCE,
        type=ID,
        poll=_can_be_ground,
    )

    version: int = hidden(IntProperty, "Format of the stored data")
    signature: str = hidden(StringProperty, "A digest of what it was last built from", Role.KEPT)
    stretch: Sequence[float] = hidden(
        FloatVectorProperty, "The path's scale when it was last built", Role.KEPT, size=16
    )
    shape_digest: str = hidden(StringProperty, "A digest of the path's shape then", Role.KEPT)
    ground_digest: str = hidden(StringProperty, "A digest of the ground then", Role.KEPT)
    scene_start: int = hidden(IntProperty, "The scene's first frame when it was first built")
    ground_has_gaps: bool = hidden(BoolProperty, "Whether part of the path had no ground")


class FacingSettings(FollowerSettings):
    """The settings of a follower that puts objects on its path."""

    pacing: str
    look_forward: bool
    as_it_stands: bool

    forward_axis: str = setting(
        EnumProperty,
        "Forward",
        "The axis that points along the path",
        Role.MODEL,
        items=_axes("-Z for cameras and lights, otherwise -Y"),
    )
    up_axis: str = setting(
        EnumProperty,
        "Up",
        "The axis that points up",
        Role.MODEL,
        items=_axes("Y for cameras and lights, otherwise Z"),
    )
