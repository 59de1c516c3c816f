"""The constraints that read a pose from a walker's table, and put that on the path.

They are on the walker's host: its own object, or else its carrier.
"""

from typing import Any

from bpy.types import Object
from mathutils import Matrix

from ...blender import constraints, rna
from ...session import undoing
from ..reading import Walk
from . import drivers, pose_tables


def parts(walk: Walk, swings: bool) -> list[str]:
    """The constraints that this walker needs."""
    inputs, scaled = walk.inputs, walk.scaled
    rotates = inputs.look_forward or inputs.deforms
    is_anchored = inputs.deforms or (rotates and scaled.inverse is not None)
    wanted = {
        # A carrier has no location or rotation of its own to clear.
        "Location": not (inputs.is_carried and rotates),
        "Rotation": rotates and not inputs.is_carried,
        "Bank": inputs.banking and not inputs.is_timed,
        "Walk": True,
        "Path": is_anchored,
        "Size": is_anchored and scaled.scale_is_animated and not inputs.deforms,
        "Unturn": rotates and not inputs.look_forward,
        "Swing": swings,
        "Point": swings,
        "Aim": inputs.has_target and not inputs.pose.level,
        "Face": inputs.has_target and inputs.pose.level,
    }
    return [part for part, needed in wanted.items() if needed]


def arrange(host: Object, walk: Walk, swings: bool) -> dict[str, Any]:
    """Sets the constraints up, all but the table and the drivers, and gives them by part."""
    path, inputs, pose = walk.path, walk.inputs, walk.inputs.pose
    in_path = not (inputs.look_forward or inputs.deforms) and walk.scaled.inverse is not None
    track_axis = "TRACK_" + pose.forward_axis.replace("-", "NEGATIVE_")
    if not swings and constraints.find(host, "Swing"):
        drivers.remove(host)
        constraints.arrange(host, [part for part in parts(walk, swings) if part != "Aim"])
    found = constraints.arrange(host, parts(walk, swings))
    for part, constraint in found.items():
        if part in ("Location", "Walk"):
            space = "CUSTOM" if in_path else "WORLD"
            rna.assign(constraint, owner_space=space, space_object=path if in_path else None)
        elif part == "Path" and inputs.deforms:
            undoing.point(constraint, "target", walk.walker.socket)
            rna.assign(constraint, inverse_matrix=Matrix(), set_inverse_pending=False)
        elif part == "Path":
            constraints.anchor(constraint, path, walk.scaled.inverse_matrix)
        elif part in ("Bank", "Size", "Swing"):
            rna.assign(constraint, target=path)
        elif part in ("Point", "Aim", "Face"):
            up = {
                "Aim": {"up_axis": f"UP_{pose.up_axis}"},
                "Face": {"lock_axis": f"LOCK_{pose.up_axis}"},
            }
            rna.assign(constraint, target=walk.target, track_axis=track_axis, **up.get(part, {}))
    return found


def strip(host: Object) -> None:
    """Takes away the constraints, the drivers and the table. The distance property stays."""
    walk = constraints.find(host, "Walk")
    action = walk.action if walk else None
    drivers.remove(host)
    constraints.arrange(host, ["Settings"] if constraints.find(host, "Settings") else [])
    pose_tables.discard(action)
    animation = host.animation_data
    if animation and not (animation.action or animation.drivers or animation.nla_tracks):
        host.animation_data_clear()
    host.update_tag(refresh={"OBJECT"})
