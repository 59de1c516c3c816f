"""Reaches Splinewalk's settings, and says whether they may be written to.

Merely reading a property group creates it, so these look before they reach.
"""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import bpy
from bpy.types import ID, Collection, Object

from ..core import SplineError

if TYPE_CHECKING:
    from .decorator_settings import DecoratorSettings
    from .spline_settings import SplineSettings
    from .walker_settings import WalkerSettings

# Of everything stored in a .blend. Zero marks data that is not ours.
FORMAT_VERSION = 1


def _part(obj: Any, name: str) -> Any:
    if obj is None or not obj.is_property_set("splinewalk"):
        return None
    group = obj.splinewalk
    return part if group.is_property_set(name) and (part := getattr(group, name)).version else None


def walker_of(obj: Object | None) -> "WalkerSettings | None":
    return _part(obj, "walker")


def decorator_of(obj: Object | None) -> "DecoratorSettings | None":
    return _part(obj, "decorator")


def spline_of(obj: Object | None) -> "SplineSettings | None":
    curve: Any = obj.data if obj is not None and obj.type == "CURVE" else None
    if curve is None or not curve.is_property_set("splinewalk"):
        return None
    return curve.splinewalk if curve.splinewalk.version else None


def all_walkers() -> list[Any]:
    return [found for obj in bpy.data.objects if (found := walker_of(obj))]


def all_decorators() -> list[Any]:
    return [found for obj in bpy.data.objects if (found := decorator_of(obj))]


def all_followers() -> Iterator[Any]:
    """The settings of every walker and decorator."""
    return filter(None, (walker_of(obj) or decorator_of(obj) for obj in bpy.data.objects))


def require_object(value: Any, role: str, or_collection: bool = False) -> Any:
    expected = "an object or a collection" if or_collection else "an object"
    if not isinstance(value, Object | Collection if or_collection else Object):
        raise SplineError(f"Expected {expected} as {role}, got {type(value).__name__}")
    try:
        if value.is_embedded_data:
            raise SplineError(f"A scene's own collection cannot be {role}")
    except ReferenceError as error:
        raise SplineError(f"Expected {expected} as {role}, got one that was removed") from error
    return value


def require_spline(obj: Any) -> "SplineSettings":
    if not (settings := spline_of(require_object(obj, "the spline"))):
        advice = ". Convert it to one first" * (obj.type == "CURVE")
        raise SplineError(f"“{obj.name}” is not a Splinewalk spline{advice}")
    return settings


def newer_message(settings: Any) -> str | None:
    if settings.version <= FORMAT_VERSION:
        return None
    return f"“{settings.id_data.name}” was saved by a newer Splinewalk. Update to change it"


def linked_message(owner: ID) -> str | None:
    if not (owner.library or owner.override_library):
        return None
    return f"“{owner.name}” comes from a library. Change it there, or make it local"


def locked_message(settings: Any) -> str | None:
    """Why these settings, and what is made from them, must be left as they are."""
    return newer_message(settings) or linked_message(settings.id_data)


def require_writable(settings: Any) -> None:
    if message := locked_message(settings):
        raise SplineError(message)
