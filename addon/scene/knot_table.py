"""The per-knot values that Blender has no place for, and how they find their knots again.

Each native knot carries a random tag, and the table has a row for each tag, in order. Native
tools move a tag with its knot, copy it when they extrude, and average two when they subdivide.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ..core.arrays import Array
from ..core.shape import ALIGNED, MIRRORED, TCB, default_values

COLUMNS = ("tag", "mode", "speed", "pause", "logical_length", *TCB)
_KEY = "knots"


def load(settings: Any) -> Array:
    return np.array(settings.get(_KEY, ()), dtype=np.float64).reshape(-1, len(COLUMNS))


def column(settings: Any, name: str) -> Array:
    return load(settings)[:, COLUMNS.index(name)]


def store(settings: Any, values: Array, other_tags: Array) -> None:
    """other_tags belong to the curve's other native splines, whose rows are kept."""
    old = load(settings)
    kept = old[np.isin(old[:, 0], other_tags) & ~np.isin(old[:, 0], values["tag"])]
    _save(settings, np.concatenate([np.column_stack([values[name] for name in COLUMNS]), kept]))


def adopt(settings: Any, tags: Array, donors: Iterable[Any]) -> None:
    """Fetches the rows of knots that Blender's Join brought over from other curves."""
    own = load(settings)
    for donor in donors if not np.isin(tags, own[:, 0]).all() else ():
        rows = load(donor)
        if len(rows := rows[np.isin(rows[:, 0], tags) & ~np.isin(rows[:, 0], own[:, 0])]):
            _save(settings, own := np.concatenate([own, rows]))


def _save(settings: Any, rows: Array) -> None:
    # Blender 4.3 writes a longer buffer over the old array's memory, so the old one goes first.
    if _KEY in settings:
        del settings[_KEY]
    settings[_KEY] = rows.ravel()


def with_tags(tags: Array) -> Array:
    """Gives new and repeated knots tags of their own: float32 values from 0.5 up to 1."""
    tags = tags.copy()
    while True:
        lacking = np.ones(len(tags), bool)
        lacking[np.unique(tags, return_index=True)[1]] = False
        lacking |= tags == 0
        if not lacking.any():
            return tags
        tags[lacking] = np.random.default_rng().integers(2**23, 2**24, lacking.sum()) / 2**24


def rows_of(tags: Array, table: Array) -> Array:
    """Each tag's row, or -1."""
    if not len(table):
        return np.full(len(tags), -1)
    order = np.argsort(table[:, 0], kind="stable")
    row = order[np.searchsorted(table[order, 0], tags).clip(max=len(order) - 1)]
    return np.where(table[row, 0] == tags, row, -1)


def match(tags: Array, table: Array, lengths: Array, cyclic: bool) -> tuple[Array, bool]:
    """The values for knots with these tags, and whether they now run the other way.

    lengths are the curves' rough lengths, by which a subdivided curve shares its logical length.
    """
    values, count = default_values(len(tags)), len(tags)
    row = rows_of(tags, table)
    in_place = np.arange(count)
    if len(table) == count and (row < 0).mean() >= 0.5 and ((row < 0) | (row == in_place)).all():
        row = in_place  # Set Goal Weight or Smooth Curve Weight wiped tags, and no knot changed.
    own = np.flatnonzero(row >= 0)
    if not len(own):
        return values, False
    for name, stored in zip(COLUMNS, table.T, strict=True):
        values[name][own] = stored[row[own]]
    if np.array_equal(row, np.arange(len(table))):
        return values, False

    new = np.flatnonzero(row < 0)
    for name in ("speed", *TCB):
        values[name][new] = np.interp(new, own, values[name][own])
    # Subdividing shortens one handle of each neighbour, which must not drag the other along.
    beside = np.append(new - 1, new + 1) % count
    values["mode"][beside] = np.where(values["mode"][beside] == MIRRORED, ALIGNED, 0)

    # Of knots that share a tag, the original is the first, unless the start was extruded.
    originals = own[np.unique(row[own], return_index=True)[1]]
    if not cyclic:
        originals[originals == 0] = max(int(np.argmax(row != row[0])) - 1, 0)
    originals.sort()
    copies = np.setdiff1d(own, originals)
    values["tag"][copies] = values["pause"][copies] = 0
    return values, _share_logical_lengths(values, table, originals, row[originals], lengths, cyclic)


def _share_logical_lengths(
    values: Array, table: Array, knots: Array, rows: Array, lengths: Array, cyclic: bool
) -> bool:
    """A logical length holds for as long as its two knots follow each other, in either order."""
    following = np.roll(rows, -1)
    step = following - rows if len(table) == 2 else (following - rows + 1) % len(table) - 1
    step[-1] *= cyclic
    logical = table[np.where(step == 1, rows, following), COLUMNS.index("logical_length")]
    run = (np.searchsorted(knots, np.arange(len(values)), side="right") - 1) % len(knots)
    weights = lengths + 1e-30
    shares = weights / np.bincount(run, weights)[run]
    values["logical_length"] = (logical * (np.abs(step) == 1))[run] * shares
    return bool((np.diff(rows) < 0).sum() > (np.diff(rows) > 0).sum())
