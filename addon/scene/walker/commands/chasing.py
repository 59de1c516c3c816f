"""Makes a camera chase a walker. The camera joins its convoy, and the leader does not wait."""

from functools import partial
from typing import NamedTuple

import bpy
import numpy as np
from bpy.types import Object
from mathutils import Matrix

from ....core import SplineError
from ....core.numeric import affine
from ....core.numeric.vectors import Array
from ....core.translation import rpt_
from ...blender import animation, constraints, context, rna
from ...blender.context import required
from ...models import shapes
from ...session import lookup, membership, readiness
from ...settings.walker_settings import WalkerSettings
from ...sync import rollback
from ..reading import convoys, hitches
from ..reading.keyed_settings import KeyedSettings
from . import automatic, walking

# The usual distance is this many of the model's longest side or of its height, whichever is more,
# so that the whole model is in the picture.
_SIZES_BEHIND = 2.5
_HEIGHTS_BEHIND = 5.5
# Those distances are for this ratio of sensor width to lens: a new camera's 36 mm to 50 mm.
_USUAL_VIEW_WIDTH = 0.72
# The camera is usually above the walker by this share of its distance.
_RISE = 0.3
# An origin counts as in its model while it is outside by at most this share of the longest side.
_NEAR_ORIGIN = 0.15


class Place(NamedTuple):
    """Holds the camera's distance behind the walker, above the path and left of the path."""

    distance: float
    height: float
    side: float


def _box(obj: Object) -> Array:
    """Gives the lowest and the highest corner of a model, in its own space."""
    to_own = np.linalg.pinv(np.array(obj.matrix_world, np.float64))
    seen = shapes.seen_among(shapes.family(obj))
    corners = [affine.apply(to_own @ np.array(o.matrix_world), readiness.hull(o)) for o in seen]
    points = np.vstack(corners) if corners else np.zeros((1, 3))
    return np.array([points.min(axis=0), points.max(axis=0)])


def usual_place(camera: Object, obj: Object) -> Place:
    """Gives a place from which the whole model and its trailers are in the picture."""
    context.view_layer().update()
    sides = np.array(obj.matrix_world)[:3, :3] * np.ptp(_box(obj), axis=0)
    size = float(np.linalg.norm(sides, axis=0).max()) or 1 / context.unit_scale()
    height = float(np.abs(sides[2]).sum())
    data = lookup.camera_of(camera)
    distance = max(_SIZES_BEHIND * size, _HEIGHTS_BEHIND * height)
    distance = distance * _USUAL_VIEW_WIDTH * data.lens / data.sensor_width
    last = obj
    while trailers := hitches.trailers_of(last):
        last = trailers[0]
    distance += (last.matrix_world.translation - obj.matrix_world.translation).length
    settings = KeyedSettings(lookup.require_walker(_foremost(obj)))
    return Place(
        distance, settings.steady("upward") + _RISE * distance, settings.steady("sideways")
    )


def _foremost(obj: Object) -> Object:
    """Gives the vehicle at the front of a trailer's train, or else the walker itself."""
    if ahead := hitches.train_ahead(lookup.require_walker(obj)):
        return ahead[-1].id_data
    return obj


def add(camera: Object, obj: Object, place: Place) -> None:
    """Makes a camera chase a walker, which is not changed. Or raises, and changes nothing."""
    vehicle = lookup.require_walker(_foremost(obj))
    head = convoys.head_of(vehicle)
    scene = context.scene()
    if not (head.path and head.signature) or head.id_data == camera:
        raise SplineError(
            rpt_("“{}” does not walk by itself, so it cannot be chased").format(obj.name)
        )
    behind = convoys.distance_behind(vehicle, head)
    behind += (obj.matrix_world.translation - vehicle.id_data.matrix_world.translation).length
    with rollback.on_error() as undo:
        target = _target(obj)
        if target != obj:
            undo.append(partial(bpy.data.objects.remove, target))
        values = automatic.usual_values() | {
            "leader": head.id_data,
            "affects_leader": False,
            "chases": True,
            "chase_distance": behind + place.distance,
            "upward": place.height,
            "sideways": place.side,
            "ground": vehicle.ground,
            "ground_smoothing": abs(place.distance) / 2,
            "target": target,
            "own_motion": not animation.is_moved_by_keys(camera),
        }
        walking.add([camera], head.path, [values])
    scene.camera = scene.camera or camera


def aim_at_another(camera: WalkerSettings, old: Object, new: Object) -> None:
    """Lets a camera that aims at a walker, or at the focus in its middle, aim at another."""
    focus = camera.target
    is_focus = focus and focus.type == "EMPTY" and not lookup.follower_of(focus)
    has_own_focus = is_focus and old in map(constraints.target_of, required(focus).constraints)
    if focus == old or has_own_focus:
        camera.target = _target(new)
    if focus and has_own_focus and focus.users == len(focus.users_collection):
        bpy.data.objects.remove(focus)


def _target(obj: Object) -> Object:
    """Gives the walker, or a new empty in the middle of its model if its origin is not in that."""
    low, high = _box(obj)
    bone = lookup.require_walker(obj).bone
    outside = np.maximum(low, -high).max()
    if not bone and outside <= _NEAR_ORIGIN * (high - low).max():
        return obj
    target = bpy.data.objects.new(f"{obj.name} Focus", None)
    target.location = (0, 0, 0) if bone else ((low + high) / 2).tolist()
    rider = target.constraints.new("CHILD_OF")
    rna.assign(
        rider, target=obj, subtarget=bone, inverse_matrix=Matrix(), set_inverse_pending=False
    )
    membership.link(target, beside=obj)
    return target
