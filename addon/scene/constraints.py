"""The stack of native constraints that puts a walker or a decorator in its place."""

from collections.abc import Sequence
from typing import Any

from bpy.types import Object

from ..core.arrays import Array
from . import fcurves, rna, spaces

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


def find(obj: Object, part: str) -> Any:
    return obj.constraints.get(_PREFIX + part)


def data_path(part: str, name: str) -> str:
    return f'constraints["{_PREFIX}{part}"].{name}'


def is_ours(constraint: Any) -> bool:
    return PARTS.get(constraint.name.removeprefix(_PREFIX)) == constraint.type and (
        constraint.name.startswith(_PREFIX)
    )


def present(obj: Object) -> list[str]:
    return [each.name.removeprefix(_PREFIX) for each in obj.constraints if is_ours(each)]


def arrange(obj: Object, parts: Sequence[str]) -> None:
    """Leaves exactly these parts, ahead of the user's own constraints so that those still act."""
    had = present(obj)
    if had == list(parts):
        return
    for part in set(had) - set(parts):
        fcurves.remove_drivers(obj, data_path(part, ""))
        obj.constraints.remove(find(obj, part))
    for position, part in enumerate(parts):
        if part not in had:
            constraint = obj.constraints.new(PARTS[part])
            rna.assign(constraint, name=_PREFIX + part, show_expanded=False, **_FIXED[part])
        obj.constraints.move(obj.constraints.find(_PREFIX + part), position)


def anchor(obj: Object, path: Object, inverse_stretch: Array | None) -> None:
    """Points the Path part, if there is one, at the path's rigid motion."""
    if (constraint := find(obj, "Path")) and inverse_stretch is not None:
        rna.assign(constraint, target=path, inverse_matrix=spaces.as_matrix(inverse_stretch))
        rna.assign(constraint, set_inverse_pending=False)
