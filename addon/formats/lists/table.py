"""Finds the table in a text file: its separator, its header if it has one, and its rows."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from ...core import SplineError
from ...core.numeric import checks
from ...core.numeric.vectors import Array
from ...core.translation import rpt_
from ..common import times
from ..common.records import MOST_POINTS, require_few_enough
from . import degrees, headers, numbers, position_cells
from .numbers import looks_numeric

_SEPARATORS = ("\t", ";", ",", "|", " ")
# Commas and spaces also turn up inside cells, so their scores count for less.
_SEPARATOR_WEIGHTS = {",": 0.5, " ": 0.5}
# To keep guessing quick, the layout is judged by so many rows, and so many cells of each.
_ROWS_TO_JUDGE_BY = 100
_CELLS_TO_JUDGE_BY = 50
# In characters. A preview reads no more than this, and a longer text may take the fast path.
_HEAD = 8000
# A row of so many cells is not searched for titles, as that would be slow.
_WIDEST_HEADER = 10_000
# In characters. NumPy stores every name as wide as the longest, so names are cut.
_LONGEST_NAME = 200
# The search for a header ends at a row in which more than this share of the cells are numbers.
_MOSTLY_NUMBERS = 0.5
# A row is a header only if points follow within so many rows.
_ROWS_BELOW_HEADER = 3
_COMMENT = re.compile(r"\s*(?:#(?![\w/]+[!?]|N/A)|//)")
# A row as Python prints it.
_TUPLE = re.compile(r"^ *+[(\[]++([-\d][^][()\n]*+)[)\]]++,? *+$", re.MULTILINE)
_UNIT = re.compile(r"\(.*\)|\[.*\]")

# A line number, and the cells on that line.
Row = tuple[int, list[str]]


@dataclass(frozen=True)
class Table:
    """Holds a table's cells as text. lines has the line number of each row."""

    separator: str
    header: Row | None
    lines: list[int]
    rows: list[list[str]]
    # Every cell of a table of plain numbers. Then lines and rows are only the first few.
    values: Array | None = None

    @property
    def titles(self) -> list[str]:
        """Gives the header's titles, or none if there is no header."""
        return self.header[1] if self.header else []

    def cells(self, column: int) -> list[str]:
        return [cells[column] if column < len(cells) else "" for cells in self.rows]

    def title(self, column: int) -> str:
        return self.titles[column].strip() if column < len(self.titles) else ""

    def picked(self, rows: list[int]) -> "Table":
        """Gives the table with only these rows."""
        return replace(
            self, lines=[self.lines[row] for row in rows], rows=[self.rows[row] for row in rows]
        )

    def names(self, column: int) -> Array:
        """Gives a column's cells as names of splines."""
        if self.values is None:
            return np.array(
                [cell.strip().removeprefix("'")[:_LONGEST_NAME] for cell in self.cells(column)]
            )
        distinct, which = np.unique(self.values[:, column], return_inverse=True)
        return np.array([f"{each:g}" for each in distinct])[which]


def _rows(content: str, separator: str, strict: bool) -> Iterator[Row]:
    """Yields each row that is not empty, with its line number."""
    lines: Iterator[str] = io.StringIO(content)
    if separator == " ":
        lines = (" ".join(line.split()) + "\n" for line in lines)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    try:
        line = 0
        for cells in reader:
            if strict and reader.line_num > line + 1:
                _require_no_swallowed_rows(cells, separator, line + 1)
            line = reader.line_num
            if "".join(cells).strip():
                yield reader.line_num, cells
    except csv.Error as error:
        if strict:
            raise SplineError(
                rpt_("Line {}: expected a table row ({})").format(reader.line_num, error)
            ) from error


def _require_no_swallowed_rows(cells: list[str], separator: str, line: int) -> None:
    """Raises if a stray quote has pulled rows of points into a cell.

    A quoted note may still run over several lines.
    """
    inner = (text.split(separator) for cell in cells for text in cell.split("\n")[1:])
    if any(sum(map(looks_numeric, parts)) > 1 for parts in inner):
        raise SplineError(
            rpt_("Line {}: expected a closing quote before the next row").format(line)
        )


