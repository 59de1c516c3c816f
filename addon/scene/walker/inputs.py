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
from ..blender import context, transforms
from ..path import scaled_path
from ..path.scaled_path import ScaledPath
from ..session import membership
from ..session.settings import WalkerSettings
from . import convoys, pace_keys


class WalkerInputs(NamedTuple):
    """All that a walker's native data is made from, the path aside, as plain values."""

    timing: Timing
    offset: float
    turn_around: bool
    convoy_length: float
    behind: float
    start_frame: float
    rate: float
    # What identifies keys on speed or progress, if they set the pace.
    keys: tuple[object, ...] | None
    forward_axis: str
    up_axis: str
    look_forward: bool
    has_target: bool
    look_ahead: float
    wheelbase: float
    sideways: float
    upward: float
    banking: Banking | None
    # Of the object's scale.
    signs: tuple[float, ...]

    def pose_options(self, journey: Journey) -> PoseOptions:
        distances = self.look_ahead, self.wheelbase, self.sideways, self.upward
        return PoseOptions(self.forward_axis, self.up_axis, *distances, journey.shared.headings)

    def seconds(self, frame: float) -> Array:
        return np.array([(frame - self.start_frame) / self.rate])


class Walk(NamedTuple):
    """A walker with everything that it follows looked up."""

    walker: WalkerSettings
    path: Object
    scaled: ScaledPath
    target: Object | None
    inputs: WalkerInputs

    def journey(self) -> Journey:
        """Plans it, or raises the reason that it cannot walk."""
        inputs, keys = self.inputs, None
        planner, known_keys = _planner(self.scaled)
        if inputs.keys:
            if (name := (inputs.keys, inputs.start_frame, inputs.rate)) not in known_keys:
                known_keys[name] = pace_keys.read(convoys.head_of(self.walker), *name[1:])
            keys = known_keys[name]
        convoy = inputs.convoy_length, inputs.behind
        return planner.journey(inputs.timing, inputs.offset, inputs.turn_around, keys, *convoy)


@lru_cache(maxsize=4)
def _planner(scaled: ScaledPath) -> tuple[JourneyPlanner, dict[object, Keys]]:
    return JourneyPlanner(scaled.spline), {}


def read(walker: WalkerSettings) -> Walk:
    """Looks up all that it follows, or raises the reason that it cannot walk."""
    head = convoys.head_of(walker)
    path = scaled_path.require_path(walker, head.path)
    scaled = scaled_path.of(path, walker)
    if head.leader and head.id_data == walker.leader:
        raise SplineError(f"“{head.id_data.name}” cannot lead, as it follows another walker")
    target = membership.unless_missing(walker.target)
    if target and walker.id_data in transforms.dependencies(target):
        raise SplineError(f"The target “{target.name}” moves with this walker itself")
    return Walk(walker, path, scaled, target, _inputs(walker, head, target is not None))


@lru_cache(maxsize=4096)
def _as_typed(value: float) -> float:
    """3.7 and not float32's 3.70000005, whose error would add up lap after lap."""
    return float(str(np.float32(value)))


def _inputs(walker: WalkerSettings, head: WalkerSettings, has_target: bool) -> WalkerInputs:
    obj, scene = walker.id_data, membership.scene_of(head.id_data)
    start_frame, speed = float(head.start_frame), None
    keys: tuple[object, ...] | None = None
    if keyed := pace_keys.find(head):
        keys = (head.timing, keyed.digest, scene.frame_end)
        if head.timing == "PROGRESS":
            start_frame = float(keyed.key_frames.min(initial=scene.frame_start))
    elif head.timing == "PROGRESS":
        keys = (head.timing, pace_keys.steady_value(head))
    elif head.timing == "SPEED":
        speed = _as_typed(pace_keys.steady_value(head))
    forward, up = transforms.own_axes(obj, walker.forward_axis, walker.up_axis)
    rotations.facing(forward, up)
    if has_target and up.startswith("-"):
        raise SplineError("With a target, the up axis must be X, Y or Z")
    faces = walker.look_forward and not has_target
    banking = None
    if faces and walker.bank:
        banking = Banking(walker.bank, walker.bank_limit, 9.81 / scene.unit_settings.scale_length)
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
    return WalkerInputs(
        timing,
        head.offset,
        head.turn_around,
        convoys.length(head),
        convoys.distance_behind(walker, head),
        start_frame,
        context.frame_rate(scene),
        keys,
        forward,
        up,
        faces,
        has_target,
        walker.look_ahead if faces else 0.0,
        walker.wheelbase,
        walker.sideways,
        walker.upward,
        banking,
        transforms.scale_signs(obj),
    )
