"""Reads an action as a clip for a rig."""

from typing import NamedTuple

import bpy
import numpy as np
from bpy.types import ID, Action, AnimData, FCurve, NlaStrip, Object

from ...core import names
from ..blender import compat, digests, fcurves, rna, transforms
from ..blender.compat import Slot
from ..session import lookup
from ..session.state import session
from . import shapes

# An action fits a rig if most of this many of its F-curves do.
_CURVES_TRIED = 8
_NO_SLOT = Slot(0, "", [])


class Clip(NamedTuple):
    """Holds an action as one rig plays it: in one slot, and over the frames of that slot's keys."""

    action: Action
    # Its F-curves for the rig. Keys on a walker's settings are no part of a clip.
    curves: list[FCurve]
    first: float
    last: float
    slot: int = 0

    @property
    def digest(self) -> str:
        known = session.action_facts[self.action.session_uid]
        key = len(self.curves), self.first, self.last, self.slot
        if key not in known:
            curves = [(each.data_path, each.mute, fcurves.digest(each)) for each in self.curves]
            known[key] = digests.digest_of(curves, self.first, self.last)
        return known[key]

    @property
    def frames(self) -> float:
        return self.last - self.first


def holder_of(rig: Object, action: Action | None) -> ID:
    """Gives the datablock that plays an action: the rig, or else its mesh's shape keys."""
    keys = shapes.shape_keys_of(rig)
    slots = compat.all_channels(action) if action and keys and not rig.pose else []
    is_keyed = any(curves and curves[0].data_path.startswith("key_blocks") for curves in slots)
    return keys if keys and is_keyed else rig


def clip_of(action: Action, rig: Object) -> Clip:
    """Gives the clip that an action has for a rig."""
    found = _clips_in(action)
    return found[slot_for(action, rig).handle if len(found) > 1 else next(iter(found))]


@session.once_per_batch
def _clips_in(action: Action) -> dict[int, Clip]:
    """Gives an action's clips by the handles of their slots."""
    found = {}
    for slot in compat.slots_of(action) or [_NO_SLOT]:
        curves = [curve for curve in slot.curves if not curve.data_path.startswith("splinewalk.")]
        spans = [each.range()[:] for each in curves if each.keyframe_points or each.sampled_points]
        first, last = (np.min(spans), np.max(spans)) if spans else (0, 0)
        if action.use_frame_range or (last == first and any(curve.modifiers for curve in curves)):
            first, last = action.frame_range[:]
        found[slot.handle] = Clip(action, curves, float(first), float(last), slot.handle)
    return found


def slot_for(action: Action, rig: Object) -> Slot:
    """Gives the slot that animates the most of a rig. Of equal ones, it is the rig's own."""
    slots = compat.slots_of(action)
    if len(slots) < 2:
        return slots[0] if slots else _NO_SLOT
    holder = holder_of(rig, action)
    handles, identifiers = _slots_played(action, rig, holder)

    def merit(slot: Slot) -> tuple[bool, bool, int, bool]:
        fit = fit_of(slot.curves, holder)
        is_played = fit > 0 and slot.handle in handles
        is_known = fit > 0 and slot.identifier in identifiers
        return is_played, is_known, fit, slot.identifier[2:] == holder.name

    return max(slots, key=merit)


def _slots_played(action: Action, rig: Object, holder: ID) -> tuple[set[int], set[str]]:
    """Gives the handles of the slots in which a rig plays an action, and its slots' identifiers."""
    walkers = filter(None, map(lookup.walker_of, transforms.lineage(rig)))
    for walker in walkers:
        if walker.stride_rig == rig and walker.stride_slot:
            is_cycle = action == walker.stride_action
            return {walker.stride_slot_handle} if is_cycle else set(), {walker.stride_slot}
    animation = compat.animation_of(holder)
    players: list[AnimData | NlaStrip] = [animation, *_strips_of(holder)] if animation else []
    handles = [compat.slot_played_by(each)[0] for each in players if each.action == action]
    # The active action comes first, and wins over a strip that was stashed earlier.
    return set(handles[:1]), {compat.slot_played_by(each)[1] for each in players}


def _strips_of(holder: ID | None) -> list[NlaStrip]:
    animation = compat.animation_of(holder)
    return [strip for track in animation.nla_tracks for strip in track.strips] if animation else []


def held_by(rig: Object) -> list[Action]:
    """Gives a rig's own actions: the active one, those in its strips, and any that is set aside."""
    holder = rig if rig.pose else shapes.shape_keys_of(rig)
    own = [compat.action_of(holder), *(strip.action for strip in _strips_of(holder))]
    walkers = filter(None, map(lookup.walker_of, transforms.lineage(rig)))
    own += [walker.displaced_action for walker in walkers if walker.stride_rig == rig]
    return [each for each in own if each and not each.name.startswith(".")]


def actions_for(rig: Object) -> list[Action]:
    """Gives the actions that are the rig's own, and then the others that fit its bones."""
    holder = rig if rig.pose else shapes.shape_keys_of(rig)
    start = "pose.bones" if rig.pose else "key_blocks"

    def fits(action: Action) -> bool:
        for curves in compat.all_channels(action):
            sample = curves[:][:: len(curves) // _CURVES_TRIED + 1]
            tried = [each for each in sample if each.data_path.startswith(start)]
            if holder and tried and 2 * fit_of(tried, holder) > len({c.data_path for c in tried}):
                return True
        return False

    listed = dict.fromkeys([*held_by(rig), *bpy.data.actions])
    return [each for each in listed if not each.name.startswith(".") and fits(each)]


def fit_of(curves: list[FCurve], holder: ID) -> int:
    """Counts the properties of a datablock that these F-curves animate."""
    return sum(rna.resolved(holder, each) is not None for each in {c.data_path for c in curves})


def named(actions: list[Action], kind: str) -> list[Action]:
    """Gives the actions whose names say that they are of this kind, the likeliest first."""
    ranks = [(names.rank(each.name, kind), each.name, n) for n, each in enumerate(actions)]
    return [actions[number] for *_, number in sorted(each for each in ranks if each[0] is not None)]
