"""Reads the settings that say when a walker is where into a pace."""

from dataclasses import replace
from functools import lru_cache

import numpy as np
from bpy.types import Object, Scene

from ....core.poses import steps
from ....core.poses.chain import Route
from ....core.splines import turning_points
from ....core.splines.turning_points import Gears
from ....core.timing.arrivals import Arrivals
from ....core.timing.keyed import KeyedProgress, KeyedSpeed
from ....core.timing.planner import Pace
from ....core.timing.runs import Timing, Varying
from ....core.timing.schedules import Clock
from ....core.timing.speed_profiles import Drive, Gravity
from ....core.timing.steady import Steady
from ...blender import context
from ...followers import grounds
from ...path import scaled_path
from ...path.scaled_path import ScaledPath
from ...session import membership
from ...settings.walker_settings import WalkerSettings
from . import convoys, pins
from .keyed_settings import KeyedSettings

# These timings are planned from the path's shape, so Pacing and Easing play no part in them.
PLANNED = ("ARRIVALS", "DRIVE", "GRAVITY")
# The seconds for which a vehicle stands at a turning point.
_GEAR_CHANGE = 0.8
# Changes of gear take at most this share of the time between two arrivals.
_MOST_OF_A_LEG = 0.2
# It stands for this share of its Turn Time before it has turned round, and again after that.
_STANDING_TO_TURN = 1.0


@lru_cache(maxsize=4096)
def _as_typed(value: float) -> float:
    """Gives 3.7 for float32's 3.70000005, whose error would add up lap after lap."""
    return float(str(np.float32(value)))


def read(walker: WalkerSettings, settings: KeyedSettings, path: Object, scaled: ScaledPath) -> Pace:
    """Gives a walker's pace. settings are those of the head of its convoy."""
    head = settings.walker
    scene = membership.scene_of(head.id_data)
    start_frame = float(head.start_frame)
    if head.timing == "PROGRESS" and (keyed := settings.keys.get("progress")):
        start_frame = float(keyed.key_frames.min(initial=scene.frame_start))
    shutter = context.frame_step(scene), context.shutter_lead(scene)
    clock = Clock(start_frame, context.frame_rate(scene), *shutter)
    is_planned = head.timing in PLANNED
    timing = (
        _planned(settings, clock, path, scaled) if is_planned else _paced(settings, clock, scene)
    )
    gears = _gears(head, timing, scaled)
    if gears and isinstance(timing, KeyedSpeed | Gravity):
        timing = replace(timing, braking=head.braking)
    return Pace(
        timing,
        clock,
        head.mode,
        "DISTANCE" if is_planned else head.pacing,
        head.reverse,
        head.turn_around,
        head.offset,
        convoys.length(head),
        convoys.distance_behind(walker, head),
        gears,
    )


def _gears(head: WalkerSettings, timing: Timing, scaled: ScaledPath) -> Gears | None:
    if not (head.wheels and (count := len(turning_points.find(scaled.spline)))):
        return None
    keeps_pauses = head.stop_at_pauses or not isinstance(timing, KeyedSpeed | Gravity)
    return Gears(min(_GEAR_CHANGE, _MOST_OF_A_LEG * timing.shortest_leg / count), keeps_pauses)


def _paced(settings: KeyedSettings, clock: Clock, scene: Scene) -> Timing:
    """Gives the timing for Duration, Speed or Progress."""
    head = settings.walker
    if head.timing == "DURATION":
        return _steady(head, _as_typed(head.duration), None)
    if isinstance(value := settings.read(head.timing.lower()), Varying):
        last_key = settings.keys[head.timing.lower()].key_frames.max(initial=scene.frame_end)
        last_frame = float(max(last_key, clock.start_frame) + 1)
        if head.timing == "SPEED":
            return KeyedSpeed(value, clock, last_frame, _braking(head))
        return KeyedProgress(value, clock, last_frame)
    if head.timing == "SPEED":
        return _steady(head, 1.0, _as_typed(value))
    constant = Varying((value,), lambda frames: np.full(frames.shape, value), np.zeros(0))
    return KeyedProgress(constant, clock, clock.start_frame + clock.rate)


def _steady(head: WalkerSettings, duration: float, speed: float | None) -> Steady:
    """Gives a steady pace. One that loops never stands, and Easing has a start of its own."""
    timing = Steady(duration, speed, head.ease, head.ease_amount, head.braking)
    if head.mode == "LOOP" or head.ease != "NONE" or not head.step_off:
        return timing
    turns_round = head.mode == "PING_PONG" and head.turn_around
    wait = min(_STANDING_TO_TURN * head.turn_time, _MOST_OF_A_LEG * timing.shortest_leg)
    return replace(timing, step_off=head.step_off, end_wait=wait if turns_round else 0.0)


def _planned(settings: KeyedSettings, clock: Clock, path: Object, scaled: ScaledPath) -> Timing:
    """Gives the timing for Arrivals, Drive or Gravity."""
    head = settings.walker
    if head.timing == "ARRIVALS":
        listed = pins.read(head)
        pinned = pins.on_knots(listed, scaled.spline)
        holds = tuple(frames / clock.rate for frames in pins.holds(listed, scaled.spline))
        seconds = tuple((knot, (frame - clock.start_frame) / clock.rate) for knot, frame in pinned)
        rests = head.start_at_rest, head.end_at_rest
        return Arrivals(seconds, *rests, _as_typed(head.duration), holds if any(holds) else ())
    speed = _as_typed(settings.steady("speed"))
    members = convoys.distances(head)
    if head.timing == "DRIVE":
        lane = _lane(settings, path, scaled) if head.drive_by_lane else None
        return Drive(speed, head.grip, head.acceleration, head.deceleration, members, lane)
    gravity_ground = grounds.ground_of(head, path, scaled)
    route = Route((steps.OnGround(gravity_ground),) if gravity_ground else ())
    pull = _pull(membership.scene_of(head.id_data), path)
    limits = max(speed, 0.0), head.friction, head.least_speed
    return Gravity(*limits, pull, route, members, _braking(head))


def _braking(head: WalkerSettings) -> float | None:
    return head.braking if head.stop_at_pauses else None


def _lane(settings: KeyedSettings, path: Object, scaled: ScaledPath) -> Route | None:
    """Gives the line that a walker drives on. If Sideways has keys, the first one counts."""
    ground = grounds.ground_of(settings.walker, path, scaled)
    sideways = settings.read("sideways")
    if isinstance(sideways, Varying):
        sideways = float(sideways.at(sideways.frames.min(keepdims=True))[0])
    if ground:
        return Route((steps.Lane(sideways, ground.up), steps.OnGround(ground, sideways)))
    return Route((steps.Lane(sideways),)) if sideways else None


def _pull(scene: Scene, path: Object) -> tuple[float, ...]:
    """Gives the scene's gravity, taken as metres a second squared, in the spline's space."""
    pull = np.array(scene.gravity[:]) / scene.unit_settings.scale_length
    if (placement := scaled_path.steady_placement(path)) is not None:
        pull = pull @ placement[:3, :3]
    return tuple(float(f"{each:.6g}") + 0.0 for each in np.round(pull, 6))
