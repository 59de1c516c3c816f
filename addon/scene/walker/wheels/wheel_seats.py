"""Works out where a vehicle's wheels sit on it, from channels and rest poses and never a frame.

The chassis's axes are those of a model that faces -Y: X is left, Y backward and Z up.
"""

import numpy as np
from bpy.types import Object

from ....core.numeric import affine
from ....core.numeric.vectors import Array, unit
from ....core.vehicles import forks
from ...blender import animation, constraints, rna, transforms
from ...blender.context import required
from ...blender.transforms import Owner
from ...models import splitting
from ...session import lookup, undoing
from ...session.state import session
from ...settings.measured import Measured
from ...settings.walker_settings import WalkerSettings
from ...settings.wheel_settings import PartSettings, WheelSettings
from ..reading import stances
from ..reading.wheel_lists import owner_of, present, present_parts
from . import wheel_shapes

_RADIUS = Measured("radius", "measured_radius")
_TRAVEL = Measured("spring_travel", "measured_travel")
# The usual travel of the springs, in radii of the smallest wheel.
_TRAVEL_IN_RADII = 0.45
# A seat or a fork that has changed by less than this share is the same, and is not written again.
_ROUNDING = 1e-4
# A hub that is more than this share of the radius off the origin's axle would make a wheel wobble.
_LEAST_WOBBLE = 0.002


def to_chassis(walker: WalkerSettings, entry: PartSettings, owner: Owner) -> Array:
    """Gives the matrix from a part to the chassis. Keys on the part itself are left out."""
    if not isinstance(owner, Object):
        return stances.part_to_chassis(walker, owner)
    if not (any(entry.rest) and animation.is_animated(owner, animation.TRANSFORM)):
        rna.assign(entry, rest=tuple(value for row in owner.matrix_basis[:] for value in row[:]))
    return stances.part_to_chassis(walker, owner, np.reshape(entry.rest, (4, 4)))


def update(walker: WalkerSettings) -> None:
    """Stores each wheel's seat and radius. One under an animated parent keeps its last ones."""
    for entry in (*walker.wheels, *walker.wheel_parts):
        _follow_renamed_bone(entry)
    body = walker.id_data
    if not session.is_dragging:
        _copy_missing_cuttings(walker)
        _list_duplicates(walker)
    for entry, owner in present(walker):
        is_readable = session.is_evaluated and not session.is_dragging
        source = _source(entry, owner, body) if is_readable or not any(entry.seat) else entry.source
        if not source or (
            any(entry.seat) and source == entry.source and is_carried_about(owner, body)
        ):
            continue
        matrix = to_chassis(walker, entry, owner)
        if is_new := source != entry.source:
            wheel_shapes.measure(entry, owner, body, matrix)
            entry.source = _source(entry, owner, body)
        _seat(entry, matrix, is_new)
    if wheels := [entry for entry, _ in present(walker)]:
        travel = _TRAVEL_IN_RADII * min(entry.radius for entry in wheels)
        _TRAVEL.follow(walker, travel, is_resized=True)
        if session.is_evaluated and not session.is_dragging:
            _measure_forks(walker, wheels)


def _measure_forks(walker: WalkerSettings, wheels: list[WheelSettings]) -> None:
    """Stores the raked axis of each wheel that steers alone, in a fork."""
    parts = [part for part in present_parts(walker) if not part[0].rolls]
    is_alone = sum(entry.steers for entry in wheels) == 1
    for number, wheel in enumerate(wheels):
        own = [
            p for p in parts if wheel.steers and is_alone and nearest_wheel(walker, *p) == number
        ]
        hub = np.array(wheel.seat[:3])
        found = []
        for entry, owner in own:
            matrix = to_chassis(walker, entry, owner)
            points = affine.apply(matrix, wheel_shapes.points_of(owner, walker.id_data))
            if (axis := forks.axis_of(points, matrix, hub, wheel.radius)) is not None:
                found.append((points[:, 2].min(), axis.tolist()))
        fork = min(found)[1] if found else [0.0] * 4
        if not np.allclose(wheel.fork, fork, rtol=_ROUNDING, atol=_ROUNDING * wheel.radius):
            wheel.fork = fork


