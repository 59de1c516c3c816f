"""Spreads a column that holds a whole position in each cell over several columns."""

import csv
import io
import re
from itertools import islice

from . import headers

_TITLE = re.compile(
    r"(?:gps|geo)?(?:pos|position|location|coordinates?|coords|point|geom|geometry|wkt|gps|"
    r"lat(?:itude)?(?:lo?ng?|longitude)|(?:lo?ng?|longitude)lat(?:itude)?)"
)
_NUMBER = r"([-+]?\d{1,15}(?:\.\d{1,20})?(?:°? ?[NSEW])?)°?"
_CELL = re.compile(
    rf"(POINT ?Z?)? ?[(\[]?{_NUMBER}[,; ] ?{_NUMBER}(?:[,; ] ?{_NUMBER})?[)\]]?", re.IGNORECASE
)
# The column is looked for in so many rows, and its title in so many rows and columns.
_ROWS_TO_JUDGE_BY = 100
_TITLE_ROWS = 10
_TITLE_COLUMNS = 200
# Numbers with more decimals than this are precise enough to be degrees.
_MOST_DECIMALS_OF_LENGTH = 3


def spread(content: str) -> str:
    """Gives the text with such a column replaced by one for each coordinate, if it has one."""
    for separator in "\t;,":
        try:
            rows = csv.reader(io.StringIO(content), delimiter=separator, skipinitialspace=True)
            head = list(islice(rows, _ROWS_TO_JUDGE_BY))
            if found := _position_column(head):
                return _rewritten([*head, *rows], separator, *found)
        except csv.Error:
            continue  # Reading the table says what is wrong with it.
    return content


def _position_column(rows: list[list[str]]) -> tuple[int, int, list[str]] | None:
    """Gives the header's row, the position's column, and the titles of the new columns."""
    for row, titles in enumerate(rows[:_TITLE_ROWS]):
        names = [headers.split(title)[0] for title in titles[:_TITLE_COLUMNS]]
        for column, name in enumerate(names):
            if not _TITLE.fullmatch(name):
                continue
            cells = [each[column].strip() for each in rows[row + 1 :] if len(each) > column]
            matches = [found for cell in cells if (found := _CELL.fullmatch(cell))]
            others = titles[:column] + titles[column + 1 :]
            filled = [cell for cell in cells if cell]
            if len(matches) > len(filled) / 2 and not headers.names_a_place(others):
                return row, column, _titles(name, matches)
    return None


def _titles(name: str, matches: list[re.Match[str]]) -> list[str]:
    """Gives the titles of the new columns.

    The numbers are degrees if the old title says so, or if they are two small, precise ones.
    """
    numbers = [text.rstrip("°NSEWnsew ") for found in matches for text in found.group(2, 3)]
    decimals = max(len(text.partition(".")[2]) for text in numbers)
    is_precise = decimals > _MOST_DECIMALS_OF_LENGTH
    has_third = bool(matches[0][4])
    are_degrees = is_precise and not has_third and all(abs(float(text)) <= 180 for text in numbers)
    if not are_degrees and not re.search("lat|gps|geo", name):
        return ["x", "y", "z"] if has_third else ["x", "y"]
    # WKT, as in POINT (8.5 47.4), has the longitude first.
    is_swapped = matches[0][1] or name.endswith(("lat", "latitude"))
    titles = ["longitude", "latitude"] if is_swapped else ["latitude", "longitude"]
    return [*titles, "height"] if has_third else titles


def _rewritten(
    rows: list[list[str]], separator: str, header: int, column: int, titles: list[str]
) -> str:
    rows[header][column : column + 1] = titles
    for cells in rows[header + 1 :]:
        if len(cells) <= column:
            continue
        found = _CELL.fullmatch(cells[column].strip())
        parts = found.groups("")[1:] if found else ("", "", "")
        cells[column : column + 1] = parts[: len(titles)]
    out = io.StringIO()
    csv.writer(out, delimiter=separator, lineterminator="\n").writerows(rows)
    return out.getvalue()
