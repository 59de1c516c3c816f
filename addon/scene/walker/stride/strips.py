"""Keeps the NLA strips that play a stride, one to a track."""

from collections.abc import Container, Mapping

import numpy as np
from bpy.types import ID, Action, NlaStrip, NlaTrack, Object

from ....core.numeric import filters
from ....core.numeric.vectors import Array
from ...blender import actions, compat, fcurves, own_values, rna
from ...models import shapes
from ...session import undoing
from . import copies

# The name of the walk's track. An empty one keeps our place below the user's, during a bake.
_WALK_TRACK = "Splinewalk Stride"
# Blender repeats a strip at most this often.
_MOST_REPEATS = 1000
# A strip's time may be off by this share of its clip, and its influence by this much.
_TIME_TOLERANCE = 2e-4
_INFLUENCE_TOLERANCE = 5e-4


def is_being_edited(rig: Object) -> bool:
    """Tells whether the rig is in Tweak Mode, in which its NLA tracks must not be changed."""
    animations = map(compat.animation_of, (rig, shapes.shape_keys_of(rig)))
    return any(each and each.use_tweak_mode for each in animations)


def _tracks(rig: Object | None) -> list[NlaTrack]:
    """Gives our NLA tracks, from the bottom up, whatever they have been renamed to."""
    animations = map(compat.animation_of, (rig, rig and shapes.shape_keys_of(rig)))
    return [track for each in animations if each for track in each.nla_tracks if _is_ours(track)]


def _is_ours(track: NlaTrack) -> bool:
    if not track.strips:
        return track.name == _WALK_TRACK
    return bool(rna.custom(track.strips[0].action, copies.SOURCE))


def by_role(rig: Object | None) -> dict[str, NlaStrip]:
    """Gives the strips by role. Format 2 had only a walk, and did not name its role."""
    strips = (track.strips[0] for track in _tracks(rig) if track.strips)
    return {rna.custom(strip.action, copies.ROLE, "walk"): strip for strip in strips}


def arrange(rig: Object, holder: ID, wanted: Mapping[str, Action]) -> dict[str, NlaStrip]:
    """Makes these actions our only strips, in this order. The user's tracks stay above them."""
    for track in _tracks(rig)[::-1]:
        if track.id_data != holder:
            _remove_track(track, ())
    tracks = _tracks(rig)
    animation = compat.ensure_animation(holder)
    while len(tracks) > len(wanted):
        _remove_track(tracks.pop(), wanted.values())
    while len(tracks) < len(wanted):
        tracks.append(animation.nla_tracks.new(prev=tracks[-1] if tracks else None))
    for track, (role, action) in zip(tracks, wanted.items(), strict=True):
        if track.strips and track.strips[0].action == action:
            continue
        _empty(track, wanted.values())
        track.name = _WALK_TRACK if role == "walk" else f"Splinewalk {role.title()}"
        strip = track.strips.new(track.name, 0, action)
        compat.choose_first_slot(strip)
        undoing.note_new(strip, "action")
    return by_role(rig)


def _empty(track: NlaTrack, kept: Container[Action]) -> None:
    """Takes our strip off a track, and gives the channels that it played their own values."""
    if track.strips and (copy := track.strips[0].action):
        track.strips.remove(track.strips[0])
        if copy not in kept:
            own_values.put(track.id_data, own_values.remembered_in(copy))
            actions.discard(copy)


def _remove_track(track: NlaTrack, kept: Container[Action]) -> None:
    _empty(track, kept)
    compat.ensure_animation(track.id_data).nla_tracks.remove(track)


def _span(strip: NlaStrip, frames: Array, length: float) -> None:
    strip.action_frame_start = 0
    strip.action_frame_end = length
    strip.frame_start_ui = frames[0]
    strip.repeat = min((frames[-1] - frames[0]) / length, _MOST_REPEATS)
    strip.scale = max((frames[-1] - frames[0]) / length / strip.repeat, 1)


def play(
    strip: NlaStrip, length: float, frames: Array, plays: Array, influence: Array | None
) -> None:
    """Makes a strip loop a copy of this length. plays says how often it has, on each frame."""
    _span(strip, frames, length)
    strip.use_animated_time = True
    strip.use_animated_time_cyclic = True
    # Blender wraps a negative time to the wrong side.
    times = (plays - np.floor(plays.min())) * length
    _control(strip, "strip_time", frames, times, _TIME_TOLERANCE * length)
    if influence is not None:
        strip.use_animated_influence = True
        _control(strip, "influence", frames, influence, _INFLUENCE_TOLERANCE)


def play_once(strip: NlaStrip, frames: Array) -> None:
    """Makes a strip play its action on these frames, from the action's frame 0."""
    _span(strip, frames, frames[-1] - frames[0])


def _control(strip: NlaStrip, name: str, frames: Array, values: Array, tolerance: float) -> None:
    kept = filters.corners(frames, values, tolerance)
    fcurves.write_unseen(strip.fcurves.find(name), frames[kept], values[kept])


def remove(rig: Object | None, keeps_place: bool = False) -> None:
    """Removes our strips. To keep their place, an empty track stays if the user's are above."""
    tracks = _tracks(rig)
    if not tracks:
        return
    is_covered = compat.ensure_animation(tracks[-1].id_data).nla_tracks[-1] != tracks[-1]
    for track in tracks[:0:-1]:
        _remove_track(track, ())
    if keeps_place and is_covered:
        _empty(tracks[0], ())
        tracks[0].name = _WALK_TRACK
    else:
        _remove_track(tracks[0], ())
    tag(rig)


def tag(rig: Object | None) -> None:
    if rig and (keys := shapes.shape_keys_of(rig)):
        keys.update_tag()
    if rig:
        rig.update_tag(refresh={"OBJECT", "DATA", "TIME"} if rig.data else {"OBJECT", "TIME"})
