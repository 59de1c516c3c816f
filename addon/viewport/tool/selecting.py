"""Defines the operators that hover over, select and drag control points with the mouse."""

from typing import Any, Literal

import bpy
import numpy as np
from bpy.app.translations import pgettext_iface as iface_
from bpy.props import BoolProperty, BoolVectorProperty, EnumProperty
from bpy.types import Context, Event, Object

from ...core.numeric.vectors import Array
from ...scene.blender.context import required
from ...scene.path import selection
from ...scene.session import lookup
from ...scene.session.state import session
from .. import subject
from ..hints import SelectionBox, hints
from ..projection import Projection, mouse_of
from ..subject import Subject
from . import keys, occlusion, picking
from .dragging import Drag
from .operator_base import Gesture, OperatorResult, SplineCommand, is_drag, pick_radius


def points_under(context: Context, mouse: Array) -> tuple[Subject | None, list[int]]:
    """Gives a shown spline and its control points under the mouse, trying the active first."""
    projection = Projection.from_context(context)
    for each in reversed(subject.shown(context)):
        stack = picking.points_at(each.shown, projection, mouse, pick_radius())
        if stack and not each.snapshot.is_nurbs:
            return each, stack
    return None, []


def curve_under(context: Context, mouse: Array) -> float | None:
    """Gives t of the edited spline's point under the mouse, or None. Its sweeps do not hide it."""
    if not (edited := subject.editable(context)):
        return None
    t = picking.curve_at(edited.world, Projection.from_context(context), mouse, pick_radius())
    if t is None:
        return None
    sweeps = filter(None, map(lookup.sweep_of, session.objects_reading(edited.obj)))
    own = [edited.obj, *(each.id_data for each in sweeps if each.path == edited.obj)]
    return None if occlusion.is_hidden(context, mouse, edited.world.position(t), own) else t


def _spline_under(context: Context, mouse: Array) -> Object | None:
    """Gives a selectable spline object under the mouse that no surface hides, or None.

    Blender's own picking misses a curve that lies on a surface, as paths often do.
    """
    projection = Projection.from_context(context)
    active = context.active_object
    splines = filter(None, map(subject.subject_of, context.selectable_objects))
    for each in sorted(splines, key=lambda each: each.obj != active):
        is_active = each.obj == active and each.obj.select_get()
        # Other splines need a closer click, so that they do not take clicks meant for objects.
        radius = pick_radius() if is_active else pick_radius() / 2
        t = picking.curve_at(each.world, projection, mouse, radius)
        if t is not None and not occlusion.is_hidden(
            context, mouse, each.world.position(t), [each.obj]
        ):
            return each.obj
    return None


def starts_drawing(context: Context) -> bool:
    """Tells whether a plain click draws: only if nothing is selected and no spline is visible."""
    return not (context.selected_objects or any(map(lookup.spline_of, context.visible_objects)))


def _extend_instead() -> OperatorResult:
    """Passes the click to the Extend operator, and cancels so that there is one undo step."""
    # The stubs of bpy know only the built-in operators.
    operators: Any = bpy.ops
    operators.splinewalk.extend("INVOKE_DEFAULT", True)
    return {"CANCELLED"}


class SPLINEWALK_OT_hover(bpy.types.Operator):
    """Highlight the point under the mouse, or the place for a new knot"""

    bl_idname = "splinewalk.hover"
    bl_label = "Hover"
    bl_options = {"INTERNAL"}

    def invoke(self, context: Context, event: Event) -> OperatorResult:
        before = (hints.point, hints.new_knot)
        mouse = mouse_of(event)
        hints.point = None
        hints.new_knot = None
        owner, stack = points_under(context, mouse)
        if owner:
            hints.point = tuple(owner.shown.shape.slots.reshape(-1, 3)[stack[0]])
        elif (t := curve_under(context, mouse)) is not None and (
            edited := subject.editable(context)
        ):
            hints.new_knot = tuple(edited.world.position(t))
        if before != (hints.point, hints.new_knot):
            required(context.area).tag_redraw()
        return {"PASS_THROUGH"}


