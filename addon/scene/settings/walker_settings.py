"""Object.splinewalk.walker."""

from math import radians
from typing import Any

import bpy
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

from ..session import helpers, lookup
from ..session.settings import WalkerSettings
from ..session.state import session
from ..sync import propagate
from ..walker.timing import pins
from .shared_settings import FollowerProperties, Maker, convert_path, hidden


def _changed(self: WalkerSettings, context: object) -> None:
    if self.version:
        propagate.refresh(self.id_data)


def _leader_changed(self: WalkerSettings, context: object) -> None:
    if not session.is_suspended:
        self.led_by = ""  # It has left its convoy, and has not lost its leader.
        _changed(self, context)


def _path_changed(self: WalkerSettings, context: object) -> None:
    convert_path(self)
    _changed(self, context)


_setting = Maker(_changed, override={"LIBRARY_OVERRIDABLE"})
_KEYED = {"ANIMATABLE"}


def _seconds(name: str, description: str, **options: Any) -> Any:
    return _setting(FloatProperty, name, description, subtype="TIME_ABSOLUTE", step=10, **options)


def _rate(name: str, description: str, default: float) -> Any:
    return _setting(
        FloatProperty, name, description, default=default, soft_min=0.01, unit="ACCELERATION"
    )


_wheel_setting = Maker(lambda self, context: propagate.refresh(self.id_data))


class WheelProperties(bpy.types.PropertyGroup):
    object: hidden(PointerProperty, "The wheel, or the armature of its bone", type=bpy.types.Object)
    bone: hidden(StringProperty, "The bone that is the wheel")
    radius: _wheel_setting.length("Radius", "From its axle to its tread", min=0)
    axle: _wheel_setting(
        EnumProperty,
        "Axle",
        "Which of its own axes it rolls about",
        items=[(axis, axis, f"Its own {axis} axis", number) for number, axis in enumerate("XYZ")],
    )
    steers: _wheel_setting(BoolProperty, "Steers", "Turn to point the way that it goes")
    seat: hidden(FloatVectorProperty, "Its centre and its axle, on the chassis", size=6)
    size: hidden(FloatProperty, "Its scale when its radius was set")
    spinner: hidden(PointerProperty, "The helper that turns it", type=bpy.types.Object)
    own_keys: hidden(PointerProperty, "Its keys from before a bake", type=bpy.types.Action)


