"""Takes some loose pieces of a mesh out into objects of their own, and puts them back.

The user's mesh is never changed. Its object gets a copy without those pieces, which points at it.
"""

import json
from collections.abc import Sequence
from typing import NamedTuple

import bpy
import numpy as np
from bpy.types import MaskModifier, Mesh, Object
from mathutils import Matrix

from ...core.numeric import affine
from ...core.numeric.vectors import Array
from ..blender import attributes, digests, rna, spaces, transforms
from ..blender.context import required
from ..session import lookup, membership, studio
from ..session.studio import Studio
from ..sync import marking
from . import reading, shapes

# Custom properties of the mesh that is left: the user's mesh, and the modifiers that were applied.
_WHOLE = "splinewalk_whole"
_APPLIED = "splinewalk_applied"
# A custom property of each mesh that is made: a digest that tells whether it has been edited.
_CONTENTS = "splinewalk_contents"
# A custom property of each object that was taken out.
_IS_CUTTING = "splinewalk_cutting"
# This attribute holds where each vertex was, so that a later Apply or Set Origin can be told.
_FIRST_PLACE = ".splinewalk_first_place"
_GROUP = "Splinewalk Cutting"
_LOOKS = ("hide_render", "color", "pass_index", "visible_camera", "visible_shadow", "is_holdout")


class Cutting(NamedTuple):
    name: str
    vertices: Array
    # In the space of the object that it is taken from.
    origin: Array


def can_be_split(obj: Object) -> bool:
    if obj.type != "MESH" or obj.mode == "EDIT" or obj.library or obj.override_library:
        return False
    return not (shapes.shape_keys_of(obj) or shapes.rig_deforming(obj))


def is_split(obj: Object) -> bool:
    return bool(rna.custom(obj.data, _WHOLE))


def _contents_of(mesh: Mesh) -> str:
    """Gives a digest of what a user may edit in a mesh, apart from the places of its vertices."""
    return digests.digest_of(
        (len(mesh.vertices), len(mesh.loops), mesh.color_attributes.keys()),
        [each and each.name for each in mesh.materials],
        rna.get(mesh.polygons, "material_index", 0, np.int32).tobytes(),
        rna.get(mesh.polygons, "use_smooth", 0, bool).tobytes(),
        *(rna.get(layer.uv, "vector", 2).tobytes() for layer in mesh.uv_layers),
    )


def _is_edited(mesh: Mesh) -> bool:
    return rna.custom(mesh, _CONTENTS) != _contents_of(mesh)


def take_out(obj: Object, cuttings: Sequence[Cutting]) -> list[Object]:
    """Gives a new child for each cutting, whose vertices are numbered as in the object's model."""
    whole = lookup.mesh_of(obj)
    applied = [each for each in obj.modifiers if each.show_render]
    with studio.opened(shapes.family(obj)) as own:
        _ready_for_masking(own, obj)
        groups = [each.vertices for each in cuttings]
        everything = np.concatenate(groups)
        rest = _masked(own, obj, everything, is_kept=False)
        # Each cutting is then made from a small mesh, and not from the whole.
        small = _masked(own, obj, everything, is_kept=True)
        own.made.append(small)
        own.copies[obj].data = small
        numbers = np.sort(everything)
        meshes = [_masked(own, obj, np.searchsorted(numbers, each), True) for each in groups]
    rest.name = f"{whole.name} Body"
    was_edited = is_split(obj) and _is_edited(whole)
    for mesh in (rest, *meshes):
        mesh[_CONTENTS] = "" if was_edited else _contents_of(mesh)
    rest[_WHOLE] = rna.custom(whole, _WHOLE, whole)
    shown = {each.name: each.show_viewport for each in applied}
    rest[_APPLIED] = json.dumps(json.loads(rna.custom(whole, _APPLIED, "{}")) | shown)
    for modifier in applied:
        modifier.show_viewport = False
        modifier.show_render = False
    obj.data = rest
    _remove_groups(obj)
    if rna.custom(whole, _WHOLE) and not whole.users:
        bpy.data.meshes.remove(whole)
    return [_child(obj, each, mesh) for each, mesh in zip(cuttings, meshes, strict=True)]


def _ready_for_masking(own: Studio, obj: Object) -> None:
    """Leaves an object's copy with a mesh of its own, as a render shows it, and a Mask modifier."""
    copy = own.copies[obj]
    if shapes.is_plain(obj):
        own.hold_still()
        mesh = own.copy_of(lookup.mesh_of(obj))
    else:
        reading.put_at_rest(own)
        mesh = _evaluated_mesh(own, obj)
        own.made.append(mesh)
    copy.data = mesh
    if _FIRST_PLACE not in mesh.attributes:
        attributes.write(mesh, _FIRST_PLACE, "FLOAT_VECTOR", attributes.positions(mesh))
    copy.modifiers.clear()
    copy.modifiers.new(_GROUP, "MASK")


