"""What a decorator copies: objects with their children, and collections."""

from typing import Any, NamedTuple

from bpy.types import Collection, Object

from ..core import SplineError
from . import access, outliner, spaces

Source = Object | Collection


class Piece(NamedTuple):
    entry: Any
    source: Source
    children: tuple[Object, ...]
    # Children that are not rendered and only feed a Boolean modifier, so are in no copy.
    cutters: tuple[Object, ...]

    @property
    def is_holder(self) -> bool:
        """An empty that is only there for its children, whose axes would clutter every copy."""
        source = self.source
        is_empty = (
            isinstance(source, Object) and source.type == "EMPTY" and not source.instance_collection
        )
        return is_empty and bool(self.children)


def entries(decorator: Any) -> list[Any]:
    return [*decorator.items, decorator.start_item, decorator.end_item]


def pieces(decorator: Any) -> tuple[list[Piece], list[Piece | None]]:
    """The listed items that are there, then the start and the end item or None."""

    def piece(entry: Any) -> Piece | None:
        if (source := entry.source) is None:
            return None
        children: Any = source.children_recursive if isinstance(source, Object) else ()
        if children and not outliner.is_deleted(source):
            children = [child for child in children if not outliner.is_deleted(child)]
        cutters = _cutters([source, *children]) if children else ()
        return Piece(entry, source, tuple(x for x in children if x not in cutters), cutters)

    listed = [found for entry in decorator.items if (found := piece(entry))]
    return listed, [piece(decorator.start_item), piece(decorator.end_item)]


def _cutters(family: list[Any]) -> tuple[Object, ...]:
    used = {each.object for obj in family for each in obj.modifiers if each.type == "BOOLEAN"}
    return tuple(obj for obj in family[1:] if obj in used and obj.hide_render)


def contents(piece: Piece, decorator: Object) -> set[Source]:
    """All that the item shows. It must not be, hold or depend on the decorator."""
    found: set[Source] = set()
    waiting: list[Any] = [piece.source, *piece.children]
    while waiting:
        if (each := waiting.pop()) is None or each in found:
            continue
        found.add(each)
        if isinstance(each, Collection):
            waiting += [*each.objects, *each.children]
        elif decorator in spaces.dependencies(each):
            raise SplineError(
                f"The item “{piece.source.name}” is or contains the decorator, which cannot copy "
                "itself. Move the decorator out of it"
            )
        elif other := access.decorator_of(each):
            waiting += [entry.source for entry in entries(other)]
        else:
            waiting.append(each.instance_collection)
    return found
