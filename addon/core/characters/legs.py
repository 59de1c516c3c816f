"""Finds a figure's legs from its skeleton and its walk, on a chassis that faces -Y."""

from typing import NamedTuple

import numpy as np

from ..numeric import affine, filters
from ..numeric.vectors import Array
from . import gaits
from .bones import ancestors

# A figure counts as at least this share of its width high.
_SPRAWL = 0.6
# A point touches the floor within this share of the figure's height, as some walks float.
_TOUCHING = 0.04
# An ankle or a toe comes within this share of the height from the floor, which a knee does not.
_HIGHEST_ANKLE = 0.13
# A foot sweeps at least this share of the longest sweep on the floor. Less is a hem or a tail.
_LEAST_FOOT_SWEEP = 0.4
# An ankle sweeps more than this share of what its foot does. A knee sweeps about half.
_LEAST_ANKLE_SWEEP = 0.55
# The head of a toe's parent sweeps more than this share of what the toe does, as it is in the foot.
_LEAST_TOE_PARENT_SWEEP = 0.5
# The sine of the slope, about 51°, below which a bone lies as a foot does. A shin is steeper.
_STEEPEST_FOOT = 0.78
# A bone that is shorter than this share of the foot's sweep is no shin, however steep it is.
_SHORTEST_SHIN = 0.1

# A foot that strays from its parent by less than this share of their distance is fixed to it.
_MOST_PARENT_LOOSENESS = 0.1
# Any other bone may be its shin up to this share, as a foot that is keyed apart strays a little.
_MOST_SHIN_LOOSENESS = 0.25
# A shin's head is above the ankle by more than this share of their distance, unlike a foot's.
_LEAST_SHIN_RISE = 0.2
# The least distance that is divided by, in scene units, for a bone whose head is the ankle.
_TINY_DISTANCE = 1e-12
# A thigh drops by at least this share of its length. A pelvis reaches out to the side.
_LEAST_THIGH_DROP = 0.3
# A thigh is at least this share of its limb's length. A pelvis or a collarbone is shorter.
_SHORTEST_THIGH = 0.12
# A joint's distance from midway counts this much against it, so a straight leg bends in the middle.
_OFF_MIDDLE_COST = 0.05

# Twin legs are more than this share of the height apart sideways, so no leg is its own twin.
_LEAST_TWIN_GAP = 0.005
# They are within this share of the height from front to back, which a tail and a leg are not.
_MOST_TWIN_LEAD = 0.12
# They are within this share of the height of one level, which an arm and a leg are not.
_MOST_TWIN_RISE = 0.05

# A bone whose head is within this share of the height from the middle plane is on neither side.
_CENTRAL = 0.02

# A sole is thinned to at most this many points, so that planting stays quick.
_SOLE_POINTS = 40
# (3, n) directions, down and outward, whose furthest points outline a sole from heel to toe.
_OUTLINE_DIRECTIONS = np.array(
    [(x, y, -1) for x in (-0.5, 0, 0.5) for y in (-3, -0.6, 0, 0.6, 3)]
).T
# A foot's speed is smoothed over this share of a cycle to each side, to hide a clip's jitter.
_SPEED_SMOOTHING = 0.025
# Its contact is smoothed over this many times as long, so that a brief touch or lift is dropped.
_CONTACT_SMOOTHING = 3
# A foot's usual backward speed is this percentile of its speeds, which is well within its push.
_PUSH_PERCENTILE = 80
# A foot pushes above this share of that speed. Below, it is turning round at the end of a swing.
_LEAST_PUSH = 0.15
# A foot's usual low is this percentile of its heights in a push, which ignores a brief dip.
_LOW_PERCENTILE = 15


class Leg(NamedTuple):
    """Names a leg's three bones, whose heads are the ankle, the knee and the hip.

    On a leg with no foot bone, the foot is the shin. A foot that floats has no shin or thigh: -1.
    """

    foot: int
    shin: int
    thigh: int


def _sweep(places: Array) -> Array:
    """Gives how far (moment, ..., 3) places range from front to back."""
    return np.ptp(places[..., 1], axis=0)


