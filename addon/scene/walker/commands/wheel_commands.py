"""Adds wheels to a walker, and takes them off."""

from collections.abc import Sequence
from functools import partial
from typing import TypeVar

import numpy as np
from bpy.types import Object

from ....core import SplineError
from ....core.models import wheel_finding
from ....core.numeric import affine, checks
from ....core.numeric.vectors import Array
from ....core.translation import rpt_
from ...blender import rna, transforms
from ...blender.transforms import Owner
from ...session import lookup
from ...session.state import session
from ...settings.declaring import Entries
from ...settings.walker_settings import WalkerSettings
from ...settings.wheel_settings import PartSettings, WheelSettings
from ...sync import propagate, rollback
from ..playback import baked_keys
from ..reading import stances, wheel_lists
from ..wheels import spinners, wheel_seats, wheel_shapes
from ..wheels.vehicle_finding import Inspection

Entry = TypeVar("Entry", bound=PartSettings)
# Wheels that are beyond this share of the way from the last axle to the first one steer.
_FRONT = 0.6
# A click within this many radii of a hub is on that wheel.
_CLICK_REACH = 1.25


def add(obj: Object, wheels: Sequence[Object | str], steering: Sequence[Object | str] = ()) -> None:
    """Adds objects, or bones by name, as wheels and as parts that steer with a wheel."""
    walker = lookup.require_walker(obj)
    lookup.require_writable(walker)
    if not (wheels or (steering and walker.wheels)):
        raise SplineError("Expected at least one wheel")
    propagate.refresh(obj)
    owners = [*dict.fromkeys(find_part(obj, p) for p in wheels)]
    others = [*dict.fromkeys(find_part(obj, p) for p in steering)]
    for owner in (*owners, *others):
        if owner == stances.owner_of(walker):
            raise SplineError(rpt_("“{}” cannot be its own wheel").format(owner.name))
        to_chassis = stances.part_to_chassis(walker, owner)
        if owner in owners:
            wheel_shapes.require_one_wheel(owner, obj, to_chassis)
    add_owners(walker, owners, [each for each in others if each not in owners], [])


def add_owners(
    walker: WalkerSettings, owners: list[Owner], steering: list[Owner], rolling: list[Owner]
) -> None:
    """Adds wheels, and parts that go with them. Any that is a wheel already is measured anew."""
    obj = walker.id_data
    part_count = len(walker.wheel_parts)
    if not walker.enabled:
        raise SplineError(rpt_("“{}” is switched off. Tick Walker first").format(obj.name))
    with session.refresh_suspended():
        walker.model_note = ""
        for owner in (*steering, *rolling):
            _unlist(walker.wheels, owner)
            _entry_for(walker.wheel_parts, owner).rolls = owner in rolling
        count = len(walker.wheels)
        for owner in owners:
            _unlist(walker.wheel_parts, owner)
            _forget_measures(_entry_for(walker.wheels, owner))
        wheel_seats.update(walker)
        _choose_steering(walker, count)
        if not count and walker.kind != "VEHICLE":
            walker.on_rails = walker.on_rails or bool(walker.wheelbase)
    with rollback.on_error(obj) as undo:
        undo += [partial(_drop, walker.wheels, n) for n in range(count, len(walker.wheels))]
        undo += [
            partial(_drop, walker.wheel_parts, n)
            for n in range(part_count, len(walker.wheel_parts))
        ]
        rollback.build_or_raise("WALKER", obj)


def _entry_for(entries: Entries[Entry], owner: Owner) -> Entry:
    known = (each for each in entries if wheel_lists.owner_of(each) == owner)
    entry = next(known, None) or entries.add()
    bone = "" if isinstance(owner, Object) else owner.name
    rna.assign(entry, name=owner.name, object=owner.id_data, bone=bone)
    return entry


def _unlist(entries: Entries[PartSettings], owner: Owner) -> None:
    for number in [n for n, each in enumerate(entries) if wheel_lists.owner_of(each) == owner]:
        _drop(entries, number)


def release_parts_of(walker: WalkerSettings, obj: Object) -> None:
    """Takes the wheels and the parts that belong to an object off a walker's lists."""
    for entries in (walker.wheel_parts, walker.wheels):
        for owner in [wheel_lists.owner_of(entry) for entry in entries]:
            if owner and obj in transforms.lineage(owner.id_data):
                _unlist(entries, owner)


def _forget_measures(entry: WheelSettings) -> None:
    for name in ("radius", "measured_radius", "measured_axle", "source", "seat"):
        entry.property_unset(name)


