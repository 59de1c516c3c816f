"""Finds a figure's legs from its skeleton and its walk, on a chassis that faces -Y."""

from typing import NamedTuple

import numpy as np

from ..numeric import affine, filters
from ..numeric.vectors import Array
from . import gaits
from .skeletons import ancestors

_SOLE_POINTS = 40


class Leg(NamedTuple):
    """Three bones, whose heads are the ankle, the knee and the hip.

    On a leg with no foot bone, the foot is the shin. A foot that floats has no shin or thigh: -1.
    """

    foot: int
    shin: int
    thigh: int


def _sweep(places: Array) -> Array:
    return np.ptp(places[..., 1], axis=0)


def find(poses: Array, parents: Array, points: Array, bones: Array) -> list[Leg]:
    """Finds the legs in (moment, bone, 4, 4) poses and (moment, point, 3) points of one cycle."""
    drift = np.linspace(0, 1, len(points))[:, None, None] * np.median(
        points[-1] - points[0], axis=0
    )
    points = points - drift
    poses = affine.stacked(poses[..., :3, :3], poses[..., :3, 3] - drift)
    heads = poses[..., :3, 3]
    height = np.ptp(points[..., 2])
    floor = np.median(points[..., 2].min(axis=1))
    is_foot = gaits.feet_of(points)
    touches = is_foot & (points[..., 2].min(axis=0) < floor + 0.04 * height) & (bones >= 0)
    longest = _sweep(points[:, touches]).max(initial=0)
    feet = set[int]()
    pegs = set[int]()
    for bone in np.unique(bones[touches]).tolist():
        if (
            sweep := float(np.median(_sweep(points[:, touches & (bones == bone)])))
        ) < 0.4 * longest:
            continue
        is_low = heads[..., 2].min(axis=0) < floor + 0.13 * height
        has_ankle = _sweep(heads[:, bone]) > 0.55 * sweep and is_low[bone]
        while (
            parents[bone] >= 0
            and is_low[parents[bone]]
            and _is_toe(heads[:, [bone, parents[bone]]], sweep)
        ):
            bone = int(parents[bone])
        (feet if has_ankle else pegs).add(bone)
    feet = {foot for foot in feet if feet.isdisjoint(ancestors(parents, foot))}
    lowest = {
        foot: _lowest_of_leg(poses, parents, foot, {*bones.tolist()}, feet) for foot in sorted(feet)
    }
    taken = {
        bone
        for each in (*lowest.values(), *pegs, *feet)
        if each >= 0
        for bone in ancestors(parents, each)
    }
    lowest |= {peg: peg for peg in sorted(pegs - taken - {*lowest.values()})}

    legs = []
    for foot, last in lowest.items():
        shared = {
            b for o, e in lowest.items() if o != foot and e >= 0 for b in ancestors(parents, e)
        }
        limb = [each for each in (last, *ancestors(parents, last)) if each not in shared][::-1]
        ankle = (
            heads[:, foot] if foot != last else points[:, touches & (bones == foot)].mean(axis=1)
        )
        if last < 0:
            legs.append(Leg(foot, -1, -1))
        elif len(limb) > 1:
            hip, knee = _joints(np.concatenate([heads[:, limb], ankle[:, None]], axis=1))
            legs.append(Leg(foot, limb[knee], limb[hip]))
    # A sword or a tail may touch the floor too, but it has no twin on the other side.
    x, y, z = heads[:, [leg.foot if leg.thigh < 0 else leg.thigh for leg in legs]].mean(axis=0).T
    gaps = [np.abs(each[:, None] - each) for each in (x, y, z)]
    are_twins = (gaps[0] > 0.005 * height) & (gaps[1] < 0.12 * height) & (gaps[2] < 0.05 * height)
    return [leg for leg, has_twin in zip(legs, are_twins.any(axis=1), strict=True) if has_twin]


def _is_toe(heads: Array, sweep: float) -> bool:
    """Tells whether a bone is a toe, from its head and its parent's: (moment, 2, 3)."""
    # While it pushes along the floor, a foot lies flat and a shin stands.
    span = np.diff(heads[:-1], axis=1)[np.diff(heads[:, 0, 1]) > 0, 0]
    length = np.linalg.norm(span, axis=1).mean()
    rise = np.median(span[:, 2])
    is_flat = rise < 0.78 * length or length < 0.1 * sweep
    return bool(is_flat and _sweep(heads[:, 1]) > 0.5 * sweep)


