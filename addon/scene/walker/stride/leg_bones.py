"""Keeps the list of a figure's legs."""

import numpy as np

from ....core import SplineError
from ....core.characters import legs
from ....core.characters.bones import NO_BONE, Bones
from ....core.characters.legs import Leg
from ....core.translation import rpt_
from ...blender import rna
from ...models import performers
from ...models.clips import Clip
from ...models.performers import Performer
from ...settings.walker_settings import WalkerSettings

# Legs are found in this many steps of the walk.
_STEPS = 48


def find(walker: WalkerSettings, performer: Performer, walk: Clip) -> None:
    """Fills the list of legs from the walk."""
    names = [*performer.figure.bones.names, ""]
    walker.legs.clear()
    for leg in found_in(performer, walk):
        bones = {field: names[number] for field, number in leg._asdict().items()}
        rna.assign(walker.legs.add(), name=names[leg.foot], **bones)


def found_in(performer: Performer, walk: Clip) -> list[Leg]:
    return performer.once(("legs", walk.digest), lambda: _legs_in(performer, walk))


def _legs_in(performer: Performer, walk: Clip) -> list[Leg]:
    figure = performer.figure
    # The walk was found in this take, so it is there already.
    poses = figure.poses(performer.take(walk, performers.steps_for(walk)))
    poses = poses[np.linspace(0, len(poses) - 1, _STEPS + 1).round().astype(int)]
    points = figure.skin.posed(poses @ figure.from_rest)
    return legs.find(poses[:, :-1], figure.bones.parents, points, figure.skin.bones[:, 0])


def listed(walker: WalkerSettings, bones: Bones) -> list[Leg]:
    """Gives the listed legs, or raises the reason why they cannot be planted."""
    if not walker.legs:
        raise SplineError(
            "No legs with a hip and a knee were found, so its feet are not planted. You can list "
            "them under Stride"
        )
    index = {name: number for number, name in enumerate(bones.names)}
    found = []
    for entry in walker.legs:
        named = [entry.foot, *filter(None, (entry.shin, entry.thigh))]
        if len(named) == 2 or not all(name in index for name in named):
            text = rpt_("The leg with the foot “{}” lacks a bone, so no foot is planted")
            raise SplineError(text.format(entry.foot))
        found.append(Leg(*(index.get(n, NO_BONE) for n in (entry.foot, entry.shin, entry.thigh))))
    return found
