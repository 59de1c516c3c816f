"""Finds the wheels of a walker's model, as objects or bones."""

from typing import NamedTuple

import numpy as np

from ....core.models import wheel_finding
from ....core.models.model import NO_PART
from ....core.models.wheel_finding import Cloud, Vehicle
from ....core.numeric import affine
from ...blender import transforms
from ...blender.transforms import Owner
from ...models.reading import MOST_WEIGHTED, Reading
from ...settings.walker_settings import WalkerSettings
from ..reading import stances

_MOST_POINTS = 6000


class Found(NamedTuple):
    # Its measures are on the walker's chassis.
    vehicle: Vehicle
    wheels: list[Owner]
    # The other parts that roll with a wheel, and those that only steer with one.
    rolling: list[Owner]
    steering: list[Owner]
    # The name of a mesh whose tyres cannot roll, as they are joined.
    joined: str


def parts_of(walker: WalkerSettings) -> dict[Owner, Cloud]:
    """Gives the vertices of each object, and of each bone that deforms one, on the chassis."""
    body = stances.owner_of(walker)
    reading = Reading(walker.id_data)
    model = reading.model
    found = dict[Owner, Cloud]()
    for obj, part in zip(reading.objects, model.parts, strict=True):
        if len(part.points) and part.rig == NO_PART and transforms.hangs_from(obj, body):
            # Importers often put a mesh with a number for a name under an empty with a real one.
            above = obj.parent if obj.parent and obj.parent.type == "EMPTY" else obj
            name = f"{obj.name} {above.name if above != walker.id_data else ''}"
            points = part.sample(_MOST_POINTS)
            found[obj] = Cloud(name, affine.apply(stances.part_to_chassis(walker, obj), points))
    for number, rig in enumerate(reading.objects):
        if skinned := [n for n, part in enumerate(model.parts) if part.rig == number]:
            skin = model.skin(number, skinned, MOST_WEIGHTED)
            points = affine.apply(stances.rig_to_chassis(walker, rig), skin.points)
            owners: list[Owner] = [*transforms.bones_of(rig), rig]
            for bone in np.unique(skin.bones[:, 0]).tolist():
                found[owners[bone]] = Cloud(owners[bone].name, points[skin.bones[:, 0] == bone])
    return found


def find(walker: WalkerSettings, parts: dict[Owner, Cloud]) -> Found | None:
    owners = list(parts)
    body = stances.owner_of(walker)
    if not (parts and (vehicle := wheel_finding.find(list(parts.values())))):
        return None
    joined = "" if vehicle.joined is None else owners[vehicle.joined].name
    found = Found(vehicle, [], [], [], joined)
    for wheel in vehicle.wheels:
        rolling, steering = ([owners[each] for each in group] for group in wheel[1:])
        inside = [each for each in owners if transforms.hangs_from(each, rolling[0])]
        if rolling[0] == body or not transforms.hangs_from(rolling[0], body):
            continue
        first, *others = _outermost(rolling)
        found.wheels.append(first)
        found.rolling.extend(others)
        found.steering.extend(_outermost([*steering, *(o for o in inside if o not in rolling)]))
    return found


def _outermost(owners: list[Owner]) -> list[Owner]:
    """Leaves out the parts that hang from another of these, and keeps the first one's top first."""

    def top_of(owner: Owner) -> Owner:
        above = [each for each in owners if each != owner and transforms.hangs_from(owner, each)]
        return top_of(above[0]) if above else owner

    return list(dict.fromkeys(map(top_of, owners)))
