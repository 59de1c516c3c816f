"""Ties a spline's knots to objects, so that moving a knot or its object moves the other."""

from collections.abc import Sequence

import numpy as np
from bpy.types import Object
from mathutils import Matrix, Vector

from ...core import Spline, SplineError
from ...core.numeric import checks, rotations
from ...core.numeric.vectors import Array, norm, unit
from ...core.splines import handles
from ...core.splines.definition import KNOT, LEAVING
from ..blender import animation, digests, transforms
from ..path import knot_table, storage
from ..session import lookup, membership, readiness
from ..session.state import session
from . import parked_knots, tie_drivers

KINDS = ("CATMULL_ROM", "KOCHANEK_BARTELS", "WAYPOINTS")
# Unit directions that differ by more than this on some axis have been turned apart.
_DIRECTION_TOLERANCE = 1e-4
# Coordinates that differ by less than this share of their size differ only by float32 rounding.
_ROUNDING_SHARE = 4e-6


def create(objects: Sequence[Object], kind: str, loop: bool, name: str) -> Object:
    """Creates a spline that is tied to these objects, or to the children of a single object."""
    checks.choice(kind, KINDS, "the kind")
    objects = [lookup.require_object(obj, "a knot") for obj in objects]
    objects = membership.in_natural_order(objects[0].children if len(objects) == 1 else objects)
    if len(objects) < 2:
        raise SplineError("Expected at least 2 objects, or one that has at least 2 children")
    places, directions = _poses(objects, np.eye(4))
    spline = Spline.catmull_rom(places).to_kind(kind)
    if kind == "WAYPOINTS":
        reach = norm((spline.shape.slots[:, LEAVING] - places).T)
        spline = Spline.waypoints(places, directions, np.where(reach > 0, reach, 1.0))
    path = storage.create(Spline(spline.shape.but(loop=loop)), name)
    settings = lookup.require_spline(path)
    for obj, tag in zip(objects, storage.read(settings.id_data).points.tags.tolist(), strict=True):
        link = settings.links.add()
        link.object = obj
        link.tag = tag
    claim(path)
    return path


def objects_of(path: Object) -> list[Object]:
    """Gives the objects that the path's knots are tied to, missing ones included."""
    return [link.object for link in lookup.require_spline(path).links if link.object]


def claim(path: Object) -> None:
    """Makes this path the tied user of its curve: the object whose knots lie on the tied objects.

    Other objects that share the curve only show the same shape. The curve and its tied user store
    the same token.
    """
    token = digests.new_token()
    lookup.object_settings(path).tie = token
    lookup.require_spline(path).tie = token


def _has_tie_token(path: Object) -> bool:
    token = lookup.require_spline(path).tie
    return path.is_property_set("splinewalk") and lookup.object_settings(path).tie == token


def _tied_user(path: Object) -> Object:
    """Gives the oldest user of the path's curve that has its token, or else the oldest user."""
    curve = lookup.curve_of(path)
    users = [obj for obj in session.objects_reading(curve, "SPLINE") if obj.data == curve]
    return min(
        users, key=lambda obj: (membership.is_missing(obj), not _has_tie_token(obj)), default=path
    )


def sync(path: Object) -> None:
    """Brings each knot and its object together, by moving whichever the user has not moved."""
    settings = lookup.require_spline(path)
    if not settings.links:
        tie_drivers.update(path, False)
        return
    if (tied := _tied_user(path)) != path:
        # A linked duplicate starts with a copy of the token.
        is_copy = _has_tie_token(path) and _has_tie_token(tied) and not membership.is_missing(path)
        if is_copy and not lookup.linked_message(path):
            lookup.object_settings(path).tie = ""
        return
    if not transforms.is_flat(world := transforms.world_matrix(path)):
        parked_knots.update(settings.id_data)
        _match_knots_and_objects(path, world)
        tie_drivers.update(path, settings.follow_deformation)


