"""Keeps a figure with no knees on the ground, by raising and lowering all of it."""

import numpy as np

from ..numeric import affine
from ..numeric.vectors import Array, smoothstep
from . import gaits, sliding
from .bones import NO_BONE, ancestors, below
from .figures import Figure
from .footsteps import Way
from .puppets import Puppet
from .skins import Skin

# The shares of its measured stride that are tried.
_FACTORS = np.exp(np.linspace(-1.2, 0.4, 33))
# A leg is drawn up by this share of the height, once it swings at this share of its top speed.
_PEG_LIFT = 0.05
_FULL_SWING = 0.35
# A leg that moves by less than this share of the height in a moment only sways.
_SLOWEST_SWING = 0.005


def root_of(figure: Figure) -> int:
    """Gives the highest bone that carries all of a figure and can be moved, or NO_BONE."""
    bones = figure.bones
    used = np.unique(figure.skin.bones[:, 0]).tolist()
    tops = {[bone, *ancestors(bones.parents, bone)][-1] for bone in used if bone != NO_BONE}
    return tops.pop() if len(tops) == 1 and bones.is_free.all() else NO_BONE


def pegs_of(figure: Figure, points: Array) -> list[int]:
    """Gives the bones that step along the floor, from (moment, point, 3) points of a walk."""
    bones = figure.bones
    found = set(figure.skin.bones[gaits.feet_of(points), 0].tolist()) - {NO_BONE}
    tops = [bone for bone in sorted(found) if found.isdisjoint(ancestors(bones.parents, bone))]
    return [bone for bone in tops if not bones.is_connected[bone]] if len(tops) > 1 else []


def lift_pegs(puppet: Puppet, pegs: list[int], skin: Skin, from_rest: Array, height: float) -> None:
    """Draws each leg up a little while it swings ahead, as it has no knee to clear the floor."""
    points = skin.posed(puppet.poses @ from_rest)
    speeds = {}
    for peg in pegs:
        if (is_own := np.isin(skin.bones[:, 0], below(puppet.parents, [peg]))).any():
            speeds[peg] = -np.gradient(points[:, is_own, 1].mean(axis=1))
    fastest = max([_SLOWEST_SWING * height, *(each.max() for each in speeds.values())])
    for peg, speed in speeds.items():
        lifts = _PEG_LIFT * height * smoothstep(speed / (_FULL_SWING * fastest))
        puppet.shift(peg, np.outer(lifts, (0, 0, 1)))


def stride_factor(points: Array, stride: float, height: float) -> float:
    """Gives the share of a stride at which (moment, point, 3) points slide least, once grounded."""
    grounded = points - points[..., 2].min(axis=1)[:, None, None] * (0, 0, 1)
    shares = np.linspace(0, 1, len(points))[:, None, None]

    def slide(factor: float) -> float:
        moved = grounded - shares * (0, factor * stride, 0)
        return sliding.share(moved, factor * stride / (len(points) - 1), height)

    return float(min(_FACTORS, key=slide))


def lower(puppet: Puppet, root: int, points: Array, way: Way, running: Array) -> None:
    """Puts the lowest of (moment, point, 3) points on the ground. A run may leave that."""
    gaps = way.heights(affine.apply(way.body, points), np.arange(len(points))).min(axis=1)
    puppet.shift(root, np.outer(gaps - running * gaps.clip(0), (0, 0, -1)))
