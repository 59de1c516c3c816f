"""Tells from a column's title which coordinate it holds, and in what unit."""

import re
import unicodedata
from collections.abc import Sequence

from ..core import SplineError

_PREFIXES = {"": 1.0, "micro": 1e-6, "milli": 1e-3, "centi": 0.01, "deci": 0.1, "kilo": 1000.0}
METRES = {
    prefix + spelling: factor
    for prefix, factor in _PREFIXES.items()
    for spelling in ("meter", "meters", "metre", "metres")
}
METRES |= {"μm": 1e-6, "um": 1e-6, "mm": 1e-3, "cm": 0.01, "dm": 0.1, "m": 1.0, "km": 1000.0}
METRES |= dict.fromkeys(("in", "inch", "inches"), 0.0254)
METRES |= dict.fromkeys(("ft", "feet", "foot"), 0.3048) | {"us ft": 1200 / 3937}
METRES |= dict.fromkeys(("yd", "yard", "yards"), 0.9144)
METRES |= dict.fromkeys(("mi", "mile", "miles"), 1609.344)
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


def coordinate_columns(
    titles: Sequence[str], line: int, notes: list[str]
) -> tuple[list[int], list[float]]:
    """The columns of x, y and perhaps z, and for each what turns it into metres."""
    found = candidates(titles)
    for axis, columns in found.items():
        if len(columns) > 1:
            both = " and ".join(f"“{titles[column].strip()}”" for column in columns[:2])
            raise SplineError(f"Line {line}: expected one {axis} column, found {both}")
    columns = [found[axis][0] for axis in "xyz" if axis in found]
    units = [_split(titles[column])[1] for column in columns]
    if {*units} & {"°", "deg", "degrees"}:
        raise SplineError(f"Line {line}: expected lengths, found degrees. Project them first")
    factors = [METRES.get(unit, 1.0) for unit in units]
    if not all(unit in METRES for unit in units) and {*factors} != {1.0}:
        stated = ", ".join(unit or "none" for unit in units)
        raise SplineError(f"Line {line}: expected a known unit on each of x, y, z, found {stated}")
    if {*factors} != {1.0}:
        notes.append("Converted to metres from the units in the header")
    elif unknown := {*units} - {*METRES, ""}:
        notes.append(f"The unit “{min(unknown)}” is not known, so the numbers are used as they are")
    return columns, factors
