"""Defines the operators that add knots with the mouse."""

import numpy as np
from bpy.app.translations import pgettext_iface as iface_
from bpy.props import BoolProperty, FloatProperty, FloatVectorProperty
from bpy.types import Context, Event

from ...core import Spline, SplineError
from ...core.splines import editing
from ...scene.blender.context import required
from ...scene.path import selection
from ...scene.spline import shaping
from .. import appearance, subject
from ..hints import hints
from ..projection import Projection, mouse_of
from . import keys, pen, selecting
from .operator_base import Gesture, OperatorResult, SplineCommand, is_drag

# As a share of a curve's parameter. A new knot nearer than this to an old one would double it.
_KNOT_CLEARANCE = 1e-4


class SPLINEWALK_OT_extend(Gesture):
    """Add a knot at the selected end, or draw a new spline if none is selected"""

    bl_idname = "splinewalk.extend"
    bl_label = "Extend"
    bl_options = {"UNDO"}

    location: FloatVectorProperty(
        name="Location",
        description="The position of the new knot in the world",
        subtype="TRANSLATION",
    )
    at_start: BoolProperty(name="At Start", description="Extend the start instead of the end")

    @classmethod
    def poll(cls, context: Context) -> bool:
        return bool(context.mode == "OBJECT")

    def run(self, context: Context) -> None:
        pen.extend(subject.require(context), np.array(self.location), self.at_start)

    def begin(self, context: Context, event: Event) -> OperatorResult:
        self._pen = pen.Pen(context)
        self._pulling = False
        self._pressed_at = mouse_of(event) if event.value != "RELEASE" else None
        self._button = event.type
        self._pen.press(context, Projection.from_context(context), mouse_of(event))
        if self._pen.is_new:
            own = iface_(
                "Click: Add Knot    Drag: Pull Handles    Click First Knot: Close    Backspace: "
                "Take Back"
            )
            ending = keys.modal_hints(context, {"CONFIRM": "Finish"})
        else:
            own = iface_("Drag: Pull Handles")
            ending = keys.modal_hints(context, {"CANCEL": "Cancel"})
        required(context.workspace).status_text_set(f"{own}    {ending}")
        return {"RUNNING_MODAL"}

    def step(self, context: Context, event: Event) -> OperatorResult:
        projection = Projection.from_context(context)
        mouse = mouse_of(event)
        meaning = keys.meaning(context, event)
        drawing = self._pen.is_new
        # The button that began the gesture keeps adding knots, even if it also means Confirm.
        is_own_button = event.type == self._button
        if not is_own_button and (meaning == "CANCEL" or (drawing and meaning == "CONFIRM")):
            return {"FINISHED"} if drawing and self._pen.has_spline else {"CANCELLED"}

        if self._pressed_at is not None:
            if is_own_button and event.value == "RELEASE":
                self._pressed_at = None
                self._pulling = False
                if self._pen.closed or not drawing:
                    return {"FINISHED"}
            elif self._pulling or is_drag(mouse - self._pressed_at):
                self._pulling = True
                self._pen.pull(context, projection, mouse)
        elif is_own_button and event.value == "PRESS":
            self._pressed_at = mouse
            self._pen.press(context, projection, mouse)
        elif (event.type, event.value) == ("BACK_SPACE", "PRESS") or keys.is_undo(context, event):
            hints.clear()
            if not self._pen.take_back(context):
                return {"CANCELLED"}
        else:
            self._pen.hover(projection, mouse)
        return {"RUNNING_MODAL"}

    def restore(self) -> None:
        self._pen.restore()


class SPLINEWALK_OT_insert_knot(SplineCommand):
    """Insert a knot: under the mouse, or else in the middle of the curve after the selected knot"""

    bl_idname = "splinewalk.insert_knot"
    bl_label = "Insert Knot"

    t: FloatProperty(
        name="t",
        description="The position of the new knot, from 0 to 1 over the whole spline",
        min=0,
        max=1,
        subtype="FACTOR",
        options={"SKIP_SAVE"},
    )
    at_mouse: BoolProperty(description="Insert under the mouse", options={"HIDDEN", "SKIP_SAVE"})
    select_with: keys.select_with()

    def draw(self, context: Context) -> None:
        appearance.labels_beside(required(self.layout)).prop(self, "t")

    def invoke(self, context: Context, event: Event) -> OperatorResult:
        if self.at_mouse:
            mouse = mouse_of(event)
            owner, _ = selecting.points_under(context, mouse)
            if owner:
                return {"PASS_THROUGH"}
            t = selecting.curve_under(context, mouse)
            if t is None or not keys.applies(self, context):
                return {"PASS_THROUGH"}
            self.t = t
            hints.clear()
        return self.execute(context)

    def run(self, context: Context) -> None:
        edited = subject.require(context)
        count = edited.spline.curve_count
        if not self.properties.is_property_set("t"):
            knot = int(np.argmax(selection.knots(edited.snapshot)))
            self.t = (min(knot, count - 1) + 0.5) / count
        curve, u = divmod(self.t * count, 1)
        if not _KNOT_CLEARANCE < u < 1 - _KNOT_CLEARANCE:
            raise SplineError("There is a knot there already")
        result = Spline(editing.insert(edited.spline.shape, int(curve), u))
        shaping.write(edited.curve, result, selection.only(len(result.knots), int(curve) + 1))


CLASSES = (SPLINEWALK_OT_extend, SPLINEWALK_OT_insert_knot)
