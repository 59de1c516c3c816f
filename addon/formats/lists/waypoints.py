"""Turns a table of points into splines."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cache, partial

import numpy as np

from ...core import SplineError
from ...core.numeric.vectors import Array, dot, unit
from ...core.translation import rpt_
from ..common import tracks
from ..common.records import ImportOptions, Preview, Record, Summary, axes_matrix
from ..common.tracks import Trace
from ..maps import earth
from ..recordings import cleaning
from . import cells, columns, headers, samples, table
from .columns import UPS, Roles
from .table import Table

_SUMS = ("total", "totals", "grand total", "sum", "summe", "average", "mean")
_NO_VALUE = {"", "nan", "null", "none", "na", "n/a"}
# The size of the preview, which must fit in a dialog.
_ROWS_SHOWN = 3
_COLUMNS_SHOWN = 24
# A GPS log may lose one in so many rows to damage. More than that is reported as an error.
_ROWS_PER_DAMAGED = 10
# A whole turn in radians, with room for rounding. A larger angle must be in degrees.
_LARGEST_RADIANS = 2.02 * np.pi
# A sample faces the next one if the cosine between them is above this.
_STRAIGHT = 1 - 1e-8
_FORWARD_COLUMNS = [samples.HEADER.index(f"forward_{axis}") for axis in "xyz"]


def preview(content: str) -> Preview:
    found = table.head_of(content)
    roles: Roles = {}
    # With no guess the dialog shows every column as unused, and importing says why.
    with suppress(SplineError):
        if not found.header or headers.names_a_place(found.titles):
            roles = columns.guessed(found, [])
    shown = range(min(max(map(table.width_of, found.rows)), _COLUMNS_SHOWN))
    titles = [found.title(column) for column in shown]
    rows = [
        [texts[column].strip() if column < len(texts) else "" for column in shown]
        for texts in found.rows[:_ROWS_SHOWN]
    ]
    by_column = {column: role for role, column in roles.items()}
    return Preview(titles, rows, [by_column.get(column, "-") for column in shown])


def read(content: str, name: str, options: ImportOptions, notes: list[str]) -> list[Record]:
    found = table.find(content, bool(options.columns), allow_fast_path=options.decimal != "COMMA")
    if total := next((cell for cell in found.rows[-1] if cell.strip().lower() in _SUMS), None):
        raise SplineError(
            rpt_("Line {}: expected a point, found a “{}” row").format(found.lines[-1], total)
        )
    if options.columns:
        roles = columns.as_given(options.columns, max(map(len, found.rows)))
    else:
        roles = columns.guessed(found, notes)

    found = _without_bad_rows(found, roles, notes)
    lengths = [roles[axis] for axis in "xyz" if axis in roles]
    found = cells.with_units_in_titles(found, lengths)
    change = axes_matrix("BLENDER" if options.axes == "AUTO" else options.axes, 1.0)[:3, :3]
    rolls, ups = _rolls_or_ups(found, roles, options, notes)
    is_on_earth = "latitude" in roles
    if is_on_earth:
        points = _places(found, roles, options.decimal, notes)
    else:
        points = cells.points(found, lengths, options.decimal, notes)
        if not options.columns:
            notes += columns.doubts(points, roles, bool(found.header))
        points = np.einsum("ni,ij->nj", points, change * options.scale)
        rolls = None if rolls is None else rolls * np.linalg.det(change)
        ups = None if ups is None else np.einsum("ni,ij->nj", ups, change)

    forward = None
    if tuple(found.titles) == samples.HEADER and not is_on_earth:
        forward = cells.values(found, _FORWARD_COLUMNS, list("xyz"), options.decimal)
        forward = np.einsum("ni,ij->nj", forward, change)
    listed = []
    for title, rows in _groups(found, roles, name, forward is not None):
        seconds = None
        if "time" in roles:
            seconds = cache(partial(cells.seconds, found, roles["time"], rows, options.decimal))
        listed.append(
            Trace(
                title,
                points[rows],
                seconds,
                rolls=None if rolls is None else rolls[rows],
                ups=None if ups is None else ups[rows],
                is_straight=forward is not None and _runs_straight(points[rows], forward[rows]),
            )
        )
    described = columns.described(roles, found.titles)
    notes.append(Summary(rpt_("Took the columns {}").format(described)))
    if is_on_earth:
        return earth.records(listed, options, notes)
    return cleaning.records(listed, options, notes)


def _places(found: Table, roles: Roles, decimal: str, notes: list[str]) -> Array:
    """Gives each row's latitude, longitude and height. What is missing is NaN."""
    places = cells.places(found, [roles["latitude"], roles["longitude"]], decimal)
    if "z" not in roles:
        return np.c_[places, np.full(len(places), np.nan)]
    return np.c_[places, cells.heights(found, roles["z"], decimal, notes)]


