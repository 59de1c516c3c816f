"""Picks the bones and points that planting a figure's feet needs, and measures its legs."""

from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

import numpy as np

from ..numeric.checks import SplineError
from ..numeric.vectors import Array
from . import controls, grounding, planting, trunks
from .bones import NO_BONE, ancestors
from .cadence import GaitTiming
from .controls import Controls, Keyed
from .figures import Figure
from .footsteps import Way
from .legs import Leg
from .planting import Limb
from .puppets import Puppet
from .skeletons import Skeleton
from .skins import Skin
from .trunks import Trunk

# (3, n) directions in which the body's lowest points are sought: on the level, uphill and downhill.
_UPS = np.array([(0, slope, 1) for slope in (-0.35, 0, 0.35)]).T
# Soles that are within this share of the figure's height from its origin stand on that.
_ON_ORIGIN = 0.03


class Anatomy(NamedTuple):
    """Holds the bones that posture and planting use. All their numbers are indices into bones."""

    bones: list[str]
    # Its last bone stands for the rig's own object.
    skeleton: Skeleton
    from_rest: Array
    # It has none if its feet are not planted.
    limbs: list[Limb]
    underside: Skin | None
    controls: list[Controls]
    hips: int
    # The height of the soles on the chassis, if the figure does not stand on its origin.
    floor: float
    # The share of its stride that each gait takes with planted feet.
    factors: dict[str, float]
    trunk: Trunk
    # The legs of a figure that has no knees.
    pegs: list[int]

    def grounded(self, poses: Array, way: Way, running: Array) -> Array:
        """Gives the poses of a figure with no knees, with its lowest point on the ground."""
        assert self.underside
        puppet = Puppet(self.skeleton.parents, poses)
        grounding.lift_pegs(puppet, self.pegs, self.underside, self.from_rest, self.trunk.height)
        points = self.underside.posed(puppet.poses @ self.from_rest)
        grounding.lower(puppet, self.hips, points, way, running)
        return puppet.poses

    def with_legs(self, poses: Array, solved: planting.Solved) -> Array:
        """Gives poses in which each bone moves as the nearest solved bone above it does."""
        parents = self.skeleton.parents
        own = {self.hips: solved.hips} if self.hips >= 0 else {}
        for number, control in enumerate(self.controls):
            if control.thigh >= 0:
                own.setdefault(int(parents[control.thigh]), solved.hips)
            motions = (each[number] for each in solved[1:])
            own |= {bone: each for bone, each in zip(control, motions, strict=True) if bone >= 0}
        posed = poses.copy()
        for bone in range(len(self.bones)):
            lineage = (bone, *ancestors(parents, bone))
            if (nearest := next((each for each in lineage if each in own), None)) is not None:
                posed[:, bone] = own[nearest] @ poses[:, bone]
        return posed


