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
_ROWS_TO_JUDGE_BY = 100


def spread(content: str) -> str:
    """Gives the text with such a column replaced by three, or unchanged if it has none."""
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
    for row, titles in enumerate(rows[:10]):
        names = [headers.split(title)[0] for title in titles[:200]]
        for column in (column for column, name in enumerate(names) if _TITLE.fullmatch(name)):
            cells = [each[column].strip() for each in rows[row + 1 :] if len(each) > column]
            matches = [found for cell in cells if (found := _CELL.fullmatch(cell))]
            others = titles[:column] + titles[column + 1 :]
            if len(matches) > sum(map(bool, cells)) / 2 and not headers.names_a_place(others):
                return row, column, _titles(names[column], matches)
    return None


def _titles(name: str, matches: list[re.Match[str]]) -> list[str]:
    """Takes the numbers for degrees if the title says so, or if they are small and precise."""
    numbers = [text.rstrip("°NSEWnsew ") for found in matches for text in found.group(2, 3)]
    decimals = max(len(text.partition(".")[2]) for text in numbers)
    are_degrees = decimals > 3 and all(abs(float(text)) <= 180 for text in numbers)
    if not (are_degrees and not matches[0][4]) and not re.search("lat|gps|geo", name):
        return ["x", "y", "z"][: 2 + bool(matches[0][4])]
    is_swapped = matches[0][1] or name.endswith(("lat", "latitude"))
    height = ["height"] * bool(matches[0][4])
    return ["latitude", "longitude"][:: -1 if is_swapped else 1] + height


def _rewritten(
    rows: list[list[str]], separator: str, header: int, column: int, titles: list[str]
) -> str:
    rows[header][column : column + 1] = titles
    for cells in (each for each in rows[header + 1 :] if len(each) > column):
        found = _CELL.fullmatch(cells[column].strip())
        parts = found.groups("")[1:] if found else ("", "", "")
        cells[column : column + 1] = parts[: len(titles)]
    out = io.StringIO()
    csv.writer(out, delimiter=separator, lineterminator="\n").writerows(rows)
    return out.getvalue()
