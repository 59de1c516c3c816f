"""Keeps a walker's native data true to its settings and its path."""

from collections.abc import Callable
from functools import cache

from bpy.types import Object

from ...core.poses.chain import Timeline
from ...core.splines.pacing import require_length
from ...core.timing.journeys import Journey
from ..blender import constraints, rna
from ..followers import grounds
from ..path import scaled_path
from ..session.state import session
from ..settings.walker_settings import WalkerSettings
from . import reading
from .baking import baked_keys
from .cameras import lenses
from .characters import strides
from .model import stances
from .playback import carriers, constraint_stack, drivers, pose_tables
from .reading import Walk, WalkerInputs
from .timing import convoys
from .vehicles import wheel_seats, wheels

_DRAFT = " draft"


def _plain_drafts() -> dict[int, tuple[Walk, Timeline, pose_tables.Table]]:
    """The walkers for which a step of our own drag changes nothing but a table by distance."""
    return session.cache("walkers that need a table alone")


def build(walker: WalkerSettings, draft: bool) -> None:
    uid = walker.id_data.session_uid
    if (plain := _plain_drafts().pop(uid, None)) and session.is_own_drag:
        _refit(*plain)
        _plain_drafts()[uid] = plain
        return
    if convoys.is_orphan(walker):
        convoys.hand_over(walker)
    convoys.copy_from_head(walker)
    if walker.signature:
        _notice_what_the_user_did(walker)
    if not walker.enabled:
        release(walker)
        return
    if not walker.signature:
        baked_keys.give_back(walker, stances.owner_of(walker))
        walker.bake_note, walker.is_baked = "", False

    stances.capture(walker)
    if walker.wheels:
        wheel_seats.update(walker)
    walk = reading.read(walker)
    walk = walk._replace(draft=draft and walker.signature != walk.digest)
    timeline = cache(walk.timeline)
    _place(walk, timeline)
    if walker.wheels or walker.chassis:
        wheels.update(walk, timeline)
    if walker.id_data.type == "CAMERA":
        lenses.update(walk, timeline)
    if walker.stride_rig:
        strides.update(walk, timeline)


def _refit(walk: Walk, timeline: Timeline, table: pose_tables.Table) -> None:
    walker, host = walk.walker, walk.walker.carrier or walk.walker.id_data
    walk = walk._replace(scaled=scaled_path.of(walk.path, walker))
    require_length(walk.scaled.spline)
    pose_tables.provide(walk, timeline, constraints.find(host, "Walk"), table)
    host.update_tag(refresh={"OBJECT"})
    walker.signature = walk.scaled.digest + _DRAFT


def _place(walk: Walk, planned: Callable[[], Timeline]) -> None:
    """Puts the walker on its path."""
    walker, host, draft = walk.walker, _host(walk), walk.draft
    signature = walk.digest + _DRAFT * draft
    parts = constraints.parts_of(host)
    table = parts["Walk"].action if "Walk" in parts else None
    has_drivers = walker.drivers == drivers.digest(walker, host, parts)
    is_current = (
        walker.signature == signature
        and has_drivers
        and pose_tables.digest_of(table) == walker.table
        and list(parts) == constraint_stack.parts(walk, "Swing" in parts)
    )
    if is_current:
        constraint_stack.arrange(host, walk, "Swing" in parts)
        pose_tables.offer(table)
        return

    timeline, swings = planned(), None
    if walk.forecast:
        swings = timeline.swings(walk.scaled.to_world(walk.path), walk.forecast.at)
    parts = constraint_stack.arrange(host, walk, swings is not None)
    # In mid-drag, drivers that depend on the path by the distance walked alone can wait.
    can_wait = draft and has_drivers and _goes_by_share(walk.inputs, timeline.journey)
    if not (can_wait and walker.signature):
        drivers.write(walk, timeline, parts, swings)
        walker.drivers = drivers.digest(walker, host, parts)
    wanted = pose_tables.describe(walk, timeline, draft)
    pose_tables.provide(walk, timeline, parts["Walk"], wanted)
    if can_wait and session.is_own_drag and not walk.inputs.is_timed:
        _plain_drafts()[walker.id_data.session_uid] = walk, timeline, wanted

    for obj in filter(None, {walker.id_data, host, walker.probe}):
        obj.update_tag(refresh={"OBJECT"})
    walk.settings.keep_steady_values()
    walk.scaled.record_in(walker)
    grounds.record_in(walker, walk.ground, bool(timeline.drape and timeline.drape.has_gaps))
    rna.assign(walker, start_distance=timeline.journey.start_distance)
    walker.signature = signature


def _notice_what_the_user_did(walker: WalkerSettings) -> None:
    """Follows a renamed bone, and switches the walker off if its constraints have been deleted."""
    obj = walker.id_data
    if constraints.find(obj, "Walk"):
        return
    if not (owners := carriers.tied_owners(obj)):
        walker.enabled = False
    elif walker.bone and owners[0] != obj and walker.bone == walker.rest_bone != owners[0].name:
        walker.bone = walker.rest_bone = owners[0].name


def _host(walk: Walk) -> Object:
    """The object that gets the rig."""
    if walk.inputs.is_carried:
        return carriers.ensure(walk)
    if walk.walker.carrier or walk.walker.mount:
        carriers.remove(walk.walker)
    return walk.walker.id_data


def _goes_by_share(given: WalkerInputs, journey: Journey) -> bool:
    """Whether its share of the path's length at each moment is the same on a path of any shape."""
    pace_map, pace = journey.shared.motion.pace_map, given.pace
    by_length = (
        pace.timing.speed or pace.keys or pace.offset or pace.convoy_length or pace.timing.plan
    )
    is_even = pace.timing.pacing == "DISTANCE" and pace_map.even and not pace_map.has_pauses
    return is_even and not (by_length or given.banking or given.has_target)


def release(walker: WalkerSettings) -> None:
    """Sets the object free, and keeps its settings. A stride plays on, as a bake needs it to."""
    obj = walker.id_data
    if walker.signature or walker.carrier or constraints.parts_of(obj).keys() - {"Settings"}:
        carriers.remove(walker)
        constraint_stack.strip(obj)
        wheels.remove(walker)
        lenses.remove(walker)
        walker.signature = ""
