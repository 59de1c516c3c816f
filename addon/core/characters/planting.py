"""Plants a figure's feet: from its clips, its cadence and its way to the poses of its legs."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..numeric import affine, filters
from ..numeric.vectors import Array, smoothstep
from . import footsteps, knees, legs
from .cadence import Pacing
from .footsteps import Way
from .knees import Joints
from .legs import Leg
from .skins import Skin

# The hips sink by at most this share of the leg's length, so that a foot reaches its print.
_LOWEST_HIPS = 0.095
# They rise by at most this share, to keep the body out of the ground.
_HIGHEST_HIPS = 0.1
# To reach a print, they take a low body at most this share into the ground.
_DEEPEST_BODY = 0.025
# A drop of this share looks natural. A stride that needs more is shortened.
_USUAL_DROP = 0.045
# Their height is smoothed over this share of a cycle to each side.
_HIP_SMOOTHING = 0.14
# A leg may fall short of a foot that is no child of it by this share, when the body is lifted.
_FREE_FOOT_SLACK = 0.05
# A heel rises by at most this many radians, and makes up for this share of what the leg lacks.
_STEEPEST_HEEL = 0.5
_HEEL_SHARE = 0.8
# A foot trails once it is this share of the leg behind the hip, and is at least this share long.
_TRAILING = 0.2
_SHORTEST_FOOT = 0.1
# A foot counts as down within these shares of the leg from its low. They are tried in turn, until
# some foot is down for nearly all of the walk.
_HIGHEST_CONTACTS = (0.045, 0.07, 0.1)
_NEARLY_ALL = 0.97
# The shares of a stride that are tried. Each unit that is taken off costs as much as this drop.
_FACTORS = (1.0, 0.93, 0.86, 0.8, 0.74, 0.68)
_SHORTENING_COST = 0.08
# A trial walk has this many moments in a cycle.
_MOMENTS = 40


class Limb(NamedTuple):
    """Holds what planting needs to know of one leg."""

    leg: Leg
    # A few points of the sole, and the ankle in the space of the foot's bone.
    sole: Skin
    ankle: Array
    hinge: Array
    length: float
    # What legs.contact_of() gives, for the walk and for any run.
    contacts: list[Array]
    # Whether the foot is no child of its leg, and so stays planted if the leg falls a little short.
    is_free: bool = False
    has_ik: bool = False

    def joints(self, poses: Array) -> Joints:
        ankle = affine.apply(poses[:, self.leg.foot], self.ankle[None])[:, 0]
        return Joints(poses[:, self.leg.thigh, :3, 3], poses[:, self.leg.shin, :3, 3], ankle)


class Solved(NamedTuple):
    """Holds (moment, 4, 4) rigid motions on the chassis, which take bones from the clip's pose."""

    hips: Array
    feet: list[Array]
    shins: list[Array]
    thighs: list[Array]
    # Each of these turns with the line from a hip to its ankle.
    poles: list[Array]


def limb_of(leg: Leg, foot: Skin, walk: Array, from_rest: Array) -> Limb:
    """Measures a leg from the walk's (moment, bone, 4, 4) poses."""
    sole = foot.subset(legs.sole_of(foot.posed(walk @ from_rest)))
    points = sole.posed(walk @ from_rest)
    ankle = np.zeros(3)
    if leg.foot == leg.shin:
        ankle = affine.moved(np.linalg.inv(walk[:, leg.foot]), points.mean(axis=1)).mean(axis=0)
    limb = Limb(leg, sole, ankle, np.zeros(3), float(np.ptp(points[..., 1])), [])
    if leg.thigh >= 0:
        joints = limb.joints(walk)
        length = joints.lengths.mean() + (joints.ankle[:, 2] - points[..., 2].min()).min()
        limb = limb._replace(hinge=knees.hinge_of(joints, walk[:, leg.thigh]), length=float(length))
    return limb


def with_contacts(
    limbs: Sequence[Limb], gaits: Sequence[tuple[Array, int]], from_rest: Array
) -> list[Limb]:
    """Finds when each foot is down. A walk that floats a little is taken to touch the ground.

    A gait is (moment, bone, 4, 4) poses, and how many cycles they hold. The walk comes first.
    """
    for number, (poses, cycles) in enumerate(gaits):
        soles = [limb.sole.posed(poses @ from_rest) for limb in limbs]
        for share in _HIGHEST_CONTACTS[: 1 if number else None]:
            contacts = [
                legs.contact_of(s, share * m.length, cycles)
                for s, m in zip(soles, limbs, strict=True)
            ]
            if (np.max(contacts, axis=0) > 0).mean() > _NEARLY_ALL:
                break
        limbs = [
            m._replace(contacts=[*m.contacts, s]) for m, s in zip(limbs, contacts, strict=True)
        ]
    return list(limbs)


class Trial:
    """Walks a gait a few times along level ground. clip gives poses by plays."""

    steady = slice(_MOMENTS, -_MOMENTS)

    def __init__(
        self, limbs: Sequence[Limb], clip: Callable[[Array], Array], gait: int, cycles: int
    ) -> None:
        self._limbs = limbs
        self._advance = np.arange(3 * _MOMENTS * cycles) / _MOMENTS
        plays = self._advance / cycles
        self.poses = clip(plays)
        self._downs = [_contact_at(limb.contacts[gait], plays) > 0 for limb in limbs]

    def body(self, stride: float) -> Array:
        return affine.stacked(np.eye(3), np.outer(self._advance, (0, -stride, 0)))

    def solved(self, underside: Skin | None, from_rest: Array, stride: float) -> Solved:
        ups = np.tile((0, 0, 1.0), (len(self._advance), 1))
        way = Way(self.body(stride), ups, lambda points, _: points[..., 2], self._advance)
        return solve(self._limbs, underside, self.poses, from_rest, way, self._downs, _MOMENTS)


