"""Keeps walkers' native data true to their settings and their paths."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

from bpy.types import Object

from ..core import SplineError
from ..core.journey import Journey
from . import (
    access,
    constraints,
    convoys,
    digests,
    grounds,
    outliner,
    plans,
    pose_tables,
    rig,
    spaces,
    status,
)
from .grounds import Ground
from .plans import Plan


def path_of(walker: Any) -> Any:
    return convoys.head_of(walker).path


def course_of(walker: Any) -> tuple[Object, Ground, Plan, Journey]:
    """A walker as the core sees it, or the reason that it cannot walk."""
    head = convoys.head_of(walker)
    path = grounds.require_path(walker, head.path)
    ground, plan = grounds.of(path, [walker]), _plan(walker, convoys.length(head))
    return path, ground, plan, plans.journey(walker, plan, ground)


def _plan(walker: Any, length: float) -> Plan:
    if walker.target and walker.id_data in spaces.dependencies(walker.target):
        raise SplineError(f"The target “{walker.target.name}” moves with this walker itself")
    return plans.read(walker, length)


def refresh(walkers: Iterable[Any], draft: bool = False) -> None:
    """Rewrites whatever is out of date. A walker with a problem is set free until it is mended."""
    by_path: defaultdict[Object | None, list[Any]] = defaultdict(list)
    with status.held():
        for walker in walkers:
            status.report(walker.id_data, "WALKER", message := access.locked_message(walker))
            if message:
                continue
            convoys.remember_leader(walker)
            status.hold_on_to((walker.id_data, walker.path, walker.leader, walker.target))
            if walker.signature and not constraints.find(walker.id_data, "Walk"):
                walker.enabled = False  # The user deleted its constraints, and meant it.
            if walker.enabled:
                by_path[path_of(walker)].append(walker)
            else:
                release(walker)
        for path, group in by_path.items():
            _refresh_on(path, group, draft)


def _refresh_on(path: Object | None, group: list[Any], draft: bool) -> None:
    if (settings := access.spline_of(path)) and (message := access.newer_message(settings)):
        for walker in group:
            status.report(walker.id_data, "WALKER", message)
        return
    ground, lengths = None, {}
    tables: defaultdict[pose_tables.Table, list[Any]] = defaultdict(list)
    for walker in group:
        obj, head = walker.id_data, convoys.head_of(walker)
        try:
            usable = grounds.require_path(walker, path)
            ground = ground or grounds.of(usable, group)
            if head.id_data not in lengths:
                lengths[head.id_data] = convoys.length(head)
            plan = _plan(walker, lengths[head.id_data])
            signature = digests.of(ground.fingerprint, plan, draft)
            is_current = (
                signature == walker.signature
                and constraints.present(obj) == rig.parts(plan, ground)
                and rig.is_as_written(walker)
            )
            journey = None if is_current else plans.journey(walker, plan, ground)
        except SplineError as error:
            status.report(obj, "WALKER", str(error))
            status.watch(obj, filter(None, (path, walker.leader, walker.target)))
            release(walker)
            continue
        rig.point_at(obj, usable, walker.target, plan, ground)
        if journey:
            # Mid-drag, drivers that depend on the path by the distance walked alone can wait.
            if not (draft and walker.signature and _goes_by_share(plan, journey)):
                rig.drive(walker, plan, journey)
            obj.update_tag(refresh={"OBJECT"})
            tables[rig.table(plan, journey, ground, draft)].append(walker)
            walker.signature, walker.stretch = signature, ground.stretch.ravel().tolist()
    for table, users in tables.items():
        assert ground
        pose_tables.provide(ground, table, users)


def _goes_by_share(plan: Plan, journey: Journey) -> bool:
    """Whether its share of the path's length at each moment is the same on a path of any shape."""
    clock = journey.course.motion.clock
    by_length = plan.timing.speed or plan.keys or plan.offset or plan.convoy_length or plan.banking
    return plan.timing.pacing == "DISTANCE" and clock.even and not (by_length or clock.has_pauses)


def release(walker: Any) -> None:
    if walker.signature:
        rig.strip(walker.id_data)
        walker.signature = ""


def add(objects: Sequence[Object], path: Object, **values: Any) -> None:
    """Makes the first object a walker, and any others its convoy; or changes nothing."""
    access.require_spline(path)
    for obj in objects:
        if message := access.linked_message(access.require_object(obj, "the walker")):
            raise SplineError(f"{message}; or parent it to an empty, and let that walk")
        if access.decorator_of(obj):
            raise SplineError(f"“{obj.name}” is a decorator, which already follows its path")
        if earlier := access.walker_of(obj):
            access.require_writable(earlier)
    before = [_snapshot(obj) for obj in objects]
    with status.held():
        try:
            for place, obj in enumerate(objects):
                leader = objects[0] if place else None
                start_frame = outliner.scene_of(obj).frame_start
                given: dict[str, Any] = {
                    "start_frame": start_frame,
                    "leader": leader,
                    "place": place or 1,
                }
                given["name"] = "Walker"  # The animation editors show it beside its channels.
                _restore(obj, given | values | {"path": path, "version": access.FORMAT_VERSION})
            for obj in objects:
                course_of(access.walker_of(obj))
        except SplineError:
            for obj, snapshot in zip(objects, before, strict=True):
                _restore(obj, snapshot)
            raise
    refresh(convoys.members(access.walker_of(objects[0])))


def _settable(walker: Any) -> list[str]:
    fields = (each.identifier for each in walker.bl_rna.properties if not each.is_readonly)
    return [name for name in fields if name not in ("signature", "stretch", "table", "drivers")]


def _snapshot(obj: Object) -> dict[str, Any]:
    walker = access.walker_of(obj)
    return {name: getattr(walker, name) for name in _settable(walker)} if walker else {}


def _restore(obj: Any, values: dict[str, Any]) -> None:
    """These values and defaults for the rest; with none at all, no trace of a walker."""
    walker = obj.splinewalk.walker
    for name in _settable(walker):
        if name in values:
            setattr(walker, name, values[name])
        elif walker.is_property_set(name):
            walker.property_unset(name)
    if not values:
        obj.property_unset("splinewalk")


def require(obj: Any) -> Any:
    if not (walker := access.walker_of(access.require_object(obj, "the walker"))):
        raise SplineError(f"“{obj.name}” is not a walker")
    return walker


def remove(obj: Object) -> None:
    walker = require(obj)
    access.require_writable(walker)
    with status.held():
        rest = [each for each in convoys.members(walker) if each != walker]
        release(walker)
        rig.drop_distance(obj)
        _restore(obj, {})
        rest += convoys.hand_over()
    status.report(obj, "WALKER", None)
    refresh(convoys.members(*rest))
