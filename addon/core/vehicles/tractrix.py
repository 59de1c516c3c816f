"""Finds the heading of a trailer that is pulled by its coupling, and whose axle does not slip.

The heading θ obeys θ' = (v · left) / length. In terms of (cos θ/2, sin θ/2) that is linear, so each
step is a 2 × 2 matrix, and their running product needs no loop over the steps.
"""

import numpy as np

from ..numeric.vectors import Array, ratio

# On a closed way a trailer is towed this many laps first, by when it has forgotten its start.
_LAPS = 8
# The least scale that a product is divided by, so that a zero matrix stays zero.
_TINY = 1e-300


def headings(
    moves: Array, turns: Array, restarts: Array, length: float, limits: Array, periodic: bool
) -> Array:
    """Gives a trailer's n headings, each against a frame of reference that moves along with it.

    moves are the coupling's (2, n - 1) steps forward and left in that frame, and turns are how far
    the frame turns left in each step. After a step that restarts, the heading is midway between its
    (2, n) limits. It never goes beyond them.
    """
    is_backing = moves[0] < 0
    stretches = _stretches(is_backing, restarts)
    straight = limits.mean(axis=0)
    result = np.zeros(len(turns) + 1)
    result[0] = straight[0]
    is_one_way = periodic and len(stretches) == 1
    # A lap of several stretches is followed twice, so that it starts as it ended.
    laps = 2 if periodic and not is_one_way else 1
    for lap in range(laps):
        if lap > 0:
            result[0] = result[-1]
        for first, last in stretches:
            own_moves = moves[:, first:last]
            own_turns = turns[first:last]
            nodes = slice(first, last + 1)
            starts_afresh = restarts[first - 1] if first > 0 else lap == 0
            if restarts[first]:
                result[last] = straight[last]
            elif is_backing[first] and starts_afresh:
                # A trailer that backs up from the start can stand so that it comes out straight.
                from_end = _followed(
                    -own_moves[:, ::-1], -own_turns[::-1], length, straight[last], is_one_way
                )
                result[nodes] = from_end[::-1]
            else:
                result[nodes] = _followed(own_moves, own_turns, length, result[first], is_one_way)
            result[nodes] = result[nodes].clip(limits[0, nodes], limits[1, nodes])
    return result


def _stretches(is_backing: Array, restarts: Array) -> list[tuple[int, int]]:
    """Gives the first and the last node of each stretch that is driven in one gear.

    A step that restarts is a stretch of its own.
    """
    count = len(restarts)
    gear_changes = np.flatnonzero(np.diff(is_backing)) + 1
    jumps = np.flatnonzero(restarts)
    after_jumps = jumps[jumps + 1 < count] + 1
    starts = np.union1d(0, np.concatenate([gear_changes, jumps, after_jumps]))
    ends = np.append(starts[1:], count)
    return list(zip(starts.tolist(), ends.tolist(), strict=True))


def _followed(moves: Array, turns: Array, length: float, start: float, periodic: bool) -> Array:
    """Gives the headings over one stretch, from the heading at its start."""
    products = _running_products(_step_matrices(moves, turns, length))
    state = np.array([np.cos(start / 2), np.sin(start / 2)])
    if periodic:
        state = np.linalg.matrix_power(products[-1], _LAPS) @ state
    states = np.vstack([state, products @ state])
    return np.unwrap(2 * np.arctan2(states[:, 1], states[:, 0]))


def _step_matrices(moves: Array, turns: Array, length: float) -> Array:
    """Gives each step's 2 × 2 matrix: half of the frame's turn, the pull, and the other half."""
    reach = np.hypot(moves[0], moves[1])
    ahead, aside = ratio(moves * np.tanh(reach / (2 * length)), reach)
    cos = np.cos(turns / 4)
    sin = np.sin(turns / 4)
    half_turn = np.array([[cos, sin], [-sin, cos]]).transpose(2, 0, 1)
    pull = np.array([[1 + ahead, aside], [aside, 1 - ahead]]).transpose(2, 0, 1)
    return half_turn @ pull @ half_turn


def _running_products(matrices: Array) -> Array:
    """Multiplies each matrix by all before it, in place and up to a scale."""
    shift = 1
    while shift < len(matrices):
        matrices[shift:] = matrices[shift:] @ matrices[:-shift]
        # The scale does not change a heading, and would overflow.
        matrices /= np.abs(matrices).max(axis=(1, 2), keepdims=True).clip(_TINY)
        shift *= 2
    return matrices
