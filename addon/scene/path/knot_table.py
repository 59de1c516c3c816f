"""Stores the per-knot values that Blender has no place for, and matches them to their knots.

Each native knot carries a random tag, and the table has a row for each tag, in order. Native
tools move a tag with its knot, copy it when they extrude, and average two when they subdivide.
"""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from ...core.numeric.vectors import Array, norm
from ...core.splines import knot_values
from ...core.splines.knot_values import ALIGNED, DECLARED, FREE, MIRRORED
from ..settings.spline_settings import SplineSettings

_NATIVE = ("roll", "radius")
_STORED = [name for name in DECLARED if name not in _NATIVE]
_KEY = "knot_values"
# Format 1 had one flat array of rows. Libraries still do, as they cannot be migrated.
_FLAT_KEY = "knots"
_FLAT_COLUMNS = ("tag", "mode", "speed", "pause", "logical_length", *knot_values.TCB)
# The number of float32 values from 0.5 up to 1, which are the possible tags.
_TAG_COUNT = 2**23
# If at least this share of the tags is unknown, and the rest are in place, the tags were wiped.
_WIPED_SHARE = 0.5
# This is added to each curve's length, so that curves of no length still get a share.
_TINY_LENGTH = 1e-30


def load(settings: SplineSettings) -> Array:
    """Gives the stored table in the form of knot_values.defaults()."""
    return from_columns(stored_columns(settings))


def stored_columns(settings: SplineSettings) -> dict[str, Array]:
    """Gives the stored columns by name, in the form of columns_in_use()."""
    if _FLAT_KEY not in settings:
        return {name: np.array(column) for name, column in settings.get(_KEY, {}).items()}
    rows = np.reshape(settings.get(_FLAT_KEY), (-1, len(_FLAT_COLUMNS)))
    return columns_in_use(from_columns(dict(zip(_FLAT_COLUMNS, rows.T, strict=True))))


def stored_tags(settings: SplineSettings) -> Array:
    return stored_columns(settings).get("tag", np.zeros(0))


def from_columns(columns: dict[str, Array]) -> Array:
    table = knot_values.defaults(len(columns.get("tag", ())))
    for name, column in columns.items():
        table[name] = np.reshape(column, table[name].shape)
    return table


def columns_in_use(table: Array) -> dict[str, Array]:
    """Gives the columns to store, by name.

    A column that holds only its default is left out, so declaring a new value changes no file.
    """
    used = (name for name in knot_values.in_use(table) if name in _STORED)
    return {name: table[name].astype(np.float64).ravel() for name in used}


def save(settings: SplineSettings, table: Array) -> None:
    # Blender 4.3 writes a longer buffer over the old array's memory, so the old one goes first.
    for key in (_KEY, _FLAT_KEY):
        if key in settings:
            del settings[key]
    settings[_KEY] = columns_in_use(table)


def store(settings: SplineSettings, values: Array, other_tags: Array) -> None:
    """Saves the path's rows, and keeps those of the curve's other splines (other_tags)."""
    if len(other_tags):
        old = load(settings)
        kept = old[np.isin(old["tag"], other_tags) & ~np.isin(old["tag"], values["tag"])]
        values = np.concatenate([values, kept])
    save(settings, values)


def adopt(settings: SplineSettings, tags: Array, donors: Iterable[SplineSettings]) -> None:
    """Copies in the rows of knots that Blender's Join brought over from other curves."""
    own = load(settings)
    if np.isin(tags, own["tag"]).all():
        return
    for rows in map(load, donors):
        is_brought = np.isin(rows["tag"], tags) & ~np.isin(rows["tag"], own["tag"])
        if is_brought.any():
            own = np.concatenate([own, rows[is_brought]])
            save(settings, own)


def with_tags(tags: Array) -> Array:
    """Gives the tags with each zero or repeated one replaced by a new float32 from 0.5 up to 1."""
    if not tags.any():
        return _new_tags(len(tags))
    tags = tags.copy()
    while not (tags.all() and np.diff(np.sort(tags)).all()):
        lacking = np.ones(len(tags), bool)
        lacking[np.unique(tags, return_index=True)[1]] = False
        lacking |= tags == 0
        tags[lacking] = _new_tags(lacking.sum())
    return tags


