"""Holds all that Splinewalk remembers about the open file. None of this is saved.

Datablocks are identified by their session_uid, which survives renaming and undo.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import Any, NamedTuple, TypeVar

from bpy.types import ID, Object

from ...core.numeric.memo import Memo
from .objects import ObjectIndex

Asked = TypeVar("Asked", bound=ID)
Result = TypeVar("Result")


class Key(NamedTuple):
    """Identifies one follower. An object can be two, such as a spline that walks another."""

    kind: str
    uid: int


class Session:
    def __init__(self) -> None:
        self.is_suspended = False
        self.reset()

    def reset(self) -> None:
        """Forgets everything, for a newly opened file."""
        self.objects = ObjectIndex()
        self.needs_survey = True
        # Blender has evaluated the scene since it was opened, or since the last undo.
        self.is_evaluated = True
        # The next flush, and the next report from Blender, are the first since an undo.
        self.is_after_undo = False
        self.awaits_undo_report = False
        self.scene_states: dict[int, object] = {}

        # What each follower reads, the reverse of that, and what it last wrote.
        self.inputs: dict[Key, frozenset[int]] = {}
        self.shared_inputs: dict[Key, frozenset[int]] = {}
        self.readers: defaultdict[int, set[Key]] = defaultdict(set)
        self.digests: dict[Key, object] = {}
        self.former: set[int] = set()

        self.dirty: set[Key] = set()
        # The followers that the running flush has built.
        self.just_built: set[Key] = set()
        # Curves edited since the last flush. Other curves can differ only by their animation.
        self.edited_curves: set[int] = set()
        # These raised something unexpected, and are tried again with whatever is next marked.
        self.failed: set[Key] = set()
        self.problems: dict[Key, str] = {}
        # The notes that panels have shown since the last flush.
        self.notes: dict[Key, list[str]] = {}

        # What has been worked out from each action since it last changed.
        self.action_facts: defaultdict[int, dict[object, str]] = defaultdict(dict)

        self.is_dragging = False
        # The drag is our own tool's, which flushes at each step.
        self.is_own_drag = False
        self.drafts: set[Key] = set()
        self.slow_steps = 0

        # What is being written comes after the last undo step, and no step is about to follow.
        self.is_outside_undo = False
        self._caches: defaultdict[str, dict[Any, Any]] = defaultdict(dict)
        self._memo: dict[object, Any] | None = None

    def cache(self, name: str) -> dict[Any, Any]:
        """Gives the named dictionary, which one module owns for as long as the file is open."""
        return self._caches[name]

    def memo(self, name: str, most_kept: int) -> Memo:
        """Gives the named memo, for results that take too much room to keep them all."""
        return self.cache("memos").setdefault(name, Memo(most_kept))

    def set_inputs(self, key: Key, uids: frozenset[int]) -> None:
        if (before := self.inputs.get(key, frozenset())) == uids and key in self.inputs:
            return
        for uid in before - uids:
            self.readers[uid].discard(key)
        for uid in uids - before:
            self.readers[uid].add(key)
        self.inputs[key] = uids

    def forget(self, key: Key) -> None:
        """Drops an object that is gone or no longer a follower, until undo brings it back."""
        self.set_inputs(key, frozenset())
        self.former.add(key.uid)
        self.dirty.discard(key)
        self.failed.discard(key)
        for known in (self.inputs, self.shared_inputs, self.digests, self.problems):
            known.pop(key, None)

    def objects_reading(self, data: ID, kind: str | None = None) -> list[Object]:
        """Gives the followers, of one kind or all, that read this datablock, oldest first."""
        keys = self.readers.get(data.session_uid, ())
        return self.objects.find_all({key.uid for key in keys if kind in (None, key.kind)})

    def problem(self, owner: ID, kind: str) -> str | None:
        return self.problems.get(Key(kind, owner.session_uid))

    def report(self, key: Key, message: str | None) -> None:
        """Sets the message for a follower's panel to show. None clears the message."""
        if message:
            self.problems[key] = message
        else:
            self.problems.pop(key, None)

    @contextmanager
    def refresh_suspended(self) -> Iterator[None]:
        """Opens a block in which changing a setting marks nothing, and nothing is flushed."""
        before = self.is_suspended
        self.is_suspended = True
        try:
            yield
        finally:
            self.is_suspended = before

    @contextmanager
    def batch(self) -> Iterator[None]:
        """Opens a block for building followers of one kind, in which once_per_batch() caches."""
        self._memo = {}
        try:
            yield
        finally:
            self._memo = None

    def once_per_batch(self, function: Callable[[Asked], Result]) -> Callable[[Asked], Result]:
        """Decorates a function of a datablock, so that its results are cached during a batch.

        Use this for what many followers ask about the same object, such as their path.
        """

        @wraps(function)
        def remembering(obj: Asked) -> Result:
            if self._memo is None:
                return function(obj)
            if (key := (function, obj.session_uid)) not in self._memo:
                self._memo[key] = function(obj)
            return self._memo[key]

        return remembering


session = Session()
