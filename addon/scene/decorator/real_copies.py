"""Turns a decorator's instances into objects that look and move as the instances did."""

import bpy
import numpy as np
from bpy.types import Collection, LimitRotationConstraint, Object
from mathutils import Matrix, Quaternion

from ...core import SplineError
from ...core.placing.placement import Copies
from ...core.translation import rpt_
from ..blender import animation, constraints, transforms
from ..blender.progress import with_progress
from ..deformation import probes
from ..followers import plain_meshes
from ..path.scaled_path import ScaledPath
from ..session import lookup, membership
from ..session.state import session
from ..settings.decorator_settings import DecoratorSettings
from . import rails
from .layout import Layout, lay_out
from .stamps import Stamp

# Make Real refuses to make more objects than this, as Blender would become too slow to use.
MOST_OBJECTS = 50_000


def make_real(obj: Object) -> list[Object]:
    """Makes linked duplicates in a new collection, in path order, and disables the decorator."""
    decorator = lookup.require_decorator(obj)
    lookup.require_writable(decorator)
    layout = lay_out(decorator)
    path = layout.path
    scaled = layout.scaled
    pieces = layout.pieces
    options = layout.lanes.options
    if options.bend and options.items:
        return [_bent_mesh(decorator, layout)]
    copies, lines = layout.copies()
    if not len(copies.item):
        raise SplineError(rpt_("“{}” has no copies to make real").format(obj.name))
    count = int(np.array([1 + len(piece.children) for piece in pieces])[copies.item].sum())
    if count > MOST_OBJECTS:
        raise SplineError(
            rpt_("That asks for {:,} real objects; the limit is {:,}").format(count, MOST_OBJECTS)
        )

    collection = bpy.data.collections.new(f"{obj.name} Copies")
    is_carried = bool(lines or layout.spine)
    to_world = Matrix() if is_carried else transforms.as_matrix(scaled.to_world(path))
    stamps = [Stamp(piece) for piece in pieces]
    columns = (copies.item, copies.position.T, copies.rotation.T, copies.scale.T)
    rows = list(zip(*(each.tolist() for each in columns), strict=True))
    digits = len(str(count))
    made = []
    for number, (item, position, rotation, scale) in enumerate(with_progress(rows)):
        copy = stamps[item].duplicate(collection, f"{number + 1:0{digits}}")
        # Scale is set apart, because a matrix cannot tell which axis was mirrored.
        copy.matrix_basis = to_world @ Matrix.LocRotScale(position, Quaternion(rotation), None)
        copy.scale = scale
        made.append(copy)
    if is_carried:
        _parent_to_probe(made, copies, decorator, layout, collection)
    elif animation.moves(path) and scaled.inverse is not None:
        _parent_to_moving_path(made, path, scaled, collection)
    membership.link(collection, beside=obj)
    decorator.enabled = False
    return made


def _parent_to_moving_path(
    made: list[Object], path: Object, scaled: ScaledPath, collection: Collection
) -> None:
    """Parents the copies to an empty that follows the path object.

    The curve cannot be their parent, as Blender may move a curve's children along it.
    """
    anchor = bpy.data.objects.new(f"{collection.name} Anchor", None)
    collection.objects.link(anchor)
    child_of = anchor.constraints.new("CHILD_OF")
    constraints.anchor(child_of, path, scaled.inverse_matrix)
    from_world = transforms.as_matrix(np.linalg.inv(scaled.to_world(path)))
    for copy in made:
        copy.parent = anchor
        copy.matrix_parent_inverse = from_world


def _parent_to_probe(
    made: list[Object],
    copies: Copies,
    decorator: DecoratorSettings,
    layout: Layout,
    collection: Collection,
) -> None:
    """Parents the copies to a probe that rides on the spine or the rail.

    The probe takes over the decorator's rail, if there is one.
    """
    line = layout.spine or decorator.rail
    with session.refresh_suspended():
        decorator.rail = None
    assert line
    probe = probes.new(f"{collection.name} Anchor")
    collection.objects.link(probe)
    probe.hide_render = True
    probe.lock_location = (True, True, True)
    probes.write_triangles(probe, copies.distance, copies.side)
    probes.ride(probe, layout.ride_on(line))
    if layout.lanes.options.moves:
        rails.drive(probe, decorator, layout.length)
    for triangle, copy in enumerate(made):
        probes.seat(copy, probe, triangle)
        copy.matrix_parent_inverse = Matrix()
        if not layout.lanes.options.turns_with_path:
            _lock_rotation(copy, line)


def _bent_mesh(decorator: DecoratorSettings, layout: Layout) -> Object:
    """Makes one mesh object of all the bent copies, as no two of them have the same shape."""
    obj = decorator.id_data
    if layout.spine or layout.lanes.options.moves:
        raise SplineError(
            "Bent copies that move or deform cannot be made real, because a plain mesh "
            "cannot do that"
        )
    made = bpy.data.objects.new(f"{obj.name} Copies", plain_meshes.as_shown(obj))
    plain_meshes.place(made, layout.path, layout.scaled)
    membership.link(made, beside=obj)
    decorator.enabled = False
    return made


def _lock_rotation(copy: Object, line: Object) -> None:
    """Locks a copy's rotation in the line object's space, so that bends do not turn the copy."""
    fixed = copy.constraints.new("LIMIT_ROTATION")
    assert isinstance(fixed, LimitRotationConstraint)
    fixed.owner_space = "CUSTOM"
    fixed.space_object = line
    for axis, angle in zip("xyz", copy.matrix_basis.to_euler("XYZ")[:], strict=True):
        setattr(fixed, f"use_limit_{axis}", True)
        setattr(fixed, f"min_{axis}", angle)
        setattr(fixed, f"max_{axis}", angle)
    fixed.euler_order = "XYZ"
