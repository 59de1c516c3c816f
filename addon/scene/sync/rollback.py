"""Rolls back a command that fails, so that nothing is left half-changed."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from bpy.types import ID, Object

from ...core import SplineError
from ..session.objects import is_alive
from ..session.state import session
from . import problems, propagate

Undo = Callable[[], object]


@contextmanager
def on_error(*changed: ID) -> Iterator[list[Undo]]:
    """Yields a list to which a command adds an undo function before each step that it takes.

    After an exception the functions are called in reverse order, and the changed data is built
    again.
    """
    steps: list[Undo] = []
    try:
        yield steps
    except Exception:
        with session.refresh_suspended():
            for undo in reversed(steps):
                undo()
        propagate.refresh(*filter(is_alive, changed))
        raise


def build_or_raise(kind: str, *objects: Object) -> None:
    """Builds these followers, and raises the first problem that one of them has."""
    propagate.refresh(*objects)
    if errors := [error for obj in objects for error in problems.errors(obj, kind)]:
        raise SplineError(errors[0])