def _match_knots_and_objects(path: Object, world: Array) -> None:
    """Moves each knot to its object, or the object to its knot.

    Each link stores where the two last agreed, which shows which of them has moved.
    """
    settings = lookup.require_spline(path)
    shape = storage.read_cached(settings.id_data).spline.shape
    tags = set(shape.values["tag"].tolist())
    # An animated object is left alone, or the shape would depend on the frame of the last flush.
    pairs = [
        (link, obj)
        for link in settings.links
        if link.tag in tags
        and (obj := membership.unless_missing(link.object))
        and not animation.moves(obj, path)
    ]
    links = [link for link, _ in pairs]
    objects = [obj for _, obj in pairs]
    if not links or not all(map(readiness.has_matrix, [path, *objects])):
        return
    rows = knot_table.rows_of(np.array([link.tag for link in links]), shape.values["tag"])
    places, directions = _poses(objects, np.linalg.inv(world))
    met = np.array([link.met for link in links])
    knots = shape.knots[rows]
    reach = shape.slots[rows, LEAVING] - shape.knots[rows]
    aims = np.where(
        reach.any(axis=1)[:, None] & (shape.kind == "WAYPOINTS"), unit(reach.T).T, directions
    )
    is_turned = np.abs(aims - directions).max(axis=1) > _DIRECTION_TOLERANCE
    apart = _differ(knots, places) | is_turned
    object_moved = _differ(met[:, :3], places) | _differ(met[:, 3:], directions)
    object_moved |= [bool(lookup.linked_message(obj)) for obj in objects]

    for index in np.flatnonzero(apart & ~object_moved):
        _move_object(objects[index], world, knots[index], directions[index], aims[index])
        places[index] = knots[index]
        directions[index] = aims[index]
    if (pulled := apart & object_moved).any():
        moved = np.zeros((shape.knot_count, 3), bool)
        targets = shape.slots.copy()
        moved[rows[pulled], KNOT] = True
        targets[rows, KNOT] = places
        if shape.kind == "WAYPOINTS":
            moved[rows[pulled], LEAVING] = True
            targets[rows, LEAVING] = places + directions * norm(reach.T)[:, None]
        storage.write(settings.id_data, Spline(handles.move(shape, moved, targets)))
    for index in np.flatnonzero(_differ(met[:, :3], places) | _differ(met[:, 3:], directions)):
        links[index].met = [*places[index], *directions[index]]


def _poses(objects: Sequence[Object], to_local: Array) -> tuple[Array, Array]:
    """Gives each object's position and forward direction, as two (n, 3) arrays."""
    matrices = to_local @ np.array([transforms.world_matrix(obj) for obj in objects])
    axes = (transforms.own_axes(obj, "AUTO", "AUTO")[0] for obj in objects)
    forwards = list(map(rotations.axis_vector, axes))
    directions = unit(np.einsum("nij,nj->in", matrices[:, :3, :3], forwards)).T
    has_direction = np.any(directions, axis=1, keepdims=True)
    return matrices[:, :3, 3], np.where(has_direction, directions, forwards)


def _differ(first: Array, second: Array) -> Array:
    """Gives a mask of the rows that differ by more than float32 rounding."""
    sizes = np.maximum(np.abs(first).max(axis=1), 1.0)
    return np.abs(first - second).max(axis=1) > _ROUNDING_SHARE * sizes


def _move_object(obj: Object, world: Array, place: Array, before: Array, after: Array) -> None:
    """Moves an object to a place in the path's space, and turns it from `before` to `after`."""
    matrix = transforms.as_matrix(transforms.world_matrix(obj))
    if not np.array_equal(before, after):
        start = Vector((world[:3, :3] @ before).tolist())
        end = Vector((world[:3, :3] @ after).tolist())
        turn = start.rotation_difference(end)
        matrix = Matrix.LocRotScale(None, turn, None) @ matrix
    matrix.translation = (world[:3, :3] @ place + world[:3, 3]).tolist()
    obj.matrix_world = matrix
