"""Declares the settings of a walker's wheels and of its trailer."""

from collections.abc import Sequence
from math import radians

from bpy.props import (
    BoolProperty,
    CollectionProperty,
    EnumProperty,
    FloatProperty,
    FloatVectorProperty,
    IntProperty,
    PointerProperty,
    StringProperty,
)
from bpy.types import Action, Object

from .declaring import (
    Entries,
    Role,
    Settings,
    helper,
    hidden,
    kept_action,
    length,
    plain,
    setting,
    share,
)


def _point(name: str, description: str) -> Sequence[float]:
    options = {"size": 3, "subtype": "TRANSLATION", "precision": 3}
    return setting(
        FloatVectorProperty, name, f"{description}, in its own space", Role.KEPT, **options
    )


class PartSettings(Settings):
    """An object or a bone that a vehicle's wheels move."""

    id_data: Object

    object: Object | None = hidden(
        PointerProperty, "The part, or the armature of its bone", Role.SOURCE, type=Object
    )
    bone: str = hidden(StringProperty, "The bone that is the part")
    rest: Sequence[float] = hidden(FloatVectorProperty, "Its last steady transform", size=16)
    spinner: Object | None = helper("The helper that turns it")
    rim: Object | None = helper("The helper that is where it should be on the chassis")
    own_keys: Action | None = kept_action("Its keys from before a bake")
    earlier_bake: Action | None = kept_action("Its baked keys, while it rolls again")


class WheelPartSettings(PartSettings):
    rolls: bool = setting(
        BoolProperty, "Rolls", "Roll with the nearest wheel. When off, it only steers with it"
    )


class WheelSettings(PartSettings):
    radius: float = length(
        "Radius", "The distance from the wheel's center to the outside of its tyre", min=0
    )
    axle: str = setting(
        EnumProperty,
        "Axle",
        "The wheel's own axis that it rolls around",
        items=[(axis, axis, f"Its own {axis} axis", number) for number, axis in enumerate("XYZ")],
    )
    steers: bool = setting(BoolProperty, "Steers", "Turn this wheel to point where it goes")
    seat: Sequence[float] = hidden(
        FloatVectorProperty, "Its centre and its axle, on the chassis", size=6
    )
    shape: Sequence[float] = hidden(
        FloatVectorProperty, "Its hub, its axle and a spoke, in its own space", size=9
    )
    measured_radius: float = hidden(FloatProperty, "Radius differs from this if it was typed")
    is_duplicate: bool = hidden(BoolProperty, "Whether it was listed as the copy of a wheel")
    width_in_radii: float = hidden(FloatProperty, "How wide it was measured to be")
    fork: Sequence[float] = hidden(
        FloatVectorProperty,
        "A point of its raked steering axis on the chassis, and the rake",
        size=4,
    )
    steering_head: Object | None = helper("The helper that steers it about a raked axis")
    measured_axle: str = hidden(StringProperty, "Axle differs from this if it was chosen")
    source: str = hidden(StringProperty, "A digest of the geometry that was measured")


class VehicleSettings(Settings):
    """The wheels' share of a walker's settings."""

    wheels: Entries[WheelSettings] = plain(
        CollectionProperty,
        "The wheels that roll and steer",
        type=WheelSettings,
        override={"LIBRARY_OVERRIDABLE", "USE_INSERTION"},
    )
    wheel_parts: Entries[WheelPartSettings] = plain(
        CollectionProperty,
        "The parts that roll or steer with a wheel",
        type=WheelPartSettings,
        override={"LIBRARY_OVERRIDABLE", "USE_INSERTION"},
    )
    active_wheel_part: int = plain(
        IntProperty,
        "The part chosen in the list",
        name="Part",
        options=set(),
        override={"LIBRARY_OVERRIDABLE"},
    )
    active_wheel: int = plain(
        IntProperty,
        "The wheel chosen in the list",
        name="Wheel",
        options=set(),
        override={"LIBRARY_OVERRIDABLE"},
    )
    steering_limit: float = setting(
        FloatProperty,
        "Steering Limit",
        "The largest angle that a wheel steers",
        default=radians(45),
        min=0,
        max=radians(90),
        subtype="ANGLE",
    )
    on_rails: bool = setting(
        BoolProperty,
        "On Rails",
        "Keep the front axle on the path too, and steer no wheel",
        Role.MODEL,
    )
    follow_hills: float = share(
        "Follow Hills", "With no ground, keep every axle at the height of the path", 0, Role.MODEL
    )
    suspension: bool = setting(
        BoolProperty, "Suspension", "Carry the body on springs. A two-wheeler leans into bends"
    )
    spring_frequency: float = setting(
        FloatProperty,
        "Frequency",
        "How often the body bounces each second. Lower is softer",
        default=1.3,
        min=0.1,
        max=20,
        soft_min=0.5,
        soft_max=4,
    )
    spring_damping: float = setting(
        FloatProperty,
        "Damping",
        "How quickly a bounce ends. At 1 or more, the body does not swing back",
        default=0.35,
        min=0.02,
        max=4,
        soft_max=1,
        subtype="FACTOR",
    )
    spring_travel: float = length(
        "Travel", "How far each wheel can move up or down against the body", Role.MODEL, min=0
    )
    measured_travel: float = hidden(FloatProperty, "Travel differs from this if it was typed")
    towed_by: Object | None = hidden(
        PointerProperty, "The walker that tows this trailer", Role.SOURCE, type=Object
    )
    hitch: Sequence[float] = _point("Hitch", "Where its trailer is coupled to the towing vehicle")
    coupling: Sequence[float] = _point("Coupling", "Where the trailer is coupled to its vehicle")
    model_note: str = hidden(StringProperty, "What could not be set up for its model")
    chassis: Object | None = helper("The helper that its wheels turn in")
