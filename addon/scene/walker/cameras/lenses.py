"""Drives a camera's focal length and focus distance by the views, and gives them back."""

import bpy
from bpy.types import Camera, FCurve, Object

from ...blender import compat, rna
from ...blender.context import required
from ...session import lookup, undoing
from ...session.state import session
from ...settings.walker_settings import WalkerSettings
from ..playback import channels
from ..playback.channels import Channel, Output
from ..reading import Walk

DATA_PATHS = ("lens", "dof.focus_distance")
# The custom property of the camera's data that holds the values from before it was driven.
_BEFORE = "splinewalk_lens"


def _written_on(camera: Camera) -> list[FCurve]:
    drivers = compat.drivers_of(camera) if rna.custom(camera, _BEFORE) else []
    starts = (*DATA_PATHS, *channels.VARIABLE_PATHS)
    return [each for each in drivers if each.data_path.rstrip(".") in starts]


def obstacle(obj: Object) -> str | None:
    """Gives the reason why the views cannot set this camera's lens, if there is one."""
    if obj.override_library:
        return "It comes from a library, so the views turn it but leave its lens alone"
    camera = lookup.camera_of(obj)
    is_driven = any(each.data_path in DATA_PATHS for each in compat.drivers_of(camera))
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
    if not rna.custom(camera, _BEFORE):
        camera[_BEFORE] = [camera.path_resolve(each) for each in DATA_PATHS]
    track, expression = views.lens_track(walk.chain), walk.chain.expression
    driven = enumerate(DATA_PATHS)
    output.write(
        walk.digest, (Channel(camera, path, expression, track.channel(n)) for n, path in driven)
    )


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
    if (before := rna.custom(camera, _BEFORE)) and not camera.library:
        channels.remove(_written_on(camera))
        camera.lens, required(camera.dof).focus_distance = before
        for key in (_BEFORE, channels.STAMP):
            camera.pop(key, None)


def remove(walker: WalkerSettings) -> None:
    if (obj := walker.id_data).type != "CAMERA":
        return
    camera = lookup.camera_of(obj)
    if rna.custom(camera, _BEFORE) and camera.users > 1 and not obj.override_library:
        unshare(walker)  # A linked duplicate has inherited another walker's drivers.
    _give_back(own := lookup.camera_of(obj))
    if walker.shared_camera:
        obj.data, walker.shared_camera = walker.shared_camera, None
        if not own.users:
            bpy.data.cameras.remove(own)
