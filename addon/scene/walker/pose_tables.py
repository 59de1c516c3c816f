"""The actions that hold pose by distance. Walkers that need the same one share it."""

from typing import Any, NamedTuple

import bpy
import numpy as np
from bpy.types import Action, Object

from ...core.walking import key_fitting, poses
from ...core.walking.poses import PoseOptions
from ..blender import compat, constraints, digests, fcurves
from ..path.scaled_path import ScaledPath
from ..session import lookup, undoing
from ..session.objects import is_alive
from ..session.settings import WalkerSettings
from ..session.state import session

# A power of two, so that key times stay exact, that fits the constraint's range of frames.
_FRAMES_PER_UNIT = 1 / 64
_LAST_FRAME = 3 * key_fitting.TICKS // 64
_KEY = "splinewalk_table"


class Table(NamedTuple):
    options: PoseOptions
    # Without rotation, the table is in the path's own space and the object turns as it likes.
    rotates: bool
    # Resetting an object's rotation also drops a mirroring scale's signs, so they come back here.
    scale: tuple[float, ...]
    draft: bool


def provide(walker: WalkerSettings, scaled: ScaledPath, table: Table) -> None:
    """Gives its Walk constraint this table, never changing one that another still needs."""
    name, part = digests.of(scaled.digest, table), constraints.find(walker.id_data, "Walk")
    held = action = part.action
    if digest_of(held) != name or held.library:
        action = _known().get(name)
        if action is None or not is_alive(action) or action.get(_KEY) != name:
            action = held if _can_be_reused(held) else compat.new_object_action(".Splinewalk Table")
            _known().pop(action.get(_KEY), None)
            action[_KEY] = "unfinished"
            _fill(action, scaled, table)
            action[_KEY] = name
    if action != held:
        undoing.point(part, "action", action)
        part.frame_start, part.frame_end = 0, _LAST_FRAME
        discard(held)
    compat.choose_first_slot(part)
    walker.table = name
    offer(action)


def _known() -> dict[str | None, Action]:
    return session.cache("pose tables by digest")


def offer(action: Action | None) -> None:
    """Makes a table known to other walkers that come to need the same."""
    if action and not action.library:
        _known()[digest_of(action)] = action


def _can_be_reused(action: Action | None) -> bool:
    """Whether every user of a table is about to be built, and so can be given another."""
    if not (action and digest_of(action)) or lookup.linked_message(action):
        return False
    keys = session.readers.get(action.session_uid, set())
    if len(keys) != action.users or not keys <= session.dirty:
        return False
    users = map(lookup.walker_of, session.objects_reading(action))
    return all(walker and not lookup.locked_message(walker) for walker in users)


def of(obj: Object) -> Action | None:
    walk = constraints.find(obj, "Walk")
    return walk.action if walk else None


def digest_of(action: Action | None) -> str | None:
    """A table names its own inputs, as undo may restore it and its walker separately."""
    return action.get(_KEY) if action else None


def discard(action: Action | None) -> None:
    """Removes a table that nothing uses any more."""
    if action and digest_of(action) and not (action.users or lookup.linked_message(action)):
        bpy.data.actions.remove(action)


def _fill(action: Action, scaled: ScaledPath, table: Table) -> None:
    track = poses.table(scaled.spline, table.options, table.draft)
    moving = [("location", axis) for axis in range(3)]
    # An exporter that bakes every action in the file passes over one with a channel it cannot find.
    fixed = {(f'["{_KEY}"]', 0): 0.0}
    if table.rotates:
        # The constraint reads the action in the walker's rotation mode unless the action sets one.
        # Setting it overwrites the main quaternion, in no fixed order, but never the delta.
        moving += [("delta_rotation_quaternion", axis) for axis in range(4)]
    elif scaled.inverse is not None:
        local = np.einsum("ij,jkn->ikn", scaled.inverse[:3, :3], track.ordinates[:3])
        track = key_fitting.Track(track.ticks, local, track.held)
    fixed |= {("rotation_mode", 0): 0.0, ("rotation_quaternion", 0): 1.0}
    if not table.rotates:
        fixed["delta_rotation_quaternion", 0] = 1.0
    fixed |= {("scale", axis): value for axis, value in enumerate(table.scale) if value != 1}

    curves: Any = compat.channels(action)
    wanted = [*moving, *fixed]
    if [(curve.data_path, curve.array_index) for curve in curves] != wanted:
        curves.clear()
        for data_path, index in wanted:
            curves.new(data_path, index=index).mute = _KEY in data_path
    for channel, curve in enumerate(curves[: len(moving)]):
        fcurves.write(curve, track, channel, (_FRAMES_PER_UNIT, 1.0))
    for curve, value in zip(curves[len(moving) :], fixed.values(), strict=True):
        if not curve.keyframe_points:
            curve.keyframe_points.add(1)
        curve.keyframe_points.foreach_set("co", (0.0, value))
    action.update_tag()
