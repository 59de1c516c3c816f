"""Adds knots at the end of a spline, or draws a new one, from clicks and drags."""

import bpy
import numpy as np
from bpy.types import Context

from ...core import Spline, SplineError
from ...core.numeric.vectors import Array
from ...core.splines import editing, handles
from ...core.splines.definition import ARRIVING, KNOT, LEAVING
from ...core.splines.knot_values import ALIGNED, FREE, MIRRORED
from ...scene.blender.context import required
from ...scene.path import selection, storage
from ...scene.session import lookup
from ...scene.spline import shaping
from .. import subject
from ..hints import hints
from ..projection import Projection
from ..subject import Subject
from . import picking
from .operator_base import pick_radius
from .surfaces import SceneRays

_GUIDE_COLOR = (0.7, 0.7, 0.7)


def _extends_start(edited: Subject) -> bool:
    """Tells whether the first knot is selected and the last is not."""
    knots = selection.knots(edited.snapshot)
    return bool(knots[0] and not knots[-1])


def _end_point(spline: Spline, at_start: bool) -> tuple[int, int]:
    """Gives the knot and slot of the outermost control point at one end of the spline."""
    knot = 0 if at_start else spline.shape.knot_count - 1
    if not spline.shape.guided:
        return knot, KNOT
    return knot, ARRIVING if at_start else LEAVING


def extend(edited: Subject, position: Array, at_start: bool) -> None:
    """Adds a knot at a world-space position to one end of the spline, and selects the new end."""
    longer = Spline(editing.extend(edited.spline.shape, edited.to_local(position), at_start))
    shaping.write(
        edited.curve, longer, selection.only(len(longer.knots), *_end_point(longer, at_start))
    )


class Pen:
    """Holds the state of one Extend gesture, on the active spline or on a new one."""

    def __init__(self, context: Context) -> None:
        edited = subject.editable(context)
        if edited and edited.spline.loop:
            raise SplineError("A loop has no end to extend. Double-click it to insert a knot")
        self.is_new = edited is None
        self.closed = False
        self._uid = edited.obj.session_uid if edited else None
        self._original = edited.snapshot if edited else None
        self._at_start = bool(edited and _extends_start(edited))
        self._surface = SceneRays(edited.obj if edited else None)
        # Each knot of a new spline, with the offset of its handle if the user dragged one out.
        self._drawn: list[tuple[Array, Array | None]] = []
        self._knot = np.array(required(context.scene).cursor.location, np.float64)
        if edited:
            self._knot = edited.shown.shape.slots[_end_point(edited.spline, self._at_start)]

    @property
    def has_spline(self) -> bool:
        return self._uid is not None

    def _position_under_mouse(self, projection: Projection, mouse: Array) -> Array:
        """Gives the position under the mouse: on a surface, or else level with the last knot."""
        return self._surface.at_pixel(projection, mouse, self._knot)

    def _is_on_other_end(self, projection: Projection, mouse: Array) -> bool:
        if self._uid is None:
            return False
        shown = subject.by_uid(self._uid).shown
        knot, slot = _end_point(shown, not self._at_start)
        return 3 * knot + slot in picking.points_at(shown, projection, mouse, pick_radius())

    def hover(self, projection: Projection, mouse: Array) -> None:
        """Previews the knot that a click would add."""
        closes = self._is_on_other_end(projection, mouse)
        place = self._drawn[0][0] if closes else self._position_under_mouse(projection, mouse)
        hints.point = tuple(self._drawn[0][0]) if closes or len(self._drawn) == 1 else None
        hints.new_knot = tuple(place)
        hints.guides = [(np.array([self._knot, place]), _GUIDE_COLOR)]

    def press(self, context: Context, projection: Projection, mouse: Array) -> None:
        """Adds a knot under the mouse, or closes the loop if the mouse is on the other end."""
        hints.clear()
        self.closed = self._is_on_other_end(projection, mouse)
        if not self.closed:
            self._knot = self._position_under_mouse(projection, mouse)
        if self.is_new:
            if not self.closed:
                self._drawn.append((self._knot, None))
            self._rebuild(context)
        elif self._uid is not None and self.closed:
            edited = subject.by_uid(self._uid)
            shaping.write(edited.curve, edited.spline.with_loop(True))
        elif self._uid is not None:
            extend(subject.by_uid(self._uid), self._knot, self._at_start)

    def pull(self, context: Context, projection: Projection, mouse: Array) -> None:
        """Drags out the new knot's handles. If the spline's kind has no handles, drags the knot."""
        if self.closed:
            return
        place = projection.level_with(mouse, self._knot)
        if self.is_new:
            self._drawn[-1] = self._knot, place - self._knot
            self._rebuild(context)
        elif self._uid is not None:
            self._pull_existing(
                subject.by_uid(self._uid), place, self._position_under_mouse(projection, mouse)
            )
        if self.is_new or (self._original and self._original.spline.shape.has_handles):
            hints.guides = [(np.array([2 * self._knot - place, place]), _GUIDE_COLOR)]

    def _pull_existing(self, edited: Subject, handle: Array, knot: Array) -> None:
        shape = edited.spline.shape.copy()
        row, slot = _end_point(edited.spline, self._at_start)
        if shape.has_handles:
            reach = edited.local_offset(handle - self._knot) * (-1 if self._at_start else 1)
            shape.slots[row] = shape.knots[row] + np.outer([-1, 0, 1], reach)
            shape.values["mode"][row] = MIRRORED if shape.kind == "BEZIER" else FREE
        else:
            target = np.broadcast_to(edited.to_local(knot), shape.slots.shape)
            shape = handles.move(shape, selection.only(shape.knot_count, row, slot), target)
        shaping.write(edited.curve, Spline(shape), dragging=True)

    def take_back(self, context: Context) -> bool:
        """Removes the last knot of a new spline, and tells whether any knots are left."""
        self._drawn.pop()
        if self._drawn:
            self._knot = self._drawn[-1][0]
        self._rebuild(context)
        return bool(self._drawn)

    def _rebuild(self, context: Context) -> None:
        """Writes the new spline. Clicked knots get smooth handles; dragged knots keep theirs."""
        if len(self._drawn) < 2:
            self.restore()
            hints.point = tuple(self._knot)
            return
        knots = np.array([knot for knot, _ in self._drawn])
        shape = Spline.catmull_rom(knots - knots[0]).shape.but(loop=self.closed)
        shape = Spline(shape).to_kind("BEZIER").shape.copy()
        shape.values["mode"] = ALIGNED
        for row, (_, reach) in enumerate(self._drawn):
            if reach is not None:
                shape.slots[row] = shape.knots[row] + np.outer([-1, 0, 1], reach)
                shape.values["mode"][row] = MIRRORED
        if self._uid is None:
            obj = storage.create(Spline(shape), "Spline")
            obj.location = knots[0]
            subject.activate(context, obj)
            self._uid = obj.session_uid
        curve = subject.by_uid(self._uid).curve
        shaping.write(curve, Spline(shape), selection.only(len(knots), -1))

    def restore(self) -> None:
        """Puts an extended spline back as it was, or deletes a new spline."""
        obj = next((each for each in bpy.data.objects if each.session_uid == self._uid), None)
        if obj and self._original:
            shaping.write(lookup.curve_of(obj), self._original.spline, self._original.selected)
        elif obj:
            bpy.data.batch_remove([obj, lookup.curve_of(obj)])
            self._uid = None
