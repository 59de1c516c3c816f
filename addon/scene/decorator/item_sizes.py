"""Measures the scale, bounds and stance (rotation in the scene) of a decorator's items.

The values last used are stored. They stand in when an item cannot be measured, or when the
measurement would depend on the frame.
"""

from collections.abc import Sequence
from itertools import product

import numpy as np
from bpy.types import Collection, Object

from ...core import SplineError
from ...core.numeric import rotations
from ...core.numeric.vectors import Array
from ...core.placing.options import Item
from ...core.translation import rpt_
from ..blender import animation, context, rna, transforms
from ..session import lookup, readiness
from ..settings.decorator_settings import DecoratorSettings, ItemSettings
from . import items
from .items import WholeItem

# On an entry: nine numbers, for the item's scale and the low and high corners of its bounds.
_SIZE = "size"
_UNKNOWN = (0.0,) * 9
_STANCE = "stance"
# A stance's quaternion is rounded to this many decimals, so that noise does not change the digest.
_STANCE_DECIMALS = 7
# An edge that would have to turn by more than this shows as a kink.
_LARGEST_EDGE_TURN = np.radians(12)
# The curvature that stands in for a straight path's zero, to divide by.
_LEAST_BEND = 1e-30
_GEOMETRY_TYPES = {"MESH", "CURVE", "SURFACE", "FONT", "META", "CURVES", "POINTCLOUD", "VOLUME"}


def describe(piece: WholeItem, decorator: DecoratorSettings) -> Item:
    """Gives the core's Item for a piece, measured now if possible, or else from stored values."""
    with_bounds = _needs_bounds(decorator)
    name = piece.source.name
    weight = piece.entry.weight
    objects = _measured_objects(piece, decorator)
    readable = _can_be_read(objects, with_bounds) or readiness.is_evaluated(decorator.id_data)
    kept = tuple(piece.entry.get(_SIZE, _UNKNOWN))
    scale = kept[:3]
    low = kept[3:6]
    high = kept[6:]
    is_stored = any(low + high) if with_bounds else any(kept)
    if is_stored and (not readable or _is_animated(piece, objects, with_bounds)):
        item = Item(name, weight, scale, low, high) if with_bounds else Item(name, weight, scale)
        return item._replace(stance=_stance(piece, decorator))
    if not readable and decorator.signature:
        raise SplineError(
            rpt_("“{}” cannot be measured until it or the decorator is shown").format(name)
        )
    item = Item(name, weight, _scale(piece.source))
    if with_bounds:
        low, high = _bounds(piece)
        item = item._replace(low=low, high=high)
    return item._replace(stance=_stance(piece, decorator))


def _stance(piece: WholeItem, decorator: DecoratorSettings) -> tuple[float, ...]:
    """Gives the item's world rotation, or the stored one if the rotation depends on the frame."""
    source = piece.source
    if not (decorator.as_it_stands and isinstance(source, Object)):
        return Item().stance
    if _STANCE in piece.entry and (animation.moves(source) or not readiness.has_matrix(source)):
        return tuple(piece.entry.get(_STANCE))
    world = transforms.world_matrix(source) @ np.diag([*transforms.scale_signs(source), 1])
    turn = rotations.quaternions(transforms.split(world)[0][:3, :3, None])[:, 0]
    return tuple(np.round(turn, _STANCE_DECIMALS).tolist())


def notes(decorator: DecoratorSettings) -> list[str]:
    return [
        rpt_(
            "The size of “{}” is animated. The copies keep the size that it had when you "
            "last changed a setting"
        ).format(piece.source.name)
        for piece in items.pieces(decorator)
        if _is_animated(piece, _measured_objects(piece, decorator), _needs_bounds(decorator))
    ]


def stiffness_notes(decorator: DecoratorSettings) -> list[str]:
    """Warns of bending items that have an edge too long for the path's sharpest bend."""
    if not (decorator.bend and _needs_bounds(decorator)):
        return []
    bend = max(decorator.sharpest_bend, _LEAST_BEND)
    longest = _LARGEST_EDGE_TURN / bend / max(map(abs, decorator.scale))
    return [
        rpt_("“{}” has too few edge loops to bend this much. Add loop cuts along it").format(
            piece.source.name
        )
        for piece in items.pieces(decorator)
        if any(_longest_edge(obj, piece, decorator) > longest for obj in items.objects_in(piece))
    ]


def _longest_edge(obj: Object, piece: WholeItem, decorator: DecoratorSettings) -> float:
    """Gives the length of the mesh's longest edge, measured along the item's forward axis."""
    if obj.type != "MESH" or obj.mode == "EDIT":
        return 0.0
    is_shown = obj.modifiers and readiness.is_evaluated(decorator.id_data)
    depsgraph = context.view_layer().depsgraph if is_shown else None
    mesh = lookup.mesh_of(obj.evaluated_get(depsgraph) if depsgraph else obj)
    linear = transforms.world_matrix(obj)[:3, :3]
    if isinstance(piece.source, Object) and not decorator.as_it_stands:
        linear = transforms.split(transforms.world_matrix(piece.source))[0][:3, :3].T @ linear
    axis = transforms.own_axes(None, decorator.forward_axis, decorator.up_axis)[0]
    forward = rotations.axis_vector(axis) @ rotations.from_euler(np.array(decorator.rotation))
    ahead = rna.get(mesh.vertices, "co", 3) @ (forward @ linear)
    edges = rna.get(mesh.edges, "vertices", 2, np.int32)
    return float(np.abs(np.diff(ahead[edges])).max(initial=0))


