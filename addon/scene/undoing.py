"""Makes up for what undo cannot see.

Blender saves an undo step before it tells us of the change, so our response is in no step. Undo
then skips each datablock that is the same in both steps, and our response stays. Derived data is
simply made again. What would not mend itself is handled here.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import bpy
from bpy.types import ID, Action

from . import access, outliner, status

Finder = dict[int, Any]

# What to put back if the deleted thing with this session_uid returns.
_losses: list[tuple[int, Callable[[Finder], None]]] = []
_new_actions: set[int] = set()


def forget_all() -> None:
    _losses.clear()
    _new_actions.clear()


def note_new(action: Action) -> None:
    _new_actions.add(action.session_uid)


def before_step() -> None:
    """Undo frees an action that no step holds, even if an object that it skips still uses it."""
    doomed = [each for each in bpy.data.actions if each.session_uid in _new_actions]
    _new_actions.clear()
    for action in doomed:
        bpy.data.actions.remove(action)


def after_step() -> None:
    _put_back_losses()
    # Where undo does restore what we wrote, it evaluates only what the step itself changed.
    for obj in bpy.data.objects:
        if access.walker_of(obj):
            obj.update_tag(refresh={"OBJECT"})
        if spline := access.spline_of(obj):
            spline.id_data.update_tag()
            for link in spline.links:
                if link.object:
                    link.object.update_tag(refresh={"OBJECT"})
        elif access.decorator_of(obj):
            obj.update_tag(refresh={"OBJECT", "DATA"})


def _put_back_losses() -> None:
    if not _losses:
        return
    everything = (*bpy.data.objects, *bpy.data.collections, *bpy.data.curves)
    by_uid = {each.session_uid: each for each in everything}
    with status.held():
        for loss in _losses[::-1]:
            if loss[0] in by_uid and not outliner.is_deleted(by_uid[loss[0]]):
                _losses.remove(loss)
                loss[1](by_uid)


def if_restored(deleted: ID, put_back: Callable[[Finder], None]) -> None:
    """put_back must hold no Blender data, and finds what it needs by session_uid."""
    _losses.append((deleted.session_uid, put_back))


@contextmanager
def letting_go(deleted: ID, groups: Sequence[Any], names: Sequence[str]) -> Iterator[None]:
    """What changes meanwhile in these fields, a pointer first, goes back if the deleted returns."""
    before = [_values(group, names) for group in groups]
    yield
    changes = [
        (group.id_data.session_uid, group.path_from_id(), old, _values(group, names))
        for group, old in zip(groups, before, strict=True)
    ]

    def put_back(by_uid: Finder) -> None:
        for uid, data_path, old, new in changes:
            group = _resolve(by_uid.get(uid), data_path)
            if group and _values(group, names)[0] == new[0]:
                for name, value in zip(names, old, strict=True):
                    setattr(group, name, by_uid.get(value[0]) if type(value) is tuple else value)

    if_restored(deleted, put_back)


def _values(group: Any, names: Sequence[str]) -> list[Any]:
    values = (getattr(group, name) for name in names)
    return [(value.session_uid,) if isinstance(value, ID) else value for value in values]


def _resolve(owner: Any, data_path: str) -> Any:
    if owner is None or not owner.is_property_set("splinewalk"):
        return None
    try:
        return owner.path_resolve(data_path)
    except ValueError:
        return None  # Undo went back to before this item was on the list.
