"""Shows the progress of a long job on the mouse cursor."""

from collections.abc import Iterator, Sequence
from typing import TypeVar

from . import context

Step = TypeVar("Step")


def with_progress(steps: Sequence[Step]) -> Iterator[Step]:
    manager = context.window_manager()
    manager.progress_begin(0, len(steps))
    try:
        for done, step in enumerate(steps):
            if done % max(len(steps) // 100, 1) == 0:
                manager.progress_update(done)
            yield step
    finally:
        manager.progress_end()
