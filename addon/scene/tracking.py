"""Works out which splines, walkers and decorators a change made by Blender's own tools affects."""

from collections.abc import Iterable
from typing import Any

import bpy
import numpy as np
from bpy.types import Curve, Object, Scene

from . import (
    access,
    convoys,
    decorators,
    evaluation,
    outliner,
    pace_keys,
    paths,
    rig,
    rna,
    spaces,
    status,
    updates,
    walkers,
)

# By session_uid: the few things about a walker's object, or a scene, that call for a refresh.
_seen: dict[int, object] = {}
_missing: dict[int, set[int]] = {}
# No datablock has this session_uid.
_THE_FILE = 0


def _differs(uid: int, state: object) -> bool:
    before, _seen[uid] = _seen.get(uid), state
    return before != state


def _scene_state(scene: Scene) -> object:
    timing = outliner.frame_rate(scene), scene.frame_start, scene.frame_end
    return timing, scene.unit_settings.scale_length, len(bpy.data.scenes)


def _walker_state(obj: Object, walker: Any) -> object:
    target = walker.target
    aims_at = target and {each.session_uid for each in spaces.dependencies(target)}
    keys = pace_keys.fingerprint(walker)
    anchors = (getattr(each, "target", None) or each.space_object for each in obj.constraints)
    parts = [each and each.session_uid for each in anchors]
    return spaces.scale_signs(obj), parts, keys, aims_at, access.linked_message(obj)


def _lost_objects(scene: Scene) -> bool:
    """Whether anything that is needed has newly gone from the scene. Blender does not say."""
    present = rna.get(scene.objects, "session_uid", dtype=np.int32).tolist()
    present += [each.session_uid for each in scene.collection.children_recursive]
    before = _missing.get(scene.session_uid, set())
    _missing[scene.session_uid] = missing = status.missing_from(present)
    return bool(missing - before)


def _libraries_changed() -> bool:
    """Make Local reports only some of the objects that it unlocks."""
    objects = bpy.data.objects if bpy.data.libraries else ()
    return _differs(_THE_FILE, sum(bool(obj.library or obj.override_library) for obj in objects))


def is_transforming() -> bool:
    windows = bpy.context.window_manager.windows
    running = (operator.bl_idname for window in windows for operator in window.modal_operators)
    return any(name.startswith(("TRANSFORM_OT", "CURVE_OT", "SPLINEWALK_OT")) for name in running)


def finish_when_released() -> float | None:
    if is_transforming():
        return 0.1
    updates.finish_drags()
    return None


def respond(scene: Scene, changes: Iterable[Any], collections_changed: bool) -> None:
    moved: list[Object] = []
    walking: list[Any] = []
    waiting: set[int] = set()
    # Blender does not report a new scene, such as a full copy of another.
    everything = scene.session_uid not in _seen and _differs(scene.session_uid, _scene_state(scene))
    everything |= evaluation.note_done()
    for changed in changes:
        uid = changed.session_uid
        waiting.update(status.watchers(uid))
        if isinstance(changed, Object):
            for ancestor in spaces.lineage(changed.parent):
                waiting.update(status.watchers(ancestor.session_uid))
            if access.spline_of(changed) or updates.was_path(changed):
                moved.append(changed)
            if walker := access.walker_of(changed):
                differs = _differs(uid, _walker_state(changed, walker))
                if differs or (walker.signature and not rig.is_as_written(walker)):
                    walking.append(walker)
            elif access.decorator_of(changed):
                waiting.add(uid)
        elif isinstance(changed, Curve):
            paths.doubt(changed)
        elif isinstance(changed, Scene):
            everything |= _differs(uid, _scene_state(changed))
    if collections_changed:
        everything |= _lost_objects(scene) | _libraries_changed()
    if everything:
        updates.refresh_everything()
    elif moved or walking or waiting:
        _refresh(moved, walking, waiting)


def _refresh(moved: list[Object], walking: list[Any], waiting: set[int]) -> None:
    woken = [obj for obj in bpy.data.objects if obj.session_uid in waiting] if waiting else []
    moved += [obj for obj in woken if access.spline_of(obj) and obj not in moved]
    walking += filter(None, map(access.walker_of, woken))
    dragging = is_transforming() or any(map(updates.is_dragging, moved))
    updates.refresh_paths(moved, dragging)
    if dragging and not bpy.app.timers.is_registered(finish_when_released):
        bpy.app.timers.register(finish_when_released, first_interval=0.1)

    def settled(settings: Any) -> bool:
        path = walkers.path_of(settings) if access.walker_of(settings.id_data) else settings.path
        return path is None or not updates.is_dragging(path)

    walkers.refresh(filter(settled, convoys.members(*walking)))
    decorators.refresh(filter(settled, filter(None, map(access.decorator_of, woken))))


def forget_all() -> None:
    for known in (_seen, _missing):
        known.clear()
    for module in (paths, status, updates):
        module.forget_all()


def start_afresh() -> None:
    forget_all()
    evaluation.note_due()
    _libraries_changed()
    for scene in bpy.data.scenes:
        _differs(scene.session_uid, _scene_state(scene))
    updates.refresh_everything()


def catch_up() -> None:
    """Blender evaluates a file that it opens without reporting that, so a timer calls this."""
    bpy.context.view_layer.update()
    if evaluation.note_done():
        updates.refresh_everything()
