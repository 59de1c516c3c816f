"""Holds the tool's temporary drawings: the hover highlight, the selection box and guide lines."""

from typing import NamedTuple

from ..core.numeric.vectors import Array


class SelectionBox(NamedTuple):
    """Holds two opposite corners of a selection box, in the pixels of the region that shows it."""

    start: Array
    end: Array
    region_address: int


class Hints:
    def __init__(self) -> None:
        self.clear()

    def clear(self) -> None:
        # In world space: the control point under the mouse, and the knot that a click would add.
        self.point: tuple[float, ...] | None = None
        self.new_knot: tuple[float, ...] | None = None
        self.box: SelectionBox | None = None
        # World-space lines, each with its colour.
        self.guides: list[tuple[Array, tuple[float, ...]]] = []


hints = Hints()
