"""Finds the wheels among a model's loose pieces, by their shape and their place. Z is up."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from .. import names
from ..numeric.vectors import Array
from ..vehicles import tyres
from ..vehicles.tyres import Tyre
from . import plans
from .model import spread
from .scans import Scan

# A hexagon is round enough for a tyre, and a square is not.
_LEAST_ROUNDNESS = 0.84
_FEWEST_VERTICES = 6
_FEWEST_BLOCKS = 12
# A piece is measured by this many of its vertices, and so many of the largest pieces are tried.
_MOST_POINTS = 4000
_MOST_TRIED = 200
# Seen from above, even an axle with two tyres is at most this many times as long as it is high.
_WIDEST_AXLE = 8
# The rest are in radii. A tyre may float this far above the floor, as models are untidy.
_MOST_FLOAT = 0.4
# A tyre is the same all round, so the mean of its vertices is this near to its hub.
_MOST_IMBALANCE = 0.2
# No wheel is smaller than this against the largest one.
_SMALLEST_WHEEL = 0.25
# What rolls lies this near to the hub, and this far beside the tyre, as a hubcap or a twin does.
_ROLLING_REACH = 1.04
_SIDE_REACH = 0.6
# A mudguard lies this near to the hub, and its middle at least this far above it.
_MUDGUARD_REACH = 1.35
_MUDGUARD_RISE = 0.5
# Two distances from the hub are the same within this.
_SAME_REACH = 0.05
# A piece that is smaller than this is a nut or a valve.
_SMALL_PIECE = 0.2
# A wheel may be steered by about 50°.
_LEAST_ACROSS = 0.6
_STEERING_WORDS = ("caliper", "calliper", "mudguard", "fender", "knuckle")
_FORK_WORDS = ("fork", "handle", "steer")


class FoundWheel(NamedTuple):
    tyre: Tyre
    # The pieces that roll as this wheel, the tyre first; and those that only steer with it.
    rolling: list[int]
    steering: list[int]


def as_tyre(points: Array) -> Tyre | None:
    """Measures a piece that is round as seen from one side, and the same all round."""
    points = points[spread(len(points), _MOST_POINTS)]
    height = np.ptp(points[:, 2])
    if len(points) < _FEWEST_VERTICES or not height:
        return None
    options = [tyres.about(points, axle) for axle in plans.principal_axes(points)]
    best = max(options, key=lambda tyre: (round(tyre.roundness, 1), -tyre.width))
    imbalance = np.linalg.norm(np.cross(points.mean(axis=0) - best.hub, best.axle))
    is_round = best.roundness > _LEAST_ROUNDNESS and 2 * best.radius * _LEAST_ROUNDNESS < height
    return best if is_round and imbalance < _MOST_IMBALANCE * best.radius else None


def tyres_on_floor(scan: Scan) -> dict[int, Tyre]:
    """Gives the round pieces that reach down to the floor, the largest first."""
    sizes = scan.highs - scan.lows
    heights = sizes[:, 2]
    longest = sizes[:, :2].max(axis=1)
    is_low = scan.lows[:, 2] - scan.lows[:, 2].min() <= _MOST_FLOAT * heights / 2
    may_be_round = (2 * longest > heights) & (longest < _WIDEST_AXLE * heights)
    options = np.flatnonzero(is_low & may_be_round & (scan.counts >= _FEWEST_VERTICES))
    options = options[np.argsort(-heights[options], kind="stable")][:_MOST_TRIED]
    measured = {piece: as_tyre(scan.points_of(piece)) for piece in options.tolist()}
    return {piece: tyre for piece, tyre in measured.items() if tyre}


def wheels_across(scan: Scan, found: dict[int, Tyre], across: Array) -> list[FoundWheel]:
    """Gives the wheels whose axles lie along a direction. A model that is all wheels has none."""
    floor = scan.lows[:, 2].min()
    found = {p: t for p, t in found.items() if abs(t.axle @ across) > _LEAST_ACROSS}
    wheels: list[FoundWheel] = []
    is_free = np.ones(len(scan.counts), bool)
    for piece, tyre in found.items():
        if is_free[piece] and not _is_carried(tyre, list(found.values()), floor):
            wheels.append(wheel_of(scan, piece, tyre, is_free))
            is_free[wheels[-1].rolling + wheels[-1].steering] = False
    wheels = [w for w in wheels if w.tyre.radius > _SMALLEST_WHEEL * wheels[0].tyre.radius]
    return wheels if is_free.any() else []


def wheel_count(scan: Scan) -> int:
    """Counts the wheels that some pieces stand on, whichever way those point."""
    found = tyres_on_floor(scan) if len(scan.points) else {}
    return len(wheels_across(scan, found, next(iter(found.values())).axle)) if found else 0


def wheel_at(scan: Scan, point: Array) -> FoundWheel | None:
    """Gives the wheel that has a point on its tyre, its rim or its hub, wherever that wheel is."""
    sizes = (scan.highs - scan.lows).max(axis=1)
    gaps = np.maximum(scan.lows - point, point - scan.highs).max(axis=1)
    near = np.flatnonzero(gaps < _SIDE_REACH * sizes / 4)
    for piece in near[np.argsort(-sizes[near])][:_MOST_TRIED].tolist():
        tyre = as_tyre(scan.points_of(piece))
        is_body = tyre and len(near) > 1 and sizes[piece] == sizes.max()
        if tyre and not is_body and len(sizes) > 1:
            return wheel_of(scan, piece, tyre, np.ones(len(sizes), bool))
    return None


def _is_carried(tyre: Tyre, others: list[Tyre], floor: float) -> bool:
    """Tells whether a round piece is a stubby body, which has smaller wheels under both ends."""
    forward = tyres.plane_of(tyre.axle)[0]
    lower = [
        (each.hub - tyre.hub) @ forward / tyre.radius
        for each in others
        if each.hub[2] - each.radius < tyre.hub[2] - tyre.radius - _SAME_REACH * each.radius
    ]
    within = [ahead for ahead in lower if _SAME_REACH < abs(ahead) < 1]
    return tyre.hub[2] - tyre.radius > floor and min(within, default=0) < 0 < max(within, default=0)


def wheel_of(scan: Scan, own: int, tyre: Tyre, is_free: Array) -> FoundWheel:
    """Gives a tyre its rim, hub, tread and nuts, which roll; and a caliper, which only steers."""
    radius = tyre.radius
    side_reach = tyre.width / 2 + _SIDE_REACH * radius
    reach = np.hypot(side_reach + tyre.width, _MUDGUARD_REACH * radius)
    is_near = (np.maximum(scan.highs - tyre.hub, tyre.hub - scan.lows) <= reach).all(axis=1)
    near = np.flatnonzero(is_near & is_free & (np.arange(len(is_free)) != own))
    wheel = FoundWheel(tyre, [own], [])
    if not len(near):
        return wheel
    axes = np.vstack([tyres.plane_of(tyre.axle), tyre.axle])

    def in_wheel(points: Array) -> Array:
        own_points = (points - tyre.hub) @ axes.T / radius
        return np.c_[own_points, np.hypot(own_points[:, 0], own_points[:, 1])]

    lows, highs = scan.ranges(near, in_wheel)
    outer = highs[:, 3]
    middles = (lows + highs)[:, :2] / 2
    sizes = (highs - lows)[:, :2].max(axis=1)
    is_beside = np.maximum(highs, -lows)[:, 2] <= side_reach / radius
    is_centred = np.hypot(*middles.T) < _MOST_IMBALANCE * sizes / 2
    # A twin tyre may reach further to the side, as long as it starts beside this one.
    is_beside |= is_centred & (np.maximum(lows, -highs)[:, 2] < side_reach / radius / 2)
    # A tread of loose blocks makes a wheel larger than its round piece.
    is_block = is_beside & (outer > _ROLLING_REACH) & (outer < 1 + _MOST_FLOAT) & (sizes < 1)
    has_tread = np.count_nonzero(is_block) >= _FEWEST_BLOCKS
    tread = np.median(outer[is_block]) if has_tread else 1.0
    is_inside = is_beside & (outer <= _ROLLING_REACH * tread)
    is_on_tread = outer > 1 - 2 * _SAME_REACH
    rolls = is_centred | is_on_tread | (sizes < _SMALL_PIECE) | _is_repeated(outer, is_inside)
    is_narrow = (highs - lows)[:, 2] < 2 * tyre.width / radius
    is_mudguard = is_narrow & (sizes > 1) & (middles[:, 1] > _MUDGUARD_RISE)
    for row in np.flatnonzero(is_beside & (outer < _MUDGUARD_REACH)).tolist():
        piece = int(near[row])
        is_named = names.has_word(scan.names[piece], *_STEERING_WORDS)
        is_apart = scan.sources[piece] != scan.sources[own]
        if is_inside[row] and rolls[row] and not is_named:
            wheel.rolling.append(piece)
        elif is_inside[row] or (is_apart and (is_named or is_mudguard[row])):
            wheel.steering.append(piece)
    return wheel


def _is_repeated(reaches: Array, is_counted: Array) -> Array:
    """Tells which pieces come in sets of three or more, as spokes do and a caliper does not."""
    ordered = np.sort(reaches[is_counted])
    first, last = np.searchsorted(ordered, reaches + np.array([[-1], [1]]) * _SAME_REACH / 5)
    return last - first > 2


def add_fork(scan: Scan, wheels: list[FoundWheel], nose: Array) -> None:
    """Lets a two-wheeler's fork and handlebars steer, if each is an object or a bone of its own."""
    rear, front = sorted(wheels, key=lambda wheel: wheel.tyre.hub @ nose)
    hub = front.tyre.hub
    radius = front.tyre.radius
    middle = (hub + rear.tyre.hub) @ nose / 2
    taken = {piece for wheel in wheels for piece in (*wheel.rolling, *wheel.steering)}
    by_source = defaultdict(list)
    for piece, source in enumerate(scan.sources):
        if piece not in taken:
            by_source[source].append(piece)
    for pieces in by_source.values():
        points = np.concatenate([scan.points_of(piece) for piece in pieces])
        spokes = np.c_[(points - hub) @ nose, points[:, 2] - hub[2]]
        holds_hub = np.hypot(*spokes.T).min() < _SIDE_REACH * radius
        is_fork = holds_hub and spokes[:, 1].max() > radius
        is_named = names.has_word(scan.names[pieces[0]], *_FORK_WORDS)
        if (is_named or is_fork) and (points @ nose).min() > middle:
            front.steering.extend(pieces)
