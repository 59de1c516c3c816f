"""Makes up for what undo cannot see.

Blender saves an undo step before it tells us of the change, so our response is in no step. Undo
then skips each datablock that is the same in both steps, and our response stays. Derived data is
simply made again. What would not mend itself is handled here.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import bpy
from bpy.types import ID

from . import outliner, status

# Datablocks by session_uid. A Repair holds no Blender data, and finds what it needs there.
Finder = dict[int, Any]
Repair = Callable[[Finder], None]

# What to put back if the deleted thing with this session_uid returns.
_losses: list[tuple[int, Repair]] = []
_before_next: list[Repair] = []
_after_next: list[Repair] = []


def forget_all() -> None:
    for known in (_losses, _before_next, _after_next):
        known.clear()


def around_next_step(before: Repair, after: Repair | None = None) -> None:
    """For a pointer to new data: undo frees what no step holds, even if what it skips uses that."""
    _before_next.append(before)
    _after_next.extend(filter(None, [after]))


def before_step() -> None:
    by_uid = _find_all() if _before_next else {}
    with status.held():
        while _before_next:
            _before_next.pop()(by_uid)


def after_step() -> None:
    by_uid = _find_all() if _after_next or _losses else {}
    with status.held():
        while _after_next:
            _after_next.pop(0)(by_uid)
        for loss in _losses[::-1]:
            if loss[0] in by_uid and not outliner.is_deleted(by_uid[loss[0]]):
                _losses.remove(loss)
                loss[1](by_uid)


def _find_all() -> Finder:
    kinds = ("objects", "collections", "curves", "meshes", "node_groups", "actions")
    return {each.session_uid: each for kind in kinds for each in getattr(bpy.data, kind)}


def if_restored(deleted: ID, put_back: Repair) -> None:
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