def _without_bad_rows(found: Table, roles: Roles, notes: list[str]) -> Table:
    """Leaves out the rows that have no position at all, and the few damaged rows of a GPS log."""
    if found.values is not None or not found.header:
        _require_even_rows(found)
        return found
    if "latitude" in roles:
        uneven = {row for row, _ in _uneven_rows(found)}
        bad = uneven if len(uneven) <= max(1, len(found.rows) // _ROWS_PER_DAMAGED) else set()
    else:
        position = zip(*(found.cells(roles[axis]) for axis in "xyz" if axis in roles), strict=True)
        bad = {
            row
            for row, texts in enumerate(position)
            if {text.strip().lower() for text in texts} <= _NO_VALUE
        }
    if bad and len(found.rows) - len(bad) > 1:
        notes.append(tracks.left_out(len(bad)))
        found = found.picked([row for row in range(len(found.rows)) if row not in bad])
    _require_even_rows(found)
    return found


def _rolls_or_ups(
    found: Table, roles: Roles, options: ImportOptions, notes: list[str]
) -> tuple[Array | None, Array | None]:
    """Gives rolls in radians or up vectors, and None for the other.

    Guessed columns that cannot be read are left out with a note.
    """
    names = [role for role in UPS if role in roles]
    if not names and "roll" in roles:
        names = ["roll"]
    if not names:
        return None, None
    try:
        values = cells.values(found, [roles[name] for name in names], names, options.decimal)
    except SplineError as error:
        if options.columns:
            raise
        notes.append(rpt_("The roll was left out. {}").format(error))
        for name in names:
            del roles[name]
        return None, None
    if len(names) == 3:
        return None, values
    in_degrees = _is_in_degrees(found, roles["roll"], values, notes)
    return np.radians(values[:, 0]) if in_degrees else values[:, 0], None


def _is_in_degrees(found: Table, column: int, rolls: Array, notes: list[str]) -> bool:
    """Tells whether the roll column is in degrees.

    The title decides if it has a unit. Otherwise degrees are assumed if a roll, pitch, yaw or
    heading exceeds a whole turn in radians.
    """
    title = found.title(column)
    if (stated := headers.split(title)[1]) or "°" in title:
        return "°" in title or stated in ("deg", "degrees")
    largest = np.abs(rolls).max()
    for other, name in enumerate(found.titles):
        if headers.split(name)[0] in ("pitch", "yaw", "heading"):
            # A column that holds no numbers says nothing about the unit.
            with suppress(SplineError):
                largest = max(largest, np.abs(cells.values(found, [other], [name], "AUTO")).max())
    if largest > _LARGEST_RADIANS:
        notes.append(
            "An angle goes beyond a whole turn in radians, so the roll was taken for degrees"
        )
    return bool(largest > _LARGEST_RADIANS)


def _groups(
    found: Table, roles: Roles, file_name: str, keeps_name: bool
) -> list[tuple[str, Array]]:
    """Gives each spline's name and rows, in the order in which the names first appear."""
    if "name" not in roles:
        return [(file_name, np.arange(len(found.rows if found.values is None else found.values)))]
    names, first, which = np.unique(
        found.names(roles["name"]), return_index=True, return_inverse=True
    )
    members = np.split(np.argsort(which, kind="stable"), np.cumsum(np.bincount(which))[:-1])
    for name, rows in zip(names, members, strict=True):
        if len(rows) < 2:
            raise SplineError(rpt_("Expected at least 2 rows named “{}”, found 1").format(name))
    if len(names) == 1 and not keeps_name:
        return [(file_name, members[0])]
    return [(str(names[each]), members[each]) for each in np.argsort(first)]


def _runs_straight(points: Array, forward: Array) -> bool:
    """Tells whether an exported CSV goes straight from sample to sample."""
    return bool((dot(unit(np.diff(points.T)), forward[:-1].T) > _STRAIGHT).all())


def _require_even_rows(found: Table) -> None:
    if uneven := next(_uneven_rows(found), None):
        _, message = uneven
        raise SplineError(message)


def _uneven_rows(found: Table) -> Iterator[tuple[int, str]]:
    """Yields each row whose width differs, with a message, as its cells have shifted or been lost.

    A row may omit extra cells at its end.
    """
    counts = [len(texts) for texts in found.rows]
    usual = len(found.header[1]) if found.header else table.width_of(found.rows[0])
    if set(counts) == {usual}:
        return
    usual = table.width_of(found.header[1]) if found.header else usual
    may_omit = bool(found.header) and found.separator != " "
    others_are_full = min(counts[:-1]) >= usual
    for row, texts in enumerate(found.rows):
        width = table.width_of(texts)
        cut_off = row == len(counts) - 1 and len(texts) < usual and others_are_full
        if width > usual or (len(texts) < usual and (cut_off or not may_omit)):
            text = rpt_("Line {}: expected {} cells, found {}")
            if width > usual and found.separator == ",":
                text = rpt_(
                    "Line {}: expected {} cells, found {}; decimal commas need semicolons or quotes"
                )
            elif cut_off:
                text = rpt_("Line {}: expected {} cells, found {}; the file may be cut off")
            yield row, text.format(found.lines[row], usual, width)
