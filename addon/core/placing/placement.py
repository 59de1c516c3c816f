"""Places a decorator's copies along their lanes."""

from typing import NamedTuple

import numpy as np

from ..numeric import checks, rotations
from ..numeric.vectors import CHUNK, Array, dot, in_chunks, norm, unit
from ..splines import riding
from ..splines.pacing import PaceMap
from ..splines.spline import Spline
from .end_to_end import Chords
from .lanes import Lanes
from .options import OFFSET_CHANNEL, ROTATION_CHANNEL, PlacingOptions

# Settings are float32, so a spacing that should divide the length may miss by this share.
_SLACK = 1e-6
# On a loop, a last copy within this share of a step of the first would look like a double.
_DOUBLE = 0.1
# Copies lie end to end on a polyline with so many steps on each curve. A spline of very many
# curves gets fewer, to stay near _MOST_STEPS in all.
_STEPS_PER_CURVE = 256
_FEWEST_STEPS_PER_CURVE = 8
_MOST_STEPS = 1_000_000
# Random lengths are drawn for this multiple of the expected count, and for so many copies more,
# so that a run of short ones still reaches the end.
_DRAW_FACTOR = 4
_SPARE_DRAWS = 1000

# The rows of the array that holds one side's copies, which has a column for each copy.
_POSITION = slice(0, 3)
_ROTATION = slice(3, 7)
_SCALE = slice(7, 10)
_ITEM = 10
_DISTANCE = 11
_SIDE = 12
_ROW_COUNT = 13


class Copies(NamedTuple):
    """Holds copies in path order.

    position and scale are (3, n), and rotation (4, n) quaternions.
    """

    position: Array
    rotation: Array
    scale: Array
    item: Array
    distance: Array
    side: Array


def place(lanes: Lanes) -> Copies:
    """Gives the copies in all of a decorator's lanes."""
    options = lanes.options
    # This raises if the two axes are the same, even when there is nothing to place.
    rotations.facing(options.forward_axis, options.up_axis)
    if not options.items:
        return from_rows([])
    if options.method == "END_TO_END":
        return from_rows([_end_to_end(lanes, side) for side in lanes.sides])
    spread = distances(lanes, lanes.is_whole_loop)
    return from_rows([_at_distances(lanes, spread, side) for side in lanes.sides])


def on_path(spline: Spline, options: PlacingOptions, copies: Copies) -> Copies:
    """Gives each copy relative to the path's frame there, with its distance as a share of length.

    Without Look Forward, copies do not turn with the path, so their rotations stay as they are.
    """
    distance = copies.distance % spline.length if spline.loop else copies.distance
    columns = rotations.from_quaternions(copies.rotation).transpose(1, 0, 2)
    level = tuple(spline.shape.zenith) if options.vertical else None
    position, columns = riding.relative(spline, distance, copies.position, columns, level)
    turns = rotations.quaternions(columns.transpose(1, 0, 2))
    rotation = turns if options.turns_with_path else copies.rotation
    return copies._replace(
        position=position,
        rotation=rotation,
        distance=distance / spline.length,
        side=np.zeros_like(copies.side),
    )


def from_rows(sides: list[Array]) -> Copies:
    """Builds Copies from each side's rows: position, quaternion, scale, item, distance and side."""
    rows = sides[0] if len(sides) == 1 else np.hstack([np.zeros((_ROW_COUNT, 0)), *sides])
    if len(sides) > 1:
        rows = rows[:, np.argsort(rows[_DISTANCE], kind="stable")]
    item = rows[_ITEM].astype(np.int32)
    side = rows[_SIDE].astype(np.int32)
    return Copies(rows[_POSITION], rows[_ROTATION], rows[_SCALE], item, rows[_DISTANCE], side)


def distances(lanes: Lanes, whole_loop: bool) -> Array:
    """Gives each copy's distance along the path. With whole_loop, the end is the start again."""
    spline = lanes.spline
    options = lanes.options
    begin, end = lanes.span()
    if options.method == "KNOTS":
        knots = spline.cubics.arc.edges[: spline.shape.knot_count]
        knots = np.append(knots, knots + spline.length) if spline.loop else knots
        slack = _SLACK * spline.length
        last = end - slack if whole_loop else end + slack
        found = knots[(knots >= begin - slack) & (knots <= last)]
        options.require_room(len(found))
        return found

    pace_map = PaceMap(spline, options.pacing, knot_speeds=False)
    first = pace_map.progress(begin)
    span = pace_map.progress(end) - first
    if options.method == "FREQUENCY":
        count = options.frequency * len(options.items)
        gap_count = count if whole_loop else count - 1
        step = span / max(gap_count, 1)
    else:
        step = checks.positive(options.spacing, "the spacing")
        if options.fit and span:
            step = span / max(round(span / step), 1)
        gaps = span / step - _DOUBLE if whole_loop else span / step * (1 + _SLACK)
        count = max(int(gaps), 0) + 1
    options.require_room(count)
    return pace_map.distance(first + np.minimum(np.arange(count) * step, span))


def _at_distances(lanes: Lanes, spread: Array, side: int) -> Array:
    """Gives the rows of one side's copies, which stand at these distances along the path."""
    count = len(spread)
    rows = np.empty((_ROW_COUNT, count))
    copy = np.arange(count)
    item = lanes.options.choose(count, side)
    rows[_ITEM] = item
    rows[_DISTANCE] = spread
    rows[_SIDE] = side
    for start in range(0, count, CHUNK):
        part = slice(start, start + CHUNK)
        position, frames = lanes.at(*lanes.locate(spread[part]), side)
        transforms = copy_transforms(lanes, side, copy[part], item[part], position, frames)
        rows[_POSITION, part], rows[_ROTATION, part], rows[_SCALE, part] = transforms
    return rows


