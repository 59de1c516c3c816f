"""What is wrong with an object, and what each is waiting on. None of it is saved.

Everything is held by session_uid, which outlives undo where a reference would not.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from bpy.types import ID

from . import outliner

_problems: dict[tuple[int, str], str] = {}
_watchers: defaultdict[int, set[int]] = defaultdict(set)
_needed: set[int] = set()
_holds: list[None] = []


def report(owner: ID, part: str, message: str | None) -> None:
    """part is SPLINE, SETTING, WALKER or DECORATOR. None clears the message."""
    if message:
        _problems[owner.session_uid, part] = message
    else:
        _problems.pop((owner.session_uid, part), None)


def problem(owner: ID, part: str) -> str | None:
    return _problems.get((owner.session_uid, part))


def watch(watcher: ID, watched: Iterable[ID]) -> None:
    for each in watched:
        _watchers[each.session_uid].add(watcher.session_uid)
        hold_on_to([each])


def hold_on_to(needed: Iterable[ID | None]) -> None:
    """Notes objects whose deletion calls for a refresh."""
    for each in filter(None, needed):
        _needed.add(each.session_uid)
        outliner.has_had_a_place(each)


def missing_from(present: Iterable[int]) -> set[int]:
    return _needed.difference(present)


def watchers(uid: int) -> Iterable[int]:
    return _watchers.get(uid, ())


def forget_all() -> None:
    _problems.clear()
    _watchers.clear()
    _needed.clear()


@contextmanager
def held() -> Iterator[None]:
    """While held, changing a setting refreshes nothing."""
    _holds.append(None)
    try:
        yield
    finally:
        _holds.pop()


def is_held() -> bool:
    return bool(_holds)
