"""Writes the actions that hold a walker's poses. Walkers that need the same one share it."""

from functools import lru_cache
from typing import NamedTuple

import bpy
import numpy as np
from bpy.types import Action, Object

from ....core.numeric import key_fitting, rotations
from ....core.numeric.key_fitting import Track
from ....core.numeric.vectors import Array
from ....core.poses import steps, tables
from ...blender import compat, constraints, digests, fcurves, rna
from ...blender.context import required
from ...session import lookup, undoing
from ...session.objects import is_alive
from ...session.state import session
from ...settings.walker_settings import WalkerSettings
from ..reading.walks import Walk

# A power of two, so that key times stay exact, that fits the constraint's range of frames.
_FRAMES_PER_UNIT = 1 / 64
_LAST_FRAME = 3 * key_fitting.TICKS // 64
# On a ground, the tolerances are this many times as wide. A mesh is a rough thing, and following
# each of its edges to 1e-6 would take ten times the keys.
_GROUND_SLACK = 20
# A path of this many curves gets a coarse table, except for a camera or a vehicle, whose picture
# or grip would show that.
_LONG_PATH_CURVES = 500
# A coarse table's heading may be off by this many times as much, 0.06°, for a third fewer keys.
_COARSE_SLACK = 4
_KEY = "splinewalk_table"


class PoseTable(NamedTuple):
    """Describes what a table holds."""

    # A digest that differs whenever the poses do, apart from the path.
    identity: str
    headings: tuple[int, ...]
    axes: tuple[str, str]
    rotates: bool
    # Whether its locations are in the path's own space, and not in the scaled spline's.
    is_in_path: bool
    euler: bool
    # Resetting an object's rotation also drops a mirroring scale's signs, so they come back here.
    scale: tuple[float, ...]
    is_draft: bool
    is_coarse: bool


def describe(walk: Walk) -> PoseTable:
    playback = walk.playback
    scaled = walk.scaled
    rotates = playback.takes_rotation or playback.deforms
    scale = playback.signs if rotates else (1.0, 1.0, 1.0)
    if rotates and scaled.scale_is_animated and scaled.inverse is not None:
        size = 1 if playback.deforms else np.cbrt(abs(np.linalg.det(scaled.scale_matrix)))
        scale = tuple(float(sign * size) for sign in scale)
    is_delicate = walk.chassis or walk.walker.id_data.type == "CAMERA"
    if walk.is_indexed_by_time:
        identity = walk.digest
    else:
        identity = digests.digest_of((walk.steps, bool(walk.pace.gears)))
    return PoseTable(
        identity=identity,
        headings=walk.journey.motion.headings,
        axes=playback.axes,
        rotates=rotates,
        is_in_path=playback.is_mounted or not rotates,
        euler=playback.euler,
        scale=scale,
        is_draft=walk.is_draft,
        is_coarse=scaled.spline.curve_count >= _LONG_PATH_CURVES and not is_delicate,
    )


def provide(walk: Walk, host: Object, table: PoseTable) -> None:
    """Gives the host's Walk part this table, never changing one that another still needs."""
    part = required(constraints.walk_part(host))
    name = _name(walk.scaled.digest, table)
    held = part.action
    action = held
    if not action or digest_of(action) != name or action.library:
        action = _known().get(name)
        if action is None or not is_alive(action) or digest_of(action) != name:
            track = _fit(walk, table)
            if held and _can_be_reused(held):
                action = held
            else:
                action = compat.new_action(".Splinewalk Table")
            _known().pop(digest_of(action), None)
            action[_KEY] = "unfinished"
            _fill(action, track, table)
            action[_KEY] = name
    if action != held:
        undoing.point(part, "action", action)
        part.frame_start = 0
        part.frame_end = _LAST_FRAME
        discard(held)
    compat.choose_first_slot(part)
    walk.walker.table = name
    offer(action)


@lru_cache(maxsize=16)
def _name(path_digest: str, table: PoseTable) -> str:
    return digests.digest_of(path_digest, table)


def _known() -> dict[str | None, Action]:
    return session.cache("pose tables by digest")


def offer(action: Action | None) -> None:
    """Makes a table known to other walkers that come to need the same."""
    if action and not action.library:
        _known()[digest_of(action)] = action


def _can_be_reused(action: Action) -> bool:
    """Tells whether every user of a table is about to be built, and so can be given another."""
    if not digest_of(action) or lookup.linked_message(action):
        return False
    keys = session.readers.get(action.session_uid, set())
    if len(keys) != action.users or not keys <= session.dirty:
        return False
    users = map(lookup.walker_of, session.objects_reading(action))
    return all(walker and not lookup.locked_message(walker) for walker in users)


def action_of(walker: WalkerSettings) -> Action | None:
    walk = constraints.walk_part(walker.carrier or walker.id_data)
    return walk.action if walk else None


def digest_of(action: Action | None) -> str | None:
    """Gives a table's own digest. Undo may restore a table without its walker."""
    return rna.custom(action, _KEY)


def discard(action: Action | None) -> None:
    """Removes a table that nothing uses any more."""
    if not (action and digest_of(action)):
        return
    if not (action.users or lookup.linked_message(action)):
        bpy.data.actions.remove(action)


def _fit(walk: Walk, table: PoseTable) -> Track:
    scaled = walk.scaled
    playback = walk.playback

    def by_time(ticks: Array) -> tuple[Array, Array]:
        poses = walk.chain.poses(walk.chain.schedule.frames(ticks))
        if playback.deforms:
            return steps.relative_to_path(poses, playback.level)
        return poses.position, poses.axes

    pose_at: tables.PoseFunction
    if walk.is_indexed_by_time:
        pose_at = by_time
        breaks = walk.chain.breaks
    else:
        pose_at, breaks = tables.by_distance(walk.spline, walk.steps, table.headings)
    length = None if table.is_draft else scaled.spline.length
    slack = _GROUND_SLACK if walk.on_ground else 1
    turning_slack = _COARSE_SLACK if table.is_coarse else 1
    own_axes = rotations.facing(*table.axes)
    track = tables.fit(pose_at, breaks, own_axes, length, table.euler, slack, turning_slack)
    ordinates = track.ordinates if table.rotates else track.ordinates[:3]
    if table.is_in_path and scaled.inverse is not None:
        ordinates[:3] = np.einsum("ij,jkn->ikn", scaled.inverse[:3, :3], ordinates[:3])
    return Track(track.ticks, ordinates, track.held)


def _fill(action: Action, track: Track, table: PoseTable) -> None:
    moving = [("location", axis) for axis in range(3)]
    # An exporter that bakes every action in the file passes over one with a channel it cannot find.
    fixed = {(f'["{_KEY}"]', 0): 0.0}
    has_euler_angles = len(track.ordinates) == 6
    if has_euler_angles:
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

    curves = compat.channels(action)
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
