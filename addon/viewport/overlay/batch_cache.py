"""Caches the overlay's GPU batches and arrays until their inputs change."""

from collections.abc import Callable
from typing import Any, TypeVar

_Built = TypeVar("_Built")
# Above this many entries the cache starts afresh, as those of deleted objects are never removed.
_MAX_ENTRIES = 2048
# Maps each name to its inputs and its result. The type of the result differs by name.
_cache: dict[tuple[object, ...], tuple[object, Any]] = {}


def keep(name: tuple[object, ...], made_from: object, build: Callable[[], _Built]) -> _Built:
    """Gives the value cached under a name, and calls build() first if `made_from` has changed."""
    known = _cache.get(name)
    if known is None or known[0] != made_from:
        if len(_cache) > _MAX_ENTRIES:
            _cache.clear()
        known = (made_from, build())
        _cache[name] = known
    return known[1]


def forget_all() -> None:
    _cache.clear()
