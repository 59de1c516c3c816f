"""Declares the settings at Object.splinewalk.walker."""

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
from bpy.types import Action, Camera, Object

from .declaring import (
    Entries,
    Role,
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

# Pins are spread over this many channels, as Blender merges keys on one frame of one channel.
ARRIVAL_CHANNELS = 32
# The legs' source, once the user has changed them.
CHOSEN_LEGS = "chosen"
TURNS = (
    ("NONE", "0°", "Leave it as it is", 0),
    ("LEFT", "90°", "Turn it a quarter to the left", 1),
    ("AROUND", "180°", "Turn it round", 2),
    ("RIGHT", "−90°", "Turn it a quarter to the right", 3),
)


def _seconds(name: str, description: str, **options: object) -> float:
    usual = {"subtype": "TIME_ABSOLUTE", "step": 10}
    return setting(FloatProperty, name, description, Role.CONVOY, **usual | options)


def _rate(name: str, description: str, default: float) -> float:
    options = {"default": default, "soft_min": 0.01, "unit": "ACCELERATION"}
    return setting(FloatProperty, name, description, Role.CONVOY, **options)


def _point(name: str, description: str) -> Sequence[float]:
    options = {"size": 3, "subtype": "TRANSLATION", "precision": 3}
    return setting(
        FloatVectorProperty, name, f"{description}, in its own space", Role.KEPT, **options
    )


def _kept_action(description: str) -> Action | None:
    return hidden(PointerProperty, description, Role.KEPT, type=Action)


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
    own_keys: Action | None = _kept_action("Its keys from before a bake")
    earlier_bake: Action | None = _kept_action("Its baked keys, while it rolls again")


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


class LegSettings(Settings):
    id_data: Object

    foot: str = setting(StringProperty, "Foot", "The bone that starts at the ankle")
    shin: str = setting(StringProperty, "Shin", "The bone that starts at the knee")
    thigh: str = setting(StringProperty, "Thigh", "The bone that starts at the hip")


class WalkerSettings(FacingSettings):
    is_overridable = True

    enabled: bool = setting(
        BoolProperty,
        "Walk",
        "Follow the path. When off, the object moves as if it had no walker",
        default=True,
    )
    timing: str = setting(
        EnumProperty,
        "Timing",
        "What sets the walker's speed",
        Role.CONVOY,
        items=[
            ("DURATION", "Duration", "One pass takes a set time, however long the path is", 0),
            ("SPEED", "Speed", "A speed, which can be keyframed", 1),
            ("PROGRESS", "Progress", "Keyframes say how far along it is", 2),
            ("ARRIVALS", "Arrivals", "It reaches knots on the frames that you set", 3),
            ("DRIVE", "Drive", "It drives as fast as it can, and brakes before bends", 4),
            ("GRAVITY", "Gravity", "It rolls, slow at the top and fast at the bottom", 5),
        ],
    )
    duration: float = _seconds(
        "Duration",
        "The time from one end of the path to the other, with the pauses",
        default=5,
        soft_min=0.01,
    )
    speed: float = setting(
        FloatProperty,
        "Speed",
        "The distance that the walker goes each second. With Speed timing, it can have keys",
        Role.KEYED,
        default=2,
        soft_min=0,
        unit="VELOCITY",
    )
    progress: float = setting(
        FloatProperty,
        "Progress",
        "The walker's position, from 0 at the start of the path to 1 at its end. Give "
        "it keys to move",
        Role.KEYED,
        soft_min=0,
        soft_max=1,
        subtype="FACTOR",
    )
    mode: str = setting(
        EnumProperty,
        "Mode",
        "What happens at the end of the path",
        Role.CONVOY,
        items=[
            ("ONCE", "Once", "Stop at the end", 0),
            ("LOOP", "Loop", "Start again from the beginning", 1),
            ("PING_PONG", "Ping-Pong", "Run back and forth", 2),
        ],
    )
    start_frame: int = setting(
        IntProperty, "Start Frame", "The walker waits until this frame", Role.CONVOY, default=1
    )
    offset: float = length(
        "Start Offset", "How far along the path the walker starts", Role.CONVOY, soft_min=0
    )
    reverse: bool = setting(
        BoolProperty, "Reverse", "Walk from the end of the path to its start", Role.CONVOY
    )
    backwards: bool = setting(
        BoolProperty,
        "Backwards",
        "Start by backing up. A vehicle changes gear at each turning point of its path",
    )
    turn_around: bool = setting(
        BoolProperty,
        "Turn Around",
        "Turn round at each end of the path, instead of going backwards",
        Role.CONVOY,
    )
    pacing: str = setting(
        EnumProperty,
        "Pacing",
        "How the walker's time is spread along the path",
        Role.CONVOY,
        items=PACINGS,
    )
    ease: str = setting(
        EnumProperty,
        "Easing",
        "How each pass starts and ends",
        Role.CONVOY,
        items=[
            ("NONE", "None", "Start and stop at full speed", 0),
            ("SMOOTH", "Smooth", "Start and stop gradually", 1),
            ("SMOOTHER", "Smoother", "Start and stop even more gradually", 2),
        ],
    )
    ease_amount: float = share("Amount", "How gently the walker starts and stops", 1, Role.CONVOY)
    braking: float = _seconds(
        "Braking",
        "The time that it takes to stop at a pause, and to start again",
        default=0.5,
        min=0,
    )
    stop_at_pauses: bool = setting(
        BoolProperty,
        "Stop at Pauses",
        "Wait at the path's pauses also with Gravity or with keys on Speed",
        Role.CONVOY,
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
    bank_views: bool = setting(BoolProperty, "Bank Views", "Add banking to the path's views")
    sideways: float = length(
        "Sideways",
        "Move the walker to the left of the path. A negative value moves it to the right",
        Role.KEYED,
    )
    upward: float = length("Upward", "Move the walker above the path", Role.KEYED)
    wheelbase: float = length(
        "Wheelbase", "Keep a front and a back point, this far apart, both on the path", min=0
    )
    leader: Object | None = source(
        "Leader",
        "Follow this walker in a convoy, on its path and with its timing",
        lambda settings, obj: follower_settings(obj, "walker"),
    )
    place: float = setting(
        FloatProperty,
        "Place",
        "The walker's number in its convoy. It stays this many gaps behind the leader",
        default=1,
        min=0,
        step=100,
    )
    affects_leader: bool = setting(
        BoolProperty,
        "Leader Waits",
        "The leader starts far enough along the path for this walker, and slows for its bends",
        default=True,
    )
    chases: bool = hidden(BoolProperty, "Whether it keeps a distance of its own from its leader")
    chase_distance: float = length(
        "Behind",
        "The distance behind the walker, along the path. A negative value is in front of it",
    )
    gap: float = length(
        "Gap",
        "The distance along the path from one member of the convoy to the next",
        Role.CONVOY,
        default=2,
        min=0,
    )
    bone: str = setting(StringProperty, "Bone", "This bone walks, and the armature stays")
    as_it_stands: bool = setting(
        BoolProperty,
        "As It Stands",
        "Keep the model's current rotation. The side that faces -Y goes first",
    )
    turn: str = setting(
        EnumProperty,
        "Turn",
        "Turn the model on its path, if its front does not go first",
        items=TURNS,
    )
    own_motion: bool = setting(
        BoolProperty,
        "Own Motion",
        "Let you move, rotate and key the object, and add that to its motion along the path",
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
    start_at_rest: bool = setting(
        BoolProperty,
        "Start at Rest",
        "Start slowly, instead of at full speed",
        Role.CONVOY,
        default=True,
    )
    end_at_rest: bool = setting(
        BoolProperty,
        "End at Rest",
        "Slow down and stop at the last arrival",
        Role.CONVOY,
        default=True,
    )
    use_views: bool = setting(
        BoolProperty, "Use Views", "Pass through the views on the path's knots, with their lenses"
    )
    grip: float = _rate(
        "Grip",
        "The largest sideways acceleration in a bend. A lower value takes bends more slowly",
        4,
    )
    acceleration: float = _rate("Acceleration", "How quickly it gains speed", 2)
    deceleration: float = _rate("Deceleration", "How hard it brakes", 5)
    drive_by_lane: bool = setting(
        BoolProperty,
        "Measure in Lane",
        "Measure speed and bends in its lane and on its ground, instead of on the path",
        Role.CONVOY,
    )
    friction: float = setting(
        FloatProperty,
        "Friction",
        "How much speed it loses as it rolls. On a downward slope of this size, its "
        "speed stays the same",
        Role.CONVOY,
        min=0,
        soft_max=0.2,
        step=0.1,
        precision=3,
    )
    least_speed: float = setting(
        FloatProperty,
        "Least Speed",
        "It is never slower than this, so it gets up every hill",
        Role.CONVOY,
        default=1,
        soft_min=0.01,
        unit="VELOCITY",
    )
    ground_smoothing: float = length(
        "Smoothing",
        "Average the slope over this distance, so that rough ground does not shake the walker",
        min=0,
    )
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
        BoolProperty, "On Rails", "Keep the front axle on the path too, and steer no wheel"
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
        "Travel", "How far each wheel can move up or down against the body", min=0
    )
    measured_travel: float = hidden(FloatProperty, "Travel differs from this if it was typed")
    towed_by: Object | None = hidden(
        PointerProperty, "The walker that tows this trailer", Role.SOURCE, type=Object
    )
    hitch: Sequence[float] = _point("Hitch", "Where its trailer is coupled to the towing vehicle")
    hitch_seat: Sequence[float] = hidden(
        FloatVectorProperty, "Its hitch on the chassis", Role.KEPT, size=3
    )
    coupling: Sequence[float] = _point("Coupling", "Where the trailer is coupled to its vehicle")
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
    rig_keys: Action | None = _kept_action("Its rig's keys from before a bake")
    earlier_rig_bake: Action | None = _kept_action("Its rig's baked keys, while it walks again")
    stride_size: float = hidden(
        FloatProperty, "The rig's scale when the stride's length was set", Role.KEPT
    )
    stride_measured: float = hidden(
        FloatProperty, "Length differs from this if it was typed", Role.KEPT
    )
    stride_source: str = hidden(StringProperty, "A digest of what was measured", Role.KEPT)
    stride_is_even: bool = hidden(BoolProperty, "Whether the cycle must play evenly", Role.KEPT)
    model_note: str = hidden(StringProperty, "What could not be set up for its model")
    stride_note: str = hidden(StringProperty, "What happened to the stride that may surprise")
    arrival: Sequence[float] = plain(
        FloatVectorProperty,
        "Its keys pin knots to frames",
        Role.KEPT,
        name="Arrival",
        size=ARRIVAL_CHANNELS,
        options={"HIDDEN", "ANIMATABLE"},
        override={"LIBRARY_OVERRIDABLE"},
    )
    table: str = hidden(StringProperty, "The digest of its table of poses", Role.KEPT)
    led_by: str = hidden(StringProperty, "Names its leader, should that be removed")
    marker_label: str = hidden(StringProperty, "What its markers' names start with")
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
    own_keys: Action | None = _kept_action("Its keys from before a bake")
    earlier_bake: Action | None = _kept_action("Its baked keys, while it walks again")
    bake_note: str = hidden(StringProperty, "What its last bake could not hold")
    is_baked: bool = hidden(BoolProperty, "Whether it was switched off by a bake")
    start_distance: float = hidden(FloatProperty, "How far along the spline it starts")
    shared_camera: Camera | None = hidden(
        PointerProperty, "The camera data that it shared", Role.KEPT, type=Camera
    )
    chassis: Object | None = helper("The helper that its wheels turn in")
    stride_rig: Object | None = hidden(
        PointerProperty, "The object that plays the cycle", Role.KEPT | Role.SOURCE, type=Object
    )
    displaced_action: Action | None = _kept_action("The action that the stride took the place of")
