"""Arranges the constraints that read a pose from a walker's table, and put it on the path.

They are on the walker's host: its own object, or else its carrier.
"""

from bpy.types import Object
from mathutils import Matrix

from ...blender import constraints, rna, transforms
from ...blender.constraints import Stack
from ...session import undoing
from ...session.state import session
from ...settings.walker_settings import WalkerSettings
from ..reading import stances
from ..reading.walks import Walk
from . import drivers, pose_tables


def parts(walk: Walk, swings: bool) -> list[str]:
    """Gives the names of the constraints that this walker needs, in their order."""
    playback = walk.playback
    scaled = walk.scaled
    rotates = playback.takes_rotation or playback.deforms
    is_anchored = playback.deforms or (rotates and scaled.inverse is not None)
    keeps_channels = playback.is_mounted and walk.walker.own_motion
    wanted = {
        # A carrier has no location or rotation of its own to clear.
        "Location": not (keeps_channels or (playback.is_carried and rotates)),
        "Rotation": rotates and not (keeps_channels or playback.is_carried),
        "Mount": playback.is_mounted,
        "Walk": True,
        "Path": is_anchored and not playback.is_mounted,
        "Size": is_anchored and scaled.scale_is_animated and not playback.deforms,
        "Unturn": rotates and not playback.takes_rotation,
        "Swing": swings,
        "Point": swings,
        "Aim": playback.has_target and not playback.level,
        "Face": playback.has_target and playback.level,
    }
    return [part for part, needed in wanted.items() if needed]


def arrange(host: Object, walk: Walk, swings: bool) -> Stack:
    """Sets the constraints up, except for the table and the drivers, and gives them by name."""
    path = walk.path
    playback = walk.playback
    rotates = playback.takes_rotation or playback.deforms
    in_path = not rotates and walk.scaled.inverse is not None
    if not swings and constraints.find(host, "Swing"):
        drivers.remove(host)
        constraints.arrange(host, [part for part in parts(walk, swings) if part != "Aim"])
    found = constraints.arrange(host, parts(walk, swings))
    for part, constraint in found.items():
        if part in ("Location", "Walk"):
            is_mounted_walk = part == "Walk" and playback.is_mounted
            space = path if in_path or is_mounted_walk else None
            rna.assign(constraint, owner_space="CUSTOM" if space else "WORLD", space_object=space)
        elif part == "Mount":
            constraints.anchor(constraint, path, walk.scaled.inverse_matrix @ _mount(walk.walker))
        elif part == "Path" and playback.deforms:
            undoing.point(constraint, "target", walk.walker.socket)
            rna.assign(constraint, inverse_matrix=Matrix(), set_inverse_pending=False)
        elif part == "Path":
            constraints.anchor(constraint, path, walk.scaled.inverse_matrix)
        elif part in ("Size", "Swing"):
            rna.assign(constraint, target=path)
        elif part in ("Point", "Aim", "Face"):
            constraints.aim(constraint, walk.target, playback.axes)
    return found


def _mount(walker: WalkerSettings) -> Matrix:
    """Gives the mount matrix of a walker that has no parent. It is cached, as crowds need many."""
    rest_pose = walker.rest_pose[:] if walker.own_motion else None
    stored = (walker.stance[:], walker.origin[:], rest_pose)
    turn = stances.turn_of(walker)
    axes = (turn, stances.axes_of(walker)) if turn else None
    inputs = walker.as_it_stands, axes, stored, transforms.scale_signs(walker.id_data)
    known = session.cache("mount matrices")
    uid = walker.id_data.session_uid
    if uid not in known or known[uid][0] != inputs:
        known[uid] = inputs, stances.mount_matrix(walker, turns=True, is_copied=False).tolist()
    return Matrix(known[uid][1])


def strip(host: Object) -> None:
    """Takes away the constraints, the drivers and the table. The distance property stays."""
    walk = constraints.walk_part(host)
    action = walk.action if walk else None
    drivers.remove(host)
    constraints.arrange(host, ["Settings"] if constraints.find(host, "Settings") else [])
    pose_tables.discard(action)
    animation = host.animation_data
    if animation and not (animation.action or animation.drivers or animation.nla_tracks):
        host.animation_data_clear()
    host.update_tag(refresh={"OBJECT"})
