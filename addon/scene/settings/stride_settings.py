"""Declares the settings of a walker's stride."""

from bpy.props import (
    BoolProperty,
    CollectionProperty,
    FloatProperty,
    IntProperty,
    PointerProperty,
    StringProperty,
)
from bpy.types import Action, Object

from .declaring import (
    Entries,
    Role,
    Settings,
    hidden,
    kept_action,
    length,
    plain,
    setting,
)

# The legs' source, once the user has changed them.
CHOSEN_LEGS = "chosen"


class LegSettings(Settings):
    id_data: Object

    foot: str = setting(StringProperty, "Foot", "The bone that starts at the ankle")
    shin: str = setting(StringProperty, "Shin", "The bone that starts at the knee")
    thigh: str = setting(StringProperty, "Thigh", "The bone that starts at the hip")


class StrideSettings(Settings):
    """The stride's share of a walker's settings."""

    stride_action: Action | None = setting(
        PointerProperty,
        "Cycle",
        "The looping action that is played by distance",
        Role.KEPT,
        type=Action,
    )
    stride_length: float = length(
        "Length", "How far one cycle of the action goes", Role.KEPT, min=0
    )
    idle_action: Action | None = setting(
        PointerProperty, "Idle", "The action that plays while it stands", Role.KEPT, type=Action
    )
    run_action: Action | None = setting(
        PointerProperty,
        "Run",
        "The action that the walk blends into as the speed rises",
        Role.KEPT,
        type=Action,
    )
    plant_feet: bool = setting(
        BoolProperty,
        "Plant Feet",
        "Keep each foot where it landed, lay it on the ground, and finish the step at a stop",
        Role.KEPT,
    )
    legs: Entries[LegSettings] = plain(
        CollectionProperty,
        "The legs that are planted",
        type=LegSettings,
        override={"LIBRARY_OVERRIDABLE", "USE_INSERTION"},
    )
    active_leg: int = plain(
        IntProperty,
        "The leg chosen in the list",
        name="Leg",
        options=set(),
        override={"LIBRARY_OVERRIDABLE"},
    )
    legs_source: str = hidden(
        StringProperty, "What the legs were found in, unless chosen", Role.KEPT
    )
    feet_note: str = hidden(StringProperty, "Why its feet are not planted, or it does not run")
    rig_keys: Action | None = kept_action("Its rig's keys from before a bake")
    earlier_rig_bake: Action | None = kept_action("Its rig's baked keys, while it walks again")
    stride_size: float = hidden(
        FloatProperty, "The rig's scale when the stride's length was set", Role.KEPT
    )
    stride_measured: float = hidden(
        FloatProperty, "Length differs from this if it was typed", Role.KEPT
    )
    stride_source: str = hidden(StringProperty, "A digest of what was measured", Role.KEPT)
    stride_is_even: bool = hidden(BoolProperty, "Whether the cycle must play evenly", Role.KEPT)
    stride_rate: float = hidden(
        FloatProperty, "The frame rate that its clips are for, or 0 for the scene's", Role.KEPT
    )
    stride_slot: str = hidden(StringProperty, "The slot that it plays in its actions", Role.KEPT)
    stride_slot_handle: int = hidden(IntProperty, "That slot's handle in the cycle", Role.KEPT)
    displaced_slot: int = hidden(IntProperty, "The displaced action's slot", Role.KEPT)
    stride_note: str = hidden(StringProperty, "What happened to the stride that may surprise")
    stride_rig: Object | None = hidden(
        PointerProperty, "The object that plays the cycle", Role.KEPT | Role.SOURCE, type=Object
    )
    displaced_action: Action | None = kept_action("The action that the stride took the place of")
