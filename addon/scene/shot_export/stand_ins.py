"""Makes the temporary objects that exporters need in place of copies and of sheared children."""

from collections.abc import Sequence
from contextlib import ExitStack

import bpy
import numpy as np
from bpy.types import ID, Mesh, Object
from mathutils import Matrix

from ...core.numeric import affine
from ...core.numeric.vectors import Array
from ...core.translation import rpt_
from ..blender import animation, compat, context, fcurves, rna
from ..decorator import items
from ..followers import following, plain_meshes
from ..models import shapes
from ..session import lookup
from ..walker.playback import bake_samples

# An instance is known by its decorator and by Blender's persistent_id.
_Key = tuple[Object, tuple[int, ...]]

# A parent whose scales differ by more than this share of the greatest can shear its children.
_UNEVEN_SCALE = 1e-4


class StandIns:
    """Makes stand-ins, and has them deleted when its stack is closed."""

    def __init__(self, stack: ExitStack) -> None:
        self._stack = stack
        self._made = list[ID]()
        self.notes = list[str]()
        stack.callback(lambda: bpy.data.batch_remove(self._made))

    def _new(self, name: str, data: ID | None) -> Object:
        obj = bpy.data.objects.new(name, data)
        self._made.append(obj)
        return obj

    def for_copies(self, decorators: Sequence[Object]) -> list[Object]:
        """Gives an object for each copy, with keys if it moves."""
        found = [self._bent(obj) for obj in decorators if _is_bent(obj)]
        rigid = {obj for obj in decorators if not _is_bent(obj)}
        moving = set(filter(_moves, rigid))
        scene = context.scene()
        made: dict[_Key, Object] = {}
        meshes: dict[int, Mesh] = {}
        for key, matrix in self._instances(rigid - moving, made, meshes).items():
            made[key].matrix_basis = matrix
        frames = np.arange(scene.frame_start, scene.frame_end + 1.0) if moving else np.zeros(0)
        rows = [self._instances(moving, made, meshes) for _ in bake_samples.visiting(frames)]
        for key in (each for each in made if each[0] in moving):
            is_shown = np.array([key in row for row in rows])
            shown = np.array([row[key] for row in rows if key in row], np.float64)
            self._key(made[key], frames * context.frame_step(scene), shown, is_shown)
        return [*found, *made.values()]

    def _instances(
        self, decorators: set[Object], made: dict[_Key, Object], meshes: dict[int, Mesh]
    ) -> dict[_Key, Matrix]:
        """Gives the matrices of the copies on this frame, and makes the objects that are new."""
        if not decorators:
            return {}
        found = {}
        new = []
        for each in bpy.context.evaluated_depsgraph_get().object_instances:
            shown = each.object
            if not (each.is_instance and each.parent and shown):
                continue
            decorator = each.parent.original
            if decorator not in decorators:
                continue
            if not (isinstance(shown.data, Mesh) or shown.type == "LIGHT"):
                continue
            key = (decorator, tuple(each.persistent_id))
            found[key] = each.matrix_world.copy()
            if key not in made:
                data = context.required(shown.original).data
                if isinstance(shown.data, Mesh):
                    if (address := shown.data.as_pointer()) not in meshes:
                        meshes[address] = bpy.data.meshes.new_from_object(shown)
                        self._made.append(meshes[address])
                    data = meshes[address]
                new.append((key, shown.name, data))
        for key, name, data in new:
            made[key] = self._new(f"{name} Copy", data)
        return found

    def _key(self, obj: Object, times: Array, shown: Array, is_shown: Array) -> None:
        """Keys a copy. On the frames that do not show it, it is scaled to nothing."""
        last_shown = (np.cumsum(is_shown) - 1).clip(0)
        turns, shifts, scales = (each[last_shown] for each in affine.decomposed(shown))
        columns = {
            "location": shifts,
            "rotation_quaternion": turns,
            "scale": np.where(is_shown[:, None], scales, 0.0),
        }
        curves = compat.ensure_channels(obj)
        obj.rotation_mode = "QUATERNION"
        self._made.append(context.required(compat.action_of(obj)))
        for name, values in columns.items():
            for index, column in enumerate(values.T):
                fcurves.write_samples(curves.new(name, index=index), times, column)

    def _bent(self, obj: Object) -> Object:
        """Gives one stand-in for all of a decorator's bent copies, as on the current frame."""
        decorator = lookup.require_decorator(obj)
        if decorator.clock or (decorator.path and following.spine_of(decorator.path)):
            text = rpt_(
                "The bent copies of “{}” move, and the file holds them as on the current frame"
            )
            self.notes.append(text.format(obj.name))
        mesh = plain_meshes.as_shown(obj)
        self._made.append(mesh)
        return self._follow(self._new(f"{obj.name} Copies", mesh), obj)

    def _follow(self, stand_in: Object, obj: Object) -> Object:
        rna.assign(stand_in.constraints.new("COPY_TRANSFORMS"), target=obj)
        return stand_in

    def without_shear(self, objects: Sequence[Object]) -> list[Object]:
        """Gives the objects, with free ones in place of those under an unevenly scaled parent.

        A file holds a location, a rotation and a scale for each child, and so no shear.
        """
        sheared = [obj for obj in objects if _is_sheared(obj)]
        families = (each for obj in sheared for each in shapes.family(obj))
        freed = list(dict.fromkeys(each for each in families if each in objects))
        found = [obj for obj in objects if obj not in freed]
        for obj in freed:
            copy = obj.copy()
            self._made.append(copy)
            copy.animation_data_clear()
            copy.constraints.clear()
            copy.property_unset("splinewalk")
            copy.parent = None
            copy.matrix_basis = obj.matrix_world
            if not (obj.library or obj.override_library):
                self._stack.callback(self._swap_names, obj, copy)
                self._swap_names(obj, copy)
            found.append(self._follow(copy, obj))
        return found

    @staticmethod
    def _swap_names(first: Object, second: Object) -> None:
        names = (first.name, second.name)
        first.name = "Splinewalk Swap"
        second.name, first.name = names


def _is_bent(obj: Object) -> bool:
    decorator = lookup.require_decorator(obj)
    return decorator.bend and decorator.method == "END_TO_END"


def _moves(obj: Object) -> bool:
    """Tells whether a decorator's copies may move from frame to frame."""
    decorator = lookup.require_decorator(obj)
    path = decorator.path
    parts = (o for piece in items.pieces(decorator) for o in piece.children)
    is_carried = path and (animation.moves(path) or following.spine_of(path))
    return bool(decorator.clock or decorator.rail or is_carried or any(map(animation.moves, parts)))


def _is_sheared(obj: Object) -> bool:
    """Tells whether an object is under an unevenly scaled parent, and has no rig to keep."""
    if not obj.parent:
        return False
    if any(each.pose or shapes.rig_deforming(each) for each in shapes.family(obj)):
        return False
    sizes = np.linalg.svd(np.array(obj.parent.matrix_world)[:3, :3], compute_uv=False)
    return bool(np.ptp(sizes) > _UNEVEN_SCALE * sizes.max())
