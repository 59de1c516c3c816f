"""Keeps a foot where it landed, and swings it from each footprint to the next.

The result is a frame for each moment, in which the foot plays its clip instead of in the body's.
So the foot keeps its roll from heel to toe.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..numeric import affine, filters
from ..numeric.vectors import Array, smoothstep, span_of

# A step that is shorter than this share of the leg is not taken, so a figure at rest stands still.
_LEAST_STEP = 0.035
# But a foot does step to turn, once the cosine of its turn is below this, which is about 18°.
_LEAST_TURN_COSINE = 0.95
# Points within about this share of the leg above a sole's lowest one bear its weight together.
_BEARING_HEIGHT = 0.002

# A foot may land these shares of the leg behind its place, to find a tread that it fits on.
_SHIFTS = np.array([0, -0.05, 0.05, -0.1, 0.1, -0.15, 0.15, -0.2, 0.2])
# A shift counts as this share of its length in unevenness, so that on even ground there is none.
_SHIFT_COST = 0.03
# The ground is probed at these points under a sole, as shares of the probes' reach from its middle.
_PROBES = np.array([(x, y, 0.0) for x in (-1, 1) for y in (-1, -0.33, 0.33, 1)])
# The probes reach this share of the sole's size to each side, which is just beyond its edges.
_PROBE_REACH = 0.55
# They reach at least this share of the leg, so that a hoof or a peg finds a slope too.
_LEAST_PROBE_REACH = 0.03
# Ground that strays from a plane by more than this share of the leg has an edge, and no slope.
_ROUGH = 0.03
# A foot tilts with a slope up to this rise over run, about 35°, as an ankle bends no further.
_STEEPEST = 0.7

# In mid-swing a foot clears the ground by this share of the leg, so that it does not scrape.
_CLEARANCE = 0.06
# The shortest step clears it by this share of the leg, as a shuffle hardly lifts the foot.
_LEAST_CLEARANCE = 0.02
# Between the two, the clearance grows by this share of the step's length.
_CLEARANCE_BY_LENGTH = 0.2
# The clearance follows a sine to this power, which rises quickly from the ground.
_ARC_POWER = 0.55
# A lift over an edge is spread over this many moments to each side, so that it does not jerk.
_LIFT_SMOOTHING = 3
# A foot loses and regains its firmness over this share of a swing, so the hips do not jump.
_RELEASE = 0.125
# A foot waits for this share of its travel time at each end of a swing, to lift before it moves.
_WAIT = 0.08
# A foot that is this share of the leg high starts to follow the clip, however early in its swing.
_HIGH = 0.1
# It does so only above this height of the swing's arc, so that it leaves and meets its prints.
_LEAVING = 0.3
# A swing takes this many travel times, with both of those waits.
_SWING_TIME = 1.16


class Way(NamedTuple):
    """Says where a figure is at each moment. Its chassis faces -Y."""

    # (moment, 4, 4) from the chassis to the space that the ground is in.
    body: Array
    # (moment, 3) directions in which heights are measured.
    ups: Array
    # Gives how far (n, point, 3) points are above the ground, given the n moments.
    heights: Callable[[Array, Array], Array]
    # How many cycles have been played, counting backward ones too.
    advance: Array
    # Whether it starts from a stand.
    steps_off: bool = False


class Steps(NamedTuple):
    """Says where one foot is at each moment, and how firmly it stands."""

    # (moment, 4, 4) from the chassis to the ground's space, for this foot.
    frames: Array
    # 1 while the foot is down, and 0 once it is clear of the ground.
    firmness: Array


def plant(way: Way, ankle: Array, sole: Array, is_down: Array, leg_length: float) -> Steps:
    """Plans a foot's steps. Its ankle and its sole are as the clips put them on the chassis."""
    is_held, behind, ahead = _contacts(way, sole, is_down, leg_length)
    frames = behind.copy()
    firmness = np.ones(len(ankle))
    swinging = np.flatnonzero(~is_held)
    if len(swinging):
        held = np.flatnonzero(is_held)
        lifted = smoothstep((sole[swinging, :, 2].min(axis=1) / leg_length - _HIGH) / _HIGH)
        swing_frames, shares, lengths = _swing(way, behind, ahead, ankle, swinging, held, lifted)
        frames[swinging] = swing_frames
        firmness[swinging] = smoothstep(1 - np.minimum(shares, 1 - shares) / _RELEASE)
        by_length = _LEAST_CLEARANCE * leg_length + _CLEARANCE_BY_LENGTH * lengths
        clearance = np.minimum(_CLEARANCE * leg_length, by_length)
        _clear(way, frames, sole, swinging, shares, clearance)
    return Steps(frames, firmness)


