"""Tells where an object or a bone is against its parents, from channels and rest poses alone."""

from typing import NamedTuple

import numpy as np
from bpy.types import Object
from mathutils import Matrix

from ...core.numeric.vectors import Array
from . import own_values, transforms
from .transforms import Owner


class Space(NamedTuple):
    obj: Object | None
    bone: str
    # From its owner's channels to that space, and from there to the space's object, at rest.
    from_channels: Array
    to_object: Array


def space_of(owner: Owner) -> Space:
    if not isinstance(owner, Object):
        above = transforms.rest_bone(owner.parent).matrix_local if owner.parent else Matrix()
        rest = np.array(
            above.inverted_safe() @ transforms.rest_bone(owner).matrix_local, np.float64
        )
        return Space(
            owner.id_data, owner.parent.name if owner.parent else "", rest, np.array(above)
        )
    if not owner.parent:
        return Space(None, "", np.eye(4), np.eye(4))
    inverse = np.array(owner.matrix_parent_inverse, np.float64)
    held = owner.parent_type == "BONE" and transforms.bone_named(owner.parent, owner.parent_bone)
    if not held:
        return Space(owner.parent, "", inverse, np.eye(4))
    if transforms.rest_bone(held).use_relative_parent:
        rest = transforms.rest_matrix(held)
        return Space(owner.parent, held.name, np.linalg.inv(rest) @ inverse, rest)
    tail = np.array(Matrix.Translation((0, transforms.rest_bone(held).length, 0)))
    return Space(
        owner.parent, held.name, tail @ inverse, np.array(transforms.rest_bone(held).matrix_local)
    )


def rest_in(owner: Owner, obj: Object, basis: Array | None = None) -> Array | None:
    """Gives the matrix from an object or a bone at rest to an ancestor, or None if obj is none.

    Animated channels count by their own values. basis stands in for an object's own channels.
    """
    matrix = np.eye(4) if isinstance(owner, Object) else transforms.rest_matrix(owner)
    each = owner.id_data
    while each and each != obj:
        space = space_of(each)
        own = basis if each == owner and basis is not None else own_values.basis_of(each)
        matrix = space.to_object @ space.from_channels @ own @ matrix
        each = each.parent
    return matrix if each else None