def find(poses: Array, parents: Array, points: Array, bones: Array) -> list[Leg]:
    """Finds the legs in (moment, bone, 4, 4) poses and (moment, point, 3) points of one cycle."""
    root_motion = np.median(points[-1] - points[0], axis=0)
    drift = np.linspace(0, 1, len(points))[:, None, None] * root_motion
    points = points - drift
    poses = affine.stacked(poses[..., :3, :3], poses[..., :3, 3] - drift)
    heads = poses[..., :3, 3]
    # A spider is low, so its width tells its size better.
    height = max(np.ptp(points[..., 2]), _SPRAWL * np.ptp(points[..., 0]))
    floor = np.median(points[..., 2].min(axis=1))
    reaches_floor = points[..., 2].min(axis=0) < floor + _TOUCHING * height
    touches = gaits.feet_of(points) & reaches_floor & (bones >= 0)
    soles = {
        bone: points[:, touches & (bones == bone)] for bone in np.unique(bones[touches]).tolist()
    }
    is_low = heads[..., 2].min(axis=0) < floor + _HIGHEST_ANKLE * height
    feet, pegs = _feet_and_pegs(heads, parents, soles, is_low)
    ends = _leg_ends(poses, parents, set(bones.tolist()), feet, pegs)

    middle = heads[:, list(ends), 0].mean() if ends else 0.0
    legs = []
    for foot, end in ends.items():
        if end < 0:
            legs.append(Leg(foot, -1, -1))
            continue
        limb = own_bones(parents, foot, ends)
        while len(limb) > 2 and abs(heads[:, limb[0], 0].mean() - middle) < _CENTRAL * height:
            limb.pop(0)  # It is one half of a pelvis.
        toes = [bone for bone in soles if parents[bone] == foot]
        if len(limb) == 1 and toes:
            # What lay flat enough for a foot is the shin of a short leg.
            limb.append(foot)
            foot = toes[0]
        if len(limb) > 1:
            ankle = heads[:, foot]
            if foot == end:
                # A peg has no ankle, so its tip stands in for one.
                ankle = points[:, touches & (bones == foot)].mean(axis=1)
            hip, knee = hip_and_knee(np.concatenate([heads[:, limb], ankle[:, None]], axis=1))
            legs.append(Leg(foot, limb[knee], limb[hip]))
    return _with_twins(legs, heads, height)


def _feet_and_pegs(
    heads: Array, parents: Array, soles: dict[int, Array], is_low: Array
) -> tuple[set[int], set[int]]:
    """Sorts the bones that walk on the floor into feet and pegs. A peg is a shin with no foot.

    soles has the (moment, point, 3) points with which each bone touches the floor. is_low tells
    which bones have a head that comes as low as an ankle does.
    """
    sweeps = {bone: _sweep(sole) for bone, sole in soles.items()}
    longest = max((each.max() for each in sweeps.values()), default=0.0)
    feet = set[int]()
    pegs = set[int]()
    for bone in soles:
        sweep = float(np.median(sweeps[bone]))
        if sweep < _LEAST_FOOT_SWEEP * longest:
            continue
        has_ankle = _sweep(heads[:, bone]) > _LEAST_ANKLE_SWEEP * sweep and is_low[bone]
        foot = _above_toes(heads, parents, is_low, bone, sweep)
        if has_ankle:
            feet.add(foot)
        else:
            pegs.add(foot)
    # A foot that hangs from another foot is a part of that one.
    return {foot for foot in feet if feet.isdisjoint(ancestors(parents, foot))}, pegs


def _above_toes(heads: Array, parents: Array, is_low: Array, bone: int, sweep: float) -> int:
    """Goes up from a bone to the first one that is no toe, which may be the bone itself."""
    while parents[bone] >= 0:
        parent = int(parents[bone])
        if not (is_low[parent] and _is_toe(heads[:, bone], heads[:, parent], sweep)):
            break
        bone = parent
    return bone


