"""Maintains a path's bare copy, a helper that deforms as the path does but stays a plain curve.

Geometry nodes get a mesh in place of a curve that has a bevel, a fill or certain modifiers. The
bare copy is stored in the property `twin`.
"""

import numpy as np
from bpy.types import ID, CopyTransformsConstraint, Modifier, Object, ShapeKey, bpy_struct

from ..blender import animation, compat, fcurves, rna
from ..path import bezier_points, steady_shape
from ..session import helpers, lookup, undoing

DEFORMERS = {
    "ARMATURE",
    "CAST",
    "CURVE",
    "HOOK",
    "LATTICE",
    "MESH_CACHE",
    "MESH_DEFORM",
    "SHRINKWRAP",
    "SIMPLE_DEFORM",
    "SMOOTH",
    "SOFT_BODY",
    "WARP",
    "WAVE",
}
# These always act on the control points, and so does every deformer before them.
_ON_POINTS = ("HOOK", "MESH_DEFORM", "SOFT_BODY")


def deformers(path: Object) -> list[Modifier]:
    return [each for each in path.modifiers if each.type in DEFORMERS]


def is_deformed_by_parent(path: Object) -> bool:
    return bool(path.parent and path.parent_type in ("ARMATURE", "LATTICE"))


def becomes_a_mesh(path: Object) -> bool:
    """Tells whether the last deformer acts on evaluated points instead of control points."""
    shown = [each for each in deformers(path) if each.show_viewport or each.show_render]
    if not shown:
        return is_deformed_by_parent(path)
    return not (shown[-1].type in _ON_POINTS or shown[-1].use_apply_on_spline)


def is_needed(path: Object) -> bool:
    curve = lookup.curve_of(path)
    has_body = curve.bevel_depth or curve.extrude or curve.offset or curve.bevel_object
    is_filled = curve.dimensions == "2D" and curve.fill_mode != "NONE"
    has_others = len(deformers(path)) < len(path.modifiers)
    return bool(has_body or is_filled or has_others or becomes_a_mesh(path))


def ensure(path: Object, resolution: int) -> Object:
    """Gives the path's bare copy, which is made again if it no longer matches the path."""
    settings = lookup.object_settings(path)
    copy = settings.twin
    is_current = (
        copy
        and helpers.is_own(settings, "twin")
        and _deformation_state(copy) == _deformation_state(path)
        and lookup.curve_of(copy).splines[0].resolution_u == resolution
        and getattr(copy.constraints[0], "target", None) == path
    )
    if not is_current:
        helpers.remove(settings, "twin")
        undoing.point(settings, "twin", _new_bare_copy(path, resolution))
    return helpers.ensure(settings, "twin", lambda: _new_bare_copy(path, resolution))


def _new_bare_copy(path: Object, resolution: int) -> Object:
    copy = path.copy()
    curve = lookup.curve_of(path).copy()
    copy.name = ".Splinewalk Twin"
    copy.data = curve
    for each in (copy, curve):
        each.property_unset("splinewalk")
        each.use_fake_user = False
    curve.name = copy.name
    curve.dimensions = "3D"
    curve.bevel_object = None
    curve.bevel_depth = 0
    curve.extrude = 0
    curve.offset = 0
    curve.render_resolution_u = 0
    curve.materials.clear()
    for spline in curve.splines:
        spline.resolution_u = resolution
    for modifier in [each for each in copy.modifiers if each.type not in DEFORMERS]:
        copy.modifiers.remove(modifier)
    fcurves.remove_drivers(copy, "constraints")
    copy.constraints.clear()
    link = copy.constraints.new("COPY_TRANSFORMS")
    assert isinstance(link, CopyTransformsConstraint)
    link.target = path
    return helpers.mark_as_helper(copy)


def _deformation_state(obj: Object) -> list[object]:
    """Gives comparable values for everything that decides a curve object's shape on any frame."""
    curve = lookup.curve_of(obj)
    keys = curve.shape_keys
    own: dict[ID | None, str] = {obj: "object", curve: "curve", keys: "keys"}
    found: list[object] = [curve.is_editmode, obj.parent, obj.parent_type]
    for spline in curve.splines:
        points = bezier_points.read(spline)
        rows = np.c_[points.slots.reshape(-1, 9), points.tilt]
        is_animated = steady_shape.animated_cells(curve, spline, len(rows))[:, : rows.shape[1]]
        found += [np.where(is_animated, 0, rows).tobytes(), points.aligned.tobytes(), points.cyclic]
    for modifier in deformers(obj):
        found += [_unanimated_settings(modifier), tuple(getattr(modifier, "vertex_indices", ()))]
    if keys:
        for block in keys.key_blocks:
            found += _shape_key_state(block)
        found += [keys.use_relative, _unanimated_settings(keys).get("eval_time")]
        found.append(obj.show_only_shape_key and obj.active_shape_key_index)
    return found + [_animation_state(owner, own) for owner in (obj, curve, keys) if owner]


def _shape_key_state(block: ShapeKey) -> list[object]:
    fields = [
        name for name in ("co", "handle_left", "handle_right") if hasattr(block.data[0], name)
    ]
    return [
        [getattr(point, name)[:] for point in block.data for name in fields],
        _unanimated_settings(block, "relative_key"),
        block.relative_key.name if block.relative_key else None,
    ]


def _unanimated_settings(struct: bpy_struct, *skip: str) -> dict[str, object]:
    start = f"{struct.path_from_id()}." if struct != struct.id_data else ""
    channels = animation.channels_on(struct.id_data, (start,))
    return rna.settings_of(struct, {*skip, *(each.data_path[len(start) :] for each in channels)})


def _animation_state(owner: ID, own: dict[ID | None, str]) -> list[object]:
    """Gives comparable values for a datablock's action, drivers and NLA strips.

    A copy shares its original's actions, but has drivers and strips of its own.
    """
    if not (data := compat.animation_of(owner)):
        return []
    curves = (each for each in data.drivers if not each.data_path.startswith("constraints"))
    drivers = [(curve, curve.driver) for curve in curves if curve.driver]
    variables = [variable for _, driver in drivers for variable in driver.variables]
    targets = [target for variable in variables for target in variable.targets]
    strips = [strip for track in data.nla_tracks if not track.mute for strip in track.strips]
    return [
        *filter(None, [data.action, len(compat.keyed_curves(owner))]),
        *((curve.data_path, each.expression, fcurves.digest(curve)) for curve, each in drivers),
        *((own.get(each.id, each.id), rna.settings_of(each, ["id"])) for each in targets),
        *(rna.settings_of(each, ["influence", "strip_time"]) for each in strips),
    ]
