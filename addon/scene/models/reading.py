"""Reads a model into a value, which is the same in any state of the scene.

Nothing that is read here depends on the frame, on the pose, or on what is hidden or excluded.
"""

from functools import cached_property, partial

import numpy as np
from bpy.types import Mesh, Object

from ...core.characters.bones import NO_BONE
from ...core.characters.skins import MOST_BONES, Skin
from ...core.models.model import NO_PART, Model, Part, Weights, share_of, spread
from ...core.models.scans import Placed
from ...core.names import without_number
from ...core.numeric.memo import Memo
from ...core.numeric.vectors import Array
from ..blender import compat, digests, own_values, rna, spaces, transforms
from ..blender.context import required
from ..session import lookup, studio
from ..session.studio import Studio
from . import rigs, shapes

# Blender gives weights one vertex at a time, so those of this many vertices are read.
MOST_WEIGHTED = 40_000
# The digest has the weights of this many vertices, which shows any painting that matters.
_WEIGHTS_IN_DIGEST = 100
# A vertex whose weights sum to less than this follows no bone.
_LEAST_WEIGHT = 1e-4
# Matrices that agree to this many digits are equal, as those of a moved copy differ by rounding.
_DIGITS = 5

# The models by their digests. Those say all that was read, so none is ever out of date.
known_models = Memo(48)


class Reading:
    """Holds an object and all below it, and gives their model. Make a new one after any edit."""

    def __init__(self, top: Object, is_alone: bool = False) -> None:
        self.objects = [top] if is_alone else shapes.family(top)
        self.seen = shapes.seen_among(self.objects)
        self._numbers = {obj: number for number, obj in enumerate(self.objects)}

    def number_of(self, obj: Object | None) -> int:
        """Gives the number of an object's part in the model, or NO_PART."""
        return self._numbers.get(obj, NO_PART) if obj else NO_PART

    @cached_property
    def model(self) -> Model:
        return known_models.get(self.digest, self._read)

    @cached_property
    def digest(self) -> str:
        """A digest of all that the model is read from. It is the same for a model's copies."""
        rows: list[object] = []
        for obj, matrix in zip(self.objects, self._matrices, strict=True):
            place = without_number(obj.name), self.number_of(obj.parent), obj.parent_bone
            rows.append(place if rows else place[0])
            rows.append(rounded(matrix))
            if obj.pose:
                rows.append(rigs.digest_of(obj))
            elif obj in self._seen:
                rows += [shapes.full_digest_of(obj, self.objects), self._weights_digest(obj)]
                rows.append(len(obj.data.loops) if isinstance(obj.data, Mesh) else 0)
        return digests.digest_of(rows)

    def placed(self, matrix: Array) -> list[Placed]:
        """Gives the parts that are seen, with this matrix from the top's space."""
        return [
            Placed(self.model, number, matrix @ self._matrices[number], shapes.paints_of(obj))
            for number, obj in enumerate(self.objects)
            if obj in self._seen
        ]

    @cached_property
    def _seen(self) -> set[Object]:
        return set(self.seen)

    @cached_property
    def _matrices(self) -> list[Array]:
        """The matrix from each object to the top."""
        found = [np.eye(4)]
        for obj in self.objects[1:]:
            to_parent = required(spaces.rest_in(obj, required(obj.parent)))
            found.append(found[self.number_of(obj.parent)] @ to_parent)
        return found

    def _rig_of(self, obj: Object) -> int:
        return self.number_of(shapes.rig_deforming(obj))

    def _weights_digest(self, obj: Object) -> object:
        if self._rig_of(obj) == NO_PART or not isinstance(mesh := obj.data, Mesh):
            return None
        share = _WEIGHTS_IN_DIGEST // len(self.seen) + 1
        vertices = (mesh.vertices[each] for each in spread(len(mesh.vertices), share).tolist())
        weights = [(each.group, each.weight) for vertex in vertices for each in vertex.groups]
        return self._rig_of(obj), obj.vertex_groups.keys(), weights

    def _read(self) -> Model:
        parts = [self._bare_part(obj) for obj in self.objects]
        total = sum(len(obj.data.vertices) for obj in self.seen if isinstance(obj.data, Mesh))
        fill = partial(self._fill, parts, total)
        generated = [obj for obj in self.seen if not shapes.is_plain(obj)]
        for obj in self._seen.difference(generated):
            assert isinstance(obj.data, Mesh)
            fill(obj, obj.data)
        if generated:
            with studio.opened(self.objects) as own:
                put_at_rest(own)
                for obj in generated:
                    with shapes.mesh_of_evaluated(own.shown(obj)) as mesh:
                        fill(obj, mesh)
        return Model(parts)

    def _bare_part(self, obj: Object) -> Part:
        parent = self.number_of(obj.parent)
        held_by = [bone.name for bone in transforms.bones_of(obj.parent or obj)]
        bone = spaces.space_of(obj).bone if parent != NO_PART else ""
        return Part(
            name=without_number(obj.name),
            parent=parent,
            parent_bone=held_by.index(bone) if bone else NO_BONE,
            matrix=self._matrices[self.number_of(obj)],
            points=np.zeros((0, 3), np.float32),
            bones=rigs.bones_of(obj),
        )

    def _fill(self, parts: list[Part], total: int, obj: Object, mesh: Mesh | None) -> None:
        """Gives an object's part its mesh. total is the number of vertices in all of the model."""
        part = parts[self.number_of(obj)]._replace(points=shapes.vertices_of(mesh))
        if mesh:
            part = part._replace(
                triangles=rna.get(mesh.loop_triangles, "vertices", 3, np.int32),
                slots=rna.get(mesh.loop_triangles, "material_index", 0, np.int32),
            )
        if mesh and (rig := self._rig_of(obj)) != NO_PART:
            bones = parts[rig].bones
            deforming = {bones.names[each]: each for each in np.flatnonzero(bones.deforms).tolist()}
            bone_of = {g.index: deforming[g.name] for g in obj.vertex_groups if g.name in deforming}
            count = len(part.points)
            vertices = spread(count, share_of(MOST_WEIGHTED, count, total))
            skin = Skin(part.points[vertices].astype(float), *_weights(mesh, vertices, bone_of))
            part = part._replace(rig=rig, weights=Weights(vertices, skin))
        parts[self.number_of(obj)] = part


