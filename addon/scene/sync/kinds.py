"""Finds out which kinds of follower an object is."""

from collections.abc import Callable

from bpy.types import Object

from ..session.follower import Follower

_load: Callable[[], tuple[Follower, ...]] = tuple


def use(load: Callable[[], tuple[Follower, ...]]) -> None:
    """Sets the function that gives every kind of follower, in the order of building."""
    global _load
    _load = load


def all_kinds() -> tuple[Follower, ...]:
    return _load()


def kinds_of(obj: Object) -> list[Follower]:
    if not (obj.type == "CURVE" or obj.is_property_set("splinewalk") or obj.override_library):
        return []
    return [kind for kind in all_kinds() if kind.settings_of(obj)]
