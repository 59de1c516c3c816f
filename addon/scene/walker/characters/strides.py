"""Plays a looping action by distance, in an NLA strip whose time has keys.

The strip plays a copy of the action, which starts on frame 0 and has no root motion.
"""

from typing import Any

import bpy
import numpy as np
from bpy.types import Action, FCurve

from ....core import SplineError
from ....core.characters import strides
from ....core.numeric.key_fitting import TICKS
from ....core.poses import travel
from ....core.translation import rpt_
from ...blender import animation, compat, digests, fcurves, rna, transforms
from ...session import membership, undoing
from ...settings.walker_settings import WalkerSettings
from ..playback.channels import Output
from ..reading import Walk

PROGRESS = "stride_progress"
_NAME = "Splinewalk Stride"
_SOURCE = "splinewalk_cycle"


def _track(rig: Any) -> Any:
    """The NLA track that holds our strip, whatever it has been renamed to."""
    tracks = rig.animation_data.nla_tracks if rig and rig.animation_data else ()
    holding = (t for t in tracks if any(s.action and _SOURCE in s.action for s in t.strips))
    return next(holding, None)


def cycle_curves(action: Action, rig: Any) -> list[FCurve]:
    """The F-curves of the slot that animates this rig."""
    slots = [list(each) for each in compat.all_channels(action)]
    return max(slots, key=lambda curves: sum(_animates(rig, each) for each in curves), default=[])


def _animates(rig: Any, curve: FCurve) -> bool:
    try:
        rig.path_resolve(curve.data_path)
    except ValueError:
        return False
    return True


def update(walk: Walk) -> None:
    walker = walk.walker
    rig: Any = membership.unless_missing(walker.stride_rig)
    if not (walker.stride_action and rig):
        remove(walker)
        return
    if not walker.stride_length > 0:
        raise SplineError("The stride has no length. Give it one, or remove it")
    _follow_scale(walker, rig)
    track = _track(rig)
    if walk.is_draft and track:
        return
    source = cycle_curves(walker.stride_action, rig)
    first, last = walker.stride_action.frame_range[:]
    if not last > first:
        raise SplineError(
            rpt_("“{}” is not a cycle, as it has only one frame").format(walker.stride_action.name)
        )
    made_from = digests.of([(c.data_path, c.mute, fcurves.digest(c)) for c in source], first, last)
    if (
        not track
        or track.strips[0].action[_SOURCE] != made_from
        or track.strips[0].action.users > 1
    ):
        remove(walker)
        track = _new_track(rig, _cycle(source, walker, first, last, made_from))

    scene, strip = membership.scene_of(walker.id_data), track.strips[0]
    step = walk.pace.clock.step
    start, end = min(scene.frame_start, 1) * step - 2, max(scene.frame_end * step, 250) + 2
    stride = strides.Stride(walker.stride_length, tuple(walker.get(PROGRESS, ())))
    output = Output(strip.action, lambda: list(strip.fcurves))
    if not output.is_intact(digest := digests.of(walk.digest, stride, start, end)):
        walked = travel.distance(walk.chain, walk.influence)
        _time(strip, strides.cycles(walked, stride, start, end), start, end, last - first)
        output.stamp(digest)
        rig.update_tag(refresh={"OBJECT", "TIME"})


def _follow_scale(walker: WalkerSettings, rig: Any) -> None:
    """A figure that is made larger takes longer steps."""
    if animation.scale_is_animated(rig):
        return
    scales = [transforms.own_scale(each) for each in transforms.lineage(rig)]
    size = float(np.cbrt(abs(np.prod(scales))))
    if size and abs(size - walker.stride_size) > 1e-4 * size:
        walker.stride_length *= size / (walker.stride_size or size)
        walker.stride_size = size


def _cycle(
    source: list[FCurve], walker: WalkerSettings, first: float, last: float, digest: str
) -> Any:
    cycle: Any = compat.new_object_action(
        f".{walker.stride_action and walker.stride_action.name} Stride"
    )
    cycle[_SOURCE] = digest
    skipped = ("splinewalk.", *(animation.TRANSFORM if walker.stride_rig == walker.id_data else ()))
    for curve in source:
        if curve.mute or curve.data_path.startswith(skipped):
            continue
        twin = compat.channels(cycle).new(curve.data_path, index=curve.array_index)
        fcurves.copy_keys(curve, twin, -first)
        if curve.data_path.endswith("location"):
            _take_out_drift(twin, (curve.evaluate(last) - curve.evaluate(first)) / (last - first))
    return cycle


def _take_out_drift(curve: FCurve, for_each_frame: float) -> None:
    """Root motion goes, and the surge within a step stays."""
    for name in ("co", "handle_left", "handle_right"):
        keys = rna.get(curve.keyframe_points, name, 2)
        keys[:, 1] -= keys[:, 0] * for_each_frame
        rna.put(curve.keyframe_points, name, keys)


def _new_track(rig: Any, cycle: Action) -> Any:
    track = (rig.animation_data or rig.animation_data_create()).nla_tracks.new()
    track.name, strip = _NAME, track.strips.new(_NAME, 0, cycle)
    compat.choose_first_slot(strip)
    strip.use_animated_time = strip.use_animated_time_cyclic = True
    undoing.note_new(strip, "action")
    return track


def _time(strip: Any, cycles: Any, start: float, end: float, span: float) -> None:
    strip.action_frame_start, strip.action_frame_end = 0, span
    strip.frame_start_ui = start
    strip.repeat = min((end - start) / span, 1000)
    strip.scale = max((end - start) / span / strip.repeat, 1)
    # Blender wraps a negative time to the wrong side.
    lift = span * np.ceil(max(-cycles.ordinates.min(), 0))
    scale = (end - start) / (3 * TICKS), span
    fcurves.write(strip.fcurves.find("strip_time"), cycles, 0, scale, lift, start)


def remove(walker: WalkerSettings) -> None:
    rig: Any = walker.stride_rig
    if track := _track(rig):
        cycle = track.strips[0].action
        rig.animation_data.nla_tracks.remove(track)
        if not cycle.users:
            bpy.data.actions.remove(cycle)
        rig.update_tag(refresh={"OBJECT", "TIME"})
