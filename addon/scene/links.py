"""Splines whose knots are tied to objects. Moving either one moves the other."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import bpy
import numpy as np
from bpy.types import Object
from mathutils import Matrix, Vector

from ..core import Spline, SplineError, checks, editing, handles, rotations
from ..core.arrays import Array, norm, unit
from ..core.shape import KNOT, LEAVING
from . import access, animation, evaluation, knot_table, outliner, paths, spaces, status, undoing
from .undoing import Finder

KINDS = ("CATMULL_ROM", "KOCHANEK_BARTELS", "WAYPOINTS")
_TIED_USER = "tied_user"


def create(objects: Sequence[Object], kind: str, loop: bool, name: str) -> Object:
    """A spline through these objects; or through the children of a single one."""
    checks.choice(kind, KINDS, "the kind")
    objects = [access.require_object(obj, "a knot") for obj in objects]
    objects = outliner.in_natural_order(objects[0].children if len(objects) == 1 else objects)
    if len(objects) < 2:
        raise SplineError("Expected at least 2 objects, or one that has at least 2 children")
    places, directions = _poses(objects, np.eye(4))
    spline = Spline.catmull_rom(places).to_kind(kind)
    if kind == "WAYPOINTS":
        reach = norm((spline.shape.slots[:, LEAVING] - places).T)
        spline = Spline.waypoints(places, directions, np.where(reach > 0, reach, 1.0))
    path: Any = paths.create(Spline(spline.shape.but(loop=loop)), name)
    for obj, tag in zip(objects, paths.read(path.data).points.tags.tolist(), strict=True):
        link = path.data.splinewalk.links.add()
        link.object, link.tag = obj, tag
    sync(path)
    return path


def _poses(objects: Sequence[Object], to_local: Array) -> tuple[Array, Array]:
    """Each object's place and the way that it faces, (n, 3) each."""
    matrices = to_local @ np.array([spaces.world_matrix(obj) for obj in objects])
    forwards = [rotations.axis_vector(spaces.own_axes(obj, "AUTO", "AUTO")[0]) for obj in objects]
    directions = unit(np.einsum("nij,nj->in", matrices[:, :3, :3], forwards)).T
    return matrices[:, :3, 3], np.where(
        np.any(directions, axis=1, keepdims=True), directions, forwards
    )


def _differs(a: Array, b: Array) -> Array:
    return np.abs(a - b).max(axis=1) > 4e-6 * np.maximum(np.abs(a).max(axis=1), 1.0)


def is_tied(path: Object) -> bool:
    """Of the objects that share a tied curve only one is, and the others merely show its shape."""
    if not ((settings := access.spline_of(path)) and settings.links):
        return False
    users = paths.objects_using(path.data) if path.data.users > 1 else [path]
    return path == min(users, key=lambda user: user.name != settings.get(_TIED_USER))


def sharing_with(path: Any) -> list[Object]:
    """The other splines that use its curve, or depend on an object that it is tied to."""
    tied_to = (link.object.session_uid for link in path.data.splinewalk.links if link.object)
    uids = {watcher for uid in tied_to for watcher in status.watchers(uid)}
    if len(uids) < 2 and path.data.users < 2:
        return []
    others = [obj for obj in bpy.data.objects if obj != path and access.spline_of(obj)]
    curves = {path.data, *(obj.data for obj in others if obj.session_uid in uids)}
    return sorted((obj for obj in others if obj.data in curves), key=is_tied, reverse=True)


