"""What the tool shows for a moment: the hover, a selection box, guide lines."""

from ..core.numeric.vectors import Array


class Hints:
    def __init__(self) -> None:
        self.clear()

    def clear(self) -> None:
        # In the world: the control point under the mouse, or the knot that a click would add.
        self.point: tuple[float, ...] | None = None
        self.new_knot: tuple[float, ...] | None = None
        # Two corners in pixels, and the region that they belong to.
        self.box: tuple[Array, Array, int] | None = None
        # World-space lines, each with its colour.
        self.guides: list[tuple[Array, tuple[float, ...]]] = []


hints = Hints()
