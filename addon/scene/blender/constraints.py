"""The stack of native constraints that puts a walker or a decorator in its place."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from bpy.types import ActionConstraint, Constraint, Object
from mathutils import Matrix

from . import fcurves, rna
from .transforms import Owner

if TYPE_CHECKING:
    from bpy.stub_internal.rna_enums import ConstraintTypeItems as ConstraintType

Stack = dict[str, Constraint]

PARTS: "dict[str, ConstraintType]" = {
    # These put an object on the path, in this order.
    "Location": "LIMIT_LOCATION",
    "Rotation": "LIMIT_ROTATION",
    "Scale": "LIMIT_SCALE",
    "Mount": "CHILD_OF",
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
    # These aim an object again from where its own motion has put it, and add its own rotation.
    "Aim Again": "TRACK_TO",
    "Face Again": "LOCKED_TRACK",
    "Own Turn": "TRANSFORM",
    "Settings": "COPY_SCALE",
    "Wheel": "COPY_TRANSFORMS",
    # Formats 1 and 2 leaned a walker with this. It is listed so that it can be removed.
    "Bank": "TRANSFORM",
    # This keeps a helper where another object is.
    "Twin": "COPY_TRANSFORMS",
}
_PREFIX = "Splinewalk "
PATH_PREFIX = f'constraints["{_PREFIX}'
_LABELS = {_PREFIX + part: part for part in PARTS}

_BOUNDS = [f"{end}_{axis}" for end in ("min", "max") for axis in "xyz"]
_FIXED: dict[str, Mapping[str, object]] = {
    "Location": {f"use_{bound}": True for bound in _BOUNDS},
    "Rotation": {f"use_limit_{axis}": True for axis in "xyz"},
    "Scale": {f"use_{bound}": True for bound in _BOUNDS} | dict.fromkeys(_BOUNDS, 1.0),
    "Walk": {"use_eval_time": True, "mix_mode": "BEFORE_FULL"},
    "Mount": {"set_inverse_pending": False},
    "Path": {"set_inverse_pending": False},
    "Size": {"power": -1.0, "use_offset": True, "use_add": False, "use_make_uniform": True},
    "Unturn": {f"use_limit_{axis}": True for axis in "xyz"},
    "Swing": {"map_to": "ROTATION", "mix_mode_rot": "REPLACE", "to_euler_order": "XYZ"},
    "Ride": {"mix_mode": "BEFORE_FULL"},
    "Own Turn": {"map_to": "ROTATION", "mix_mode_rot": "AFTER", "to_euler_order": "XYZ"},
    "Settings": {"enabled": False},
    "Wheel": {"owner_space": "CUSTOM"},
}


def part_of(constraint: Constraint) -> str | None:
    """Tells which part a constraint is, or gives None for a constraint of the user's.

    Constraints take no custom properties and users rename them, so the label is in a text field
    that ours have no use for. Format 1 had it in the name alone.
    """
    kind = constraint.type
    label = constraint.space_subtarget
    if kind == "COPY_TRANSFORMS" and label not in _LABELS:
        label = getattr(constraint, "subtarget", "")
    part = _LABELS.get(label) or _LABELS.get(constraint.name)
    return part if part and PARTS[part] == kind else None


def subtarget_of(constraint: Constraint) -> str:
    """Gives the bone or the vertex group that a constraint reads, if it reads one."""
    name: str = getattr(constraint, "subtarget", "")
    return "" if name in _LABELS else name


def is_renamed(constraint: Constraint) -> bool:
    """Tells whether the data path of a part no longer starts with PATH_PREFIX."""
    return not constraint.name.startswith(_PREFIX)


def _label_field(part: str) -> str:
    """Gives the field that holds a part's label. Ride keeps a real bone in space_subtarget."""
    return "subtarget" if part == "Ride" else "space_subtarget"


def parts_of(owner: Owner) -> Stack:
    return {part: each for each in owner.constraints if (part := part_of(each))}


def find(owner: Owner, part: str) -> Constraint | None:
    return next((each for each in owner.constraints if part_of(each) == part), None)


def walk_part(owner: Owner) -> ActionConstraint | None:
    return part if isinstance(part := find(owner, "Walk"), ActionConstraint) else None


def target_of(part: Constraint | None) -> Object | None:
    return getattr(part, "target", None)


def replaces_place(owner: Owner) -> bool:
    """Tells whether a Wheel part sets the owner's place, whatever its channels say."""
    return getattr(find(owner, "Wheel"), "mix_mode", "") == "REPLACE"


def label(owner: Owner) -> None:
    """Labels the parts that format 1 knew by name."""
    for constraint in owner.constraints:
        if part := part_of(constraint):
            rna.assign(constraint, space_subtarget=_PREFIX + part)


def arrange(owner: Owner, parts: Sequence[str]) -> Stack:
    """Leaves exactly these parts, ahead of the user's own constraints, and gives them by name."""
    found = [(part, each) for each in owner.constraints if (part := part_of(each))]
    if [part for part, _ in found] == list(parts):
        return dict(found)
    kept: Stack = {}
    for part, constraint in found:
        if part in parts and part not in kept:
            kept[part] = constraint
        else:
            fcurves.remove_drivers(owner.id_data, constraint.path_from_id())
            owner.constraints.remove(constraint)
    for position, part in enumerate(parts):
        if part not in kept:
            constraint = owner.constraints.new(PARTS[part])
            kept[part] = constraint
            constraint.name = _PREFIX + part
            setattr(constraint, _label_field(part), _PREFIX + part)
            rna.assign(constraint, show_expanded=False, **_FIXED.get(part, {}))
        owner.constraints.move(owner.constraints.find(kept[part].name), position)
    return kept


def aim(tracker: Constraint, target: Object | None, axes: tuple[str, str]) -> None:
    """Makes a tracking constraint point the forward axis at a target, with the up axis up."""
    forward, up = axes
    upright = {"TRACK_TO": {"up_axis": f"UP_{up}"}, "LOCKED_TRACK": {"lock_axis": f"LOCK_{up}"}}
    track_axis = "TRACK_" + forward.replace("-", "NEGATIVE_")
    rna.assign(tracker, target=target, track_axis=track_axis, **upright.get(tracker.type, {}))


def anchor(child_of: Constraint, path: Object, inverse_scale: Matrix) -> None:
    """Points a Path part at the path's rigid motion."""
    rna.assign(child_of, target=path, inverse_matrix=inverse_scale, set_inverse_pending=False)
