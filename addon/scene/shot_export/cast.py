"""Picks the objects that go into an exported shot, and names what a format cannot hold."""

from collections.abc import Sequence

import numpy as np
from bpy.types import FCurve, Object

from ...core.translation import rpt_
from ..blender import animation, compat, context, rna, transforms
from ..decorator import items
from ..followers import following
from ..models import shapes
from ..session import helpers, lookup
from ..sync import problems
from ..walker.reading import hitches

# Keys whose values differ by no more than this share of the greatest count as holding still.
_LEAST_CHANGE = 1e-4


def objects_to_export(chosen: Sequence[Object] | None) -> list[Object]:
    """Gives these objects with their whole models and trailers, or else all that is rendered."""
    if chosen is None:
        wanted = [obj for obj in context.view_layer().objects if _is_rendered(obj)]
    else:
        waiting = [_walker_above(obj) for obj in chosen]
        wanted = []
        while waiting:
            family = [each for each in shapes.family(waiting.pop()) if each not in wanted]
            wanted += [each for each in family if each in chosen or _is_rendered(each)]
            waiting += [trailer for each in family for trailer in hitches.trailers_of(each)]
    wanted = [obj for obj in wanted if not (helpers.is_helper(obj) or _is_bare_curve(obj))]
    needed = [*wanted, *filter(None, map(shapes.rig_deforming, wanted))]
    return list(dict.fromkeys(each for obj in needed for each in transforms.lineage(obj)))


def _walker_above(obj: Object) -> Object:
    """Gives the nearest walker among an object and its parents, or else the object."""
    return next(filter(lookup.walker_of, transforms.lineage(obj)), obj)


def _is_rendered(obj: Object) -> bool:
    is_shown = not obj.hide_render or _is_shown_by_keys(obj)
    return is_shown and not all(each.hide_render for each in obj.users_collection)


def _is_shown_by_keys(obj: Object) -> bool:
    return animation.is_animated(obj, ("hide_render",))


def _is_bare_curve(obj: Object) -> bool:
    if obj.type != "CURVE":
        return False
    with shapes.mesh_of_evaluated(
        obj.evaluated_get(context.required(context.view_layer().depsgraph))
    ) as mesh:
        return not (mesh and mesh.polygons)


def needs_modifiers(objects: Sequence[Object]) -> list[Object]:
    return [obj for obj in objects if any(each.type != "ARMATURE" for each in obj.modifiers)]


def losses(objects: Sequence[Object], suffix: str) -> list[str]:
    """Gives a sentence for each thing about these objects that the file will not hold."""
    found = []
    cuts = [marker for marker in context.scene().timeline_markers if marker.camera]
    if len(cuts) > 1:
        found.append("The file holds the cameras, but not the cuts between them")
    for obj in objects:
        texts = [
            "{}: " + error.replace("{", "{{").replace("}", "}}") for error in problems.errors(obj)
        ]
        if obj.type == "CAMERA":
            texts += _camera_losses(obj, suffix)
        if obj.hide_viewport:
            texts.append("“{}” is disabled in viewports, so it may not move in the file")
        if _is_shown_by_keys(obj):
            texts.append("The file does not hold the keys on the visibility of “{}”")
        if _has_deforming_copies(obj):
            texts.append("The copies of “{}” keep one pose in the file")
        sweep = lookup.sweep_of(obj)
        if sweep and (sweep.clock or (sweep.path and following.spine_of(sweep.path))):
            texts.append("“{}” changes its shape, and the file holds it as on the current frame")
        has_keys_and_modifiers = shapes.shape_keys_of(obj) and obj.modifiers
        if suffix == ".glb" and has_keys_and_modifiers and needs_modifiers(objects):
            texts.append("The shape keys of “{}” may be left out, as modifiers are applied")
        found += [rpt_(text).format(obj.name) for text in texts]
    return found


def _has_deforming_copies(obj: Object) -> bool:
    if not (decorator := lookup.decorator_of(obj)):
        return False
    parts = (each for piece in items.pieces(decorator) for each in items.objects_in(piece))
    return any(map(animation.deforms, parts))


def _camera_losses(obj: Object, suffix: str) -> list[str]:
    """Gives a sentence for each thing about a camera that the file lacks, with {} for its name."""
    data = lookup.camera_of(obj)
    found = []
    curves = (*compat.drivers_of(data), *compat.keyed_curves(data))
    changing = {each.data_path for each in curves if _changes(each)}
    if suffix == ".glb" and changing & {"lens", "ortho_scale"}:
        found.append(
            "glTF holds no zoom, so “{}” keeps its lens of the current frame. FBX holds it"
        )
    if suffix == ".fbx" and "ortho_scale" in changing:
        found.append("FBX holds one orthographic scale for “{}”")
    is_shifted = data.shift_x or data.shift_y
    if changing & {"shift_x", "shift_y"} or (suffix == ".glb" and is_shifted):
        found.append("The file does not hold the shift of “{}”")
    is_blurred = data.dof and data.dof.use_dof
    if is_blurred and (suffix == ".glb" or "dof.aperture_fstop" in changing):
        found.append("The file does not hold the depth of field of “{}”")
    return found


def _changes(curve: FCurve) -> bool:
    """Tells whether an F-curve's value may change. One with no keys, as a driver is, may."""
    values = rna.get(curve.keyframe_points, "co", 2)[:, 1]
    return not len(values) or bool(np.ptp(values) > _LEAST_CHANGE * np.abs(values).max())
