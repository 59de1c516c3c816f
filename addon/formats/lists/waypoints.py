"""Turns a table of points into splines."""

from contextlib import suppress
from functools import partial

import numpy as np

from ...core import SplineError
from ...core.numeric.vectors import Array, dot, unit
from ...core.translation import rpt_
from .. import times, tracks
from ..records import ImportOptions, Preview, Record, Summary, axes_matrix
from ..tracks import Track
from . import columns, headers, numbers, samples, table
from .columns import UPS, Roles
from .table import Table

_SUMS = ("total", "totals", "grand total", "sum", "summe", "average", "mean")
_ROWS_SHOWN, _COLUMNS_SHOWN = 3, 24


def preview(content: str) -> Preview:
    found = table.head_of(content)
    roles: Roles = {}
    # With no guess the dialog shows every column as unused, and importing says why.
    with suppress(SplineError):
        if not found.header or headers.names_a_place(found.header[1]):
            roles = columns.guessed(found, [])
    shown = range(min(max(map(table.width_of, found.rows)), _COLUMNS_SHOWN))
    titles = [_title(found, column) for column in shown]
    rows = [
        [cell.strip() for cell in [*cells, *[""] * len(shown)][: len(shown)]]
        for cells in found.rows[:_ROWS_SHOWN]
    ]
    by_column = {column: role for role, column in roles.items()}
    return Preview(titles, rows, [by_column.get(column, "-") for column in shown])


def read(content: str, name: str, options: ImportOptions, notes: list[str]) -> list[Record]:
    found = table.find(content, bool(options.columns), allow_fast_path=options.decimal != "COMMA")
    _require_even_rows(found)
    if total := next((cell for cell in found.rows[-1] if cell.strip().lower() in _SUMS), None):
        raise SplineError(
            rpt_("Line {}: expected a point, found a “{}” row").format(found.lines[-1], total)
        )
    if options.columns:
        roles = columns.as_given(options.columns, max(map(len, found.rows)))
    else:
        roles = columns.guessed(found, notes)

    change = axes_matrix("BLENDER" if options.axes == "AUTO" else options.axes, 1.0)[:3, :3]
    rolls, ups = _rolls_or_ups(found, roles, options, notes)
    if is_on_earth := "latitude" in roles:
        points = _geographic_points(found, roles, options, notes)
    else:
        points = _points(found, roles, options, notes)
        notes += [] if options.columns else columns.doubts(points, roles, bool(found.header))
        points = np.einsum("ni,ij->nj", points, change * options.scale)
        rolls = None if rolls is None else rolls * np.linalg.det(change)
        ups = None if ups is None else np.einsum("ni,ij->nj", ups, change)

    forward = None
    if found.header and tuple(found.header[1]) == samples.HEADER and not is_on_earth:
        forward = np.einsum("ni,ij->nj", _values(found, [5, 6, 7], list("xyz"), options), change)
    listed = [
        Track(
            title,
            points[rows],
            partial(_seconds, found, roles["time"], rows, options) if "time" in roles else None,
            None if rolls is None else rolls[rows],
            None if ups is None else ups[rows],
            forward is not None and _runs_straight(points[rows], forward[rows]),
        )
        for title, rows in _groups(found, roles, name, forward is not None)
    ]
    notes.append(
        Summary(
            rpt_("Took the columns {}").format(
                columns.described(roles, found.header[1] if found.header else [])
            )
        )
    )
    if is_on_earth:
        return tracks.on_earth(listed, options, notes)
    records = [tracks.to_record(track, options, notes) for track in listed]
    notes.append(tracks.summary(records, listed))
    return records


def _title(found: Table, column: int) -> str:
    return found.header[1][column].strip() if found.header and column < len(found.header[1]) else ""


def _values(found: Table, which: list[int], names: list[str], options: ImportOptions) -> Array:
    if found.values is not None:
        return found.values[:, which]
    return numbers.parse(
        list(map(found.cells, which)), names, found.lines, options.decimal, found.separator
    )


def _unit_factors(found: Table, which: list[int], notes: list[str]) -> list[float]:
    return headers.to_metres(
        [_title(found, column) for column in which], found.header[0] if found.header else 1, notes
    )


