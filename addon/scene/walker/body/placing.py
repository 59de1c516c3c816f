"""Keeps the constraints, drivers and table that put a walker on its path up to date."""

from dataclasses import replace
from typing import NamedTuple

from bpy.types import Object

from ....core.poses import swings
from ....core.splines.pacing import require_length
from ....core.timing.steady import Steady
from ...blender import constraints, rna
from ...followers import grounds
from ...path import scaled_path
from ...session.state import session
from ...settings.walker_settings import WalkerSettings
from ..playback import carriers, constraint_stack, drivers, pose_tables
from ..reading.walks import Walk

_DRAFT = " draft"


class _Refit(NamedTuple):
    walk: Walk
    table: pose_tables.PoseTable
    keeps_drivers: bool


def _refits() -> dict[int, _Refit]:
    """Gives the walkers that need not be read again during the tool's drag."""
    return session.cache("walkers that need a table alone")


def refit_in_drag(walker: WalkerSettings) -> bool:
    """Gives a walker a new table alone, and tells whether that is all that a drag step needs."""
    uid = walker.id_data.session_uid
    refit = _refits().pop(uid, None)
    if not (refit and session.is_own_drag):
        return False
    _refit(*refit)
    _refits()[uid] = refit
    return True


def _refit(walk: Walk, table: pose_tables.PoseTable, keeps_drivers: bool) -> None:
    walker = walk.walker
    host = walk.walker.carrier or walk.walker.id_data
    walk = replace(walk, scaled=scaled_path.read(walk.path, walker))
    require_length(walk.scaled.spline)
    if not keeps_drivers:
        parts = constraints.parts_of(host)
        drivers.output(walker, host, parts).write("", drivers.channels_of(walk, parts, None))
    pose_tables.provide(walk, host, table)
    host.update_tag(refresh={"OBJECT"})
    walker.signature = walk.scaled.digest + _DRAFT


def put_on_path(walk: Walk) -> None:
    walker = walk.walker
    host = _host(walk)
    signature = walk.digest + _DRAFT if walk.is_draft else walk.digest
    parts = constraints.parts_of(host)
    may_keep = walk.is_draft or walker.signature == signature
    has_drivers = may_keep and drivers.output(walker, host, parts).is_intact()
    is_current = (
        walker.signature == signature
        and has_drivers
        and pose_tables.digest_of(table := pose_tables.action_of(walker)) == walker.table
        and list(parts) == constraint_stack.parts(walk, "Swing" in parts)
    )
    if is_current:
        constraint_stack.arrange(host, walk, "Swing" in parts)
        pose_tables.offer(table)
        return

    journey = walk.journey
    passes = None
    if walk.sight:
        passes = swings.find(walk.chain, walk.scaled.to_world(walk.path), walk.sight)
    wanted = pose_tables.describe(walk)
    parts = constraint_stack.arrange(host, walk, passes is not None)
    # In mid-drag, drivers that depend on the path by the distance walked alone can wait.
    can_wait = walk.is_draft and has_drivers and _goes_by_share(walk)
    if not (can_wait and walker.signature):
        drivers.output(walker, host, parts).write("", drivers.channels_of(walk, parts, passes))
    pose_tables.provide(walk, host, wanted)
    is_simple = can_wait and not walk.is_indexed_by_time
    is_vehicle = walk.is_draft and walk.chassis and not (walk.sight or walk.playback.deforms)
    if session.is_own_drag and (is_simple or is_vehicle):
        _refits()[walker.id_data.session_uid] = _Refit(walk, wanted, is_simple)

    for obj in {walker.id_data, host}:
        obj.update_tag(refresh={"OBJECT"})
    walk.settings.keep_steady_values()
    walk.scaled.record_in(walker)
    step = walk.on_ground
    has_gaps = bool(step and step.drape(walk.spline, journey.motion.headings[0]).has_gaps)
    grounds.record_in(walker, step.ground if step else None, has_gaps)
    rna.assign(walker, start_distance=journey.start_distance)
    walker.signature = signature


def _host(walk: Walk) -> Object:
    """Gives the object that gets the stack of constraints: the walker's own, or its carrier."""
    if walk.playback.is_carried:
        return carriers.ensure(walk)
    if walk.walker.carrier or walk.walker.mount:
        carriers.remove(walk.walker)
    return walk.walker.id_data


def _goes_by_share(walk: Walk) -> bool:
    """Tells whether its share of the path at each moment is the same on a path of any shape."""
    pace = walk.pace
    pace_map = walk.journey.motion.course.pace_map
    if not isinstance(pace.timing, Steady) or pace.timing.speed or walk.playback.has_target:
        return False
    is_even = pace.pacing == "DISTANCE" and pace_map.even and not pace_map.has_pauses
    return is_even and not (pace.offset or pace.convoy_length)
