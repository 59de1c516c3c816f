"""Writes a shot to a glTF or an FBX file, and leaves the scene as it was."""

import os
import tempfile
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

import bpy
from bpy.types import Collection, Object

from ...core import SplineError
from ...core.translation import rpt_
from ...formats import FileError
from ..blender import context
from ..session import lookup
from ..session.state import session
from ..sync import exporting, propagate
from . import cast, clip_times
from .stand_ins import StandIns

_GLTF = {
    "export_format": "GLB",
    "use_active_scene": True,
    "export_cameras": True,
    "export_lights": True,
    "export_animation_mode": "SCENE",
    "export_anim_scene_split_object": False,
    "export_frame_range": True,
    "export_anim_slide_to_zero": True,
    "export_bake_animation": True,
    "export_current_frame": True,
}
_FBX = {
    "bake_anim_use_nla_strips": False,
    "bake_anim_use_all_actions": False,
    "bake_anim_simplify_factor": 0.0,
    "add_leaf_bones": False,
    "path_mode": "COPY",
    "embed_textures": True,
}


def write(file: Path, chosen: Sequence[Object] | None) -> list[str]:
    """Exports these objects, or the whole scene. Gives a note on each thing that the file lacks."""
    if (suffix := file.suffix.lower()) not in (".glb", ".fbx"):
        raise FileError(
            rpt_("Expected a name that ends in .glb or .fbx, got “{}”").format(file.name)
        )
    if bpy.context.mode not in ("OBJECT", "POSE"):
        raise SplineError("This needs Object Mode")
    propagate.catch_up()
    if not (objects := cast.objects_to_export(chosen)):
        raise SplineError("There is nothing to export. Select the objects of the shot")
    notes = cast.losses(objects, suffix)
    try:
        with session.refresh_suspended(), ExitStack() as stack:
            folder = stack.enter_context(tempfile.TemporaryDirectory(dir=file.parent))
            _restore_later(stack)
            stand_ins = StandIns(stack)
            decorators = [obj for obj in objects if lookup.decorator_of(obj)]
            kept = [obj for obj in objects if obj not in decorators or obj.children]
            kept = stand_ins.without_shear(kept) + stand_ins.for_copies(decorators)
            draft = Path(folder, file.name)
            _export(draft, _gathered(kept, stack))
            if suffix == ".glb":
                scene = context.scene()
                seconds = (scene.frame_end - scene.frame_start) / context.frame_rate(scene)
                clip_times.correct(draft, seconds, context.required(scene.render).fps_base)
            os.replace(draft, file)
    except OSError as error:
        raise FileError(rpt_("“{}” cannot be written: {}").format(file, error.strerror)) from error
    return notes + stand_ins.notes


def _restore_later(stack: ExitStack) -> None:
    """Has the frame, the selection and the walkers' channels put back when the stack is closed."""
    scene = context.scene()
    layer = context.view_layer()
    stack.callback(layer.update)
    stack.callback(scene.frame_set, scene.frame_current, subframe=scene.frame_subframe)
    stack.callback(setattr, layer.objects, "active", layer.objects.active)
    stack.callback(exporting.finish)
    exporting.begin()


def _gathered(objects: Sequence[Object], stack: ExitStack) -> Collection:
    """Gives a collection of these objects, which is in the scene until the stack is closed."""
    collection = bpy.data.collections.new("Shot")
    stack.callback(bpy.data.collections.remove, collection)
    for obj in objects:
        collection.objects.link(obj)
    context.required(context.scene().collection).children.link(collection)
    context.view_layer().update()
    return collection


def _export(file: Path, collection: Collection) -> None:
    if file.suffix.lower() == ".glb":
        name = "gltf"
        title = "glTF"
        options = _GLTF | {"export_apply": bool(cast.needs_modifiers(collection.objects[:]))}
    else:
        name = "fbx"
        title = "FBX"
        options = _FBX
    if name not in dir(bpy.ops.export_scene):
        text = rpt_("Blender's {} exporter is switched off. Enable it in Preferences > Add-ons")
        raise SplineError(text.format(title))
    try:
        getattr(bpy.ops.export_scene, name)(
            filepath=str(file), collection=collection.name, **options
        )
    except RuntimeError as error:
        reason = str(error).strip().splitlines()
        cause = next((line for line in reversed(reason) if "Error" in line), reason[-1])
        raise SplineError(rpt_("Blender's exporter failed: {}").format(cause)) from error
