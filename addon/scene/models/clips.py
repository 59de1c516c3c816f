"""Reads an action as a clip for a rig, and samples the poses that it gives."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

import bpy
import numpy as np
from bpy.types import ID, Action, FCurve, Object

from ...core.numeric.vectors import Array
from ..blender import compat, constraints, digests, fcurves, rna, transforms
from ..blender.context import required
from ..session.state import session
from . import shapes


class Clip(NamedTuple):
    action: Action
    # Its F-curves for the rig. Keys on a walker's settings are no part of a clip.
    curves: list[FCurve]
    first: float
    last: float

    @property
    def digest(self) -> str:
        known = session.action_facts[self.action.session_uid]
        key = (len(self.curves), *self[2:])
        if key not in known:
            curves = [(each.data_path, each.mute, fcurves.digest(each)) for each in self.curves]
            known[key] = digests.digest_of(curves, self.first, self.last)
        return known[key]

    @property
    def frames(self) -> float:
        return self.last - self.first


class RigPoses(NamedTuple):
    """A rig at several moments."""

    # (moment, bone, 4, 4) in the rig's space, and (moment, 4, 4) for the rig's own channels.
    bones: Array
    basis: Array


def holder_of(rig: Object, action: Action | None) -> ID:
    """Gives the datablock that plays an action: the rig, or else its mesh's shape keys."""
    keys = shapes.shape_keys_of(rig)
    slots = compat.all_channels(action) if action and keys and not rig.pose else []
    is_keyed = any(curves and curves[0].data_path.startswith("key_blocks") for curves in slots)
    return keys if keys and is_keyed else rig


def clip_of(action: Action, rig: Object) -> Clip:
    """Gives the slot of an action that animates the most of this rig."""
    holder = holder_of(rig, action)
    slots = [
        [curve for curve in curves if not curve.data_path.startswith("splinewalk.")]
        for curves in compat.all_channels(action)
    ]
    curves = (
        slots[0] if len(slots) == 1 else max(slots, key=lambda s: fit_of(s, holder), default=[])
    )
    spans = [curve.range()[:] for slot in slots for curve in slot if curve.keyframe_points]
    first, last = (np.min(spans), np.max(spans)) if spans else (0, 0)
    if action.use_frame_range or (last == first and any(curve.modifiers for curve in curves)):
        first, last = action.frame_range[:]
    return Clip(action, curves, float(first), float(last))


def actions_for(rig: Object) -> list[Action]:
    """Gives the actions that are the rig's own, and then the others that fit its bones."""
    holder = rig if rig.pose else shapes.shape_keys_of(rig)
    animation = compat.animation_of(holder)
    strips = (
        [strip for track in animation.nla_tracks for strip in track.strips] if animation else []
    )
    own = [compat.action_of(holder), *(strip.action for strip in strips)]
    start = "pose.bones" if rig.pose else "key_blocks"

    def fits(action: Action) -> bool:
        for curves in compat.all_channels(action):
            tried = [c for c in curves[:][:: len(curves) // 8 + 1] if c.data_path.startswith(start)]
            if holder and tried and 2 * fit_of(tried, holder) > len({c.data_path for c in tried}):
                return True
        return False

    listed = dict.fromkeys(filter(None, [*own, *bpy.data.actions]))
    return [each for each in listed if not each.name.startswith(".") and fits(each)]


def fit_of(curves: list[FCurve], holder: ID) -> int:
    """Counts the properties of a datablock that these F-curves animate."""
    return sum(rna.resolved(holder, each) is not None for each in {c.data_path for c in curves})


Player = Callable[[Clip, Array], RigPoses]


@contextmanager
def player(rig: Object) -> Iterator[Player]:
    """Yields a function that samples a clip at shares of its length, from 0 to 1.

    Blender plays the clip on a copy of the rig in a scene of its own. So the rig's constraints and
    drivers act, and the user's scene is neither changed nor evaluated.
    """
    with session.refresh_suspended():
        scene = bpy.data.scenes.new("Splinewalk Clips")
        copy = rig.copy()

        def play(clip: Clip, shares: Array) -> RigPoses:
            compat.play(copy, clip.action, clip.curves)
            bones = []
            bases = []
            for frame in (clip.first + shares * (clip.last - clip.first)).tolist():
                scene.frame_set(int(frame // 1), subframe=frame % 1)
                shown = copy.evaluated_get(required(scene.view_layers[0].depsgraph))
                bones.append(shapes.bone_matrices(shown))
                bases.append(np.array(shown.matrix_basis, np.float64))
            return RigPoses(np.array(bones), np.array(bases))

        try:
            _set_free(copy)
            scene.collection.objects.link(copy)
            yield play
        finally:
            bpy.data.batch_remove([scene, copy])


def _set_free(copy: Object) -> None:
    """Leaves nothing to move the copy of a rig but its active action."""
    fcurves.remove_drivers(copy, "constraints", '["splinewalk')
    copy.constraints.clear()
    copy.modifiers.clear()
    copy.parent = None
    copy.hide_viewport = False
    for bone in transforms.bones_of(copy):
        for part in constraints.parts_of(bone).values():
            fcurves.remove_drivers(copy, part.path_from_id())
            part.enabled = False
    blending = {"action_blend_type": "REPLACE", "action_influence": 1.0, "use_nla": False}
    animation = compat.ensure_animation(copy)
    rna.assign(animation, **blending)
    # Blender would go through the channels of every strip each time that the clip changes.
    for track in list(animation.nla_tracks) if not animation.use_tweak_mode else ():
        animation.nla_tracks.remove(track)
