"""Runs the flush, which builds every marked follower."""

import traceback
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from time import perf_counter

from bpy.types import ID, Object

from ...core import SplineError
from ...core.translation import rpt_
from ..blender import compat, context, rna
from ..session import helpers, lookup, membership
from ..session.follower import Follower
from ..session.state import Key, session
from ..settings.follower_settings import FollowerSettings
from . import build_order, exporting, marking
from .kinds import all_kinds

# Followers wait for the end of a drag once two steps in a row take this long, or one twice as long.
_LIVE_SECONDS = 0.04
_MOST_SLOW_STEPS = 2
# Splines that are tied to each other's objects could go on marking each other.
_MOST_BUILDS = 4


def refresh(*changed: ID) -> None:
    """Marks the followers of these datablocks and flushes. Call this after our own edits."""
    if not session.is_suspended:
        for each in changed:
            marking.mark(each)
        flush(is_outside_undo=session.is_dragging)


def refresh_everything() -> None:
    """Checks every follower in the file, which catches changes that Blender did not report."""
    session.needs_survey = True
    session.action_facts.clear()
    finish_drag()


def catch_up() -> None:
    """Evaluates the scene, so that everything can be measured, and calls refresh_everything()."""
    context.view_layer().update()
    session.is_evaluated = True
    refresh_everything()


def set_dragging(is_dragging: bool, is_own: bool = True) -> None:
    """Starts or ends a drag.

    During a drag followers are built as drafts, and the end of the drag marks those followers
    again.
    """
    session.is_dragging = is_dragging
    session.is_own_drag = is_dragging and is_own
    if not is_dragging:
        session.dirty |= session.drafts
        session.drafts = set()
        session.slow_steps = 0


def finish_drag() -> None:
    set_dragging(False)
    flush()


def flush(is_outside_undo: bool = True) -> None:
    """Builds every marked follower, each on its own, so that one's failure stops no other.

    is_outside_undo is False for an edit whose undo step is still to be saved.
    """
    if session.is_suspended or not context.is_main_thread():
        return
    exporting.finish()
    session.notes.clear()
    if session.needs_survey:
        marking.survey()
    if not session.dirty:
        return
    session.dirty |= session.failed
    session.is_outside_undo = is_outside_undo
    started = perf_counter()
    builds = Counter[Key]()
    has_written = False
    with session.refresh_suspended():
        while session.dirty:
            _hold_back(builds)
            has_written |= _build_marked(builds)
    session.is_after_undo = False
    session.just_built.clear()
    session.edited_curves.clear()
    if session.is_dragging and session.slow_steps < _MOST_SLOW_STEPS:
        if slowness := int((perf_counter() - started) / _LIVE_SECONDS):
            session.slow_steps += slowness
        elif has_written:
            session.slow_steps = 0


def _hold_back(builds: Counter[Key]) -> None:
    """Unmarks the followers that have been built too often, and those that wait for a drag."""
    session.dirty -= {key for key in session.dirty if builds[key] >= _MOST_BUILDS}
    if session.is_dragging:
        patient = {kind.NAME for kind in all_kinds() if kind.CAN_WAIT}
        drafts = {key for key in session.dirty if key.kind in patient}
        session.drafts |= drafts
        if session.slow_steps >= _MOST_SLOW_STEPS:
            session.dirty -= drafts


def _build_marked(builds: Counter[Key]) -> bool:
    """Builds the marked followers until they mark others, and says whether any was rewritten."""
    with session.batch():
        followers = _index_marked()
    has_written = False
    for wave in build_order.waves(followers):
        builds.update(wave)
        for kind in all_kinds():
            if batch := {key: followers.pop(key) for key in wave if key.kind == kind.NAME}:
                has_written |= _build_batch(kind, batch)
        if not session.dirty <= followers.keys():
            break  # Those others may have to go before the rest.
    return has_written


def _build_batch(kind: Follower, followers: dict[Key, Object]) -> bool:
    """Builds some followers of one kind, and says whether any was rewritten."""
    written = []
    with session.batch():
        for key, obj in followers.items():
            before = session.digests.get(key)
            with _isolated(key):
                _build(kind, key, obj)
            session.dirty.discard(key)
            session.just_built.add(key)
            if session.digests.get(key) != before:
                written.append(key)
    with session.batch():
        for key in written:
            with _isolated(key):
                _mark_dependents(kind, key, followers[key])
    return bool(written)


