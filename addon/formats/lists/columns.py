"""Decides the role of each column of a list, from the user's words or by guessing."""

import re

import numpy as np

from ...core import SplineError
from ...core.numeric.vectors import Array
from ...core.translation import rpt_
from . import headers, numbers, table
from .table import Table

# The column for each role.
Roles = dict[str, int]

UPS = ("up_x", "up_y", "up_z")
_LISTED_WORDS = ("x", "y", "z", "latitude", "longitude", "time", "name", "roll", "up")
_WORDS = (*_LISTED_WORDS, *UPS)
# A sensor's readings are told from a path by this many rows: enough to be sure, and still quick.
_LEAST_ROWS_JUDGED = 20
_ROWS_JUDGED = 2000
# Readings jump about if the correlation of each step with the next is below this.
_SCRIBBLE = -0.2
# Names take turns if they change on more than this share of the rows.
_IN_TURN = 0.7
# So many rows are checked to tell a first row of 0, 1, 2 from a point.
_ROWS_BELOW_NUMBERING = 20
# x and y look like degrees if they span less than this share of their size, and less than this.
_DEGREES_SHARE = 0.05
_DEGREES_SPAN = 2
# A path is too straight to compare z with its heading if the mean heading is longer than this.
_STRAIGHT = 0.995
# In degrees. A column that goes beyond two turns is not a heading.
_LARGEST_HEADING = 720
# z is the heading if taking it off leaves less than this share of the heading's spread.
_HEADING_MISFIT = 0.15
_PLAIN_NUMBER = re.compile(r"\s*[-+]?\d+\.?\d*(?:[eE][-+]?\d+)?\s*")
_SHORT = {"lat": "latitude", "lon": "longitude", "t": "time", "height": "z", "nothing": "-"}


def as_given(text: str, width: int) -> Roles:
    """Reads roles from words such as "- x y z". The word up, three times, gives up's x, y and z."""
    if not isinstance(text, str):
        raise SplineError(
            rpt_("Expected text such as “- x y z” for the columns, got {}").format(
                type(text).__name__
            )
        )
    words = [_SHORT.get(word, word) for word in text.lower().replace(",", " ").split()]
    if len(words) > width:
        raise SplineError(
            rpt_("Expected a word for each of the {} columns at most, got {}").format(
                width, len(words)
            )
        )
    roles: Roles = {}
    for column, word in enumerate(words):
        if word not in (*_WORDS, "-"):
            raise SplineError(
                rpt_("Expected each column to be - or one of {}, got “{}”").format(
                    ", ".join(_LISTED_WORDS), word
                )
            )
        role = next((each for each in UPS if each not in roles), "up_z") if word == "up" else word
        if role in roles:
            raise SplineError(
                rpt_("Expected one {} column, got columns {} and {}").format(
                    role, roles[role] + 1, column + 1
                )
            )
        if word != "-":
            roles[role] = column
    if roles.keys() & {"x", "y", "latitude", "longitude"} not in (
        {"x", "y"},
        {"latitude", "longitude"},
    ):
        raise SplineError("Expected columns for x and y, or else for latitude and longitude")
    if 0 < len(roles.keys() & set(UPS)) < 3:
        raise SplineError("Expected three up columns, for its x, y and z. A height is z")
    return roles


def guessed(found: Table, notes: list[str]) -> Roles:
    """Guesses the roles from the header, or takes the numeric columns for x, y and z."""
    if not found.header:
        return dict(zip("xyz", _without_header(found), strict=False))
    line, titles = found.header
    roles = headers.roles(titles, line, notes)
    has_both = "x" in roles and headers.other_roles(titles).keys() >= {"latitude", "longitude"}
    if has_both and _is_scribble(found, roles["x"], roles["y"]):
        sensors = [column for column, title in enumerate(titles) if headers.is_axis(title)]
        others = ["" if column in sensors else title for column, title in enumerate(titles)]
        roles = headers.roles(others, line, notes)
    for role in roles.keys() - {"x", "y", "latitude", "longitude"}:
        if not any(cell.strip() for cell in found.cells(roles[role])):
            del roles[role]
    if "name" in roles and not _tells_splines_apart(found, roles["name"]):
        del roles["name"]
    if "z" not in roles and "x" in roles and table.width_of(titles) > len(roles):
        notes.append("No column is named z, so the points lie flat")
    return roles


