"""Defines the operators that transform the selected control points and frame them in the view."""

import numpy as np
from bpy.props import EnumProperty, FloatProperty, FloatVectorProperty
from bpy.types import Context, Event, OperatorProperties

from ...core.numeric.vectors import norm, unit
from ...scene.blender.context import required, view_3d
from ...scene.spline import shaping
from .. import appearance, subject
from ..overlay import figures
from ..projection import mouse_of
from . import keys
from .dragging import Drag
from .operator_base import Gesture, OperatorResult, SplineCommand
from .point_transforms import Transform

_MODES = (
    ("MOVE", "Move", "Move the selected control points"),
    ("ROTATE", "Rotate", "Turn the selected control points"),
    ("SCALE", "Scale", "Scale the selected control points"),
    ("ROLL", "Roll", "Twist the path at the selected knots"),
    ("RADIUS", "Radius", "Scale a sweep or a bevel at the selected knots"),
)
# Half the width of the sensor that a viewport's lens is given for, in millimetres.
_HALF_SENSOR = 36
# Frame Selected shows this many times the selection's radius, to leave a margin.
_FRAMING_MARGIN = 1.4
# The properties that each mode shows. The first holds the amount.
_FIELDS = {
    "MOVE": ["offset"],
    "ROTATE": ["angle", "axis"],
    "SCALE": ["scale"],
    "ROLL": ["angle"],
    "RADIUS": ["factor"],
}


class SPLINEWALK_OT_transform(Gesture, SplineCommand):
    """Move, turn, scale or roll the selected control points"""

    bl_idname = "splinewalk.transform"
    bl_label = "Transform Points"
    bl_options = {"REGISTER", "UNDO", "BLOCKING"}
    needs_selection = True

    mode: EnumProperty(name="Mode", description="What to do", items=_MODES, options={"HIDDEN"})
    offset: FloatVectorProperty(
        name="Move", description="How far to move", subtype="TRANSLATION", options={"SKIP_SAVE"}
    )
    angle: FloatProperty(
        name="Angle", description="How far to turn or roll", subtype="ANGLE", options={"SKIP_SAVE"}
    )
    axis: FloatVectorProperty(
        name="Axis",
        description="What to turn about",
        default=(0, 0, 1),
        subtype="XYZ",
        options={"SKIP_SAVE"},
    )
    scale: FloatVectorProperty(
        name="Scale",
        description="How much to scale",
        default=(1, 1, 1),
        subtype="XYZ",
        options={"SKIP_SAVE"},
    )
    factor: FloatProperty(
        name="Factor", description="Multiplies the radius", default=1, min=0, options={"SKIP_SAVE"}
    )
    axes: FloatVectorProperty(
        description="The X, Y and Z that the amounts are measured along",
        size=9,
        default=(1, 0, 0, 0, 1, 0, 0, 0, 1),
        options={"HIDDEN", "SKIP_SAVE"},
    )

    @classmethod
    def description(cls, context: Context, properties: OperatorProperties) -> str:
        return next(text for mode, _, text in _MODES if mode == properties.mode)

    def draw(self, context: Context) -> None:
        layout = appearance.labels_beside(required(self.layout))
        for name in _FIELDS[self.mode]:
            layout.prop(self, name)

    def run(self, context: Context) -> None:
        edited = subject.require(context)
        transform = Transform(context, edited, self.mode)
        value = np.resize(getattr(self, _FIELDS[self.mode][0]), 3)
        if self.mode == "ROTATE":
            value = value * unit(np.array(self.axis))
        result = transform.apply(value, np.reshape(self.axes, (3, 3)))
        shaping.write(edited.curve, result, transform.selected)

    def _store_result(self, drag: Drag) -> None:
        """Stores a drag's result in the properties, for Adjust Last Operation and Repeat Last."""
        self.mode = drag.mode
        self.axes = drag.axes.ravel()
        if drag.mode in ("MOVE", "SCALE"):
            setattr(self, _FIELDS[drag.mode][0], drag.value)
        elif drag.mode == "RADIUS":
            self.factor = abs(drag.value[0])
        elif drag.value.any():
            self.angle = np.copysign(norm(drag.value), drag.value.sum())
            # Adding zero turns -0.0 into 0.0, for the redo panel.
            self.axis = drag.value / self.angle + 0.0

    def begin(self, context: Context, event: Event) -> OperatorResult:
        self._drag = Drag(context, subject.require(context), self.mode, mouse_of(event))
        return {"RUNNING_MODAL"}

    def step(self, context: Context, event: Event) -> OperatorResult:
        if (meaning := keys.meaning(context, event)) == "CANCEL":
            return {"CANCELLED"}
        if meaning == "CONFIRM":
            self._store_result(self._drag)
            return {"FINISHED"}
        self._drag.step(context, event)
        return {"RUNNING_MODAL"}

    def restore(self) -> None:
        self._drag.restore()


class SPLINEWALK_OT_view_selected(SplineCommand):
    """Bring the selected control points into view"""

    bl_idname = "splinewalk.view_selected"
    bl_label = "Frame Selected"
    bl_options = set()
    needs_selection = True

    @classmethod
    def poll(cls, context: Context) -> bool:
        return bool(context.region_data) and super().poll(context)

    def run(self, context: Context) -> None:
        edited = subject.require(context)
        region_data = required(context.region_data)
        centre, radius = figures.extent(edited.shown.shape.slots[edited.snapshot.selected])
        if region_data.view_perspective == "CAMERA":
            region_data.view_perspective = "PERSP"
        region_data.view_location = centre.tolist()
        if radius:
            region = required(context.region)
            distance = _FRAMING_MARGIN * radius * view_3d(context).lens / _HALF_SENSOR
            longer_side = max(region.width, region.height)
            shorter_side = min(region.width, region.height)
            region_data.view_distance = distance * longer_side / shorter_side


CLASSES = (SPLINEWALK_OT_transform, SPLINEWALK_OT_view_selected)
