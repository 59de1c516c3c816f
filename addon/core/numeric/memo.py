"""Remembers the results of costly work, up to a limit."""

from collections.abc import Callable, Hashable
from typing import TypeVar, cast

Result = TypeVar("Result")


class Memo:
    """Holds results by key. When it is full, the result that was used longest ago goes."""

    def __init__(self, most_kept: int) -> None:
        self._most_kept = most_kept
        self._results: dict[Hashable, object] = {}

    def get(self, key: Hashable, work_out: Callable[[], Result]) -> Result:
        """Gives the result for a key, and works it out if it is not known."""
        result = self._results.pop(key) if key in self._results else work_out()
        self._results[key] = result
        if len(self._results) > self._most_kept:
            del self._results[next(iter(self._results))]
        return cast(Result, result)

    def clear(self) -> None:
        self._results.clear()
