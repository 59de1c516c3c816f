"""Reaches Splinewalk's settings, and says whether they may be written to.

Merely reading a property group creates it, so these look before they reach.
"""

import hashlib
from typing import TYPE_CHECKING, Any

import bpy
from bpy.types import ID, Collection, Object, Scene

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


def is_deleted(data: Object | Collection) -> bool:
    """A pointer of ours keeps what was deleted alive, though no scene holds it any more."""
    if data.library:
        return False
    if isinstance(data, Collection):
        return not any(data in scene.collection.children_recursive for scene in bpy.data.scenes)
    return bpy.context.scene.objects.get(data.name) != data and not data.users_collection


def scene_of(obj: Object) -> Scene:
    """The scene whose frame rate counts: the first that holds the object, whichever is shown."""
    scenes = bpy.data.scenes
    holders = obj.users_scene if len(scenes) > 1 else ()
    return holders[0] if holders else scenes[0]


def frame_rate(scene: Scene) -> float:
    return scene.render.fps / scene.render.fps_base


def digest(*parts: object) -> str:
    """A name for these inputs that is the same in every run and every Blender."""
    hasher = hashlib.blake2b(digest_size=12)
    for part in parts:
        hasher.update(part if isinstance(part, bytes) else repr(part).encode())
    return hasher.hexdigest()
