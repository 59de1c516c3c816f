"""Places copies that move or bend, relative to a rail along which Blender carries them.

Each copy's distance is a share of its rail's length, from Start to End.
"""

from typing import NamedTuple

import numpy as np

from ..numeric.vectors import Array, dot, in_chunks, norm, running_total
from . import placement
from .end_to_end import Chords
from .lanes import Lanes
from .placement import Copies

# A rail has about so many points in all, within these limits for each curve.
_POINTS = 4096
_FEWEST_ON_A_CURVE = 16
_MOST_ON_A_CURVE = 256
# Points that are closer than this share of the rail's length are one point in float32.
_SAME_POINT = 1e-7
# A rail's bends are measured over so many even steps.
_BEND_STEPS = 256
# This only prevents a division by zero.
_TINY = 1e-30


class Rail(NamedTuple):
    """Holds the polyline along which Blender carries copies."""

    # (3, n) each.
    points: Array
    ups: Array
    # How far along the path, and along the rail itself, each point is.
    distances: Array
    along: Array

    @property
    def sharpest_bend(self) -> float:
        """Gives the greatest curvature in radians per unit, over steps that even out facets."""
        even = np.linspace(0, self.along[-1], _BEND_STEPS + 1)
        steps = np.diff([np.interp(even, self.along, axis) for axis in self.points])
        cosines = dot(steps[:, 1:], steps[:, :-1]) / (
            norm(steps[:, 1:]) * norm(steps[:, :-1]) + _TINY
        )
        return float(np.arccos(cosines.clip(-1, 1)).max() / max(even[1], _TINY))


def rails(lanes: Lanes, are_own: bool) -> list[Rail]:
    """Gives a rail in each lane if are_own is set, or else one rail on the path itself."""
    if not are_own:
        lanes = Lanes(
            lanes.spline, lanes.options._replace(sideways=0.0, upward=0.0, both_sides=False)
        )
    steps = np.clip(_POINTS // lanes.spline.curve_count, _FEWEST_ON_A_CURVE, _MOST_ON_A_CURVE)
    distance, curve, u = lanes.trace(int(steps))

    def rail(side: int) -> Rail:
        def rows(curve: Array, u: Array) -> Array:
            position, frames = lanes.at(curve, u, side)
            return np.vstack([position, frames[2]])

        found = in_chunks(rows, curve, u)
        along = running_total(norm(np.diff(found[:3])))
        is_apart = np.append(True, np.diff(along) > _SAME_POINT * along[-1])
        return Rail(found[:3, is_apart], found[3:, is_apart], distance[is_apart], along[is_apart])

    return list(map(rail, lanes.sides))


def place(lanes: Lanes, on_rails: list[Rail], are_own: bool) -> Copies:
    """Places the copies on their rails.

    Copies that move form an even stream, so they are spaced as on a loop.
    """
    options = lanes.options
    is_stream = lanes.options.moves or lanes.is_whole_loop
    if not all(rail.along[-1] > 0 for rail in on_rails):
        return placement.from_rows([])
    options = options._replace(fit=options.fit or is_stream)
    flat = Lanes(lanes.spline, options)
    sides = []
    for side in lanes.sides:
        rail_number = side if are_own else 0
        rail = on_rails[rail_number]
        links = None
        if options.method == "END_TO_END":
            line = Chords(np.array([[0, rail.along[-1]], [0, 0], [0, 0]]))
            if not (links := placement.lay_end_to_end(options, line, side)):
                continue
            along = (links.joints[:-1] + links.joints[1:]) / 2
            item = links.item
        else:
            along = np.interp(placement.distances(flat, is_stream), rail.distances, rail.along)
            item = options.choose(len(along), side)
        count = len(item)
        if are_own:
            offset = np.zeros((3, 1))
        else:
            offset = np.array([[0], [options.sideways_on(side)], [options.upward]])
        frames = np.broadcast_to(np.eye(3)[:, :, None], (3, 3, count))
        position = np.broadcast_to(offset, (3, count))
        parts = placement.copy_transforms(
            flat, side, np.arange(count), item, position, frames, links
        )
        sides.append(np.vstack([*parts, item, along / rail.along[-1], np.full(count, rail_number)]))
    return placement.from_rows(sides)
