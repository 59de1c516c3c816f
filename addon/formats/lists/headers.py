"""Tells from a column's title what it holds, and in what unit."""

import re
import unicodedata
from collections.abc import Sequence

from ...core import SplineError
from ...core.translation import rpt_

# In characters. Cutting a longer title keeps the patterns quick.
_LONGEST_TITLE = 100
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


_OTHER_UNITS = ("deg", "degrees", "rad", "ns", "us", "ms", "s", "sec")
# A longer title names one of these if it has one of the role's words, and none of _NOT_THE_TRACK.
_ROLE_WORDS = {
    "latitude": {"lat", "latitude", "breitengrad", "latitud", "latitudine"},
    "longitude": {"lon", "lng", "long", "longitude", "längengrad", "longitud", "longitudine"},
    "height": {"height", "altitude", "alt", "elevation", "elev", "ele", "msl", "höhe", "altitud"},
    "time": {"time", "timestamp", "datetime", "utc", "elapsed", "epoch", "millis", "zeit"},
    "date": {"date", "datum"},
}
_NOT_THE_TRACK = re.compile(
    r"home|rc|app|target|dest\w*|max\w*|acc?|accel\w*|accuracy|err\w*|std\w*|sigma|uncert\w*|"
    r"vel\w*|speed|rate|sonar|gain|loss|delta|diff\w*|zone|offset|ofst|remaining|left|limit|mode|"
    r"geoid|terrain|ref|dir\w*|hemi\w*|source|type"
)
_ROLES = {
    **dict.fromkeys(("lat", "latitude", "gpslat", "gpslatitude", "positionlat"), "latitude"),
    **dict.fromkeys(
        ("lon", "lng", "long", "longitude", "gpslon", "gpslongitude", "positionlong"), "longitude"
    ),
    **dict.fromkeys(("t", "time", "timestamp", "seconds", "datetime", "utc", "elapsed"), "time"),
    **dict.fromkeys(("roll", "tilt", "bank", "banking"), "roll"),
    **{f"up{axis}": f"up_{axis}" for axis in "xyz"},
}
_GEOGRAPHIC = {"latitude", "longitude"}
_NAME = re.compile(r"(?:path|spline|track|route|curve|line|segment)(?:name|id)?|name")
# Words in a title which show that its x and y are not a position.
_NOT_A_PLACE = re.compile(
    r"[qvawbn]|r|rot\w*|quat\w*|orient\w*|vel\w*|speed|acc\w*|ang\w*|gyro\w*|mag|up|forward|"
    r"dir\w*|normal|scale|tangent|std\w*|err\w*|cov\w*"
)


def split(title: str) -> tuple[str, str]:
    """Splits a title into its letters and digits, and its unit, which may be empty."""
    title = unicodedata.normalize("NFKC", title[:_LONGEST_TITLE]).casefold().strip()
    unit = ""
    if (found := re.search(r"[(\[]\s*(?:in )?([^()\[\]]*?)\s*[)\]]$", title)) and found.start():
        if found[1] not in ("x", "y", "z"):
            title = title[: found.start()]
            unit = found[1]
    elif found := re.search(rf"(?:\bin)?[ _/]+({'|'.join([*METRES, *_OTHER_UNITS])})$", title):
        title = title[: found.start()]
        unit = found[1]
    # A height may name its datum after the unit, as in "ft msl".
    return re.sub(r"[\W_]", "", title), re.sub(r" (?:a?msl|agl|baro|wgs)$", "", unit)


