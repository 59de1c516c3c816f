"""Defines the operators that change the active spline."""

import bpy
import numpy as np
from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty
from bpy.types import Context, Event, OperatorProperties

from ...core import Spline, SplineError
from ...core.numeric import checks
from ...core.numeric.vectors import Array
from ...core.splines import editing, handles, kinds, turning_points
from ...core.splines.definition import KNOT
from ...core.splines.knot_values import MODES
from ...core.translation import rpt_
from ...scene.blender.context import required
from ...scene.path import selection
from ...scene.session import lookup
from ...scene.spline import shaping
from ...scene.spline.spline_fields import KIND_ITEMS, MODE_ITEMS
from ...viewport import subject
from ...viewport.hints import hints
from ...viewport.subject import Subject
from ...viewport.tool import surfaces
from ...viewport.tool.operator_base import Choosing, OperatorResult, SplineCommand


class Edit(SplineCommand):
    """Replaces the active spline with the result of edited(), and keeps the selection."""

    def edited(self, target: Subject) -> Spline:
        raise NotImplementedError

    def run(self, context: Context) -> None:
        target = subject.require(context)
        shaping.write(target.curve, self.edited(target))
        hints.clear()


def one_knot(target: Subject) -> int:
    """Gives the index of the selected knot, and raises SplineError unless there is exactly one."""
    (knots,) = np.nonzero(selection.knots(target.snapshot))
    if len(knots) != 1:
        raise SplineError(rpt_("Select one knot, not {}").format(len(knots)))
    return int(knots[0])


def _selected_or_all(target: Subject) -> Array:
    """Gives a mask of the selected knots, or of all knots if none is selected."""
    knots = selection.knots(target.snapshot)
    return knots if knots.any() else np.ones_like(knots)


class SPLINEWALK_OT_add_curve(SplineCommand):
    """Add a straight curve at the end of the spline"""

    bl_idname = "splinewalk.add_curve"
    bl_label = "Add Curve"

    def run(self, context: Context) -> None:
        target = subject.require(context)
        longer = target.spline.add_curve()
        shaping.write(target.curve, longer, selection.only(len(longer.knots), -1))


class SPLINEWALK_OT_weld_ends(Edit):
    """Close the spline by moving its last knot onto its first"""

    bl_idname = "splinewalk.weld_ends"
    bl_label = "Weld Ends"

    def edited(self, target: Subject) -> Spline:
        return target.spline.weld_ends()


class SPLINEWALK_OT_delete_knots(Edit):
    """Delete the selected knots"""

    bl_idname = "splinewalk.delete_knots"
    bl_label = "Delete Knots"
    needs_selection = True

    or_object: BoolProperty(
        name="Or the Object",
        description="With every knot selected, leave the key to Blender, which deletes the object",
        options={"HIDDEN", "SKIP_SAVE"},
    )

    def invoke(self, context: Context, event: Event) -> OperatorResult:
        target = subject.editable(context)
        is_active = target and target.obj == context.active_object
        if target and is_active and self.or_object and selection.knots(target.snapshot).all():
            return {"PASS_THROUGH"}
        return self.execute(context)

    def edited(self, target: Subject) -> Spline:
        selected = target.snapshot.selected
        knots = selected[:, KNOT] if selected[:, KNOT].any() else selection.knots(target.snapshot)
        if (~knots).sum() < 2:
            raise SplineError("A spline needs at least 2 knots. To delete it all, press A, then X")
        return Spline(editing.delete(target.spline.shape, knots))


class SPLINEWALK_OT_dissolve_knots(Edit):
    """Remove the selected knots, and keep the shape as well as possible"""

    bl_idname = "splinewalk.dissolve_knots"
    bl_label = "Dissolve Knots"
    needs_selection = True

    def edited(self, target: Subject) -> Spline:
        spline = target.spline
        for knot in np.flatnonzero(selection.knots(target.snapshot))[::-1]:
            spline = spline.dissolve_knot(knot)
        return spline