def _is_toe(head: Array, parent_head: Array, sweep: float) -> bool:
    """Tells whether a bone is a toe, from the (moment, 3) places of its head and its parent's."""
    # While it pushes along the floor, a foot lies flat and a shin stands.
    is_pushing = np.diff(head[:, 1]) > 0
    if not is_pushing.any():
        return False
    span = (parent_head - head)[:-1][is_pushing]
    length = np.linalg.norm(span, axis=1).mean()
    rise = np.median(span[:, 2])
    is_flat = rise < _STEEPEST_FOOT * length or length < _SHORTEST_SHIN * sweep
    return bool(is_flat and _sweep(parent_head) > _LEAST_TOE_PARENT_SWEEP * sweep)


def _leg_ends(
    poses: Array, parents: Array, skinned: set[int], feet: set[int], pegs: set[int]
) -> dict[int, int]:
    """Gives the lowest bone of each foot's leg, or -1 if it has no leg. A peg is its own."""
    ends = {foot: _lowest_of_leg(poses, parents, foot, skinned, feet) for foot in sorted(feet)}
    # A peg that is in the leg of a foot or of another peg is no leg of its own.
    taken = set(ends.values())
    for bone in (*ends.values(), *pegs, *feet):
        if bone >= 0:
            taken.update(ancestors(parents, bone))
    for peg in sorted(pegs - taken):
        ends[peg] = peg
    return ends


def _lowest_of_leg(
    poses: Array, parents: Array, foot: int, skinned: set[int], feet: set[int]
) -> int:
    """Gives the bone at whose end the foot sits, whether it is the foot's parent or not; or -1."""
    ankle = poses[:, foot, :3, 3]
    heads = poses[..., :3, 3]
    lengths = np.linalg.norm(ankle[:, None] - heads, axis=-1).mean(axis=0)
    looseness = _looseness(poses, ankle)
    parent = int(parents[foot])
    if parent >= 0 and looseness[parent] < _MOST_PARENT_LOOSENESS and lengths[parent] > 0:
        return parent
    is_above = (heads[..., 2] - ankle[:, None, 2]).mean(axis=0) > _LEAST_SHIN_RISE * lengths
    options = []
    for bone in skinned:
        may_be_shin = bone >= 0 and is_above[bone] and looseness[bone] < _MOST_SHIN_LOOSENESS
        if may_be_shin and feet.isdisjoint((bone, *ancestors(parents, bone))):
            options.append(bone)
    return min(options, key=lambda bone: looseness[bone] * lengths[bone] ** 2, default=-1)


def _looseness(poses: Array, ankle: Array) -> Array:
    """Gives how far an ankle strays in each bone's own space, as a share of its distance there."""
    heads = poses[..., :3, 3]
    own = affine.moved(affine.inverses(poses), np.broadcast_to(ankle[:, None], heads.shape))
    straying = np.linalg.norm(own.std(axis=0), axis=-1)
    distances = np.linalg.norm(own, axis=-1).mean(axis=0)
    return straying / distances.clip(_TINY_DISTANCE)


def own_bones(parents: Array, foot: int, ends: dict[int, int]) -> list[int]:
    """Gives the bones that lead down to this foot and to no other, from the top down."""
    shared = set[int]()
    for other, end in ends.items():
        if other != foot and end >= 0:
            shared.update(ancestors(parents, end))
    upward = [ends[foot], *ancestors(parents, ends[foot])]
    return [bone for bone in reversed(upward) if bone not in shared]


def hip_and_knee(chain: Array) -> tuple[int, int]:
    """Gives which of a limb's (moment, joint, 3) joints are its hip and its knee."""
    segments = np.diff(chain, axis=1)
    lengths = np.linalg.norm(segments, axis=-1).mean(axis=0)
    drops = -segments[..., 2].mean(axis=0)
    # A pelvis or a collarbone is short, or reaches out to the side.
    is_pelvis = (drops < _LEAST_THIGH_DROP * lengths) | (lengths < _SHORTEST_THIGH * lengths.sum())
    hip = 0
    while hip < len(lengths) - 2 and is_pelvis[hip]:
        hip += 1
    # The knee is the joint that makes the longest detour between the hip and the ankle.
    upper = np.linalg.norm(chain - chain[:, [hip]], axis=-1).mean(axis=0)
    lower = np.linalg.norm(chain - chain[:, [-1]], axis=-1).mean(axis=0)
    scores = upper + lower - _OFF_MIDDLE_COST * np.abs(upper - lower)
    knee = hip + 1 + int(scores[hip + 1 : -1].argmax())
    return hip, knee


