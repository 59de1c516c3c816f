"""Keeps a foot where it landed, and swings it from each footprint to the next.

The result is a frame for each moment, in which the foot plays its clip instead of in the body's.
So the foot keeps its roll from heel to toe. Lengths in the constants are shares of the leg's.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..numeric import affine, filters
from ..numeric.vectors import Array, smoothstep, span_of

# A step that is shorter than this is not taken.
_LEAST_STEP = 0.035
_CLEARANCE = 0.06
# A foot may land this far from its place, to find a tread that it fits on.
_SHIFTS = np.array([0, -0.05, 0.05, -0.1, 0.1, -0.15, 0.15, -0.2, 0.2])
_STEEPEST = 0.7


class Way(NamedTuple):
    """Where a figure is at each moment. Its chassis faces -Y."""

    # (moment, 4, 4) from the chassis to the space that the ground is in.
    body: Array
    # (moment, 3) directions in which heights are measured.
    ups: Array
    # Gives how far (n, point, 3) points are above the ground, given the n moments.
    heights: Callable[[Array, Array], Array]
    # How many cycles have been played, counting backward ones too.
    advance: Array


class Steps(NamedTuple):
    # (moment, 4, 4) from the chassis to the ground's space, for this foot.
    frames: Array
    # 1 while the foot is down, and 0 once it is clear of the ground.
    firmness: Array


def plant(way: Way, ankle: Array, sole: Array, is_down: Array, leg_length: float) -> Steps:
    """Plans a foot's steps. Its ankle and its sole are as the clips put them on the chassis."""
    is_held, behind, ahead = _contacts(way, sole, is_down, leg_length)
    frames = behind.copy()
    firmness = np.ones(len(ankle))
    if len(swinging := np.flatnonzero(~is_held)):
        held = np.flatnonzero(is_held)
        frames[swinging], shares, lengths = _swing(way, behind, ahead, ankle, swinging, held)
        firmness[swinging] = smoothstep(1 - 8 * np.minimum(shares, 1 - shares))
        clearance = np.minimum(_CLEARANCE * leg_length, 0.02 * leg_length + 0.2 * lengths)
        _clear(way, frames, sole, swinging, shares, clearance)
    return Steps(frames, firmness)


def _contacts(way: Way, sole: Array, is_down: Array, leg_length: float) -> tuple[Array, ...]:
    """Gives when the foot stands, and frames that keep it still on its last and its next print."""
    # A swing that is cut short starts or ends where the clip has it.
    is_in_air = ~is_down[[0, -1]]
    is_down = np.concatenate([[True], is_down[1:-1], [True]])
    first, last = filters.runs(is_down)
    middles = np.searchsorted(way.advance, (way.advance[first] + way.advance[last]) / 2).clip(
        first, last
    )
    prints, centres = _footprints(way, sole[middles], middles, leg_length)
    taken = [0]
    is_held = is_down.copy()
    for contact in range(1, len(first)):
        has_turned = prints[contact, :3, 1] @ prints[taken[-1], :3, 1] < 0.95
        if (
            has_turned
            or np.linalg.norm(centres[contact] - centres[taken[-1]]) > _LEAST_STEP * leg_length
        ):
            taken.append(contact)
        else:
            is_held[last[contact - 1] : first[contact]] = True

    lowest = sole[..., 2].min(axis=1)
    nearness = np.exp((lowest[:, None] - sole[..., 2]) / (0.002 * leg_length))
    nearness = nearness[1:] + nearness[:-1]
    slides = np.einsum(
        "tp,tpj->tj", nearness / nearness.sum(axis=1)[:, None], np.diff(sole, axis=0)
    )
    slid = np.cumsum(np.vstack([np.zeros(3), slides]), axis=0)
    latest = span_of(np.append(first[taken], np.inf), np.arange(len(sole)))
    behind, ahead = (
        prints[own] @ affine.stacked(np.eye(3), np.c_[(slid[middles[own]] - slid)[:, :2], -lowest])
        for own in (np.array(taken)[each.clip(max=len(taken) - 1)] for each in (latest, latest + 1))
    )
    for end in np.array([0, -1])[is_in_air & (len(taken) > 1)]:
        behind[end, :3, 3] += way.ups[end] * lowest[end].clip(0)
    return is_held, behind, ahead


def _facing(backward: Array, ups: Array) -> Array:
    """Gives (n, 3, 3) chassis axes with these up vectors."""
    lefts = affine.normalized(np.cross(backward, ups))
    return np.stack([lefts, np.cross(ups, lefts), ups], axis=-1)


