"""Defines the operator that draws a spline with one stroke."""

import bpy
import numpy as np
from bpy.app.translations import pgettext_iface as iface_
from bpy.props import BoolProperty, CollectionProperty, FloatProperty, FloatVectorProperty
from bpy.types import Context, Event

from ...core import Spline, SplineError
from ...core.numeric.vectors import Array
from ...core.splines import fitting, strokes
from ...scene.blender.context import required
from ...scene.path import storage
from .. import appearance, subject, toolbar
from ..hints import hints
from ..projection import Projection, mouse_of
from . import keys
from .operator_base import Gesture, OperatorResult, pick_radius
from .surfaces import SceneRays

# A stroke closes into a loop if it ends within this many pick radii of its start.
_CLOSING_RADII = 1.5
# It must also have gone this many times as far away, or a short stroke would always close.
_LEAST_LOOP_REACH = 3


class StrokePoint(bpy.types.PropertyGroup):
    location: FloatVectorProperty(description="The point's position in the world")
    is_corner: BoolProperty(description="The hand made a corner here")


class SPLINEWALK_OT_draw(Gesture):
    """Draw a spline with one stroke, on the surface under the mouse or level with the 3D cursor"""

    bl_idname = "splinewalk.draw"
    bl_label = "Draw Freehand"
    uses_every_move = True
    tolerance: FloatProperty(
        name="Tolerance",
        description="How far the spline may differ from the stroke",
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
    has_corners_marked: BoolProperty(
        description="The stroke says where its corners are", options={"HIDDEN", "SKIP_SAVE"}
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
        tolerance = self.tolerance * self.pixel_size
        offsets = points - points[0]
        if self.has_corners_marked:
            rows = np.arange(len(points))
            if self.loop:
                rows = np.append(rows, 0)
            corners = np.array([each.is_corner for each in self.stroke])
            spline = Spline(fitting.fit(offsets[rows], tolerance, self.loop, corners[rows])[0])
        else:
            spline = Spline.fit(offsets, tolerance, self.loop)
        obj = storage.create(spline, "Spline")
        obj.location = points[0]
        subject.activate(context, obj)
        toolbar.switch_to(context)

    def begin(self, context: Context, event: Event) -> OperatorResult:
        self._surface = SceneRays(None)
        self._button = None if self.wait else event.type
        self._pixels: list[Array] = []
        self._projections: list[Projection] = []
        self._points = [np.array(required(context.scene).cursor.location, np.float64)]
        required(context.window).cursor_modal_set("PAINT_BRUSH")
        required(context.workspace).status_text_set(
            f"{iface_('Drag: Draw')}    {keys.modal_hints(context, {'CANCEL': 'Cancel'})}"
        )
        if self._button:
            self._extend_stroke(Projection.from_context(context), mouse_of(event))
        return {"RUNNING_MODAL"}

    def step(self, context: Context, event: Event) -> OperatorResult:
        if event.type != self._button and keys.meaning(context, event) == "CANCEL":
            return {"CANCELLED"}
        if not self._button and event.value == "PRESS" and event.type.endswith("MOUSE"):
            self._button = event.type
        if self._button:
            self._extend_stroke(Projection.from_context(context), mouse_of(event))
        if (event.type, event.value) != (self._button, "RELEASE"):
            return {"RUNNING_MODAL"}

        required(context.window).cursor_modal_restore()
        pixels = np.array(self._pixels)
        from_start = np.linalg.norm(pixels - pixels[0], axis=1)
        if from_start.max() < pick_radius():
            return {"CANCELLED"}
        closing_distance = _CLOSING_RADII * pick_radius()
        self.loop = from_start[-1] < closing_distance < from_start.max() / _LEAST_LOOP_REACH
        if self.loop:
            # Points near the start are dropped, or an overshoot would make the loop double back.
            pixels = pixels[: np.flatnonzero(from_start > closing_distance)[-1] + 1]
        self._store(strokes.smoothed(pixels / appearance.ui_scale(), self.loop))
        self.run(context)
        return {"FINISHED"}

    def _extend_stroke(self, projection: Projection, mouse: Array) -> None:
        """Extends the stroke and its preview to the mouse position."""
        self._pixels.append(mouse)
        self._projections.append(projection)
        self._points.append(self._surface.at_pixel(projection, mouse, self._points[-1]))
        line = np.array(self._points[1:])
        hints.guides = [
            (np.stack([line[:-1], line[1:]], axis=1), appearance.current().curve_color[:])
        ]

    def _store(self, line: strokes.Line) -> None:
        """Lays the line on the scene, and keeps it in the properties for the redo panel."""
        point = self._points[0]
        sizes = []
        for unscaled, is_corner, source in zip(*line, strict=True):
            projection = self._projections[source]
            pixel = unscaled * appearance.ui_scale()
            point = self._surface.at_pixel(projection, pixel, point)
            sizes.append(projection.pixel_size(pixel, point))
            entry = self.stroke.add()
            entry.location = point
            entry.is_corner = bool(is_corner)
        self.pixel_size = min(sizes)
        self.has_corners_marked = True

    def restore(self) -> None:
        if window := bpy.context.window:
            window.cursor_modal_restore()


CLASSES = (StrokePoint, SPLINEWALK_OT_draw)