def _points(found: Table, roles: Roles, options: ImportOptions, notes: list[str]) -> Array:
    axes = [axis for axis in "xyz" if axis in roles]
    which = [roles[axis] for axis in axes]
    values = _values(found, which, axes, options) * _unit_factors(found, which, notes)
    return values if "z" in roles else np.c_[values, np.zeros(len(values))]


def _geographic_points(
    found: Table, roles: Roles, options: ImportOptions, notes: list[str]
) -> Array:
    """Gives each row's latitude, longitude and height. A missing height is NaN."""
    names = ["latitude", "longitude"]
    places = _values(found, [roles[name] for name in names], names, options)
    heights = np.full(len(places), np.nan)
    if "z" in roles and found.values is not None:
        heights = found.values[:, roles["z"]] * _unit_factors(found, [roles["z"]], notes)
    elif "z" in roles:
        cells = found.cells(roles["z"])
        rows = [row for row, cell in enumerate(cells) if cell.strip()]
        given = [[cells[row] for row in rows]], "z", [found.lines[row] for row in rows]
        heights[rows] = numbers.parse(*given, options.decimal, found.separator)[
            :, 0
        ] * _unit_factors(found, [roles["z"]], notes)
    return np.c_[places, heights]


def _rolls_or_ups(
    found: Table, roles: Roles, options: ImportOptions, notes: list[str]
) -> tuple[Array | None, Array | None]:
    """Gives rolls in radians or up vectors, and None for the other.

    Guessed columns that cannot be read are left out with a note.
    """
    names = [role for role in UPS if role in roles] or [role for role in ["roll"] if role in roles]
    if not names:
        return None, None
    try:
        values = _values(found, [roles[name] for name in names], names, options)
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
    title = _title(found, column)
    if (stated := headers.split(title)[1]) or "°" in title:
        return "°" in title or stated in ("deg", "degrees")
    largest = np.abs(rolls).max()
    for other, name in enumerate(found.header[1] if found.header else ()):
        if headers.split(name)[0] in ("pitch", "yaw", "heading"):
            # One that holds no numbers says nothing of the unit.
            with suppress(SplineError):
                largest = max(
                    largest, np.abs(_values(found, [other], [name], ImportOptions())).max()
                )
    if largest > 2.02 * np.pi:
        notes.append(
            "An angle goes beyond a whole turn in radians, so the roll was taken for degrees"
        )
    return bool(largest > 2.02 * np.pi)


def _seconds(found: Table, column: int, rows: Array, options: ImportOptions) -> Array:
    if not all(map(numbers.looks_numeric, cells := found.cells(column))):
        return times.parse([cells[row] for row in rows])
    values = _values(found, [column], ["time"], options)[rows, 0]
    return times.from_numbers(values, headers.split(_title(found, column))[1])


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
    return bool((dot(unit(np.diff(points.T)), forward[:-1].T) > 1 - 1e-8).all())


def _require_even_rows(found: Table) -> None:
    """Raises if a row's width differs, as its cells have then shifted or been lost.

    A row may omit extra cells at its end.
    """
    counts = [len(cells) for cells in found.rows]
    usual = len(found.header[1]) if found.header else table.width_of(found.rows[0])
    if set(counts) == {usual}:
        return
    usual = table.width_of(found.header[1]) if found.header else usual
    may_omit = bool(found.header) and found.separator != " "
    others_are_full = min(counts[:-1]) >= usual
    for row, cells in enumerate(found.rows):
        width = table.width_of(cells)
        cut_off = row == len(counts) - 1 and len(cells) < usual and others_are_full
        if width > usual or (len(cells) < usual and (cut_off or not may_omit)):
            text = rpt_("Line {}: expected {} cells, found {}")
            if width > usual and found.separator == ",":
                text = rpt_(
                    "Line {}: expected {} cells, found {}; decimal commas need semicolons or quotes"
                )
            elif cut_off:
                text = rpt_("Line {}: expected {} cells, found {}; the file may be cut off")
            raise SplineError(text.format(found.lines[row], usual, width))
