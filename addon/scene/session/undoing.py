"""Keeps undo from leaving a pointer to freed data.

Blender saves an undo step before it reports the change, so what we write in response is in no step.
Undo then skips each datablock that is the same in both steps, but frees all that is newer than the
step, even if a skipped datablock points at it. Such pointers are reset to their old values just
before an undo, and set again afterwards if their data has survived.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from bpy.types import ID, AnimData, bpy_struct

from ..blender import compat
from .objects import is_alive
from .state import session


class _PointerChange(NamedTuple):
    owner: ID
    data_path: str
    field: str
    old: ID | None
    new: ID


def _changes() -> dict[object, _PointerChange]:
    return session.cache("pointers that no undo step holds")


def point(holder: bpy_struct, field: str, new: ID | None) -> None:
    """Sets a pointer in generated data. holder is a datablock, or a struct within one."""
    if (old := getattr(holder, field)) != new:
        setattr(holder, field, new)
        _record(holder, field, old, new)


def note_new(holder: bpy_struct, field: str) -> None:
    """Records a pointer for undo as point() does, when it was set as its holder was created."""
    _record(holder, field, None, getattr(holder, field))


@contextmanager
def watching_action(obj: ID) -> Iterator[None]:
    """Opens a block that may give an object an action or a copy of one, and records the change."""
    data = compat.animation_of(obj)
    old = data.action if data else None
    yield
    if (data := compat.animation_of(obj)) and data.action != old:
        _record(data, "action", old, data.action)


def _record(holder: bpy_struct, field: str, old: ID | None, new: ID | None) -> None:
    if session.is_outside_undo and new:
        data_path = _path_to(holder)
        key = holder.id_data.session_uid, data_path, field
        if key in _changes():
            old = _changes()[key].old
        _changes()[key] = _PointerChange(holder.id_data, data_path, field, old, new)


def _path_to(holder: bpy_struct) -> str:
    """Gives the data path of a struct within its datablock, which is empty for the datablock."""
    if isinstance(holder, ID):
        return ""
    if isinstance(holder, AnimData):
        # Blender 4.2 cannot give the path of animation data.
        return "animation_data"
    return holder.path_from_id()


def take_back_pointers() -> None:
    with session.refresh_suspended():
        for change in _changes().values():
            if is_alive(change.new):
                _replace(change, change.new, _if_alive(change.old))


def restore_pointers() -> None:
    with session.refresh_suspended():
        for change in _changes().values():
            if is_alive(change.new):
                _replace(change, _if_alive(change.old), change.new)
    _changes().clear()


def _if_alive(data: ID | None) -> ID | None:
    return data if data is not None and is_alive(data) else None


def _replace(change: _PointerChange, expected: ID | None, value: ID | None) -> None:
    """Sets a recorded pointer to value, if the pointer still holds what is expected.

    An owner that undo has reloaded is left alone, as its pointers come from the undo step.
    """
    if not is_alive(change.owner):
        return
    try:
        holder = change.owner.path_resolve(change.data_path) if change.data_path else change.owner
    except ValueError:
        return  # The constraint or the node has been removed since, and its pointer with it.
    can_be_empty = change.field != "data"
    if getattr(holder, change.field) == expected and (value or can_be_empty):
        setattr(holder, change.field, value)
