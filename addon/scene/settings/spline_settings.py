"""The stored part of Curve.splinewalk."""

from collections.abc import Sequence

from bpy.props import (
    BoolProperty,
    CollectionProperty,
    FloatProperty,
    FloatVectorProperty,
    IntProperty,
    PointerProperty,
    StringProperty,
)
from bpy.types import Curve, Object

from .declaring import Entries, Role, Settings, hidden, plain, setting


class LinkSettings(Settings):
    """Ties one knot to an object."""

    object: Object | None = plain(
        PointerProperty, "The object that the knot is tied to", Role.SOURCE, type=Object
    )
    tag: float = hidden(FloatProperty, "Which knot")
    met: Sequence[float] = hidden(
        FloatVectorProperty, "The place and direction in which the two last agreed", size=6
    )


class SplineSettings(Settings):
    id_data: Curve

    version: int = hidden(IntProperty, "Format of the stored data")
    links: Entries[LinkSettings] = plain(
        CollectionProperty, "Knots that are tied to objects", type=LinkSettings
    )
    tie: str = hidden(StringProperty, "Pairs it with the object that is tied")
    follow_deformation: bool = setting(
        BoolProperty,
        "Follow Deformation",
        "Walkers and copies follow hooks, shape keys, armatures, keyed points, "
        "deforming modifiers and animated tied objects",
    )
