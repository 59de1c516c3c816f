"""Pins a walker's knots to frames."""

from collections.abc import Mapping

from bpy.types import Object

from ....core import SplineError
from ....core.numeric import checks
from ....core.translation import rpt_
from ...followers import following
from ...path import storage
from ...session import lookup
from ...session.state import session
from ...settings.walker_settings import WalkerSettings
from ...sync import propagate, rollback
from . import convoys, pins
from .pins import Pin

LAST_FRAME = 1_048_574


def _head(obj: Object) -> WalkerSettings:
    lookup.require_writable(head := convoys.head_of(lookup.require_walker(obj)))
    return head


def _tags(head: WalkerSettings) -> list[float]:
    """Of the path's knots. A loop's first comes again, for the end of the lap."""
    path = following.require_path(head.id_data, head.path, head.bone)
    spline = storage.read(lookup.require_spline(path).id_data).spline
    tags: list[float] = spline.shape.values["tag"].tolist()
    return tags + tags[:1] * spline.loop


def set_all(obj: Object, frames: Mapping[int, float]) -> None:
    """Makes these its only pins, or raises the reason that they cannot hold and changes nothing."""
    if (head := _head(obj)).id_data != obj:
        raise SplineError(
            rpt_("“{}” follows “{}”, so pin that one").format(obj.name, head.id_data.name)
        )
    tags, before = _tags(head), (pins.read(head), head.timing)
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


def pin(obj: Object, knot: int, frame: float) -> None:
    """Adds or moves one pin. Pins whose knots are gone are dropped."""
    head = _head(obj)
    tags = _tags(head)
    tag = tags[checks.index(knot, len(tags), "the knot")]
    present = [each for each in pins.read(head) if each.tag in tags]
    others = [each for each in present if each.tag != tag]
    # On a loop, pinning the earliest knot again after all the others closes the lap.
    if tags[0] == tags[-1] and others and present[0].tag == tag and frame > others[-1].frame:
        others.append(present[0])
    _apply(head, [*others, Pin(frame, tag)], "ARRIVALS")


def unpin(obj: Object, number: int) -> None:
    """Removes the pin that has this place in order of time."""
    present = pins.read(head := _head(obj))
    if not present:
        raise SplineError("The walker has no arrivals")
    del present[checks.index(number, len(present), "the arrival")]
    _apply(head, present, head.timing)


def _apply(head: WalkerSettings, wanted: list[Pin], timing: str) -> None:
    with session.refresh_suspended():
        pins.write(head, wanted)
        head.timing = timing
    propagate.refresh(head.id_data)