def _needs_bounds(decorator: DecoratorSettings) -> bool:
    return decorator.method == "END_TO_END"


def _measured_objects(piece: WholeItem, decorator: DecoratorSettings) -> list[Object]:
    if _needs_bounds(decorator):
        return items.objects_in(piece)
    return [piece.source] if isinstance(piece.source, Object) else []


def keep(
    pieces: Sequence[WholeItem], described: Sequence[Item], stands: bool, is_rewritten: bool
) -> None:
    """Stores each item's size and stance in its entry.

    An entry with no stored size gets one only when the decorator is being rewritten anyway.
    """
    for piece, item in zip(pieces, described, strict=True):
        size = (*item.scale, *item.low, *item.high)
        stored = piece.entry.get(_SIZE)
        needs_storing = is_rewritten if stored is None else tuple(stored) != size
        if needs_storing:
            piece.entry[_SIZE] = size
        if not stands and _STANCE in piece.entry:
            del piece.entry[_STANCE]
        elif stands and tuple(piece.entry.get(_STANCE, ())) != item.stance:
            piece.entry[_STANCE] = item.stance


def forget(entry: ItemSettings) -> None:
    """Makes the next describe() measure this entry's item, even if the item is animated."""
    entry[_SIZE] = _UNKNOWN
    if _STANCE in entry:
        del entry[_STANCE]


def _can_be_read(objects: list[Object], with_bounds: bool) -> bool:
    """Tells whether the objects can be measured while the decorator is not evaluated.

    A mesh without modifiers can be.
    """
    shaped = (obj for obj in objects if with_bounds and obj.type in _GEOMETRY_TYPES)
    generated = [obj for obj in shaped if obj.modifiers or obj.type != "MESH"]
    return all(map(readiness.has_matrix, objects)) and all(map(readiness.is_evaluated, generated))


def _is_animated(piece: WholeItem, objects: list[Object], with_bounds: bool) -> bool:
    return any(
        animation.scale_is_animated(obj)
        or (with_bounds and animation.deforms(obj))
        or (obj != piece.source and animation.is_animated(obj, animation.TRANSFORM))
        for obj in objects
    )


def _scale(source: items.Source) -> tuple[float, ...]:
    if not isinstance(source, Object):
        return 1.0, 1.0, 1.0
    own = np.multiply(source.scale[:], source.delta_scale[:])
    if source.parent:
        # On an unevenly scaled path, the scale that a walker passes on depends on the frame.
        is_walked = any(map(lookup.walker_of, transforms.lineage(source)))
        if is_walked:
            matrix = transforms.unconstrained_matrix(source)
        else:
            matrix = transforms.world_matrix(source)
        sizes = np.linalg.norm(matrix[:3, :3], axis=0)
        # Six digits leave out the rounding that turning the parent adds.
        own = np.copysign([float(f"{size:.6g}") for size in sizes], own)
    return tuple(own.tolist())


def _bounds(piece: WholeItem) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """Gives the low and high corners of the box around an item and its children."""
    placed = [
        _transformed(_corners(child), _relative_matrix(child, piece.source))
        for child in piece.children
    ]
    corners = np.vstack([_corners(piece.source), *placed])
    corners = corners if len(corners) else np.zeros((1, 3))
    return tuple(corners.min(axis=0).tolist()), tuple(corners.max(axis=0).tolist())


def _relative_matrix(child: Object, root: items.Source) -> Array:
    """Gives the matrix from a child's space to the root's, whatever the root's own transform is."""
    matrix = np.eye(4)
    while child != root:
        matrix = np.array(child.matrix_parent_inverse @ child.matrix_basis, np.float64) @ matrix
        assert child.parent
        child = child.parent
    return matrix


def _transformed(points: Array, matrix: Array) -> Array:
    return points @ matrix[:3, :3].T + matrix[:3, 3]


def _corners(source: items.Source) -> Array:
    """Gives (n, 3) points that bound an object or a collection, in its own space."""
    if isinstance(source, Collection):
        shown = [obj for obj in source.all_objects if not (obj.hide_viewport and obj.hide_render)]
        placed = [_transformed(_corners(obj), transforms.world_matrix(obj)) for obj in shown]
        return np.vstack([np.zeros((0, 3)), *placed]) - source.instance_offset
    if source.instance_collection and source.instance_type == "COLLECTION":
        return _corners(source.instance_collection)
    if source.type not in _GEOMETRY_TYPES:
        return np.zeros((0, 3))
    box = readiness.hull(source)
    return np.array(list(product(*zip(box.min(axis=0), box.max(axis=0), strict=True))))
