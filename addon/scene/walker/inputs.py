"""Reads a walker's settings into the core's terms."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from bpy.types import Object

from ...core import SplineError
from ...core.numeric import rotations
from ...core.numeric.vectors import Array
from ...core.walking.journey import Banking, Journey, JourneyPlanner
from ...core.walking.motion import Keys
from ...core.walking.passes import Timing
from ...core.walking.poses import PoseOptions
from ...core.walking.schedules import Clock
from ...core.walking.timelines import Timeline, Varying
from ..blender import animation, context, transforms
from ..path import following, scaled_path
from ..path.scaled_path import ScaledPath
from ..session import lookup, membership
from ..session.settings import WalkerSettings
from . import convoys, pace_keys, stances, targets
from .keyed_settings import KeyedSettings
from .targets import Forecast

LANE_AND_LEAN = ("sideways", "upward", "bank")


class Pace(NamedTuple):
    """When a walker is where along its path."""

    timing: Timing
    offset: float
    turn_around: bool
    convoy_length: float
    behind: float
    clock: Clock
    # What identifies keys on speed or progress, if they set the pace.
    keys: tuple[object, ...] | None


class WalkerInputs(NamedTuple):
    """All that a walker's table and drivers are made from, the path aside, as plain values."""

    pace: Pace
    pose: PoseOptions
    look_forward: bool
    has_target: bool
    banking: Banking | None
    # The digests of the keys on its lane and lean, by setting.
    keyed: dict[str, str]
    # A helper walks in its place, and it is tied to that.
    is_carried: bool
    deforms: bool
    # Of the scale of the object that walks, and whether that has XYZ angles.
    signs: tuple[float, ...]
    euler: bool
    # What identifies the lines of sight to its target, if they can be foreseen.
    sight: object
    scene_range: tuple[int, int] | None

    @property
    def is_timed(self) -> bool:
        """Whether its table goes by time, and not by distance."""
        return bool(self.keyed) or self.deforms

    @property
    def turns(self) -> bool:
        return self.look_forward or self.has_target


class Walk(NamedTuple):
    """A walker with everything that it follows looked up."""

    walker: WalkerSettings
    settings: KeyedSettings
    path: Object
    scaled: ScaledPath
    target: Object | None
    forecast: Forecast | None
    inputs: WalkerInputs

    @property
    def is_blended(self) -> bool:
        return _is_blended(self.settings)

    def journey(self) -> Journey:
        """Plans it, or raises the reason that it cannot walk."""
        pace, keys = self.inputs.pace, None
        planner, known_keys = _planner(self.scaled)
        if pace.keys:
            if (name := (pace.keys, pace.clock)) not in known_keys:
                known_keys[name] = pace_keys.read(convoys.head_of(self.walker), pace.clock)
            keys = known_keys[name]
        convoy = pace.convoy_length, pace.behind
        return planner.journey(pace.timing, pace.offset, pace.turn_around, keys, *convoy)

    def timeline(self, journey: Journey | None = None) -> Timeline:
        journey, inputs = journey or self.journey(), self.inputs
        keyed = {name: self.settings.varying(name) for name in inputs.keyed}
        if self.forecast and self.forecast.moves and inputs.scene_range:
            keyed["target"] = Varying(self.forecast.at, np.add(inputs.scene_range, (-1.0, 1.0)))
        options = inputs.pose._replace(headings=journey.shared.headings)
        return Timeline(journey, inputs.pace.clock, options, inputs.banking, keyed)


@lru_cache(maxsize=4)
def _planner(scaled: ScaledPath) -> tuple[JourneyPlanner, dict[object, Keys]]:
    return JourneyPlanner(scaled.spline), {}


