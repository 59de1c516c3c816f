"""Looks up the items that a decorator copies: objects with their children, and collections."""

from collections.abc import Iterable
from typing import NamedTuple

from bpy.types import BooleanModifier, Collection, Object

from ...core import SplineError
from ...core.translation import rpt_
from ..blender import transforms
from ..session import lookup, membership
from ..session.state import session
from ..settings.decorator_settings import DecoratorSettings, ItemSettings

Source = Object | Collection


class WholeItem(NamedTuple):
    """Holds one item, with all the objects that the item is made of."""

    entry: ItemSettings
    source: Source
    children: tuple[Object, ...]
    # Children that are not rendered and only feed a Boolean modifier, so are in no copy.
    cutters: tuple[Object, ...]

    @property
    def is_holder(self) -> bool:
        """Tells whether the item is an empty that only groups its children.

        Copies leave out such an empty, so that they do not show its axes.
        """
        source = self.source
        is_empty = (
            isinstance(source, Object) and source.type == "EMPTY" and not source.instance_collection
        )
        return is_empty and bool(self.children)


def entries(decorator: DecoratorSettings) -> list[ItemSettings]:
    return [*decorator.items, decorator.start_item, decorator.end_item]


def source_of(entry: ItemSettings) -> Source | None:
    return entry.object or entry.collection


def set_source(entry: ItemSettings, source: Source | None) -> None:
    if isinstance(source, Object):
        entry.object = source
    else:
        entry.collection = source


def piece_of(entry: ItemSettings) -> WholeItem | None:
    """Gives an entry's item with its children, or None if there is none or it is missing."""
    if (source := source_of(entry)) is None or membership.is_missing(source):
        return None
    family = session.objects.descendants(source) if isinstance(source, Object) else []
    children = [child for child in family if not membership.is_missing(child)]
    cutters = _cutters([source, *children]) if children and isinstance(source, Object) else ()
    return WholeItem(
        entry, source, tuple(each for each in children if each not in cutters), cutters
    )


def pieces(decorator: DecoratorSettings) -> list[WholeItem]:
    """Gives the items that exist. A copy's item number is an index into this list."""
    return list(filter(None, map(piece_of, entries(decorator))))


def _cutters(family: list[Object]) -> tuple[Object, ...]:
    modifiers = (each for obj in family for each in obj.modifiers)
    used = {each.object for each in modifiers if isinstance(each, BooleanModifier)}
    return tuple(obj for obj in family[1:] if obj in used and obj.hide_render)


def contents(sources: Iterable[Source | None]) -> set[Source]:
    """Gives the sources and everything that they contain, instance or copy."""
    found: set[Source] = set()
    waiting = list(sources)
    while waiting:
        if (each := waiting.pop()) is None or each in found:
            continue
        found.add(each)
        if isinstance(each, Collection):
            waiting += [*each.objects, *each.children]
        elif other := lookup.decorator_of(each):
            waiting += map(source_of, entries(other))
        else:
            waiting.append(each.instance_collection)
    return found


def objects_in(piece: WholeItem) -> list[Object]:
    return [each for each in contents([piece.source, *piece.children]) if isinstance(each, Object)]


def require_apart(piece: WholeItem, decorator: Object) -> None:
    """Raises if the item is, holds or depends on the decorator."""
    if any(decorator in transforms.dependencies(obj) for obj in objects_in(piece)):
        raise SplineError(
            rpt_(
                "The item “{}” is or contains the decorator, which cannot copy itself. Move the "
                "decorator out of it"
            ).format(piece.source.name)
        )


def lost_names(decorator: DecoratorSettings) -> list[str]:
    """Gives the names of the items that were deleted, which their entries have stored."""
    return [each.name for each in entries(decorator) if each.name and not piece_of(each)]