def stride_factor(
    limbs: Sequence[Limb],
    clip: Callable[[Array], Array],
    from_rest: Array,
    gait: int,
    cycle: Pacing,
    cycles: int,
) -> float:
    """Gives the share of a gait's stride at which the hips stay high on level ground.

    A clip whose feet slide can take steps that planted feet cannot. clip gives poses by plays.
    """
    trial = Trial(limbs, clip, gait, cycles)
    costs = []
    length = min(limb.length for limb in limbs)
    for factor in _FACTORS:
        hips = trial.solved(None, from_rest, factor * cycle.length).hips[trial.steady]
        if (excess := -hips[:, 2, 3].min() / length - _USUAL_DROP) < 0:
            return factor
        costs.append(excess + _SHORTENING_COST * (1 - factor))
    return _FACTORS[int(np.argmin(costs))]


def _contact_at(contact: Array, plays: Array) -> Array:
    return np.interp(plays % 1, np.linspace(0, 1, len(contact)), contact)


def is_down(limb: Limb, plays: Sequence[Array], running: Array) -> Array:
    """Tells when a foot is down, given how often the walk and any run have been played."""
    contacts = [*map(_contact_at, limb.contacts, plays)]
    return contacts[0] + running * (contacts[-1] - contacts[0]) > 0


def solve(
    limbs: Sequence[Limb],
    underside: Skin | None,
    poses: Array,
    from_rest: Array,
    way: Way,
    downs: Sequence[Array],
    cycle: float,
) -> Solved:
    """Solves the legs for blended poses on the chassis. A walk cycle takes cycle moments.

    underside is the points of the body that come lowest, which are kept out of the ground.
    """
    to_chassis = np.linalg.inv(way.body)
    deformations = poses @ from_rest
    reach = max(round(_HIP_SMOOTHING * cycle), 1)
    length = limbs[0].length
    wanted = np.zeros(len(poses))
    room = np.full(len(poses), np.inf)
    if underside:
        points = affine.apply(way.body, underside.posed(deformations))
        sunk = -way.heights(points, np.arange(len(poses))).min(axis=1)
        wanted = -filters.widened(sunk.clip(0, _HIGHEST_HIPS * length), reach)
        room = _DEEPEST_BODY * length - filters.widened(sunk.clip(max=0), reach)
    feet = []
    firmness = []
    lacking = np.full(len(poses), -np.inf)
    for limb, down in zip(limbs, downs, strict=True):
        joints = limb.joints(poses)
        sole = limb.sole.posed(deformations)
        steps = footsteps.plant(way, joints.ankle, sole, down, limb.length)
        feet.append(to_chassis @ steps.frames)
        firmness.append(steps.firmness)
        if limb.leg.thigh >= 0:
            feet[-1] = _heel_raised(joints, sole, feet[-1], wanted, steps.firmness)
            own = knees.shortfall(joints, affine.moved(feet[-1], joints.ankle))
            own = np.minimum(own, own * steps.firmness) - _HIGHEST_HIPS * length * (
                1 - steps.firmness
            )
            if limb.is_free:
                own += wanted.clip(-_FREE_FOOT_SLACK * length)
            lacking = np.maximum(lacking, own.clip(max=_LOWEST_HIPS * limb.length))
    needed = np.minimum(filters.widened(lacking, reach), room)
    drops = filters.blurred(np.maximum(needed, wanted), reach)
    solved = Solved(affine.stacked(np.eye(3), np.outer(drops, (0, 0, -1))), feet, [], [], [])
    for limb, foot, firm in zip(limbs, feet, firmness, strict=True):
        thigh = np.eye(4)
        shin = thigh
        pole = thigh
        if limb.leg.thigh >= 0:
            joints = limb.joints(poses)
            hinges = affine.normalized(poses[:, limb.leg.thigh, :3, :3] @ limb.hinge)
            lowered = Joints(*(affine.moved(solved.hips, each) for each in joints))
            target = affine.moved(foot, joints.ankle)
            thigh, shin = knees.solve(lowered, hinges, target, 1 - firm if limb.has_ik else 0.0)
            pole = knees.aiming(lowered.hip, lowered.ankle, target)
            # A swinging foot that is no child of its leg goes no further than the leg reaches.
            foot[:, :3, 3] += (affine.moved(shin, lowered.ankle) - target) * (1 - firm[:, None])
        solved.thighs.append(thigh @ solved.hips)
        solved.shins.append(shin @ solved.hips)
        solved.poles.append(pole @ solved.hips)
    return solved


def _heel_raised(
    joints: Joints, sole: Array, frames: Array, drops: Array, firmness: Array
) -> Array:
    """Rolls a trailing foot onto its toes where the leg could not reach it, as people do."""
    ankle = affine.moved(frames, joints.ankle)
    trailing = smoothstep((ankle - joints.hip)[:, 1] / (_TRAILING * joints.lengths))
    excess = (knees.shortfall(joints, ankle) - drops).clip(0) * trailing * firmness
    levers = np.maximum(
        joints.ankle[:, 1] - sole[..., 1].min(axis=1), _SHORTEST_FOOT * joints.lengths
    )
    angles = filters.envelope((_HEEL_SHARE * excess / levers).clip(max=_STEEPEST_HEEL), 2)
    lowest = (sole[..., 2] + angles[:, None] * sole[..., 1]).argmin(axis=1)
    toes = sole[np.arange(len(sole)), lowest]
    rolls = affine.turning(np.tile((1.0, 0, 0), (len(sole), 1)), angles, toes)
    rolls[:, 2, 3] += sole[..., 2].min(axis=1) - affine.apply(rolls, sole)[..., 2].min(axis=1)
    return frames @ rolls