def anatomy_of(
    figure: Figure,
    legs: list[Leg],
    keyed: Keyed,
    clips: Mapping[str, Array],
    gaits: Mapping[str, GaitTiming],
    is_planted: bool,
    is_grounded: bool = False,
) -> Anatomy:
    """Gives a figure's anatomy, or raises the reason why its feet cannot be planted.

    clips are what Figure.poses() gives for each clip. Those of the gaits start with "walk". A
    figure that is grounded has no legs to plant, and its hips keep its lowest point on the ground.
    """
    bones = figure.bones
    points = figure.skin.posed(clips["walk"] @ figure.from_rest)
    trunk = _trunk(figure, legs, keyed, clips["walk"], points)
    legs = legs if is_planted else []
    leg_controls = [controls.of_leg(bones, leg, keyed) for leg in legs]
    floor = float(np.median(points[..., 2].min(axis=1)))
    heights = clips["walk"][..., 2, 3].mean(axis=0) - floor
    has_ik = any(each.thigh == NO_BONE for each in leg_controls)
    hips = controls.of_hips(bones, legs, has_ik, keyed, heights)
    hips = grounding.root_of(figure) if is_grounded else hips
    pegs = grounding.pegs_of(figure, points) if is_grounded and hips != NO_BONE else []
    soles = [_sole_of(figure, leg) for leg in legs]
    underside = _underside(figure, legs, points)

    parents = _parents(figure, legs, leg_controls)
    skinned = [bone for skin in (*soles, underside) for bone in np.unique(skin.bones).tolist()]
    in_legs = [bone for each in (*legs, *leg_controls, *trunk.free_feet) for bone in each]
    kept = _with_ancestors(parents, [hips, *in_legs, *skinned, *trunk.turned, *pegs])
    # Its last entry keeps NO_BONE as it is.
    index = np.full(len(parents) + 1, NO_BONE)
    index[kept] = np.arange(len(kept))
    from_rest = figure.from_rest[kept]
    poses = {name: each[:, kept] for name, each in clips.items()}

    def renumbered(skin: Skin) -> Skin:
        return skin._replace(bones=np.where(skin.bones < 0, len(kept) - 1, index[skin.bones]))

    limbs = []
    for leg, sole, control in zip(legs, soles, leg_controls, strict=True):
        own = Leg(*index[[*leg]].tolist())
        limb = planting.limb_of(own, renumbered(sole), poses["walk"], from_rest)
        is_apart = leg.shin not in (leg.foot, *ancestors(parents, leg.foot))
        has_own_keys = control.shin != NO_BONE
        limbs.append(limb._replace(is_free=has_own_keys and is_apart, has_ik=not has_own_keys))
    cycles = [(poses[name], gait.cycles) for name, gait in gaits.items()]
    limbs = planting.with_contacts(limbs, cycles, from_rest) if limbs else []
    skeleton = Skeleton(index[parents[kept]], poses)
    factors = {}
    for number, (name, gait) in enumerate(gaits.items() if limbs else ()):
        play = partial(skeleton.alone, name)
        factors[name] = planting.stride_factor(
            limbs, play, from_rest, number, gait.pacing, gait.cycles
        )
    if is_grounded and hips != NO_BONE:
        puppet = Puppet(skeleton.parents, poses["walk"])
        grounding.lift_pegs(
            puppet, index[pegs].tolist(), renumbered(underside), from_rest, trunk.height
        )
        lowest = renumbered(underside).posed(puppet.poses @ from_rest)
        stride = gaits["walk"].pacing.length * gaits["walk"].cycles
        factors["walk"] = grounding.stride_factor(lowest, stride, trunk.height)
    return Anatomy(
        bones=[bones.names[each] for each in kept[:-1].tolist()],
        skeleton=skeleton,
        from_rest=from_rest,
        limbs=limbs,
        underside=renumbered(underside) if len(underside.points) else None,
        controls=[Controls(*index[[*each]].tolist()) for each in leg_controls],
        hips=int(index[hips]),
        floor=floor if abs(floor) > _ON_ORIGIN * np.ptp(points[..., 2]) else 0.0,
        factors=factors,
        trunk=trunk.renumbered(index),
        pegs=index[pegs].tolist(),
    )


def _trunk(figure: Figure, legs: list[Leg], keyed: Keyed, walk: Array, points: Array) -> Trunk:
    trunk = trunks.find(figure, walk[:, :-1, :3, 3].mean(axis=0), points.mean(axis=0), legs)
    if figure.bones.is_free.all() or not trunk.spine:
        return trunk
    # With IK, the controls of the feet must go with the body.
    feet = [(controls.of_leg(figure.bones, leg, keyed).foot, leg.thigh) for leg in legs]
    parents = figure.bones.parents
    apart = [(f, thigh) for f, thigh in feet if thigh >= 0 and thigh not in ancestors(parents, f)]
    return trunk._replace(free_feet=apart)


def _sole_of(figure: Figure, leg: Leg) -> Skin:
    sole = figure.skin.subset(np.isin(figure.skin.bones[:, 0], figure.bones.below([leg.foot])))
    if not len(sole.points):
        raise SplineError("A foot bone that is listed moves no vertices, so no foot is planted")
    return sole


def _underside(figure: Figure, legs: list[Leg], points: Array) -> Skin:
    """Gives the points that come lowest in a walk, apart from those of the legs."""
    in_legs = figure.bones.below([b for leg in legs for b in (leg.foot, leg.thigh) if b >= 0])
    others = np.flatnonzero(~np.isin(figure.skin.bones[:, 0], in_legs))
    if len(others):
        others = np.unique(others[(points[:, others] @ _UPS).argmin(axis=1)])
    return figure.skin.subset(others)


def _parents(figure: Figure, legs: list[Leg], leg_controls: list[Controls]) -> Array:
    """Gives each bone's parent, with the rig's own object as a last bone above all."""
    own = figure.bones.parents
    parents = np.append(np.where(own < 0, len(own), own), NO_BONE)
    for leg, control in zip(legs, leg_controls, strict=True):
        if control.thigh == NO_BONE and control.foot != leg.foot:
            parents[leg.foot] = control.foot  # It blends as its IK control does.
    return parents


def _with_ancestors(parents: Array, bones: list[int]) -> Array:
    found = {len(parents) - 1}
    for bone in set(bones) - {NO_BONE}:
        found.update([bone, *ancestors(parents, bone)])
    return np.array(sorted(found))
