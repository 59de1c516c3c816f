"""Reads latitudes and longitudes that are written with N, S, E or W, or in minutes and seconds."""

import re
from collections.abc import Sequence

from . import headers

_PART = r"(\d{1,10}(?:[.,]\d{1,20})?)"
_ANGLE = re.compile(
    rf"([NSEW])?\s*([-+−])?{_PART}\s*(?:(?:[°º˚:\s]|DEG)\s*(?:{_PART}\s*(?:['′’:\s]\s*"
    rf"(?:{_PART}\s*(?:\"|″|”|'')?)?)?)?)?\s*([NSEW])?"
)
_SIDES = {"N": 1, "E": 1, "NORTH": 1, "EAST": 1, "S": -1, "W": -1, "SOUTH": -1, "WEST": -1}
# In characters. No angle is longer, and cutting a cell keeps the pattern quick.
_LONGEST_CELL = 60
# Garmin's position_lat and position_long are in semicircles if a value is larger than this.
_FEWEST_SEMICIRCLES = 100_000


def is_spelled_out(cell: str) -> bool:
    """Tells whether a cell is an angle with a degree sign, or with N, S, E or W."""
    found = _ANGLE.fullmatch(cell.strip().upper()[:_LONGEST_CELL])
    return bool(found and (found[1] or found[6] or re.search("[°º˚]", cell)))


def parse(cell: str) -> float:
    """Gives the signed degrees of a cell that is spelled out."""
    found = _ANGLE.fullmatch(cell.strip().upper()[:_LONGEST_CELL])
    assert found
    degrees = float((found[3] or "0").replace(",", "."))
    minutes = float((found[4] or "0").replace(",", "."))
    seconds = float((found[5] or "0").replace(",", "."))
    is_negative = found[2] in ("-", "−") or _SIDES.get(found[1] or found[6], 1) < 0
    return (degrees + minutes / 60 + seconds / 3600) * (-1 if is_negative else 1)


def sides(cells: Sequence[str], letters: str) -> list[int] | None:
    """Gives the sign that each cell stands for, if the cells name these sides of the Earth."""
    named = [cell.strip().upper() for cell in cells]
    known = [name for name in named if name in _SIDES and name[0] in letters]
    filled = [name for name in named if name]
    is_sides = len(known) > len(filled) / 2
    return [_SIDES.get(name, 1) for name in named] if is_sides else None


def is_titled_negative(title: str) -> bool:
    """Tells whether a title counts towards the south or the west, as "Longitude (°W)" does."""
    signs = {_SIDES[word.upper()] for word in headers.words_of(title) if word.upper() in _SIDES}
    return signs == {-1}


def unit_of(title: str, largest: float) -> float:
    """Gives the degrees in one unit of a column, for the whole numbers that some devices write."""
    words = headers.words_of(title)
    if words[-2:] == ["e", "7"]:
        return 1e-7
    is_garmin = words[:1] == ["position"] and largest > _FEWEST_SEMICIRCLES
    return 180 / 2**31 if "semicircles" in words or is_garmin else 1.0
