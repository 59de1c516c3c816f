"""Where a decorator's copies stand."""

from typing import NamedTuple

import numpy as np

from ..numeric import checks, rotations
from ..numeric.vectors import Array, dot, in_chunks, norm, unit
from ..splines import riding
from ..splines.pacing import PaceMap, require_length
from ..splines.spline import Spline
from .end_to_end import Chain
from .options import PlacingOptions

# Settings are float32, so a spacing that should divide the length may miss by this share.
_SLACK = 1e-6
_STEPS_PER_CURVE = 256


class Copies(NamedTuple):
    """In path order: (3, n) positions, (4, n) quaternions, (3, n) scales, items, distances."""

    position: Array
    rotation: Array
    scale: Array
    item: Array
    distance: Array


def place(spline: Spline, options: PlacingOptions) -> Copies:
    rotations.facing(options.forward_axis, options.up_axis)
    if not options.items:
        return _copies(np.zeros((12, 0)))
    require_length(spline)
    begin, end = options.start * spline.length, options.end * spline.length
    if end < begin and not spline.loop:
        raise checks.SplineError("Start lies after End, which only a loop allows")
    end += spline.length * (end < begin)

    sides = range(1 + options.both_sides)
    if options.method == "END_TO_END":
        rows = [_end_to_end(spline, options, begin, end, side) for side in sides]
    else:
        distances = _distances(spline, options, begin, end)
        rows = [_at_distances(spline, options, distances, side) for side in sides]
    if len(rows) == 1:
        return _copies(rows[0])
    both = np.hstack(rows)
    return _copies(both[:, np.argsort(both[11], kind="stable")])


def on_path(spline: Spline, options: PlacingOptions, copies: Copies) -> Copies:
    """The copies as seen from the path's frame at each one's distance, which stays within a lap.

    Without Look Forward they do not turn with the path, so their rotations stay as they are.
    """
    distance = copies.distance % spline.length if spline.loop else copies.distance
    columns = rotations.from_quaternions(copies.rotation).transpose(1, 0, 2)
    level = tuple(spline.shape.zenith) if options.vertical else None
    position, columns = riding.relative(spline, distance, copies.position, columns, level)
    turns = rotations.quaternions(columns.transpose(1, 0, 2))
    rotation = turns if options.turns_with_path else copies.rotation
    return copies._replace(position=position, rotation=rotation, distance=distance)


def _copies(rows: Array) -> Copies:
    """From rows of position, quaternion, scale, item and distance."""
    return Copies(rows[:3], rows[3:7], rows[7:10], rows[10].astype(np.int32), rows[11])


def _distances(spline: Spline, options: PlacingOptions, begin: float, end: float) -> Array:
    whole_loop = spline.loop and end - begin >= spline.length
    if options.method == "KNOTS":
        knots = spline.cubics.arc.edges[: spline.shape.knot_count]
        knots = np.append(knots, knots + spline.length) if spline.loop else knots
        slack = _SLACK * spline.length
        found = knots[(knots >= begin - slack) & (knots <= end + slack * (-1 if whole_loop else 1))]
        options.require_room(len(found))
        return found

    pace_map = PaceMap(spline, options.pacing, knot_speeds=False)
    first = pace_map.reading(begin)
    span = pace_map.reading(end) - first
    if options.method == "FREQUENCY":
        count = options.frequency * len(options.items)
        step = span / max(count - (not whole_loop), 1)
    else:
        step = checks.positive(options.spacing, "the spacing")
        if options.fit and span:
            step = span / max(round(span / step), 1)
        # On a loop, a last copy within a tenth of a step of the first would look like a double.
        gaps = span / step - 0.1 if whole_loop else span / step * (1 + _SLACK)
        count = max(int(gaps), 0) + 1
    options.require_room(count)
    return pace_map.distance(first + np.minimum(np.arange(count) * step, span))


def _frames(
    spline: Spline, options: PlacingOptions, curve: Array, u: Array, side: int
) -> tuple[Array, Array]:
    """Positions beside the path, and frames."""
    frames = spline.frames_on(curve, u)
    if options.vertical:
        frames = rotations.stood_up(frames, spline.shape.zenith[:, None])
    offset = options.sideways * (1 - 2 * side) * frames[1] + options.upward * frames[2]
    return spline.cubics.position(curve, u) + offset, frames


def _locate(spline: Spline, distance: Array) -> tuple[Array, Array]:
    # The nudge keeps a copy that is on a corner from facing back along the curve before it.
    distance = distance + 1e-13 * spline.length
    return spline.cubics.arc.locate(distance % spline.length if spline.loop else distance)


def _at_distances(spline: Spline, options: PlacingOptions, distances: Array, side: int) -> Array:
    def rows(distance: Array, copy: Array, item: Array) -> Array:
        position, frames = _frames(spline, options, *_locate(spline, distance), side)
        return np.vstack([*_dress(options, side, copy, item, position, frames), item, distance])

    count = len(distances)
    return in_chunks(rows, distances, np.arange(count), options.choose(count, side))