class SPLINEWALK_OT_set_mode(Edit):
    """Set how the handles of the selected knots are tied"""

    bl_idname = "splinewalk.set_mode"
    bl_label = "Set Mode"
    needs_selection = True

    mode: EnumProperty(name="Mode", description="How the handles are tied", items=MODE_ITEMS)

    def invoke(self, context: Context, event: Event) -> OperatorResult:
        if self.properties.is_property_set("mode", ghost=False):
            return self.execute(context)
        bpy.ops.wm.call_menu(name="SPLINEWALK_MT_mode")
        return {"INTERFACE"}

    def edited(self, target: Subject) -> Spline:
        mode = MODES.index(self.mode)
        return Spline(handles.set_modes(target.spline.shape, target.snapshot.selected, mode))


class SPLINEWALK_OT_smooth(Edit):
    """Set the handles of the selected knots, or of all, for a smooth path through the knots"""

    bl_idname = "splinewalk.smooth"
    bl_label = "Smooth"
    like: EnumProperty(
        name="Like",
        description="Set the handles as this kind of spline would have them",
        items=[item for item in KIND_ITEMS if item[0] in handles.SMOOTH_KINDS],
        default="CATMULL_ROM",
    )

    def edited(self, target: Subject) -> Spline:
        return Spline(handles.smooth(target.spline.shape, _selected_or_all(target), self.like))


class SPLINEWALK_OT_round_corners(Edit, Choosing):
    """Replace the selected corners, or all corners, with arcs"""

    bl_idname = "splinewalk.round_corners"
    bl_label = "Round Corners"
    radius: FloatProperty(
        name="Radius",
        description="The radius of the arcs. It is smaller where this does not fit",
        default=0.5,
        min=1e-5,
        subtype="DISTANCE",
    )

    def edited(self, target: Subject) -> Spline:
        # The radius is given in the world, so the object's mean scale is taken out.
        size = np.cbrt(abs(np.linalg.det(target.matrix))) or 1.0
        knots = np.flatnonzero(_selected_or_all(target)).tolist()
        self.choose_metres("radius")
        return target.spline.round_corners(self.radius / size, knots)


class SPLINEWALK_OT_turning_point(Edit):
    """Make the path go back the way it came at the selected knots, or make them smooth again"""

    bl_idname = "splinewalk.turning_point"
    bl_label = "Turning Point"
    needs_selection = True

    def edited(self, target: Subject) -> Spline:
        if target.spline.kind != "BEZIER":
            self.report({"INFO"}, "It is now a Bézier spline, as a turning point needs handles")
        return Spline(turning_points.toggled(target.spline.shape, selection.knots(target.snapshot)))


class SPLINEWALK_OT_reverse(Edit):
    """Make the spline run the other way"""

    bl_idname = "splinewalk.reverse"
    bl_label = "Reverse"

    def edited(self, target: Subject) -> Spline:
        return target.spline.reverse()


class SPLINEWALK_OT_set_start(Edit):
    """Make the loop start at the selected knot"""

    bl_idname = "splinewalk.set_start"
    bl_label = "Start Loop Here"
    needs_selection = True

    def edited(self, target: Subject) -> Spline:
        return target.spline.start_at(one_knot(target))


class SPLINEWALK_OT_set_kind(Edit):
    """Change how the spline's curves are defined, and keep its knots"""

    bl_idname = "splinewalk.set_kind"
    bl_label = "Change Kind"

    kind: EnumProperty(name="Kind", description="How the curves are defined", items=KIND_ITEMS)

    @classmethod
    def description(cls, context: Context, properties: OperatorProperties) -> str:
        return next(text for kind, _, text, _, _ in KIND_ITEMS if kind == properties.kind)

    def edited(self, target: Subject) -> Spline:
        result = target.spline.to_kind(self.kind)
        if not kinds.same_curves(result.shape, target.spline.shape):
            self.report({"WARNING"}, "The shape changed, as this kind cannot hold it exactly")
        return result


