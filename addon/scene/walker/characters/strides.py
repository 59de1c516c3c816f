"""Plays a looping action by distance, in an NLA strip whose time has keys.

The strip plays a copy of the action, which starts on frame 0 and has no root motion.
"""

import numpy as np
from bpy.types import ID, Action, FCurve, NlaStrip, NlaTrack, Object

from ....core import SplineError
from ....core.characters import strides
from ....core.numeric.key_fitting import TICKS, Track
from ....core.poses import steps, travel
from ....core.translation import rpt_
from ...blender import actions, animation, compat, digests, fcurves, rna
from ...blender.context import required
from ...session import membership, undoing
from ...settings.walker_settings import WalkerSettings
from ..model import shapes
from ..playback.channels import STAMP, Output
from ..reading import Walk
from . import clips, stride_lengths
from .clips import Clip

_NAME = "Splinewalk Stride"
# The copy's custom properties: a digest of the cycle that it was made from, and of its own keys.
_SOURCE, _CONTENTS = "splinewalk_cycle", "splinewalk_contents"
_EDITED = ("co", "handle_right")


def is_being_edited(rig: Object) -> bool:
    """Tells whether the rig is in Tweak Mode, in which its NLA tracks must not be changed."""
    return bool(rig.animation_data and rig.animation_data.use_tweak_mode)


def _track(rig: Object | None) -> NlaTrack | None:
    """Gives the NLA track that holds our strip, whatever it has been renamed to."""
    animations = map(compat.animation_of, (rig, rig and shapes.shape_keys_of(rig)))
    tracks = [track for each in animations if each for track in each.nla_tracks]
    holding = (t for t in tracks if any(rna.custom(s.action, _SOURCE) for s in t.strips))
    return next(holding, None)


def update(walk: Walk) -> None:
    walker = walk.walker
    if not (walker.stride_action and (rig := membership.unless_missing(walker.stride_rig))):
        remove(walker)
        return
    if not walker.stride_length > 0:
        raise SplineError("The stride has no length. Give it one, or remove it")
    track = _track(rig)
    if walk.is_draft and track:
        return
    copy = track.strips[0].action if track else None
    if copy and _is_edited(copy):
        _adopt(walker, copy)
    clip = clips.clip_of(walker.stride_action, rig)
    if not clip.last > clip.first:
        raise SplineError(
            rpt_("“{}” is not a cycle, as it has only one frame").format(clip.action.name)
        )
    stride_lengths.follow(walker, rig, clip, made_from := clip.digest)
    if not (track and copy and copy[_SOURCE] == made_from and copy.users == 1):
        remove(walker)
        holder = clips.holder_of(rig, clip.action)
        track = _new_track(holder, _copy_of(clip, made_from, holder, walker.id_data))

    scene, strip = membership.scene_of(walker.id_data), track.strips[0]
    step = walk.pace.clock.step
    start, end = min(scene.frame_start, 1) * step - 2, max(scene.frame_end * step, 250) + 2
    stride = stride_lengths.stored(walker)
    output = Output(required(strip.action), lambda: list(strip.fcurves))
    if not output.is_intact(digest := digests.of(walk.digest, stride, start, end)):
        # Upward often just makes up for an origin that is above the feet.
        walked = travel.distance(walk.chain.without(steps.Lift), walk.influence)
        _time(strip, strides.cycles(walked, stride, start, end), start, end, clip.last - clip.first)
        output.stamp(digest)
        track.id_data.update_tag()
        rig.update_tag(refresh={"OBJECT", "DATA", "TIME"} if rig.data else {"OBJECT", "TIME"})


def _contents(copy: Action) -> str:
    points = [curve.keyframe_points for curve in compat.channels(copy) or () if not curve.mute]
    return digests.of(*(rna.get(each, name, 2).tobytes() for each in points for name in _EDITED))


def _is_edited(copy: Action) -> bool:
    return rna.custom(copy, _CONTENTS) not in (None, _contents(copy))


def _adopt(walker: WalkerSettings, copy: Action) -> None:
    """Makes the user's edits of the strip's copy into an action, which becomes the cycle."""
    edited, original = copy.copy(), required(walker.stride_action)
    edited.name, original.use_fake_user = rpt_("{} Edited").format(original.name), True
    for key in (_SOURCE, _CONTENTS, STAMP):
        edited.pop(key, None)
    actions.show_to_exporters(edited)
    undoing.point(walker, "stride_action", edited)
    # The copy has no root motion left to measure.
    walker.stride_measured, copy[_SOURCE] = 0, "edited"
    walker.stride_note = rpt_("Your edits of the strip are in “{}”, which is now the cycle").format(
        edited.name
    )


def _copy_of(clip: Clip, digest: str, holder: ID, body: Object) -> Action:
    copy = compat.new_action(f".{clip.action.name} Stride", holder.id_type)
    for curve in clip.curves:
        if curve.mute or (holder == body and curve.data_path.startswith(animation.TRANSFORM)):
            continue
        own = compat.channels(copy).new(curve.data_path, index=curve.array_index)
        fcurves.copy_keys(curve, own, -clip.first)
        if curve.data_path.endswith("location"):
            drift = curve.evaluate(clip.last) - curve.evaluate(clip.first)
            _take_out_drift(own, drift / (clip.last - clip.first))
    copy[_SOURCE], copy[_CONTENTS] = digest, _contents(copy)
    actions.hide_from_exporters(copy)
    return copy


def _take_out_drift(curve: FCurve, for_each_frame: float) -> None:
    """Removes root motion, and keeps the surge within a step."""
    for name in ("co", "handle_left", "handle_right"):
        keys = rna.get(curve.keyframe_points, name, 2)
        keys[:, 1] -= keys[:, 0] * for_each_frame
        rna.put(curve.keyframe_points, name, keys)


def _new_track(rig: ID, copy: Action) -> NlaTrack:
    track = compat.ensure_animation(rig).nla_tracks.new()
    track.name, strip = _NAME, track.strips.new(_NAME, 0, copy)
    compat.choose_first_slot(strip)
    strip.use_animated_time = strip.use_animated_time_cyclic = True
    undoing.note_new(strip, "action")
    return track


def _time(strip: NlaStrip, cycles: Track, start: float, end: float, span: float) -> None:
    strip.action_frame_start, strip.action_frame_end = 0, span
    strip.frame_start_ui = start
    strip.repeat = min((end - start) / span, 1000)
    strip.scale = max((end - start) / span / strip.repeat, 1)
    # Blender wraps a negative time to the wrong side.
    lift = span * np.ceil(max(-cycles.ordinates.min(), 0))
    scale = (end - start) / (3 * TICKS), span
    fcurves.write(strip.fcurves.find("strip_time"), cycles, 0, scale, lift, start)


def remove(walker: WalkerSettings) -> None:
    if (rig := walker.stride_rig) and (track := _track(rig)):
        copy = track.strips[0].action
        compat.ensure_animation(track.id_data).nla_tracks.remove(track)
        actions.discard(copy)
        rig.update_tag(refresh={"OBJECT", "TIME"})
