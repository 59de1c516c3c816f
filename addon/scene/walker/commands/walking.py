"""Adds and removes walkers."""

from collections.abc import Sequence
from functools import partial

from bpy.types import Object

from ....core import SplineError
from ....core.translation import rpt_
from ...blender import animation, rna
from ...models import restoring, roots
from ...session import lookup, membership
from ...session.state import session
from ...settings.declaring import Role
from ...settings.walker_settings import WalkerSettings
from ...spline import conversion
from ...sync import propagate, rollback
from ..body import snapshots
from ..building import build, overrides
from ..building.parts import parts_of
from ..playback import drivers
from ..reading import convoys, hitches, pace_keys, stances

Values = dict[str, object]


def add(
    objects: Sequence[Object], path: Object, each: Sequence[Values] = (), **values: object
) -> None:
    """Makes the first object a walker, and any others its convoy; or changes nothing.

    values are settings for all of them, and each has further ones for each.
    """
    for obj in objects:
        if lookup.require_object(obj, "the walker").library:
            raise SplineError(
                rpt_("“{}” comes from a library. Make an override of it first").format(obj.name)
            )
        if lookup.decorator_of(obj):
            raise SplineError(
                rpt_("“{}” is a decorator, which already follows its path").format(obj.name)
            )
        if lookup.sweep_of(obj):
            raise SplineError(
                rpt_("“{}” is a sweep, which already follows its path").format(obj.name)
            )
        if earlier := lookup.walker_of(obj):
            lookup.require_writable(earlier)
    with conversion.as_spline(path), rollback.on_error(*objects) as undo:
        lookup.require_spline(path)
        for place, obj in enumerate(objects):
            undo.append(restorer(obj))
            snapshots.forget(lookup.object_settings(obj).walker)
            if obj.override_library:
                obj.override_library.is_system_override = False
            usual = {
                "name": "Walker",  # The animation editors show it beside its channels.
                "start_frame": membership.scene_of(obj).frame_start,
                "leader": objects[0] if place else None,
                "place": place or 1,
            }
            own = each[place] if each else {}
            _set_values(
                obj, usual | values | own | {"path": path, "version": lookup.FORMAT_VERSION}
            )
        rollback.build_or_raise("WALKER", *objects)


def restorer(obj: Object) -> rollback.Undo:
    """Gives the function that brings an object's walker settings back to what they are now."""
    before = values_of(obj)
    return partial(_set_values, obj, before) if before else partial(clear, obj)


def remove(obj: Object) -> list[Object]:
    """Gives back what was there before the walker. The next in its convoy takes over.

    Its trailers stop walking too.

    The result is the object, or its parts if it was made to hold them and is now deleted.
    """
    walker = lookup.require_walker(obj)
    lookup.require_writable(walker)
    for trailer in hitches.trailers_of(obj):
        if hitches.tractor_of(own := lookup.require_walker(trailer)) and not lookup.locked_message(
            own
        ):
            remove(trailer)
    for heir in convoys.trailing(obj)[:1]:
        pace_keys.copy_pace_keys_to_next_leader(walker, heir)
    is_baked = walker.is_baked
    clear(obj)
    if not is_baked:
        restoring.restore(obj)
    propagate.refresh(obj)
    is_read = any(key.kind != "WALKER" for key in session.readers.get(obj.session_uid, ()))
    return [obj] if is_read or animation.is_moved_by_keys(obj) else roots.remove(obj)


def put_back_on_path(obj: Object) -> None:
    """Makes its own motion start from where its channels are now."""
    walker = lookup.require_walker(obj)
    lookup.require_writable(walker)
    stances.reset(walker)
    propagate.refresh(obj)


def _settable(walker: WalkerSettings) -> list[str]:
    fields = (each.identifier for each in walker.bl_rna.properties if not each.is_readonly)
    return [name for name in fields if name not in walker.fields_with(Role.KEPT)]


def values_of(obj: Object) -> Values:
    """Gives a walker's settings, as add() takes them. Any other object has none."""
    walker = lookup.walker_of(obj)
    return rna.settings_of(walker, walker.fields_with(Role.KEPT)) if walker else {}


def _set_values(obj: Object, values: Values) -> None:
    """Sets these, and every other setting to its default."""
    walker = lookup.object_settings(obj).walker
    with session.refresh_suspended():
        for name in _settable(walker):
            if name in values:
                setattr(walker, name, values[name])
            elif walker.is_property_set(name):
                walker.property_unset(name)


def clear(obj: Object) -> None:
    """Removes all of a walker's settings and generated data."""
    with session.refresh_suspended():
        walker = lookup.object_settings(obj).walker
        build.release(walker)
        for part in reversed(parts_of(walker)):
            part.forget(walker)
        overrides.forget(walker)
    drivers.drop_distance(obj)
    _set_values(obj, {})
    settings = lookup.object_settings(obj)
    settings.property_unset("walker")
    if not (settings.tie or settings.spine):
        obj.property_unset("splinewalk")
