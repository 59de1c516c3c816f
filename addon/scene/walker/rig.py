"""A walker's constraints, which read a pose from its table and put that on the path."""

import numpy as np
from bpy.types import Object

from ...core.walking.journey import Journey
from ..blender import constraints, rna
from . import drivers, pose_tables
from .inputs import Walk
from .pose_tables import Table


def parts(walk: Walk) -> list[str]:
    """The constraints that this walker needs."""
    inputs = walk.inputs
    is_anchored = inputs.look_forward and walk.scaled.inverse is not None
    wanted = {
        "Location": True,
        "Rotation": inputs.look_forward,
        "Bank": inputs.banking,
        "Walk": True,
        "Path": is_anchored,
        "Size": is_anchored and walk.scaled.scale_is_animated,
        "Aim": inputs.has_target,
    }
    return [part for part, needed in wanted.items() if needed]


def arrange(walk: Walk) -> None:
    """Sets the constraints up, all but the table and the drivers."""
    obj, path, inputs = walk.walker.id_data, walk.path, walk.inputs
    in_path = not inputs.look_forward and walk.scaled.inverse is not None
    for part, constraint in constraints.arrange(obj, parts(walk)).items():
        if part in ("Location", "Walk"):
            space = "CUSTOM" if in_path else "WORLD"
            rna.assign(constraint, owner_space=space, space_object=path if in_path else None)
        elif part == "Path":
            constraints.anchor(constraint, path, walk.scaled.inverse_matrix)
        elif part in ("Bank", "Size"):
            rna.assign(constraint, target=path)
        elif part == "Aim":
            track_axis = "TRACK_" + inputs.forward_axis.replace("-", "NEGATIVE_")
            up_axis = f"UP_{inputs.up_axis}"
            rna.assign(constraint, target=walk.target, track_axis=track_axis, up_axis=up_axis)


def table(walk: Walk, journey: Journey, draft: bool) -> Table:
    inputs = walk.inputs
    scale = inputs.signs if inputs.look_forward else (1.0, 1.0, 1.0)
    if "Size" in parts(walk):
        size = float(np.cbrt(abs(np.linalg.det(walk.scaled.scale_matrix))))
        scale = tuple(sign * size for sign in scale)
    return Table(inputs.pose_options(journey), inputs.look_forward, scale, draft)


def strip(obj: Object) -> None:
    """Takes away all that a walker put on this object, except the distance property."""
    action = pose_tables.of(obj)
    drivers.remove(obj)
    constraints.arrange(obj, [])
    pose_tables.discard(action)
    animation = obj.animation_data
    if animation and not (animation.action or animation.drivers or animation.nla_tracks):
        obj.animation_data_clear()
    obj.update_tag(refresh={"OBJECT"})
