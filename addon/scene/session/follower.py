"""What a kind of follower must provide in order to be kept up to date."""

from collections.abc import Iterable
from typing import Protocol

from bpy.types import ID, Object

from ..settings.declaring import Settings
from .lookup import Versioned

# A property group, and the name of one of its pointer properties.
Pointer = tuple[Settings, str]


class Follower(Protocol):
    """A module that meets this is listed in scene/__init__.py.

    All but settings_of() are called only for objects that have such settings. Only migrate(),
    build() and release() write, and those are never called for locked data.
    """

    NAME: str
    # Whether other followers are built from what this kind writes.
    IS_READ: bool
    # Whether it may be built as a draft during a drag, or wait for the end of that.
    CAN_WAIT: bool
    # Whether a new child of one of its inputs concerns it.
    READS_CHILDREN: bool

    def settings_of(self, obj: Object) -> Versioned | None: ...

    def inputs(self, obj: Object) -> Iterable[ID | None]:
        """The datablocks that build() reads. A change to any of them marks this follower."""

    def shared_inputs(self, obj: Object) -> Iterable[ID | None]:
        """Inputs whose other readers depend on this follower, and so are marked with it."""

    def pointers(self, obj: Object) -> Iterable[Pointer]:
        """Its settings that would keep a deleted object in the saved file."""

    def owned(self, obj: Object) -> Iterable[ID | None]:
        """The datablocks that build() writes to."""

    def digest(self, obj: Object) -> object:
        """A quickly read value that differs whenever the owned data has been rewritten."""

    def notes(self, obj: Object) -> list[str]:
        """What may surprise the user about a follower that otherwise works."""

    def migrate(self, obj: Object, version: int) -> None:
        """Brings settings that were stored in this older format up to the present one."""

    def build(self, obj: Object, draft: bool) -> None:
        """Rewrites whatever is out of date, and nothing else, or raises SplineError.

        A draft, made in mid-drag, may trade exactness for speed.
        """

    def release(self, obj: Object) -> None:
        """Leaves it in a safe state after build() has raised SplineError."""
