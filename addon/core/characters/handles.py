"""Gives the poses of a person's limbs to the controls of a rig that has constraints."""

import numpy as np

from ..numeric.vectors import Array
from . import controls, people
from .bones import NO_BONE, parents_first
from .controls import Keyed
from .figures import Figure
from .people import Person
from .puppets import Puppet

# A control that is below this share of the hips' height is a root on the floor, and no pelvis.
_LOWEST_PELVIS = 0.5


def find(figure: Figure, person: Person) -> dict[int, int] | None:
    """Gives the bone whose motion each control takes, or None if the hips have no control."""
    bones = figure.bones
    heights = people.at_rest(figure)[0][:, 2, 3] - person.centre[2]
    thighs = [leg.thigh for leg in person.legs]
    trails = [controls.trail_of(bones, thigh) for thigh in thighs]
    shared = controls.movable(bones, [each for each in trails[0] if each in trails[1]])
    high = [each for each in shared if heights[each] > _LOWEST_PELVIS * heights[thighs[0]]]
    if not high:
        return None
    found = {high[-1]: person.hips}
    # Each limb's end, the bone that carries that, and its bones from the top down.
    limbs = [(leg.foot, leg.foot, [leg.thigh, leg.shin, leg.foot]) for leg in person.legs]
    limbs += [(arm.hand, arm.lower, [arm.upper, arm.lower]) for arm in person.arms]
    for end, carrier, chain in limbs:
        others = {b for each, *_ in limbs if each != end for b in controls.trail_of(bones, each)}
        own = controls.movable(bones, [b for b in controls.trail_of(bones, end) if b not in others])
        if controls.uses_ik(bones, [end, *chain[1::-1]]) and own:
            found[own[-1]] = carrier
        else:
            no_keys = Keyed(frozenset(), frozenset())
            found |= {controls.original_of(bones, bone, no_keys): bone for bone in chain}
    return found


def posed(figure: Figure, handles: dict[int, int], poses: Array) -> Array:
    """Gives (moment, bone + 1, 4, 4) poses in which only the controls have moved from rest."""
    rest, _ = people.at_rest(figure)
    parents = np.append(figure.bones.parents, NO_BONE)
    puppet = Puppet(parents, np.tile(rest, (len(poses), 1, 1, 1)))
    for control in parents_first(parents, handles):
        wanted = poses[:, handles[control]] @ np.linalg.inv(rest[handles[control]]) @ rest[control]
        puppet.move(control, wanted @ np.linalg.inv(puppet.poses[:, control]))
    return puppet.poses