def is_carried_about(owner: Owner, body: Object) -> bool:
    """Tells whether a part's place on the chassis depends on the frame, its own keys aside."""
    above = owner.parent if isinstance(owner, Object) else owner.id_data
    between = set(transforms.lineage(above)) - set(transforms.lineage(body))
    is_keyed = any(animation.is_animated(each, animation.TRANSFORM) for each in between)
    return is_keyed or animation.scale_is_animated(body)


def _copy_missing_cuttings(walker: WalkerSettings) -> None:
    """Gives a body that was duplicated alone the wheels that the button took out of its mesh."""
    body = walker.id_data
    for entry in (*walker.wheels, *walker.wheel_parts):
        is_anothers = entry.object and not transforms.hangs_from(entry.object, body)
        if is_anothers and (copy := splitting.copy_for_duplicate(required(entry.object), body)):
            entry.name = copy.name
            undoing.point(entry, "object", copy)


def _list_duplicates(walker: WalkerSettings) -> None:
    """Makes the duplicate of a wheel, which has a copy of its constraint, a wheel of its own."""
    # Undo takes a duplicate away, and may leave its entry, which is in no undo step.
    for number in [n for n, e in enumerate(walker.wheels) if e.is_duplicate and not e.object][::-1]:
        walker.wheels.remove(number)
    listed = {entry.object for entry in (*walker.wheels, *walker.wheel_parts)}
    steers = {entry.rim or entry.spinner: entry.steers for entry in walker.wheels if entry.spinner}
    for obj in session.objects.descendants(walker.id_data):
        turning = constraints.target_of(constraints.find(obj, "Wheel"))
        if turning in steers and obj not in listed and not lookup.linked_message(obj):
            entry = walker.wheels.add()
            rna.assign(entry, name=obj.name, steers=steers[turning], is_duplicate=True)
            undoing.point(entry, "object", obj)


def _source(entry: WheelSettings, owner: Owner, body: Object) -> str:
    return wheel_shapes.source_of(owner, body) + entry.axle


def _seat(entry: WheelSettings, matrix: Array, is_measured_anew: bool) -> None:
    hub, axle, spoke = np.reshape(entry.shape, (3, 3)) @ matrix[:3, :3].T
    seat = np.append(matrix[:3, 3] + hub, unit(axle) * (-1 if axle[0] < 0 else 1))
    if not np.allclose(entry.seat, seat, rtol=_ROUNDING, atol=_ROUNDING / 10 * np.abs(seat).max()):
        entry.seat = seat.tolist()
    _RADIUS.follow(entry, float(np.linalg.norm(spoke)), is_resized=not is_measured_anew)


def nearest_wheel(walker: WalkerSettings, entry: PartSettings, owner: Owner) -> int:
    """Gives the number, among those present, of the wheel that a part goes with."""
    wheels = present(walker)
    for number, (_, wheel) in enumerate(wheels):
        if transforms.hangs_from(owner, wheel) or transforms.hangs_from(wheel, owner):
            return number
    middle = affine.apply(to_chassis(walker, entry, owner), wheel_shapes.middle_of(owner))
    gaps = np.array([wheel.seat[:3] for wheel, _ in wheels]) - middle
    return int(np.linalg.norm(gaps, axis=1).argmin())


def is_off_centre(entry: WheelSettings) -> bool:
    """Tells whether a wheel turns about a point other than its origin."""
    hub, axle, spoke = np.reshape(entry.shape, (3, 3))
    return bool(
        np.linalg.norm(np.cross(hub, unit(axle))) > _LEAST_WOBBLE * np.linalg.norm(spoke)
        or np.linalg.norm(hub) > np.linalg.norm(spoke)
    )


def _follow_renamed_bone(entry: PartSettings) -> None:
    if entry.bone and (entry.rim or entry.spinner) and entry.object and not owner_of(entry):
        for bone in transforms.bones_of(entry.object):
            if constraints.target_of(constraints.find(bone, "Wheel")) == (
                entry.rim or entry.spinner
            ):
                entry.name = bone.name
                entry.bone = bone.name
