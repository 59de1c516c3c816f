"""Turns mouse and key events into a transform, with the conventions of Blender's own."""

from collections.abc import Sequence, Set

import numpy as np
from bpy.app.translations import pgettext_iface as iface_
from bpy.types import Context, Event

from ...core import SplineError
from ...core.numeric.vectors import Array, ratio
from ...scene.blender.context import required, view_3d
from ...scene.spline import shaping
from .. import appearance, subject
from ..hints import hints
from ..projection import Projection, mouse_of
from ..subject import Subject
from . import keys, point_transforms
from .point_transforms import Transform
from .surfaces import SceneRays
from .typed_numbers import TypedNumbers

_HINTS = {"CONFIRM": "Confirm", "CANCEL": "Cancel", "AXIS_X": "Axis", "PLANE_X": "Plane"}
_MODE_OF_ACTION = {"TRANSLATE": "MOVE", "ROTATE": "ROTATE", "RESIZE": "SCALE"}
# The steps while Ctrl is held, in Blender's units, in radians, or as a factor.
_INCREMENTS = {
    "MOVE": 1.0,
    "ROTATE": np.radians(5),
    "SCALE": 0.1,
    "ROLL": np.radians(5),
    "RADIUS": 0.1,
}
_MODES_WITHOUT_AXES = ("ROLL", "RADIUS")
# While Shift is held, the mouse counts for this share of its movement, as it does in Blender.
_PRECISION = 0.1
# Shift also divides each step into this many, for angles and for other amounts.
_FINE_ANGLE_STEPS = 5
_FINE_STEPS = 10
# An offset on one axis that is below this share of the largest is only rounding.
_ROUNDING_SHARE = 1e-6


def _stepped(amount: Array | float, increment: float) -> Array:
    """Rounds an amount to a multiple of the increment, unless that is zero."""
    if not increment:
        return np.asarray(amount)
    return np.round(amount / increment) * increment


