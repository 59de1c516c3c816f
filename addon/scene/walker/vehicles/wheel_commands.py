"""Adds wheels to a walker, and takes them off."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from bpy.types import Object

from ....core import SplineError
from ....core.numeric import checks
from ....core.translation import rpt_
from ...blender import rna, transforms
from ...blender.transforms import Owner
from ...session import lookup
from ...session.state import session
from ...settings.walker_settings import WalkerSettings
from ...sync import propagate, rollback
from ..baking import baked_keys
from ..model import stances
from . import wheel_seats, wheel_shapes, wheels


def add(obj: Object, parts: Sequence[Object | str]) -> None:
    """Adds objects, or bones by name, as wheels. Any that is a wheel already is measured anew."""
    lookup.require_writable(walker := lookup.require_walker(obj))
    if not parts:
        raise SplineError("Expected at least one wheel")
    if not walker.enabled:
        raise SplineError(rpt_("“{}” is switched off. Tick Walker first").format(obj.name))
    propagate.refresh(obj)
    owners = list(dict.fromkeys(find_part(obj, part) for part in parts))
    for owner in owners:
        if owner == stances.owner_of(walker):
            raise SplineError(rpt_("“{}” cannot be its own wheel").format(owner.name))
        wheel_shapes.require_one_wheel(owner, obj, stances.part_to_chassis(walker, owner))
    count = len(walker.wheels)
    with session.refresh_suspended():
        known = {wheel_seats.owner_of(entry): number for number, entry in enumerate(walker.wheels)}
        for owner in owners:
            entry = walker.wheels[known[owner]] if owner in known else walker.wheels.add()
            bone = "" if isinstance(owner, Object) else owner.name
            rna.assign(entry, name=owner.name, object=owner.id_data, bone=bone)
            for measured in ("radius", "measured_radius", "measured_axle", "source", "seat"):
                entry.property_unset(measured)
        wheel_seats.update(walker)
        _choose_steering(walker, count)
        if not count:
            walker.on_rails = walker.on_rails or bool(walker.wheelbase)
    with rollback.on_error(obj) as undo:
        undo += [partial(remove, obj, number) for number in range(count, len(walker.wheels))]
        rollback.build_or_raise("WALKER", obj)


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
        entry.steers = bool(has_front and place > ahead.min() + 0.6 * np.ptp(ahead))


def remove(obj: Object, number: int) -> None:
    lookup.require_writable(walker := lookup.require_walker(obj))
    number = checks.index(number, len(walker.wheels), "the wheel")
    with session.refresh_suspended():
        entry = walker.wheels[number]
        wheels.detach(entry)
        baked_keys.forget(entry)
        entry.object = None
        walker.wheels.remove(number)
        walker.active_wheel = min(walker.active_wheel, max(len(walker.wheels) - 1, 0))
    propagate.refresh(obj)