class Links(NamedTuple):
    """Holds the joints, items and sizes of copies that lie end to end."""

    joints: Array
    item: Array
    sizes: Array
    stretch: float
    # How far ahead of its origin each one's middle is, before it is scaled.
    middles: Array


def lay_end_to_end(options: PlacingOptions, chain: Chords, side: int) -> Links | None:
    """Lays copies end to end along a chain. Gives None if not even one copy fits."""
    lengths, middles = options.extents()
    if not chain.length > 0:
        return None
    shortest = lengths.min() * min(options.random_scale) + options.gap
    if not shortest > 0:
        raise checks.SplineError("The overlap or the random scale leaves an item with no length")
    usual = (
        lengths[: len(options.items)] @ options.shares() * np.mean(options.random_scale)
        + options.gap
    )
    options.require_room(float(chain.length // usual))

    most = min(chain.length / shortest, _DRAW_FACTOR * chain.length / usual + _SPARE_DRAWS)
    copy = np.arange(int(most) + 2)
    sizes = options.sizes(copy, side)
    chords = lengths[options.choose(len(copy), side, reaches_end=False)] * sizes + options.gap
    # The end item's length must be known before its number is, so it is spared random scaling.
    last = float(lengths[-1]) + options.gap if options.end_item else None
    if options.fit:
        joints, stretch = chain.filling(chords, last)
    else:
        joints = chain.fitting(chords, last)
        stretch = 1.0
    count = len(joints) - 1
    if count < 1:
        return None
    item = options.choose(count, side)
    sizes = sizes[:count]
    if options.end_item:
        sizes[-1] = 1.0
        item[-1] = len(lengths) - 1

    return Links(joints, item, sizes, stretch, middles[item])


def _end_to_end(lanes: Lanes, side: int) -> Array:
    """Gives the rows of one side's copies, which lie end to end in its lane."""
    spline = lanes.spline
    options = lanes.options
    vertical = lanes.vertical
    steps = min(_STEPS_PER_CURVE, _MOST_STEPS // spline.curve_count)
    distance, curve, u = lanes.trace(max(steps, _FEWEST_STEPS_PER_CURVE))
    if options.sideways or options.upward or lanes.ground:
        line = in_chunks(lambda curve, u: lanes.at(curve, u, side)[0], curve, u)
    else:
        line = in_chunks(spline.cubics.position, curve, u)
    # Panels that stay vertical meet as seen from above, and step up a slope.
    chain = Chords(line - vertical * dot(line, vertical) if options.vertical else line)
    if not (links := lay_end_to_end(options, chain, side)):
        return np.zeros((_ROW_COUNT, 0))

    joints = links.joints
    item = links.item
    points = np.array([np.interp(joints, chain.along, axis) for axis in line])
    middle = np.interp((joints[:-1] + joints[1:]) / 2, chain.along, distance)
    at = lanes.locate(middle)
    path = lanes.at(*at, side)[1] if lanes.ground else spline.frames_on(*at)
    forward = np.where(norm(np.diff(points)) > 0, unit(np.diff(points)), path[0])
    frames = rotations.frames_from(forward, rotations.carry(path[2], path[0], path[0], forward))
    if options.vertical:
        frames = rotations.stood_up(frames, vertical)
    centre = (points[:, :-1] + points[:, 1:]) / 2
    parts = copy_transforms(lanes, side, np.arange(len(item)), item, centre, frames, links)
    return np.vstack([*parts, item, middle, np.full(len(item), side)])


def copy_transforms(
    lanes: Lanes,
    side: int,
    copy: Array,
    item: Array,
    position: Array,
    frames: Array,
    links: Links | None = None,
) -> tuple[Array, Array, Array]:
    """Gives the position, quaternion and scale of copies, with all offsets and randomness applied.

    position holds the copies' origins, or their middles if links is given.
    """
    options = lanes.options
    stretch = links.stretch if links else 1.0
    own_axes = rotations.facing(options.forward_axis, options.up_axis)
    sizes = links.sizes if links else options.sizes(copy, side)
    if any(options.random_offset):
        shifts = options.jitter(copy, side, OFFSET_CHANNEL, options.random_offset)
        position = lanes.shifted(position, frames, shifts)
    if side and options.turn_other_side:
        frames = frames * np.array([-1.0, -1.0, 1.0])[:, None, None]
    if links:
        position = position - frames[0] * (links.middles * sizes * stretch)
    elif not options.look_forward:
        frames = np.broadcast_to(own_axes[:, :, None], frames.shape)

    turn = rotations.matrices(frames, own_axes)
    fixed = rotations.from_euler(np.array(options.rotation))
    if any(options.rotation):
        turn = np.einsum("ijn,jk->ikn", turn, fixed)
    if any(options.random_rotation):
        wobble = rotations.from_euler(
            options.jitter(copy, side, ROTATION_CHANNEL, options.random_rotation)
        )
        turn = np.einsum("ijn,jkn->ikn", turn, wobble)
    if any(each.stance[0] != 1 for each in options.all_items):
        standing = np.stack([each.standing for each in options.all_items], axis=-1)
        turn = np.einsum("ijn,jkn->ikn", turn, standing[..., item])
    factors = options.scale * (1 + (stretch - 1) * (own_axes[0] @ fixed) ** 2)
    scales = np.array([options.own_scale(each, factors) for each in options.all_items])
    return position, rotations.quaternions(turn), scales.T.take(item, axis=1, mode="clip") * sizes
