"""Declares each setting once: its Python type, its Blender property and its roles.

A field is written as `speed: float = setting(FloatProperty, ...)`. Blender wants the property as
the annotation, so `Settings.declare_to_blender()` puts it there just before registering.
"""

from collections.abc import Callable, Iterator
from enum import Flag, auto
from functools import cache
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, TypeVar

from bpy.props import FloatProperty, PointerProperty
from bpy.types import ID, Action, Object, PropertyGroup

Entry = TypeVar("Entry", covariant=True)
PropertyKind = Callable[..., object]

HELPER_KEY = "splinewalk_helper"
_METRIC_UNITS = ("VELOCITY", "ACCELERATION")


class Role(Flag):
    """What other code must know about a field, so that none keeps a list of fields."""

    NONE = 0
    # It takes keyframes.
    KEYED = auto()
    # The members of a convoy take it from their leader.
    CONVOY = auto()
    # It goes with the generated data, so adding the follower again does not reset it.
    KEPT = auto()
    # It points at a helper object.
    HELPER = auto()
    # It points at something of the user's, which the user may delete.
    SOURCE = auto()
    # It suits one model alone, so no other walker takes it over.
    MODEL = auto()


class Declaration(NamedTuple):
    kind: PropertyKind
    options: dict[str, object]
    roles: Role
    # Whether a change to it is reported to the listener.
    is_watched: bool


class Entries(Protocol[Entry]):
    """The Python type of a collection property."""

    def __iter__(self) -> Iterator[Entry]: ...
    def __len__(self) -> int: ...
    def __getitem__(self, index: int) -> Entry: ...
    def add(self) -> Entry: ...
    def remove(self, index: int) -> None: ...
    def move(self, index: int, to: int) -> None: ...
    def clear(self) -> None: ...


class Settings(PropertyGroup):
    """A property group whose fields are declared with this module."""

    id_data: ID
    declarations: dict[str, Declaration] = {}
    is_overridable = False

    if TYPE_CHECKING:
        # Custom properties, which the stubs of bpy leave out or mistype.
        def __contains__(self, key: str) -> bool: ...
        def get(self, key: str | None, default: object = None) -> Any: ...
        def pop(self, key: str | None, default: object = None) -> Any: ...

    def __init_subclass__(cls) -> None:
        own = {name: each for name, each in vars(cls).items() if isinstance(each, Declaration)}
        for name in own:
            delattr(cls, name)
        inherited: dict[str, Declaration] = {}
        for base in reversed(cls.__bases__):
            inherited |= getattr(base, "declarations", {})
        cls.declarations = inherited | own

    @classmethod
    def declare_to_blender(cls, listener: Callable[["Settings", str], None]) -> None:
        """Makes the Blender properties. Each calls the listener with its name when it changes."""

        def made(name: str, field: Declaration) -> object:
            options = dict(field.options)
            if field.is_watched:
                options["update"] = lambda self, context: listener(self, name)
                if cls.is_overridable:
                    options["override"] = {"LIBRARY_OVERRIDABLE"}
            return field.kind(**options)

        cls.__annotations__ = {name: made(name, each) for name, each in cls.declarations.items()}

    @classmethod
    @cache
    def fields_with(cls, role: Role) -> tuple[str, ...]:
        """Gives the names of the fields that have a role, in the order of their declaration."""
        return tuple(name for name, each in cls.declarations.items() if role in each.roles)

    @classmethod
    def defaults_in_metres(cls, unit_scale: float) -> dict[str, object]:
        """Gives the default lengths, speeds and accelerations for a scene with this Unit Scale."""
        found: dict[str, object] = {}
        for name, field in cls.declarations.items() if unit_scale != 1 else ():
            unit = field.options.get("unit")
            default = field.options.get("default")
            is_metric = field.options.get("subtype") == "DISTANCE" or unit in _METRIC_UNITS
            if is_metric and isinstance(default, int | float):
                found[name] = default / unit_scale
        return found


def plain(kind: PropertyKind, description: str, roles: Role = Role.NONE, **options: object) -> Any:
    """Declares a field that nothing is built from when it changes."""
    return Declaration(kind, {"description": description} | options, roles, False)


def hidden(kind: PropertyKind, description: str, roles: Role = Role.NONE, **options: object) -> Any:
    """Declares a field that only Splinewalk writes."""
    return plain(kind, description, roles, options={"HIDDEN"}, **options)


def helper(description: str) -> Object | None:
    """Declares a pointer to a helper object."""
    return hidden(PointerProperty, description, Role.HELPER | Role.KEPT, type=Object)


def kept_action(description: str) -> Action | None:
    """Declares a pointer to an action that Splinewalk has put aside."""
    return hidden(PointerProperty, description, Role.KEPT, type=Action)


def setting(
    kind: PropertyKind, name: str, description: str, roles: Role = Role.NONE, **options: object
) -> Any:
    """Declares a field that the user sets."""
    flags = {"ANIMATABLE"} if Role.KEYED in roles else set()
    usual = {"name": name, "description": description, "options": flags}
    return Declaration(kind, usual | options, roles, True)


def length(name: str, description: str, roles: Role = Role.NONE, **options: object) -> float:
    """Declares a distance."""
    return setting(FloatProperty, name, description, roles, subtype="DISTANCE", **options)


def share(name: str, description: str, default: float, roles: Role = Role.NONE) -> float:
    """Declares a number from 0 to 1."""
    limits = {"default": default, "min": 0, "max": 1}
    return setting(FloatProperty, name, description, roles, subtype="FACTOR", **limits)


def source(
    name: str,
    description: str,
    is_offered: Callable[[Any, Object], object] = lambda settings, obj: True,
    roles: Role = Role.NONE,
    **options: object,
) -> Object | None:
    """Declares a pointer to an object of the user's. Helpers and the owner are never offered."""

    def poll(settings: Settings, obj: Object) -> bool:
        is_other = obj != settings.id_data and not obj.get(HELPER_KEY)
        return is_other and bool(is_offered(settings, obj))

    return setting(
        PointerProperty, name, description, roles | Role.SOURCE, type=Object, poll=poll, **options
    )
