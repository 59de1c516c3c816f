"""Gives parts of Blender's context with exact types, and a few facts about the scene."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TypeVar, cast

import bpy
from bpy.types import Context, Object, Preferences, Scene, SpaceView3D, ViewLayer, WindowManager

_Value = TypeVar("_Value")


def required(value: _Value | None) -> _Value:
    """Gives a value that the stubs of bpy mark as optional, where the caller knows it is set."""
    assert value is not None
    return value


def view_3d(context: Context) -> SpaceView3D:
    """Gives the context's editor, which must be a 3D view."""
    space = context.space_data
    assert isinstance(space, SpaceView3D)
    return space


def scene() -> Scene:
    return cast(Scene, bpy.context.scene)


def view_layer() -> ViewLayer:
    return cast(ViewLayer, bpy.context.view_layer)


def window_manager() -> WindowManager:
    return cast(WindowManager, bpy.context.window_manager)


def preferences() -> Preferences:
    return cast(Preferences, bpy.context.preferences)


def is_main_thread() -> bool:
    """Tells whether this code runs on the main thread.

    Renders and export jobs call handlers from other threads, which must not write to Blender's
    data.
    """
    return threading.get_ident() == threading.main_thread().ident


def is_transforming() -> bool:
    """Tells whether the user is in the middle of a drag, with Blender's tools or with ours."""
    windows = window_manager().windows
    running = (operator.bl_idname for window in windows for operator in window.modal_operators)
    return any(name.startswith(("TRANSFORM_OT", "CURVE_OT", "SPLINEWALK_OT")) for name in running)


def shutter_lead(of_scene: Scene) -> float:
    """Gives the time, in frames, from the middle of the last closed-shutter interval to a frame.

    A jump at that time gets no motion blur.
    """
    render = of_scene.render
    side = {"START": -1, "END": 1}.get(render.motion_blur_position, 0)
    return round(0.5 + side * min(render.motion_blur_shutter, 0.98) / 2, 3)


def frame_step(of_scene: Scene) -> float:
    """Gives the step between rendered frames as keys and drivers see it, after time stretching."""
    return of_scene.render.frame_map_old / of_scene.render.frame_map_new


def frame_rate(of_scene: Scene) -> float:
    return of_scene.render.fps / of_scene.render.fps_base


def unit_scale() -> float:
    """Gives how many metres one unit of the scene is."""
    return scene().unit_settings.scale_length


@contextmanager
def editing(obj: Object) -> Iterator[None]:
    """Puts one object into Edit Mode for a while. The selection stays as it is."""
    objects = view_layer().objects
    active = objects.active
    selected = objects.selected[:]
    for each in selected:
        each.select_set(False)
    objects.active = obj
    bpy.ops.object.mode_set(mode="EDIT")
    try:
        yield
    finally:
        bpy.ops.object.mode_set(mode="OBJECT")
        obj.select_set(False)
        objects.active = active
        for each in selected:
            each.select_set(True)
