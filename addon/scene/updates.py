"""Carries a change to a spline through to its walkers and decorators."""

from collections import defaultdict
from time import perf_counter
from typing import Any

import bpy
import numpy as np
from bpy.types import Object

from ..core import Spline, SplineError
from ..core.arrays import Array
from . import (
    access,
    animation,
    convoys,
    decorators,
    evaluation,
    grounds,
    instancer,
    links,
    outliner,
    paths,
    pose_tables,
    spaces,
    status,
    undoing,
    walkers,
)

# Followers that take longer than this, twice running or doubly so, wait for the end of a drag.
_LIVE_SECONDS = 0.04

# By the path's session_uid: what its followers were last made from, and their slow steps in a row.
_served: dict[int, tuple[object, Array]] = {}
_slow_steps: dict[int, int] = {}
_unfinished: set[int] = set()


def forget_all() -> None:
    for known in (_served, _slow_steps, _unfinished):
        known.clear()


def edit(curve: Any, spline: Spline, selected: Array | None = None, dragging: bool = False) -> None:
    """Writes a spline and updates all that follows it. After dragging, call finish_drags()."""
    if spline.shape.guided and curve.splinewalk.links:
        raise SplineError("Guides cannot be tied to objects. Unlink the objects first")
    paths.write(curve, spline, selected)
    status.report(curve, "SETTING", None)
    refresh_paths(paths.objects_using(curve), dragging)


def is_dragging(path: Object) -> bool:
    return path.session_uid in _unfinished


def finish_drags() -> None:
    waiting = [obj for obj in bpy.data.objects if obj.session_uid in _unfinished]
    _unfinished.clear()
    for path in waiting:
        _served.pop(path.session_uid, None)
    refresh_paths(waiting)


def refresh_paths(objects: list[Object], dragging: bool = False) -> None:
    changed = _changed_among(objects)
    if dragging:
        _unfinished.update(path.session_uid for path in changed)
        changed = [path for path in changed if _slow_steps.get(path.session_uid, 0) < 2]
    if not changed:
        return
    started, moved = perf_counter(), set(changed)
    for path in changed:
        grounds.take_present_scale(path)
    walkers.refresh(
        [each for each in access.all_walkers() if walkers.path_of(each) in moved], dragging
    )
    decorators.refresh([each for each in access.all_decorators() if each.path in moved])
    slowness = min(int((perf_counter() - started) / _LIVE_SECONDS), 2) * dragging
    for uid in (path.session_uid for path in changed):
        _slow_steps[uid] = slowness and slowness + _slow_steps.get(uid, 0)


def _changed_among(objects: list[Object]) -> list[Object]:
    """Tied splines come first, as they can move objects and curves that other splines share."""
    tied = list(filter(links.is_tied, objects))
    changed = list(filter(_has_changed, tied))
    rest = [obj for obj in objects if not links.is_tied(obj)] if tied else objects
    sharing = [other for obj in changed for other in links.sharing_with(obj)]
    return list(dict.fromkeys([*changed, *filter(_has_changed, [*sharing, *rest])]))


def _has_changed(path: Object) -> bool:
    """Tidies the spline, then says whether it differs in any way that its followers care about."""
    fingerprint = message = None
    if settings := access.spline_of(path):
        try:
            paths.tidy(settings.id_data)
            links.sync(path)
            fingerprint = paths.peek(settings.id_data).fingerprint
        except SplineError as error:
            message = str(error)
        status.report(path, "SPLINE", message or access.locked_message(settings))
    carriers = spaces.dependencies(path) - {path}
    status.watch(path, carriers)
    uids = {each.session_uid for each in carriers}
    state = fingerprint, message, uids, (animated := animation.scale_is_animated(path))
    before = _served.get(path.session_uid)
    earlier = [before[1].ravel().tolist()] if before else []
    counts = not animated and evaluation.has_matrix(path)
    stretch = grounds.stretch_of(path, earlier) if counts else np.zeros((4, 4))
    _served[path.session_uid] = state, stretch
    return not before or before[0] != state or (before[1] != stretch).any()


def was_path(obj: Object) -> bool:
    return obj.session_uid in _served


def refresh_everything() -> None:
    """Checks all of it against the file. What is already right is not written to."""
    _let_go_of_deleted()
    _changed_among(list(filter(access.spline_of, bpy.data.objects)))
    _unfinished.clear()
    walkers.refresh(access.all_walkers())
    decorators.refresh(access.all_decorators())


def evaluate_everything() -> None:
    """Has Blender evaluate all that we write. Undo evaluates only what its step itself changed."""
    objects, data = set(), set()
    for walker in access.all_walkers():
        objects.add(walker.id_data)
        data.add(pose_tables.of(walker))
    for obj in (decorator.id_data for decorator in access.all_decorators()):
        objects.add(obj)
        data |= {obj.data, getattr(instancer.modifier_of(obj), "node_group", None)}
    for settings in filter(None, map(access.spline_of, bpy.data.objects)):
        objects |= {link.object for link in settings.links}
        data.add(settings.id_data)
    for obj in filter(None, objects):
        obj.update_tag(refresh={"OBJECT"})
    for each in filter(None, data):
        each.update_tag()


def _let_go_of_deleted() -> None:
    """Our pointers would keep a deleted path, target or leader in the file for ever."""
    holders: defaultdict[tuple[Object, str], list[Any]] = defaultdict(list)
    for settings in access.all_followers():
        for name in ("path", "target", "leader"):
            if (obj := getattr(settings, name, None)) and not access.locked_message(settings):
                holders[obj, name].append(settings)
    with status.held():
        for (obj, name), groups in holders.items():
            if outliner.is_deleted(obj):
                fields = ("leader", "place", "led_by") if name == "leader" else (name,)
                with undoing.letting_go(obj, groups, fields):
                    for settings in groups:
                        setattr(settings, name, None)
                    convoys.hand_over()
        convoys.hand_over()