def rounded(matrix: Array) -> tuple[float, ...]:
    """Gives the numbers of a matrix without the rounding errors of float32, for use in a key."""
    size = 10 ** np.ceil(np.log10(np.abs(matrix[:3]).max() or 1.0))
    return size, *(np.round(matrix[:3] / size, _DIGITS).ravel() + 0.0).tolist()


def put_at_rest(own: Studio) -> None:
    """Evaluates the meshes in a studio as a render would, but with no bones or animation."""
    own.hold_still()
    for obj, copy in own.copies.items():
        for modifier in copy.modifiers:
            modifier.show_viewport = modifier.show_render and not shapes.is_posing(modifier)
        if (keys := shapes.shape_keys_of(obj)) and compat.animation_of(keys):
            copy.data = own.copy_of(lookup.mesh_of(obj))
            own_keys = required(shapes.shape_keys_of(copy))
            own_keys.animation_data_clear()
            own_values.put(own_keys, own_values.of_animated(keys))
    own.go_to(1)


def _weights(mesh: Mesh, vertices: Array, bone_of: dict[int, int]) -> list[Array]:
    """Gives the bones that these vertices follow, and their weights. bone_of is by vertex group."""
    padding = [(0.0, NO_BONE)] * MOST_BONES
    all_vertices = mesh.vertices
    rows = []
    for number in vertices.tolist():
        groups = all_vertices[number].groups
        own = [(each.weight, bone_of[each.group]) for each in groups if each.group in bone_of]
        rows.append((sorted(own, reverse=True) + padding)[:MOST_BONES])
    weights, bones = np.reshape(rows, (-1, MOST_BONES, 2)).transpose(2, 0, 1)
    is_loose = weights.sum(axis=1) < _LEAST_WEIGHT
    weights[is_loose] = np.eye(MOST_BONES)[0]
    bones[is_loose] = NO_BONE
    return [bones.astype(int), weights / weights.sum(axis=1, keepdims=True)]
