"""Drives a camera's lens, focus and framing by the views, and gives its own back."""

import json

import bpy
import numpy as np
from bpy.types import Camera, FCurve, Object

from ....core.numeric.vectors import Array
from ....core.poses.views import lens_values
from ....core.splines import knot_views
from ...blender import compat, rna
from ...session import lookup, undoing
from ...session.state import session
from ...settings.walker_settings import WalkerSettings
from ..playback import channels
from ..playback.channels import Channel, Output
from ..reading.walks import Walk

# The camera's property for each value of a view.
_DATA_PATHS = {
    "focal_length": "lens",
    "focus_distance": "dof.focus_distance",
    "shift_x": "shift_x",
    "shift_y": "shift_y",
    "f_stop": "dof.aperture_fstop",
    "ortho_scale": "ortho_scale",
}
# Custom properties of the camera's data, which hold its own values meanwhile. Format 2 had the
# first, for the lens and the focus. The second has any others, by data path.
_BEFORE = "splinewalk_lens"
_OTHERS = "splinewalk_framing"


def data_paths(walk: Walk) -> list[str]:
    """Gives the camera's properties that the views drive."""
    return [_DATA_PATHS[name] for name in lens_values(walk.scaled.spline.shape.values)]


def _own_values(camera: Camera) -> dict[str, object]:
    """Gives the camera's own values of all that the views have changed, by data path."""
    lens = dict(zip(_DATA_PATHS.values(), rna.custom(camera, _BEFORE, ()), strict=False))
    return lens | json.loads(rna.custom(camera, _OTHERS, "{}"))


def _written_on(camera: Camera) -> list[FCurve]:
    own = _own_values(camera)
    starts = (*own, *channels.VARIABLE_PATHS) if own else ()
    return [each for each in compat.drivers_of(camera) if each.data_path.rstrip(".") in starts]


def obstacle(obj: Object) -> str | None:
    """Gives the reason why the views cannot set this camera's lens, if there is one."""
    if obj.override_library:
        return "It comes from a library, so the views turn it but leave its lens alone"
    camera = lookup.camera_of(obj)
    is_driven = any(
        each.data_path in ("lens", "dof.focus_distance") for each in compat.drivers_of(camera)
    )
    if is_driven and not _written_on(camera):
        return "Its lens has a driver, so the views leave its lens and focus alone"
    return None


def update(walk: Walk) -> None:
    if not (views := walk.views) or obstacle(walk.walker.id_data):
        remove(walk.walker)
        return
    unshare(walk.walker)
    camera = lookup.camera_of(walk.walker.id_data)
    output = Output(camera, lambda: _written_on(camera))
    if output.is_intact(None if walk.is_draft else walk.digest):
        return
    tracks = views.lens_tracks(walk.chain)
    expression = walk.chain.expression
    driven = {_DATA_PATHS[name]: track for name, track in tracks.items()}
    before = _own_values(camera)
    channels.remove(
        each for each in _written_on(camera) if each.data_path in before.keys() - driven
    )
    _set(camera, before)
    fixed = _fixed_values(camera, walk.scaled.spline.shape.values)
    first, second, *others = [*driven, *fixed]
    camera[_BEFORE] = [camera.path_resolve(first), camera.path_resolve(second)]
    camera[_OTHERS] = json.dumps({each: camera.path_resolve(each) for each in others})
    _set(camera, fixed)
    output.write(walk.digest, (Channel(camera, path, expression, t) for path, t in driven.items()))


def _fixed_values(camera: Camera, values: Array) -> dict[str, object]:
    """Gives the settings that must change for the camera to show what each view showed."""
    found: dict[str, object] = {}
    if (
        nearest := values["clip_start"][values["clip_start"] > 0].min(initial=np.inf)
    ) < camera.clip_start:
        found["clip_start"] = float(nearest)
    if (furthest := values["clip_end"].max()) > camera.clip_end:
        found["clip_end"] = float(furthest)
    if (is_flat := knot_views.are_orthographic(values)).any():
        found["type"] = "ORTHO" if is_flat.all() else "PERSP"
    return found


def _set(camera: Camera, values: dict[str, object]) -> None:
    for data_path, value in values.items():
        owner, _, name = data_path.rpartition(".")
        rna.assign(camera.path_resolve(owner) if owner else camera, **{name: value})


def unshare(walker: WalkerSettings) -> None:
    """Gives a walker camera data that no other object uses, and remembers which data it had."""
    shared = lookup.camera_of(walker.id_data)
    if shared.users - shared.use_fake_user < 2 and not shared.library:
        return
    undoing.point(walker.id_data, "data", shared.copy())
    others = filter(None, map(lookup.walker_of, session.objects_reading(shared, "WALKER")))
    if not any(each.use_views and each.enabled and each.id_data.data == shared for each in others):
        _give_back(shared)
        walker.shared_camera = walker.shared_camera or shared


def _give_back(camera: Camera) -> None:
    if (before := _own_values(camera)) and not camera.library:
        channels.remove(_written_on(camera))
        _set(camera, before)
        for key in (_BEFORE, _OTHERS, channels.STAMP):
            camera.pop(key, None)


def remove(walker: WalkerSettings) -> None:
    if (obj := walker.id_data).type != "CAMERA":
        return
    camera = lookup.camera_of(obj)
    if rna.custom(camera, _BEFORE) and camera.users > 1 and not obj.override_library:
        unshare(walker)  # A linked duplicate has inherited another walker's drivers.
    own = lookup.camera_of(obj)
    _give_back(own)
    if walker.shared_camera:
        obj.data = walker.shared_camera
        walker.shared_camera = None
        if not own.users:
            bpy.data.cameras.remove(own)
