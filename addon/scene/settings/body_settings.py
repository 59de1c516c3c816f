"""Declares the settings that say how a walker stands and turns on its path."""

from collections.abc import Sequence
from math import radians

from bpy.props import (
    BoolProperty,
    EnumProperty,
    FloatProperty,
    FloatVectorProperty,
    StringProperty,
)
from bpy.types import Action, Object

from .declaring import (
    Role,
    Settings,
    helper,
    hidden,
    kept_action,
    length,
    setting,
    source,
)

TURNS = (
    ("NONE", "0°", "Leave it as it is", 0),
    ("LEFT", "90°", "Turn it a quarter to the left", 1),
    ("AROUND", "180°", "Turn it round", 2),
    ("RIGHT", "−90°", "Turn it a quarter to the right", 3),
)
KINDS = (
    ("OBJECT", "Plain Object", "It only follows the path", 0),
    ("VEHICLE", "Vehicle", "It drives, on wheels or on tracks", 1),
    ("RAIL", "Rail Vehicle", "It drives with all of its axles on the path", 2),
    ("BOAT", "Boat", "It floats with its waterline on the path", 3),
    ("AIRCRAFT", "Aircraft", "It flies, and banks in bends", 4),
    ("CHARACTER", "Character", "It walks on its legs", 5),
    ("CREATURE", "Swimmer or Flier", "It swims, flies or slithers, and its cycle never stops", 6),
)


class BodySettings(Settings):
    """The body's share of a walker's settings."""

    kind: str = setting(
        EnumProperty,
        "Model",
        "What the model is taken for. Changing this sets it up again",
        Role.MODEL,
        items=KINDS,
    )
    backwards: bool = setting(
        BoolProperty,
        "Backwards",
        "Start by backing up. A vehicle changes gear at each turning point of its path",
    )
    look_forward: bool = setting(
        BoolProperty, "Look Forward", "Turn to face along the path", default=True
    )
    look_ahead: float = length(
        "Look Ahead", "Face a point this far ahead on the path, which makes corners softer", min=0
    )
    target: Object | None = source("Target", "Look at this object instead of along the path")
    bank: float = setting(
        FloatProperty,
        "Banking",
        "Lean into turns. At 1 it leans as a cyclist would at that speed",
        Role.KEYED,
        soft_min=0,
        soft_max=1,
        subtype="FACTOR",
    )
    bank_limit: float = setting(
        FloatProperty,
        "Limit",
        "The largest angle that the walker leans",
        default=radians(45),
        min=0,
        max=radians(90),
        subtype="ANGLE",
    )
    sideways: float = length(
        "Sideways",
        "Move the walker to the left of the path. A negative value moves it to the right",
        Role.KEYED,
    )
    upward: float = length("Upward", "Move the walker above the path", Role.KEYED)
    wheelbase: float = length(
        "Wheelbase",
        "Keep a front and a back point, this far apart, both on the path",
        Role.MODEL,
        min=0,
    )
    bone: str = setting(
        StringProperty, "Bone", "This bone walks, and the armature stays", Role.MODEL
    )
    as_it_stands: bool = setting(
        BoolProperty,
        "As It Stands",
        "Keep the model's current rotation. The side that faces -Y goes first",
        Role.MODEL,
    )
    turn: str = setting(
        EnumProperty,
        "Turn",
        "Turn the model on its path, if its front does not go first",
        Role.MODEL,
        items=TURNS,
    )
    turn_angle: float = setting(
        FloatProperty,
        "Turn",
        "Turn the model to the left on its path, if its front does not go first",
        Role.MODEL,
        subtype="ANGLE",
        step=500,
    )
    is_front_a_guess: bool = hidden(BoolProperty, "Whether the button was unsure of its front")
    is_front_chosen: bool = hidden(BoolProperty, "Whether the user has corrected its front")
    model_scale: float = hidden(
        FloatProperty, "How many times too large its unit makes it", default=1
    )
    own_motion: bool = setting(
        BoolProperty,
        "Own Motion",
        "Let you move, rotate and key the object, and add that to its motion along the path",
        Role.MODEL,
    )
    level: bool = setting(BoolProperty, "Level", "Stay upright on slopes, as people do")
    influence: float = setting(
        FloatProperty,
        "Influence",
        "0 keeps the object where it is. 1 puts it on the path. Give it keys to join "
        "or leave the path",
        Role.KEYED,
        default=1,
        min=0,
        max=1,
        subtype="FACTOR",
    )
    ground_smoothing: float = length(
        "Smoothing",
        "Average the slope over this distance, so that rough ground does not shake the walker",
        Role.MODEL,
        min=0,
    )
    table: str = hidden(StringProperty, "The digest of its table of poses", Role.KEPT)
    stance: Sequence[float] = hidden(
        FloatVectorProperty, "How it was turned when As It Stands went on", size=4
    )
    rest_turn: Sequence[float] = hidden(
        FloatVectorProperty, "How it was turned when Own Motion went on", size=4
    )
    rest_pose: Sequence[float] = hidden(
        FloatVectorProperty, "Its own location and rotation at that time", size=16
    )
    origin: Sequence[float] = hidden(
        FloatVectorProperty, "Where its own axes are now, in those that its stance is for", size=16
    )
    origin_shift: Sequence[float] = hidden(
        FloatVectorProperty, "Where its origin is from the path, if that does not turn it", size=3
    )
    rest_bone: str = hidden(StringProperty, "The bone that those were taken from")
    parent_scale: Sequence[float] = hidden(
        FloatVectorProperty, "Its parent's last steady scale", size=16
    )
    carrier: Object | None = helper("The helper that walks in its place")
    mount: Object | None = helper("The helper that it is tied to")
    probe: Object | None = helper("The helper that rides a deforming path")
    socket: Object | None = helper("The helper that sits on the probe")
    stage: Object | None = helper("The helper where its armature is")
    keeper: Object | None = helper("Holds an override's settings")
    own_keys: Action | None = kept_action("Its keys from before a bake")
    earlier_bake: Action | None = kept_action("Its baked keys, while it walks again")
    bake_note: str = hidden(StringProperty, "What its last bake could not hold")
    is_baked: bool = hidden(BoolProperty, "Whether it was switched off by a bake")
    start_distance: float = hidden(FloatProperty, "How far along the spline it starts")