def _is_scribble(found: Table, *columns: int) -> bool:
    """Tells whether these columns jump about as a sensor's readings do, and so are no path."""
    rows = zip(*(found.cells(column)[:_ROWS_JUDGED] for column in columns), strict=True)
    plain = [row for row in rows if all(map(_PLAIN_NUMBER.fullmatch, row))]
    if len(points := np.array(plain, float)) < _LEAST_ROWS_JUDGED:
        return False
    steps = np.diff(points, axis=0)
    return bool((steps[1:] * steps[:-1]).sum() < _SCRIBBLE * (steps * steps).sum())


def _tells_splines_apart(found: Table, column: int) -> bool:
    """Tells whether a column names splines, instead of labelling points or stretches.

    A numeric column titled "track" is a compass course, unless it numbers the splines.
    """
    names = found.names(column)
    counts = np.unique(names, return_counts=True)[1]
    changes = (names[1:] != names[:-1]).sum()
    title = headers.split(found.titles[column])[0] if found.header else ""
    if title == "track" and all(map(numbers.looks_numeric, found.cells(column))):
        numbering = {str(number) for number in range(len(counts) + 1)}
        is_numbering = all(cell.strip() in numbering for cell in found.cells(column))
        return bool(is_numbering and counts.min() > 1)
    # Splines come one after another, or else row by row in turn, as in a log of several vehicles.
    return bool(
        counts.min() > 1 and (changes < len(counts) or changes > _IN_TURN * (len(names) - 1))
    )


def _without_header(found: Table) -> list[int]:
    """Gives the columns that hold numbers. Outer columns with no number at all are labels."""
    width = table.width_of(found.rows[0])
    numeric = [i for i in range(width) if any(map(numbers.starts_numeric, found.cells(i)))]
    columns = list(range(numeric[0], numeric[-1] + 1))
    if len(columns) not in (2, 3):
        raise SplineError(
            rpt_(
                "Line {}: expected 2 or 3 columns of numbers, found {}. Add a header that names x, "
                "y and z, or say what each column is"
            ).format(found.lines[0], len(columns))
        )
    first, *rest = (
        [cells[column].strip() for column in columns]
        for cells in found.rows[:_ROWS_BELOW_NUMBERING]
    )
    if first == ["0", "1", "2"][: len(columns)] and all("." in "".join(row) for row in rest):
        raise SplineError(
            rpt_(
                "Line {}: {} could be a point or the numbers of the columns. Add a header that "
                "names x, y and z"
            ).format(found.lines[0], ", ".join(first))
        )
    return columns


def doubts(points: Array, roles: Roles, has_header: bool) -> list[str]:
    """Gives notes on why these (n, 3) values may not be the x, y and z that they were taken for."""
    found = []
    if not has_header and "z" in roles and len(points) > 3:
        counting = [
            axis for axis, steps in zip("xyz", np.diff(points.T), strict=True) if (steps == 1).all()
        ]
        if counting and points[0, "xyz".index(counting[0])] in (0, 1):
            found.append(
                rpt_("Column {} was taken for {}, but it seems to count the rows").format(
                    roles[counting[0]] + 1, counting[0]
                )
            )
        elif _follows_heading(points):
            found.append(
                rpt_("Column {} was taken for z, but it looks like an angle").format(roles["z"] + 1)
            )
    flat = points[:, :2]
    span = np.ptp(flat, axis=0).max()
    is_small = span < _DEGREES_SHARE * np.abs(flat).max() and span < _DEGREES_SPAN
    if is_small and np.abs(flat).max() <= 180 and np.abs(flat).max(axis=0).min() <= 90:
        found.append(
            "The values taken for x and y look like degrees. If so, say which are latitude and "
            "longitude"
        )
    return found


def _follows_heading(points: Array) -> bool:
    """Tells whether z follows the path's heading, in radians or degrees, in either direction."""
    steps = np.diff(points[:, 0] + 1j * points[:, 1])
    heading = np.exp(1j * np.angle(steps[steps != 0]))
    z = points[:-1, 2][steps != 0]
    if len(z) < 3 or abs(heading.mean()) > _STRAIGHT or np.abs(z).max() > _LARGEST_HEADING:
        return False
    spread = 1 - abs(heading.mean())
    fits = (
        abs((heading * np.exp(1j * z * factor)).mean())
        for factor in (1, -1, np.pi / 180, -np.pi / 180)
    )
    return bool(1 - max(fits) < _HEADING_MISFIT * spread)


def described(roles: Roles, titles: list[str]) -> str:
    """Describes the roles by column title or number from 1, as in “x = pos_x, y = column 3”."""
    return ", ".join(
        f"{role} = {titles[column].strip() if column < len(titles) else _numbered(column)}"
        for role, column in sorted(roles.items(), key=lambda pair: pair[1])
    )


def _numbered(column: int) -> str:
    return rpt_("column {}").format(column + 1)
