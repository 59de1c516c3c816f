"""Where a vehicle's wheels sit on it. All is read from channels and rest poses, never a frame.

The chassis's axes are those of a model that faces -Y: X is left, Y backward and Z up.
"""

from typing import Any

import numpy as np
from bpy.types import Object

from ....core import SplineError
from ....core.numeric import rotations
from ....core.numeric.vectors import Array, unit
from ....core.translation import rpt_
from ....core.vehicles.chassis import Chassis, Wheel
from ...blender import animation, constraints, rna, transforms
from ...session import membership
from ...settings.walker_settings import WalkerSettings, WheelSettings
from ..model import stances


def owner_of(entry: WheelSettings) -> Any:
    """The object or the pose bone that is the wheel; None if it is gone."""
    obj: Any = membership.unless_missing(entry.object)
    return obj and (obj.pose and obj.pose.bones.get(entry.bone) if entry.bone else obj)


def present(walker: WalkerSettings) -> list[WheelSettings]:
    """Those that are on it. A body that was duplicated alone still lists the original's."""
    body = stances.owner_of(walker) if walker.wheels else None
    owners = ((entry, owner_of(entry)) for entry in walker.wheels)
    return [entry for entry, owner in owners if owner and transforms.hangs_from(owner, body)]


def _rest_in(owner: Any, obj: Object) -> Array | None:
    """From an object or a bone to the space of one of its ancestors; None if that is none."""
    is_bone = not isinstance(owner, Object)
    matrix, each = (
        np.array(owner.bone.matrix_local, np.float64) if is_bone else np.eye(4),
        owner.id_data,
    )
    while each and each != obj:
        space = stances.space_of(each)
        matrix = space.to_object @ space.from_channels @ np.array(each.matrix_basis) @ matrix
        each = each.parent
    return matrix if each else None


def body_to_chassis(walker: WalkerSettings) -> Array:
    """From the walking object's or bone's own space to its chassis, which has no scale."""
    owner = stances.owner_of(walker)
    above = owner.parent if isinstance(owner, Object) else owner.id_data
    sizes = np.array(transforms.own_scale(owner))
    if above:
        outer = transforms.world_matrix(above) @ stances.space_of(owner).from_channels
        sizes *= float(f"{np.cbrt(abs(np.linalg.det(outer))):.5g}")
    stance = (
        rotations.from_quaternions(np.array(walker.stance)) if walker.as_it_stands else np.eye(3)
    )
    matrix = np.eye(4)
    matrix[:3, :3] = (
        rotations.facing("-Y", "Z").T @ rotations.facing(*stances.axes_of(walker)) @ stance * sizes
    )
    return matrix


def to_chassis(walker: WalkerSettings, wheel: Any) -> Array:
    """From a wheel's own space, as it sits before it steers or rolls."""
    obj, body = walker.id_data, stances.owner_of(walker)
    matrix = None if wheel == body else _rest_in(wheel, obj)
    if matrix is None or not transforms.hangs_from(wheel, body):
        raise SplineError(
            rpt_("“{}” is no child of “{}”. Parent it to that first").format(wheel.name, body.name)
        )
    if body != obj:
        matrix = np.linalg.inv(np.array(body.bone.matrix_local, np.float64)) @ matrix
    return body_to_chassis(walker) @ matrix


def update(walker: WalkerSettings) -> None:
    """Stores each seat. That of a wheel whose place is animated stays as it was."""
    for entry in walker.wheels:
        _follow_renamed_bone(entry)
    for entry in present(walker):
        owner = owner_of(entry)
        between = set(transforms.lineage(owner.id_data)) - set(transforms.lineage(walker.id_data))
        is_keyed = any(animation.is_animated(each, animation.TRANSFORM) for each in between)
        if entry.size and (is_keyed or animation.scale_is_animated(walker.id_data)):
            continue
        matrix = to_chassis(walker, owner)
        axle = unit(matrix[:3, "XYZ".index(entry.axle)])
        size = float(np.cbrt(abs(np.linalg.det(matrix))))
        if entry.size and abs(size / entry.size - 1) > 1e-4:
            entry.radius *= size / entry.size
        seat = np.append(matrix[:3, 3], axle * (-1 if axle[0] < 0 else 1))
        if not np.allclose([*entry.seat, entry.size], [*seat, size], rtol=1e-4, atol=1e-6):
            rna.assign(entry, seat=tuple(seat.tolist()), size=size)


def _follow_renamed_bone(entry: WheelSettings) -> None:
    obj: Any = entry.object
    if entry.bone and entry.spinner and obj and obj.pose and not owner_of(entry):
        for bone in obj.pose.bones:
            if constraints.target_of(constraints.find(bone, "Wheel")) == entry.spinner:
                entry.name = entry.bone = bone.name


def chassis(walker: WalkerSettings, rests: bool) -> Chassis | None:
    """rests says that it stands on a ground."""
    if not (walker.wheels and (entries := present(walker))):
        return None
    for entry in entries:
        if not entry.radius > 0:
            raise SplineError(
                rpt_("The wheel “{}” has no radius. Give it one").format(owner_of(entry).name)
            )
    wheels = tuple(
        Wheel((-entry.seat[1], entry.seat[0], entry.seat[2]), entry.radius, entry.steers)
        for entry in entries
    )
    if walker.on_rails:
        return Chassis.railed(wheels, bool(walker.wheelbase), rests)
    return Chassis.steered(wheels, walker.steering_limit)
