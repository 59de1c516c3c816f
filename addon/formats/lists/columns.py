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
_WORDS = ("x", "y", "z", "latitude", "longitude", "time", "name", "roll", "up", *UPS)
_LEAST_ROWS_JUDGED = 20
_ROWS_JUDGED = 2000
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
                    ", ".join(_WORDS[:9]), word
                )
            )
        role = next((each for each in UPS if each not in roles), "up_z") if word == "up" else word
        if role in roles:
            raise SplineError(
                rpt_("Expected one {} column, got columns {} and {}").format(
                    role, roles[role] + 1, column + 1
                )
            )
        roles |= {} if word == "-" else {role: column}
    if roles.keys() & {"x", "y", "latitude", "longitude"} not in (
        {"x", "y"},
        {"latitude", "longitude"},
    ):
        raise SplineError("Expected columns for x and y, or else for latitude and longitude")
    if 0 < len(roles.keys() & set(UPS)) < 3:
        raise SplineError("Expected three up columns, for its x, y and z. A height is z")
    return roles


def guessed(found: Table, notes: list[str]) -> Roles:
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
    return bool((steps[1:] * steps[:-1]).sum() < -0.2 * (steps * steps).sum())


def _tells_splines_apart(found: Table, column: int) -> bool:
    """Tells whether a column names splines, instead of labelling points or stretches.

    A numeric column titled "track" is a compass course, unless it numbers the splines.
    """
    names = found.names(column)
    counts = np.unique(names, return_counts=True)[1]
    changes = (names[1:] != names[:-1]).sum()
    title = headers.split(found.header[1][column])[0] if found.header else ""
    if title == "track" and all(map(numbers.looks_numeric, found.cells(column))):
        is_numbering = set(map(str.strip, found.cells(column))) <= set(
            map(str, range(len(counts) + 1))
        )
        return bool(is_numbering and counts.min() > 1)
    # Splines come one after another, or else row by row in turn, as in a log of several vehicles.
    return bool(counts.min() > 1 and (changes < len(counts) or changes > 0.7 * (len(names) - 1)))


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
    first, *rest = ([cells[column].strip() for column in columns] for cells in found.rows[:20])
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
    is_small = (
        np.ptp(flat, axis=0).max() < 0.05 * np.abs(flat).max() and np.ptp(flat, axis=0).max() < 2
    )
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
    if len(z) < 3 or abs(heading.mean()) > 0.995 or np.abs(z).max() > 720:
        return False
    spread = 1 - abs(heading.mean())
    fits = (
        abs((heading * np.exp(1j * z * factor)).mean())
        for factor in (1, -1, np.pi / 180, -np.pi / 180)
    )
    return bool(1 - max(fits) < 0.15 * spread)


def described(roles: Roles, titles: list[str]) -> str:
    """Describes the roles by column title or number from 1, as in “x = pos_x, y = column 3”."""
    return ", ".join(
        f"{role} = {titles[column].strip() if column < len(titles) else _numbered(column)}"
        for role, column in sorted(roles.items(), key=lambda pair: pair[1])
    )


def _numbered(column: int) -> str:
    return rpt_("column {}").format(column + 1)
