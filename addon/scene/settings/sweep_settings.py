"""Object.splinewalk.sweep."""

from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, FloatProperty, PointerProperty

from ..session import helpers, lookup
from ..session.settings import SweepSettings
from ..session.state import session
from ..sync import propagate
from .shared_settings import FollowerProperties, Maker, convert_path, hidden

PROFILE_ITEMS = (
    ("ROAD", "Road", "A flat strip, with its surface on the path", "MESH_PLANE", 0),
    ("TUBE", "Tube", "A round pipe about the path", "MESH_CYLINDER", 1),
    ("WALL", "Wall", "A box that stands on the path", "MESH_CUBE", 2),
    (
        "CURVE",
        "Curve",
        "The splines of a curve object, whose X is left and Y is up",
        "CURVE_DATA",
        3,
    ),
)


def _changed(self: SweepSettings, context: object) -> None:
    if self.version:
        propagate.refresh(self.id_data)


def _path_changed(self: SweepSettings, context: object) -> None:
    convert_path(self)
    _changed(self, context)


def _material_changed(self: Any, context: object) -> None:
    if not (self.material or session.is_suspended or lookup.locked_message(self)):
        self.id_data.data.materials.clear()
    _changed(self, context)


_setting = Maker(_changed)


def _end(name: str, description: str, default: float) -> Any:
    limits = {"default": default, "min": 0, "max": 1}
    return _setting(
        FloatProperty, name, description, subtype="FACTOR", options={"ANIMATABLE"}, **limits
    )


class SweepProperties(FollowerProperties, bpy.types.PropertyGroup):
    enabled: _setting(BoolProperty, "Update", "When off, the mesh stays as it is", default=True)
    path: _setting.path("The spline to sweep along. A native curve is converted", _path_changed)
    profile: _setting(EnumProperty, "Profile", "The cross-section", items=PROFILE_ITEMS)
    profile_object: _setting.pointer(
        bpy.types.Object,
        "Curve",
        "The cross-section, at its own scale and resolution",
        poll=lambda self, obj: obj.type == "CURVE"
        and obj != self.path
        and not helpers.is_helper(obj),
    )
    width: _setting.length("Width", "Across the path, at a radius of 1", default=2, soft_min=0.001)
    height: _setting.length("Height", "Of the wall", default=1, soft_min=0.001)
    thickness: _setting.length("Thickness", "How far the road reaches below its surface", min=0)
    material: _setting.pointer(
        bpy.types.Material, "Material", "Of the whole sweep", update=_material_changed
    )
    sideways: _setting.length("Sideways", "Lie this far to the left of the path; negative is right")
    upward: _setting.length("Upward", "Lie this far above the path, or above the ground")
    ground: _setting.ground()
    drape: _setting(
        BoolProperty, "Drape", "Follow the ground across the width too, instead of staying level"
    )
    start: _end("Start", "Where it begins, as a share of the path's length", 0)
    end: _end("End", "Where it stops, as a share of the path's length", 1)
    end_walker: _setting.pointer(
        bpy.types.Object,
        "End Follows",
        "Draw it behind this walker",
        poll=lambda self, obj: bool((walker := lookup.walker_of(obj)) and walker.path == self.path),
    )
    caps: _setting(BoolProperty, "Caps", "Close the ends of a closed profile", default=True)
    smooth: _setting(
        BoolProperty, "Shade Smooth", "Shade it smooth, with its corners sharp", default=True
    )
    tolerance: _setting.length(
        "Tolerance",
        "How far the faces may stray from the true surface",
        default=0.005,
        soft_min=1e-4,
        precision=4,
        step=0.1,
    )
    mitre_limit: _setting(
        FloatProperty,
        "Miter Limit",
        "The most that a corner is stretched to keep its width",
        default=4,
        min=1,
        soft_max=10,
    )
    tile_size: _setting.length(
        "Tile Size", "The length of one repeat of a texture", default=1, soft_min=0.01
    )

    clock: hidden(PointerProperty, "The helper that moves its ends", type=bpy.types.Object)
