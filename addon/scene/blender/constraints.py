"""The stack of native constraints that puts a walker or a decorator in its place."""

from collections.abc import Sequence
from typing import Any

from bpy.types import Constraint, Object, PoseBone
from mathutils import Matrix

from . import fcurves, rna

Owner = Object | PoseBone

PARTS: dict[str, Any] = {
    # These put an object on the path, in this order.
    "Location": "LIMIT_LOCATION",
    "Rotation": "LIMIT_ROTATION",
    "Scale": "LIMIT_SCALE",
    "Bank": "TRANSFORM",
    "Walk": "ACTION",
    "Path": "CHILD_OF",
    "Size": "COPY_SCALE",
    "Unturn": "LIMIT_ROTATION",
    "Swing": "TRANSFORM",
    "Point": "DAMPED_TRACK",
    "Aim": "TRACK_TO",
    "Face": "LOCKED_TRACK",
    # These tie an object or a bone to a helper that is on the path.
    "Ride": "COPY_TRANSFORMS",
    "Place": "COPY_LOCATION",
    "Turn": "COPY_ROTATION",
    "Settings": "COPY_SCALE",
    "Wheel": "COPY_TRANSFORMS",
    # This keeps a helper where another object is.
    "Twin": "COPY_TRANSFORMS",
}
_PREFIX = "Splinewalk "
PATH_PREFIX = f'constraints["{_PREFIX}'
_LABELS = {_PREFIX + part: part for part in PARTS}

_BOUNDS = [f"{end}_{axis}" for end in ("min", "max") for axis in "xyz"]
_FIXED: dict[str, dict[str, Any]] = {
    "Location": {f"use_{bound}": True for bound in _BOUNDS},
    "Rotation": {f"use_limit_{axis}": True for axis in "xyz"},
    "Scale": {f"use_{bound}": True for bound in _BOUNDS} | dict.fromkeys(_BOUNDS, 1.0),
    "Bank": {"map_to": "ROTATION"},
    "Walk": {"use_eval_time": True, "mix_mode": "BEFORE_FULL"},
    "Path": {"set_inverse_pending": False},
    "Size": {"power": -1.0, "use_offset": True, "use_add": False, "use_make_uniform": True},
    "Unturn": {f"use_limit_{axis}": True for axis in "xyz"},
    "Swing": {"map_to": "ROTATION", "mix_mode_rot": "REPLACE", "to_euler_order": "XYZ"},
    "Ride": {"mix_mode": "BEFORE_FULL"},
    "Settings": {"enabled": False},
    "Wheel": {"mix_mode": "BEFORE_SPLIT", "owner_space": "CUSTOM"},
}


def part_of(constraint: Any) -> str | None:
    """Which part it is, or None for a constraint of the user's.

    Constraints take no custom properties and users rename them, so the label is in a text field
    that ours have no use for. Format 1 had it in the name alone.
    """
    kind = constraint.type
    label = constraint.space_subtarget
    if kind == "COPY_TRANSFORMS" and label not in _LABELS:
        label = constraint.subtarget
    part = _LABELS.get(label) or _LABELS.get(constraint.name)
    return part if part and PARTS[part] == kind else None


def subtarget_of(constraint: Constraint) -> str:
    """Gives the bone or the vertex group that a constraint reads, if it reads one."""
    name: str = getattr(constraint, "subtarget", "")
    return "" if name in _LABELS else name


def is_renamed(constraint: Any) -> bool:
    """Whether the data path of one of ours no longer starts with PATH_PREFIX."""
    return not constraint.name.startswith(_PREFIX)


def _label_field(part: str) -> str:
    """Ride needs its space's bone, and its target is never an armature."""
    return "subtarget" if part == "Ride" else "space_subtarget"


def parts_of(owner: Owner) -> dict[str, Any]:
    return {part: each for each in owner.constraints if (part := part_of(each))}


def find(owner: Owner, part: str) -> Any:
    return next((each for each in owner.constraints if part_of(each) == part), None)


def label(owner: Owner) -> None:
    """Labels the parts that format 1 knew by name."""
    for constraint in owner.constraints:
        if part := part_of(constraint):
            rna.assign(constraint, space_subtarget=_PREFIX + part)


def arrange(owner: Owner, parts: Sequence[str]) -> dict[str, Any]:
    """Leaves exactly these parts, ahead of the user's own constraints, and gives them by name."""
    found = [(part, each) for each in owner.constraints if (part := part_of(each))]
    if [part for part, _ in found] == list(parts):
        return dict(found)
    kept: dict[str, Any] = {}
    for part, constraint in found:
        if part in parts and part not in kept:
            kept[part] = constraint
        else:
            fcurves.remove_drivers(owner.id_data, constraint.path_from_id())
            owner.constraints.remove(constraint)
    for position, part in enumerate(parts):
        if part not in kept:
            constraint = kept[part] = owner.constraints.new(PARTS[part])
            constraint.name = _PREFIX + part
            setattr(constraint, _label_field(part), _PREFIX + part)
            rna.assign(constraint, show_expanded=False, **_FIXED.get(part, {}))
        owner.constraints.move(owner.constraints.find(kept[part].name), position)
    return kept


def anchor(child_of: Any, path: Object, inverse_scale: Matrix) -> None:
    """Points a Path part at the path's rigid motion."""
    rna.assign(child_of, target=path, inverse_matrix=inverse_scale, set_inverse_pending=False)
