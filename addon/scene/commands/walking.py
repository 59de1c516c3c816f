"""Adds and removes walkers."""

from collections.abc import Sequence

from bpy.types import Object

from ...core import SplineError
from ..session import lookup, membership
from ..session.settings import WalkerSettings
from ..session.state import session
from ..sync import problems, propagate
from ..walker import build, drivers

# These describe its native data, which only a build changes.
_GENERATED = ("signature", "stretch", "shape_digest", "table", "drivers")


def add(objects: Sequence[Object], path: Object, **values: object) -> None:
    """Makes the first object a walker, and any others its convoy; or changes nothing."""
    lookup.require_spline(path)
    for obj in objects:
        if message := lookup.linked_message(lookup.require_object(obj, "the walker")):
            raise SplineError(f"{message}; or parent it to an empty, and let that walk")
        if lookup.decorator_of(obj):
            raise SplineError(f"“{obj.name}” is a decorator, which already follows its path")
        if earlier := lookup.walker_of(obj):
            lookup.require_writable(earlier)
    before = [_values_of(obj) for obj in objects]
    for place, obj in enumerate(objects):
        usual = {
            "name": "Walker",  # The animation editors show it beside its channels.
            "start_frame": membership.scene_of(obj).frame_start,
            "leader": objects[0] if place else None,
            "place": place or 1,
        }
        _set_values(obj, usual | values | {"path": path, "version": lookup.FORMAT_VERSION})
    propagate.refresh(*objects)
    if errors := [error for obj in objects for error in problems.errors(obj, "WALKER")]:
        for obj, earlier_values in zip(objects, before, strict=True):
            if earlier_values:
                _set_values(obj, earlier_values)
            else:
                _clear(obj)
        propagate.refresh(*objects)
        raise SplineError(errors[0])


def remove(obj: Object) -> None:
    """Gives back what was there before the walker. The next in its convoy takes over."""
    lookup.require_writable(lookup.require_walker(obj))
    _clear(obj)
    propagate.refresh(obj)


def _settable(walker: WalkerSettings) -> list[str]:
    fields = (each.identifier for each in walker.bl_rna.properties if not each.is_readonly)
    return [name for name in fields if name not in _GENERATED]


def _values_of(obj: Object) -> dict[str, object]:
    walker = lookup.walker_of(obj)
    return {name: getattr(walker, name) for name in _settable(walker)} if walker else {}


def _set_values(obj: Object, values: dict[str, object]) -> None:
    """Sets these, and every other setting to its default."""
    walker = lookup.object_settings(obj).walker
    with session.refresh_suspended():
        for name in _settable(walker):
            if name in values:
                setattr(walker, name, values[name])
            elif walker.is_property_set(name):
                walker.property_unset(name)


def _clear(obj: Object) -> None:
    """Leaves no trace of the walker."""
    build.release(lookup.require_walker(obj))
    drivers.drop_distance(obj)
    _set_values(obj, {})
    settings = lookup.object_settings(obj)
    settings.property_unset("walker")
    if not settings.tie:
        obj.property_unset("splinewalk")
