"""Declares the settings at Object.splinewalk.walker."""

from bpy.props import (
    BoolProperty,
    PointerProperty,
)
from bpy.types import Camera, Object

from .body_settings import BodySettings
from .declaring import (
    Role,
    Settings,
    hidden,
    setting,
)
from .follower_settings import FacingSettings
from .pace_settings import PaceSettings
from .posture_settings import PostureSettings
from .stride_settings import StrideSettings
from .wheel_settings import VehicleSettings


class LensSettings(Settings):
    """The lens's share of a walker's settings."""

    use_views: bool = setting(
        BoolProperty, "Use Views", "Pass through the views on the path's knots, with their lenses"
    )
    bank_views: bool = setting(BoolProperty, "Bank Views", "Add banking to the path's views")
    shared_camera: Camera | None = hidden(
        PointerProperty, "The camera data that it shared", Role.KEPT, type=Camera
    )


class WalkerSettings(
    PaceSettings,
    BodySettings,
    VehicleSettings,
    StrideSettings,
    PostureSettings,
    LensSettings,
    FacingSettings,
):
    """Joins the settings of a walker's parts, as files and scripts have them in one group."""

    id_data: Object
    is_overridable = True

    enabled: bool = setting(
        BoolProperty,
        "Walk",
        "Follow the path. When off, the object moves as if it had no walker",
        default=True,
    )
