"""Finds the whole models that some selected objects belong to."""

from collections.abc import Collection, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from bpy.types import Object

from ...core.characters import retargeting
from ...core.models import grouping, wheel_finding
from ...core.models.grouping import Piece
from ...core.models.scans import Placed, Scan
from ...core.numeric import affine
from ...core.numeric.vectors import Array
from ..blender import animation, context, transforms
from ..session import lookup, readiness
from . import clips, rigs, shapes
from .reading import Reading

# A thing is long if it is this many times as long as it is wide, and less tall than this.
_LONG = 1.4
_TALL = 2.0
# A camera or a light that is within this share of a model's size from it goes along.
_ON_BOARD = 0.1
# The normals of a closed mesh cancel out. Those of a terrain point up by more than this on average.
_SHEET = 0.6


class FoundModel(NamedTuple):
    # The topmost objects that hold it and nothing else. If there are several, it needs a root.
    tops: list[Object]
    # The objects that are seen of it, the largest first.
    parts: list[Object]


def models_of(selected: Sequence[Object], path: Object) -> list[FoundModel]:
    """Gives the models in the order of their first selected object.

    Objects with no geometry, such as cameras, are models of their own.
    """
    scene = _Scene(path)
    chosen = [_walker_above(obj) or obj for obj in map(scene.wearer_of, selected)]
    loose = [obj for obj in chosen if not lookup.walker_of(obj)]
    seeds = {unit for obj in loose for unit in scene.units_at(obj)}
    found = [scene.model(units) for units in scene.groups(seeds)]
    is_imported = any(
        len(model.parts) > 1 or model.tops[0].children or model.parts[0].material_slots
        for model in found
    )
    has_light = any(obj.type == "LIGHT" for obj in chosen)
    held = {each for model in found for top in model.tops for each in shapes.family(top)}
    for obj in dict.fromkeys(chosen):
        is_bare = not (lookup.walker_of(obj) or scene.units_at(obj))
        # Files often come with a light and some empties, which nobody means to send along.
        is_extra = is_imported and (obj.type != "CAMERA" or obj.parent or has_light)
        if lookup.walker_of(obj) or (is_bare and obj not in held and not is_extra):
            found.append(FoundModel([obj], []))

    def order(model: FoundModel) -> int:
        own = {
            each for top in model.tops for each in (*shapes.family(top), *transforms.lineage(top))
        }
        return next((number for number, obj in enumerate(chosen) if obj in own), len(chosen))

    tops = {top for model in found for top in model.tops}
    apart = [m for m in found if m.parts or tops.isdisjoint(transforms.lineage(m.tops[0].parent))]
    return sorted(apart, key=order)


def lies_along_x(model: FoundModel) -> bool:
    """Tells whether a model is a long thing, such as a fence panel, that lies along X."""
    corners = [_in_world(each, readiness.hull(each)) for each in model.parts]
    x, y, z = np.ptp(np.vstack(corners), axis=0) if corners else (0, 0, 0)
    return bool(x > _LONG * y and z < _TALL * x)


def _walker_above(obj: Object) -> Object | None:
    return next(filter(lookup.walker_of, transforms.lineage(obj)), None)