class WalkerProperties(FollowerProperties, bpy.types.PropertyGroup):
    enabled: _setting(
        BoolProperty, "Walk", "Follow the path. When off, the object is free", default=True
    )
    path: _setting.path("The spline to walk along. A native curve is converted", _path_changed)
    timing: _setting(
        EnumProperty,
        "Timing",
        "What sets the pace",
        items=[
            ("DURATION", "Duration", "One pass takes a set time, however long the path is", 0),
            ("SPEED", "Speed", "A speed, which can be keyframed", 1),
            ("PROGRESS", "Progress", "Keyframes say how far along it is", 2),
            ("ARRIVALS", "Arrivals", "It is at pinned knots on their frames", 3),
            ("DRIVE", "Drive", "As fast as its grip and its brakes allow", 4),
            ("GRAVITY", "Gravity", "It rolls, slow at the top and fast at the bottom", 5),
        ],
    )
    duration: _seconds("Duration", "Time for one pass, pauses included", default=5, soft_min=0.01)
    speed: _setting(
        FloatProperty,
        "Speed",
        "Distance each second. With Speed timing, keyframe it for a speed curve",
        default=2,
        soft_min=0,
        unit="VELOCITY",
        options=_KEYED,
    )
    progress: _setting(
        FloatProperty,
        "Progress",
        "How far through a pass it is, from 0 to 1. Keyframe it to move",
        soft_min=0,
        soft_max=1,
        subtype="FACTOR",
        options=_KEYED,
    )
    mode: _setting(
        EnumProperty,
        "Mode",
        "What happens at the end of the path",
        items=[
            ("ONCE", "Once", "Stop at the end", 0),
            ("LOOP", "Loop", "Start again from the beginning", 1),
            ("PING_PONG", "Ping-Pong", "Run back and forth", 2),
        ],
    )
    start_frame: _setting(IntProperty, "Start Frame", "It waits until this frame", default=1)
    offset: _setting.length("Start Offset", "How far along the path it starts", soft_min=0)
    reverse: _setting(BoolProperty, "Reverse", "Walk from the end of the path to its start")
    turn_around: _setting(BoolProperty, "Turn Around", "Face the way it goes on the way back")
    pacing: _setting(
        EnumProperty,
        "Pacing",
        "How the time is shared out along the path",
        items=FollowerProperties.PACINGS,
    )
    ease: _setting(
        EnumProperty,
        "Easing",
        "How each pass starts and ends",
        items=[
            ("NONE", "None", "Start and stop at full speed", 0),
            ("SMOOTH", "Smooth", "Start and stop gradually", 1),
            ("SMOOTHER", "Smoother", "Start and stop with no sudden acceleration either", 2),
        ],
    )
    ease_amount: _setting.share("Amount", "How much to ease", 1)
    braking: _seconds(
        "Braking", "Time to slow down for a knot's pause, and to pull away", default=0.5, min=0
    )
    look_forward: _setting(
        BoolProperty, "Look Forward", "Turn to face along the path", default=True
    )
    forward_axis: _setting.forward_axis()
    up_axis: _setting.up_axis()
    look_ahead: _setting.length(
        "Look Ahead", "Face a point this far on, which rounds corners", min=0
    )
    target: _setting.pointer(
        bpy.types.Object,
        "Target",
        "Look at this object instead of along the path",
        poll=lambda self, obj: obj != self.id_data and not helpers.is_helper(obj),
    )
    bank: _setting(
        FloatProperty,
        "Banking",
        "Lean into turns. At 1 it leans as a cyclist would at that speed",
        soft_min=0,
        soft_max=1,
        subtype="FACTOR",
        options=_KEYED,
    )
    bank_limit: _setting(
        FloatProperty,
        "Limit",
        "The furthest that it leans",
        default=radians(45),
        min=0,
        max=radians(90),
        subtype="ANGLE",
    )
    sideways: _setting.length(
        "Sideways", "Keep this far to the left of the path; negative is right", options=_KEYED
    )
    upward: _setting.length("Upward", "Keep this far above the path", options=_KEYED)
    wheelbase: _setting.length("Wheelbase", "Put two axles this far apart on the path", min=0)
    leader: _setting.pointer(
        bpy.types.Object,
        "Leader",
        "Follow this walker in a convoy, on its path and with its timing",
        poll=lambda self, obj: obj != self.id_data and bool(lookup.walker_of(obj)),
        update=_leader_changed,
    )
    place: _setting(
        FloatProperty, "Place", "How many gaps behind the leader it is", default=1, min=0, step=100
    )
    gap: _setting.length(
        "Gap", "Distance along the path between places in its convoy", default=2, min=0
    )
    bone: _setting(StringProperty, "Bone", "This bone walks, and the armature stays")
    as_it_stands: _setting(
        BoolProperty,
        "As It Stands",
        "Forward and Up are the scene's axes, with the object as it stands when this is ticked",
    )
    own_motion: _setting(
        BoolProperty,
        "Own Motion",
        "Add any change in its own location and rotation from now on, as seen from the path",
    )
    level: _setting(BoolProperty, "Level", "Turn about the vertical only, as people on a slope do")
    influence: _setting(
        FloatProperty,
        "Influence",
        "How much the path has a say. Keyframe it to ease onto the path or off it",
        default=1,
        min=0,
        max=1,
        subtype="FACTOR",
        options=_KEYED,
    )

    start_at_rest: _setting(
        BoolProperty, "Start at Rest", "Pull away from a standstill", default=True
    )
    end_at_rest: _setting(BoolProperty, "End at Rest", "Slow down to a standstill", default=True)
    use_views: _setting(
        BoolProperty, "Use Views", "Pass through the views on the path's knots, with their lenses"
    )
    grip: _rate("Grip", "The most sideways acceleration in a bend", 4)
    acceleration: _rate("Acceleration", "How quickly it gains speed", 2)
    deceleration: _rate("Deceleration", "How hard it brakes", 5)
    friction: _setting(
        FloatProperty,
        "Friction",
        "Rolling resistance, as the slope on which it would just keep its speed",
        min=0,
        soft_max=0.2,
        step=0.1,
        precision=3,
    )
    least_speed: _setting(
        FloatProperty,
        "Least Speed",
        "It is never slower than this, as on a lift hill",
        default=1,
        soft_min=0.01,
        unit="VELOCITY",
    )
    ground: _setting.ground()
    ground_smoothing: _setting.length(
        "Smoothing", "Tilt by the slope over this distance, to ride over rough ground", min=0
    )
    wheels: CollectionProperty(
        type=WheelProperties,
        description="The wheels that roll and steer",
        override={"LIBRARY_OVERRIDABLE", "USE_INSERTION"},
    )
    active_wheel: _setting(
        IntProperty, "Wheel", "The wheel chosen in the list", update=lambda self, context: None
    )
    steering_limit: _setting(
        FloatProperty,
        "Steering Limit",
        "The furthest that a wheel steers",
        default=radians(45),
        min=0,
        max=radians(90),
        subtype="ANGLE",
    )
    on_rails: _setting(
        BoolProperty, "On Rails", "Keep the front axle on the path too, and steer no wheel"
    )
    stride_action: _setting.pointer(
        bpy.types.Action, "Cycle", "The looping action that is played by distance"
    )
    stride_length: _setting.length("Length", "How far one cycle of the action goes", min=0)
    stride_size: hidden(FloatProperty, "The rig's scale when the stride's length was set")

    arrival: FloatVectorProperty(
        name="Arrival",
        description="Its keys pin knots to frames",
        size=pins.CHANNELS,
        options={"HIDDEN", "ANIMATABLE"},
        override={"LIBRARY_OVERRIDABLE"},
    )
    table: hidden(StringProperty, "The digest of its table of poses")
    drivers: hidden(StringProperty, "The digest of its drivers")
    led_by: hidden(StringProperty, "Names its leader, should that be removed")
    marker_label: hidden(StringProperty, "What its markers' names start with")
    stance: hidden(FloatVectorProperty, "How it was turned when As It Stands went on", size=4)
    rest_turn: hidden(FloatVectorProperty, "How it was turned when Own Motion went on", size=4)
    rest_pose: hidden(FloatVectorProperty, "Its own location and rotation at that time", size=16)
    rest_bone: hidden(StringProperty, "The bone that those were taken from")
    parent_scale: hidden(FloatVectorProperty, "Its parent's last steady scale", size=16)
    carrier: hidden(PointerProperty, "The helper that walks in its place", type=bpy.types.Object)
    mount: hidden(PointerProperty, "The helper that it is tied to", type=bpy.types.Object)
    probe: hidden(PointerProperty, "The helper that rides a deforming path", type=bpy.types.Object)
    socket: hidden(PointerProperty, "The helper that sits on the probe", type=bpy.types.Object)
    stage: hidden(PointerProperty, "The helper where its armature is", type=bpy.types.Object)
    keeper: hidden(PointerProperty, "Holds an override's settings", type=bpy.types.Object)
    own_keys: hidden(PointerProperty, "Its keys from before a bake", type=bpy.types.Action)
    bake_note: hidden(StringProperty, "What its last bake could not hold")
    is_baked: hidden(BoolProperty, "Whether it was switched off by a bake")
    start_distance: hidden(FloatProperty, "How far along the spline it starts")
    shared_camera: hidden(PointerProperty, "The camera data that it shared", type=bpy.types.Camera)
    chassis: hidden(PointerProperty, "The helper that its wheels turn in", type=bpy.types.Object)
    stride_rig: hidden(PointerProperty, "The object that plays the cycle", type=bpy.types.Object)
    displaced_action: hidden(
        PointerProperty, "The action that the stride took the place of", type=bpy.types.Action
    )
