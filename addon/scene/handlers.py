"""The events that Splinewalk listens to. A change of frame is not among them."""

from typing import Any

import bpy
from bpy.app.handlers import persistent
from bpy.types import Depsgraph, Object, Scene

from . import access, animation, outliner, status, tracking, undoing, updates

_MOST_CHECKED = 32


@persistent
def on_update(scene: Scene, depsgraph: Depsgraph) -> None:
    # A render evaluates in a thread of its own, where nothing may be written.
    if depsgraph.mode != "RENDER" and not status.is_held():
        changed = (update.id.original for update in depsgraph.updates)
        tracking.respond(scene, changed, depsgraph.id_type_updated("COLLECTION"))


@persistent
def _on_play(*_: Any) -> None:
    if not bpy.app.timers.is_registered(_look_while_playing):
        bpy.app.timers.register(_look_while_playing, first_interval=0.2)


def _look_while_playing() -> float | None:
    """Blender does not report an edit that a frame change evaluates first, as playback's do.

    So a few times a second the selection is checked, all but what its own keys would change.
    """
    windows, transforming = bpy.context.window_manager.windows, tracking.is_transforming()
    for window in windows:
        selected = window.view_layer.objects.selected[:_MOST_CHECKED]
        objects = [obj for obj in selected if transforming or not _changes_by_itself(obj)]
        curves = [obj.data for obj in objects if access.spline_of(obj)]
        tracking.respond(window.scene, [window.scene, *curves, *objects], True)
    return 0.2 if any(window.screen.is_animation_playing for window in windows) else None


def _changes_by_itself(obj: Object) -> bool:
    if access.spline_of(obj):
        return animation.reshapes_path(obj) or animation.scale_is_animated(obj)
    return animation.is_animated(obj, animation.TRANSFORM) and not access.walker_of(obj)


@persistent
def _on_load(*_: Any) -> None:
    undoing.forget_all()
    outliner.forget_all()
    tracking.start_afresh()
    bpy.app.timers.register(tracking.catch_up)


@persistent
def _before_render(*_: Any) -> None:
    # With no window there are no timers, and the render is in the main thread.
    if bpy.app.background:
        tracking.catch_up()


@persistent
def _before_undo(*_: Any) -> None:
    undoing.before_step()


@persistent
def _after_undo(*_: Any) -> None:
    undoing.after_step()
    tracking.start_afresh()
    updates.evaluate_everything()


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
    ("render_init", _before_render),
    ("save_pre", _on_save),
)


def register() -> None:
    for name, handler in _HANDLERS:
        getattr(bpy.app.handlers, name).append(handler)
    # The open file cannot be read while an extension is being enabled.
    bpy.app.timers.register(_on_load)


def unregister() -> None:
    for timer in (_on_load, tracking.catch_up, tracking.finish_when_released, _look_while_playing):
        if bpy.app.timers.is_registered(timer):
            bpy.app.timers.unregister(timer)
    for name, handler in _HANDLERS:
        getattr(bpy.app.handlers, name).remove(handler)
    for module in (undoing, outliner, tracking):
        module.forget_all()
