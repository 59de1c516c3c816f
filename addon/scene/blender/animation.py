"""What in a scene is animated."""

from collections.abc import Iterator
from typing import Any

from bpy.types import FCurve, Object

from . import compat, constraints, transforms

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


def _varies(curve: FCurve) -> bool:
    return bool(
        curve.driver or curve.modifiers or len({key.co[1] for key in curve.keyframe_points}) > 1
    )


def is_animated(owner: Any, data_paths: tuple[str, ...]) -> bool:
    return any(map(_varies, channels_on(owner, data_paths)))


def _scale_sources(obj: Object) -> Iterator[Object]:
    """The object and its parents, and whatever their own constraints take a scale from."""
    for each in transforms.lineage(obj):
        yield each
        for constraint in each.constraints:
            takes_scale = constraint.type in ("CHILD_OF", "COPY_SCALE", "COPY_TRANSFORMS")
            if takes_scale and not constraints.part_of(constraint):
                yield from transforms.lineage(getattr(constraint, "target", None))


def scale_is_animated(obj: Object) -> bool:
    """Whether its scale is animated, or that of anything that it hangs from."""
    return any(
        curve.data_path.endswith("scale") and _varies(curve)
        for each in _scale_sources(obj)
        for curve in channels_on(each, ("scale", "delta_scale", "pose.bones"))
    )


def deforms(obj: Any) -> bool:
    """Whether a rig, shape keys or a modifier's keys may change its shape from frame to frame."""
    keys = getattr(obj.data, "shape_keys", None)
    rigged = any(modifier.type == "ARMATURE" for modifier in obj.modifiers)
    channels = [*channels_on(obj, ("modifiers",)), *(channels_on(keys, ("key_",)) if keys else ())]
    return rigged or any(map(depends_on_frame, channels))


def depends_on_frame(curve: FCurve) -> bool:
    return _varies(curve) and not _is_a_mere_control(curve)


def _is_a_mere_control(curve: Any) -> bool:
    """Whether it is a driver that reads neither the frame nor anything that has keys or walks."""
    if not curve.driver or "frame" in curve.driver.expression:
        return False
    targets = [target for variable in curve.driver.variables for target in variable.targets]
    return not any(
        "frame" in each.data_path
        or (each.id and compat.keyed_curves(each.id))
        or getattr(each.id, "constraints", None)
        for each in targets
    )


def moves_against(obj: Object, other: Object) -> bool:
    """Whether animation may change where one is as seen from the other."""
    return any(
        each.constraints or is_animated(each, TRANSFORM)
        for each in set(transforms.lineage(obj)) ^ set(transforms.lineage(other))
    )


def is_still(obj: Object) -> bool:
    """Whether it is sure to stand where its channels say, on every frame."""
    is_keyed = any(is_animated(each, TRANSFORM) for each in transforms.lineage(obj))
    return transforms.follows_from_channels(obj) and not is_keyed


def has_own_motion(owner: Any) -> bool:
    """Whether an object's or a bone's location or rotation has keys or drivers."""
    start = "" if isinstance(owner, Object) else f"{owner.path_from_id()}."
    names = ("location", "rotation", "delta_location", "delta_rotation")
    return bool(channels_on(owner.id_data, tuple(start + name for name in names)))
