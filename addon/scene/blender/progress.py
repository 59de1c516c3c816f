"""Shows the progress of a long job on the mouse cursor."""

from collections.abc import Iterator, Sequence
from typing import TypeVar

from . import context

Step = TypeVar("Step")

# The cursor is updated about this many times in a job, which is once for each percent.
_UPDATES = 100


def with_progress(steps: Sequence[Step]) -> Iterator[Step]:
    """Yields the steps, and shows on the cursor how many of them are done."""
    steps_per_update = max(len(steps) // _UPDATES, 1)
    manager = context.window_manager()
    manager.progress_begin(0, len(steps))
    try:
        for done, step in enumerate(steps):
            if done % steps_per_update == 0:
                manager.progress_update(done)
            yield step
    finally:
        manager.progress_end()
