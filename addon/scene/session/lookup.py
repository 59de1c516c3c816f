"""Reaches Splinewalk's settings on an object, and says whether they may be written to.

Merely reading a property group creates it, so the `_of` functions look before they reach.
"""

from typing import Any, cast

from bpy.types import ID, Collection, Curve, Object

from ...core import SplineError
from ...core.translation import rpt_
from .settings import (
    DecoratorSettings,
    FollowerSettings,
    ObjectSettings,
    Settings,
    SplineSettings,
    SweepSettings,
    WalkerSettings,
)

# Of everything stored in a .blend. Zero marks data that is not ours.
FORMAT_VERSION = 2


class LockedError(SplineError):
    """The data is a library's or a newer Splinewalk's, so what was built from it must stay."""


def object_settings(obj: Object) -> ObjectSettings:
    """Creates them if need be."""
    return cast(Any, obj).splinewalk


def curve_settings(curve: Curve) -> SplineSettings:
    """Creates them if need be."""
    return cast(Any, curve).splinewalk


def _part(obj: Any, name: str) -> Any:
    if obj is None or not obj.is_property_set("splinewalk"):
        return None
    group = obj.splinewalk
    return part if group.is_property_set(name) and (part := getattr(group, name)).version else None


def walker_of(obj: Object | None) -> WalkerSettings | None:
    return _part(obj, "walker")


def decorator_of(obj: Object | None) -> DecoratorSettings | None:
    return _part(obj, "decorator")


def sweep_of(obj: Object | None) -> SweepSettings | None:
    return _part(obj, "sweep")


def follower_of(obj: Object | None) -> FollowerSettings | None:
    return walker_of(obj) or decorator_of(obj) or sweep_of(obj)


def spline_of(obj: Object | None) -> SplineSettings | None:
    curve: Any = obj.data if obj is not None and obj.type == "CURVE" else None
    if curve is None or not curve.is_property_set("splinewalk"):
        return None
    return curve.splinewalk if curve.splinewalk.version else None


def curve_of(path: Object) -> Curve:
    return cast(Curve, path.data)


def require_object(value: object, role: str) -> Object:
    return cast(Object, require(value, role, (Object,), "an object"))


def require_object_or_collection(value: object, role: str) -> Object | Collection:
    found = require(value, role, (Object, Collection), "an object or a collection")
    return cast(Object | Collection, found)


def require(value: object, role: str, kinds: tuple[type[ID], ...], expected: str) -> ID:
    if not isinstance(value, kinds):
        raise SplineError(
            rpt_("Expected {} as {}, got {}").format(expected, role, type(value).__name__)
        )
    try:
        if value.is_embedded_data:
            raise SplineError(rpt_("A scene's own collection cannot be {}").format(role))
    except ReferenceError as error:
        raise SplineError(
            rpt_("Expected {} as {}, got one that was removed").format(expected, role)
        ) from error
    return value


def require_spline(value: object) -> SplineSettings:
    obj = require_object(value, "the spline")
    if not (settings := spline_of(obj)):
        text = rpt_("“{}” is not a Splinewalk spline")
        if obj.type == "CURVE":
            text = rpt_("“{}” is not a Splinewalk spline. Convert it to one first")
        raise SplineError(text.format(obj.name))
    return settings


def require_walker(value: object) -> WalkerSettings:
    obj = require_object(value, "the walker")
    if not (walker := walker_of(obj)):
        raise SplineError(rpt_("“{}” is not a walker").format(obj.name))
    return walker


def require_decorator(value: object) -> DecoratorSettings:
    obj = require_object(value, "the decorator")
    if not (decorator := decorator_of(obj)):
        raise SplineError(rpt_("“{}” is not a decorator").format(obj.name))
    return decorator


def require_sweep(value: object) -> SweepSettings:
    obj = require_object(value, "the sweep")
    if not (sweep := sweep_of(obj)):
        raise SplineError(rpt_("“{}” is not a sweep").format(obj.name))
    return sweep


def newer_message(settings: Settings) -> str | None:
    if settings.version <= FORMAT_VERSION:
        return None
    return rpt_("“{}” was saved by a newer Splinewalk. Update to change it").format(
        settings.id_data.name
    )


def linked_message(owner: ID) -> str | None:
    if not (owner.library or owner.override_library):
        return None
    return rpt_("“{}” comes from a library. Change it there, or make it local").format(owner.name)


def locked_message(settings: Settings) -> str | None:
    """Why these settings, and what is made from them, must be left as they are."""
    owner = settings.id_data
    is_walker = (
        isinstance(owner, Object)
        and owner.override_library
        and not (decorator_of(owner) or sweep_of(owner))
    )
    if is_walker and can_walk(cast(Object, owner)):
        return newer_message(settings)
    return newer_message(settings) or linked_message(owner)


def can_walk(obj: Object) -> bool:
    """Whether a walker may be built on it: it is local, or overrides one that does not walk."""
    override: Any = obj.override_library
    return not (obj.library or (override and walker_of(override.reference)))


def require_writable(settings: Settings) -> None:
    if message := locked_message(settings):
        raise LockedError(message)