def _titles(cells: list[str], separator: str) -> list[str]:
    """Gives a header row's titles.

    With spaces as separators, this drops a leading comment mark and joins each unit to its title.
    """
    if separator != " ":
        return cells
    titles: list[str] = []
    if cells[0] in ("#", "//", "%"):
        cells = cells[1:]
    for cell in cells:
        if titles and _UNIT.fullmatch(cell):
            titles[-1] += cell
        else:
            titles.append(cell)
    return titles


def _is_header(cells: list[str]) -> bool:
    return len(cells) < _WIDEST_HEADER and headers.names_a_place(cells)


def _numeric_share(rows: list[Row]) -> float:
    """Scores how much these rows look like points. A row with under two numbers scores zero."""
    score = 0.0
    for _, cells in rows:
        filled = [cell for cell in cells[:_CELLS_TO_JUDGE_BY] if cell.strip()]
        count = sum(looks_numeric(cell) or degrees.is_spelled_out(cell) for cell in filled)
        if count > 1:
            score += count / len(filled)
    return score


def _header_among(rows: list[Row], separator: str) -> Row | None:
    """Gives the last row that names x and y before the numbers, as a caption may name them too."""
    header = None
    for line, cells in rows:
        if _is_header(titles := _titles(cells, separator)):
            header = line, titles
        elif header and _numeric_share([(line, cells)]) > _MOSTLY_NUMBERS:
            break
    return header


def find(content: str, any_header: bool, allow_fast_path: bool) -> Table:
    """Finds the table in a file's text.

    any_header accepts titles that name no coordinate, for when the user gives the columns.
    """
    if allow_fast_path and len(content) > _HEAD and (quick := _plain_numbers(content, any_header)):
        return quick
    return _find(content, any_header)


def head_of(content: str) -> Table:
    """Gives a table of only the first rows of the text."""
    return _find(content[:_HEAD].rpartition("\n")[0] if len(content) > _HEAD else content, True)


def _plain_numbers(content: str, any_header: bool) -> Table | None:
    """Reads a long table of plain numbers with NumPy in one call. Gives None for other tables."""
    try:
        head = _find(content[:_HEAD].rpartition("\n")[0], any_header)
        body = content.split("\n", head.lines[0] - 1)[-1]
        separator = head.separator
        if body.encode().translate(None, f"0123456789+-.eE\n{separator}".encode()):
            return None
        if separator != "," and numbers.may_hold_thousands(
            body.replace(separator, "\n"), separator
        ):
            return None
        values = np.loadtxt(io.StringIO(body), delimiter=separator.strip(" ") or None, ndmin=2)
    except ValueError:
        return None  # The careful reading finds what is wrong, or reads it after all.
    require_few_enough(len(values))
    return replace(head, values=values) if np.abs(values).max() <= checks.LARGEST else None


def _find(content: str, any_header: bool) -> Table:
    if content.count("\n") > MOST_POINTS:
        # Lines with a digit are counted before parsing, with room for a caption.
        filled = re.subn(r"\d[^\n]*", "", content)[1]
        if filled > MOST_POINTS + _ROWS_TO_JUDGE_BY:
            require_few_enough(filled)
    content = _TUPLE.sub(r"\1", position_cells.spread(content))
    heads = {
        each: list(islice(_rows(content, each, False), _ROWS_TO_JUDGE_BY)) for each in _SEPARATORS
    }
    found = {each: _header_among(rows, each) for each, rows in heads.items()}
    shares = {each: _numeric_share(rows) for each, rows in heads.items()}

    def merit(separator: str) -> tuple[bool, float]:
        has_header_and_points = bool(found[separator] and shares[separator])
        return has_header_and_points, shares[separator] * _SEPARATOR_WEIGHTS.get(separator, 1.0)

    separator = max(_SEPARATORS, key=merit)
    # A header that was typed by hand may use another separator than the rows do.
    width = width_of(heads[separator][-1][1]) if heads[separator] else 0
    typed = (each for each in found.values() if each and len(each[1]) == width)
    header = found[separator] or next(typed, None)
    rows = [row for row in _rows(content, separator, True) if not header or row[0] > header[0]]
    rows = [row for row in rows if not _is_comment(row[1], header)]
    if not header:
        header, rows = _without_caption(rows, any_header, separator == " ")
    elif rows and _are_units(rows[0][1]):
        header = _with_units(header, rows.pop(0)[1])
    else:
        above = dict(heads[separator]).get(header[0] - 1, [])
        if len(above) == len(header[1]) and _are_units(above):
            header = _with_units(header, above)
    require_few_enough(len(rows))
    if len(rows) < 2:
        raise SplineError(
            rpt_("Expected at least 2 rows with x and y numbers, found {}").format(len(rows))
        )
    if content.count('"') % 2 and content.rstrip().rpartition("\n")[2].count('"') % 2:
        raise SplineError(
            rpt_("Line {}: expected a closing quote; the file may be cut off").format(rows[-1][0])
        )
    return Table(separator, header, [line for line, _ in rows], [cells for _, cells in rows])