def read(walker: WalkerSettings, with_forecast: bool = True) -> Walk:
    """Looks up all that it follows, or raises the reason that it cannot walk."""
    obj, head, owner = walker.id_data, convoys.head_of(walker), stances.owner_of(walker)
    path = following.require_path(obj, head.path, walker.bone)
    scaled, settings = scaled_path.of(path, walker), KeyedSettings(walker)
    if head.leader and head.id_data == walker.leader:
        raise SplineError(f"“{head.id_data.name}” cannot lead, as it follows another walker")
    target = membership.unless_missing(walker.target)
    if target and transforms.moves_with(target, obj, walker.bone):
        raise SplineError(f"The target “{target.name}” moves with this walker itself")

    faces = walker.look_forward and not target
    pose = _pose_options(walker, settings, faces)
    if target and pose.up_axis.startswith("-"):
        raise SplineError("With a target, the up axis must be X, Y or Z")
    if walker.level:
        pose = pose._replace(level=scaled_path.vertical(path) or tuple(scaled.spline.shape.zenith))
    scene, banking = membership.scene_of(head.id_data), None
    if faces and not walker.level and (settings.steady("bank") or "bank" in settings.keys):
        gravity = 9.81 / scene.unit_settings.scale_length
        banking = Banking(settings.steady("bank"), walker.bank_limit, gravity)
    names = LANE_AND_LEAN if banking else LANE_AND_LEAN[:2]
    keyed = {name: settings.keys[name].digest for name in names if name in settings.keys}

    deforms = bool(following.spine_of(path))
    is_carried = deforms or _needs_a_carrier(walker, settings)
    forecast = sight = None
    if target and with_forecast and not (walker.level or deforms) and animation.is_still(path):
        forecast = _forecast(target)
        sight = forecast and (forecast.identity, scaled.to_world(path).tolist())
    inputs = WalkerInputs(
        _pace(walker, head, settings if head == walker else KeyedSettings(head)),
        pose,
        faces or bool(target and walker.level),
        target is not None,
        banking,
        keyed,
        is_carried,
        deforms,
        (1.0, 1.0, 1.0) if is_carried else transforms.scale_signs(owner),
        is_carried or owner.rotation_mode == "XYZ",
        sight,
        (scene.frame_start, scene.frame_end) if keyed or forecast else None,
    )
    return Walk(walker, settings, path, scaled, target, forecast, inputs)


def _is_blended(settings: KeyedSettings) -> bool:
    return "influence" in settings.keys or settings.steady("influence") < 1


def _needs_a_carrier(walker: WalkerSettings, settings: KeyedSettings) -> bool:
    is_blended = _is_blended(settings)
    is_special = walker.bone or walker.id_data.override_library
    return bool(is_blended or is_special or walker.own_motion or stances.is_turned(walker))


def _pose_options(walker: WalkerSettings, settings: KeyedSettings, faces: bool) -> PoseOptions:
    built_like = None if walker.as_it_stands or walker.bone else walker.id_data
    axes = transforms.own_axes(built_like, walker.forward_axis, walker.up_axis)
    rotations.facing(*axes)
    lane = settings.steady("sideways"), settings.steady("upward")
    return PoseOptions(*axes, walker.look_ahead if faces else 0.0, walker.wheelbase, *lane)


def _forecast(target: Object) -> Forecast | None:
    """A target that walks is taken to be where its path and its settings put it."""
    other = lookup.walker_of(target)
    if not (other and other.enabled and not other.bone):
        return targets.by_keys(target)
    try:
        walk = read(other, with_forecast=False)
        timeline = walk.timeline()
    except SplineError:
        return None  # It cannot walk, and its own panel says why.
    if walk.inputs.deforms or not animation.is_still(walk.path):
        return None
    to_world = walk.scaled.to_world(walk.path)

    def at(frames: Array) -> Array:
        return to_world[:3, :3] @ timeline.pose(frames)[0] + to_world[:3, 3:]

    return Forecast(at, (walk.scaled.digest, walk.inputs, to_world.tolist()), True)


@lru_cache(maxsize=4096)
def _as_typed(value: float) -> float:
    """3.7 and not float32's 3.70000005, whose error would add up lap after lap."""
    return float(str(np.float32(value)))


def _pace(walker: WalkerSettings, head: WalkerSettings, settings: KeyedSettings) -> Pace:
    scene, name = membership.scene_of(head.id_data), pace_keys.FIELDS.get(head.timing, "")
    start_frame, speed = float(head.start_frame), None
    keys: tuple[object, ...] | None = None
    if keyed := settings.keys.get(name):
        keys = (name, keyed.digest, scene.frame_end)
        if name == "progress":
            start_frame = float(keyed.key_frames.min(initial=scene.frame_start))
    elif name == "progress":
        keys = (name, settings.steady(name))
    elif name == "speed":
        speed = _as_typed(settings.steady(name))
    timing = Timing(
        _as_typed(head.duration),
        speed,
        head.mode,
        head.pacing,
        head.reverse,
        head.ease,
        head.ease_amount,
        head.braking,
    )
    shutter = context.frame_step(scene), context.shutter_lead(scene)
    clock = Clock(start_frame, context.frame_rate(scene), *shutter)
    convoy = convoys.length(head), convoys.distance_behind(walker, head)
    return Pace(timing, head.offset, head.turn_around, *convoy, clock, keys)
