"""The actions that hold pose by distance. Walkers that need the same one share it."""

from functools import partial
from typing import Any, NamedTuple

import bpy
import numpy as np
from bpy.types import Action

from ..core import poses, tracks
from ..core.poses import Stance
from . import access, compat, constraints, digests, fcurves, undoing
from .grounds import Ground

# A power of two, so that key times stay exact, that fits the constraint's range of frames.
_FRAMES_PER_UNIT = 1 / 64
_LAST_FRAME = 3 * tracks.TICKS // 64
_KEY = "splinewalk_table"


class Table(NamedTuple):
    stance: Stance
    # Without rotation, the table is in the path's own space and the object turns as it likes.
    rotates: bool
    # Resetting an object's rotation also drops a mirroring scale's signs, so they come back here.
    scale: tuple[float, ...]
    draft: bool


def provide(ground: Ground, table: Table, walkers: list[Any]) -> None:
    """Gives these walkers' Walk constraints the table, never changing one that others still use."""
    name = digests.of(ground.fingerprint, table)
    parts = [constraints.find(walker.id_data, "Walk") for walker in walkers]
    held = [part.action for part in parts if part.action]
    action = next((each for each in bpy.data.actions if _is_table(each, name)), None)
    if action is None:
        mine = held and _is_table(held[0]) and held[0].users == held.count(held[0])
        action = held[0] if mine else compat.new_object_action(".Splinewalk Table")
        if not mine:
            undoing.around_next_step(partial(_let_go_of, action.session_uid))
        _fill(action, ground, table)
        action[_KEY] = name
    for part in parts:
        if part.action != action:
            compat.assign_action(part, action)
            part.frame_start, part.frame_end = 0, _LAST_FRAME
    for walker in walkers:
        walker.table = name
    for old in set(held):
        discard(old)


def _let_go_of(uid: int, by_uid: undoing.Finder) -> None:
    for walker in access.all_walkers() if uid in by_uid else ():
        if of(walker) == by_uid[uid] and not access.locked_message(walker):
            constraints.find(walker.id_data, "Walk").action = None


def of(walker: Any) -> Action | None:
    walk = constraints.find(walker.id_data, "Walk")
    return walk.action if walk else None


def is_in_place(walker: Any) -> bool:
    """Undo may restore a walker and its table separately."""
    return bool((action := of(walker)) and action.get(_KEY) == walker.table)


def discard(action: Action | None) -> None:
    if action and _is_table(action) and not action.users:
        bpy.data.actions.remove(action)


def _is_table(action: Action, name: str | None = None) -> bool:
    found = action.get(_KEY)
    return bool(found and name in (None, found) and not access.linked_message(action))


def _fill(action: Action, ground: Ground, table: Table) -> None:
    track = poses.table(ground.spline, table.stance, table.draft)
    moving = [("location", axis) for axis in range(3)]
    # An exporter that bakes every action in the file passes over one with a channel it cannot find.
    fixed = {(f'["{_KEY}"]', 0): 0.0}
    if table.rotates:
        # The constraint reads the action in the walker's rotation mode unless the action sets one.
        # Setting it overwrites the main quaternion, in no fixed order, but never the delta.
        moving += [("delta_rotation_quaternion", axis) for axis in range(4)]
    elif ground.inverse is not None:
        local = np.einsum("ij,jkn->ikn", ground.inverse[:3, :3], track.ordinates[:3])
        track = tracks.Track(track.ticks, local, track.held)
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
