"""Makes a piece that was separated from a walker's mesh a part of that walker.

Mesh > Separate copies the object with all of its settings, as Duplicate does. But the copy's mesh
is not the one that its snapshot shows.
"""

import numpy as np
from bpy.types import Object
from mathutils import Matrix

from ...blender import compat, rna
from ...session import lookup
from ...session.state import Key, session
from ...settings.walker_settings import WalkerSettings
from ...sync import marking
from ..body import snapshots
from ..playback import drivers
from . import build


def source_of(walker: WalkerSettings) -> Object | None:
    """Gives the walker that this new one was separated from, if it was."""
    obj = walker.id_data
    is_new = Key("WALKER", obj.session_uid) not in session.digests
    if not (is_new and obj.type == "MESH" and walker.path and session.is_evaluated):
        return None
    before = snapshots.load(walker)
    if not before or np.array_equal(
        before.objects[""].landmarks, snapshots.take(obj, None).landmarks
    ):
        return None
    twins = [
        each
        for each in session.objects_reading(walker.path, "WALKER")
        if Key("WALKER", each.session_uid) in session.digests and each.type == "MESH"
        if (own := lookup.walker_of(each))
        # The source may have been built again already, if its wheels were edited too.
        if own.signature == walker.signature or each.mode == "EDIT"
        if each.matrix_basis == obj.matrix_basis and each.parent == obj.parent
    ]
    return max(twins, key=lambda each: each.mode == "EDIT", default=None)


def make_part(walker: WalkerSettings, source: Object) -> None:
    obj = walker.id_data
    build.release(walker)
    drivers.drop_distance(obj)
    compat.stop_playing(obj)
    obj.constraints.clear()
    for name in walker.declarations:
        walker.property_unset(name)
    for key in list(walker.keys()):
        walker.pop(key)
    obj.parent = source
    obj.matrix_parent_inverse = Matrix()
    rna.assign(obj, delta_location=(0, 0, 0), delta_rotation_euler=(0, 0, 0), delta_scale=(1, 1, 1))
    obj.matrix_basis = Matrix()
    marking.mark(obj)