def _end_to_end(
    spline: Spline, options: PlacingOptions, begin: float, end: float, side: int
) -> Array:
    lengths, middles = options.extents()
    distance, line = _outline(spline, options, begin, end, side)
    zenith = spline.shape.zenith[:, None]
    # Panels that stay vertical meet as seen from above, and step up a slope.
    chain = Chain(line - zenith * dot(line, zenith) * options.vertical)
    if not chain.length > 0:
        return np.zeros((12, 0))
    shortest = lengths.min() * min(options.random_scale) + options.gap
    if not shortest > 0:
        raise checks.SplineError("The overlap or the random scale leaves an item with no length")
    usual = (
        lengths[: len(options.items)] @ options.shares() * np.mean(options.random_scale)
        + options.gap
    )
    options.require_room(float(chain.length // usual))

    copy = np.arange(int(min(chain.length / shortest, 4 * chain.length / usual + 1000)) + 2)
    sizes = options.sizes(copy, side)
    chords = lengths[options.choose(len(copy), side, reaches_end=False)] * sizes + options.gap
    # The end item's length must be known before its number is, so it is spared random scaling.
    last = float(lengths[-1]) + options.gap if options.end_item else None
    joints, stretch = (
        chain.filling(chords, last) if options.fit else (chain.fitting(chords, last), 1.0)
    )
    count = len(joints) - 1
    if count < 1:
        return np.zeros((12, 0))
    item, sizes = options.choose(count, side), sizes[:count]
    if options.end_item:
        sizes[-1], item[-1] = 1.0, len(lengths) - 1

    points = np.array([np.interp(joints, chain.along, axis) for axis in line])
    middle = np.interp((joints[:-1] + joints[1:]) / 2, chain.along, distance)
    path = spline.frames_on(*_locate(spline, middle))
    forward = np.where(norm(np.diff(points)) > 0, unit(np.diff(points)), path[0])
    up = rotations.carry(path[2], path[0], path[0], forward)
    frames = rotations.frames_from(forward, up)
    if options.vertical:
        frames = rotations.stood_up(frames, zenith)
    centre = (points[:, :-1] + points[:, 1:]) / 2
    parts = _dress(options, side, copy[:count], item, centre, frames, sizes, stretch, middles[item])
    return np.vstack([*parts, item, middle])


def _outline(
    spline: Spline, options: PlacingOptions, begin: float, end: float, side: int
) -> tuple[Array, Array]:
    """Distances and points that trace the line of copies, with both sides of every corner."""
    steps = max(min(_STEPS_PER_CURVE, 1_000_000 // spline.curve_count), 8)
    curve, step = np.divmod(np.arange(spline.curve_count * (steps + 1)), steps + 1)
    distance = in_chunks(spline.cubics.arc.value, curve, step / steps)
    laps = np.append(distance, distance + spline.length) if end > spline.length else distance
    inside = np.flatnonzero((laps > begin) & (laps < end))
    end_curve, end_u = _locate(spline, np.array([begin, end - 2e-13 * spline.length]))
    curve = np.concatenate([end_curve[:1], curve[inside % len(curve)], end_curve[1:]])
    u = np.concatenate([end_u[:1], step[inside % len(step)] / steps, end_u[1:]])
    if options.sideways or options.upward:
        line = in_chunks(lambda *at: _frames(spline, options, at[0], at[1], side)[0], curve, u)
    else:
        line = in_chunks(spline.cubics.position, curve, u)
    return np.concatenate([[begin], laps[inside], [end]]), line


def _dress(
    options: PlacingOptions,
    side: int,
    copy: Array,
    item: Array,
    position: Array,
    frames: Array,
    sizes: Array | None = None,
    stretch: float = 1.0,
    middles: Array | None = None,
) -> tuple[Array, Array, Array]:
    """Position, quaternion and scale of copies whose middles, or else origins, are at position."""
    own_axes = rotations.facing(options.forward_axis, options.up_axis)
    sizes = options.sizes(copy, side) if sizes is None else sizes
    if any(options.random_offset):
        shifts = options.jitter(copy, side, 2, options.random_offset)
        position = position + (frames * shifts[:, None]).sum(axis=0)
    if side and options.turn_other_side:
        frames = frames * np.array([-1.0, -1.0, 1.0])[:, None, None]
    if middles is not None:
        position = position - frames[0] * (middles * sizes * stretch)
    elif not options.look_forward:
        frames = np.broadcast_to(own_axes[:, :, None], frames.shape)

    turn = rotations.matrices(frames, own_axes)
    fixed = rotations.from_euler(np.array(options.rotation))
    if any(options.rotation):
        turn = np.einsum("ijn,jk->ikn", turn, fixed)
    if any(options.random_rotation):
        wobble = rotations.from_euler(options.jitter(copy, side, 5, options.random_rotation))
        turn = np.einsum("ijn,jkn->ikn", turn, wobble)
    if any(each.stance[0] != 1 for each in options.all_items):
        standing = np.stack([each.standing for each in options.all_items], axis=-1)
        turn = np.einsum("ijn,jkn->ikn", turn, standing[..., item])
    factors = options.scale * (1 + (stretch - 1) * (own_axes[0] @ fixed) ** 2)
    scales = np.array([options.own_scale(each, factors) for each in options.all_items])
    return position, rotations.quaternions(turn), scales.T[:, item] * sizes
