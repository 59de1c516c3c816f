"""Gives a walker a walk cycle, and takes it away again."""

from typing import NamedTuple

from bpy.types import Action, Object

from ....core import SplineError
from ....core.characters.strides import Stride
from ....core.numeric import checks
from ....core.translation import rpt_
from ...blender import rna
from ...blender.context import required
from ...models import clips, derived_actions, performers
from ...models.clips import Clip
from ...session import lookup
from ...session.state import session
from ...settings.stride_settings import CHOSEN_LEGS
from ...sync import problems, propagate
from ..stride import clip_layers, displacing, stride_lengths, stride_part, strips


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
        stride_part.take_away(walker)
        walker.stride_note = note
        displacing.displace(walker, holder, clip)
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


def remove(obj: Object) -> None:
    walker = lookup.require_walker(obj)
    lookup.require_writable(walker)
    _require_closed(walker.stride_rig or obj)
    with session.refresh_suspended():
        stride_part.take_away(walker)
    propagate.refresh(obj)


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


def take_of(obj: Object, role: str) -> tuple[Clip, float, float]:
    """Gives the take that one of a walker's clips is from, and its frames in that."""
    walker = lookup.require_walker(obj)
    action = getattr(walker, clip_layers.FIELDS[role])
    if not (action and walker.stride_rig and walker.stride_rig.pose):
        raise SplineError("Choose an action that moves its bones first")
    return derived_actions.take_of(action, walker.stride_rig)


def cut(obj: Object, role: str, first: float, last: float) -> None:
    """Makes one of a walker's clips these frames of its take, closed into a cycle."""
    walker = lookup.require_walker(obj)
    lookup.require_writable(walker)
    take, *_ = take_of(obj, role)
    if not take.first <= first < last <= take.last:
        text = rpt_("The frames must rise, and lie from {:g} to {:g}")
        raise SplineError(text.format(take.first, take.last))
    cycle = derived_actions.cut(role.title(), take, first, last, required(walker.stride_rig))
    setattr(walker, clip_layers.FIELDS[role], cycle)
    derived_actions.discard_unused()
