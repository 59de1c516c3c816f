"""Protects followers while Blender's glTF exporter runs.

The exporter switches actions and the NLA on and off, which must cause no rebuild. It also writes
the matrix_world of an object with NLA strips back into its channels, in gather_action_animations().
"""

from bpy.types import Object

from ..blender import rna
from ..session.objects import is_alive
from ..session.state import session

_CHANNELS = ("location", "rotation_euler", "rotation_quaternion", "rotation_axis_angle", "scale")


def _saved() -> dict[Object, dict[str, tuple[float, ...]]]:
    return session.cache("channels before an export")


def is_running() -> bool:
    return bool(_saved())


def begin() -> None:
    finish()
    for obj in session.objects.find_all({key.uid for key in session.inputs}):
        for each in (obj, *session.objects.descendants(obj)):
            if each.animation_data and not each.library:
                _saved()[each] = {name: getattr(each, name)[:] for name in _CHANNELS}


def finish() -> None:
    """Puts the channels back. An export that fails does not call this, so the next flush does."""
    while _saved():
        obj, values = _saved().popitem()
        if is_alive(obj):
            rna.assign(obj, **values)
