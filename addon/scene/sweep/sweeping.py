"""Adds and removes sweeps, and turns a sweep into a plain mesh."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import bpy
from bpy.types import Object

from ...core import SplineError
from ...core.translation import rpt_
from ..blender import constraints, context
from ..followers import following, plain_meshes
from ..path import scaled_path
from ..session import helpers, lookup, membership
from ..session.state import session
from ..settings.declaring import Role
from ..settings.sweep_settings import SweepSettings
from ..spline import conversion
from ..sync import propagate, rollback
from . import node_tree

# The width of a new sweep, in metres: for the profiles that are narrow, and for a road.
_USUAL_WIDTHS: dict[object, float] = {"TUBE": 0.5, "WALL": 0.25}
_ROAD_WIDTH = 2.0


def sizes_in_metres(profile: str | Object) -> dict[str, object]:
    """Gives a new sweep's sizes for the scene's Unit Scale."""
    scale = context.unit_scale()
    width = {"width": _USUAL_WIDTHS[profile] / scale} if profile in _USUAL_WIDTHS else {}
    return SweepSettings.defaults_in_metres(scale) | width


def add(path: Object, profile: str | Object, **values: object) -> Object:
    """Adds a sweep object, or raises and changes nothing."""
    with conversion.as_spline(path):
        return add_to_all([path], profile, **values)[0]


def add_to_all(paths: Sequence[Object], profile: str | Object, **values: object) -> list[Object]:
    """Adds a sweep to each of these splines, or raises and changes nothing."""
    if isinstance(profile, str):
        usual: dict[str, object] = {
            "profile": profile,
            "width": _USUAL_WIDTHS.get(profile, _ROAD_WIDTH),
        }
        name = profile.title()
    elif lookup.require_object(profile, "the profile").type == "CURVE" and profile not in paths:
        usual = {"profile": "CURVE", "profile_object": profile}
        name = profile.name
    else:
        raise SplineError(
            rpt_("“{}” cannot be the profile. Choose another curve").format(profile.name)
        )
    made = []
    with rollback.on_error() as undo:
        with session.refresh_suspended():
            for path in paths:
                lookup.require_spline(path)
                title = f"{path.name} {name}"
                obj = bpy.data.objects.new(title, bpy.data.meshes.new(title))
                made.append(obj)
                undo.append(partial(_delete, obj))
                obj.lock_location = (True, True, True)
                obj.lock_rotation = (True, True, True)
                obj.lock_scale = (True, True, True)
                membership.link(obj, beside=path)
                own = {"path": path, "version": lookup.FORMAT_VERSION}
                for field, value in (usual | values | own).items():
                    setattr(lookup.object_settings(obj).sweep, field, value)
        rollback.build_or_raise("SWEEP", *made)
    return made


def remove(obj: Object) -> None:
    lookup.require_writable(lookup.require_sweep(obj))
    _delete(obj)


def _delete(obj: Object) -> None:
    _drop_helpers(obj)
    mesh = lookup.mesh_of(obj)
    bpy.data.objects.remove(obj)
    if not mesh.users:
        bpy.data.batch_remove([mesh])


def _drop_helpers(obj: Object) -> None:
    helpers.remove(lookup.object_settings(obj).sweep, "clock")
    if node_tree.modifier_of(obj):
        node_tree.remove(obj)


def make_real(obj: Object) -> Object:
    """Turns a sweep into a plain mesh object, which keeps the user's modifiers.

    Animated ends and deformation are frozen as they are on this frame.
    """
    sweep = lookup.require_sweep(obj)
    lookup.require_writable(sweep)
    path = following.require_path(obj, sweep.path)
    scaled = scaled_path.read(path, sweep)
    with session.refresh_suspended():
        if ours := node_tree.modifier_of(obj):
            theirs = [each for each in obj.modifiers if each != ours and each.show_viewport]
            try:
                for modifier in theirs:
                    modifier.show_viewport = False
                old = lookup.mesh_of(obj)
                obj.data = plain_meshes.as_shown(obj)
            finally:
                for modifier in theirs:
                    modifier.show_viewport = True
            bpy.data.meshes.remove(old)
        _drop_helpers(obj)
        constraints.arrange(obj, [])
        for name in (*sweep.fields_with(Role.SOURCE), "material"):
            setattr(sweep, name, None)
        obj.property_unset("splinewalk")
    data: Any = obj.data  # The stubs of bpy mistype keys().
    for key in [each for each in data.keys() if each.startswith("splinewalk_")]:  # noqa: SIM118
        del data[key]
    obj.lock_location = (False, False, False)
    obj.lock_rotation = (False, False, False)
    obj.lock_scale = (False, False, False)
    plain_meshes.place(obj, path, scaled)
    propagate.refresh(obj)
    return obj
