"""What every operator shares: errors become reports, and modal ones always clean up."""

from collections.abc import Callable
from typing import Literal

import bpy
from bpy.types import Context, Event

from ...core import SplineError
from ...core.numeric.vectors import Array
from ...scene.blender.context import preferences, required
from ...scene.sync import propagate
from .. import appearance, subject
from ..hints import hints
from . import keys

OperatorResult = set[Literal["RUNNING_MODAL", "CANCELLED", "FINISHED", "PASS_THROUGH", "INTERFACE"]]


def pick_radius() -> float:
    return float(appearance.current().pick_radius * appearance.ui_scale())


def is_drag(offset: Array) -> bool:
    return bool(
        abs(offset).max() > preferences().inputs.drag_threshold_mouse * appearance.ui_scale()
    )


class Command(bpy.types.Operator):
    """An operator whose run() may raise SplineError."""

    bl_options = {"REGISTER", "UNDO"}

    def run(self, context: Context) -> None:
        raise NotImplementedError

    def execute(self, context: Context) -> OperatorResult:
        return self.guarded(lambda: self.run(context) or {"FINISHED"})

    def guarded(self, action: Callable[[], OperatorResult]) -> OperatorResult:
        try:
            return action()
        except SplineError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        finally:
            appearance.redraw()


class SplineCommand(Command):
    """One that changes the active spline."""

    needs_selection = False

    @classmethod
    def poll(cls, context: Context) -> bool:
        found = subject.editable(context)
        if found and (found.snapshot.selected.any() or not cls.needs_selection):
            return True
        cls.poll_message_set("Select a control point" if found else "Select a local spline")
        return False


class Gesture(Command):
    """A modal operator. begin() and step() return a result; restore() undoes an unfinished one."""

    def begin(self, context: Context, event: Event) -> OperatorResult:
        raise NotImplementedError

    def step(self, context: Context, event: Event) -> OperatorResult:
        raise NotImplementedError

    def restore(self) -> None:
        raise NotImplementedError

    def invoke(self, context: Context, event: Event) -> OperatorResult:
        if not context.region_data:
            return self.execute(context)
        hints.clear()
        result = self.guarded(lambda: self.begin(context, event))
        if "RUNNING_MODAL" in result:
            required(context.window_manager).modal_handler_add(self)
        return result

    def modal(self, context: Context, event: Event) -> OperatorResult:
        if keys.is_navigation(context, event) or event.type.startswith(("TIMER", "INBETWEEN")):
            return {"PASS_THROUGH"}
        result: OperatorResult = {"CANCELLED"}
        try:
            result = self.guarded(lambda: self.step(context, event))
        finally:
            if "CANCELLED" in result:
                self.cancel(context)
            elif "FINISHED" in result:
                self._clean_up(context)
        return result

    def cancel(self, context: Context) -> None:
        """Blender calls this too, when a file is opened or the window closes in mid-gesture."""
        self.restore()
        self._clean_up(context)

    def _clean_up(self, context: Context) -> None:
        hints.clear()
        propagate.finish_drag()
        if context.area:
            context.area.header_text_set(None)
        if context.workspace:
            context.workspace.status_text_set(None)