def words_of(title: str) -> list[str]:
    """Splits a title into its words, in lower case, also where only capitals set them apart."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", title[:_LONGEST_TITLE])
    return re.findall(r"[^\W\d_]+|\d+", spaced.casefold())


def column_for(titles: Sequence[str], role: str) -> int | None:
    """Gives the first column whose title has a word for this role among its words."""
    for column, title in enumerate(titles):
        words = words_of(title)
        is_terrain = "ground" in words and not {"above", "over", "rel", "relative"} & {*words}
        is_track = not is_terrain and not any(map(_NOT_THE_TRACK.fullmatch, words))
        if is_track and _ROLE_WORDS[role] & {word.removeprefix("gps") for word in words}:
            return column
    return None


def is_axis(title: str) -> bool:
    """Tells whether a title is a plain x, y or z, such as pos_x."""
    return bool(_LETTER.fullmatch(split(title)[0]))


def candidates(titles: Sequence[str]) -> dict[str, list[int]]:
    """Gives, for each of x, y and z that is found, the columns whose titles match it best."""
    claims: dict[str, dict[int, list[int]]] = {}
    for column, title in enumerate(titles):
        name = split(title)[0]
        # A lower rank is a better match: "x" beats "pos_x", which beats "east".
        if found := _LETTER.fullmatch(name):
            axis = found[1]
            rank = 0 if name == axis else 1
        elif name in _OTHER_NAMES:
            axis = _OTHER_NAMES[name]
            rank = 2
        else:
            continue
        claims.setdefault(axis, {}).setdefault(rank, []).append(column)
    found_plainly = {axis: ranks[min(ranks)] for axis, ranks in claims.items()}
    if {"x", "y"} <= found_plainly.keys() or not (families := _column_groups(titles)):
        return found_plainly
    # Latitude and longitude win over titles that only contain an x or a y.
    if other_roles(titles).keys() >= _GEOGRAPHIC:
        return found_plainly
    return {axis: columns for axis, columns in found_plainly.items() if axis == "z"} | families[0]


def _column_groups(titles: Sequence[str]) -> list[dict[str, list[int]]]:
    """Gives sets of columns whose titles differ only in an x, y or z, as pose_x and pose_y do."""
    families: dict[tuple[str, ...], dict[str, list[int]]] = {}
    for column, title in enumerate(titles):
        bare = re.sub(r"\s*[(\[][^()\[\]]*[)\]]\s*$", "", title[:_LONGEST_TITLE])
        words = words_of(re.sub(r"\b([XYZ])(?=[A-Z][a-z])", r"\1 ", bare))
        axes = [word for word in words if word in ("x", "y", "z")]
        stem = tuple(word for word in words if word not in axes)
        # A single letter, as the q in q_x, only tells something at the start.
        telling = [word for index, word in enumerate(stem) if index == 0 or len(word) > 1]
        is_place = not any(map(_NOT_A_PLACE.fullmatch, telling))
        if len(axes) == 1 and is_place:
            families.setdefault(stem, {}).setdefault(axes[0], []).append(column)
    return [family for family in families.values() if {"x", "y"} <= family.keys()]


def other_roles(titles: Sequence[str]) -> dict[str, int]:
    """Gives the first column that is named for each role other than x, y and z."""
    found: dict[str, int] = {}
    for column, title in enumerate(titles):
        name = split(title)[0]
        role = "name" if _NAME.fullmatch(name) else _ROLES.get(name)
        if role is None:
            continue
        # A plain "name" may label the points, so a later title such as "track" replaces it.
        if role not in found or split(titles[found[role]])[0] == "name":
            found[role] = column
    for role in {"latitude", "longitude", "time", "date"} - found.keys():
        if (loose := column_for(titles, role)) is not None and loose not in found.values():
            found[role] = loose
    if (date := found.pop("date", None)) is not None:
        found.setdefault("time", date)
    return found


def names_a_place(titles: Sequence[str]) -> bool:
    """Tells whether titles name an x and a y, or a latitude and a longitude."""
    if not any(map(str.isalpha, "".join(titles))):
        return False
    return {"x", "y"} <= candidates(titles).keys() or other_roles(titles).keys() >= _GEOGRAPHIC


def roles(titles: Sequence[str], line: int, notes: list[str]) -> dict[str, int]:
    """Gives the column for each role that a header names.

    Columns that are plainly named x and y win over latitude and longitude.
    """
    found = candidates(titles)
    others = other_roles(titles)
    if not {"x", "y"} <= found.keys():
        height = found["z"][0] if "z" in found else column_for(titles, "height")
        found = {} if height is None else {"z": [height]}
    for axis, columns in found.items():
        if len(columns) > 1:
            both = " and ".join(f"“{titles[column].strip()}”" for column in columns[:2])
            raise SplineError(
                rpt_("Line {}: expected one {} column, found {}").format(line, axis, both)
            )
    unwanted = {*_GEOGRAPHIC} if {"x", "y"} <= found.keys() else {"x", "y"}
    if not {"up_x", "up_y", "up_z"} <= others.keys():
        unwanted |= {"up_x", "up_y", "up_z"}
    if (
        "x" not in unwanted
        and not is_axis(titles[found["x"][0]])
        and len(_column_groups(titles)) > 1
    ):
        notes.append("Several sets of columns name an x and a y, and the first was taken")
    every = {axis: columns[0] for axis, columns in found.items()} | others
    return {role: column for role, column in every.items() if role not in unwanted}


def to_metres(titles: Sequence[str], line: int, notes: list[str]) -> list[float]:
    """Gives the factor that converts each of these columns of lengths to metres."""
    units = [split(title)[1] for title in titles]
    if {*units} & {"°", "deg", "degrees"}:
        raise SplineError(
            rpt_(
                "Line {}: expected lengths, found degrees. Say which columns are latitude and "
                "longitude"
            ).format(line)
        )
    factors = [METRES.get(unit, 1.0) for unit in units]
    if not all(unit in METRES for unit in units) and {*factors} != {1.0}:
        stated = ", ".join(unit or "none" for unit in units)
        raise SplineError(
            rpt_("Line {}: expected a known unit on each of x, y, z, found {}").format(line, stated)
        )
    if {*factors} - {1.0}:
        notes.append("Converted to metres from the units in the header")
    elif unknown := {*units} - {*METRES, ""}:
        notes.append(
            rpt_("The unit “{}” is not known, so the numbers are used as they are").format(
                min(unknown)
            )
        )
    return factors
