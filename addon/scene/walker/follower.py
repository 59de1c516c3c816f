"""Walkers as followers."""

from bpy.types import ID, Object

from ..blender import constraints, transforms
from ..path import scaled_path
from ..session import lookup, membership
from ..session.follower import Pointer
from ..session.settings import WalkerSettings
from . import build as building
from . import convoys, pace_keys, pose_tables

NAME = "WALKER"


def settings_of(obj: Object) -> WalkerSettings | None:
    return lookup.walker_of(obj)


def inputs(obj: Object) -> list[ID | None]:
    walker = lookup.require_walker(obj)
    aimed_at = transforms.dependencies(walker.target) if walker.target else ()
    path = scaled_path.inputs(convoys.path_of(walker))
    return [*path, walker.leader, *aimed_at, pose_tables.of(obj)]


def shared_inputs(obj: Object) -> list[ID | None]:
    """Its place sets the convoy's length, and that where everyone starts."""
    return [lookup.require_walker(obj).leader]


def pointers(obj: Object) -> list[Pointer]:
    return [(lookup.require_walker(obj), name) for name in ("path", "target", "leader")]


def owned(obj: Object) -> list[ID | None]:
    return [obj, pose_tables.of(obj)]


def digest(obj: Object) -> object:
    walker = lookup.require_walker(obj)
    return walker.signature, walker.drivers, pose_tables.digest_of(pose_tables.of(obj))


def notes(obj: Object) -> list[str]:
    walker = lookup.require_walker(obj)
    head = convoys.head_of(walker)
    found = [*scaled_path.notes(head.path), pace_keys.note(head)]
    if walker.target and membership.is_missing(walker.target):
        found.append(f"The target “{walker.target.name}” was deleted or unlinked")
    if walker.leader and membership.is_missing(walker.leader):
        found.append(
            f"The leader “{walker.leader.name}” was deleted or unlinked, so "
            f"“{head.id_data.name}” leads"
        )
    return list(filter(None, found))


def migrate(obj: Object, version: int) -> None:
    """Format 1 knew constraints by name. Its digests all differ, so its keys are written anew."""
    constraints.label(obj)


def build(obj: Object, draft: bool) -> None:
    building.build(lookup.require_walker(obj), draft)


def release(obj: Object) -> None:
    """A walker with a problem is set free until that is mended."""
    building.release(lookup.require_walker(obj))
