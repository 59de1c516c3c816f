"""Checks the arguments that a script passes to the scripting interface."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

import bpy
from bpy.types import ID, Object

from .core import Spline, SplineError
from .core.numeric import checks
from .core.numeric.vectors import Array
from .core.translation import rpt_
from .formats import ExportOptions, ImportOptions
from .scene.blender import context, transforms
from .scene.path import storage
from .scene.session import lookup
from .scene.settings.declaring import Settings
from .scene.sync import propagate

Item = TypeVar("Item")
Options = TypeVar("Options", ImportOptions, ExportOptions)

# How an error message names each type of data.
_TYPE_NAMES = {"Object": "an object", "Material": "a material", "Action": "an action"}


class UsualNumber(float):
    """Marks a number as an argument's default, to tell it from an equal one that was passed."""


class UsualText(str):
    """Marks a text as an argument's default, to tell it from an equal one that was passed."""


def require_registered() -> None:
    if not hasattr(Object, "splinewalk"):
        raise SplineError("Splinewalk is not enabled. Enable it, or call splinewalk.register()")


def spline(value: object) -> Spline:
    if not isinstance(value, Spline):
        raise SplineError(rpt_("Expected a Spline, got {}").format(type(value).__name__))
    return value


def path(value: Object) -> Object:
    """Checks that an object is a spline, and catches up with the script's changes to it."""
    require_registered()
    found = lookup.require_spline(value)
    storage.invalidate(found.id_data)
    if not transforms.follows_from_channels(value):
        context.view_layer().update()
    if found.links:
        propagate.refresh(value)
    return value


def path_or_curve(value: Object) -> Object:
    """Checks an object as path() does, but also accepts a native curve."""
    require_registered()
    is_curve = lookup.require_object(value, "the spline").type == "CURVE"
    return value if is_curve and not lookup.spline_of(value) else path(value)


def text(value: object, role: str) -> str:
    if not isinstance(value, str):
        raise SplineError(rpt_("Expected text for {}, got {}").format(role, type(value).__name__))
    return value


def options(kind: type[Options], given: Mapping[str, Any]) -> Options:
    """Builds import or export options from keywords, and checks their names and their numbers."""
    defaults = kind._field_defaults
    for name in given:
        checks.choice(name, tuple(defaults), "an option")
    checked = dict(given)
    for name, value in given.items():
        if isinstance(defaults[name], float):
            checked[name] = checks.number(value, name)
    return kind(**checked)


def listed(things: Iterable[Item]) -> list[Item]:
    """Gives the things as a list. A single datablock or text becomes a list of one."""
    is_many = isinstance(things, Iterable) and not isinstance(things, ID | str)
    return list(things) if is_many else [things]  # type: ignore[list-item]


def _checked_data(value: object, field: Any) -> object:
    if field.identifier == "ground":
        return lookup.require_object_or_collection(value, "the ground")
    kind = getattr(bpy.types, field.fixed_type.identifier)
    return lookup.require(value, field.identifier, (kind,), _TYPE_NAMES[kind.__name__])


def _checked_floats(value: object, field: Any, name: str) -> object:
    """Checks a number, or a vector, against a float property's limits and length."""
    lowest = max(field.hard_min, -checks.LARGEST)
    highest = min(field.hard_max, checks.LARGEST)
    array = checks.finite(value, name, lowest, highest)
    if field.is_array:
        shape: tuple[int, ...] = (field.array_length,)
        message = rpt_("Expected {} numbers for {}, got {}")
    else:
        shape = ()
        message = rpt_("Expected one number for {1}, got {2}")
    if array.shape != shape:
        raise SplineError(message.format(field.array_length, name, array.size))
    return array.tolist()


def settings(group: type[Settings], values: Mapping[str, object]) -> dict[str, object]:
    """Checks settings, and refuses what Blender would clamp in silence or raise TypeError for."""
    require_registered()
    result: dict[str, object] = {}
    for name, value in values.items():
        field: Any = group.bl_rna.properties.get(name)
        if field is None or name == "name" or field.is_hidden or field.is_readonly:
            raise SplineError(rpt_("There is no setting called {}").format(name))
        if field.type == "ENUM":
            value = checks.choice(value, field.enum_items.keys(), name)
        elif field.type == "POINTER":
            value = None if value is None else _checked_data(value, field)
        elif field.type == "STRING":
            value = text(value, name)
        elif field.type == "BOOLEAN":
            value = bool(value)
        elif field.type == "INT":
            value = checks.whole(value, name, field.hard_min, field.hard_max)
        else:
            value = _checked_floats(value, field, name)
        result[name] = value
    return result


def point(value: object, what: str) -> Array | None:
    if value is None:
        return None
    if (found := checks.finite(value, what)).shape != (3,):
        raise SplineError(rpt_("Expected x, y and z for {}").format(what))
    return found
