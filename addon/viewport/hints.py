"""What the tool shows for a moment: the hover, a selection box, guide lines."""

from dataclasses import dataclass, field

from ..core.arrays import Array


@dataclass
class Hints:
    # In the world: the control point under the mouse, or the knot that a click would add.
    point: tuple[float, ...] | None = None
    new_knot: tuple[float, ...] | None = None
    # Two corners in pixels, and the region that they belong to.
    box: tuple[Array, Array, int] | None = None
    # World-space lines, each with its colour.
    guides: list[tuple[Array, tuple[float, ...]]] = field(default_factory=list)

    def clear(self) -> None:
        self.point = self.new_knot = self.box = None
        self.guides = []


hints = Hints()
