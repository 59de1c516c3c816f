"""Reads a walker's settings into the core's terms."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from bpy.types import Object

from ..core import SplineError, rotations
from ..core.journey import Banking, Journey, Planner
from ..core.motion import Keys
from ..core.passes import Timing
from ..core.poses import Stance
from . import access, fcurves, knot_table, spaces
from .spaces import Ground

KEYED_PATHS = {"SPEED": "splinewalk.walker.speed", "PROGRESS": "splinewalk.walker.progress"}
# A key that holds its value jumps at the next one; a break this many frames earlier fences it in.
_JUST_BEFORE = 2e-3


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


def own_axes(obj: Object | None, forward: str, up: str) -> tuple[str, str]:
    """AUTO is the axis that such an object is built to face, unless the other choice took it."""
    looks = obj is not None and obj.type in ("CAMERA", "LIGHT")
    if forward == "AUTO":
        forward = next(
            each for each in (("-Z", "-Y") if looks else ("-Y", "-Z")) if each[-1] != up[-1]
        )
    if up == "AUTO":
        up = next(each for each in (("Y", "Z") if looks else ("Z", "Y")) if each != forward[-1])
    return forward, up


def head_of(walker: Any) -> Any:
    """The settings that give this walker its path and timing: its leader's, or its own."""
    return access.walker_of(walker.leader) or walker


def behind(walker: Any) -> float:
    return float(walker.place * head.gap) if (head := head_of(walker)) != walker else 0.0


def _keyed_curve(head: Any) -> Any:
    curve = head.timing != "DURATION" and fcurves.keyed(head.id_data, KEYED_PATHS[head.timing])
    return curve if curve and not curve.mute else None


def keys_fingerprint(head: Any) -> str | None:
    return fcurves.fingerprint(curve) if (curve := _keyed_curve(head)) else None


def is_keyed(head: Any) -> bool:
    return bool(head.timing == "PROGRESS" or _keyed_curve(head))


def timing_note(head: Any) -> str | None:
    """What in its animation or its path this walker's timing leaves out."""
    data_path = KEYED_PATHS.get(head.timing)
    if data_path and spaces.channels_on(head.id_data, (data_path,)) and not _keyed_curve(head):
        return "Only keys in the active action set the pace; not drivers, strips or muted keys"
    shown = is_keyed(head) and access.spline_of(head.path) and head.signature
    if shown and knot_table.column(head.path.data.splinewalk, "pause").any():
        return "Keys set the pace, so the path's pauses are left out"
    return None


def scale_signs(obj: Object) -> tuple[float, ...]:
    pairs = zip(obj.scale[:], obj.delta_scale[:], strict=True)
    return tuple(-1.0 if scale * delta < 0 else 1.0 for scale, delta in pairs)


def _as_typed(value: float) -> float:
    """3.7 and not float32's 3.70000005, whose error would add up lap after lap."""
    return float(str(np.float32(value)))


def read(walker: Any, convoy_length: float) -> Plan:
    obj, head = walker.id_data, head_of(walker)
    if head != walker and head.leader:
        raise SplineError(f"“{walker.leader.name}” cannot lead, as it follows another walker")
    scene = access.scene_of(head.id_data)
    start_frame = float(head.start_frame)
    keys: tuple[object, ...] | None = None
    if curve := _keyed_curve(head):
        keys = (head.timing, fcurves.fingerprint(curve), scene.frame_end)
        if head.timing == "PROGRESS":
            start_frame = float(fcurves.key_frames(curve).min(initial=scene.frame_start))
    elif head.timing == "PROGRESS":
        keys = (head.timing, head.progress)
    speed = _as_typed(head.speed) if head.timing == "SPEED" and not keys else None
    forward, up = own_axes(obj, walker.forward_axis, walker.up_axis)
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
        behind(walker),
        start_frame,
        access.frame_rate(scene),
        keys,
        forward,
        up,
        faces,
        walker.target is not None,
        (walker.look_ahead * faces, walker.wheelbase, walker.sideways, walker.upward),
        banking,
        scale_signs(obj),
    )


@lru_cache(maxsize=4)
def _planner(ground: Ground) -> tuple[Planner, dict[object, Keys]]:
    return Planner(ground.spline), {}


def journey(walker: Any, plan: Plan, ground: Ground) -> Journey:
    planner, known_keys = _planner(ground)
    keys = None
    if plan.keys:
        name = (plan.keys, plan.start_frame, plan.rate)
        keys = known_keys[name] = known_keys.get(name) or read_keys(head_of(walker), plan)
    return planner.journey(
        plan.timing, plan.offset, plan.turn_around, keys, plan.convoy_length, plan.behind
    )


def read_keys(head: Any, plan: Plan) -> Keys:
    curve = _keyed_curve(head)
    if curve is None:
        progress = head.progress
        return Keys.of_progress(lambda seconds: np.full(seconds.shape, progress), np.zeros(0), 1.0)
    frames = fcurves.key_frames(curve)
    last = frames.max(initial=max(access.scene_of(head.id_data).frame_end, plan.start_frame)) + 1
    times = (np.append(frames, frames - _JUST_BEFORE) - plan.start_frame) / plan.rate
    make = Keys.of_speed if head.timing == "SPEED" else Keys.of_progress
    evaluate = fcurves.sampler(curve, plan.start_frame, plan.rate)
    return make(evaluate, times, (last - plan.start_frame) / plan.rate)
