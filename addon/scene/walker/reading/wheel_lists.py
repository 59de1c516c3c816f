"""Reads a walker's lists of wheels and of their parts."""

from collections.abc import Iterable
from typing import TypeVar

from ....core import SplineError
from ....core.translation import rpt_
from ....core.vehicles.chassis import Chassis, Wheel
from ...blender import transforms
from ...blender.transforms import Owner
from ...session import membership
from ...settings.walker_settings import WalkerSettings
from ...settings.wheel_settings import PartSettings, WheelPartSettings, WheelSettings
from . import stances

Entry = TypeVar("Entry", bound=PartSettings)


def owner_of(entry: PartSettings) -> Owner | None:
    """Gives the object or the pose bone that is the part, or None if it is gone."""
    obj = membership.unless_missing(entry.object)
    return transforms.bone_named(obj, entry.bone) if obj and entry.bone else obj


def _on_vehicle(walker: WalkerSettings, entries: Iterable[Entry]) -> list[tuple[Entry, Owner]]:
    body = stances.owner_of(walker)
    owners = ((each, owner_of(each)) for each in entries)
    return [(each, owner) for each, owner in owners if owner and transforms.hangs_from(owner, body)]


def present(walker: WalkerSettings) -> list[tuple[WheelSettings, Owner]]:
    """Gives the wheels that are on the vehicle. A body that was duplicated alone lists others."""
    return _on_vehicle(walker, walker.wheels) if walker.wheels else []


def present_parts(walker: WalkerSettings) -> list[tuple[WheelPartSettings, Owner]]:
    """Gives the parts on the vehicle that roll or steer with one of its wheels."""
    return _on_vehicle(walker, walker.wheel_parts) if walker.wheel_parts and present(walker) else []


def chassis(walker: WalkerSettings, rests: bool) -> Chassis | None:
    """Gives the vehicle's chassis, if it has wheels. rests says that it stands on a ground."""
    if not (entries := [entry for entry, _ in present(walker)]):
        return None
    for entry in entries:
        if not entry.radius > 0:
            raise SplineError(rpt_("The wheel “{}” has no radius. Give it one").format(entry.name))
    wheels = tuple(
        Wheel(
            centre=(-entry.seat[1], entry.seat[0], entry.seat[2]),
            radius=entry.radius,
            steers=entry.steers,
            width=entry.width_in_radii * entry.radius,
            rake=entry.fork[3],
        )
        for entry in entries
    )
    if walker.on_rails:
        return Chassis.railed(wheels, bool(walker.wheelbase), rests)
    return Chassis.steered(wheels, walker.steering_limit)
