"""Reads when a walker is where into the core's terms."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from bpy.types import Object, Scene

from ....core.timing.runs import Arrivals, Drive, Gravity, Plan
from ....core.timing.schedules import Clock
from ....core.timing.steady import Timing
from ...blender import context
from ...path import scaled_path
from ...path.scaled_path import ScaledPath
from ...session import membership
from ...settings.walker_settings import WalkerSettings
from ..keyed_settings import KeyedSettings
from . import convoys, pace_keys, pins

PLANNED = ("ARRIVALS", "DRIVE", "GRAVITY")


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


@lru_cache(maxsize=4096)
def _as_typed(value: float) -> float:
    """3.7 and not float32's 3.70000005, whose error would add up lap after lap."""
    return float(str(np.float32(value)))


def read(
    walker: WalkerSettings,
    head: WalkerSettings,
    settings: KeyedSettings,
    path: Object,
    scaled: ScaledPath,
) -> Pace:
    """settings are the head's."""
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
    shutter = context.frame_step(scene), context.shutter_lead(scene)
    clock = Clock(start_frame, context.frame_rate(scene), *shutter)

    duration = _as_typed(head.duration)
    if head.timing in PLANNED:
        plan = _plan(head, settings, clock, scaled, _pull(scene, path, scaled))
        timing = Timing(duration, mode=head.mode, reverse=head.reverse, plan=plan)
    else:
        easing = head.ease, head.ease_amount, head.braking
        timing = Timing(duration, speed, head.mode, head.pacing, head.reverse, *easing)
    convoy = convoys.length(head), convoys.distance_behind(walker, head)
    return Pace(timing, head.offset, head.turn_around, *convoy, clock, keys)


def _plan(
    head: WalkerSettings,
    settings: KeyedSettings,
    clock: Clock,
    scaled: ScaledPath,
    pull: tuple[float, ...],
) -> Plan:
    if head.timing == "ARRIVALS":
        pinned = pins.on_knots(pins.read(head), scaled.spline)
        seconds = tuple((knot, (frame - clock.start_frame) / clock.rate) for knot, frame in pinned)
        return Arrivals(seconds, head.start_at_rest, head.end_at_rest)
    speed, members = _as_typed(settings.steady("speed")), convoys.distances(head)
    if head.timing == "DRIVE":
        return Drive(speed, head.grip, head.acceleration, head.deceleration, members)
    return Gravity(max(speed, 0.0), head.friction, head.least_speed, pull, members)


def _pull(scene: Scene, path: Object, scaled: ScaledPath) -> tuple[float, ...]:
    """The scene's gravity, taken as metres a second squared, in the scaled spline's space."""
    pull = np.array(scene.gravity[:]) / scene.unit_settings.scale_length
    if (placement := scaled_path.steady_placement(path)) is not None:
        pull = pull @ placement[:3, :3]
    return tuple(float(f"{each:.6g}") + 0.0 for each in np.round(pull, 6))
