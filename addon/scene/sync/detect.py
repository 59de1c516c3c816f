"""Works out what to mark for changes that were made with Blender's own tools."""

from bpy.types import Action, Depsgraph, Object, Scene

from ..blender import animation, context
from ..session import lookup
from ..session.state import session
from . import marking

_MOST_POLLED = 32


def mark_reported(scene: Scene, depsgraph: Depsgraph) -> None:
    """Marks for the datablocks that Blender has just evaluated anew."""
    follows_undo = session.awaits_undo_report
    session.awaits_undo_report = False
    marking.mark_if_scene_changed(scene)
    if not session.is_evaluated:
        # What went by kept matrices and bounds can now measure them.
        session.is_evaluated = True
        marking.mark_all_known()
    if follows_undo:
        # That report lists every object, and all followers are marked already. But the redo panel
        # runs its operator straight after an undo, and that may have added objects.
        active = context.view_layer().objects.active
        if active and active.session_uid > session.objects.newest_uid:
            session.needs_survey = True
        elif active:
            marking.mark(active)
    elif depsgraph.id_type_updated("COLLECTION"):
        # Objects have come or gone, and Blender reports none that it does not evaluate.
        session.needs_survey = True
        for update in depsgraph.updates if depsgraph.id_type_updated("ACTION") else ():
            if isinstance(update.id, Action) and update.id.original:
                marking.mark(update.id.original)
    else:
        for update in depsgraph.updates:
            if update.id and update.id.original:
                marking.mark(update.id.original)


def mark_selection() -> None:
    """Marks for the selected objects, except those that their own keys would seem to change."""
    is_transforming = context.is_transforming()
    for window in context.window_manager().windows:
        marking.mark_if_scene_changed(window.scene)
        for obj in window.view_layer.objects.selected[:_MOST_POLLED]:
            if is_transforming or not _changes_by_itself(obj):
                marking.mark(obj)
                if lookup.spline_of(obj):
                    marking.mark(lookup.curve_of(obj))


def _changes_by_itself(obj: Object) -> bool:
    """Tells whether playback would make the object look edited to its followers."""
    if lookup.spline_of(obj):
        curve = lookup.curve_of(obj)
        has_animated_points = curve.shape_keys or animation.is_animated(curve, ("splines",))
        return bool(has_animated_points or animation.scale_is_animated(obj))
    return animation.is_animated(obj, animation.TRANSFORM) and not lookup.walker_of(obj)