class _Scene:
    """The geometry in the view layer, in units: single objects, and rigs with what they move."""

    def __init__(self, path: Object) -> None:
        self.path = path
        self.members: dict[Object, list[Object]] = {}
        self.unit_of: dict[Object, Object] = {}
        self.children: dict[Object | None, list[Object]] = {}
        seen = set(shapes.seen_among(context.view_layer().objects[:]))
        for obj in context.view_layer().objects:
            self.children.setdefault(obj.parent, []).append(obj)
            is_ours = obj == path or lookup.spline_of(obj) or lookup.follower_of(obj)
            is_wire = obj.type == "CURVE" and not obj.parent
            is_shown = obj in seen and not (is_ours or is_wire)
            if is_shown and not _walker_above(obj):
                above = (o if o.pose else shapes.rig_deforming(o) for o in transforms.lineage(obj))
                unit = [obj, *filter(None, above)][-1]
                self.unit_of[obj] = unit
                self.members.setdefault(unit, []).append(obj)
        self.units = list(self.members)
        self._placed: dict[Object, list[Placed]] = {}
        self._wheel_counts: dict[frozenset[int], int] = {}

    def family(self, obj: Object) -> list[Object]:
        return [obj, *(each for child in self.children.get(obj, ()) for each in self.family(child))]

    def wearer_of(self, obj: Object) -> Object:
        """Gives the skinned rig that a bare armature holds a clip for, or else the object."""
        if not obj.pose or obj in self.members or lookup.walker_of(obj) or not clips.held_by(obj):
            return obj
        bones = rigs.bones_of(obj)
        skinned = (unit for unit in self.units if unit.pose)
        fitting = [each for each in skinned if retargeting.matches(bones, rigs.bones_of(each))]
        return max(fitting, key=lambda each: each.select_get(), default=obj)

    def units_at(self, obj: Object) -> set[Object]:
        """Gives the unit that an object is part of, or else the units below it."""
        if obj in self.unit_of or obj in self.members:
            return {self.unit_of.get(obj, obj)}
        above = {each for each in transforms.lineage(obj) if each.pose and each in self.members}
        below = {self.unit_of[each] for each in self.family(obj) if each in self.unit_of}
        return below if obj.type in ("CAMERA", "LIGHT") else above or below

    def _box(self, unit: Object) -> Array:
        corners = np.vstack([_in_world(each, readiness.hull(each)) for each in self.members[unit]])
        return np.array([corners.min(axis=0), corners.max(axis=0)])

    def groups(self, seeds: set[Object]) -> list[list[Object]]:
        if not seeds:
            return []
        self.units = [each for each in self.units if each in seeds or not _is_default_cube(each)]
        number_of = {unit: number for number, unit in enumerate(self.units)}
        pieces = []
        for unit in self.units:
            above = [*transforms.lineage(unit)]
            parent = next((number_of[each] for each in above[1:] if each in number_of), None)
            materials = frozenset(
                s.material for o in self.members[unit] for s in o.material_slots if s.material
            )
            family = above[-1].session_uid
            box = self._box(unit)
            pieces.append(Piece(box, family, unit in seeds, bool(unit.pose), parent, materials))
        return [[self.units[number] for number in group] for group in grouping.models(pieces, self)]

    def _scan(self, pieces: Collection[int]) -> Scan:
        for obj in (self.units[each] for each in pieces):
            if obj not in self._placed:
                self._placed[obj] = Reading(obj, is_alone=True).placed(transforms.world_matrix(obj))
        return Scan([placed for each in pieces for placed in self._placed[self.units[each]]])

    def wheel_count(self, pieces: frozenset[int]) -> int:
        if pieces not in self._wheel_counts:
            self._wheel_counts[pieces] = wheel_finding.wheel_count(self._scan(pieces))
        return self._wheel_counts[pieces]

    def is_sheet(self, piece: int) -> bool:
        scan = self._scan([piece])
        return bool(len(scan.points) and abs(scan.dust.normals[:, 2].mean()) > _SHEET)

    def model(self, units: list[Object]) -> FoundModel:
        parts = [obj for unit in units for obj in self.members[unit]]
        own = {*units, *parts}
        boxes = np.vstack([self._box(unit) for unit in units])
        low = boxes.min(axis=0)
        high = boxes.max(axis=0)

        def is_foreign(obj: Object) -> bool:
            if obj.type in ("CAMERA", "LIGHT") and own.isdisjoint(transforms.lineage(obj)):
                place = transforms.world_matrix(obj)[:3, 3]
                return bool(
                    np.maximum(low - place, place - high).max() > _ON_BOARD * (high - low).max()
                )
            is_ours = obj == self.path or lookup.follower_of(obj)
            return bool(is_ours or (obj in self.unit_of and obj not in own))

        @cache
        def holds_it_alone(obj: Object) -> bool:
            is_still = obj in own or not animation.is_animated(obj, animation.TRANSFORM)
            return is_still and not obj.library and not any(map(is_foreign, self.family(obj)))

        def top_of(obj: Object) -> Object:
            above = [
                each for each in transforms.lineage(obj) if each in own or holds_it_alone(each)
            ]
            return above[-1]

        tops = list(dict.fromkeys(map(top_of, (*units, *parts))))
        return FoundModel(tops, sorted(parts, key=lambda obj: -max(obj.dimensions[:])))


def _in_world(obj: Object, points: Array) -> Array:
    return affine.apply(transforms.world_matrix(obj), points)


def _is_default_cube(obj: Object) -> bool:
    """Tells whether this is the cube of a new file, which an import often lands in."""
    return (
        obj.name == "Cube" and not (obj.parent or obj.children) and obj.dimensions[:] == (2, 2, 2)
    )
