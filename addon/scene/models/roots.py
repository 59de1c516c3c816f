"""Gives the loose parts of a model a common parent, and takes that away again."""

import bpy
import numpy as np
from bpy.types import Object

from ...core.numeric import affine
from ...core.numeric.vectors import Array
from ..blender import context, rna, spaces, transforms
from ..session import lookup, membership, readiness
from ..sync import marking
from .finding import FoundModel

# These are custom properties: on a root, and on each part that had another parent.
_IS_ROOT = "splinewalk_root"
_PARENT = "splinewalk_parent"


def root_of(model: FoundModel) -> Object:
    """Gives the one object that holds a model, and makes it if there is none."""
    if len(model.tops) == 1:
        return model.tops[0]
    for top in model.tops:
        if message := lookup.linked_message(top):
            raise lookup.LockedError(message)
    corners = np.vstack(
        [affine.apply(transforms.world_matrix(o), readiness.hull(o)) for o in model.parts]
    )
    low = corners.min(axis=0)
    high = corners.max(axis=0)
    root = bpy.data.objects.new(f"{model.parts[0].name} Root", None)
    root[_IS_ROOT] = True
    root.empty_display_size = float((high - low).max()) / 4
    root.location = (*((low + high)[:2] / 2).tolist(), float(low[2]))
    membership.link(root, beside=model.parts[0])
    for top in model.tops:
        adopt(root, top)
        marking.mark(top)
    context.view_layer().update()
    return root


def adopt(root: Object, part: Object) -> None:
    """Makes an object a part of a model, where it is against that model off its path."""
    if part.parent:
        part[_PARENT] = part.parent
    _set_parent(part, root)


def _own_world_matrix(obj: Object) -> Array:
    is_walking = lookup.walker_of(obj)
    return transforms.unconstrained_matrix(obj) if is_walking else transforms.world_matrix(obj)


def _set_parent(obj: Object, parent: Object | None) -> None:
    """Changes an object's parent. It keeps its place, and its channels if that can be done."""
    space = spaces.space_of(obj)
    world = np.eye(4)
    if space.obj:
        world = transforms.world_matrix(space.obj) @ space.to_object @ space.from_channels
    obj.parent = parent
    obj.parent_type = "OBJECT"
    if parent:
        inverse = np.linalg.pinv(_own_world_matrix(parent)) @ world
        obj.matrix_parent_inverse = transforms.as_matrix(inverse)
    elif not affine.are_close(world, np.eye(4)):
        obj.matrix_basis = transforms.as_matrix(world) @ obj.matrix_basis


def remove(root: Object) -> list[Object]:
    """Deletes a root that root_of() made, and gives its parts. Any other object stays."""
    if not root.get(_IS_ROOT) or lookup.follower_of(root):
        return [root]
    parts = list(root.children)
    for part in parts:
        parent = rna.custom(part, _PARENT)
        _set_parent(part, parent if parent and membership.is_in_a_collection(parent) else None)
        part.pop(_PARENT, None)
    bpy.data.objects.remove(root)
    return parts
