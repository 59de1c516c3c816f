"""What in a scene is animated."""

from typing import Any

from bpy.types import FCurve, Object

from . import compat, spaces

TRANSFORM = ("location", "rotation", "scale", "delta_")


def channels_on(owner: Any, data_paths: tuple[str, ...]) -> list[FCurve]:
    """The keys, strips and drivers on properties whose paths start like these."""
    if not owner.animation_data:
        return []
    curves = (
        *compat.keyed_curves(owner),
        *compat.strip_curves(owner),
        *owner.animation_data.drivers,
    )
    return [curve for curve in curves if curve.data_path.startswith(data_paths)]


def is_animated(owner: Any, data_paths: tuple[str, ...]) -> bool:
    return any(
        curve.driver or curve.modifiers or len({key.co[1] for key in curve.keyframe_points}) > 1
        for curve in channels_on(owner, data_paths)
    )


def scale_is_animated(obj: Object) -> bool:
    return any(is_animated(each, ("scale", "delta_scale")) for each in spaces.lineage(obj))


def moves_against(obj: Object, other: Object) -> bool:
    """Whether animation may change where one is as seen from the other."""
    return any(
        each.constraints or is_animated(each, TRANSFORM)
        for each in set(spaces.lineage(obj)) ^ set(spaces.lineage(other))
    )
