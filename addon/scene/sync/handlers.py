"""Handles the events that Splinewalk listens to. Each marks, and then asks for a flush.

A change of frame is not among them.
"""

import bpy
from bpy.app.handlers import persistent
from bpy.types import Depsgraph, Scene

from ..blender import context
from ..session import undoing
from ..session.state import session
from . import detect, exporting, marking, propagate, saving

_POLL_SECONDS = 0.2
_RELEASE_SECONDS = 0.1


@persistent
def on_update(scene: Scene, depsgraph: Depsgraph) -> None:
    # Renders and export jobs evaluate a graph of their own, which says nothing of any edit.
    is_exporting = depsgraph.mode == "RENDER" or exporting.is_running()
    if context.is_main_thread() and not (is_exporting or session.is_suspended):
        detect.mark_reported(scene, depsgraph)
        _flush_or_draft()


def _flush_or_draft() -> None:
    if session.is_own_drag:
        return  # Blender is reporting what the last step wrote, and the next step flushes anyway.
    if session.dirty and context.is_transforming():
        propagate.set_dragging(True, is_own=False)
        if not bpy.app.timers.is_registered(finish_when_released):
            bpy.app.timers.register(finish_when_released, first_interval=_RELEASE_SECONDS)
    propagate.flush()


def finish_when_released() -> float | None:
    """Blender does not report the end of a drag."""
    if context.is_transforming():
        return _RELEASE_SECONDS
    propagate.finish_drag()
    return None


@persistent
def on_play(*_: object) -> None:
    if not bpy.app.timers.is_registered(poll_while_playing):
        bpy.app.timers.register(poll_while_playing, first_interval=_POLL_SECONDS)


def poll_while_playing() -> float | None:
    """Blender does not report an edit that a frame change evaluates first, as playback's do."""
    detect.mark_selection()
    _flush_or_draft()
    is_playing = (window.screen.is_animation_playing for window in context.window_manager().windows)
    return _POLL_SECONDS if any(is_playing) else None


@persistent
def on_stop(*_: object) -> None:
    """Catches up on the edits that the poll does not look for."""
    propagate.refresh_everything()


@persistent
def on_load(*_: object) -> None:
    session.reset()
    session.is_evaluated = False
    propagate.flush()
    # Blender evaluates a file that it opens without reporting that.
    bpy.app.timers.register(propagate.catch_up)


@persistent
def before_render(*_: object) -> None:
    """Catches up for a script's render. One started in the window has a thread of its own."""
    if context.is_main_thread():
        propagate.catch_up()


@persistent
def before_undo(*_: object) -> None:
    undoing.take_back_pointers()


@persistent
def after_undo(*_: object) -> None:
    undoing.restore_pointers()
    marking.mark_after_undo()
    propagate.finish_drag()
    if not bpy.app.timers.is_registered(catch_up_after_undo):
        bpy.app.timers.register(catch_up_after_undo, first_interval=_RELEASE_SECONDS)


def catch_up_after_undo() -> None:
    """Builds the followers of a scene that an undo has brought back.

    Blender does not report the first evaluation of such a scene.
    """
    if not session.is_evaluated:
        propagate.catch_up()


@persistent
def before_save(*_: object) -> None:
    propagate.refresh_everything()
    saving.release_orphan_helpers()
    saving.drop_missing()


@persistent
def after_save(*_: object) -> None:
    saving.restore_missing()


def before_gltf_export() -> None:
    exporting.begin()
    if not bpy.app.timers.is_registered(exporting.finish):
        bpy.app.timers.register(exporting.finish)


_HANDLERS = (
    ("depsgraph_update_post", on_update),
    ("load_post", on_load),
    ("undo_pre", before_undo),
    ("redo_pre", before_undo),
    ("undo_post", after_undo),
    ("redo_post", after_undo),
    ("animation_playback_pre", on_play),
    ("animation_playback_post", on_stop),
    ("render_init", before_render),
    ("save_pre", before_save),
    ("save_post", after_save),
    ("save_post_fail", after_save),
)
_TIMERS = (on_load, finish_when_released, poll_while_playing, catch_up_after_undo)


def register() -> None:
    for name, handler in _HANDLERS:
        getattr(bpy.app.handlers, name).append(handler)
    # The open file cannot be read while an extension is being enabled.
    bpy.app.timers.register(on_load)


def unregister() -> None:
    for timer in (*_TIMERS, propagate.catch_up, exporting.finish):
        if bpy.app.timers.is_registered(timer):
            bpy.app.timers.unregister(timer)
    for name, handler in _HANDLERS:
        getattr(bpy.app.handlers, name).remove(handler)
    session.reset()
