"""Declares the settings that say when a walker is where: its timing and its convoy."""

from collections.abc import Sequence

from bpy.props import (
    BoolProperty,
    EnumProperty,
    FloatProperty,
    FloatVectorProperty,
    IntProperty,
    StringProperty,
)
from bpy.types import Object

from .declaring import (
    Role,
    Settings,
    hidden,
    length,
    plain,
    setting,
    share,
    source,
)
from .follower_settings import PACINGS, follower_settings

# Pins are spread over this many channels, as Blender merges keys on one frame of one channel.
ARRIVAL_CHANNELS = 32


def _seconds(name: str, description: str, **options: object) -> float:
    usual = {"subtype": "TIME_ABSOLUTE", "step": 10}
    return setting(FloatProperty, name, description, Role.CONVOY, **usual | options)


def _rate(name: str, description: str, default: float) -> float:
    options = {"default": default, "soft_min": 0.01, "unit": "ACCELERATION"}
    return setting(FloatProperty, name, description, Role.CONVOY, **options)


class PaceSettings(Settings):
    """The pace's share of a walker's settings."""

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
    step_off: float = _seconds(
        "Step Off",
        "The time that it takes to get under way at the start, and to come to a stand at the end",
        min=0,
        soft_max=2,
    )
    stop_at_pauses: bool = setting(
        BoolProperty,
        "Stop at Pauses",
        "Wait at the path's pauses also with Gravity or with keys on Speed",
        Role.CONVOY,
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
    arrival: Sequence[float] = plain(
        FloatVectorProperty,
        "Its keys pin knots to frames",
        Role.KEPT,
        name="Arrival",
        size=ARRIVAL_CHANNELS,
        options={"HIDDEN", "ANIMATABLE"},
        override={"LIBRARY_OVERRIDABLE"},
    )
    led_by: str = hidden(StringProperty, "Names its leader, should that be removed")
    marker_label: str = hidden(StringProperty, "What its markers' names start with")