class SPLINEWALK_OT_set_logical_length(Edit):
    """Set the length that Logical pacing uses for a curve"""

    bl_idname = "splinewalk.set_logical_length"
    bl_label = "Logical Length"

    curve: IntProperty(
        name="Curve", description="Which curve; -1 is all of them", default=-1, options={"HIDDEN"}
    )
    length: FloatProperty(
        name="Length",
        description="The length that Logical pacing uses. Zero uses the measured length",
        min=0,
        subtype="DISTANCE",
    )

    @classmethod
    def description(cls, context: Context, properties: OperatorProperties) -> str:
        return str(cls.__doc__) if properties.length else "Use the measured length again"

    def invoke(self, context: Context, event: Event) -> OperatorResult:
        if self.length:
            return required(context.window_manager).invoke_props_dialog(self)
        return self.execute(context)

    def edited(self, target: Subject) -> Spline:
        shape = target.spline.shape.copy()
        count = target.spline.curve_count
        which = slice(count) if self.curve == -1 else checks.index(self.curve, count, "the curve")
        shape.values["logical_length"][which] = self.length
        return Spline(shape)


class SPLINEWALK_OT_drop_to_surface(Edit):
    """Put the selected knots, or all, on the surface below them"""

    bl_idname = "splinewalk.drop_to_surface"
    bl_label = "Drop to Surface"

    height: FloatProperty(
        name="Height", description="How far above the surface", subtype="DISTANCE"
    )

    def edited(self, target: Subject) -> Spline:
        knots = _selected_or_all(target)
        result, landed = surfaces.drop(target.obj, target.spline, knots[:, None], self.height)
        if landed < knots.sum():
            self.report(
                {"WARNING"},
                rpt_("{} knots have no surface under them").format(knots.sum() - landed),
            )
        return result


class SPLINEWALK_OT_split(SplineCommand):
    """Cut the spline in two at the selected knot, or open a loop there"""

    bl_idname = "splinewalk.split"
    bl_label = "Split at Knot"
    needs_selection = True

    def run(self, context: Context) -> None:
        from ...scene.spline import splicing

        target = subject.require(context)
        splicing.split(target.obj, one_knot(target))


class SPLINEWALK_OT_join(SplineCommand):
    """Join the other selected spline to the active one, at their nearest ends"""

    bl_idname = "splinewalk.join"
    bl_label = "Join Splines"

    def run(self, context: Context) -> None:
        from ...scene.spline import splicing

        target = subject.require(context).obj
        others = [
            obj for obj in context.selected_objects if obj != target and lookup.spline_of(obj)
        ]
        if len(others) != 1 or context.mode != "OBJECT":
            raise SplineError("Select two splines, in Object Mode")
        splicing.join(target, others[0])


class SPLINEWALK_OT_unlink_objects(SplineCommand):
    """Stop following the objects that the knots are tied to"""

    bl_idname = "splinewalk.unlink_objects"
    bl_label = "Unlink Objects"

    def run(self, context: Context) -> None:
        shaping.untie(subject.require(context).obj)


CLASSES = (
    SPLINEWALK_OT_add_curve,
    SPLINEWALK_OT_weld_ends,
    SPLINEWALK_OT_delete_knots,
    SPLINEWALK_OT_dissolve_knots,
    SPLINEWALK_OT_set_mode,
    SPLINEWALK_OT_smooth,
    SPLINEWALK_OT_round_corners,
    SPLINEWALK_OT_turning_point,
    SPLINEWALK_OT_reverse,
    SPLINEWALK_OT_set_start,
    SPLINEWALK_OT_set_kind,
    SPLINEWALK_OT_set_logical_length,
    SPLINEWALK_OT_drop_to_surface,
    SPLINEWALK_OT_split,
    SPLINEWALK_OT_join,
    SPLINEWALK_OT_unlink_objects,
)
