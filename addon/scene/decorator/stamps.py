"""Duplicates an item with its children, so that each duplicate behaves as an instance does.

An instance shows the item as Blender evaluates the original. So references among the item's own
objects (its family) must point at their duplicates, and results that depend on other objects must
be taken from the original.
"""

from collections.abc import Iterator

import bpy
from bpy.types import (
    Action,
    Collection,
    Constraint,
    CopyTransformsConstraint,
    NlaStrip,
    NodeTree,
    Object,
    PointerProperty,
    bpy_struct,
)

from ..blender import animation, compat, constraints, fcurves, modifiers, nodes
from ..walker.playback import constraint_stack, drivers
from .items import WholeItem

# The duplicate of each object that an item is made of.
Family = dict[Object, Object]

_OWN_TRANSFORM = (*animation.TRANSFORM, "constraints", "splinewalk.")

# The characters that are kept of an item's name. Blender allows 63, and the number must fit too.
_NAME_LENGTH = 50


class Stamp:
    """Makes any number of duplicates of one item."""

    def __init__(self, piece: WholeItem) -> None:
        self._piece = piece
        # All duplicates of the item share these. The keys are what each was made from.
        self._actions: dict[Action, Action] = {}
        self._trees: dict[Object, NodeTree] = {}

    def duplicate(self, collection: Collection, number: str) -> Object:
        source = self._piece.source
        piece = self._piece
        name = f"{source.name[:_NAME_LENGTH]} {number}"
        if isinstance(source, Collection):
            holder = bpy.data.objects.new(name, None)
            holder.instance_type = "COLLECTION"
            holder.instance_collection = source
            collection.objects.link(holder)
            return holder
        family = {obj: obj.copy() for obj in (source, *piece.children, *piece.cutters)}
        for original, copy in family.items():
            _drop_walker(copy)
            if original == source:
                self._clear_own_motion(copy)
            else:
                assert original.parent
                copy.parent = family[original.parent]
                _restore_parenting(copy, original)
            self._show_original_if_needed(copy, original, family)
            for struct, field in _references(copy):
                if (referred := getattr(struct, field)) in family:
                    setattr(struct, field, family[referred])
            if original != source:
                _follow_original_if_needed(copy, original, family)
            if original not in piece.cutters:
                copy.hide_viewport = False
                copy.hide_render = False
            collection.objects.link(copy)
        family[source].name = name
        return family[source]

    def _clear_own_motion(self, root: Object) -> None:
        """Removes the parent, constraints and animation that would move the root object.

        The rest of its animation stays.
        """
        root.parent = None
        root.constraints.clear()
        for name in ("location", "rotation_euler", "rotation_quaternion", "scale"):
            root.property_unset(f"delta_{name}")
        if not (data := root.animation_data):
            return
        for driver in [each for each in data.drivers if each.data_path.startswith(_OWN_TRANSFORM)]:
            data.drivers.remove(driver)
        for holder in (root, *(strip for track in data.nla_tracks for strip in track.strips)):
            if isinstance(holder, NlaStrip):
                curves = compat.curves_in(holder)
                action = holder.action
            else:
                curves = compat.keyed_curves(root)
                action = data.action
            if action and any(curve.data_path.startswith(_OWN_TRANSFORM) for curve in curves):
                compat.assign_action(holder, self._without_transform(action))

    def _without_transform(self, action: Action) -> Action:
        if action not in self._actions:
            copy = action.copy()
            self._actions[action] = copy
            for curves in compat.all_channels(copy):
                for curve in [each for each in curves if each.data_path.startswith(_OWN_TRANSFORM)]:
                    curves.remove(curve)
        return self._actions[action]

    def _show_original_if_needed(self, copy: Object, original: Object, family: Family) -> None:
        """Makes a mesh show the original's result, if its modifiers use outside objects."""
        used = (getattr(*each) for modifier in original.modifiers for each in _pointers(modifier))
        if copy.type != "MESH" or all(each is None or each in family for each in used):
            return
        if original not in self._trees:
            build = nodes.Builder(nodes.new_tree(f"{original.name} As It Is"))
            build.finish(build.node("GeometryNodeObjectInfo", {0: original}).outputs["Geometry"])
            self._trees[original] = build.tree
        copy.modifiers.clear()
        modifiers.add_nodes(copy, "Original", self._trees[original])


def _follow_original_if_needed(copy: Object, original: Object, family: Family) -> None:
    """Makes a child copy the original's transform, if its constraints would not work the same.

    Those are constraints that use world space or objects outside the family.
    """
    if not all(_works_in_duplicate(each, family) for each in original.constraints):
        fcurves.remove_drivers(copy, "constraints")
        copy.constraints.clear()
        link = copy.constraints.new("COPY_TRANSFORMS")
        assert isinstance(link, CopyTransformsConstraint)
        link.target = original
        link.owner_space = "LOCAL"
        link.target_space = "LOCAL"


def _drop_walker(copy: Object) -> None:
    if constraints.parts_of(copy):
        constraint_stack.strip(copy)
    drivers.drop_distance(copy)
    copy.property_unset("splinewalk")


def _restore_parenting(copy: Object, original: Object) -> None:
    """Copies the original's parenting settings, which Blender resets when a parent is set."""
    copy.parent_type = original.parent_type
    copy.parent_bone = original.parent_bone
    copy.matrix_parent_inverse = original.matrix_parent_inverse


def _works_in_duplicate(constraint: Constraint, family: Family) -> bool:
    """Tells whether a constraint does the same in a moved and rotated duplicate of the family."""
    targets = list(filter(None, (getattr(*each) for each in _pointers(constraint))))
    is_local = constraint.owner_space == "LOCAL"
    goes_by_world = constraint.type == "TRACK_TO" or constraint.type.startswith(
        ("LIMIT", "COPY", "TRANSFORM")
    )
    return all(each in family for each in targets) and (is_local or not goes_by_world)


def _pointers(struct: bpy_struct) -> Iterator[tuple[bpy_struct, str]]:
    """Yields the struct and the name of each writable property that points at an object."""
    for field in struct.bl_rna.properties:
        if (
            isinstance(field, PointerProperty)
            and field.fixed_type
            and field.fixed_type.identifier == "Object"
            and not field.is_readonly
        ):
            yield struct, field.identifier
    for target in getattr(struct, "targets", ()):
        yield from _pointers(target)


def _references(obj: Object) -> Iterator[tuple[bpy_struct, str]]:
    """Yields the struct and the name of each pointer in modifiers, constraints and drivers."""
    for each in (*obj.modifiers, *obj.constraints):
        yield from _pointers(each)
    if obj.pose:
        for bone in obj.pose.bones:
            for constraint in bone.constraints:
                yield from _pointers(constraint)
    if not obj.animation_data:
        return
    for curve in obj.animation_data.drivers:
        if curve.driver:
            for variable in curve.driver.variables:
                for target in variable.targets:
                    yield target, "id"
