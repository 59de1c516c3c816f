"""Caches the overlay's GPU batches and arrays until their inputs change."""

from collections.abc import Callable
from typing import Any, TypeVar

_Built = TypeVar("_Built")
_MOST_KEPT = 2048
# Maps each name to its inputs and its result. The type of the result differs by name.
_kept: dict[tuple[object, ...], tuple[object, Any]] = {}


def keep(name: tuple[object, ...], made_from: object, build: Callable[[], _Built]) -> _Built:
    """Gives the value cached under a name, and calls build() first if `made_from` has changed."""
    known = _kept.get(name)
    if known is None or known[0] != made_from:
        if len(_kept) > _MOST_KEPT:
            _kept.clear()
        known = _kept[name] = made_from, build()
    return known[1]


def forget_all() -> None:
    _kept.clear()