def _are_units(cells: list[str]) -> bool:
    """Tells whether a row gives units: it has no number, and some of its cells are known units."""
    known = (*headers.METRES, *times.UNITS, "deg", "degrees", "°", "rad")
    units = [cell.strip(" ()[]").lower() for cell in cells]
    is_plain = all(unit in (*known, "", "-") for unit in units)
    return is_plain or (
        sum(unit in known for unit in units) > 1 and not any(map(looks_numeric, cells))
    )


def _with_units(header: Row, cells: list[str]) -> Row:
    units = [cell.strip(" ()[]") for cell in cells] + [""] * len(header[1])
    pairs = zip(header[1], units, strict=False)
    return header[0], [f"{title} ({unit})" if unit else title for title, unit in pairs]


def _is_comment(cells: list[str], header: Row | None) -> bool:
    """Tells whether a row is a comment. A label such as #1 before a full row of numbers is not."""
    if not _COMMENT.match(cells[0]):
        return False
    labelled = header and not any(0 in each for each in headers.candidates(header[1]).values())
    return not (labelled and len(cells) > 2 and sum(map(looks_numeric, cells[1:])) > 1)


def _without_caption(
    rows: list[Row], any_header: bool, is_spaced: bool
) -> tuple[Row | None, list[Row]]:
    """Gives the header, if any, and the rows of a table whose titles name no coordinate.

    A caption above the rows is dropped, but never a row that may be a damaged point.
    """
    widths = [width_of(cells) for _, cells in rows[:_ROWS_TO_JUDGE_BY]]
    usual = max(reversed(widths), key=widths.count, default=0)
    for index, (line, cells) in enumerate(rows):
        count = sum(map(looks_numeric, cells))
        words = sum(1 for cell in cells if cell.strip())
        if not index and is_spaced and _starts_with_airfoil_title(rows):
            continue
        if count and (width_of(cells) == usual > 1 or count == words > 1 or count > 2):
            return None, rows[index:]
        if words >= usual > 1 and _starts_points(rows[index + 1 :][:_ROWS_BELOW_HEADER], usual):
            if words == usual and any_header:
                return (line, cells), rows[index + 1 :]
            if words == usual:
                titles = ", ".join(cell.strip() for cell in cells)
                raise SplineError(
                    rpt_(
                        "Line {}: expected columns named x, y and z, found “{:.60}”. Say what each "
                        "column is"
                    ).format(line, titles)
                )
    return None, []


def _starts_points(rows: list[Row], width: int) -> bool:
    """Tells whether these rows are points. The first may be one that has lost its position."""
    is_damaged = bool(rows) and len(rows[0][1]) == width and any(map(looks_numeric, rows[0][1]))
    return bool(_numeric_share(rows if is_damaged else rows[:1]))


def _starts_with_airfoil_title(rows: list[Row]) -> bool:
    """Tells whether a word and a number, such as NACA 2412, stand above rows of numbers alone."""
    name, *rest = rows[0][1]
    others = (cell for _, cells in rows[1:_ROWS_TO_JUDGE_BY] for cell in cells)
    is_title = name[:1].isalpha() and not looks_numeric(name) and any(map(looks_numeric, rest))
    return is_title and all(map(looks_numeric, others))


def width_of(cells: list[str]) -> int:
    """Gives the number of cells, without the empty ones that a trailing separator leaves."""
    width = len(cells)
    while width and not cells[width - 1].strip():
        width -= 1
    return width