def _contacts(
    way: Way, sole: Array, is_down: Array, leg_length: float
) -> tuple[Array, Array, Array]:
    """Tells when the foot stands, and gives frames that hold it on its last and its next print."""
    # A swing that is cut short starts or ends where the clip has it.
    ends_in_air = [end for end in (0, -1) if not is_down[end]]
    is_held = np.concatenate([[True], is_down[1:-1], [True]])
    first, last = filters.runs(is_held)
    halfway = (way.advance[first] + way.advance[last]) / 2
    middles = np.searchsorted(way.advance, halfway).clip(first, last)
    if way.steps_off:
        middles[0] = 0  # It starts with its feet under it.
    prints, centres = _footprints(way, sole[middles], middles, leg_length)
    taken = _steps_taken(prints, centres, leg_length)
    # Where a step is not taken, the foot stays down through the clip's swing.
    for contact in np.setdiff1d(np.arange(len(first)), taken):
        is_held[last[contact - 1] : first[contact]] = True

    lowest = sole[..., 2].min(axis=1)
    slid = _slide_of(sole, lowest, leg_length)

    def held_on(contacts: Array) -> Array:
        """Gives frames that undo the clip's slide and lift, on one contact's print a moment."""
        shifts = np.c_[(slid[middles[contacts]] - slid)[:, :2], -lowest]
        return prints[contacts] @ affine.stacked(np.eye(3), shifts)

    latest = span_of(np.append(first[taken], np.inf), np.arange(len(sole)))
    following = (latest + 1).clip(max=len(taken) - 1)
    behind = held_on(taken[latest])
    ahead = held_on(taken[following])
    if len(taken) > 1:
        for end in ends_in_air:
            behind[end, :3, 3] += way.ups[end] * lowest[end].clip(0)
    return is_held, behind, ahead


def _steps_taken(prints: Array, centres: Array, leg_length: float) -> Array:
    """Gives the indices of the footprints that differ enough from the last to be stepped to."""
    taken = [0]
    for contact in range(1, len(prints)):
        latest = taken[-1]
        has_turned = prints[contact, :3, 1] @ prints[latest, :3, 1] < _LEAST_TURN_COSINE
        has_moved = np.linalg.norm(centres[contact] - centres[latest]) > _LEAST_STEP * leg_length
        if has_turned or has_moved:
            taken.append(contact)
    return np.array(taken)


def _slide_of(sole: Array, lowest: Array, leg_length: float) -> Array:
    """Gives how far the clip has moved the sole's bearing points by each moment, as (moment, 3)."""
    nearness = np.exp((lowest[:, None] - sole[..., 2]) / (_BEARING_HEIGHT * leg_length))
    nearness = nearness[1:] + nearness[:-1]
    weights = nearness / nearness.sum(axis=1)[:, None]
    slides = np.einsum("tp,tpj->tj", weights, np.diff(sole, axis=0))
    return np.cumsum(np.vstack([np.zeros(3), slides]), axis=0)


def _facing(backward: Array, ups: Array) -> Array:
    """Gives (n, 3, 3) chassis axes with these up vectors."""
    lefts = affine.normalized(np.cross(backward, ups))
    return np.stack([lefts, np.cross(ups, lefts), ups], axis=-1)


def _frames_placing(turns: Array, points: Array, places: Array) -> Array:
    """Gives (n, 4, 4) frames with these axes that carry each of (n, 3) points to its place."""
    return affine.stacked(turns, places - (turns @ points[..., None])[..., 0])


def _footprints(way: Way, soles: Array, moments: Array, leg_length: float) -> tuple[Array, Array]:
    """Gives frames that lay (n, point, 3) soles on the ground below them, and their centres."""
    body = way.body[moments]
    ups = way.ups[moments]
    count = len(moments)
    low = soles.min(axis=1)
    high = soles.max(axis=1)
    own_centres = (low + high) / 2 * (1, 1, 0)
    centres = affine.moved(body, own_centres)
    level = _facing(body[:, :3, 1], ups)

    reaches = np.maximum(_PROBE_REACH * (high - low), _LEAST_PROBE_REACH * leg_length)
    offsets = _PROBES * reaches[:, None, None] + _SHIFTS[:, None, None] * (0, leg_length, 0)
    probes = centres[:, None] + offsets.reshape(count, -1, 3) @ level.swapaxes(1, 2)
    depths = -way.heights(probes, moments).reshape(count, len(_SHIFTS), -1)
    shifts, rises, slopes = _best_treads(depths, reaches[:, :2], leg_length)

    centres += level[..., 1] * shifts[:, None] + ups * rises[:, None]
    normals = affine.normalized(ups - (level[..., :2] @ slopes[..., None])[..., 0])
    turns = _facing(level[..., 1], normals)
    return _frames_placing(turns, own_centres, centres), centres