class SPLINEWALK_OT_select(Gesture):
    """Select a control point or an object. Drag a point to move it, or empty space to box select"""

    bl_idname = "splinewalk.select"
    bl_label = "Select or Move"
    bl_options = {"UNDO", "INTERNAL"}

    extend: BoolProperty(name="Extend", description="Add to the selection", options={"SKIP_SAVE"})
    wait: BoolProperty(
        name="Wait for Box", description="Wait for a box to be dragged", options={"SKIP_SAVE"}
    )
    select_with: keys.select_with()
    free: BoolVectorProperty(
        description="The axes of the gizmo handle that was grabbed", options={"HIDDEN", "SKIP_SAVE"}
    )

    @classmethod
    def poll(cls, context: Context) -> bool:
        return bool(context.region_data and context.mode == "OBJECT")

    def begin(self, context: Context, event: Event) -> OperatorResult:
        self._drag: Drag | None = None
        self._slot_to_select_on_release: int | None = None
        self._start = mouse_of(event)
        self._is_box_selecting = False
        self._button = "LEFTMOUSE" if any(self.free) else event.type
        if self.wait:
            required(context.workspace).status_text_set(
                f"{iface_('Drag a Box')}    {keys.modal_hints(context, {'CANCEL': 'Cancel'})}"
            )
            return {"RUNNING_MODAL"} if subject.editable(context) else {"PASS_THROUGH"}
        if not keys.applies(self, context):
            return {"PASS_THROUGH"}
        if any(self.free) and event.ctrl and event.value == "PRESS":
            return _extend_instead()
        # A point has priority over the gizmo, whose arrows often cover the handles.
        owner, stack = points_under(context, self._start)
        self._is_holding_point = bool(owner or any(self.free))
        if owner:
            self.free = (False, False, False)
            self._press_on_point(context, owner, stack)
        return {"RUNNING_MODAL"}

    def _press_on_point(self, context: Context, owner: Subject, stack: list[int]) -> None:
        if not ((edited := subject.editable(context)) and edited.obj == owner.obj):
            required(context.view_layer).objects.active = owner.obj
        selected = owner.snapshot.selected.copy()
        held = next((slot for slot in stack if selected.flat[slot]), None)
        slot = stack[0] if held is None else held
        if self.extend:
            self._is_holding_point = held is None
            selected.flat[slot] = self._is_holding_point
        elif held is None:
            selected = selection.only(len(selected), *divmod(slot, 3))
        else:
            # A drag moves the whole selection, so a click changes it only on release: to this
            # point alone, or to the next of the overlapping points.
            if selected.sum() == 1:
                self._slot_to_select_on_release = stack[(stack.index(slot) + 1) % len(stack)]
            else:
                self._slot_to_select_on_release = slot
        selection.select(owner.curve, selected, slot)

    def step(self, context: Context, event: Event) -> OperatorResult:
        mouse = mouse_of(event)
        meaning = keys.meaning(context, event)
        is_click = event.value == "PRESS" and event.type.endswith("MOUSE")
        if self.wait and is_click and meaning != "CANCEL":
            self.wait = False
            self.extend = True
            self._is_holding_point = False
            self._start = mouse
            self._button = event.type
        elif event.type != self._button and (is_click or meaning == "CANCEL"):
            return {"CANCELLED"}
        elif self.wait:
            pass
        elif event.type == self._button and event.value == "RELEASE":
            return self._release(context, mouse)
        elif self._drag:
            self._drag.step(context, event)
        elif self._is_box_selecting or is_drag(mouse - self._start):
            if not self._is_holding_point:
                self._is_box_selecting = True
                hints.box = SelectionBox(self._start, mouse, required(context.region).as_pointer())
            elif edited := subject.editable(context):
                self._drag = Drag(context, edited, "MOVE", self._start, self.free[:])
                self._drag.step(context, event)
        return {"RUNNING_MODAL"}

    def _release(self, context: Context, mouse: Array) -> OperatorResult:
        edited = subject.editable(context)
        if self._drag:
            return {"FINISHED"}
        if self._is_box_selecting:
            self._select_box(context, edited, mouse)
        elif edited and self._slot_to_select_on_release is not None:
            only = selection.only(
                len(edited.spline.knots), *divmod(self._slot_to_select_on_release, 3)
            )
            selection.select(edited.curve, only, self._slot_to_select_on_release)
        elif not (self._is_holding_point or points_under(context, self._start)[0]):
            return self._click_elsewhere(context, edited, mouse)
        return {"FINISHED"}

    def _select_box(self, context: Context, edited: Subject | None, mouse: Array) -> None:
        if edited:
            inside = picking.points_in(
                edited.shown, Projection.from_context(context), self._start, mouse
            )
            if inside.any() or not subject.leaves_keys_to_objects(context):
                if self.extend:
                    inside |= edited.snapshot.selected
                selection.select(edited.curve, inside)
                return
        xmin, ymin = np.minimum(self._start, mouse).astype(int).tolist()
        xmax, ymax = np.maximum(self._start, mouse).astype(int).tolist()
        mode: Literal["ADD", "SET"] = "ADD" if self.extend else "SET"
        bpy.ops.view3d.select_box(xmin=xmin, xmax=xmax, ymin=ymin, ymax=ymax, mode=mode)

    def _click_elsewhere(
        self, context: Context, edited: Subject | None, mouse: Array
    ) -> OperatorResult:
        """Handles a click that hit no control point.

        It does the first of these that applies: select another object, deselect the points,
        deselect the objects, start a new spline.
        """
        other = _spline_under(context, mouse)
        on_curve = bool(edited and other == edited.obj == context.active_object)
        if other and not on_curve:
            if not self.extend:
                bpy.ops.object.select_all(action="DESELECT")
            other.select_set(True)
            required(context.view_layer).objects.active = other
            return {"FINISHED"}
        location = mouse.astype(int).tolist()
        # The stubs of bpy give this operator no result.
        select_object: Any = bpy.ops.view3d.select
        if not on_curve and "FINISHED" in select_object(location=location, toggle=self.extend):
            subject.deselect_followed_points(context)
            return {"FINISHED"}
        if self.extend:
            return {"CANCELLED"}
        if edited and (on_curve or edited.snapshot.selected.any()):
            selection.select(edited.curve, np.zeros_like(edited.snapshot.selected))
        elif not starts_drawing(context):
            bpy.ops.object.select_all(action="DESELECT")
        else:
            return _extend_instead()
        return {"FINISHED"}

    def restore(self) -> None:
        if self._drag:
            self._drag.restore()


class SPLINEWALK_OT_select_all(SplineCommand):
    """Select all of the spline's control points, or none"""

    bl_idname = "splinewalk.select_all"
    bl_label = "Select All Points"

    action: EnumProperty(
        name="Action",
        description="What to select",
        items=[
            ("SELECT", "All", "Select every control point"),
            ("DESELECT", "None", "Deselect every control point"),
            ("INVERT", "Invert", "Select the control points that are not selected"),
        ],
    )

    def invoke(self, context: Context, event: Event) -> OperatorResult:
        if subject.leaves_keys_to_objects(context):
            return {"PASS_THROUGH"}
        return self.execute(context)

    def run(self, context: Context) -> None:
        edited = subject.require(context)
        editable = edited.spline.shape.editable()
        if self.action == "SELECT":
            wanted = editable.copy()
        elif self.action == "INVERT":
            wanted = editable & ~edited.snapshot.selected
        else:
            wanted = np.zeros_like(editable)
        selection.select(edited.curve, wanted)


CLASSES = (SPLINEWALK_OT_hover, SPLINEWALK_OT_select, SPLINEWALK_OT_select_all)
