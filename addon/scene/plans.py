"""Reads a walker's settings into the core's terms."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ..core import SplineError, rotations
from ..core.journey import Banking, Journey, Planner
from ..core.motion import Keys
from ..core.passes import Timing
from ..core.poses import Stance
from . import convoys, fcurves, outliner, pace_keys, spaces
from .grounds import Ground


class Plan(NamedTuple):
    """All that a walker's native data is made from, the path aside."""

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
    # Look ahead, wheelbase, sideways and upward.
    distances: tuple[float, ...]
    banking: Banking | None
    signs: tuple[float, ...]

    def stance(self, journey: Journey) -> Stance:
        ahead, wheelbase, sideways, upward = self.distances
        headings = journey.course.headings
        return Stance(self.forward_axis, self.up_axis, ahead, wheelbase, sideways, upward, headings)

    def seconds(self, frame: float) -> Any:
        return np.array([(frame - self.start_frame) / self.rate])


def _as_typed(value: float) -> float:
    """3.7 and not float32's 3.70000005, whose error would add up lap after lap."""
    return float(str(np.float32(value)))


def read(walker: Any, convoy_length: float) -> Plan:
    obj, head = walker.id_data, convoys.head_of(walker)
    if head != walker and head.leader:
        raise SplineError(f"“{walker.leader.name}” cannot lead, as it follows another walker")
    scene = outliner.scene_of(head.id_data)
    start_frame = float(head.start_frame)
    keys: tuple[object, ...] | None = None
    if curve := pace_keys.curve_of(head):
        keys = (head.timing, fcurves.fingerprint(curve), scene.frame_end)
        if head.timing == "PROGRESS":
            start_frame = float(fcurves.key_frames(curve).min(initial=scene.frame_start))
    elif head.timing == "PROGRESS":
        keys = (head.timing, head.progress)
    speed = _as_typed(head.speed) if head.timing == "SPEED" and not keys else None
    forward, up = spaces.own_axes(obj, walker.forward_axis, walker.up_axis)
    rotations.facing(forward, up)
    if walker.target and up.startswith("-"):
        raise SplineError("With a target, the up axis must be X, Y or Z")
    faces = walker.look_forward and not walker.target
    banking = None
    if faces and walker.bank:
        banking = Banking(walker.bank, walker.bank_limit, 9.81 / scene.unit_settings.scale_length)
    return Plan(
        Timing(
            _as_typed(head.duration),
            speed,
            head.mode,
            head.pacing,
            head.reverse,
            head.ease,
            head.ease_amount,
            head.braking,
        ),
        head.offset,
        head.turn_around,
        convoy_length,
        convoys.behind(walker),
        start_frame,
        outliner.frame_rate(scene),
        keys,
        forward,
        up,
        faces,
        walker.target is not None,
        (walker.look_ahead * faces, walker.wheelbase, walker.sideways, walker.upward),
        banking,
        spaces.scale_signs(obj),
    )


@lru_cache(maxsize=4)
def _planner(ground: Ground) -> tuple[Planner, dict[object, Keys]]:
    return Planner(ground.spline), {}


def journey(walker: Any, plan: Plan, ground: Ground) -> Journey:
    planner, known_keys = _planner(ground)
    keys = None
    if plan.keys:
        name = (plan.keys, plan.start_frame, plan.rate)
        if name not in known_keys:
            known_keys[name] = pace_keys.read(convoys.head_of(walker), plan.start_frame, plan.rate)
        keys = known_keys[name]
    return planner.journey(
        plan.timing, plan.offset, plan.turn_around, keys, plan.convoy_length, plan.behind
    )
