"""Reads the values in a table's columns: lengths, places on the Earth, and times."""

import re
from dataclasses import replace

import numpy as np

from ...core.numeric.vectors import Array
from ...core.translation import rpt_
from ..common import times
from . import degrees, headers, numbers
from .table import Table

_WITH_UNIT = re.compile(r"\s*([-+−\d.,' ]{1,40}?) ?([a-zμ]{1,12})\s*", re.IGNORECASE)
# So many rows are searched for an angle with a degree sign, or with N, S, E or W.
_ROWS_JUDGED = 100
# A time with no colons is taken for a time of day only from 00:01:00 on, or else for seconds.
_EARLIEST_CLOCK = 100


def values(found: Table, columns: list[int], names: list[str], decimal: str) -> Array:
    """Gives the (row, column) numbers of these columns, and raises for a cell that is not one."""
    if found.values is not None:
        return found.values[:, columns]
    texts = list(map(found.cells, columns))
    return numbers.parse(texts, names, found.lines, decimal, found.separator)


def _values_or_nan(found: Table, columns: list[int], names: list[str], decimal: str) -> Array:
    """Gives the numbers of these columns, with NaN in the rows that lack one."""
    if found.values is not None:
        return found.values[:, columns]
    texts = list(map(found.cells, columns))
    rows = [
        row
        for row, each in enumerate(zip(*texts, strict=True))
        if all(map(numbers.is_finite, each))
    ]
    result = np.full((len(found.rows), len(columns)), np.nan)
    if rows:
        result[rows] = values(found.picked(rows), columns, names, decimal)
    return result


def with_units_in_titles(found: Table, columns: list[int]) -> Table:
    """Moves a unit of length that every filled cell of a column has, as in 98.4 m, to its title."""
    if not found.header or found.values is not None:
        return found
    for column in columns:
        texts = found.cells(column)
        if not _WITH_UNIT.fullmatch(next(filter(str.strip, texts), "")):
            continue
        matches = [_WITH_UNIT.fullmatch(text) for text in texts]
        units = {
            each and each[2].lower()
            for each, text in zip(matches, texts, strict=True)
            if text.strip()
        }
        if len(units) == 1 and (unit := units.pop()) in headers.METRES and found.header:
            rows = [
                [*cells[:column], each[1], *cells[column + 1 :]] if each else cells
                for cells, each in zip(found.rows, matches, strict=True)
            ]
            titles = [*found.header[1]]
            titles[column] = f"{titles[column]} ({unit})"
            found = replace(found, header=(found.header[0], titles), rows=rows)
    return found


def _unit_factors(found: Table, columns: list[int], notes: list[str]) -> list[float]:
    line = found.header[0] if found.header else 1
    return headers.to_metres([found.title(column) for column in columns], line, notes)


def points(found: Table, columns: list[int], decimal: str, notes: list[str]) -> Array:
    """Gives x, y and z in metres, from two or three columns."""
    given = values(found, columns, list("xyz"), decimal) * _unit_factors(found, columns, notes)
    return np.pad(given, ((0, 0), (0, 3 - len(columns))))


def heights(found: Table, column: int, decimal: str, notes: list[str]) -> Array:
    """Gives the heights of places in metres, with NaN where there is none."""
    given = _values_or_nan(found, [column], ["z"], decimal)[:, 0]
    if np.isnan(given).all() and (text := next(filter(str.strip, found.cells(column)), "")):
        notes.append(rpt_("The heights were left out, as “{:.40}” is not a number").format(text))
    return given * _unit_factors(found, [column], notes)


def places(found: Table, columns: list[int], decimal: str) -> Array:
    """Gives each row's latitude and longitude in degrees, with NaN where there is no fix."""
    result = _values_or_nan(found, columns, ["latitude", "longitude"], decimal)
    for axis, (column, letters) in enumerate(zip(columns, ("NS", "EW"), strict=True)):
        angles = result[:, axis]
        signs = None
        if found.values is None:
            texts = found.cells(column)
            for row in np.flatnonzero(np.isnan(angles)):
                if degrees.is_spelled_out(texts[row]):
                    angles[row] = degrees.parse(texts[row])
            beside = (found.cells(other) for other in _side_columns(found, column))
            signs = next(filter(None, (degrees.sides(each, letters) for each in beside)), None)
        has_sides = signs is not None or any(
            map(degrees.is_spelled_out, found.cells(column)[:_ROWS_JUDGED])
        )
        if has_sides and (np.abs(angles) > 360).any():
            # NMEA writes 46° 30.5′ as 4630.5.
            angles[:] = np.trunc(angles / 100) + np.fmod(angles, 100) / 60
        angles *= degrees.unit_of(found.title(column), np.abs(np.nan_to_num(angles)).max())
        if signs is not None:
            angles[:] = np.where(angles > 0, angles * signs, angles)
        elif degrees.is_titled_negative(found.title(column)) and not (angles < 0).any():
            angles *= -1
    if np.isnan(result).any(axis=1).all():
        values(found, columns, ["latitude", "longitude"], decimal)  # This names the first bad cell.
    return result


def _side_columns(found: Table, column: int) -> list[int]:
    """Gives the columns that may say on which side of the Earth a column's angles are."""
    titled = [
        other
        for other, title in enumerate(found.titles)
        if re.search(r"^(?:ns|ew)|^(?:lat|lon).*(?:ref|dir|hem|ns|ew)", headers.split(title)[0])
    ]
    return [column + 1, *titled]


def seconds(found: Table, column: int, rows: Array, decimal: str) -> Array:
    """Gives the times of these rows. A date in a column of its own is read with them."""
    texts = found.cells(column)
    date = headers.column_for(found.titles, "date")
    filled = [text for text in texts if text.strip()]
    if sum(map(numbers.is_finite, filled)) > len(filled) / 2:
        given = _values_or_nan(found, [column], ["time"], decimal)[rows, 0]
        unit = next(
            (word for word in headers.words_of(found.title(column))[::-1] if word in times.UNITS),
            "",
        )
        earliest = np.nanmin(given, initial=np.inf)
        is_clock = date not in (None, column) and not unit and earliest >= _EARLIEST_CLOCK
        if is_clock and times.is_packed_clock(np.nan_to_num(given)):
            return times.from_packed_clock(given)
        return times.from_numbers(given, unit)
    if date is not None and date != column and not re.search(r"[-/]\d+[-/]", texts[rows[0]]):
        dates = found.cells(date)
        if re.fullmatch(r"\s*\w+[-/. ]\w+[-/., ]+\d+\s*", dates[rows[0]]):
            return times.parse(
                [
                    f"{dates[row].strip()} {texts[row].strip()}" if texts[row].strip() else ""
                    for row in rows
                ]
            )
    return times.parse([texts[row] for row in rows])
