"""Gives Splinewalk's settings on an object, and says whether they may be written to.

Reading a property group creates it, so the `_of` functions first check that it is there.
"""

from typing import cast

from bpy.types import ID, Camera, Collection, Curve, Mesh, Object

from ...core import SplineError
from ...core.translation import rpt_
from ..settings.decorator_settings import DecoratorSettings
from ..settings.follower_settings import FollowerSettings, follower_settings
from ..settings.object_settings import ObjectSettings
from ..settings.spline_settings import SplineSettings
from ..settings.sweep_settings import SweepSettings
from ..settings.walker_settings import WalkerSettings

# The version of everything that is stored in a .blend. Zero marks data that is not ours.
FORMAT_VERSION = 3

Versioned = SplineSettings | FollowerSettings


class LockedError(SplineError):
    """The data is a library's or a newer Splinewalk's, so what was built from it must stay."""


class NotEvaluatedError(LockedError):
    """Blender has not evaluated an input yet, so what was built from it must stay until it has."""


def object_settings(obj: Object) -> ObjectSettings:
    """Gives the settings, and creates them if they are not there yet."""
    return obj.path_resolve("splinewalk")


def curve_settings(curve: Curve) -> SplineSettings:
    """Gives the settings, and creates them if they are not there yet."""
    return curve.path_resolve("splinewalk")


def walker_of(obj: Object | None) -> WalkerSettings | None:
    return found if isinstance(found := follower_settings(obj, "walker"), WalkerSettings) else None


def decorator_of(obj: Object | None) -> DecoratorSettings | None:
    found = follower_settings(obj, "decorator")
    return found if isinstance(found, DecoratorSettings) else None


def sweep_of(obj: Object | None) -> SweepSettings | None:
    return found if isinstance(found := follower_settings(obj, "sweep"), SweepSettings) else None


def follower_of(obj: Object | None) -> FollowerSettings | None:
    return walker_of(obj) or decorator_of(obj) or sweep_of(obj)


def spline_of(obj: Object | None) -> SplineSettings | None:
    if obj is None or obj.type != "CURVE" or not curve_of(obj).is_property_set("splinewalk"):
        return None
    settings = curve_settings(curve_of(obj))
    return settings if settings.version else None


def curve_of(path: Object) -> Curve:
    curve = path.data
    assert isinstance(curve, Curve)
    return curve


def mesh_of(obj: Object) -> Mesh:
    mesh = obj.data
    assert isinstance(mesh, Mesh)
    return mesh


def camera_of(obj: Object) -> Camera:
    camera = obj.data
    assert isinstance(camera, Camera)
    return camera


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


def newer_message(settings: Versioned) -> str | None:
    if settings.version <= FORMAT_VERSION:
        return None
    return rpt_("“{}” was saved by a newer Splinewalk. Update to change it").format(
        settings.id_data.name
    )


def linked_message(owner: ID) -> str | None:
    if not (owner.library or owner.override_library):
        return None
    return rpt_("“{}” comes from a library. Change it there, or make it local").format(owner.name)


def locked_message(settings: Versioned) -> str | None:
    """Gives the reason why these settings, and what is made from them, must not be changed."""
    owner = settings.id_data
    if isinstance(owner, Object) and owner.override_library:
        is_walker = not (decorator_of(owner) or sweep_of(owner))
        if is_walker and can_walk(owner):
            return newer_message(settings)
    return newer_message(settings) or linked_message(owner)


def can_walk(obj: Object) -> bool:
    """Tells whether an object is local, or overrides one that does not walk, and so may walk."""
    original = obj.override_library.reference if obj.override_library else None
    overrides_a_walker = isinstance(original, Object) and walker_of(original)
    return not (obj.library or overrides_a_walker)


def require_writable(settings: Versioned) -> None:
    if message := locked_message(settings):
        raise LockedError(message)
