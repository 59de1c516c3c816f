"""Keeps a walker's native data true to its settings and its path."""

from ...core.walking.journey import Journey
from ..blender import constraints, digests
from ..session.settings import WalkerSettings
from . import convoys, drivers, inputs, pace_keys, pose_tables, rig
from .inputs import WalkerInputs

_DRAFT = " draft"


def build(walker: WalkerSettings, draft: bool) -> None:
    obj = walker.id_data
    if convoys.is_orphan(walker):
        convoys.hand_over(walker)
    convoys.copy_from_head(walker)
    if walker.signature and not constraints.find(obj, "Walk"):
        walker.enabled = False  # The user deleted its constraints, and meant it.
    if not walker.enabled:
        release(walker)
        return

    walk = inputs.read(walker)
    exact = digests.of(walk.scaled.digest, walk.inputs)
    signature = exact + _DRAFT if draft else exact
    table = pose_tables.of(obj)
    has_drivers = walker.drivers == drivers.digest(obj)
    is_current = (
        walker.signature in (exact, signature)
        and has_drivers
        and pose_tables.digest_of(table) == walker.table
        and constraints.present(obj) == rig.parts(walk)
    )
    if is_current:
        rig.arrange(walk)
        pose_tables.offer(table)
        return

    journey = walk.journey()
    rig.arrange(walk)
    # In mid-drag, drivers that depend on the path by the distance walked alone can wait.
    if not (draft and has_drivers and walker.signature and _goes_by_share(walk.inputs, journey)):
        drivers.write(walk, journey)
        walker.drivers = drivers.digest(obj)
    pose_tables.provide(walker, walk.scaled, rig.table(walk, journey, draft))
    obj.update_tag(refresh={"OBJECT"})
    pace_keys.keep_steady_value(walker)
    walk.scaled.record_in(walker)
    walker.signature = signature


def _goes_by_share(given: WalkerInputs, journey: Journey) -> bool:
    """Whether its share of the path's length at each moment is the same on a path of any shape."""
    pace_map, timing = journey.shared.motion.pace_map, given.timing
    by_length = timing.speed or given.keys or given.offset or given.convoy_length or given.banking
    return timing.pacing == "DISTANCE" and pace_map.even and not (by_length or pace_map.has_pauses)


def release(walker: WalkerSettings) -> None:
    """Sets the object free, and keeps its settings."""
    if walker.signature or constraints.present(walker.id_data):
        rig.strip(walker.id_data)
        walker.signature = ""
