"""Tells what geometry an object has, and gives digests of that which no evaluation changes."""

import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np
from bpy.types import (
    ID,
    ArmatureModifier,
    Curve,
    Key,
    Material,
    Mesh,
    MetaBall,
    Modifier,
    NodesModifier,
    Object,
    bpy_struct,
)

from ...core.models.scans import Paint
from ...core.numeric.vectors import Array
from ..blender import animation, compat, digests, own_values, rna, transforms
from ..session.state import session

# A custom property of the tree that bends a walker: a digest of what it was made for.
BEND = "splinewalk_bend"
_HAS_FACES = ("MESH", "CURVE", "SURFACE", "FONT", "META")
# These settings of a modifier or of an object's data do not change what a render shows.
_UNSEEN = ("name", "show_viewport", "show_in_editmode", "show_on_cage", "use_fake_user", "tag")


def family(obj: Object) -> list[Object]:
    """Gives an object and all below it."""
    return [obj, *session.objects.descendants(obj)]


@contextmanager
def mesh_of_evaluated(shown: Object) -> Iterator[Mesh | None]:
    if isinstance(shown.data, Mesh) and not shown.data.is_editmode:
        yield shown.data
        return
    try:
        yield shown.to_mesh()
    finally:
        shown.to_mesh_clear()


def vertices_of(mesh: Mesh | None) -> Array:
    if not (mesh and mesh.vertices):
        return np.zeros((0, 3), np.float32)
    if mesh.is_editmode:
        return rna.get(mesh.vertices, "co", 3)  # It has no attributes meanwhile.
    return rna.get(mesh.attributes["position"].path_resolve("data"), "vector", 3)


def shape_keys_of(obj: Object) -> Key | None:
    return obj.data.shape_keys if isinstance(obj.data, Mesh) else None


def has_geometry(obj: Object) -> bool:
    return obj.type in _HAS_FACES


def seen_among(objects: Sequence[Object]) -> list[Object]:
    """Gives the objects that are geometry in a render, or all geometry if a render shows none.

    What the viewport hides counts, and the shapes of a rig's controls do not.
    """
    controls = {bone.custom_shape for obj in objects for bone in transforms.bones_of(obj)}
    found = [obj for obj in objects if has_geometry(obj) and obj not in controls]
    rendered = [o for o in found if not o.hide_render or animation.is_animated(o, ("hide_render",))]
    return rendered or found


def rig_deforming(obj: Object) -> Object | None:
    found = (each for each in obj.modifiers if isinstance(each, ArmatureModifier))
    acting = (each for each in found if each.show_render or each.show_viewport)
    return next((each.object for each in acting if each.object), None)


def _is_bend(modifier: Modifier) -> bool:
    return isinstance(modifier, NodesModifier) and bool(rna.custom(modifier.node_group, BEND))


def is_posing(modifier: Modifier) -> bool:
    """Tells whether a modifier only poses a mesh, and so is no part of its shape at rest."""
    return modifier.type == "ARMATURE" or _is_bend(modifier)


def is_plain(obj: Object) -> bool:
    """Tells whether an object at rest shows its mesh as that is stored."""
    if not isinstance(mesh := obj.data, Mesh) or mesh.is_editmode or mesh.shape_keys:
        return False
    return all(is_posing(each) or not each.show_render for each in obj.modifiers)


def rest_matrices(rig: Object) -> Array:
    rows = [transforms.rest_bone(each).matrix_local for each in transforms.bones_of(rig)]
    return np.array(rows, np.float64).reshape(-1, 4, 4)


def _stored_points(obj: Object) -> Array:
    """Gives the vertices, bones or control points that an object's data stores."""
    if isinstance(data := obj.data, Mesh):
        return vertices_of(data)
    if obj.pose:
        return rest_matrices(obj)
    rows = [np.zeros(0)]
    if isinstance(data, Curve):
        for spline in data.splines:
            rows.append(rna.get(spline.points, "co", 4))
            for name in ("co", "handle_left", "handle_right"):
                rows.append(rna.get(spline.bezier_points, name, 3))
    elif isinstance(data, MetaBall):
        rows += [rna.get(data.elements, "co", 3), rna.get(data.elements, "radius")]
    return np.concatenate([row.ravel() for row in rows])


def digest_of(obj: Object) -> str:
    """Gives a digest of an object's points and of the kinds of its modifiers. Files store it."""
    stack = [(each.type, each.show_render) for each in obj.modifiers if not _is_bend(each)]
    return digests.digest_of(zlib.crc32(_stored_points(obj).tobytes()), stack)


def full_digest_of(obj: Object, family: Sequence[Object] = ()) -> str:
    """Gives a digest that also has the settings of its modifiers, its curve and its shape keys.

    The objects of its family count by their places in that, so that a model's copies are equal.
    """
    if is_plain(obj):
        return digest_of(obj)
    structs: list[bpy_struct] = [each for each in obj.modifiers if not is_posing(each)]
    if isinstance(obj.data, Curve | MetaBall):
        structs.append(obj.data)
    settings = [_settings_of(each, family) for each in structs]
    if keys := shape_keys_of(obj):
        animated = own_values.of_animated(keys)
        settings.append([animated.get(b.path_from_id("value"), [b.value]) for b in keys.key_blocks])
    return digests.digest_of(digest_of(obj), obj.mode == "EDIT", repr(settings))


def _settings_of(struct: bpy_struct, family: Sequence[Object]) -> list[object]:
    """Gives those settings of a modifier or of an object's data that are not animated."""
    start = "" if isinstance(struct, ID) else f"{struct.path_from_id()}."
    animated = {each.data_path for each in animation.channels_on(struct.id_data, (start,))}
    found: list[object] = []
    for name, value in (rna.settings_of(struct, _UNSEEN) | compat.node_inputs(struct)).items():
        if isinstance(value, ID):
            found.append(family.index(value) if value in family else value.name)
        elif start + name not in animated and not isinstance(value, bpy_struct):
            found.append(sorted(value) if isinstance(value, set) else value)
    return found


def stored_size_of(obj: Object) -> float:
    """Gives the longest side of the box round a mesh as it is stored, at the object's own scale."""
    points = vertices_of(obj.data if isinstance(obj.data, Mesh) else None)
    return (
        float(np.abs(np.ptp(points, axis=0) * own_values.scale_of(obj)).max())
        if len(points)
        else 0.0
    )


def paints_of(obj: Object) -> tuple[Paint, ...]:
    materials = (slot.material for slot in obj.material_slots)
    return tuple(Paint(each.name, _colour_of(each)) if each else Paint() for each in materials)


def _colour_of(material: Material) -> tuple[float, ...]:
    """Gives a material's plain colour. One that has a texture counts as grey."""
    for node in material.node_tree.nodes if material.node_tree else ():
        if socket := node.inputs.get("Base Color"):
            return Paint().colour if socket.is_linked else socket.path_resolve("default_value")[:3]
    return tuple(material.diffuse_color[:3])
