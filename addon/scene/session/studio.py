"""Evaluates copies of objects in a scene of their own, the studio.

There they are never hidden, disabled or excluded, and their frame is not the user's. The user's
scene is neither changed nor evaluated, and no other add-on hears of it.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TypeVar

import bpy
from bpy.types import ID, Depsgraph, Object, Scene, bpy_struct

from ..blender import compat, fcurves, own_values, transforms
from ..blender.context import required
from .state import session

Data = TypeVar("Data", bound=ID)


class Studio:
    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        self.copies: dict[Object, Object] = {}
        self.made: list[ID] = [scene]

    def copy_of(self, data: Data) -> Data:
        """Gives a copy of a datablock, which is deleted with the studio."""
        copy = data.copy()
        self.made.append(copy)
        return copy

    def add(self, objects: Iterable[Object]) -> None:
        """Links copies of these objects, which point at each other as the originals do."""
        for obj in objects:
            copy = self.copy_of(obj)
            copy.hide_viewport = False
            self._scene.collection.objects.link(copy)
            self.copies[obj] = copy
        for copy in self.copies.values():
            if copy.parent in self.copies:
                # Setting a parent resets how the child hangs from it.
                held = copy.parent_type, copy.matrix_parent_inverse.copy()
                copy.parent = self.copies[required(copy.parent)]
                copy.parent_type, copy.matrix_parent_inverse = held
            on_bones = [each for bone in transforms.bones_of(copy) for each in bone.constraints]
            for struct in (*copy.modifiers, *on_bones):
                self._point_at_copies(struct)

    def _point_at_copies(self, struct: bpy_struct) -> None:
        for field in struct.bl_rna.properties:
            is_pointer = field.type == "POINTER" and not field.is_readonly
            if is_pointer and (pointed := getattr(struct, field.identifier)) in self.copies:
                setattr(struct, field.identifier, self.copies[pointed])

    def hold_still(self) -> None:
        """Leaves each copy with its own values, and with no keys or constraints to move it."""
        for obj, copy in self.copies.items():
            fcurves.remove_drivers(copy, "constraints", '["splinewalk')
            copy.constraints.clear()
            compat.stop_playing(copy)
            own_values.put(copy, own_values.of_animated(obj))

    def go_to(self, frame: float) -> None:
        self._scene.frame_set(int(frame // 1), subframe=frame % 1)

    @property
    def depsgraph(self) -> Depsgraph:
        return required(self._scene.view_layers[0].depsgraph)

    def shown(self, obj: Object) -> Object:
        """Gives the copy of an object as it was last evaluated."""
        return self.copies[obj].evaluated_get(self.depsgraph)


@contextmanager
def opened(objects: Iterable[Object]) -> Iterator[Studio]:
    with session.refresh_suspended(), _without_frame_handlers():
        studio = Studio(bpy.data.scenes.new("Splinewalk Studio"))
        try:
            studio.add(objects)
            yield studio
        finally:
            bpy.data.batch_remove(studio.made)


@contextmanager
def _without_frame_handlers() -> Iterator[None]:
    """Opens a block without frame handlers, as Blender calls those for a change in any scene."""
    lists = bpy.app.handlers.frame_change_pre, bpy.app.handlers.frame_change_post
    kept = [list(each) for each in lists]
    try:
        for handlers in lists:
            handlers.clear()
        yield
    finally:
        for handlers, own in zip(lists, kept, strict=True):
            handlers[:] = own