def sync(path: Any) -> None:
    """Each link remembers where its pair last met, which tells which of the two has moved."""
    curve, settings = path.data, path.data.splinewalk
    if not is_tied(path) or access.locked_message(settings):
        return
    if spaces.is_flat(world := spaces.world_matrix(path)):
        return
    shape = _drop_broken_links(path).shape
    # In Edit Mode a deleted knot keeps its link, as undo may bring the knot back.
    tags = set(shape.values["tag"].tolist())
    status.watch(path, (link.object for link in settings.links))
    # An animated object is left alone, or the shape would depend on the frame of the last refresh.
    links = [link for link in settings.links if link.tag in tags]
    links = [link for link in links if not animation.moves_against(link.object, path)]
    if not links or not all(map(evaluation.has_matrix, [path, *(link.object for link in links)])):
        return
    objects = [link.object for link in links]
    rows = knot_table.rows_of(np.array([link.tag for link in links]), shape.values["tag"][:, None])
    places, directions = _poses(objects, np.linalg.inv(world))
    met = np.array([link.met for link in links])
    knots, reach = shape.knots[rows], shape.slots[rows, LEAVING] - shape.knots[rows]
    aims = np.where(
        reach.any(axis=1)[:, None] & (shape.kind == "WAYPOINTS"), unit(reach.T).T, directions
    )
    apart = _differs(knots, places) | (np.abs(aims - directions).max(axis=1) > 1e-4)
    object_moved = _differs(met[:, :3], places) | _differs(met[:, 3:], directions)
    object_moved |= [bool(access.linked_message(obj)) for obj in objects]

    for index in np.flatnonzero(apart & ~object_moved):
        _move_object(objects[index], world, knots[index], directions[index], aims[index])
        places[index], directions[index] = knots[index], aims[index]
    if (pulled := apart & object_moved).any():
        moved, targets = np.zeros((shape.knot_count, 3), bool), shape.slots.copy()
        moved[rows[pulled], KNOT], targets[rows, KNOT] = True, places
        if shape.kind == "WAYPOINTS":
            moved[rows[pulled], LEAVING] = True
            targets[rows, LEAVING] = places + directions * norm(reach.T)[:, None]
        paths.write(curve, Spline(handles.move(shape, moved, targets)))
    for index in np.flatnonzero(_differs(met[:, :3], places) | _differs(met[:, 3:], directions)):
        links[index].met = [*places[index], *directions[index]]
        settings[_TIED_USER] = path.name


def _drop_broken_links(path: Any) -> Spline:
    """A deleted object takes its knot along, while two are left; a deleted knot just its link."""
    curve, links = path.data, path.data.splinewalk.links
    spline = paths.read(curve).spline
    tags = set(spline.shape.values["tag"].tolist())
    gone = [link.tag for link in links if not link.object or outliner.is_deleted(link.object)]
    for link in links:
        if link.object and link.tag in gone:
            put_back = partial(
                _tie_again, curve.session_uid, link.object.session_uid, link.tag, spline
            )
            undoing.if_restored(link.object, put_back)
    for index, link in reversed(list(enumerate(links))):
        if link.tag in gone or (link.tag not in tags and not curve.is_editmode):
            link.object = None
            links.remove(index)
    doomed = np.isin(spline.shape.values["tag"], gone)
    if doomed.any() and (~doomed).sum() >= 2:
        paths.write(curve, Spline(editing.delete(spline.shape, doomed)))
    return paths.read(curve).spline


def _tie_again(curve_uid: int, uid: int, tag: float, before: Spline, by_uid: Finder) -> None:
    curve = by_uid.get(curve_uid)
    if (
        curve
        and curve.splinewalk.version
        and all(link.tag != tag for link in curve.splinewalk.links)
    ):
        paths.write(curve, before)
        link = curve.splinewalk.links.add()
        link.object, link.tag = by_uid[uid], tag


def _move_object(obj: Object, world: Array, place: Array, before: Array, after: Array) -> None:
    matrix = spaces.as_matrix(spaces.world_matrix(obj))
    if not np.array_equal(before, after):
        start, end = (Vector((world[:3, :3] @ each).tolist()) for each in (before, after))
        turn = start.rotation_difference(end)
        matrix = Matrix.LocRotScale(None, turn, None) @ matrix
    matrix.translation = (world[:3, :3] @ place + world[:3, 3]).tolist()
    obj.matrix_world = matrix


def unlink(path: Object) -> None:
    settings = access.require_spline(path)
    access.require_writable(settings)
    settings.links.clear()