@contextmanager
def _isolated(key: Key) -> Iterator[None]:
    """Turns an unexpected exception into this follower's problem."""
    try:
        yield
    except Exception as error:  # noqa: BLE001 - it is shown, and must not stop the other followers.
        message = rpt_("Splinewalk failed here ({}: {}). See the console").format(
            type(error).__name__, error
        )
        if session.problems.get(key) != message:
            traceback.print_exc()
        session.report(key, message)
        session.failed.add(key)
        session.dirty.discard(key)


def _index_marked() -> dict[Key, Object]:
    """Records what the marked followers read, before any is built, as they ask about each other."""
    kinds = {kind.NAME: kind for kind in all_kinds()}
    followers: dict[Key, Object] = {}
    while waiting := session.dirty - followers.keys():
        objects = session.objects.find_all({key.uid for key in waiting})
        found = {obj.session_uid: obj for obj in objects}
        for key in waiting:
            _mark_readers(session.shared_inputs.get(key, ()))
            if not ((obj := found.get(key.uid)) and kinds[key.kind].settings_of(obj)):
                session.forget(key)
                continue
            # Our own drag changes points, and nothing that a follower refers to.
            is_known = session.is_own_drag and key in session.drafts and key in session.inputs
            with _isolated(key):
                if not is_known:
                    _index(kinds[key.kind], key, obj)
                followers[key] = obj
    return followers


def _uids(datablocks: Iterable[ID | None]) -> frozenset[int]:
    return frozenset(each.session_uid for each in datablocks if each)


def _index(kind: Follower, key: Key, obj: Object) -> None:
    inputs = list(kind.inputs(obj))
    session.set_inputs(key, _uids(inputs))
    for each in inputs:
        if isinstance(each, Object) and not helpers.is_helper(each):
            membership.watch_for_deletion(each)
    if (shared := _uids(kind.shared_inputs(obj))) != session.shared_inputs.get(key, frozenset()):
        session.shared_inputs[key] = shared
        _mark_readers(shared)


def _mark_readers(uids: Iterable[int]) -> None:
    for uid in uids:
        marking.mark_by_uid(uid)


def _build(kind: Follower, key: Key, obj: Object) -> None:
    settings = kind.settings_of(obj)
    assert settings
    if session.is_after_undo and kind.digest(obj) != session.digests.get(key):
        _evaluate_again(kind.owned(obj))
    try:
        lookup.require_writable(settings)
        compat.drop_copied_settings(obj)
        compat.drop_copied_settings(settings.id_data)
        if settings.version < lookup.FORMAT_VERSION:
            kind.migrate(obj, settings.version)
            settings.version = lookup.FORMAT_VERSION
        try:
            kind.build(obj, session.is_dragging)
        finally:
            if isinstance(settings, FollowerSettings):
                rna.assign(settings, picked_path=settings.path)
        message = None
    except lookup.NotEvaluatedError:
        message = None  # Every follower is marked again once Blender has evaluated the scene.
    except SplineError as error:
        message = str(error)
        if not isinstance(error, lookup.LockedError):
            kind.release(obj)
    session.digests[key] = kind.digest(obj)
    session.report(key, message)
    session.failed.discard(key)


def _evaluate_again(datablocks: Iterable[ID | None]) -> None:
    """Tags datablocks for evaluation.

    Undo can restore data that we wrote after its step, and does not evaluate that data.
    """
    for each in filter(None, datablocks):
        each.update_tag(refresh={"OBJECT"} if isinstance(each, Object) else set())


def _mark_dependents(kind: Follower, key: Key, obj: Object) -> None:
    """Records a rewritten follower's inputs again, and marks the readers of what it wrote.

    Those readers are a spline's followers, and followers that have a sweep as their ground.
    """
    _index(kind, key, obj)
    for uid in _uids(kind.owned(obj)) if kind.IS_READ else ():
        session.dirty |= session.readers.get(uid, set()) - {key}
