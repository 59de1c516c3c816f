"""Gives notes on what may surprise the user about a walker that otherwise works."""

import numpy as np

from ....core import SplineError
from ....core.translation import rpt_
from ...blender import animation
from ...followers import following, grounds
from ...path import knot_table
from ...session import lookup, membership
from ...settings.walker_settings import WalkerSettings
from ..reading import convoys, pace_keys, pins, walks
from ..reading.keyed_settings import KeyedSettings
from .parts import parts_of


def notes_of(walker: WalkerSettings) -> list[str]:
    head = convoys.head_of(walker)
    found = [*following.notes(head.path), *_on_timing(head), *grounds.notes(walker, head.path)]
    found += KeyedSettings(walker).notes(["sideways", "upward", "bank", "influence"])
    if walker.target and membership.is_missing(walker.target):
        found.append(rpt_("The target “{}” was deleted or unlinked").format(walker.target.name))
    if walker.leader and membership.is_missing(walker.leader):
        found.append(
            rpt_("The leader “{}” was deleted or unlinked, so “{}” leads").format(
                walker.leader.name, head.id_data.name
            )
        )
    if not walker.enabled:
        return [*found, walker.bake_note] if walker.bake_note else found
    return found + [note for part in parts_of(walker) for note in part.notes(walker)]


def _on_timing(head: WalkerSettings) -> list[str]:
    """Gives notes on what in a walker's keys or its path its timing leaves out."""
    settings = KeyedSettings(head)
    found = settings.notes([pace_keys.FIELDS.get(head.timing, "")])
    if not (head.signature and (spline := lookup.spline_of(head.path))):
        return found
    if head.timing in ("DRIVE", "GRAVITY") and "speed" in {*settings.keys, *settings.unreadable}:
        found.append("The path sets the speed, so the keys on its speed are left out")
    knots = knot_table.load(spline)
    if knots["pause"].any() and head.timing == "PROGRESS":
        found.append("Keys set its progress, so the path's pauses are left out")
    elif knots["pause"].any() and pace_keys.can_pass_pauses(head) and not head.stop_at_pauses:
        found.append("The path's pauses are left out. To wait at them, tick Stop at Pauses")
    if head.timing == "DRIVE" and head.drive_by_lane and "sideways" in settings.keys:
        found.append("Its speed is planned for the lane that it starts in")
    if head.timing != "ARRIVALS" and _starts_at_the_end(head):
        found.append("Its Start Offset is beyond the end of the path, so it starts at the end")
    if head.timing == "GRAVITY":
        if (knots["speed"] != 1).any():
            found.append("Gravity sets the speed, so the speeds on the path's knots are left out")
        if head.path and animation.moves(head.path):
            found.append("The path is animated, so gravity uses the path's own axes")
    if head.timing == "ARRIVALS":
        try:
            tags = [abs(pin.tag) for pin in pins.read(head)]
        except SplineError:
            return found  # That is its error too.
        if not np.isin(tags, knot_table.stored_tags(spline)).all():
            found.append("Some of its arrivals are at knots that the path no longer has")
    return found


def _starts_at_the_end(head: WalkerSettings) -> bool:
    journey = walks.last_journey(head) if head.offset else None
    spline = journey.motion.spline if journey else None
    return bool(spline and not spline.loop and head.offset >= spline.length)
