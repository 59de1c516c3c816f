"""Defines what a part of a walker provides: its body, its wheels, its stride or its lens."""

from collections.abc import Callable

from bpy.types import ID

from ...core.numeric.vectors import Array
from ..session.follower import Pointer
from ..settings.walker_settings import WalkerSettings
from .reading.walks import Walk


class WalkerPart:
    """Is the base of each part. One of each is listed in building/parts.py."""

    def belongs_to(self, walker: WalkerSettings) -> bool:
        """Tells whether a walker has this part. If not, no other method is called for it."""
        raise NotImplementedError

    def inputs(self, walker: WalkerSettings) -> list[ID | None]:
        """Gives the datablocks that the part reads, beside those that it owns."""
        return []

    def owned(self, walker: WalkerSettings) -> list[ID | None]:
        """Gives the datablocks that the part writes to."""
        return []

    def pointers(self, walker: WalkerSettings) -> list[Pointer]:
        """Gives the entries of the part's lists that point at objects of the user's."""
        return []

    def measure(self, walker: WalkerSettings) -> None:
        """Stores what the walk needs to know of the model, before the walk is read."""

    def update(self, walk: Walk) -> None:
        """Rewrites whatever is out of date, or raises SplineError."""
        raise NotImplementedError

    def notes(self, walker: WalkerSettings) -> list[str]:
        """Gives notes on what may surprise the user, for a walker that is switched on."""
        return []

    def sample_for_bake(self, walk: Walk, frames: Array) -> Callable[[], None] | None:
        """Plays the live part, and gives a function that keys it once the walker is off."""
        return None

    def release(self, walker: WalkerSettings) -> None:
        """Stops moving what the part moves, as the walker is switched off. Its settings stay."""

    def forget(self, walker: WalkerSettings) -> None:
        """Drops all that the part has put aside, as the walker is removed."""
