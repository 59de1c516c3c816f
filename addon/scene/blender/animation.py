"""Tells what in a scene is animated."""

import json
from collections.abc import Iterator

from bpy.types import ID, FCurve, NlaStrip, Object, PoseBone

from . import compat, constraints, fcurves, rna, transforms

TRANSFORM = ("location", "rotation", "scale", "delta_")
# The custom property in which an action of ours holds the own values of what it animates, as JSON.
REMEMBERED = "splinewalk_pose_before"
# These constraints read a cache or a movie clip, so they move their object with no keys.
_TIMED_CONSTRAINTS = ("TRANSFORM_CACHE", "CAMERA_SOLVER", "OBJECT_SOLVER", "FOLLOW_TRACK")
# These read their target's shape or pose, and not only its place.
_SHAPE_CONSTRAINTS = ("SHRINKWRAP", "FOLLOW_PATH", "CLAMP_TO", "ARMATURE")


def channels_on(owner: ID, data_paths: tuple[str, ...]) -> list[FCurve]:
    """Gives the keys, strips and drivers on the properties whose paths start like these."""
    if not (data := compat.animation_of(owner)):
        return []
    strips = (each for each in compat.playing_strips(owner) if _may_hold(each, data_paths))
    in_strips = (curve for strip in strips for curve in compat.curves_in(strip))
    curves = (*compat.keyed_curves(owner), *in_strips, *data.drivers)
    return [curve for curve in curves if curve.data_path.startswith(data_paths)]


def _may_hold(strip: NlaStrip, data_paths: tuple[str, ...]) -> bool:
    """Tells whether a strip may animate these. Ours list what they do, which saves a search."""
    listed = rna.custom(strip.action, REMEMBERED)
    return listed is None or any(json.dumps(start)[:-1] in listed for start in data_paths)


def _varies(curve: FCurve) -> bool:
    values = fcurves.keys_of(curve)[:, 1]
    return bool(curve.driver or curve.modifiers or (values != values[:1]).any())


def is_animated(owner: ID, data_paths: tuple[str, ...]) -> bool:
    return any(map(_varies, channels_on(owner, data_paths)))


def moves(obj: Object, against: Object | None = None) -> bool:
    """Tells whether an object's place may depend on the frame, in the world or against another."""
    own = set(transforms.lineage(obj)) ^ set(transforms.lineage(against))
    targets = (t for each in own for c in each.constraints for t in transforms.targets_of(c))
    return any(map(_moves_itself, own.union(*map(transforms.dependencies, targets))))


def _moves_itself(obj: Object) -> bool:
    """Tells whether the object moves even while its parent and its targets keep their places."""
    if is_animated(obj, (*TRANSFORM, "constraints")):
        return True
    if obj.rigid_body and obj.rigid_body.type == "ACTIVE" and not obj.rigid_body.kinematic:
        return True
    shapes = [obj.parent] if obj.parent and transforms.reads_parent_shape(obj) else []
    for constraint in obj.constraints:
        if constraint.type in _TIMED_CONSTRAINTS:
            return True
        if constraint.type in _SHAPE_CONSTRAINTS or constraints.subtarget_of(constraint):
            shapes += transforms.targets_of(constraint)
    return any(map(_changes_shape, shapes))


def _changes_shape(obj: Object) -> bool:
    """Tells whether its pose, its geometry or a curve's Evaluation Time may depend on the frame."""
    aimed_at = (
        target
        for bone in transforms.bones_of(obj)
        for constraint in bone.constraints
        for target in transforms.targets_of(constraint)
    )
    is_keyed = is_animated(obj, ("pose.bones",)) or (obj.data and is_animated(obj.data, ("",)))
    return bool(is_keyed or deforms(obj) or any(target != obj for target in aimed_at))


def _scale_sources(obj: Object) -> Iterator[Object]:
    """Yields the object and its parents, and whatever their own constraints take a scale from."""
    for each in transforms.lineage(obj):
        yield each
        for constraint in each.constraints:
            takes_scale = constraint.type in ("CHILD_OF", "COPY_SCALE", "COPY_TRANSFORMS")
            if takes_scale and not constraints.part_of(constraint):
                yield from transforms.lineage(getattr(constraint, "target", None))


def scale_is_animated(obj: Object) -> bool:
    """Tells whether its scale is animated, or that of anything that it hangs from."""
    for each in _scale_sources(obj):
        # An armature's bones scale what hangs from it, and not the armature.
        starts = ("scale", "delta_scale") if each == obj else ("scale", "delta_scale", "pose.bones")
        if any(c.data_path.endswith("scale") and _varies(c) for c in channels_on(each, starts)):
            return True
    return False


def deforms(obj: Object) -> bool:
    """Tells whether a rig, shape keys or a modifier's keys may change its shape with the frame."""
    keys = getattr(obj.data, "shape_keys", None)
    rigged = any(modifier.type == "ARMATURE" for modifier in obj.modifiers)
    channels = [*channels_on(obj, ("modifiers",)), *(channels_on(keys, ("key_",)) if keys else ())]
    return rigged or any(map(depends_on_frame, channels))


def depends_on_frame(curve: FCurve) -> bool:
    return _varies(curve) and not _is_frame_independent_driver(curve)


def _is_frame_independent_driver(curve: FCurve) -> bool:
    """Tells whether it is a driver that reads neither the frame nor anything keyed or walking."""
    if not curve.driver or "frame" in curve.driver.expression:
        return False
    targets = [target for variable in curve.driver.variables for target in variable.targets]
    return not any(
        "frame" in each.data_path
        or (each.id and compat.keyed_curves(each.id))
        or getattr(each.id, "constraints", None)
        for each in targets
    )


def transform_channels(owner: Object | PoseBone) -> list[FCurve]:
    """Gives the keys and drivers on the location, rotation and scale of an object or a bone."""
    start = "" if isinstance(owner, Object) else f"{owner.path_from_id()}."
    return channels_on(owner.id_data, tuple(start + name for name in TRANSFORM))


def is_moved_by_keys(owner: Object | PoseBone) -> bool:
    """Tells whether the location or rotation of an object or a bone has keys or drivers."""
    return any(not curve.data_path.endswith("scale") for curve in transform_channels(owner))
