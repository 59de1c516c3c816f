"""What a decorator copies: objects with their children, and collections."""

from itertools import product
from typing import Any, NamedTuple

import numpy as np
from bpy.types import Collection, Object

from ..core import SplineError
from ..core.arrays import Array
from ..core.layout import Item
from . import access, outliner, spaces

Source = Object | Collection

_SHAPED = {"MESH", "CURVE", "SURFACE", "FONT", "META", "CURVES", "POINTCLOUD", "VOLUME"}


class Piece(NamedTuple):
    source: Source
    weight: float
    children: tuple[Object, ...]

    @property
    def is_holder(self) -> bool:
        """An empty that is only there for its children, whose axes would clutter every copy."""
        source = self.source
        is_empty = (
            isinstance(source, Object) and source.type == "EMPTY" and not source.instance_collection
        )
        return is_empty and bool(self.children)


def pieces(decorator: Any) -> tuple[list[Piece], list[Piece | None]]:
    """The listed items that are there, then the start and the end item or None."""

    def piece(entry: Any) -> Piece | None:
        if (source := entry.source) is None:
            return None
        children: Any = source.children_recursive if isinstance(source, Object) else ()
        if children and not outliner.is_deleted(source):
            children = [child for child in children if not outliner.is_deleted(child)]
        return Piece(source, entry.weight, tuple(children))

    listed = [found for entry in decorator.items if (found := piece(entry))]
    return listed, [piece(decorator.start_item), piece(decorator.end_item)]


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
            entries = (*other.items, other.start_item, other.end_item)
            waiting += [entry.source for entry in entries]
        else:
            waiting.append(each.instance_collection)
    return found


def describe(piece: Piece, measured: bool) -> Item:
    source, scale = piece.source, (1.0, 1.0, 1.0)
    if isinstance(source, Object):
        own = np.multiply(source.scale[:], source.delta_scale[:])
        if source.parent:
            sizes = np.linalg.norm(spaces.world_matrix(source)[:3, :3], axis=0)
            own = np.copysign([float(f"{size:.6g}") for size in sizes], own)
        scale = tuple(own.tolist())
    if not measured:
        return Item(source.name, piece.weight, scale)
    corners = _corners(source)
    for child in piece.children:
        corners = np.vstack([corners, _moved(_corners(child), relative_matrix(child, source))])
    corners = corners if len(corners) else np.zeros((1, 3))
    low, high = (tuple(each.tolist()) for each in (corners.min(axis=0), corners.max(axis=0)))
    return Item(source.name, piece.weight, scale, low, high)


def relative_matrix(child: Any, root: Source) -> Array:
    """From the child's space to its ancestor's, whichever way that ancestor is turned."""
    matrix = np.eye(4)
    while child != root:
        matrix = np.array(child.matrix_parent_inverse @ child.matrix_basis, np.float64) @ matrix
        child = child.parent
    return matrix


def _moved(points: Array, matrix: Array) -> Array:
    return points @ matrix[:3, :3].T + matrix[:3, 3]


def _corners(source: Any) -> Array:
    """(n, 3) points that bound it, in its own space."""
    if isinstance(source, Collection):
        placed = [_moved(_corners(obj), spaces.world_matrix(obj)) for obj in source.all_objects]
        return np.vstack([np.zeros((0, 3)), *placed]) - source.instance_offset
    if source.instance_collection and source.instance_type == "COLLECTION":
        return _corners(source.instance_collection)
    box = np.array(source.bound_box, np.float64)
    if source.type not in _SHAPED:
        return box[:0]
    return np.array(list(product(*zip(box.min(axis=0), box.max(axis=0), strict=True))))
