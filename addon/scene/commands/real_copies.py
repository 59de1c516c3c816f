"""Turns a decorator's instances into objects."""

from typing import Any

import bpy
import numpy as np
from bpy.types import Collection, Object
from mathutils import Matrix, Quaternion

from ...core import SplineError
from ...core.placing import placement
from ..blender import animation, constraints, transforms
from ..blender.progress import with_progress
from ..decorator import build
from ..decorator.items import Piece
from ..path import scaled_path
from ..session import lookup, membership
from ..walker import drivers, rig

MOST_OBJECTS = 50_000


def make_real(obj: Object) -> list[Object]:
    """Linked duplicates in a new collection, in path order. The decorator is switched off."""
    decorator = lookup.require_decorator(obj)
    lookup.require_writable(decorator)
    path = scaled_path.require_path(decorator, decorator.path)
    scaled = scaled_path.of(path, decorator)
    options, pieces = build.read(decorator)
    copies = placement.place(scaled.spline, options)
    if not len(copies.item):
        raise SplineError(f"“{obj.name}” has no copies to make real")
    count = int(np.array([1 + len(piece.children) for piece in pieces])[copies.item].sum())
    if count > MOST_OBJECTS:
        raise SplineError(f"That asks for {count:,} real objects; the limit is {MOST_OBJECTS:,}")

    collection = bpy.data.collections.new(f"{obj.name} Copies")
    to_world = transforms.as_matrix(scaled.to_world(path))
    columns = (copies.item, copies.position.T, copies.rotation.T, copies.scale.T)
    rows = list(zip(*(each.tolist() for each in columns), strict=True))
    made = []
    for number, (item, position, rotation, scale) in enumerate(with_progress(rows)):
        copy = _duplicate(pieces[item], collection, f"{number + 1:0{len(str(count))}}")
        # Scale is set apart, because a matrix cannot tell which axis was mirrored.
        copy.matrix_basis = to_world @ Matrix.LocRotScale(position, Quaternion(rotation), None)
        copy.scale = scale
        made.append(copy)
    membership.link(collection, beside=obj)
    decorator.enabled = False
    return made


def _duplicate(piece: Piece, collection: Collection, number: str) -> Object:
    source = piece.source
    name = f"{source.name[:50]} {number}"
    root: Any
    if isinstance(source, Collection):
        root = bpy.data.objects.new(name, None)
        root.instance_type, root.instance_collection = "COLLECTION", source
    else:
        root = source.copy()
        root.name = name
        _set_free(root)
    family: dict[Any, Any] = {source: root}
    family |= {child: child.copy() for child in (*piece.children, *piece.cutters)}
    for original, copy in family.items():
        if copy != root:
            copy.parent = family[original.parent]
            copy.matrix_parent_inverse = original.matrix_parent_inverse
        for modifier in copy.modifiers:
            if getattr(modifier, "object", None) in family:
                modifier.object = family[modifier.object]
        if original not in piece.cutters:
            copy.hide_viewport = copy.hide_render = False
        collection.objects.link(copy)
    return root


def _set_free(copy: Any) -> None:
    """Drops all that would move a copy away from its place."""
    if constraints.present(copy):
        rig.strip(copy)
    drivers.drop_distance(copy)
    copy.property_unset("splinewalk")
    copy.parent = None
    copy.constraints.clear()
    if animation.channels_on(copy, animation.TRANSFORM):
        copy.animation_data_clear()
    for name in ("location", "rotation_euler", "rotation_quaternion", "scale"):
        copy.property_unset(f"delta_{name}")
