"""Defines what a kind of follower must provide in order to be kept up to date."""

from collections.abc import Iterable

from bpy.types import ID, Object

from ..settings.declaring import Settings
from .lookup import Versioned

# A property group, and the name of one of its pointer properties.
Pointer = tuple[Settings, str]


class Follower:
    """Is the base of each kind of follower. One of each is listed in scene/__init__.py.

    All methods but settings_of() are called only for objects that have this kind's settings. Only
    migrate(), build() and release() write, and those are never called for locked data.
    """

    NAME: str
    # Whether other followers are built from what this kind writes.
    IS_READ = False
    # Whether this kind may be built as a draft during a drag, or wait until the drag ends.
    CAN_WAIT = True
    # Whether a follower must be rebuilt when one of its inputs gets a new child.
    READS_CHILDREN = False

    def settings_of(self, obj: Object) -> Versioned | None:
        raise NotImplementedError

    def inputs(self, obj: Object) -> Iterable[ID | None]:
        """Gives the datablocks that build() reads. A change to any of them marks the follower."""
        raise NotImplementedError

    def shared_inputs(self, obj: Object) -> Iterable[ID | None]:
        """Gives inputs whose other readers depend on this follower, and are marked with it."""
        return []

    def pointers(self, obj: Object) -> Iterable[Pointer]:
        """Gives the follower's settings that would keep a deleted object in the saved file."""
        raise NotImplementedError

    def owned(self, obj: Object) -> Iterable[ID | None]:
        """Gives the datablocks that build() writes to."""
        raise NotImplementedError

    def digest(self, obj: Object) -> object:
        """Gives a value that is quick to read, and changes when the owned data is rewritten."""
        raise NotImplementedError

    def notes(self, obj: Object) -> list[str]:
        """Gives notes on what may surprise the user about a follower that otherwise works."""
        raise NotImplementedError

    def migrate(self, obj: Object, version: int) -> None:
        """Updates settings that were stored in this older format version to the present one."""

    def build(self, obj: Object, draft: bool) -> None:
        """Rewrites whatever is out of date, and nothing else, or raises SplineError.

        A draft, made in mid-drag, may trade exactness for speed.
        """
        raise NotImplementedError

    def release(self, obj: Object) -> None:
        """Is called after build() has raised SplineError. By default the last result stays."""
