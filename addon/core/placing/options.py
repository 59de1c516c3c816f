"""Holds a decorator's options, and picks each copy's item and random variation."""

from typing import NamedTuple

import numpy as np

from ..numeric import rotations
from ..numeric.checks import SplineError
from ..numeric.vectors import Array, running_total, span_of
from ..translation import rpt_

MOST_COPIES = 1_000_000
# An item has no length along an axis if that is below this share of its largest extent.
_FLAT = 1e-6

# Each use of randomness has a channel of its own. An offset and a rotation take three in a row.
_ITEM_CHANNEL = 0
_SIZE_CHANNEL = 1
OFFSET_CHANNEL = 2
ROTATION_CHANNEL = 5
_CHANNEL_COUNT = 16

Triple = tuple[float, ...]


class Item(NamedTuple):
    """Describes an object or a collection that a decorator makes copies of."""

    name: str = ""
    weight: float = 1.0
    scale: Triple = (1.0, 1.0, 1.0)
    # Opposite corners of its bounding box, in its own space before that scale.
    low: Triple = (0.0, 0.0, 0.0)
    high: Triple = (0.0, 0.0, 0.0)
    # The item's own rotation as a quaternion, which is applied before any other.
    stance: tuple[float, ...] = (1.0, 0.0, 0.0, 0.0)

    @property
    def standing(self) -> Array:
        """Gives the item's own rotation as a matrix."""
        return rotations.from_quaternions(np.array(self.stance))


class PlacingOptions(NamedTuple):
    items: tuple[Item, ...] = ()
    start_item: Item | None = None
    end_item: Item | None = None
    order: str = "SEQUENCE"
    seed: int = 0
    method: str = "FREQUENCY"
    frequency: int = 10
    spacing: float = 1.0
    gap: float = 0.0
    fit: bool = False
    start: float = 0.0
    end: float = 1.0
    pacing: str = "DISTANCE"
    look_forward: bool = True
    forward_axis: str = "-Y"
    up_axis: str = "Z"
    vertical: bool = False
    sideways: float = 0.0
    upward: float = 0.0
    both_sides: bool = False
    turn_other_side: bool = True
    rotation: Triple = (0.0, 0.0, 0.0)
    scale: Triple = (1.0, 1.0, 1.0)
    random_offset: Triple = (0.0, 0.0, 0.0)
    random_rotation: Triple = (0.0, 0.0, 0.0)
    random_scale: Triple = (1.0, 1.0)
    # Only copies that lie end to end can bend.
    bend: bool = False
    moves: bool = False

    @property
    def all_items(self) -> list[Item]:
        """Gives the items by item number: the list, then any start item, then any end item."""
        return [*self.items, *filter(None, (self.start_item, self.end_item))]

    @property
    def turns_with_path(self) -> bool:
        return self.look_forward or self.method == "END_TO_END"

    @property
    def side_count(self) -> int:
        return 2 if self.both_sides else 1

    def sideways_on(self, side: int) -> float:
        """Gives the sideways offset of a side's lane. Side 1 mirrors side 0."""
        return -self.sideways if side else self.sideways

    def require_room(self, each_side: float) -> None:
        """Raises if so many copies on each side are more than the limit allows."""
        count = each_side * self.side_count
        if count > MOST_COPIES:
            raise SplineError(
                rpt_("That asks for {:,.0f} copies; the limit is {:,}").format(count, MOST_COPIES)
            )

    def random(self, copy: Array, side: int, channel: int) -> Array:
        """Gives a uniform number in 0..1 for each copy.

        The number is a hash (SplitMix64) of the copy's index, so it does not depend on other
        copies.
        """
        stream = (
            ((self.seed * 2 + side) * _CHANNEL_COUNT + channel + 1) * 0xD1B54A32D192ED03 % 2**64
        )
        bits = copy.astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15) + np.uint64(stream)
        for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)):
            bits = (bits ^ (bits >> np.uint64(shift))) * np.uint64(factor)
        return (bits >> np.uint64(11)) * 2.0**-53

    def jitter(self, copy: Array, side: int, channel: int, ranges: Triple) -> Array:
        """Gives (3, n) random values, each row uniform between minus and plus its range."""
        draws = np.array([self.random(copy, side, channel + axis) for axis in range(3)])
        return (2 * draws - 1) * np.array(ranges)[:, None]

    def shares(self) -> Array:
        """Gives the probability of each listed item being chosen."""
        weights = np.array([item.weight if self.order == "RANDOM" else 1.0 for item in self.items])
        if not weights.any():
            raise SplineError("Every item has a weight of zero, so none can be picked")
        return weights / weights.sum()

    def choose(self, count: int, side: int, reaches_end: bool = True) -> Array:
        """Gives each copy's item number."""
        if self.order == "SEQUENCE":
            turn = np.roll(np.arange(len(self.items)), 0 if self.start_item is None else 1)
            chosen = np.tile(turn, count // len(turn) + 1)[:count]
        else:
            edges = running_total(self.shares())
            chosen = span_of(edges, self.random(np.arange(count), side, _ITEM_CHANNEL))
        if self.end_item and reaches_end:
            chosen[-1:] = len(self.all_items) - 1
        if self.start_item:
            chosen[:1] = len(self.items)
        return chosen

    def sizes(self, copy: Array, side: int) -> Array:
        """Gives each copy's random scale factor."""
        least, most = self.random_scale
        if least == most:
            return np.full(len(copy), least)
        return least + (most - least) * self.random(copy, side, _SIZE_CHANNEL)

    @staticmethod
    def own_scale(item: Item, factors: Array) -> Array:
        """Gives the item's scale in its own axes, times factors given in the axes of its stance."""
        return item.scale * (factors @ item.standing**2)

    def extents(self) -> tuple[Array, Array]:
        """Gives each item's length along the path, and its middle's offset from its origin."""
        turned = rotations.from_euler(np.array(self.rotation))
        forward = rotations.axis_vector(self.forward_axis) @ turned
        lengths = []
        middles = []
        for item in self.all_items:
            scale = self.own_scale(item, np.array(self.scale))
            along = forward @ item.standing * scale
            size = np.subtract(item.high, item.low)
            lengths.append(np.abs(along) @ size)
            middles.append(along @ np.add(item.low, item.high) / 2)
            if not lengths[-1] > _FLAT * np.abs(size * scale).max():
                raise SplineError(
                    rpt_(
                        "“{}” has no length along {}, so it cannot go end to end. Choose another "
                        "forward axis"
                    ).format(item.name, self.forward_axis)
                )
        return np.array(lengths), np.array(middles)
