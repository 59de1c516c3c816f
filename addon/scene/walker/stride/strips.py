"""Keeps the NLA strips that play a stride: idle, walk, run and feet, from the bottom up."""

from collections.abc import Mapping

import numpy as np
from bpy.types import ID, Action, NlaStrip, NlaTrack, Object

from ....core.numeric import filters
from ....core.numeric.vectors import Array
from ...blender import actions, compat, fcurves, rna
from ...models import shapes
from ...session import undoing
from ...settings.walker_settings import WalkerSettings
from . import copies

_NAMES = {"idle": "Idle", "walk": "Stride", "run": "Run", "feet": "Feet"}


def is_being_edited(rig: Object) -> bool:
    """Tells whether the rig is in Tweak Mode, in which its NLA tracks must not be changed."""
    animations = map(compat.animation_of, (rig, shapes.shape_keys_of(rig)))
    return any(each and each.use_tweak_mode for each in animations)


def _tracks(rig: Object | None) -> list[NlaTrack]:
    """Gives the NLA tracks that hold our strips, whatever they have been renamed to."""
    animations = map(compat.animation_of, (rig, rig and shapes.shape_keys_of(rig)))
    tracks = [track for each in animations if each for track in each.nla_tracks]
    return [t for t in tracks if t.strips and rna.custom(t.strips[0].action, copies.SOURCE)]


def by_role(rig: Object | None) -> dict[str, NlaStrip]:
    """Gives the strips by role. Format 2 had only a walk, and did not name its role."""
    strips = (track.strips[0] for track in _tracks(rig))
    return {rna.custom(strip.action, copies.ROLE, "walk"): strip for strip in strips}


def actions_of(walker: WalkerSettings) -> list[Action | None]:
    """Gives the actions that a stride is made from, and the copies that it plays."""
    if not walker.stride_rig:
        return []
    own = [strip.action for strip in by_role(walker.stride_rig).values()]
    return [walker.stride_action, walker.idle_action, walker.run_action, *own]


def add(holder: ID, made: Mapping[str, Action]) -> None:
    for role in (each for each in _NAMES if each in made):
        copies.remember_pose(made[role], holder)
        track = compat.ensure_animation(holder).nla_tracks.new()
        name = f"Splinewalk {_NAMES[role]}"
        track.name = name
        strip = track.strips.new(name, 0, made[role])
        compat.choose_first_slot(strip)
        undoing.note_new(strip, "action")


def _span(strip: NlaStrip, frames: Array, length: float) -> None:
    strip.action_frame_start = 0
    strip.action_frame_end = length
    strip.frame_start_ui = frames[0]
    strip.repeat = min((frames[-1] - frames[0]) / length, 1000)
    strip.scale = max((frames[-1] - frames[0]) / length / strip.repeat, 1)


def play(
    strip: NlaStrip, length: float, frames: Array, plays: Array, influence: Array | None
) -> None:
    """Makes a strip loop a copy of this length. plays says how often it has, on each frame."""
    _span(strip, frames, length)
    strip.use_animated_time = True
    strip.use_animated_time_cyclic = True
    # Blender wraps a negative time to the wrong side.
    _control(strip, "strip_time", frames, (plays - np.floor(plays.min())) * length, 2e-4 * length)
    if influence is not None:
        strip.use_animated_influence = True
        _control(strip, "influence", frames, influence, 5e-4)


def play_once(strip: NlaStrip, frames: Array) -> None:
    """Makes a strip play its action on these frames, from the action's frame 0."""
    _span(strip, frames, frames[-1] - frames[0])


def _control(strip: NlaStrip, name: str, frames: Array, values: Array, tolerance: float) -> None:
    kept = filters.corners(frames, values, tolerance)
    fcurves.write_unseen(strip.fcurves.find(name), frames[kept], values[kept])


def remove(rig: Object | None, role: str | None = None) -> None:
    """Removes the strip that has a role, or else all of them."""
    for track in _tracks(rig)[::-1]:
        copy = track.strips[0].action
        holder = track.id_data
        if role in (None, rna.custom(copy, copies.ROLE)):
            compat.ensure_animation(holder).nla_tracks.remove(track)
            if copy:
                copies.restore_pose(copy, holder)
            actions.discard(copy)
            tag(rig)


def tag(rig: Object | None) -> None:
    if rig and (keys := shapes.shape_keys_of(rig)):
        keys.update_tag()
    if rig:
        rig.update_tag(refresh={"OBJECT", "DATA", "TIME"} if rig.data else {"OBJECT", "TIME"})
