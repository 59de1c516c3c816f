"""Generates a plain walk and a plain stand for a figure, on a chassis that faces -Y."""

import numpy as np

from ..numeric import affine, filters
from ..numeric.vectors import Array, smoothstep
from . import knees, people
from .bones import NO_BONE, ancestors
from .figures import Figure
from .knees import Joints
from .legs import Leg
from .people import Person
from .puppets import Puppet, about

# A cycle covers this many lengths of the leg, and a foot is down for this share of it.
_STRIDE = 1.35
_STANCE = 0.6
# A foot passes under its hip this far into the cycle, as a leg reaches further back than ahead.
_PASSING = 0.25
# A leg of this many metres takes this many seconds for a cycle. A pendulum's law gives the others.
_USUAL_LEG = 0.85
_USUAL_SECONDS = 1.1
_LEG_RANGE = (0.3, 1.2)
BREATH_SECONDS = 4.0
# A foot's pitch, toes down, over a cycle: it lands on its heel, lies flat, and leaves by its toes.
_PITCH_PHASES = (0, 0.1, 0.36, _STANCE, 0.68, 0.88, 1)
_PITCHES = np.radians([-14, 0, 0, 32, 38, -4, -14])
# These are shares of the leg: the lift of a swinging foot, and the hips' sway and least drop.
_LIFT = 0.05
_SWAY = 0.022
_SOFT_KNEES = 0.002
# The feet walk at this share of the hips' width.
_TRACK = 0.9
# The hips' height is smoothed over this share of a cycle to each side.
_HIP_SMOOTHING = 0.05
_HIP_TWIST = np.radians(5)
_CHEST_TWIST = np.radians(9)
_STOOP = np.radians(3)
_BREATH = np.radians(0.9)
# An arm hangs this far out, and swings by this. Its elbow bends by this, and more as it goes ahead.
_ARM_OUT = np.radians(11)
_ARM_SWING = np.radians(19)
_ELBOW_BEND = np.radians(16)
_ELBOW_SWING = 0.55
_LEFT = (1.0, 0.0, 0.0)
_UP = (0.0, 0.0, 1.0)


def leg_length(figure: Figure, person: Person) -> float:
    poses, _ = people.at_rest(figure)
    return float(poses[person.legs[0].thigh, 2, 3] - person.centre[2])


def cycle_seconds(leg_metres: float) -> float:
    """Gives the time of a cycle. A leg that no person has is taken to be in another unit."""
    is_real = _LEG_RANGE[0] < leg_metres < _LEG_RANGE[1]
    return _USUAL_SECONDS * float(np.sqrt(leg_metres / _USUAL_LEG)) if is_real else _USUAL_SECONDS


def _puppet(figure: Figure, pose: Array, steps: int) -> Puppet:
    return Puppet(np.append(figure.bones.parents, NO_BONE), np.tile(pose, (steps + 1, 1, 1, 1)))


def walk(figure: Figure, person: Person, steps: int) -> Array:
    """Gives the (moment, bone + 1, 4, 4) poses of one cycle on the spot."""
    rest, points = people.at_rest(figure)
    puppet = _puppet(figure, rest, steps)
    phases = np.linspace(0, 1, steps + 1)
    length = leg_length(figure, person)
    swing = np.cos(2 * np.pi * phases)
    puppet.turn(person.hips, about(_UP, -_HIP_TWIST * swing))
    puppet.shift(person.hips, np.outer(np.sin(2 * np.pi * phases), _LEFT) * _SWAY * length)
    if person.waist is not None:
        stoop = about(_LEFT, np.full(len(phases), _STOOP))
        puppet.turn(person.waist, stoop @ about(_UP, _CHEST_TWIST * swing))
    _hang_arms(puppet, figure, person, _ARM_SWING * swing)

    feet = []
    for leg, lag in zip(person.legs, (0, 0.5), strict=True):
        sole = points[np.isin(figure.skin.bones[:, 0], figure.bones.below([leg.foot]))]
        motions = _foot_motions(sole, (phases + lag) % 1, length)
        under_hip = (rest[leg.thigh, :2, 3] - person.centre[:2]) * _TRACK + person.centre[:2]
        motions[:, :2, 3] += under_hip - rest[leg.foot, :2, 3]
        feet.append(motions @ rest[leg.foot])
    lacking = [
        knees.shortfall(_joints(puppet, rest, leg), foot[:, :3, 3])
        for leg, foot in zip(person.legs, feet, strict=True)
    ]
    drops = np.tile(np.max(lacking, axis=0)[:-1].clip(0), 3)
    drops = filters.envelope(drops, max(round(_HIP_SMOOTHING * steps), 1))[steps : 2 * steps + 1]
    puppet.shift(person.hips, -np.outer(drops + _SOFT_KNEES * length, _UP))
    for leg, foot in zip(person.legs, feet, strict=True):
        _reach(puppet, rest, leg, foot)
    return puppet.poses


