"""Spline objects as followers: of their own native points, and of the objects tied to them."""

from bpy.types import ID, Object

from ...core import SplineError
from ..blender import transforms
from ..session import lookup
from ..session.follower import Pointer
from ..session.settings import SplineSettings
from ..session.state import session
from . import knot_table, storage, tied_objects

NAME = "SPLINE"


def settings_of(obj: Object) -> SplineSettings | None:
    return lookup.spline_of(obj)


def inputs(obj: Object) -> list[ID | None]:
    return [obj.data, *transforms.dependencies(obj), *tied_objects.objects_of(obj)]


def shared_inputs(obj: Object) -> list[ID | None]:
    return []


def pointers(obj: Object) -> list[Pointer]:
    return [(link, "object") for link in lookup.require_spline(obj).links]


def owned(obj: Object) -> list[ID | None]:
    return [obj.data, *tied_objects.objects_of(obj)]


def digest(obj: Object) -> object:
    settings = lookup.require_spline(obj)
    try:
        shape = storage.read_cached(settings.id_data).digest
    except SplineError as error:
        shape = str(error)
    return shape, [link.met[:] for link in settings.links]


def notes(obj: Object) -> list[str]:
    """Why the last change to one of its properties was refused, if it was."""
    refusal = session.problem(lookup.curve_of(obj), "SETTING")
    return [refusal] if refusal else []


def migrate(obj: Object, version: int) -> None:
    """Format 1 had a flat table of knot values, and knew the tied user of a curve by name."""
    settings = lookup.require_spline(obj)
    knot_table.save(settings, knot_table.load(settings))
    if settings.links:
        users = session.objects_reading(settings.id_data, NAME)
        local = [each for each in users if not lookup.linked_message(each)]
        if named := [each for each in local if each.name == settings.get("tied_user")] or local:
            tied_objects.claim(named[0])
    if "tied_user" in settings:
        del settings["tied_user"]


def build(obj: Object, draft: bool) -> None:
    storage.normalize(lookup.curve_of(obj))
    tied_objects.sync(obj)


def release(obj: Object) -> None:
    """A curve that cannot be read is left as it is."""