def _lowest_of_leg(
    poses: Array, parents: Array, foot: int, skinned: set[int], feet: set[int]
) -> int:
    """Gives the bone at whose end the foot sits, whether it is the foot's parent or not; or -1."""
    ankle = poses[:, foot, :3, 3]
    heads = poses[..., :3, 3]
    lengths = np.linalg.norm(ankle[:, None] - heads, axis=-1).mean(axis=0)
    own = affine.moved(np.linalg.pinv(poses), np.broadcast_to(ankle[:, None], heads.shape))
    looseness = np.linalg.norm(own.std(axis=0), axis=-1) / np.linalg.norm(own, axis=-1).mean(
        axis=0
    ).clip(1e-12)
    is_above = (heads[..., 2] - ankle[:, None, 2]).mean(axis=0) > 0.2 * lengths
    if parents[foot] >= 0 and looseness[parents[foot]] < 0.1 and lengths[parents[foot]] > 0:
        return int(parents[foot])
    options = [
        bone
        for bone in skinned
        if bone >= 0 and is_above[bone] and looseness[bone] < 0.25
        if feet.isdisjoint((bone, *ancestors(parents, bone)))
    ]
    return min(options, key=lambda bone: looseness[bone] * lengths[bone] ** 2, default=-1)


def _joints(chain: Array) -> tuple[int, int]:
    """Gives which of a limb's (moment, joint, 3) joints are its hip and its knee."""
    segments = np.diff(chain, axis=1)
    lengths = np.linalg.norm(segments, axis=-1).mean(axis=0)
    drops = -segments[..., 2].mean(axis=0)
    hip = 0
    # A pelvis or a collarbone is short, or reaches out to the side.
    while hip < len(lengths) - 2 and (
        drops[hip] < 0.3 * lengths[hip] or lengths[hip] < 0.12 * lengths.sum()
    ):
        hip += 1
    upper = np.linalg.norm(chain - chain[:, [hip]], axis=-1).mean(axis=0)
    lower = np.linalg.norm(chain - chain[:, [-1]], axis=-1).mean(axis=0)
    return hip, hip + 1 + int((upper + lower - 0.05 * np.abs(upper - lower))[hip + 1 : -1].argmax())


def sole_of(points: Array) -> Array:
    """Picks those of a foot's (moment, point, 3) points that outline it or are ever lowest."""
    tilts = np.array([(x, y, -1) for x in (-0.5, 0, 0.5) for y in (-3, -0.6, 0, 0.6, 3)]).T
    flat = points[np.ptp(points[..., 2], axis=1).argmin()]
    outline = (points[points[..., 2].mean(axis=1).argmin()] @ tilts).argmax(axis=0)
    found = np.concatenate([points[..., 2].argmin(axis=1), outline, (flat @ tilts).argmax(axis=0)])
    used, counts = np.unique(found, return_counts=True)
    return used[np.argsort(-counts, kind="stable")[:_SOLE_POINTS]]


def contact_of(sole: Array, highest: float, cycles: int) -> Array:
    """Tells when a foot is down, from its sole's (moment, point, 3) points over a whole clip.

    It is down while it moves backwards, and is no more than highest above its usual low.
    Each value is the share of a cycle to the nearest landing or lift-off, and negative in the air.
    """
    heights = sole[:-1, :, 2].min(axis=1)
    backward = np.diff(sole[..., 1], axis=0)[
        np.arange(len(heights)), sole[:-1, :, 2].argmin(axis=1)
    ]
    count = len(heights)
    reach = max(round(0.025 * len(heights) / cycles), 1)
    # The clip is tiled three times, so that the middle one has no ends.
    backward = filters.blurred(np.tile(backward, 3), reach)
    is_pushing = backward > 0.15 * np.percentile(backward, 80)
    limit = np.percentile(heights[is_pushing[:count]], 15) if is_pushing.any() else heights.min()
    is_down = is_pushing & (np.tile(heights, 3) < limit + highest)
    is_down = filters.blurred(1.0 * is_down, 3 * reach) > 0.5
    edges = np.flatnonzero(np.diff(is_down)) + 0.5
    if not len(edges):
        return np.full(count + 1, -1.0)
    moments = np.arange(count, 2 * count + 1)
    nearest = np.abs(moments[:, None] - edges).min(axis=1) * cycles / count
    return np.where(is_down[moments], nearest, -nearest)
