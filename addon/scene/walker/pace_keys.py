"""Keyframes on a walker's speed or progress, which then set its pace."""

import numpy as np

from ...core.numeric.vectors import Array
from ...core.walking.motion import Keys
from ..blender import animation, keyed_values
from ..blender.keyed_values import KeyedValue
from ..path import knot_table
from ..session import lookup, membership
from ..session.settings import WalkerSettings

_FIELDS = {"SPEED": "speed", "PROGRESS": "progress"}
_KEPT = "steady_pace"
# A key that holds its value jumps at the next one; a break this many frames earlier fences it in.
_JUST_BEFORE = 2e-3


def _data_path(head: WalkerSettings) -> str:
    return f"splinewalk.walker.{_FIELDS[head.timing]}"


def find(head: WalkerSettings) -> KeyedValue | None:
    """The keys that set its pace, if there are any that can be read."""
    return keyed_values.find(head.id_data, _data_path(head)) if head.timing in _FIELDS else None


def is_animated(head: WalkerSettings) -> bool:
    """Whether its speed or progress may be another on another frame."""
    if head.timing not in _FIELDS:
        return False
    channels = animation.channels_on(head.id_data, (_data_path(head),))
    return any(animation.depends_on_frame(curve) and not curve.mute for curve in channels)


def are_in_charge(head: WalkerSettings) -> bool:
    """Whether keys, and not easing and pauses, say where it is."""
    return bool(head.timing == "PROGRESS" or find(head))


def steady_value(head: WalkerSettings) -> float:
    """Its speed or progress where no keys can be read: never a value that depends on the frame."""
    name = _FIELDS[head.timing]
    present = getattr(head, name)
    return float(head.get(_KEPT, {}).get(name, present) if is_animated(head) else present)


def keep_steady_value(head: WalkerSettings) -> None:
    if head.timing in _FIELDS:
        head[_KEPT] = {_FIELDS[head.timing]: steady_value(head)}


def note(head: WalkerSettings) -> str | None:
    """What in its animation or its path this walker's timing leaves out."""
    if is_animated(head) and not find(head):
        return (
            f"Its {_FIELDS[head.timing]} stays at {steady_value(head):g}. Keys set the pace from "
            "the active action or one plain strip, but not from drivers or blended strips"
        )
    spline = lookup.spline_of(head.path)
    if spline and head.signature and are_in_charge(head) and knot_table.load(spline)["pause"].any():
        return "Keys set the pace, so the path's pauses are left out"
    return None


def read(head: WalkerSettings, start_frame: float, rate: float) -> Keys:
    """The pace of a walker for which are_in_charge(), in the core's terms."""
    if not (keyed := find(head)):
        progress = steady_value(head)
        return Keys.of_progress(lambda seconds: np.full(seconds.shape, progress), np.zeros(0), 1.0)

    def evaluate(seconds: Array) -> Array:
        return keyed.at(start_frame + seconds * rate)

    frames = keyed.key_frames
    last = frames.max(initial=max(membership.scene_of(head.id_data).frame_end, start_frame)) + 1
    times = (np.append(frames, frames - _JUST_BEFORE) - start_frame) / rate
    make = Keys.of_speed if head.timing == "SPEED" else Keys.of_progress
    return make(evaluate, times, (last - start_frame) / rate)
