"""Measures a wheel's geometry, and does so again when that geometry changes."""

import numpy as np
from bpy.types import Object

from ....core import SplineError
from ....core.numeric import affine
from ....core.numeric.vectors import Array, unit
from ....core.translation import rpt_
from ....core.vehicles import tyres
from ...blender import animation, digests, spaces, transforms
from ...blender.context import required
from ...blender.transforms import Owner
from ...models import shapes
from ...models.reading import Reading
from ...session import lookup
from ...settings.wheel_settings import WheelSettings

_MOST_POINTS = 40_000
_MOST_OF_THE_WEIGHT = 0.5
# An origin that is within this share of the radius from the axle is on it.
_ON_AXLE = 0.03
# A part that is less round than this has no centre that could be found.
_LEAST_ROUNDNESS = 0.65
# A part's middle is the mean of about this many of its vertices.
_MIDDLE_POINTS = 100


def _objects_of(owner: Owner, body: Object) -> list[Object]:
    """Gives the objects that have vertices which may turn with a wheel."""
    if isinstance(owner, Object):
        walker = lookup.require_walker(body)
        still = {each.object for each in walker.wheel_parts if not (each.rolls or each.bone)}
        inside = set(shapes.family(owner)) - {owner}
        return [
            each
            for each in shapes.family(owner)
            if each.type in ("MESH", "CURVE")
            and (still & inside).isdisjoint(transforms.lineage(each))
        ]
    return [
        each
        for each in shapes.family(body)
        if each.type in ("MESH", "CURVE")
        if transforms.hangs_from(each, owner) or each.vertex_groups.get(owner.name)
    ]


def source_of(owner: Owner, body: Object) -> str:
    """Gives a digest of all that the wheel's shape in its own space depends on."""
    objects = _objects_of(owner, body)
    places = [
        np.round(place / np.abs(place[:3]).max(), 4) + 0.0
        for each in objects
        if each != owner and not animation.moves(each, owner.id_data)
        if (place := spaces.rest_in(each, owner.id_data)) is not None
    ]
    rig = [] if isinstance(owner, Object) else [owner.id_data]
    return digests.digest_of([*map(shapes.digest_of, objects + rig)], np.array(places).tobytes())


def points_of(owner: Owner, body: Object) -> Array:
    """Gives the (n, 3) vertices that turn with a wheel, in its own space."""
    reading = Reading(owner if isinstance(owner, Object) else body)
    model = reading.model
    numbers = [reading.number_of(each) for each in _objects_of(owner, body)]
    if isinstance(owner, Object):
        parts = [model.parts[number] for number in numbers]
        found = [affine.apply(part.matrix, part.sample(_MOST_POINTS)) for part in parts]
        return np.vstack([np.zeros((0, 3)), *found])
    rig = reading.number_of(owner.id_data)
    bones = model.parts[rig].bones
    turning = bones.below([bones.names.index(owner.name)])
    skin = model.skin(rig, [each for each in model.moved_by(rig) if each in numbers], _MOST_POINTS)
    is_held = (skin.weights * np.isin(skin.bones, turning)).sum(axis=1) > _MOST_OF_THE_WEIGHT
    return affine.apply(np.linalg.inv(transforms.rest_matrix(owner)), skin.points[is_held])


def middle_of(owner: Owner) -> Array:
    """Gives a (1, 3) point in the middle of a part, in its own space; or else its origin."""
    meshes = (
        [each for each in shapes.family(owner) if each.type == "MESH"]
        if isinstance(owner, Object)
        else []
    )
    if not (meshes and len(points := shapes.vertices_of(lookup.mesh_of(meshes[0])))):
        return np.zeros((1, 3))
    to_owner = required(spaces.rest_in(meshes[0], owner.id_data))
    return affine.apply(
        to_owner, points[:: len(points) // _MIDDLE_POINTS + 1].mean(axis=0, keepdims=True)
    )


def measure(entry: WheelSettings, owner: Owner, body: Object, to_chassis: Array) -> None:
    """Stores a wheel's shape. to_chassis is the matrix from its own space."""
    points = affine.apply(to_chassis, points_of(owner, body))
    own_axes = unit(to_chassis[:3, :3]).T
    origin = to_chassis[:3, 3]
    axle = own_axes[np.abs(own_axes[:, 0]).argmax()]
    if is_chosen := entry.measured_axle not in ("", entry.axle):
        axle = own_axes["XYZ".index(entry.axle)]
    # With nothing to measure, the vehicle is taken to stand on its origin's level.
    hub = origin
    radius = entry.radius or abs(float(origin[2])) or 1.0
    if len(points):
        axle = axle if is_chosen else tyres.find_axle(points, own_axes)
        hub, _, radius, width, _ = tyres.measure(points, axle, origin)
        entry.width_in_radii = width / radius if radius else 0.0
    to_own = np.linalg.pinv(to_chassis)
    directions = np.array([axle, -radius * tyres.plane_of(axle)[1]]) @ to_own[:3, :3].T
    entry.shape = [*(to_own[:3, :3] @ (hub - origin)).tolist(), *directions.ravel().tolist()]
    if not is_chosen:
        entry.measured_axle = "XYZ"[int(np.abs(own_axes @ axle).argmax())]
        entry.axle = entry.measured_axle


def require_one_wheel(owner: Owner, body: Object, to_chassis: Array) -> None:
    """Raises the reason why an object or a bone cannot roll as a wheel, if there is one."""
    if not len(points := affine.apply(to_chassis, points_of(owner, body))):
        return
    axle = tyres.find_axle(points, unit(to_chassis[:3, :3]).T)
    origin = to_chassis[:3, 3]
    if tyres.are_several(points, axle):
        text = rpt_("“{}” holds several tyres. Select only the body, and press Add Wheels")
        raise SplineError(text.format(owner.name))
    tyre = tyres.measure(points, axle, origin)
    if np.linalg.norm(np.cross(tyre.hub - origin, axle)) <= _ON_AXLE * tyre.radius:
        return
    if tyre.roundness < _LEAST_ROUNDNESS:
        raise SplineError(
            rpt_(
                "“{}” is not round as seen from the side, so its centre cannot be found. Check "
                "which way the vehicle faces, or put the wheel's origin on its axle"
            ).format(owner.name)
        )
    if not isinstance(owner, Object) and transforms.rest_bone(owner).use_connect:
        raise SplineError(
            rpt_(
                "The head of the bone “{}” is off its wheel's centre, so that would wobble. Move "
                "it there in Edit Mode, or untick Connected"
            ).format(owner.name)
        )


def welded_tyres_message() -> str:
    return rpt_(
        "Its tyres are welded to its body, so they cannot roll. To free one, select its faces in "
        "Edit Mode, and choose Mesh > Split > Selection. Then press Add Wheels"
    )