def follow_turn(walker: WalkerSettings) -> None:
    """Makes the wheels that are now in front the ones that steer, after the model was turned."""
    if walker.wheels and walker.signature and not lookup.locked_message(walker):
        with session.refresh_suspended():
            for entry in walker.wheels:
                entry.property_unset("seat")
            wheel_seats.update(walker)
            _choose_steering(walker, 0)


def find_part(obj: Object, part: Object | str) -> Owner:
    """Gives the object, or the bone of this name in the model, and makes it editable."""
    owner: Owner | None
    if not isinstance(part, str):
        owner = lookup.require_object(part, "a wheel")
    else:
        bones = (transforms.bone_named(each, part) for each in (obj, *obj.children_recursive))
        if not (owner := next(filter(None, bones), None)):
            raise SplineError(rpt_("“{}” has no bone called “{}”").format(obj.name, part))
    if owner.id_data.library:
        raise SplineError(
            rpt_("“{}” comes from a library. Make an override of it first").format(owner.name)
        )
    if owner.id_data.override_library:
        owner.id_data.override_library.is_system_override = False
    return owner


def _choose_steering(walker: WalkerSettings, count_before: int) -> None:
    """Makes the wheels in the front half steer. What the user has chosen stays, if any steers."""
    entries = list(walker.wheels)
    ahead = np.array([-entry.seat[1] for entry in entries])
    has_front = np.ptp(ahead) > min(entry.radius for entry in entries)
    first = count_before if any(entry.steers for entry in entries) else 0
    for entry, place in zip(entries[first:], ahead[first:], strict=True):
        entry.steers = bool(has_front and place > ahead.min() + _FRONT * np.ptp(ahead))


def remove(obj: Object, number: int) -> None:
    walker = lookup.require_walker(obj)
    lookup.require_writable(walker)
    _drop(walker.wheels, checks.index(number, len(walker.wheels), "the wheel"))
    walker.active_wheel = min(walker.active_wheel, max(len(walker.wheels) - 1, 0))
    propagate.refresh(obj)


def remove_part(obj: Object, number: int) -> None:
    walker = lookup.require_walker(obj)
    lookup.require_writable(walker)
    _drop(walker.wheel_parts, checks.index(number, len(walker.wheel_parts), "the part"))
    walker.active_wheel_part = min(walker.active_wheel_part, max(len(walker.wheel_parts) - 1, 0))
    propagate.refresh(obj)


def _drop(entries: Entries[PartSettings], number: int) -> None:
    with session.refresh_suspended():
        entry = entries[number]
        spinners.detach(entry)
        baked_keys.forget(entry)
        entry.object = None
        entries.remove(number)


def remove_all(walker: WalkerSettings) -> None:
    for entries in (walker.wheel_parts, walker.wheels):
        while len(entries):
            _drop(entries, 0)


def toggle_at(obj: Object, part: Object, point: Array) -> bool:
    """Takes off the wheel that is at a point of a part, or adds one. Tells whether it was added.

    The point is in the part's own space.
    """
    walker = lookup.require_walker(obj)
    lookup.require_writable(walker)
    place = affine.moved(stances.part_to_chassis(walker, part), point)
    for number, entry in enumerate(walker.wheels):
        offset = place - entry.seat[:3]
        is_in_tyre = np.linalg.norm(offset) < _CLICK_REACH * entry.radius
        is_own = transforms.hangs_from(part, wheel_lists.owner_of(entry) or part)
        is_with_it = any(each.object == part for each in walker.wheel_parts) or entry.bone
        if entry.object and (is_own or (is_with_it and is_in_tyre)):
            _remove_with_its_parts(walker, number)
            return False
    inspection = Inspection(walker)
    if not (wheel := wheel_finding.wheel_at(inspection.scan, place)):
        raise SplineError("There is no round, loose piece there that could be a wheel")
    with session.refresh_suspended():
        found = inspection.owners_of([wheel])
    if not found.wheels:
        raise SplineError(wheel_shapes.welded_tyres_message())
    add_owners(walker, found.wheels, found.steering, found.rolling)
    return True


def _remove_with_its_parts(walker: WalkerSettings, number: int) -> None:
    wheels = [entry for entry, _ in wheel_lists.present(walker)]
    parts = wheel_lists.present_parts(walker)
    nearest = [wheels[wheel_seats.nearest_wheel(walker, *part)] for part in parts]
    for owner in [p[1] for p, w in zip(parts, nearest, strict=True) if w == walker.wheels[number]]:
        _unlist(walker.wheel_parts, owner)
    remove(walker.id_data, number)