def _footprints(way: Way, soles: Array, moments: Array, leg_length: float) -> tuple[Array, Array]:
    """Gives frames that lay (n, point, 3) soles on the ground below them, and their centres."""
    body = way.body[moments]
    ups = way.ups[moments]
    count = len(moments)
    low = soles.min(axis=1)
    high = soles.max(axis=1)
    own_centres = (low + high) / 2 * (1, 1, 0)
    sizes = np.maximum(0.55 * (high - low), 0.03 * leg_length)
    level = _facing(body[:, :3, 1], ups)
    centres = affine.moved(body, own_centres)
    grid = np.array([(x, y, 0.0) for x in (-1, 1) for y in (-1, -0.33, 0.33, 1)])
    offsets = grid * sizes[:, None, None] + _SHIFTS[:, None, None] * (0, leg_length, 0)
    probes = centres[:, None] + offsets.reshape(count, -1, 3) @ level.swapaxes(1, 2)
    depths = -way.heights(probes, moments).reshape(count, len(_SHIFTS), -1)
    # The grid is symmetric, so each slope is found on its own.
    slopes = depths @ (grid[:, :2] / (grid[:, :2] ** 2).sum(axis=0))
    unevenness = np.ptp(depths - slopes @ grid[:, :2].T, axis=2)
    best = (np.arange(count), (unevenness + 0.03 * leg_length * np.abs(_SHIFTS)).argmin(axis=1))
    is_rough = unevenness[best] > 0.03 * leg_length
    slopes = (slopes[best] / sizes[:, :2]).clip(-_STEEPEST, _STEEPEST) * ~is_rough[:, None]
    lying = depths[best] - (slopes * sizes[:, :2]) @ grid[:, :2].T
    depth = np.where(is_rough, lying.max(axis=1), (lying.mean(axis=1) + lying.max(axis=1)) / 2)
    centres += level[..., 1] * (_SHIFTS[best[1]] * leg_length)[:, None] + ups * depth[:, None]
    normals = affine.normalized(ups - (level[..., :2] @ slopes[..., None])[..., 0])
    turns = _facing(level[..., 1], normals)
    return affine.stacked(turns, centres - (turns @ own_centres[..., None])[..., 0]), centres


def _swing(
    way: Way, behind: Array, ahead: Array, ankle: Array, moments: Array, held: Array
) -> tuple[Array, Array, Array]:
    """Gives the frames between contacts, with the shares and the lengths of the steps."""
    after = held[np.searchsorted(held, moments) - 0]
    before = held[np.searchsorted(held, moments) - 1]
    shares = (way.advance[moments] - way.advance[before]) / (
        way.advance[after] - way.advance[before]
    )
    eased = smoothstep(shares)[:, None]
    late = smoothstep(1.16 * shares - 0.08)[:, None]
    # The point under the ankle goes from print to print, and the clip's own lift is added to that.
    under = ankle * (1, 1, 0)
    ups = way.ups[moments]
    leaving = affine.moved(behind, under)
    landing = affine.moved(ahead, under)
    in_clip = affine.moved(way.body, under)
    direct = leaving[moments] + late * (landing - leaving)[moments]
    level = leaving[before] + late * (leaving[after] - leaving[before])
    direct += ups * ((level - direct) * ups).sum(axis=1, keepdims=True)
    offsets = leaving - in_clip
    styled = in_clip[moments] + offsets[before] + eased * (offsets[after] - offsets[before])
    # Near the ground it goes straight, so that it does not scrape. Higher up it follows the clip.
    place = direct + np.sin(np.pi * shares)[:, None] ** 3 * (styled - direct)
    axes = behind[before, :3, :3] + eased[..., None] * (behind[after] - behind[before])[:, :3, :3]
    turns = _facing(axes[..., 1], affine.normalized(axes[..., 2]))
    frames = affine.stacked(turns, place - (turns @ under[moments, :, None])[..., 0])
    return frames, shares, np.linalg.norm(leaving[after] - leaving[before], axis=1)


def _clear(
    way: Way, frames: Array, sole: Array, moments: Array, shares: Array, clearance: Array
) -> None:
    """Lifts a swinging foot wherever it would come too near the ground."""
    heights = way.heights(affine.apply(frames[moments], sole[moments]), moments).min(axis=1)
    arc = np.sin(np.pi * shares)
    lacking = np.zeros(len(frames))
    lacking[moments] = (clearance * arc**0.55 - heights).clip(0)
    lifts = np.maximum(
        lacking[moments], filters.envelope(lacking, 3)[moments] * np.minimum(2 * arc, 1)
    )
    frames[moments, :3, 3] += way.ups[moments] * lifts[:, None]
