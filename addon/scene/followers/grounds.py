"""The ground that a follower lies on: an object or a collection, indexed once for each change."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from bpy.types import ID, Collection, Object

from ...core import SplineError
from ...core.geometry.terrain import Terrain
from ...core.splines.draping import Ground
from ...core.translation import rpt_
from ..blender import animation, digests, rna, transforms
from ..path.scaled_path import ScaledPath
from ..session import lookup, membership, readiness
from ..session.state import session
from ..settings.follower_settings import FollowerSettings
from . import following, ground_surfaces

_MOST_KEPT = 6


def _listed(follower: FollowerSettings) -> list[Object]:
    """Gives the ground's objects.

    A collection's paths, walkers and copies are no part of it. Nor are its objects that are hidden
    in renders, unless all are, as in a collection of simple shapes that stand for the terrain.
    """
    ground = follower.ground
    own = follower.id_data
    if isinstance(ground, Collection):
        found = [obj for obj in ground.all_objects if not _is_on_a_path(obj) and obj != own]
        found = [obj for obj in found if ground_surfaces.has_surface(obj) and obj.type != "CURVE"]
        found = [obj for obj in found if own not in _beneath(obj)]
        return [obj for obj in found if not obj.hide_render] or found
    return [ground] if isinstance(ground, Object) and not membership.is_missing(ground) else []


def _is_on_a_path(obj: Object) -> bool:
    return any(
        lookup.walker_of(each) or lookup.decorator_of(each) for each in transforms.lineage(obj)
    )


def _beneath(obj: Object) -> set[Object]:
    """The object, and all that it lies on or hangs from."""
    found: set[Object] = set()
    waiting = [obj]
    while waiting:
        new = transforms.dependencies(waiting.pop()) - found
        found |= new
        for ground in (each.ground for each in filter(None, map(lookup.follower_of, new))):
            waiting += (
                ground.all_objects if isinstance(ground, Collection) else filter(None, [ground])
            )
    return found


def inputs(follower: FollowerSettings) -> Iterator[ID | None]:
    if (ground := follower.ground) is None:
        return
    yield ground
    yield from ground.children_recursive if isinstance(ground, Collection) else ()
    if isinstance(ground, Collection):
        yield from (obj for obj in ground.all_objects if obj.hide_render)
    for obj in (member for each in _listed(follower) for member in ground_surfaces.members(each)):
        yield from transforms.dependencies(obj)
        if collection := obj.instance_collection:
            yield from (collection, *collection.children_recursive)


def _reshapes(obj: Object) -> bool:
    shown = ground_surfaces.members(obj)
    return any(animation.moves(each) or animation.deforms(each) for each in shown)


def _can_be_used(path: Object) -> bool:
    return not (animation.moves(path) or following.spine_of(path))


def ground_of(follower: FollowerSettings, path: Object, scaled: ScaledPath) -> Ground | None:
    """Gives a follower's ground, or None if it has none or that cannot be followed."""
    if follower.ground is None or not (objects := _listed(follower)):
        return None
    if not ground_surfaces.has_surface(objects[0]):
        raise SplineError(
            rpt_("The ground “{}” has no surface. Choose a mesh").format(objects[0].name)
        )
    if follower.id_data in _beneath(objects[0]):
        raise SplineError(
            rpt_("The ground “{}” depends on “{}”").format(objects[0].name, follower.id_data.name)
        )
    if not _can_be_used(path):
        return None

    # Until Blender has evaluated it, it is taken to be as it was.
    is_ready = all(map(ground_surfaces.can_be_read, objects)) and readiness.has_matrix(path)
    to_world = transforms.split(scaled.to_world(path))[0]
    shape = digests.digest_of([_digest(obj) for obj in objects]) if is_ready else ""
    place = digests.digest_of((np.round(to_world, 5) + 0.0).tolist())
    digest = f"{shape} {place}" if is_ready else follower.ground_digest
    shape = digest.partition(" ")[0]
    for obj in objects:
        session.objects.add(obj)
    # Equal grounds are shared, and the objects that one was first made for may be gone.
    session.cache("ground objects by shape")[shape] = [obj.session_uid for obj in objects]
    ground = partial(Ground, partial(_terrain, shape), to_world, digest)
    return session.memo("grounds", _MOST_KEPT).get(digest, ground) if is_ready else ground()


@session.once_per_batch
def _digest(obj: Object) -> object:
    # An animated ground counts as unchanged, or each flush would take it on another frame.
    if _reshapes(obj):
        return obj.type, len(obj.modifiers)
    return ground_surfaces.digest(obj)


def _terrain(shape: str) -> Terrain:
    uids = session.cache("ground objects by shape")[shape]
    indexed = partial(_indexed, session.objects.find_all(uids))
    return session.memo("terrains", _MOST_KEPT).get((shape, *uids), indexed)


def _indexed(objects: list[Object]) -> Terrain:
    if not all(map(ground_surfaces.can_be_read, objects)):
        raise lookup.NotEvaluatedError("The ground cannot be read until the file is open")
    vertices = []
    triangles = [np.zeros((0, 3), np.int32)]
    count = 0
    for faces in (each for obj in objects for each in ground_surfaces.faces(obj)):
        for points, own in faces.in_world():
            vertices.append(points)
            triangles.append(own + count)
            count += points.shape[1]
    if not sum(map(len, triangles)):
        raise SplineError("The ground has no faces. Choose another")
    return Terrain(np.hstack(vertices), np.vstack(triangles).T.copy())


def record_in(follower: FollowerSettings, ground: Ground | None, has_gaps: bool) -> None:
    """Stores what the follower is being built for."""
    rna.assign(follower, ground_digest=ground.digest if ground else "", ground_has_gaps=has_gaps)


def notes(follower: FollowerSettings, path: Object | None) -> list[str]:
    if not (follower.ground and path):
        return []
    if not (objects := _listed(follower)):
        return [
            rpt_("The ground “{}” was deleted or is empty, so it is left out").format(
                follower.ground.name
            )
        ]
    if not _can_be_used(path):
        return ["The path moves or deforms, so the ground is left out"]
    moving = filter(_reshapes, objects)
    found = [
        rpt_("The ground “{}” is animated, and is taken as it is on frame 1").format(obj.name)
        for obj in moving
    ]
    found += [note for obj in objects for note in ground_surfaces.notes(obj)]
    if follower.ground_has_gaps:
        found.append("Part of the path has no ground above or below it. There it stays on the path")
    return found
