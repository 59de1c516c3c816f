"""Keyframes on a walker's speed or progress, which then set its pace."""

from typing import Any

import numpy as np

from ..core.motion import Keys
from . import access, animation, fcurves, knot_table, outliner

_DATA_PATHS = {"SPEED": "splinewalk.walker.speed", "PROGRESS": "splinewalk.walker.progress"}
# A key that holds its value jumps at the next one; a break this many frames earlier fences it in.
_JUST_BEFORE = 2e-3


def curve_of(head: Any) -> Any:
    curve = head.timing != "DURATION" and fcurves.keyed(head.id_data, _DATA_PATHS[head.timing])
    return curve if curve and not curve.mute else None


def fingerprint(head: Any) -> str | None:
    return fcurves.fingerprint(curve) if (curve := curve_of(head)) else None


def set_the_pace(head: Any) -> bool:
    return bool(head.timing == "PROGRESS" or curve_of(head))


def note(head: Any) -> str | None:
    """What in its animation or its path this walker's timing leaves out."""
    data_path = _DATA_PATHS.get(head.timing)
    if data_path and animation.channels_on(head.id_data, (data_path,)) and not curve_of(head):
        return "Only keys in the active action set the pace; not drivers, strips or muted keys"
    shown = set_the_pace(head) and access.spline_of(head.path) and head.signature
    if shown and knot_table.column(head.path.data.splinewalk, "pause").any():
        return "Keys set the pace, so the path's pauses are left out"
    return None


def read(head: Any, start_frame: float, rate: float) -> Keys:
    curve = curve_of(head)
    if curve is None:
        progress = head.progress
        return Keys.of_progress(lambda seconds: np.full(seconds.shape, progress), np.zeros(0), 1.0)
    frames = fcurves.key_frames(curve)
    last = frames.max(initial=max(outliner.scene_of(head.id_data).frame_end, start_frame)) + 1
    times = (np.append(frames, frames - _JUST_BEFORE) - start_frame) / rate
    make = Keys.of_speed if head.timing == "SPEED" else Keys.of_progress
    evaluate = fcurves.sampler(curve, start_frame, rate)
    return make(evaluate, times, (last - start_frame) / rate)