def _foot_motions(sole: Array, phases: Array, length: float) -> Array:
    """Gives the (moment, 4, 4) motions of a foot from its rest pose. It lands at phase 0."""
    span = np.searchsorted(_PITCH_PHASES, phases, "right") - 1
    shares = (phases - np.take(_PITCH_PHASES, span)) / np.diff(_PITCH_PHASES)[span]
    pitches = _PITCHES[span] + smoothstep(shares) * np.diff(_PITCHES)[span]
    heel = (0, sole[:, 1].max(), sole[:, 2].min())
    toe = (0, sole[:, 1].min(), sole[:, 2].min())
    pivots = np.where(pitches[:, None] > 0, toe, heel)
    motions = affine.turning(np.tile(_LEFT, (len(phases), 1)), pitches, pivots)
    swung = ((phases - _STANCE) / (1 - _STANCE)).clip(0)
    motions[:, 1, 3] += _STRIDE * length * (phases - _PASSING - smoothstep(swung))
    lowest = affine.apply(motions, sole)[..., 2].min(axis=1)
    motions[:, 2, 3] += heel[2] - lowest + _LIFT * length * np.sin(np.pi * swung)
    return motions


def _joints(puppet: Puppet, rest: Array, leg: Leg) -> Joints:
    ankle = puppet.poses[:, leg.shin] @ np.linalg.inv(rest[leg.shin]) @ rest[leg.foot]
    return Joints(puppet.head(leg.thigh), puppet.head(leg.shin), ankle[:, :3, 3])


def _reach(puppet: Puppet, rest: Array, leg: Leg, foot: Array) -> None:
    """Bends a leg until its foot has these (moment, 4, 4) poses."""
    hinges = np.tile(_LEFT, (len(foot), 1))
    thigh, shin = knees.solve(_joints(puppet, rest, leg), hinges, foot[:, :3, 3])
    puppet.move(leg.thigh, thigh)
    puppet.move(leg.shin, shin @ np.linalg.inv(thigh))
    motions = foot @ np.linalg.inv(puppet.poses[:, leg.foot])
    if leg.shin in ancestors(puppet.parents, leg.foot):
        puppet.turn(leg.foot, motions[:, :3, :3])
    else:
        puppet.move(leg.foot, motions)


def _hang_arms(puppet: Puppet, figure: Figure, person: Person, back: Array) -> None:
    """Lets the arms hang. The left one swings back by these angles, and the right one ahead."""
    rest, _ = people.at_rest(figure)
    for arm, side in zip(person.arms, (1, -1), strict=False):
        hanging = np.array([side * np.sin(_ARM_OUT), 0, -np.cos(_ARM_OUT)])
        upper = side * back + _ELBOW_BEND / 3
        puppet.aim(arm.upper, puppet.head(arm.lower), about(_LEFT, upper) @ hanging)
        tips = affine.moved(puppet.poses[:, arm.lower] @ np.linalg.inv(rest[arm.lower]), arm.tip)
        bend = _ELBOW_BEND + _ELBOW_SWING * (back.max() - side * back)
        puppet.aim(arm.lower, tips, about(_LEFT, upper - bend) @ hanging)


def standing(figure: Figure, person: Person) -> Array:
    """Gives the (bone + 1, 4, 4) pose of a person who stands straight, with arms that hang."""
    puppet = _puppet(figure, people.at_rest(figure)[0], 0)
    _hang_arms(puppet, figure, person, np.zeros(1))
    return puppet.poses[0]


def breathing(figure: Figure, pose: Array, chest: int, steps: int) -> Array:
    """Gives the poses of one breath, in which a bone of the trunk rises and sinks a little."""
    puppet = _puppet(figure, pose, steps)
    if chest != NO_BONE:
        puppet.turn(chest, about(_LEFT, -_BREATH * np.sin(np.linspace(0, 2 * np.pi, steps + 1))))
    return puppet.poses
