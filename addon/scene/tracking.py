"""Notices what Blender's own tools change. Nothing here runs when the frame changes."""

from collections.abc import Iterable
from typing import Any

import bpy
import numpy as np
from bpy.app.handlers import persistent
from bpy.types import Curve, Depsgraph, Object, Scene

from . import (
    access,
    convoys,
    decorators,
    native,
    paths,
    plans,
    spaces,
    status,
    undoing,
    updates,
    walkers,
)

_MOST_CHECKED = 32

# By session_uid: the few things about a walker's object, or a scene, that call for a refresh.
_seen: dict[int, object] = {}
_missing: dict[int, set[int]] = {}


def _differs(uid: int, state: object) -> bool:
    before, _seen[uid] = _seen.get(uid), state
    return before != state


def _scene_state(scene: Scene) -> object:
    frames = scene.frame_start, scene.frame_end
    return access.frame_rate(scene), frames, scene.unit_settings.scale_length


def _walker_state(obj: Object, walker: Any) -> object:
    target = walker.target
    aims_at = target and {each.session_uid for each in spaces.dependencies(target)}
    keys = plans.keys_fingerprint(walker)
    parts = len(obj.constraints), obj.animation_data and len(obj.animation_data.drivers)
    return plans.scale_signs(obj), parts, keys, aims_at, obj.library is None


def _lost_objects(scene: Scene) -> bool:
    """Whether anything that is needed has newly gone from the scene. Blender does not say."""
    present = native.get(scene.objects, "session_uid", dtype=np.int32).tolist()
    present += [each.session_uid for each in scene.collection.children_recursive]
    before = _missing.get(scene.session_uid, set())
    _missing[scene.session_uid] = missing = status.missing_from(present)
    return bool(missing - before)


def _is_transforming() -> bool:
    windows = bpy.context.window_manager.windows
    running = (operator.bl_idname for window in windows for operator in window.modal_operators)
    return any(name.startswith(("TRANSFORM_OT", "CURVE_OT", "SPLINEWALK_OT")) for name in running)


def _finish_when_released() -> float | None:
    if _is_transforming():
        return 0.1
    updates.finish_drags()
    return None


@persistent
def on_update(scene: Scene, depsgraph: Depsgraph) -> None:
    # A render evaluates in a thread of its own, where nothing may be written.
    if depsgraph.mode != "RENDER" and not status.is_held():
        changed = (update.id.original for update in depsgraph.updates)
        _respond(scene, changed, depsgraph.id_type_updated("COLLECTION"))


def _look_while_playing() -> float | None:
    """Blender does not report an edit that a frame change evaluates first, as playback's do.

    So a few times a second the selection is checked, all but what its own keys would change.
    """
    windows = bpy.context.window_manager.windows
    for window in windows:
        selected = window.view_layer.objects.selected[:_MOST_CHECKED]
        objects = [obj for obj in selected if _is_transforming() or not _changes_by_itself(obj)]
        curves = [obj.data for obj in objects if access.spline_of(obj)]
        _respond(window.scene, [window.scene, *curves, *objects], True)
    return 0.2 if any(window.screen.is_animation_playing for window in windows) else None


def _changes_by_itself(obj: Object) -> bool:
    if access.spline_of(obj):
        return bool(spaces.path_notes(obj))
    return spaces.is_animated(obj, ("location", "rotation", "scale")) and not access.walker_of(obj)


@persistent
def _on_play(*_: Any) -> None:
    if not bpy.app.timers.is_registered(_look_while_playing):
        bpy.app.timers.register(_look_while_playing, first_interval=0.2)


def _respond(scene: Scene, changes: Iterable[Any], collections_changed: bool) -> None:
    moved: list[Object] = []
    walking: list[Any] = []
    waiting: set[int] = set()
    everything = False
    for changed in changes:
        uid = changed.session_uid
        waiting.update(status.watchers(uid))
        if isinstance(changed, Object):
            for ancestor in spaces.lineage(changed.parent):
                waiting.update(status.watchers(ancestor.session_uid))
            if access.spline_of(changed) or updates.was_path(changed):
                moved.append(changed)
            if walker := access.walker_of(changed):
                if _differs(uid, _walker_state(changed, walker)):
                    walking.append(walker)
            elif access.decorator_of(changed):
                waiting.add(uid)
        elif isinstance(changed, Curve):
            paths.doubt(changed)
        elif isinstance(changed, Scene):
            everything |= _differs(uid, _scene_state(changed))
    if (collections_changed and _lost_objects(scene)) or everything:
        updates.refresh_everything()
    elif moved or walking or waiting:
        _refresh(moved, walking, waiting)


def _refresh(moved: list[Object], walking: list[Any], waiting: set[int]) -> None:
    woken = [obj for obj in bpy.data.objects if obj.session_uid in waiting] if waiting else []
    moved += [obj for obj in woken if access.spline_of(obj) and obj not in moved]
    dragging = _is_transforming() or any(map(updates.is_dragging, moved))
    updates.refresh_paths(moved, dragging)
    if dragging and not bpy.app.timers.is_registered(_finish_when_released):
        bpy.app.timers.register(_finish_when_released, first_interval=0.1)
    affected = {each.id_data: each for walker in walking for each in convoys.members(walker)}

    def settled(settings: Any) -> bool:
        path = walkers.path_of(settings) if access.walker_of(settings.id_data) else settings.path
        return path is None or not updates.is_dragging(path)

    walkers.refresh(filter(settled, affected.values()))
    decorators.refresh(filter(settled, filter(None, map(access.decorator_of, woken))))


def _forget_all() -> None:
    for known in (_seen, _missing):
        known.clear()
    for module in (paths, status, updates):
        module.forget_all()


@persistent
def _on_load(*_: Any) -> None:
    undoing.forget_all()
    _start_afresh()


@persistent
def _before_undo(*_: Any) -> None:
    undoing.before_step()


@persistent
def _after_undo(*_: Any) -> None:
    undoing.after_step()
    _start_afresh()


def _start_afresh() -> None:
    _forget_all()
    for scene in bpy.data.scenes:
        _differs(scene.session_uid, _scene_state(scene))
    updates.refresh_everything()


@persistent
def _on_save(*_: Any) -> None:
    updates.refresh_everything()


_HANDLERS = (
    ("depsgraph_update_post", on_update),
    ("load_post", _on_load),
    ("undo_pre", _before_undo),
    ("redo_pre", _before_undo),
    ("undo_post", _after_undo),
    ("redo_post", _after_undo),
    ("animation_playback_pre", _on_play),
    ("save_pre", _on_save),
)


def register() -> None:
    for name, handler in _HANDLERS:
        getattr(bpy.app.handlers, name).append(handler)
    # The open file cannot be read while an extension is being enabled.
    bpy.app.timers.register(_start_afresh)


def unregister() -> None:
    for timer in (_start_afresh, _finish_when_released, _look_while_playing):
        if bpy.app.timers.is_registered(timer):
            bpy.app.timers.unregister(timer)
    for name, handler in _HANDLERS:
        getattr(bpy.app.handlers, name).remove(handler)
    undoing.forget_all()
    _forget_all()
