"""Object.splinewalk.decorator."""

import bpy
from bpy.props import (
    BoolProperty,
    CollectionProperty,
    EnumProperty,
    FloatProperty,
    FloatVectorProperty,
    IntProperty,
    PointerProperty,
)

from ..session import helpers, lookup
from ..session.settings import DecoratorSettings, ItemSettings
from ..session.state import session
from ..sync import propagate
from .shared_settings import FollowerProperties, Maker, convert_path, hidden


def _changed(self: DecoratorSettings | ItemSettings, context: object) -> None:
    from ..decorator import item_sizes, items

    if not session.is_suspended and (decorator := lookup.decorator_of(self.id_data)):
        for entry in items.entries(decorator) if self.id_data.visible_get() else ():
            item_sizes.forget(entry)
        propagate.refresh(self.id_data)


def _source_changed(self: ItemSettings, context: object) -> None:
    from ..decorator import item_sizes

    if not session.is_suspended:
        self.name = ""
        item_sizes.forget(self)
        _changed(self, context)


def _path_changed(self: DecoratorSettings, context: object) -> None:
    convert_path(self)
    _changed(self, context)


_setting = Maker(_changed)


class ItemProperties(bpy.types.PropertyGroup):
    object: PointerProperty(
        type=bpy.types.Object,
        name="Object",
        description="The object to copy, with its children",
        poll=lambda self, obj: obj != self.id_data and not helpers.is_helper(obj),
        update=_source_changed,
    )
    collection: PointerProperty(
        type=bpy.types.Collection,
        name="Collection",
        description="The collection to copy, if no object is chosen",
        update=_source_changed,
    )
    weight: _setting(FloatProperty, "Weight", "How often it is picked at random", default=1, min=0)


class DecoratorProperties(FollowerProperties, bpy.types.PropertyGroup):
    enabled: _setting(BoolProperty, "Place Copies", "When off, nothing is placed", default=True)
    path: _setting.path(
        "The spline to line with copies. A native curve is converted", _path_changed
    )
    ground: _setting.ground()
    items: CollectionProperty(type=ItemProperties, description="What to copy, in order")
    active_item: IntProperty(name="Item", description="The item chosen in the list", options=set())
    start_item: PointerProperty(type=ItemProperties, description="Takes the first copy's place")
    end_item: PointerProperty(type=ItemProperties, description="Takes the last copy's place")
    order: _setting(
        EnumProperty,
        "Order",
        "How each copy's item is chosen",
        items=[
            ("SEQUENCE", "Sequence", "Go through the list in order", 0),
            ("RANDOM", "Random", "Pick by weight", 1),
        ],
    )
    seed: _setting(IntProperty, "Seed", "Gives another set of random choices", min=0)
    method: _setting(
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
    frequency: _setting(
        IntProperty, "Frequency", "Copies for each item", default=10, min=0, soft_max=1000
    )
    spacing: _setting.length(
        "Spacing", "Distance along the path between copies", default=1, soft_min=0.01
    )
    gap: _setting.length("Gap", "Room between one item's end and the next; negative overlaps them")
    fit: _setting(BoolProperty, "Stretch to Fit", "Stretch a little, to come out even at the end")
    bend: _setting(
        BoolProperty, "Bend", "Bend each item along the path, so that they meet with no gap"
    )
    speed: _setting(
        FloatProperty,
        "Speed",
        "Move the copies along the path; negative is backwards",
        unit="VELOCITY",
    )
    geared_to: _setting.pointer(
        bpy.types.Object,
        "Geared To",
        "Move the copies by the distance that this walker goes",
        poll=lambda self, obj: bool(lookup.walker_of(obj)),
    )
    gear_ratio: _setting(
        FloatProperty,
        "Ratio",
        "Multiplies the walker's distance; negative runs the other way",
        default=1,
    )
    start: _setting.share("Start", "Where the copies begin, as a share of the path's length", 0)
    end: _setting.share("End", "Where the copies stop, as a share of the path's length", 1)
    pacing: _setting(
        EnumProperty,
        "Pacing",
        "How the copies are shared out along the path",
        items=FollowerProperties.PACINGS,
    )
    look_forward: _setting(
        BoolProperty, "Look Forward", "Turn each copy to face along the path", default=True
    )
    as_it_stands: _setting(
        BoolProperty,
        "As They Stand",
        "Forward and Up are the scene's axes, with each item as it stands in the scene",
    )
    forward_axis: _setting.forward_axis()
    up_axis: _setting.up_axis()
    vertical: _setting(BoolProperty, "Stay Vertical", "Ignore the path's slope and roll")
    sideways: _setting.length(
        "Sideways", "Stand this far to the left of the path; negative is right"
    )
    upward: _setting.length("Upward", "Stand this far above the path")
    both_sides: _setting(BoolProperty, "Both Sides", "Add a second row on the other side")
    turn_other_side: _setting(
        BoolProperty, "Turn Other Side", "Turn the second row round to face the first", default=True
    )
    rotation: _setting(
        FloatVectorProperty, "Rotation", "Turns every copy about its own axes", subtype="EULER"
    )
    scale: _setting(
        FloatVectorProperty, "Scale", "Scales every copy", default=(1, 1, 1), subtype="XYZ"
    )
    random_offset: _setting(
        FloatVectorProperty,
        "Offset",
        "Shifts each copy by up to this much either way: along, sideways and upward",
        min=0,
        unit="LENGTH",
    )
    random_rotation: _setting(
        FloatVectorProperty,
        "Rotation",
        "Turns each copy by up to this much either way, about its own axes",
        min=0,
        subtype="EULER",
    )
    random_scale: _setting(
        FloatVectorProperty,
        "Scale",
        "Scales each copy by a factor between these two",
        size=2,
        default=(1, 1),
        min=0,
    )

    rail: hidden(PointerProperty, "The helper that carries its copies", type=bpy.types.Object)
    clock: hidden(PointerProperty, "The helper that moves its copies", type=bpy.types.Object)
    sharpest_bend: hidden(FloatProperty, "The most that its items bend, for each unit of length")
