"""Finds which walker tows which, and where their hitches and couplings are."""

from collections.abc import Sequence

import numpy as np
from bpy.types import Object

from ....core.numeric import affine
from ....core.numeric.vectors import Array
from ....core.poses.steps import Vector
from ...blender import animation
from ...session import lookup, membership
from ...session.state import session
from ...settings.walker_settings import WalkerSettings
from . import stances


def train_ahead(walker: WalkerSettings) -> list[WalkerSettings]:
    """Gives the walker that tows this one, the walker that tows that, and so on."""
    found = [walker]
    while tractor := lookup.walker_of(membership.unless_missing(found[-1].towed_by)):
        if tractor in found:
            return []
        found.append(tractor)
    return found[1:]


def tractor_of(walker: WalkerSettings) -> WalkerSettings | None:
    return next(iter(train_ahead(walker)), None) if walker.towed_by else None


def trailers_of(obj: Object) -> list[Object]:
    """Gives the walkers that this object tows directly."""
    readers = filter(None, map(lookup.walker_of, session.objects_reading(obj, "WALKER")))
    return [
        w.id_data for w in readers if w.towed_by == obj and not membership.is_missing(w.id_data)
    ]


def has_keyed_place(walker: WalkerSettings) -> bool:
    """Tells whether keys add a changing own motion to the walker's pose."""
    owner = stances.owner_of(walker)
    starts = tuple(
        owner.path_from_id(name) for name in ("location", "rotation_euler", "rotation_quaternion")
    )
    return walker.own_motion and animation.is_animated(walker.id_data, starts)


def with_trailers(objects: Sequence[Object]) -> list[Object]:
    """Gives these walkers, and all that they tow and that are switched on."""
    found = list(objects)
    for obj in found:
        found += [
            t for t in trailers_of(obj) if t not in found and lookup.require_walker(t).enabled
        ]
    return found


def hitch_of(tractor: WalkerSettings) -> Vector:
    """Gives where the hitch is on the chassis. Own motion counts, unless it is animated."""
    matrix = stances.body_to_chassis(tractor)
    if not has_keyed_place(tractor):
        matrix = stances.own_motion_on_chassis(tractor) @ matrix
    return _forward_left_up(affine.moved(matrix, np.array(tractor.hitch[:])))


def coupling_of(trailer: WalkerSettings) -> Vector:
    matrix = stances.body_to_chassis(trailer)
    return _forward_left_up(affine.moved(matrix, np.array(trailer.coupling[:])))


def _forward_left_up(on_chassis: Array) -> Vector:
    left, backward, up = on_chassis.astype(np.float32).tolist()
    return -backward, left, up


def follow_data_change(walker: WalkerSettings, change: Array) -> None:
    """Keeps the points on the model. change maps its own space to what that was before."""
    for name in filter(walker.is_property_set, ("hitch", "coupling")):
        point = np.array([getattr(walker, name)[:]])
        setattr(walker, name, affine.apply(np.linalg.pinv(change), point)[0].tolist())
