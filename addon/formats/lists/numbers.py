"""Reads numbers as people and spreadsheets write them, and rejects ambiguous ones."""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from ...core import SplineError
from ...core.numeric import checks
from ...core.numeric.vectors import Array
from ...core.translation import rpt_

_PLAIN = re.compile(r"[-+]?(?:\d++(?:[.,]\d*+)?|[.,]\d++)(?:[eE][-+]?\d++)?")
# Thousands set apart by one mark, and perhaps decimals by another.
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([., '’])\d{3}(?:\1\d{3})*+(?:(?!\1)([.,])\d++)?")
_DECIMAL_COMMA = re.compile(r",(?:\d{1,2}|\d{4,})$", re.MULTILINE)
_DASHES = dict.fromkeys(map(ord, "\u2010\u2012\u2013\u2014\u2212"), "-")
_NOT_FINITE = re.compile(r"[-+]?(?:nan|inf|infinity)|#[\w/]+[!?]?", re.IGNORECASE)


def _normalized(cell: str) -> str:
    cell = unicodedata.normalize("NFKC", cell).strip().translate(_DASHES)
    # A spreadsheet's ways to keep a number as text.
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell.removeprefix("'")


def looks_numeric(cell: str) -> bool:
    """Tells whether a cell is a number.

    NaN, infinity and spreadsheet errors count too, so that they are reported and not taken for
    titles.
    """
    cell = _normalized(cell)
    return not cell.endswith(",") and any(
        pattern.fullmatch(cell) for pattern in (_PLAIN, _GROUPED, _NOT_FINITE)
    )


def is_finite(cell: str) -> bool:
    """Tells whether a cell is a number that is not NaN, infinity or a spreadsheet's error."""
    if _PLAIN.fullmatch(cell):
        return True
    return looks_numeric(cell) and not _NOT_FINITE.fullmatch(_normalized(cell))


def starts_numeric(cell: str) -> bool:
    """Tells whether a cell starts as a number. 3m and (3) count, as damaged numbers, not labels."""
    return looks_numeric(cell) or bool(re.match(r"\W*\d", cell))


def parse(
    columns: Sequence[Sequence[str]],
    names: Sequence[str],
    lines: Sequence[int],
    decimal: str,
    separator: str,
) -> Array:
    """Parses cells into (row, column) values. Semicolons between cells hint at decimal commas."""

    def error(column: int, row: int, cause: str) -> SplineError:
        cell = columns[column][row].strip()
        found = f"“{cell:.40}”" if cell else rpt_("an empty cell")
        return SplineError(
            rpt_("Line {}, column {}: found {}; {}").format(lines[row], names[column], found, cause)
        )

    values = None
    joined = "\n".join("\n".join(column) for column in columns)
    doubtful = separator != "," and may_hold_thousands(joined, separator)
    if decimal != "COMMA" and not doubtful and not re.search("[_,]", joined):
        values = _parse_with_float(columns)
    elif decimal != "POINT" and not re.search(r"[_.]", joined) and _DECIMAL_COMMA.search(joined):
        values = _parse_with_float([[cell.replace(",", ".") for cell in each] for each in columns])
    if values is None:
        cells = [[_normalized(cell) for cell in column] for column in columns]
        mark = {"POINT": ".", "COMMA": ","}.get(decimal)
        reading = _infer_marks(cells, mark, separator, doubtful)
        values = np.empty((len(columns), len(lines)))
        for column, each in enumerate(cells):
            for row, cell in enumerate(each):
                value = _value(cell, reading, mark)
                if isinstance(value, str):
                    raise error(column, row, value)
                values[column, row] = value
    bad = np.argwhere(~(np.abs(values.T) <= checks.LARGEST))
    if len(bad):
        raise error(bad[0][1], bad[0][0], "expected a finite number")
    return values.T


def may_hold_thousands(cells: str, separator: str) -> bool:
    """Tells whether a mark in the cells may separate thousands, as in 1.200 beside a bare 3.

    A program that writes decimals would write either 1.2 and 3, or 1.200 and 3.000.
    """
    ending = r"\.\d{3}|,\d\d0" if separator == ";" else r"[.,]\d\d0"
    patterns = r"^ *[-+]?\d+ *$", rf"^ *[-+]?[1-9]\d{{0,2}}(?:{ending}) *$"
    return all(re.search(pattern, cells, re.MULTILINE) for pattern in patterns)


def _parse_with_float(columns: Sequence[Sequence[str]]) -> Array | None:
    try:
        return np.array([[float(cell) for cell in column] for column in columns])
    except ValueError:
        return None  # The careful reading finds the cell, and reads or reports it.


def _ambiguous_mark(cell: str) -> str | None:
    """Gives the mark in a number such as 1,234, which may separate decimals or thousands."""
    found = _GROUPED.fullmatch(cell)
    return found[1] if found and found[1] in ".," and _PLAIN.fullmatch(cell) else None


def _infer_marks(
    cells: list[list[str]], mark: str | None, separator: str, doubtful: bool
) -> dict[str, bool]:
    """Maps "." and "," to whether they mark decimals. A mark that stays unclear is left out."""
    if mark:
        return {each: each == mark for each in ".,"}
    decimals = set()
    thousands = set()
    unclear = set()
    for cell in (cell for column in cells for cell in column):
        if either := _ambiguous_mark(cell):
            unclear.add(either)
        elif found := _GROUPED.fullmatch(cell):
            thousands.add(found[1])
            decimals.add(found[2])
        else:
            decimals.update(each for each in ".," if each in cell)
    reading = {each: each in decimals for each in ".," if (each in decimals) != (each in thousands)}
    if doubtful:
        return reading
    if "," not in decimals | unclear:
        reading.setdefault(".", True)
    elif separator == ";" and "." not in decimals | unclear:
        reading.setdefault(",", True)
    return reading


def _value(cell: str, reading: dict[str, bool], chosen: str | None) -> float | str:
    """Gives a cell's number, or a message that says why the cell cannot be read."""
    either = _ambiguous_mark(cell)
    grouped = _GROUPED.fullmatch(cell)
    if either and either not in reading:
        return rpt_("its “{}” could mark decimals or thousands. Choose a Decimal Mark").format(
            either
        )
    if grouped and not (either and reading[either]):
        cell = cell.replace(grouped[1], "")
    if not _PLAIN.fullmatch(cell):
        return rpt_("expected a finite number")
    if chosen and any(each in cell for each in ".," if each != chosen):
        return rpt_("expected “{}” as the decimal mark").format(chosen)
    return float(cell.replace(",", "."))