def _evaluated_mesh(own: Studio, obj: Object) -> Mesh:
    return bpy.data.meshes.new_from_object(
        own.shown(obj), preserve_all_data_layers=True, depsgraph=own.depsgraph
    )


def _masked(own: Studio, obj: Object, vertices: Array, is_kept: bool) -> Mesh:
    """Gives a mesh of these vertices, or of all others. Mask keeps every layer, normals too."""
    copy = own.copies[obj]
    group = copy.vertex_groups.new(name=_GROUP)
    group.add(vertices.tolist(), 1.0, "REPLACE")
    mask = copy.modifiers[0]
    assert isinstance(mask, MaskModifier)
    mask.vertex_group = group.name
    mask.invert_vertex_group = not is_kept
    own.go_to(1)
    return _evaluated_mesh(own, obj)


def _remove_groups(obj: Object) -> None:
    for group in [each for each in obj.vertex_groups if each.name.startswith(_GROUP)]:
        obj.vertex_groups.remove(group)


def _child(obj: Object, cutting: Cutting, mesh: Mesh) -> Object:
    mesh.name = cutting.name
    for key in (_WHOLE, _APPLIED):
        mesh.pop(key, None)
    mesh.transform(Matrix.Translation((-cutting.origin).tolist()))
    child = bpy.data.objects.new(cutting.name, mesh)
    child[_IS_CUTTING] = True
    child.parent = obj
    child.location = cutting.origin.tolist()
    rna.assign(child, **{name: getattr(obj, name) for name in _LOOKS})
    _remove_groups(child)
    for theirs, ours in zip(obj.material_slots, child.material_slots, strict=False):
        ours.link = theirs.link
        ours.material = theirs.material
    membership.link(child, beside=obj)
    marking.mark(child)
    return child


def copy_for_duplicate(cutting: Object, top: Object) -> Object | None:
    """Gives a copy of a cutting, for a duplicate of its model that was made without it."""
    source = cutting.parent
    whole = rna.custom(source.data, _WHOLE) if source and cutting.get(_IS_CUTTING) else None
    for obj in shapes.family(top) if whole else ():
        if obj != source and rna.custom(obj.data, _WHOLE) == whole:
            copy = cutting.copy()
            copy.parent = obj
            copy.matrix_parent_inverse = cutting.matrix_parent_inverse
            membership.link(copy, beside=obj)
            marking.mark(copy)
            return copy
    return None


def put_back(top: Object) -> None:
    """Gives each object of a model its own mesh again. One that was edited since stays split."""
    for obj in [each for each in shapes.family(top) if is_split(each)]:
        cuttings = [each for each in shapes.family(obj) if each.parent == obj]
        cuttings = [each for each in cuttings if each.get(_IS_CUTTING)]
        change = _change_since(obj, cuttings)
        if change is None or any(len(shapes.family(each)) > 1 for each in cuttings):
            continue
        rest = lookup.mesh_of(obj)
        whole = rest[_WHOLE]
        if not affine.are_close(change, np.eye(4)):
            whole = whole.copy() if whole.users > 1 or rest.users > 1 or whole.library else whole
            whole.transform(transforms.as_matrix(change))
        for name, is_shown in json.loads(rest[_APPLIED]).items():
            if modifier := obj.modifiers.get(name):
                modifier.show_viewport = is_shown
                modifier.show_render = True
        obj.data = whole
        meshes = {rest, *map(lookup.mesh_of, cuttings)}
        bpy.data.batch_remove(cuttings)
        bpy.data.batch_remove([each for each in meshes if not each.users])


def _change_since(obj: Object, cuttings: list[Object]) -> Array | None:
    """Gives the matrix that has been applied to a split mesh, or None if it was edited."""
    before: list[Array] = []
    now: list[Array] = []
    for each in (obj, *cuttings):
        mesh = lookup.mesh_of(each)
        if _is_edited(mesh) or not (first_places := mesh.attributes.get(_FIRST_PLACE)):
            return None
        before.append(rna.get(first_places.path_resolve("data"), "vector", 3))
        now.append(affine.apply(required(spaces.rest_in(each, obj)), shapes.vertices_of(mesh)))
    return affine.fit(np.vstack(before).astype(float), np.vstack(now))
