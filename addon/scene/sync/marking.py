"""Marks followers as perhaps out of date. Nothing here writes to Blender's data."""

import bpy
from bpy.types import ID, Action, Curve, Object, Scene

from ..blender import context, transforms
from ..path import storage
from ..session import membership
from ..session.state import Key, session
from .kinds import all_kinds, kinds_of


def mark(changed: ID) -> None:
    """Marks whatever reads this datablock, and the datablock itself if it is a follower."""
    mark_by_uid(changed.session_uid)
    if isinstance(changed, Curve):
        storage.invalidate(changed)
        session.edited_curves.add(changed.session_uid)
    elif isinstance(changed, Action):
        session.action_facts.pop(changed.session_uid, None)
    elif isinstance(changed, Scene):
        mark_if_scene_changed(changed)
    elif isinstance(changed, Object):
        _discover(changed)
        # An item is copied with its children, so a new child concerns its parents' readers.
        for parent in transforms.lineage(changed.parent):
            _mark_own(parent.session_uid)
            readers = session.readers.get(parent.session_uid, ())
            session.dirty.update(key for key in readers if key.kind in _readers_of_children())


def _readers_of_children() -> set[str]:
    return {kind.NAME for kind in all_kinds() if kind.READS_CHILDREN}


def mark_by_uid(uid: int) -> None:
    session.dirty.update(session.readers.get(uid, ()))
    _mark_own(uid)


def _mark_own(uid: int) -> None:
    if session.inputs:
        keys = (Key(kind.NAME, uid) for kind in all_kinds())
        session.dirty.update(key for key in keys if key in session.inputs)


def _discover(obj: Object) -> None:
    session.objects.note_parent(obj)
    for kind in kinds_of(obj):
        session.objects.add(obj)
        session.dirty.add(Key(kind.NAME, obj.session_uid))


def mark_all_known() -> None:
    storage.invalidate_all()
    session.dirty.update(session.inputs)


def mark_after_undo() -> None:
    """Marks every present and former follower, as those are all that an undo can bring back."""
    storage.forget_all()
    session.action_facts.clear()
    session.objects.expect_returns()
    session.is_evaluated = False
    session.is_after_undo = True
    session.awaits_undo_report = True
    mark_all_known()
    for obj in session.objects.find_all(session.former):
        _discover(obj)
    # The exception is Make Local: undoing it reads the library again, which gives new uids.
    known = {key.uid for key in session.inputs}
    if bpy.data.libraries and len(session.objects.find_all(known)) < len(known):
        session.needs_survey = True


def mark_if_scene_changed(scene: Scene) -> None:
    """Requests a survey if a scene setting that followers read has changed.

    Blender reports the scene for most edits, so the report alone means little.
    """
    if session.scene_states.get(scene.session_uid) != _scene_state(scene):
        session.needs_survey = True


def _scene_state(scene: Scene) -> object:
    timing = context.frame_rate(scene), scene.frame_start, scene.frame_end
    shutter = context.shutter_lead(scene), context.frame_step(scene)
    return timing, shutter, scene.unit_settings.scale_length, scene.gravity[:], len(bpy.data.scenes)


def survey() -> None:
    """Goes through every object in the file, and marks every follower."""
    session.needs_survey = False
    session.scene_states = {scene.session_uid: _scene_state(scene) for scene in bpy.data.scenes}
    membership.invalidate()
    mark_all_known()
    for obj in bpy.data.objects:
        session.objects.newest_uid = max(session.objects.newest_uid, obj.session_uid)
        _discover(obj)
