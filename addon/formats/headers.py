"""Tells from a column's title which coordinate it holds, and in what unit."""

import re
import unicodedata
from collections.abc import Sequence

from ..core import SplineError

METRES = {
    **dict.fromkeys(("m", "meter", "meters", "metre", "metres"), 1.0),
    "mm": 0.001,
    "cm": 0.01,
    "dm": 0.1,
    "km": 1000.0,
    "yd": 0.9144,
    **dict.fromkeys(("ft", "feet", "foot"), 0.3048),
    **dict.fromkeys(("in", "inch", "inches"), 0.0254),
}
_FILLER = "position|pos|location|loc|coordinates?|coords?|point|pt|translat(?:e|ion)|world|axis"
_FILLER += "|waypoint|wp|value|local|global|koordinate"
_LETTER = re.compile(rf"(?:{_FILLER}|p|t)*([xyz])(?:{_FILLER})*")
_OTHER_NAMES = {
    **dict.fromkeys(("east", "easting"), "x"),
    **dict.fromkeys(("north", "northing"), "y"),
    **dict.fromkeys(("up", "height", "elevation", "elev", "ele", "altitude", "alt"), "z"),
}


def _split(title: str) -> tuple[str, str]:
    """The title's letters, and its unit or nothing."""
    title = unicodedata.normalize("NFKC", title[:100]).casefold().strip()
    unit = ""
    if (found := re.search(r"[(\[]\s*(?:in )?([^()\[\]]*?)\s*[)\]]$", title)) and found.start():
        if found[1] not in ("x", "y", "z"):
            title, unit = title[: found.start()], found[1]
    elif found := re.search(rf"(?:\bin)?[ _/]+({'|'.join(METRES)})$", title):
        title, unit = title[: found.start()], found[1]
    return re.sub(r"[\W_]", "", title), unit


def is_geographic(titles: Sequence[str]) -> bool:
    return any(_split(title)[0] in ("lat", "latitude") for title in titles)


def candidates(titles: Sequence[str]) -> dict[str, list[int]]:
    """For each of x, y and z that is there, the columns with the best claim to it."""
    claims: dict[str, dict[int, list[int]]] = {}
    for column, title in enumerate(titles):
        name = _split(title)[0]
        found = _LETTER.fullmatch(name)
        if axis := found[1] if found else _OTHER_NAMES.get(name):
            rank = 0 if name == axis else 1 if found else 2
            claims.setdefault(axis, {}).setdefault(rank, []).append(column)
    return {axis: ranks[min(ranks)] for axis, ranks in claims.items()}


def coordinate_columns(titles: Sequence[str], line: int) -> tuple[list[int], list[float]]:
    """The columns of x, y and perhaps z, and for each what turns it into metres."""
    found = candidates(titles)
    for axis, columns in found.items():
        if len(columns) > 1:
            both = " and ".join(f"“{titles[column].strip()}”" for column in columns[:2])
            raise SplineError(f"Line {line}: expected one {axis} column, found {both}")
    columns = [found[axis][0] for axis in "xyz" if axis in found]
    units = [_split(titles[column])[1] for column in columns]
    factors = {METRES.get(unit, unit) for unit in units if unit}
    if len(factors) > 1 and not all(unit in METRES for unit in units):
        raise SplineError(
            f"Line {line}: expected one unit for x, y and z, found {', '.join(units)}"
        )
    if factors & {"°", "deg", "degrees"}:
        raise SplineError(f"Line {line}: expected lengths, found degrees. Project them first")
    stated = next((unit for unit in units if unit), "")
    return columns, [METRES.get(unit or stated, 1.0) for unit in units]
