"""Defines Spline, the public interface to the maths."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ..geometry.cubics import Cubics
from ..geometry.nearest import NearestTree
from ..geometry.up_vectors import Minimal, Upright
from ..numeric import checks, rotations
from ..numeric.vectors import Array, in_chunks, ratio, running_total, span_of
from ..translation import rpt_
from . import constructors, editing, fitting, handles, kinds, knot_views, rounding, shapes, topology
from .definition import KINDS, Shape
from .knot_values import MODES, PUBLIC, TCB, per_knot

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

# Within this much u of a knot, there is no room for another.
_ON_KNOT = 1e-9


def _frozen(array: Array) -> Array:
    array.flags.writeable = False
    return array


class Spline:
    """Represents an immutable chain of curves. Make one with a constructor like Spline.bezier().

    Every constructor of a kind takes loop, up ("UPRIGHT", "ALWAYS_UPRIGHT" or "MINIMAL") and roll
    (radians). A per-knot argument is one value, or one for each knot.
    """

    def __init__(self, shape: Shape) -> None:
        self._shape = shape.checked()
        _frozen(shape.slots)
        _frozen(shape.values)

    def __repr__(self) -> str:
        return f"<Spline {self.kind}, {self.curve_count} curves{', loop' if self.loop else ''}>"

    @classmethod
    def line(
        cls, points: ArrayLike, loop: bool = False, up: str = "UPRIGHT", roll: ArrayLike = 0.0
    ) -> Spline:
        return cls(
            constructors.finish(constructors.from_knots("LINE", points), loop, up, roll=roll)
        )

    @classmethod
    def quadratic(
        cls, points: ArrayLike, loop: bool = False, up: str = "UPRIGHT", roll: ArrayLike = 0.0
    ) -> Spline:
        return cls(constructors.finish(constructors.quadratic(points), loop, up, roll=roll))

    @classmethod
    def bezier(
        cls,
        points: ArrayLike,
        modes: str | Sequence[str] = "FREE",
        loop: bool = False,
        up: str = "UPRIGHT",
        roll: ArrayLike = 0.0,
    ) -> Spline:
        shape = constructors.bezier(points)
        return cls(constructors.finish(shape, loop, up, roll=roll, mode=modes))

    @classmethod
    def catmull_rom(
        cls,
        points: ArrayLike,
        alpha: float = 0.5,
        ends: str = "THROUGH",
        loop: bool = False,
        up: str = "UPRIGHT",
        roll: ArrayLike = 0.0,
    ) -> Spline:
        shape = constructors.from_knots("CATMULL_ROM", points)
        shape = shape.but(alpha=checks.number(alpha, "alpha", 0.0, 1.0))
        return cls(constructors.finish(shape, loop, up, ends, roll=roll))

    @classmethod
    def kochanek_bartels(
        cls,
        points: ArrayLike,
        tension: ArrayLike = 0,
        continuity: ArrayLike = 0,
        bias: ArrayLike = 0,
        loop: bool = False,
        up: str = "UPRIGHT",
        roll: ArrayLike = 0.0,
    ) -> Spline:
        given = dict(zip(TCB, (tension, continuity, bias), strict=True))
        each = {name: value for name, value in given.items() if np.iterable(value)}
        whole = {name: value for name, value in given.items() if name not in each}
        shape = constructors.with_tcb(constructors.from_knots("KOCHANEK_BARTELS", points), **whole)
        return cls(constructors.finish(shape, loop, up, "THROUGH", roll=roll, **each))

    @classmethod
    def waypoints(
        cls,
        points: ArrayLike,
        directions: ArrayLike,
        strengths: ArrayLike,
        loop: bool = False,
        up: str = "UPRIGHT",
        roll: ArrayLike = 0.0,
    ) -> Spline:
        shape = constructors.waypoints(points, directions, strengths)
        return cls(constructors.finish(shape, loop, up, roll=roll))

    @classmethod
    def natural(
        cls, points: ArrayLike, loop: bool = False, up: str = "UPRIGHT", roll: ArrayLike = 0.0
    ) -> Spline:
        """Makes the cubic spline through the points whose curvature is continuous."""
        shape = constructors.from_knots("NATURAL", points)
        return cls(constructors.finish(shape, loop, up, roll=roll))

    @classmethod
    def circle(cls, radius: float) -> Spline:
        """Makes a loop about the origin, anticlockwise from +X, round to 1e-5 of its radius."""
        return cls(shapes.circle(radius))

    @classmethod
    def arc(cls, radius: float, angle: float) -> Spline:
        return cls(shapes.arc(radius, angle))

    @classmethod
    def helix(cls, radius: float, pitch: float, turns: float) -> Spline:
        """Makes a helix about Z that starts on +X and rises by pitch in each turn."""
        return cls(shapes.helix(radius, pitch, turns))

    @classmethod
    def rectangle(cls, width: float, depth: float) -> Spline:
        return cls(shapes.rectangle(width, depth))

    @classmethod
    def fit(
        cls, points: ArrayLike, tolerance: float, loop: bool = False, up: str = "UPRIGHT"
    ) -> Spline:
        """Makes a Bézier of few curves that passes within tolerance of every point."""
        outline = cls.line(points, loop, up)
        dense = outline.knots
        if outline.loop:
            dense = np.concatenate([dense, dense[:1]])
        shape, _ = fitting.fit(dense, checks.positive(tolerance, "the tolerance"), outline.loop)
        return cls(shape.but(up=up))

    # What it is made of.

    @property
    def shape(self) -> Shape:
        """Gives the spline's definition, for the other layers of Splinewalk. Not public."""
        return self._shape

    @cached_property
    def cubics(self) -> Cubics:
        """Gives the spline as cubics, for the other layers of Splinewalk. Not public."""
        return Cubics(_frozen(kinds.control_points(self.shape)))

    @property
    def kind(self) -> str:
        return self.shape.kind

    @property
    def loop(self) -> bool:
        return self.shape.loop

    @property
    def curve_count(self) -> int:
        return self.shape.curve_count

    @property
    def knots(self) -> Array:
        return self.shape.knots

    @cached_property
    def points(self) -> Array:
        return _frozen(self.shape.slots.reshape(-1, 3)[self.shape.point_slots()])

    @property
    def control_points(self) -> Array:
        return self.cubics.control_points

    @property
    def modes(self) -> tuple[str, ...]:
        return tuple(MODES[mode] for mode in self.shape.values["mode"])

    def values(self, name: str) -> Array:
        """Gives each knot's roll, radius, speed, pause, tension, continuity or bias."""
        checks.choice(name, PUBLIC, "the value's name")
        return self.shape.values[name] + (self.shape.tcb[TCB.index(name)] if name in TCB else 0.0)

    # Measuring.

    @property
    def length(self) -> float:
        return self.cubics.arc.total

    @property
    def curve_lengths(self) -> Array:
        return self.cubics.arc.amounts.copy()

    @property
    def logical_lengths(self) -> Array:
        own = self.shape.values["logical_length"][: self.curve_count]
        return np.where(own > 0, own, self.cubics.arc.amounts)

    def position(self, t: ArrayLike) -> Array:
        return self._at(t, self.cubics.position)

    def velocity(self, t: ArrayLike) -> Array:
        """Gives the derivative of position with respect to the curve's own 0..1 parameter."""
        return self._at(t, self.cubics.velocity)

    def direction(self, t: ArrayLike) -> Array:
        return self._at(t, self.cubics.direction)

    def frames(self, t: ArrayLike) -> Array:
        """Gives rotation matrices whose columns are forward, left and up."""
        return self._at(t, lambda curve, u: self.frames_on(curve, u).transpose(1, 0, 2))

    def distance_at(self, t: ArrayLike) -> Array:
        return self._at(t, self.cubics.arc.value)

    def t_at(self, distance: ArrayLike) -> Array:
        def locate(part: Array) -> Array:
            curve, u = self.cubics.arc.locate(part)
            return np.where(part > 0, (curve + u) / self.curve_count, 0.0)

        return _map_batched(checks.floats(distance, "the distance"), locate)

    def t_at_curve(self, number: ArrayLike) -> Array:
        """Gives t for a curve number.

        2.25 is a quarter of the way, by distance, along the third curve.
        """
        numbers = checks.floats(number, "the curve number")
        return self.t_at(np.interp(numbers, np.arange(self.curve_count + 1), self.cubics.arc.edges))

    def t_at_logical(self, distance: ArrayLike) -> Array:
        lengths = self.logical_lengths
        edges = running_total(lengths)
        logical = np.clip(checks.floats(distance, "the logical distance"), 0.0, edges[-1])
        curve = span_of(edges, logical)
        return self.t_at_curve(curve + ratio(logical - edges[curve], lengths[curve]))

    def nearest(self, points: ArrayLike) -> Array:
        """Gives t of the nearest point on the spline, for each of the points."""
        array = checks.vectors(points, "points")
        if not array.size:
            return np.zeros(array.shape[:-1])
        t = self._tree.nearest(np.ascontiguousarray(array.reshape(-1, 3).T))
        return t.reshape(array.shape[:-1])[()]

    def frames_on(self, curve: Array, u: Array) -> Array:
        """Gives (3, 3, n) frames, for the other layers of Splinewalk. Not public."""
        forward = self.cubics.direction(curve, u)
        up = self._up_rule.up(curve, u, forward)
        if self._rolls is not None:
            start = self._rolls[curve]
            up = rotations.twist(up, forward, start + u * (self._rolls[curve + 1] - start))
        return rotations.frames_from(forward, up)

    @cached_property
    def _rolls(self) -> Array | None:
        roll = self.shape.values["roll"]
        return np.append(roll, roll[0]) if roll.any() else None

    @cached_property
    def _up_rule(self) -> Minimal | Upright:
        zenith = self.shape.zenith[:, None]
        if self.shape.up == "MINIMAL":
            return Minimal(self.cubics, self.loop, zenith)
        return Upright(self.cubics, self.loop, zenith, may_overturn=self.shape.up == "UPRIGHT")

    @cached_property
    def _tree(self) -> NearestTree:
        return NearestTree(self.cubics)

    def _at(self, t: ArrayLike, function: Callable[[Array, Array], Array]) -> Array:
        return _map_batched(checks.floats(t, "t"), lambda part: function(*self.cubics.locate(part)))

    # Changing. index counts self.points, and knot counts self.knots.

    def move_point(self, index: int, position: ArrayLike) -> Spline:
        target = np.broadcast_to(checks.vector(position, "the position"), self.shape.slots.shape)
        return Spline(handles.move(self.shape, self._slot(index), target))

    def set_mode(self, index: int, mode: str) -> Spline:
        code = MODES.index(checks.choice(mode, MODES, "the mode"))
        return Spline(handles.set_modes(self.shape, self._slot(index), code))

    def with_values(self, **values: ArrayLike) -> Spline:
        """Sets any of values() for each knot, or logical_length for each curve (0: measured)."""
        shape = self.shape.copy()
        for name, value in values.items():
            if checks.choice(name, (*PUBLIC, "logical_length"), "the value's name") in TCB:
                shape = constructors.with_tcb(shape, **{name: value})
            else:
                count = self.curve_count if name == "logical_length" else shape.knot_count
                shape.values[name][:count] = per_knot(value, name, count)
        return Spline(shape)

    def with_loop(self, loop: bool) -> Spline:
        return Spline(topology.close(self.shape) if loop else topology.open_loop(self.shape))

    def weld_ends(self) -> Spline:
        return Spline(topology.weld(self.shape))

    def add_curve(self) -> Spline:
        return Spline(editing.add_curve(self.shape))

    def extend(self, position: ArrayLike, at_start: bool = False) -> Spline:
        return Spline(editing.extend(self.shape, checks.vector(position, "the position"), at_start))

    def insert_knot(self, t: float) -> Spline:
        """Gives the spline with a knot added at t, or unchanged if a knot is there already."""
        curve, u = self.cubics.locate(np.array([checks.number(t, "t")]))
        if not _ON_KNOT < u[0] < 1 - _ON_KNOT:
            return self
        return Spline(editing.insert(self.shape, int(curve[0]), float(u[0])))

    def delete_knots(self, knots: Sequence[int] | int) -> Spline:
        to_delete = np.zeros(self.shape.knot_count, bool)
        to_delete[[self._knot(knot) for knot in np.ravel(knots)]] = True
        return Spline(editing.delete(self.shape, to_delete))

    def dissolve_knot(self, knot: int) -> Spline:
        return Spline(editing.dissolve(self.shape, self._knot(knot)))

    def reverse(self) -> Spline:
        return Spline(topology.reverse(self.shape))

    def start_at(self, knot: int) -> Spline:
        return Spline(topology.start_at(self.shape, self._knot(knot)))

    def split(self, knot: int) -> list[Spline]:
        return [Spline(part) for part in topology.split(self.shape, self._knot(knot))]

    def join(self, other: Spline) -> Spline:
        if not isinstance(other, Spline):
            raise checks.SplineError(
                rpt_("Expected a Spline to join, got {}").format(type(other).__name__)
            )
        return Spline(topology.join(self.shape, other.shape))

    def smooth(self, like: str = "CATMULL_ROM") -> Spline:
        kind = checks.choice(like, handles.SMOOTH_KINDS, "like")
        return Spline(handles.smooth(self.shape, np.arange(self.shape.knot_count), kind))

    def round_corners(self, radius: float, knots: Sequence[int] | int | None = None) -> Spline:
        """Gives a Bézier with arcs at these corners, or at all. Arcs that do not fit shrink."""
        chosen = np.full(self.shape.knot_count, knots is None)
        chosen[[self._knot(knot) for knot in np.ravel([] if knots is None else knots)]] = True
        return Spline(
            rounding.round_corners(self.shape, checks.positive(radius, "the radius"), chosen)
        )

    def with_view(
        self,
        knot: int,
        forward: ArrayLike,
        up: ArrayLike = (0, 0, 1),
        focal_length: float = 50.0,
        focus_distance: float = 10.0,
    ) -> Spline:
        """Gives the spline with a view on this knot, which looks along forward."""
        shape = self.shape.copy()
        view = knot_views.checked(forward, up, focal_length, focus_distance)
        knot_views.put(shape.values, self._knot(knot), view)
        return Spline(shape)

    def view(self, knot: int) -> knot_views.View | None:
        """Gives a knot's forward, up, focal_length and focus_distance, or None without a view."""
        return knot_views.get(self.shape.values, self._knot(knot))

    def to_kind(self, kind: str) -> Spline:
        return Spline(kinds.to_kind(self.shape, checks.choice(kind, KINDS, "the kind")))

    def transformed(self, matrix: ArrayLike) -> Spline:
        array = checks.finite(matrix, "the matrix")
        if array.shape != (4, 4):
            raise checks.SplineError(
                rpt_("Expected a 4 × 4 matrix, got shape {}").format(array.shape)
            )
        return Spline(kinds.transformed(self.shape, array))

    def _knot(self, knot: Any) -> int:
        return checks.index(knot, self.shape.knot_count, "the knot")

    def _slot(self, index: int) -> Array:
        """Gives a mask of the slots in which only the one at this index in points is set."""
        marked = np.zeros((self.shape.knot_count, 3), bool)
        slots = self.shape.point_slots()
        marked.flat[slots[checks.index(index, len(slots), "the point's index")]] = True
        return marked


def _map_batched(values: Array, function: Callable[[Array], Array]) -> Array:
    """Maps a function with the batch on its last axis over an array or a scalar."""
    result = np.moveaxis(in_chunks(function, values.ravel()), -1, 0)
    return result.reshape(values.shape + result.shape[1:])[()]