def _with_twins(legs: list[Leg], heads: Array, height: float) -> list[Leg]:
    """Keeps the legs that have a twin on the other side, which a sword or a tail has not."""
    tops = [leg.foot if leg.thigh < 0 else leg.thigh for leg in legs]
    x, y, z = heads[:, tops].mean(axis=0).T
    aside = x - x.mean() if legs else x
    counts = [np.count_nonzero(side * aside > _CENTRAL * height) for side in (1, -1)]
    if len(legs) > 2 and counts == [len(legs) / 2] * 2:
        return legs  # Each side has as many, however they are posed.
    are_apart = np.abs(x[:, None] - x) > _LEAST_TWIN_GAP * height
    are_abreast = np.abs(y[:, None] - y) < _MOST_TWIN_LEAD * height
    are_level = np.abs(z[:, None] - z) < _MOST_TWIN_RISE * height
    have_twins = (are_apart & are_abreast & are_level).any(axis=1)
    return [leg for leg, has_twin in zip(legs, have_twins, strict=True) if has_twin]


def sole_of(points: Array) -> Array:
    """Gives the indices of the (moment, point, 3) points that outline a foot or are ever lowest."""
    heights = points[..., 2]
    at_lowest = points[heights.mean(axis=1).argmin()]
    at_flattest = points[np.ptp(heights, axis=1).argmin()]
    found = np.concatenate(
        [
            heights.argmin(axis=1),
            (at_lowest @ _OUTLINE_DIRECTIONS).argmax(axis=0),
            (at_flattest @ _OUTLINE_DIRECTIONS).argmax(axis=0),
        ]
    )
    used, counts = np.unique(found, return_counts=True)
    return used[np.argsort(-counts, kind="stable")[:_SOLE_POINTS]]


def contact_of(sole: Array, highest: float, cycles: int) -> Array:
    """Tells when a foot is down, from its sole's (moment, point, 3) points over a whole clip.

    It is down while it moves backwards, and is no more than highest above its usual low.
    Each value is the share of a cycle to the nearest landing or lift-off, and negative in the air.
    """
    count = len(sole) - 1
    is_down = _down_in_three_plays(sole, highest, cycles)
    # A landing or a lift-off lies halfway between two moments.
    edges = np.flatnonzero(np.diff(is_down)) + 0.5
    if not len(edges):
        return np.full(count + 1, -1.0)
    middle_play = np.arange(count, 2 * count + 1)
    nearest = np.abs(middle_play[:, None] - edges).min(axis=1) * cycles / count
    return np.where(is_down[middle_play], nearest, -nearest)


def _down_in_three_plays(sole: Array, highest: float, cycles: int) -> Array:
    """Tells when a foot is down in three plays of its clip, so that the middle one has no ends."""
    count = len(sole) - 1
    heights = sole[:-1, :, 2].min(axis=1)
    lowest_points = sole[:-1, :, 2].argmin(axis=1)
    backward = np.diff(sole[..., 1], axis=0)[np.arange(count), lowest_points]
    reach = max(round(_SPEED_SMOOTHING * count / cycles), 1)
    backward = filters.blurred(np.tile(backward, 3), reach)
    is_pushing = backward > _LEAST_PUSH * np.percentile(backward, _PUSH_PERCENTILE)
    if is_pushing.any():
        usual_low = np.percentile(heights[is_pushing[:count]], _LOW_PERCENTILE)
    else:
        usual_low = heights.min()
    is_down = is_pushing & (np.tile(heights, 3) < usual_low + highest)
    # Each moment does what most of its neighbours do.
    return filters.blurred(is_down.astype(float), _CONTACT_SMOOTHING * reach) > 0.5