def _new_tags(count: int) -> Array:
    return 0.5 + np.random.default_rng().choice(_TAG_COUNT, count, replace=False) / (2 * _TAG_COUNT)


def rows_of(tags: Array, known: Array) -> Array:
    """Gives the index of each tag among the known tags, or -1."""
    if not len(known):
        return np.full(len(tags), -1)
    order = np.argsort(known, kind="stable")
    row = order[np.searchsorted(known[order], tags).clip(max=len(order) - 1)]
    return np.where(known[row] == tags, row, -1)


def tags_by_place(knots: Array, old_knots: Array, old_tags: Array) -> Array:
    """Gives each of the (n, 3) knots the tag of an old knot at the same place, or else zero."""
    waiting = defaultdict(list)
    # Adding zero turns -0.0 into 0.0, whose bytes differ.
    for knot, tag in zip(old_knots.astype(np.float32) + 0.0, old_tags, strict=True):
        waiting[knot.tobytes()].append(tag)
    places = (waiting[knot.tobytes()] for knot in knots.astype(np.float32) + 0.0)
    return np.array([tags.pop(0) if tags else 0.0 for tags in places])


def match(tags: Array, table: Array, knots: Array, cyclic: bool) -> tuple[Array, bool]:
    """Gives the values for the knots with these tags, and whether their order is now reversed.

    The table itself is returned if it fits. A subdivided curve's logical length is shared out by
    the distances between the (n, 3) knots.
    """
    if np.array_equal(tags, table["tag"]):
        return table, False
    values = knot_values.defaults(len(tags))
    count = len(tags)
    row = rows_of(tags, table["tag"])
    is_unknown = row < 0
    is_in_place = row == np.arange(count)
    if (
        len(table) == count
        and is_unknown.mean() >= _WIPED_SHARE
        and (is_unknown | is_in_place).all()
    ):
        return table, False  # Set Goal Weight wiped the tags, and no knot changed.
    own = np.flatnonzero(row >= 0)
    if not len(own):
        return values, False
    values[own] = table[row[own]]

    new = np.flatnonzero(is_unknown)
    for name in knot_values.BLENDED:
        values[name][new] = np.interp(new, own, values[name][own])
    # Subdividing shortens one handle of each neighbour, which must not drag the other along.
    beside = np.append(new - 1, new + 1) % count
    values["mode"][beside] = np.where(values["mode"][beside] == MIRRORED, ALIGNED, FREE)

    # Of knots that share a tag, the original is the first, unless the start was extruded.
    originals = own[np.unique(row[own], return_index=True)[1]]
    if not cyclic:
        originals[originals == 0] = max(int(np.argmax(row != row[0])) - 1, 0)
    originals.sort()
    knot_values.mark_new(values, np.setdiff1d(own, originals))
    rows = row[originals]
    lengths = norm((np.roll(knots, -1, axis=0) - knots).T)
    values["logical_length"] = _logical_lengths(table, originals, rows, lengths, cyclic)
    return values, bool((np.diff(rows) < 0).sum() > (np.diff(rows) > 0).sum())


def _logical_lengths(
    table: Array, knots: Array, rows: Array, lengths: Array, cyclic: bool
) -> Array:
    """Gives each curve's logical length after a native edit.

    A logical length is kept while its two original knots still follow each other, in either order.
    """
    following = np.roll(rows, -1)
    step = following - rows
    if len(table) != 2:
        # From the last row to the first is one step forward, and the other way one step back.
        step = (step + 1) % len(table) - 1
    if not cyclic:
        step[-1] = 0
    logical = table["logical_length"][np.where(step == 1, rows, following)]
    # The curves from one original knot to the next make a run, and share its logical length.
    run = (np.searchsorted(knots, np.arange(len(lengths)), side="right") - 1) % len(knots)
    weights = lengths + _TINY_LENGTH
    shares = weights / np.bincount(run, weights)[run]
    return np.where(np.abs(step) == 1, logical, 0.0)[run] * shares
