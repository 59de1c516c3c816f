"""Gives the errors and notes that a follower's panel shows."""

from bpy.types import Object

from ..blender import context
from ..session.state import Key, session
from .kinds import kinds_of


def errors(obj: Object, kind_name: str | None = None) -> list[str]:
    """Gives the reasons why the object could not be built, as a follower of one kind or of any."""
    kinds = (kind for kind in kinds_of(obj) if kind_name in (None, kind.NAME))
    return list(filter(None, (session.problem(obj, kind.NAME) for kind in kinds)))


def notes(obj: Object, kind_name: str | None = None) -> list[str]:
    """Gives notes on what may surprise the user about the object, as one follower kind or any."""
    kinds = (kind for kind in kinds_of(obj) if kind_name in (None, kind.NAME))
    return [note for kind in kinds for note in kind.notes(obj)]


def notes_for_redraw(obj: Object, kind_name: str) -> list[str]:
    """Gives the same as notes(), but looks again only after a flush or beyond the scene's End."""
    scene = context.scene()
    if scene.frame_current > scene.frame_end:
        return notes(obj, kind_name)
    if (key := Key(kind_name, obj.session_uid)) not in session.notes:
        session.notes[key] = notes(obj, kind_name)
    return session.notes[key]
