"""Gives a walker a walk cycle, and takes it away again."""

from typing import NamedTuple

from bpy.types import ID, Action, Object

from ....core import SplineError
from ....core.characters.strides import Stride
from ....core.numeric import checks
from ....core.translation import rpt_
from ...blender import actions, animation, compat, own_values, rna
from ...models import clips, performers
from ...models.clips import Clip
from ...session import lookup
from ...session.state import session
from ...settings.stride_settings import CHOSEN_LEGS
from ...settings.walker_settings import WalkerSettings
from ...sync import problems, propagate
from ..reading import keyed_settings
from ..stride import bake_stride, stride_lengths, strips


class Extras(NamedTuple):
    """What a stride has beside its walk. With any of these, the walk plays evenly."""

    idle: Action | None = None
    run: Action | None = None
    plant_feet: bool = False
    is_even: bool = False
    # The frame rate that the clips are for, if they are to keep their seconds at any other.
    rate: float = 0.0


_PLAIN = Extras()


def add(obj: Object, action: Action, length: float | None, extras: Extras = _PLAIN) -> None:
    """Gives a walker a stride. With no length, that is measured."""
    walker = lookup.require_walker(obj)
    lookup.require_writable(walker)
    for each in (action, *(other for other in (extras.idle, extras.run) if other is not None)):
        if not isinstance(each, Action):
            raise SplineError(rpt_("Expected an action, got {}").format(type(each).__name__))
    rig = performers.rig_of(obj)
    if rig.library:
        raise SplineError(
            rpt_("“{}” comes from a library. Make an override of it first").format(rig.name)
        )
    _require_closed(rig)
    clip = clips.clip_of(action, rig)
    holder = clips.holder_of(rig, action)
    if not (clips.fit_of(clip.curves, holder) and clip.last > clip.first):
        raise SplineError(
            rpt_("“{}” is not a cycle that animates “{}”").format(action.name, rig.name)
        )
    for other in filter(None, (extras.idle, extras.run)):
        if not clips.fit_of(clips.clip_of(other, rig).curves, holder):
            raise SplineError(rpt_("“{}” does not animate “{}”").format(other.name, rig.name))
    if errors := problems.errors(obj, "WALKER"):
        raise SplineError(errors[0])

    is_even = any(extras)
    with session.refresh_suspended():
        if length is None:
            stride = stride_lengths.measure(walker, rig, clip, is_even, must_walk=extras.is_even)
        else:
            stride = Stride(checks.positive(length, "the stride's length"))
        note = walker.stride_note if length is None else ""
        slot = clips.slot_for(action, rig)
        forget(walker)
        walker.stride_note = note
        _displace(walker, holder, clip)
        rna.assign(walker, stride_slot=slot.identifier, stride_slot_handle=slot.handle)
        walker.stride_rate = extras.rate
        rna.assign(walker, stride_action=action, stride_rig=rig, stride_is_even=is_even)
        rna.assign(
            walker, idle_action=extras.idle, run_action=extras.run, plant_feet=extras.plant_feet
        )
        stride_lengths.store(walker, stride, is_measured=length is None)
        stride_lengths.mark_as_current(walker, rig, clip.digest)
    propagate.refresh(obj)


def _require_closed(rig: Object) -> None:
    if strips.is_being_edited(rig):
        raise SplineError(
            rpt_("“{}” has an NLA strip open for editing. Leave Tweak Mode first").format(rig.name)
        )


def _displace(walker: WalkerSettings, rig: ID, cycle: Clip) -> None:
    """Sets the active action aside if it would play over the strip. The walker's own keys stay."""
    curves = compat.keyed_curves(rig)
    action = compat.action_of(rig)
    wanted = {(each.data_path, each.array_index) for each in cycle.curves}
    if not action or wanted.isdisjoint((each.data_path, each.array_index) for each in curves):
        return
    own = keyed_settings.curves_in(curves)
    holding = compat.ensure_channels(rig)
    walker.displaced_action = action
    walker.displaced_slot = compat.slot_played_by(compat.animation_of(rig))[0]
    # Blender leaves each channel as it was last played. The walker's own place is its own motion.
    kept = ("splinewalk.", *animation.TRANSFORM) if rig == walker.id_data else ("splinewalk.",)
    resting = own_values.of_curves(rig, (c for c in curves if not c.data_path.startswith(kept)))
    compat.ensure_animation(rig).action = None
    own_values.put(rig, resting)
    is_played_by_others = any(
        compat.action_of(each) == action
        for each in session.objects.find_all(key.uid for key in session.inputs)
    )
    for curve in own:
        actions.copy_into(rig, curve)
        if not (is_played_by_others or action.library):
            holding.remove(curve)


def remove(obj: Object) -> None:
    walker = lookup.require_walker(obj)
    lookup.require_writable(walker)
    _require_closed(walker.stride_rig or obj)
    with session.refresh_suspended():
        forget(walker)
    propagate.refresh(obj)


def forget(walker: WalkerSettings, keeps_strip: bool = False) -> None:
    """Takes the stride away, and gives back the action that it displaced."""
    bake_stride.forget(walker)
    if (rig := walker.stride_rig) and not keeps_strip:
        strips.remove(rig)
        if walker.displaced_action:
            _make_active(rig, walker.displaced_action, walker.displaced_slot)
    elif walker.displaced_action:
        walker.displaced_action.use_fake_user = True  # Nothing else may hold it.
    walker.stride_action = None
    walker.stride_rig = None
    walker.displaced_action = None
    walker.idle_action = None
    walker.run_action = None
    walker.stride_source = ""
    walker.stride_slot = ""
    walker.stride_note = ""
    walker.feet_note = ""
    walker.legs_source = ""
    walker.plant_feet = False
    walker.legs.clear()
    stride_lengths.store(walker, Stride(walker.stride_length), is_measured=False)


def _make_active(rig: Object, action: Action, slot: int) -> None:
    """Makes an action the active one. Keys that were set meanwhile go on playing, from the NLA."""
    holder = clips.holder_of(rig, action)
    data = compat.ensure_animation(holder)
    if compat.keyed_curves(holder) and (later := data.action):
        strip = data.nla_tracks.new().strips.new(later.name, int(later.frame_range[0]), later)
        compat.choose_first_slot(strip)
    compat.play(holder, action, slot or clips.slot_for(action, rig).handle)


def change_legs(obj: Object, how: str) -> None:
    """Adds a leg to the list, removes the chosen one, or finds them all again."""
    walker = lookup.require_walker(obj)
    lookup.require_writable(walker)
    if how == "ADD":
        walker.legs.add()
        walker.active_leg = len(walker.legs) - 1
    elif how == "REMOVE":
        walker.legs.remove(checks.index(walker.active_leg, len(walker.legs), "the leg"))
        walker.active_leg = max(min(walker.active_leg, len(walker.legs) - 1), 0)
    walker.legs_source = "" if how == "FIND" else CHOSEN_LEGS
    propagate.refresh(obj)
