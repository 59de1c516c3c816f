"""Finds the heading of a trailer that is pulled by its coupling, and whose axle does not slip.

The heading θ obeys θ' = (v · left) / length. In terms of (cos θ/2, sin θ/2) that is linear, so each
step is a 2 × 2 matrix, and their running product needs no loop over the steps.
"""

import numpy as np

from ..numeric.vectors import Array, ratio

_LAPS = 8


def headings(
    moves: Array, turns: Array, restarts: Array, length: float, limits: Array, periodic: bool
) -> Array:
    """Gives the n headings, each against a frame of reference that moves along with the trailer.

    moves are the coupling's (2, n - 1) steps forward and left in that frame, and turns are how far
    the frame turns left in each step. After a step that restarts, the heading is midway between its
    (2, n) limits. It never goes beyond them.
    """
    # A trailer that backs up from the start can stand so that it comes out straight.
    is_backing = moves[0] < 0
    starts = np.union1d(
        0, np.concatenate([np.flatnonzero(np.diff(is_backing)) + 1, *_after(restarts)])
    )
    ends = np.append(starts[1:], len(turns))
    result = np.zeros(len(turns) + 1)
    straight = limits.mean(axis=0)
    result[0] = straight[0]
    is_one_way = periodic and len(starts) == 1
    for lap in range(2 if periodic and not is_one_way else 1):
        result[0] = result[-1] if lap else result[0]
        for first, last in zip(starts.tolist(), ends.tolist(), strict=True):
            steps = slice(first, last)
            nodes = slice(first, last + 1)
            is_free = (first == 0 and not lap) or (first > 0 and restarts[first - 1])
            if restarts[first]:
                result[last] = straight[last]
            elif is_backing[first] and is_free:
                back = -moves[:, steps][:, ::-1], -turns[steps][::-1]
                result[nodes] = _followed(*back, length, straight[last], is_one_way)[::-1]
            else:
                result[nodes] = _followed(
                    moves[:, steps], turns[steps], length, result[first], is_one_way
                )
            result[nodes] = result[nodes].clip(*limits[:, nodes])
    return result


def _after(restarts: Array) -> list[Array]:
    """Gives the steps at which a stretch begins, so that each restart is a stretch of its own."""
    steps = np.flatnonzero(restarts)
    return [steps, steps[steps + 1 < len(restarts)] + 1]


def _followed(moves: Array, turns: Array, length: float, start: float, periodic: bool) -> Array:
    reach = np.hypot(*moves)
    ahead, aside = ratio(moves * np.tanh(reach / (2 * length)), reach)
    cos = np.cos(turns / 4)
    sin = np.sin(turns / 4)
    half_turn = np.array([[cos, sin], [-sin, cos]]).transpose(2, 0, 1)
    pull = np.array([[1 + ahead, aside], [aside, 1 - ahead]]).transpose(2, 0, 1)
    products = half_turn @ pull @ half_turn
    shift = 1
    while shift < len(products):
        products[shift:] = products[shift:] @ products[:-shift]
        products /= np.abs(products).max(axis=(1, 2), keepdims=True).clip(1e-300)
        shift *= 2
    state = np.array([np.cos(start / 2), np.sin(start / 2)])
    if periodic:
        state = np.linalg.matrix_power(products[-1], _LAPS) @ state
    states = np.vstack([state, products @ state])
    return np.unwrap(2 * np.arctan2(states[:, 1], states[:, 0]))