class Drag:
    """Tracks one interactive transform of the selected control points.

    `free` has a flag for each axis that the transform may use. By default all three are free.
    """

    def __init__(
        self,
        context: Context,
        edited: Subject,
        mode: str,
        mouse: Array,
        free: Sequence[bool] | None = None,
    ) -> None:
        self._transforms = {
            each: Transform(context, edited, each) for each in point_transforms.MODES
        }
        self._uid = edited.obj.session_uid
        self._transform = self._transforms[mode]
        self._anchor = point_transforms.active_point(edited)
        # An axis key uses the scene's orientation first, and the other when it is pressed again.
        own = required(context.scene).transform_orientation_slots[0].type
        other = "LOCAL" if own == "GLOBAL" else "GLOBAL"
        self._orientations = [
            (name.title(), point_transforms.orientation(context, edited, name))
            for name in (own, other)
        ]
        self._free = np.array(free) if free is not None and any(free) else np.ones(3, bool)
        self._orientation = 0
        self._typed = TypedNumbers()
        self._first_projection = Projection.from_context(context)
        self._first_mouse = mouse
        self._last_mouse = mouse
        self._pointer = mouse
        self._angle = 0.0
        self._surface: SceneRays | None = None
        self._written = self._transform.start
        self.value = np.ones(3) if mode in ("SCALE", "RADIUS") else np.zeros(3)
        self.axes = np.eye(3)
        fixed = iface_("Shift: Precision    Ctrl: Increments    0-9: Type a Value")
        required(context.workspace).status_text_set(
            f"{keys.modal_hints(context, _HINTS)}    {fixed}"
        )

    @property
    def mode(self) -> str:
        return self._transform.mode

    def step(self, context: Context, event: Event) -> None:
        """Applies one event, and writes the transformed spline."""
        edited = subject.by_uid(self._uid)
        projection = Projection.from_context(context)
        mouse = mouse_of(event)
        if event.value == "PRESS" and not (event.ctrl or event.oskey or event.type == "MOUSEMOVE"):
            self._handle_key(keys.meaning(context, event) or "", event)
        before = self._pointer
        centre = self._centre_pixel(projection)
        self._pointer = before + (mouse - self._last_mouse) * (_PRECISION if event.shift else 1)
        self._last_mouse = mouse
        # Small turns about the centre are added up, so that the angle can pass a full circle.
        turn = complex(*(self._pointer - centre)) * complex(*(before - centre)).conjugate()
        self._angle += float(np.angle(turn))

        name, self.axes = self._orientations[self._orientation]
        self.value = self._amounts(context, event, projection, edited)
        result = self._transform.apply(self.value, self.axes)
        if result is not self._written:
            shaping.write(edited.curve, result, self._transform.selected, dragging=True)
            self._written = result
        self._show_feedback(context, name)

    def restore(self) -> None:
        """Puts the spline back as it was before the drag."""
        start = self._transform.start
        if self._written is start:
            return
        try:
            edited = subject.by_uid(self._uid)
        except SplineError:
            return  # The file was closed, so there is nothing left to restore.
        shaping.write(edited.curve, start, self._transform.selected)

    def _handle_key(self, meaning: str, event: Event) -> None:
        """Handles a key that constrains an axis, switches the mode or types a number."""
        if meaning.startswith(("AXIS_", "PLANE_")) and self.mode not in _MODES_WITHOUT_AXES:
            free = np.arange(3) == "XYZ".index(meaning[-1])
            if meaning.startswith("PLANE") and self.mode != "ROTATE":
                free = ~free
            if (free != self._free).any():
                self._free = free
                self._orientation = 0
            elif self._orientation == 0:
                self._orientation = 1
            else:
                self._free = np.ones(3, bool)
                self._orientation = 0
        elif meaning in _MODE_OF_ACTION:
            self._transform = self._transforms[_MODE_OF_ACTION[meaning]]
        else:
            self._typed.take(event)

    def _centre_pixel(self, projection: Projection) -> Array:
        pixel = projection.pixels(self._transform.centre)
        return np.where(np.isnan(pixel), (projection.width / 2, projection.height / 2), pixel)

    def _amounts(
        self, context: Context, event: Event, projection: Projection, edited: Subject
    ) -> Array:
        """Gives the value for Transform.apply(), from the typed numbers or else from the mouse."""
        settings = required(context.scene).tool_settings
        snaps = settings.snap_elements if settings.use_snap and not event.ctrl else set()
        increment = self._increment(event, snaps)
        if self.mode == "MOVE":
            if self._typed:
                return (
                    self._typed_per_axis(0.0) / required(context.scene).unit_settings.scale_length
                )
            if any(each.startswith("FACE") for each in snaps):
                landing = self._offset_to_surface(projection, edited)
                if landing is not None:
                    return landing
            return _stepped(self._mouse_offset(projection), increment)
        if self.mode in ("SCALE", "RADIUS"):
            return self._factors(projection, increment)
        if self.mode == "ROLL":
            return np.array([self._turn(-1, increment), 0, 0])
        away = -projection.axes[2]
        if self._free.sum() == 1:
            axis = np.where(self._free, 1.0, 0.0)
        else:
            axis = away @ np.linalg.inv(self.axes)
        sense = -1 if (axis @ self.axes) @ away > 0 else 1
        return axis * self._turn(sense, increment)

    def _increment(self, event: Event, snaps: Set[str]) -> float:
        """Gives the step that the mouse's amounts are rounded to, or zero for no rounding."""
        snaps_to_grid = self.mode == "MOVE" and ("INCREMENT" in snaps or "GRID" in snaps)
        if not (event.ctrl or snaps_to_grid):
            return 0.0
        increment = _INCREMENTS[self.mode]
        if event.shift:
            increment /= _FINE_ANGLE_STEPS if self.mode in ("ROTATE", "ROLL") else _FINE_STEPS
        return increment

    def _factors(self, projection: Projection, increment: float) -> Array:
        """Gives the scale factor for each axis."""
        if self._typed:
            factors = self._typed.values(1.0)
            if len(factors) == 1:
                return np.where(self._free, factors[0], 1.0)
            return self._typed_per_axis(1.0)
        centre = self._centre_pixel(projection)
        first = self._first_mouse - centre
        if not first.any():
            return np.ones(3)
        now = self._pointer - centre
        factor = np.copysign(ratio(np.hypot(*now), np.hypot(*first)), first @ now)
        return np.where(self._free, _stepped(factor, increment), 1.0)

    def _turn(self, sense: int, increment: float) -> Array:
        """Gives the typed angle in radians, or else the mouse's angle times `sense` (1 or -1)."""
        if self._typed:
            return np.radians(self._typed.values(0.0)[0])
        return _stepped(self._angle * sense, increment)

    def _typed_per_axis(self, blank: float) -> Array:
        """Assigns the typed numbers to the free axes in order. Other axes get `blank`."""
        amounts = np.full(3, blank)
        for axis, amount in zip(
            np.flatnonzero(self._free), self._typed.values(blank), strict=False
        ):
            amounts[axis] = amount
        return amounts

    def _mouse_offset(self, projection: Projection) -> Array:
        """Gives the distance that the mouse has moved along each free axis."""
        centre = self._transform.centre
        free = self.axes[self._free]
        if len(free) == 1:
            now = projection.along_axis(self._pointer, centre, free[0])
            first = self._first_projection.along_axis(self._first_mouse, centre, free[0])
            return np.where(self._free, now - first, 0.0)
        normal = np.cross(*free) if len(free) == 2 else None
        end = projection.on_plane(self._pointer, centre, normal)
        start = self._first_projection.on_plane(self._first_mouse, centre, normal)
        amounts = self._along_free_axes(end - start)
        # Rounding leaves a tiny offset along the line of sight, which must not move the points.
        return np.where(np.abs(amounts) > _ROUNDING_SHARE * np.abs(amounts).max(), amounts, 0.0)

    def _along_free_axes(self, offset: Array) -> Array:
        """Splits a world-space offset along the axes, and gives zero for those that are locked."""
        return np.where(self._free, offset @ np.linalg.inv(self.axes), 0.0)

    def _offset_to_surface(self, projection: Projection, edited: Subject) -> Array | None:
        """Gives the offset that puts the active point on the surface under the mouse, if any."""
        self._surface = self._surface or SceneRays(edited.obj)
        hit = self._surface.hit(*projection.ray(self._last_mouse))
        if hit is None:
            return None
        return self._along_free_axes(np.array(hit) - self._anchor)

    def _show_feedback(self, context: Context, orientation: str) -> None:
        """Shows the current value in the header, and a guide line for each constraint axis."""
        locked = not self._free.all() and self.mode not in _MODES_WITHOUT_AXES
        names = np.array(list("XYZ"))
        if self.mode == "MOVE":
            parts = zip(names[self._free], self.value[self._free], strict=True)
            text = "   ".join(
                f"D{name.lower()}: {appearance.length_text(amount)}" for name, amount in parts
            )
        elif self.mode == "RADIUS":
            text = iface_("Radius: × {:.3f}").format(abs(self.value[0]))
        elif self.mode == "SCALE":
            text = iface_("Scale: {}").format(
                "   ".join(f"{factor:.3f}" for factor in self.value[self._free])
            )
        elif self.mode == "ROLL":
            text = iface_("Roll: {:.2f}°").format(np.degrees(self.value.sum()))
        else:
            angle = self.value.sum() if locked else np.linalg.norm(self.value)
            text = iface_("Rotation: {:.2f}°").format(np.degrees(angle))
        if locked:
            text = iface_("{}   along {} {}").format(text, orientation, " ".join(names[self._free]))
        required(context.area).header_text_set(f"{self._typed}   {text}" if self._typed else text)

        theme = required(context.preferences).themes[0].user_interface
        reach = view_3d(context).clip_end
        colors = theme.axis_x, theme.axis_y, theme.axis_z
        hints.guides = []
        if locked:
            for axis in np.flatnonzero(self._free):
                lines = self._transform.centre + np.outer([-reach, 0, 0, reach], self.axes[axis])
                hints.guides.append((lines, colors[axis][:]))
