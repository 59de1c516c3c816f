"""Holds the tool's temporary drawings: the hover highlight, the selection box and guide lines."""

from ..core.numeric.vectors import Array


class Hints:
    def __init__(self) -> None:
        self.clear()

    def clear(self) -> None:
        # In world space: the control point under the mouse, and the knot that a click would add.
        self.point: tuple[float, ...] | None = None
        self.new_knot: tuple[float, ...] | None = None
        # Two corners in pixels, and the address of their region.
        self.box: tuple[Array, Array, int] | None = None
        # World-space lines, each with its colour.
        self.guides: list[tuple[Array, tuple[float, ...]]] = []


hints = Hints()
