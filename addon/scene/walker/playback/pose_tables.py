"""The actions that hold a walker's poses. Walkers that need the same one share it."""

from typing import Any, NamedTuple

import bpy
import numpy as np
from bpy.types import Action

from ....core.numeric import key_fitting, rotations
from ....core.numeric.key_fitting import Track
from ....core.poses import tables
from ....core.poses.chain import Timeline
from ....core.poses.steps import PoseOptions
from ...blender import compat, constraints, digests, fcurves
from ...session import lookup, undoing
from ...session.objects import is_alive
from ...session.state import session
from ...settings.walker_settings import WalkerSettings
from ..reading import Walk

# A power of two, so that key times stay exact, that fits the constraint's range of frames.
_FRAMES_PER_UNIT = 1 / 64
_LAST_FRAME = 3 * key_fitting.TICKS // 64
# A mesh is a rough thing, and following each of its edges to 1e-6 would take ten times the keys.
_ON_GROUND = 20
# From this many curves a heading may be off by 0.06°, which takes a third fewer keys. A camera's
# picture and a tyre's grip would show that, so theirs may not.
_LONG, _WHEN_LONG = 500, 4
_KEY = "splinewalk_table"


class Table(NamedTuple):
    """What a table holds."""

    # Plain values that differ whenever the poses do, the path aside.
    identity: object
    options: PoseOptions
    # Without rotation, the table is in the path's own space and the object turns as it likes.
    rotates: bool
    euler: bool
    # Resetting an object's rotation also drops a mirroring scale's signs, so they come back here.
    scale: tuple[float, ...]
    draft: bool
    is_coarse: bool


def describe(walk: Walk, timeline: Timeline, draft: bool) -> Table:
    inputs = walk.inputs
    rotates = inputs.look_forward or inputs.deforms
    scale = inputs.signs if rotates else (1.0, 1.0, 1.0)
    if rotates and walk.scaled.scale_is_animated and walk.scaled.inverse is not None:
        size = 1 if inputs.deforms else np.cbrt(abs(np.linalg.det(walk.scaled.scale_matrix)))
        scale = tuple(float(sign * size) for sign in scale)
    identity = walk.digest if inputs.is_timed else None
    is_delicate = inputs.chassis or walk.walker.id_data.type == "CAMERA"
    is_coarse = walk.scaled.spline.curve_count >= _LONG and not is_delicate
    return Table(identity, timeline.options, rotates, inputs.euler, scale, draft, is_coarse)


def provide(walk: Walk, timeline: Timeline, part: Any, table: Table) -> None:
    """Gives a Walk constraint this table, never changing one that another still needs."""
    name = digests.of(walk.scaled.digest, table)
    held = action = part.action
    if digest_of(held) != name or held.library:
        action = _known().get(name)
        if action is None or not is_alive(action) or action.get(_KEY) != name:
            track = _fit(walk, timeline, table)
            action = held if _can_be_reused(held) else compat.new_object_action(".Splinewalk Table")
            _known().pop(action.get(_KEY), None)
            action[_KEY] = "unfinished"
            _fill(action, track, table)
            action[_KEY] = name
    if action != held:
        undoing.point(part, "action", action)
        part.frame_start, part.frame_end = 0, _LAST_FRAME
        discard(held)
    compat.choose_first_slot(part)
    walk.walker.table = name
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


def of(walker: WalkerSettings) -> Action | None:
    walk = constraints.find(walker.carrier or walker.id_data, "Walk")
    return walk.action if walk else None


def digest_of(action: Action | None) -> str | None:
    """A table names its own inputs, as undo may restore it and its walker separately."""
    return action.get(_KEY) if action else None


def discard(action: Action | None) -> None:
    """Removes a table that nothing uses any more."""
    if action and digest_of(action) and not (action.users or lookup.linked_message(action)):
        bpy.data.actions.remove(action)


def _fit(walk: Walk, timeline: Timeline, table: Table) -> Track:
    scaled, options = walk.scaled, table.options
    if walk.inputs.is_timed:
        pose = timeline.pose_on_path if walk.inputs.deforms else timeline.pose
        pose_at, breaks = tables.by_time(pose, timeline.schedule), timeline.breaks()
    else:
        pose_at, breaks = tables.by_distance(scaled.spline, options)
    own_axes = rotations.facing(options.forward_axis, options.up_axis)
    length = None if table.draft else scaled.spline.length
    slacks = _ON_GROUND if walk.ground else 1, _WHEN_LONG if table.is_coarse else 1
    track = tables.fit(pose_at, breaks, own_axes, length, table.euler, *slacks)
    if table.rotates:
        return track
    to_own = np.eye(3) if scaled.inverse is None else scaled.inverse[:3, :3]
    return Track(track.ticks, np.einsum("ij,jkn->ikn", to_own, track.ordinates[:3]), track.held)


def _fill(action: Action, track: Track, table: Table) -> None:
    moving = [("location", axis) for axis in range(3)]
    # An exporter that bakes every action in the file passes over one with a channel it cannot find.
    fixed = {(f'["{_KEY}"]', 0): 0.0}
    if len(track.ordinates) == 6:
        moving += [("rotation_euler", axis) for axis in range(3)]
    elif table.rotates or not table.euler:
        # The constraint reads the action in the walker's rotation mode unless the action sets one.
        # Setting it overwrites the main quaternion, in no fixed order, but never the delta.
        fixed |= {("rotation_mode", 0): 0.0, ("rotation_quaternion", 0): 1.0}
        if table.rotates:
            moving += [("delta_rotation_quaternion", axis) for axis in range(4)]
        else:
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
