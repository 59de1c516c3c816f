"""Object.splinewalk.sweep."""

from bpy.props import BoolProperty, EnumProperty, FloatProperty, PointerProperty
from bpy.types import Material, Object

from .declaring import Role, helper, hidden, length, setting, share, source
from .follower_settings import FollowerSettings, follower_settings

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


def _walks_the_same_path(sweep: "SweepSettings", obj: Object) -> bool:
    walker = follower_settings(obj, "walker")
    return walker is not None and walker.path == sweep.path


class SweepSettings(FollowerSettings):
    enabled: bool = setting(
        BoolProperty, "Update", "When off, the mesh stays as it is", default=True
    )
    profile: str = setting(EnumProperty, "Profile", "The cross-section", items=PROFILE_ITEMS)
    profile_object: Object | None = source(
        "Curve",
        "The cross-section, at its own scale and resolution",
        lambda sweep, obj: obj.type == "CURVE" and obj != sweep.path,
    )
    width: float = length(
        "Width",
        "The width across the path, where the knots have a Radius of 1",
        default=2,
        soft_min=0.001,
    )
    height: float = length("Height", "The height of the wall", default=1, soft_min=0.001)
    thickness: float = length("Thickness", "How far the road reaches below its surface", min=0)
    material: Material | None = setting(
        PointerProperty,
        "Material",
        "The material of the whole sweep. With none, a profile's own are used",
        type=Material,
    )
    sideways: float = length(
        "Sideways", "Move the sweep to the left of the path. A negative value moves it to the right"
    )
    upward: float = length("Upward", "Move the sweep above the path, or above the ground")
    drape: bool = setting(
        BoolProperty, "Drape", "Follow the ground across the width too, instead of staying level"
    )
    start: float = share(
        "Start",
        "Where the sweep begins, from 0 at the start of the path to 1 at its end",
        0,
        Role.KEYED,
    )
    end: float = share(
        "End",
        "Where the sweep stops, from 0 at the start of the path to 1 at its end",
        1,
        Role.KEYED,
    )
    end_walker: Object | None = source(
        "End Follows",
        "End the sweep at this walker, so that it is drawn behind the walker",
        _walks_the_same_path,
    )
    caps: bool = setting(BoolProperty, "Caps", "Close the ends of a closed profile", default=True)
    smooth: bool = setting(
        BoolProperty, "Shade Smooth", "Shade the faces smooth, and keep corners sharp", default=True
    )
    tolerance: float = length(
        "Tolerance",
        "How far the faces may be from the true shape, or from the ground that they drape",
        default=0.005,
        soft_min=0.0001,
        precision=4,
        step=0.1,
    )
    mitre_limit: float = setting(
        FloatProperty,
        "Miter Limit",
        "The most that a corner is stretched to keep its width",
        default=4,
        min=1,
        soft_max=10,
    )
    tile_size: float = length(
        "Tile Size", "The length of one repeat of a texture", default=1, soft_min=0.01
    )
    straying: float = hidden(FloatProperty, "Its distance from the ground, if beyond the tolerance")
    clock: Object | None = helper("The helper that moves its ends")
