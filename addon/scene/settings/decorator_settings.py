"""Object.splinewalk.decorator."""

from collections.abc import Sequence

from bpy.props import (
    BoolProperty,
    CollectionProperty,
    EnumProperty,
    FloatProperty,
    FloatVectorProperty,
    IntProperty,
    PointerProperty,
)
from bpy.types import Collection, Object

from .declaring import (
    Entries,
    Settings,
    helper,
    hidden,
    length,
    plain,
    setting,
    share,
    source,
)
from .follower_settings import PACINGS, FacingSettings, follower_settings


class ItemSettings(Settings):
    id_data: Object

    object: Object | None = source("Object", "The object to copy, with its children")
    collection: Collection | None = setting(
        PointerProperty,
        "Collection",
        "The collection to copy, if no object is chosen",
        type=Collection,
    )
    weight: float = setting(
        FloatProperty,
        "Weight",
        "How often this item is picked, compared with the others",
        default=1,
        min=0,
    )


class DecoratorSettings(FacingSettings):
    enabled: bool = setting(
        BoolProperty, "Place Copies", "When off, nothing is placed", default=True
    )
    items: Entries[ItemSettings] = plain(  # type: ignore[assignment]
        CollectionProperty, "What to copy, in order", type=ItemSettings
    )
    active_item: int = plain(IntProperty, "The item chosen in the list", name="Item", options=set())
    start_item: ItemSettings = plain(
        PointerProperty, "The item to use for the first copy", type=ItemSettings
    )
    end_item: ItemSettings = plain(
        PointerProperty, "The item to use for the last copy", type=ItemSettings
    )
    order: str = setting(
        EnumProperty,
        "Order",
        "How each copy's item is chosen",
        items=[
            ("SEQUENCE", "Sequence", "Go through the list in order", 0),
            ("RANDOM", "Random", "Pick by weight", 1),
        ],
    )
    seed: int = setting(IntProperty, "Seed", "Gives another set of random choices", min=0)
    method: str = setting(
        EnumProperty,
        "Place By",
        "What decides where the copies go",
        items=[
            ("FREQUENCY", "Frequency", "A set number of each item, spread over the path", 0),
            ("SPACING", "Spacing", "A set distance apart", 1),
            ("KNOTS", "Knots", "One on each knot", 2),
            ("END_TO_END", "End to End", "Each starts where the last one ends, even on a bend", 3),
        ],
    )
    frequency: int = setting(
        IntProperty, "Frequency", "Copies for each item", default=10, min=0, soft_max=1000
    )
    spacing: float = length(
        "Spacing", "Distance along the path between copies", default=1, soft_min=0.01
    )
    gap: float = length(
        "Gap", "The distance from one copy to the next. A negative value overlaps them"
    )
    fit: bool = setting(
        BoolProperty,
        "Stretch to Fit",
        "Stretch the copies or their spacing a little, so that they end with the path",
    )
    bend: bool = setting(
        BoolProperty, "Bend", "Bend each item along the path, so that they meet with no gap"
    )
    speed: float = setting(
        FloatProperty,
        "Speed",
        "Move the copies along the path; negative is backwards",
        unit="VELOCITY",
    )
    geared_to: Object | None = source(
        "Geared To",
        "Move the copies by the distance that this walker goes",
        lambda settings, obj: follower_settings(obj, "walker"),
    )
    gear_ratio: float = setting(
        FloatProperty,
        "Ratio",
        "Multiplies the walker's distance; negative runs the other way",
        default=1,
    )
    start: float = share(
        "Start", "Where the copies begin, from 0 at the start of the path to 1 at its end", 0
    )
    end: float = share(
        "End", "Where the copies stop, from 0 at the start of the path to 1 at its end", 1
    )
    pacing: str = setting(
        EnumProperty, "Pacing", "How the copies are spread along the path", items=PACINGS
    )
    look_forward: bool = setting(
        BoolProperty, "Look Forward", "Turn each copy to face along the path", default=True
    )
    as_it_stands: bool = setting(
        BoolProperty,
        "As They Stand",
        "Keep each item's current rotation. The side that faces -Y points along the path",
    )
    vertical: bool = setting(BoolProperty, "Stay Vertical", "Ignore the path's slope and roll")
    sideways: float = length(
        "Sideways",
        "Move the copies to the left of the path. A negative value moves them to the right",
    )
    upward: float = length("Upward", "Move the copies above the path")
    both_sides: bool = setting(BoolProperty, "Both Sides", "Add a second row on the other side")
    turn_other_side: bool = setting(
        BoolProperty, "Turn Other Side", "Turn the second row round to face the first", default=True
    )
    rotation: Sequence[float] = setting(
        FloatVectorProperty, "Rotation", "Turns every copy about its own axes", subtype="EULER"
    )
    scale: Sequence[float] = setting(
        FloatVectorProperty, "Scale", "Scales every copy", default=(1, 1, 1), subtype="XYZ"
    )
    random_offset: Sequence[float] = setting(
        FloatVectorProperty,
        "Offset",
        "Shifts each copy by up to this much either way: along, sideways and upward",
        min=0,
        unit="LENGTH",
    )
    random_rotation: Sequence[float] = setting(
        FloatVectorProperty,
        "Rotation",
        "Turns each copy by up to this much either way, about its own axes",
        min=0,
        subtype="EULER",
    )
    random_scale: Sequence[float] = setting(
        FloatVectorProperty,
        "Scale",
        "Scales each copy by a factor between these two",
        size=2,
        default=(1, 1),
        min=0,
    )
    rail: Object | None = helper("The helper that carries its copies")
    clock: Object | None = helper("The helper that moves its copies")
    sharpest_bend: float = hidden(
        FloatProperty, "The most that its items bend, for each unit of length"
    )
