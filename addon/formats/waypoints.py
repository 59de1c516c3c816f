"""Turns a table of points into splines."""

import numpy as np

from ..core import Spline, SplineError
from ..core.numeric.vectors import Array, dot, unit
from . import headers, numbers, samples, table
from .records import ImportOptions, Record, axes_matrix
from .table import Table

# Further out than this, float32 would lose millimetres, so the object's origin moves there.
_FAR = 10_000.0
_SUMS = ("total", "totals", "grand total", "sum", "summe", "average", "mean")


def read(content: str, name: str, options: ImportOptions, notes: list[str]) -> list[Record]:
    found = table.find(content)
    _require_even_rows(found)
    if total := next((cell for cell in found.rows[-1] if cell.strip().lower() in _SUMS), None):
        raise SplineError(f"Line {found.lines[-1]}: expected a point, found a “{total}” row")
    if found.header:
        line, titles = found.header
        columns, factors = headers.coordinate_columns(titles, line, notes)
        if len(columns) == 3 and not any(cell.strip() for cell in _column(found, columns[2])):
            columns, factors = columns[:2], factors[:2]
        if len(columns) == 2 and table.width_of(titles) > 2:
            notes.append("No column is named z, so the points lie flat")
    else:
        columns = _columns_without_header(found)
        titles, factors = [], [1.0] * len(columns)
    points = np.zeros((len(found.rows), 3))
    points[:, : len(columns)] = _values(found, columns, "xyz", options) * factors

    groups, straight = [(name, slice(None))], [False]
    if tuple(titles) == samples.HEADER:
        groups, straight = _own_samples(found, points, options)
    axes = "BLENDER" if options.axes == "AUTO" else options.axes
    points = np.einsum("ni,ij->nj", points, axes_matrix(axes, options.scale)[:3, :3])
    return [
        _record(title, points[rows], options, is_straight)
        for (title, rows), is_straight in zip(groups, straight, strict=True)
    ]


def _column(found: Table, column: int) -> list[str]:
    return [cells[column] if column < len(cells) else "" for cells in found.rows]


def _values(found: Table, columns: list[int], names: str, options: ImportOptions) -> Array:
    cells = [_column(found, column) for column in columns]
    return numbers.parse(cells, names, found.lines, options.decimal, found.separator)


def _require_even_rows(found: Table) -> None:
    """A row of another width has shifted or lost cells, unless it only omits trailing extras."""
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
            hint = "; the file may be cut off" if cut_off else ""
            if width > usual and found.separator == ",":
                hint = "; decimal commas need semicolons or quotes"
            raise SplineError(
                f"Line {found.lines[row]}: expected {usual} cells, found {width}{hint}"
            )


def _columns_without_header(found: Table) -> list[int]:
    """The columns that hold numbers. One with no number at all is a label, if it is outermost."""
    width = table.width_of(found.rows[0])
    numeric = [i for i in range(width) if any(map(numbers.starts_numeric, _column(found, i)))]
    columns = list(range(numeric[0], numeric[-1] + 1))
    if len(columns) not in (2, 3):
        raise SplineError(
            f"Line {found.lines[0]}: expected 2 or 3 columns of numbers, found {len(columns)}. "
            "Add a header that names x, y and z"
        )
    first, *rest = ([cells[column].strip() for column in columns] for cells in found.rows[:20])
    if first == ["0", "1", "2"][: len(columns)] and all("." in "".join(row) for row in rest):
        raise SplineError(
            f"Line {found.lines[0]}: {', '.join(first)} could be a point or the numbers of the "
            "columns. Add a header that names x, y and z"
        )
    return columns


def _own_samples(
    found: Table, points: Array, options: ImportOptions
) -> tuple[list[tuple[str, slice]], list[bool]]:
    """The splines in a CSV export, and whether each runs straight from sample to sample."""
    names = _column(found, 0)
    starts = [0, *(row for row in range(1, len(names)) if names[row] != names[row - 1])]
    spans = [slice(*pair) for pair in zip(starts, [*starts[1:], len(names)], strict=True)]
    forward = _values(found, [5, 6, 7], "xyz", options)
    straight = [
        bool((dot(unit(np.diff(points[rows].T)), forward[rows][:-1].T) > 1 - 1e-8).all())
        for rows in spans
    ]
    return [(names[rows.start].removeprefix("'"), rows) for rows in spans], straight


def _record(name: str, points: Array, options: ImportOptions, straight: bool) -> Record:
    matrix = np.eye(4)
    if np.abs(points[0]).max() > _FAR:
        matrix[:3, 3] = points[0].round().astype(np.float32)
        points = points - matrix[:3, 3]
    loop = len(points) > 3 and bool((points[0] == points[-1]).all())
    kind = options.kind if options.kind != "AUTO" else "LINE" if straight else "CATMULL_ROM"
    if options.tolerance:
        spline = Spline.fit(points, options.tolerance, loop)
    else:
        spline = Spline.catmull_rom(points, loop=loop).to_kind(kind)
    return Record(name, spline, matrix)
