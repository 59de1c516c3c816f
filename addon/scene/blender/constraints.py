"""The stack of native constraints that puts a walker or a decorator in its place."""

from collections.abc import Sequence
from typing import Any

from bpy.types import Object
from mathutils import Matrix

from . import fcurves, rna

# In the order in which they act.
PARTS: dict[str, Any] = {
    "Location": "LIMIT_LOCATION",
    "Rotation": "LIMIT_ROTATION",
    "Scale": "LIMIT_SCALE",
    "Bank": "TRANSFORM",
    "Walk": "ACTION",
    "Path": "CHILD_OF",
    "Size": "COPY_SCALE",
    "Aim": "TRACK_TO",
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
    "Aim": {},
}


def part_of(constraint: Any) -> str | None:
    """Which part it is, or None for a constraint of the user's.

    Constraints take no custom properties and users rename them, so the label is in a text field
    that ours have no use for. Format 1 had it in the name alone.
    """
    part = _LABELS.get(constraint.space_subtarget) or _LABELS.get(constraint.name)
    return part if part and PARTS[part] == constraint.type else None


def find(obj: Object, part: str) -> Any:
    return next((each for each in obj.constraints if part_of(each) == part), None)


def present(obj: Object) -> list[str]:
    return [part for part in map(part_of, obj.constraints) if part]


def label(obj: Object) -> None:
    """Labels the parts that format 1 knew by name."""
    for constraint in obj.constraints:
        if part := part_of(constraint):
            rna.assign(constraint, space_subtarget=_PREFIX + part)


def arrange(obj: Object, parts: Sequence[str]) -> dict[str, Any]:
    """Leaves exactly these parts, ahead of the user's own constraints, and gives them by name."""
    found = [(part, each) for each in obj.constraints if (part := part_of(each))]
    if [part for part, _ in found] == list(parts):
        return dict(found)
    kept: dict[str, Any] = {}
    for part, constraint in found:
        if part in parts and part not in kept:
            kept[part] = constraint
        else:
            fcurves.remove_drivers(obj, constraint.path_from_id())
            obj.constraints.remove(constraint)
    for position, part in enumerate(parts):
        if part not in kept:
            constraint = kept[part] = obj.constraints.new(PARTS[part])
            constraint.name = constraint.space_subtarget = _PREFIX + part
            rna.assign(constraint, show_expanded=False, **_FIXED[part])
        obj.constraints.move(obj.constraints.find(kept[part].name), position)
    return kept


def anchor(child_of: Any, path: Object, inverse_scale: Matrix) -> None:
    """Points a Path part at the path's rigid motion."""
    rna.assign(child_of, target=path, inverse_matrix=inverse_scale, set_inverse_pending=False)
