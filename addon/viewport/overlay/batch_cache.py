"""Keeps what the overlay has built, for as long as what it was built from stays the same."""

from collections.abc import Callable
from typing import Any, TypeVar

_Built = TypeVar("_Built")
_MOST_KEPT = 2048
# For each thing drawn: what it was built from, and the result.
_kept: dict[tuple[object, ...], tuple[object, Any]] = {}


def keep(name: tuple[object, ...], made_from: object, build: Callable[[], _Built]) -> _Built:
    known = _kept.get(name)
    if known is None or known[0] != made_from:
        if len(_kept) > _MOST_KEPT:
            _kept.clear()
        known = _kept[name] = made_from, build()
    return known[1]


def forget_all() -> None:
    _kept.clear()
