"""Defines a spline's data: its kind, its control points and the values on its knots."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..numeric import checks
from ..numeric.vectors import Array
from ..translation import rpt_
from . import knot_values

KINDS = ("LINE", "QUADRATIC", "BEZIER", "CATMULL_ROM", "KOCHANEK_BARTELS", "WAYPOINTS", "NATURAL")
END_RULES = ("THROUGH", "GUIDE")
ARRIVING, KNOT, LEAVING = range(3)


@dataclass(frozen=True, eq=False, repr=False)
class Shape:
    """Holds the data that defines a spline.

    slots is (knot count, 3, 3): for each knot its ARRIVING, KNOT and LEAVING control point. Bézier
    and Waypoints use all three. A Quadratic keeps each curve's control point in LEAVING, and a
    guided Catmull-Rom keeps its guides in the two outermost slots. An open spline keeps its outer
    handles in case it is closed or extended later.
    """

    kind: str
    slots: Array
    values: Array
    loop: bool = False
    # The loop was closed by merging its ends, so opening it separates them again.
    welded: bool = False
    up: str = "UPRIGHT"
    alpha: float = 0.5
    ends: str = "THROUGH"
    # For the whole spline; each knot's own values are added to these.
    tcb: tuple[float, ...] = (0.0, 0.0, 0.0)
    # The spline's own Z, which follows it through transforms.
    zenith: Array = field(default_factory=lambda: np.array([0.0, 0.0, 1.0]))

    @property
    def knots(self) -> Array:
        return self.slots[:, KNOT]

    @property
    def knot_count(self) -> int:
        return len(self.slots)

    @property
    def curve_count(self) -> int:
        return len(self.slots) if self.loop else len(self.slots) - 1

    @property
    def guided(self) -> bool:
        return self.kind == "CATMULL_ROM" and self.ends == "GUIDE" and not self.loop

    @property
    def has_handles(self) -> bool:
        return self.kind in ("BEZIER", "WAYPOINTS")

    def but(self, **changes: Any) -> "Shape":
        """Gives the shape with these fields changed. It shares the other arrays with this one."""
        return replace(self, **changes)

    def rows(self, which: Array | slice | list[int]) -> "Shape":
        """Gives a writable copy that has these knots, in this order."""
        return self.but(
            slots=self.slots[which].copy(), values=knot_values.copied(self.values[which])
        )

    def copy(self) -> "Shape":
        return self.rows(slice(None))

    def editable(self) -> Array:
        """Gives a (knot count, 3) mask of the slots that the user sees and moves."""
        used = np.zeros((self.knot_count, 3), bool)
        used[:, KNOT] = True
        used[:, LEAVING] = self.has_handles or self.kind == "QUADRATIC"
        used[:, ARRIVING] = self.has_handles
        if not self.loop and self.kind != "WAYPOINTS":
            used[0, ARRIVING] = self.guided
            used[-1, LEAVING] = self.guided
        return used

    def point_slots(self) -> Array:
        """Gives the index in the flattened slots of each of the kind's own control points."""
        if self.kind == "WAYPOINTS":
            return np.arange(self.knot_count) * 3 + KNOT
        used = np.flatnonzero(self.editable())
        if self.loop and self.kind in ("BEZIER", "QUADRATIC"):
            return np.concatenate([used[used >= KNOT], used[used <= KNOT]])
        return used

    def checked(self) -> "Shape":
        """Gives the shape itself, after checking that it has enough knots and is finite."""
        least = 1 if self.loop and self.kind == "BEZIER" else 2
        if self.knot_count < least:
            raise checks.SplineError(
                rpt_("A spline needs at least 2 knots, not {}").format(self.knot_count)
            )
        checks.finite(self.slots, "the control points")
        return self


def through(kind: str, knots: Array, **settings: Any) -> Shape:
    """Makes a shape through these knots, with every slot on its knot."""
    slots = np.repeat(knots[:, None], 3, axis=1)
    return Shape(kind, slots, knot_values.defaults(len(knots)), **settings)
