"""Makes a camera's lens a part of its walker."""

from collections.abc import Callable
from functools import partial

import numpy as np
from bpy.types import ID

from ....core.numeric.vectors import Array
from ....core.splines import knot_views
from ...blender import actions, rna
from ...path import knot_table
from ...session import lookup, membership
from ...settings.walker_settings import WalkerSettings
from ..part import WalkerPart
from ..playback import bake_keys, bake_samples
from ..reading import convoys
from ..reading.walks import Walk
from . import lenses

# The views set these for a whole shot.
_FIXED = ("type", "clip_start", "clip_end")


class LensPart(WalkerPart):
    def belongs_to(self, walker: WalkerSettings) -> bool:
        return walker.id_data.type == "CAMERA"

    def owned(self, walker: WalkerSettings) -> list[ID | None]:
        return [walker.id_data.data] if walker.use_views else []

    def update(self, walk: Walk) -> None:
        lenses.update(walk)

    def notes(self, walker: WalkerSettings) -> list[str]:
        return [*_on_views(walker), *_on_markers(walker)]

    def sample_for_bake(self, walk: Walk, frames: Array) -> Callable[[], None] | None:
        obj = walk.walker.id_data
        if not walk.views or lenses.obstacle(obj):
            return None
        data_paths = [f"data.{each}" for each in lenses.data_paths(walk)]
        rows = [[*map(obj.path_resolve, data_paths)] for _ in bake_samples.visiting(frames)]
        fixed = {name: getattr(obj.data, name) for name in _FIXED}
        return partial(_write_keys, walk, frames, np.array(rows), fixed)

    def release(self, walker: WalkerSettings) -> None:
        lenses.remove(walker)


def _write_keys(walk: Walk, frames: Array, rows: Array, fixed: dict[str, object]) -> None:
    walker = walk.walker
    lenses.unshare(walker)
    walker.shared_camera = None
    camera = lookup.camera_of(walker.id_data)
    rna.assign(camera, **fixed)
    actions.make_own(camera)
    times = (frames * walk.pace.clock.step).astype(np.float32)
    for data_path, column in zip(lenses.data_paths(walk), rows.T, strict=True):
        bake_keys.write(camera, data_path, times, column[:, None], np.zeros(len(times), bool))


def _on_views(walker: WalkerSettings) -> list[str]:
    obj = walker.id_data
    spline = lookup.spline_of(convoys.path_of(walker)) if walker.use_views else None
    if not (spline and knot_views.marked(knots := knot_table.load(spline)).any()):
        return []
    found = list(filter(None, [lenses.obstacle(obj)]))
    if len(set(knot_views.are_orthographic(knots).tolist())) > 1:
        found.append("Orthographic and perspective views cannot blend, so all are in perspective")
    if (focus := lookup.camera_of(obj).dof) and focus.use_dof and focus.focus_object:
        found.append("Its Focus Object overrides the focus of the views")
    return found


def _on_markers(walker: WalkerSettings) -> list[str]:
    if not (walker.use_views or walker.chases):
        return []
    bound = {marker.camera for marker in membership.scene_of(walker.id_data).timeline_markers}
    if not bound - {None} or walker.id_data in bound:
        return []
    return [
        "Timeline markers switch to other cameras, so this one is not shown. Delete those markers, "
        "or bind this camera to one"
    ]
