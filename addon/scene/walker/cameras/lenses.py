"""Drives a camera's focal length and focus distance by the views, and gives them back."""

from collections.abc import Callable
from typing import Any

import bpy

from ....core.poses.chain import Timeline
from ...blender import fcurves
from ...session import lookup, undoing
from ...session.state import session
from ...settings.walker_settings import WalkerSettings
from ..reading import Walk

DATA_PATHS = ("lens", "dof.focus_distance")
# On the camera's data: what its drivers were made from, and the values that it had before.
_DIGEST, _BEFORE = "splinewalk_signature", "splinewalk_lens"


def _ours(camera: Any) -> list[Any]:
    drivers = camera.animation_data.drivers if camera.animation_data and _BEFORE in camera else ()
    return [each for each in drivers if each.data_path in DATA_PATHS]


def obstacle(obj: Any) -> str | None:
    """Why the views cannot set this camera's lens."""
    if obj.override_library:
        return "It comes from a library, so the views turn it but leave its lens alone"
    drivers = obj.data.animation_data.drivers if obj.data.animation_data else ()
    if any(each.data_path in DATA_PATHS for each in drivers) and not _ours(obj.data):
        return "Its lens has a driver, so the views leave its lens and focus alone"
    return None


def update(walk: Walk, timeline: Callable[[], Timeline]) -> None:
    obj: Any = walk.walker.id_data
    if not walk.inputs.views or obj.type != "CAMERA" or obstacle(obj):
        remove(walk.walker)
        return
    unshare(walk.walker)
    camera = obj.data
    is_whole = len(_ours(camera)) == len(DATA_PATHS)
    if is_whole and (walk.draft or camera.get(_DIGEST) == walk.digest):
        return
    if _BEFORE not in camera:
        camera[_BEFORE] = camera.lens, camera.dof.focus_distance
    views, clock = timeline().views, timeline().clock
    assert views
    track, expression = timeline().lens_track(views), timeline().schedule.expression(clock)
    for channel, data_path in enumerate(DATA_PATHS):
        fcurves.write(fcurves.driver(camera, data_path, expression), track, channel)
    camera[_DIGEST] = walk.digest
    camera.update_tag()


def unshare(walker: WalkerSettings) -> None:
    """Gives it camera data that no other object uses, and remembers which it had."""
    obj: Any = walker.id_data
    shared = obj.data
    if shared.users - shared.use_fake_user < 2 and not shared.library:
        return
    undoing.point(obj, "data", shared.copy())
    others = filter(None, map(lookup.walker_of, session.objects_reading(shared, "WALKER")))
    if not any(each.use_views and each.enabled and each.id_data.data == shared for each in others):
        _give_back(shared)
        walker.shared_camera = walker.shared_camera or shared


def _give_back(camera: Any) -> None:
    if _BEFORE in camera and not camera.library:
        for curve in _ours(camera):
            camera.animation_data.drivers.remove(curve)
        camera.lens, camera.dof.focus_distance = camera.pop(_BEFORE)
        camera.pop(_DIGEST, None)


def remove(walker: WalkerSettings) -> None:
    obj: Any = walker.id_data
    if obj.type != "CAMERA":
        return
    if _BEFORE in obj.data and obj.data.users > 1 and not obj.override_library:
        unshare(walker)  # A linked duplicate has inherited another walker's drivers.
    _give_back(own := obj.data)
    if walker.shared_camera:
        obj.data, walker.shared_camera = walker.shared_camera, None
        if not own.users:
            bpy.data.cameras.remove(own)