def _best_treads(depths: Array, reaches: Array, leg_length: float) -> tuple[Array, Array, Array]:
    """Picks the most even ground for each footprint, and gives its shift, rise and two slopes.

    depths is (footprint, shift, probe): how far each probe is below the ground.
    """
    grid = _PROBES[:, :2]
    # The grid is symmetric, so each slope is found on its own.
    tilts = depths @ (grid / (grid**2).sum(axis=0))
    unevenness = np.ptp(depths - tilts @ grid.T, axis=2)
    best = (unevenness + _SHIFT_COST * leg_length * np.abs(_SHIFTS)).argmin(axis=1)
    rows = np.arange(len(depths))

    # On an edge, a foot stays level and stands on the highest point.
    is_rough = unevenness[rows, best] > _ROUGH * leg_length
    slopes = (tilts[rows, best] / reaches).clip(-_STEEPEST, _STEEPEST)
    slopes = np.where(is_rough[:, None], 0.0, slopes)
    sunk = depths[rows, best] - (slopes * reaches) @ grid.T
    deepest = sunk.max(axis=1)
    rises = np.where(is_rough, deepest, (sunk.mean(axis=1) + deepest) / 2)
    return _SHIFTS[best] * leg_length, rises, slopes


def _swing(
    way: Way, behind: Array, ahead: Array, ankle: Array, moments: Array, held: Array, lifted: Array
) -> tuple[Array, Array, Array]:
    """Gives the foot's frames at the moments at which it swings.

    With each comes the share of its swing that is done, and the length of that step. lifted is
    1 where the clip has the foot high in the air, as in a run.
    """
    next_held = np.searchsorted(held, moments)
    before = held[next_held - 1]
    after = held[next_held]
    start = way.advance[before]
    shares = (way.advance[moments] - start) / (way.advance[after] - start)
    eased = smoothstep(shares)[:, None]
    late = smoothstep(_SWING_TIME * shares - _WAIT)[:, None]

    # The point under the ankle goes from print to print, and the clip's own lift is added to that.
    under = ankle * (1, 1, 0)
    ups = way.ups[moments]
    leaving = affine.moved(behind, under)
    landing = affine.moved(ahead, under)
    direct = leaving[moments] + late * (landing - leaving)[moments]
    level = leaving[before] + late * (leaving[after] - leaving[before])
    direct += ups * ((level - direct) * ups).sum(axis=1, keepdims=True)

    # Near the ground it goes straight, so that it does not scrape. Higher up it follows the clip.
    in_clip = affine.moved(way.body, under)
    offsets = leaving - in_clip
    styled = in_clip[moments] + offsets[before] + eased * (offsets[after] - offsets[before])
    arc = np.sin(np.pi * shares)
    freedom = np.maximum(arc**3, lifted * smoothstep(arc / _LEAVING))
    place = direct + freedom[:, None] * (styled - direct)

    axes = behind[before, :3, :3] + eased[..., None] * (behind[after] - behind[before])[:, :3, :3]
    turns = _facing(axes[..., 1], affine.normalized(axes[..., 2]))
    lengths = np.linalg.norm(leaving[after] - leaving[before], axis=1)
    return _frames_placing(turns, under[moments], place), shares, lengths


def _clear(
    way: Way, frames: Array, sole: Array, moments: Array, shares: Array, clearance: Array
) -> None:
    """Lifts a swinging foot's frames, in place, wherever it would come too near the ground."""
    heights = way.heights(affine.apply(frames[moments], sole[moments]), moments).min(axis=1)
    arc = np.sin(np.pi * shares)
    lacking = np.zeros(len(frames))
    lacking[moments] = (clearance * arc**_ARC_POWER - heights).clip(0)
    # The smoothed lift fades out at both ends of the swing, so that the foot meets its prints.
    smoothed = filters.envelope(lacking, _LIFT_SMOOTHING)[moments] * np.minimum(2 * arc, 1)
    lifts = np.maximum(lacking[moments], smoothed)
    frames[moments, :3, 3] += way.ups[moments] * lifts[:, None]
