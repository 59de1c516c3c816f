"""Measures wheels, and adds them to a walker or takes them off."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
from bpy.types import Object

from ....core import SplineError
from ....core.numeric import checks
from ....core.numeric.vectors import Array, norm, unit
from ....core.translation import rpt_
from ...blender import context, rna, transforms
from ...session import lookup
from ...session.state import session
from ...settings.walker_settings import WalkerSettings
from ...sync import propagate, rollback
from ..baking import baked_keys
from . import wheel_seats, wheels

# How far off its origin, as a share of its radius, a wheel's centre may be.
_MOST_OFF_CENTRE = 0.03


def add(obj: Object, parts: Sequence[Object | str]) -> None:
    """parts are objects, or the names of bones. Those that are wheels already are measured anew."""
    lookup.require_writable(walker := lookup.require_walker(obj))
    if not parts:
        raise SplineError("Expected at least one wheel")
    if not walker.enabled:
        raise SplineError(rpt_("“{}” is switched off. Tick Walker first").format(obj.name))
    owners = list(dict.fromkeys(_find(obj, part) for part in parts))
    measured = [_measure(walker, owner) for owner in owners]
    count = len(walker.wheels)
    with session.refresh_suspended():
        known = {wheel_seats.owner_of(entry): number for number, entry in enumerate(walker.wheels)}
        for owner, values in zip(owners, measured, strict=True):
            entry = walker.wheels[known[owner]] if owner in known else walker.wheels.add()
            bone = "" if isinstance(owner, Object) else owner.name
            rna.assign(entry, name=owner.name, object=owner.id_data, bone=bone, size=0.0, **values)
        wheel_seats.update(walker)
        _choose_steering(walker, count)
        if not count:
            walker.on_rails = walker.on_rails or bool(walker.wheelbase)
    with rollback.on_error(obj) as undo:
        undo += [partial(remove, obj, number) for number in range(count, len(walker.wheels))]
        rollback.build_or_raise("WALKER", obj)


def _find(obj: Any, part: Object | str) -> Any:
    owner: Any
    if not isinstance(part, str):
        owner = lookup.require_object(part, "a wheel")
    else:
        rigs = (each for each in (obj, *obj.children_recursive) if each.pose)
        if not (owner := next(filter(None, (each.pose.bones.get(part) for each in rigs)), None)):
            raise SplineError(rpt_("“{}” has no bone called “{}”").format(obj.name, part))
    if owner.id_data.library:
        raise SplineError(
            rpt_("“{}” comes from a library. Make an override of it first").format(owner.name)
        )
    if owner.id_data.override_library:
        owner.id_data.override_library.is_system_override = False
    return owner


def _choose_steering(walker: WalkerSettings, count_before: int) -> None:
    """The wheels in the front half steer. What the user has chosen stays, if any steers."""
    entries = list(walker.wheels)
    ahead = np.array([-entry.seat[1] for entry in entries])
    has_front = np.ptp(ahead) > min(entry.radius for entry in entries)
    first = count_before if any(entry.steers for entry in entries) else 0
    for entry, place in zip(entries[first:], ahead[first:], strict=True):
        entry.steers = bool(has_front and place > ahead.min() + 0.6 * np.ptp(ahead))


def _measure(walker: WalkerSettings, owner: Any) -> dict[str, Any]:
    """Its axle is whichever of its axes lies most nearly across the vehicle."""
    matrix = wheel_seats.to_chassis(walker, owner)
    axis = int(np.abs(unit(matrix[:3, :3])[0]).argmax())
    points = matrix[:3, :3] @ np.hstack([np.zeros((3, 0)), *_points_of(owner)])
    if not points.size:
        # With nothing to measure, the vehicle is taken to stand on its origin's level.
        return {"axle": "XYZ"[axis], "radius": abs(float(matrix[2, 3])) or 1.0}
    axle = unit(matrix[:3, axis])
    spokes = points - axle[:, None] * (axle @ points)
    radius = float(norm(spokes).max())
    middles = (
        (spokes.min(axis=1) + spokes.max(axis=1)) / 2,
        spokes[:, norm(spokes) > 0.9 * radius].mean(axis=1),
    )
    if min(map(norm, middles)) > _MOST_OFF_CENTRE * radius:
        if isinstance(owner, Object):
            raise SplineError(
                rpt_(
                    "The origin of “{}” is off its centre, so it would wobble. Select it, and "
                    "choose Object > Set Origin > Origin to Geometry"
                ).format(owner.name)
            )
        raise SplineError(
            rpt_(
                "The head of the bone “{}” is off its wheel's centre, so that would wobble. Move "
                "it there in Edit Mode"
            ).format(owner.name)
        )
    return {"axle": "XYZ"[axis], "radius": radius}


def _points_of(owner: Any) -> Iterator[Array]:
    """(3, n) vertices, in its own space, of all that turns with a wheel."""
    depsgraph, obj = context.view_layer().depsgraph, owner.id_data
    own = np.array(obj.matrix_world if owner == obj else obj.matrix_world @ owner.matrix)
    for each in (obj, *obj.children_recursive):
        group = None if owner == obj else each.vertex_groups.get(owner.name)
        is_whole = transforms.hangs_from(each, owner)
        if each.type not in ("MESH", "CURVE") or not (is_whole or group):
            continue
        shown = each.evaluated_get(depsgraph)
        vertices = shown.to_mesh().vertices
        points = rna.get(vertices, "co", 3)
        if group and not is_whole:
            held = [
                any(g.group == group.index and g.weight > 0.5 for g in v.groups) for v in vertices
            ]
            points = points[held]
        shown.to_mesh_clear()
        to_own = np.linalg.pinv(own) @ np.array(each.matrix_world)
        yield to_own[:3, :3] @ points.T + to_own[:3, 3:]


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
