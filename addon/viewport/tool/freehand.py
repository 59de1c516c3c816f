"""Defines the operator that draws a spline with one stroke."""

import bpy
import numpy as np
from bpy.app.translations import pgettext_iface as iface_
from bpy.props import BoolProperty, CollectionProperty, FloatProperty, FloatVectorProperty
from bpy.types import Context, Event

from ...core import Spline, SplineError
from ...core.numeric.vectors import Array
from ...scene.blender.context import required
from ...scene.path import storage
from .. import appearance, subject
from ..hints import hints
from ..projection import View, mouse_of
from . import keys, toolbar
from .operator_base import Gesture, OperatorResult, pick_radius
from .surfaces import Surface

# A fast stroke is subdivided into steps of this many pixels, so that it follows the surface.
_STEP_PIXELS = 4.0


class StrokePoint(bpy.types.PropertyGroup):
    location: FloatVectorProperty(description="In the world")


class SPLINEWALK_OT_draw(Gesture):
    """Draw a spline with one stroke, on the surface under the mouse or level with the 3D cursor"""

    bl_idname = "splinewalk.draw"
    bl_label = "Draw Freehand"
    tolerance: FloatProperty(
        name="Tolerance",
        description="How far the spline may stray from the stroke",
        default=5,
        min=0.5,
        soft_max=50,
        subtype="PIXEL",
    )
    loop: BoolProperty(name="Loop", description="Close the spline", options={"SKIP_SAVE"})
    stroke: CollectionProperty(
        type=StrokePoint, description="The points that were drawn", options={"HIDDEN", "SKIP_SAVE"}
    )
    pixel_size: FloatProperty(
        description="The width of a pixel in the world",
        default=0.01,
        min=1e-9,
        options={"HIDDEN", "SKIP_SAVE"},
    )
    wait: BoolProperty(
        name="Wait for Input",
        description="Wait for a button to be pressed",
        default=True,
        options={"HIDDEN", "SKIP_SAVE"},
    )

    @classmethod
    def poll(cls, context: Context) -> bool:
        return bool(context.mode == "OBJECT")

    def run(self, context: Context) -> None:
        points = np.array([each.location[:] for each in self.stroke]).reshape(-1, 3)
        if len(points) < 2:
            raise SplineError("Drag to draw a stroke")
        spline = Spline.fit(points - points[0], self.tolerance * self.pixel_size, self.loop)
        obj = storage.create(spline, "Spline")
        obj.location = points[0]
        subject.activate(context, obj)
        toolbar.switch_to(context)

    def begin(self, context: Context, event: Event) -> OperatorResult:
        self._surface, self._button = Surface(None), None if self.wait else event.type
        self._pixels: list[Array] = []
        self._points = [np.array(required(context.scene).cursor.location, np.float64)]
        self._pixel_sizes: list[float] = []
        required(context.window).cursor_modal_set("PAINT_BRUSH")
        required(context.workspace).status_text_set(
            f"{iface_('Drag: Draw')}    {keys.modal_hints(context, {'CANCEL': 'Cancel'})}"
        )
        if self._button:
            self._extend_stroke(View.of(context), mouse_of(event))
        return {"RUNNING_MODAL"}

    def step(self, context: Context, event: Event) -> OperatorResult:
        if event.type != self._button and keys.meaning(context, event) == "CANCEL":
            return {"CANCELLED"}
        if not self._button and event.value == "PRESS" and event.type.endswith("MOUSE"):
            self._button = event.type
        if self._button:
            self._extend_stroke(View.of(context), mouse_of(event))
        if (event.type, event.value) != (self._button, "RELEASE"):
            return {"RUNNING_MODAL"}

        required(context.window).cursor_modal_restore()
        pixels, points = np.array(self._pixels), self._points[1:]
        from_start = np.linalg.norm(pixels - pixels[0], axis=1)
        if from_start.max() < pick_radius():
            return {"CANCELLED"}
        self.loop = from_start[-1] < 1.5 * pick_radius() < from_start.max() / 3
        if self.loop:
            # Points near the start are dropped, or an overshoot would make the loop double back.
            points = points[: np.flatnonzero(from_start > 1.5 * pick_radius())[-1] + 1]
        self.pixel_size = min(self._pixel_sizes)
        for point in points:
            self.stroke.add().location = point
        self.run(context)
        return {"FINISHED"}

    def _extend_stroke(self, view: View, mouse: Array) -> None:
        """Extends the stroke to the mouse position."""
        last = self._pixels[-1] if self._pixels else mouse
        count = round(np.linalg.norm(mouse - last) / _STEP_PIXELS) if self._pixels else 1
        for pixel in np.linspace(last, mouse, count + 1)[1:]:
            hit = self._surface.hit(*view.ray(pixel))
            point = (
                view.level_with(pixel, self._points[-1])
                if hit is None
                else np.array(hit, np.float64)
            )
            self._pixels.append(pixel)
            self._points.append(point)
            self._pixel_sizes.append(view.pixel_size(pixel, point))
        line = np.array(self._points[1:])
        hints.guides = [
            (np.stack([line[:-1], line[1:]], axis=1), appearance.current().curve_color[:])
        ]

    def restore(self) -> None:
        if window := bpy.context.window:
            window.cursor_modal_restore()


CLASSES = (StrokePoint, SPLINEWALK_OT_draw)
