"""Pins a walker's knots to frames."""

import math
from collections.abc import Mapping

from bpy.types import Object

from ....core import SplineError
from ....core.numeric import checks
from ....core.translation import rpt_
from ...blender import context
from ...followers import following
from ...path import storage
from ...session import lookup, membership
from ...session.state import session
from ...settings.walker_settings import WalkerSettings
from ...sync import propagate, rollback
from ..reading import convoys, pins
from ..reading.pins import Pin

# This is the highest frame that Blender allows.
LAST_FRAME = 1_048_574
# In seconds. A longer hold is refused.
_LONGEST_HOLD = 3600


def _head(obj: Object) -> WalkerSettings:
    head = convoys.head_of(lookup.require_walker(obj))
    lookup.require_writable(head)
    return head


def _tags(head: WalkerSettings) -> list[float]:
    """Gives the tags of the path's knots. A loop's first comes again, for the end of the lap."""
    path = following.require_path(head.id_data, head.path, head.bone)
    curve = lookup.require_spline(path).id_data
    storage.require_knots(curve)
    spline = storage.read(curve).spline
    tags: list[float] = spline.shape.values["tag"].tolist()
    if spline.loop:
        return tags + tags[:1]
    return tags


def set_all(obj: Object, frames: Mapping[int, float]) -> None:
    """Replaces all of a walker's pins, or raises why these cannot hold and changes nothing."""
    if (head := _head(obj)).id_data != obj:
        raise SplineError(
            rpt_("“{}” follows “{}”, so pin that one").format(obj.name, head.id_data.name)
        )
    tags = _tags(head)
    before = (pins.read(head), head.timing)
    wanted = [
        Pin(
            checks.number(frame, "the frame", -LAST_FRAME, LAST_FRAME),
            tags[checks.index(knot, len(tags), "the knot")],
        )
        for knot, frame in frames.items()
    ]
    with rollback.on_error(obj) as undo:
        undo.append(lambda: _apply(head, *before))
        _apply(head, wanted, "ARRIVALS")
        rollback.build_or_raise("WALKER", obj)


def pin(obj: Object, knot: int, frame: float, pushes: bool = False) -> None:
    """Adds or moves one pin, with its hold. Pins whose knots are gone are dropped.

    With pushes, the later pins move as far as this one does.
    """
    head = _head(obj)
    tags = _tags(head)
    tag = tags[checks.index(knot, len(tags), "the knot")]
    present = [each for each in pins.read(head) if abs(each.tag) in tags]
    own = [each for each in present if each.tag == tag]
    others = [each for each in present if abs(each.tag) != tag]
    moved = [Pin(frame, tag)]
    # On a loop, pinning the earliest knot again after all the others closes the lap.
    is_loop = tags[0] == tags[-1]
    is_after_others = bool(others) and frame > others[-1].frame
    if is_loop and is_after_others and present[0].tag == tag:
        others.append(present[0])
        if pins.hold_of(present, 0):
            others.append(present[1])
    elif own:
        if pushes:
            others = _pushed(others, own[0].frame, frame - own[0].frame)
        if held := pins.hold_of(present, present.index(own[0])):
            moved.append(Pin(frame + held, -tag))
    _apply(head, others + moved, "ARRIVALS")
    if pushes:
        _make_room(head)


def passes_the_next(obj: Object, knot: int, frame: float) -> bool:
    """Tells whether a pin that moved to this frame would reach the pin after it."""
    head = _head(obj)
    tags = _tags(head)
    present = pins.read(head)
    own = [n for n, each in enumerate(present) if each.tag == tags[knot]]
    if not own:
        return False
    later = [each for each in present[own[0] + 1 :] if each.tag > 0]
    return bool(later and frame + pins.hold_of(present, own[0]) >= later[0].frame)


def hold(obj: Object, knot: int, seconds: float) -> None:
    """Makes the walker stay at a pinned knot for this long, and moves the later pins to match."""
    head = _head(obj)
    tags = _tags(head)
    present = pins.read(head)
    tag = tags[checks.index(knot, len(tags), "the knot")]
    seconds = checks.number(seconds, "the time", 0, _LONGEST_HOLD)
    frames = seconds * context.frame_rate(membership.scene_of(obj))
    own = [n for n, each in enumerate(present) if each.tag == tag]
    if not own or head.timing != "ARRIVALS":
        raise SplineError(
            rpt_("Knot {} has no arrival. Press Arrive Here first, or give it a Pause").format(knot)
        )
    number = own[-1] if knot == len(tags) - 1 else own[0]
    arrival = present[number].frame
    before = pins.hold_of(present, number)
    others = present.copy()
    if before:
        del others[number + 1]
    wanted = _pushed(others, arrival, frames - before)
    if frames > 0:
        wanted.append(Pin(arrival + frames, -tag))
    with rollback.on_error(head.id_data) as undo:
        undo.append(lambda: _apply(head, present, "ARRIVALS"))
        _apply(head, wanted, "ARRIVALS")
        rollback.build_or_raise("WALKER", head.id_data)
    _make_room(head)


def _pushed(present: list[Pin], after: float, frames: float) -> list[Pin]:
    """Gives the pins, with those after a frame moved by this many frames."""
    return [Pin(each.frame + frames, each.tag) if each.frame > after else each for each in present]


def _make_room(head: WalkerSettings) -> None:
    """Lengthens the scene to the last pin."""
    scene = membership.scene_of(head.id_data)
    last = pins.read(head)[-1].frame
    scene.frame_end = max(scene.frame_end, math.ceil(last / context.frame_step(scene)))


def unpin(obj: Object, number: int) -> None:
    """Removes the pin that has this place in order of time."""
    head = _head(obj)
    present = pins.read(head)
    if not present:
        raise SplineError("The walker has no arrivals")
    number = checks.index(number, len(present), "the arrival")
    if present[number].tag > 0 and pins.hold_of(present, number):
        # The end of the pin's hold goes with it.
        del present[number + 1]
    del present[number]
    _apply(head, present, head.timing)


def _apply(head: WalkerSettings, wanted: list[Pin], timing: str) -> None:
    with session.refresh_suspended():
        pins.write(head, wanted)
        head.timing = timing
    propagate.refresh(head.id_data)
