"""Draws what was found in a model: an arrow for its front, and a ring on each wheel or foot."""

import numpy as np

from ...core import SplineError
from ...core.numeric import affine
from ...core.numeric.vectors import Array
from ...scene.blender import transforms
from ...scene.blender.context import required
from ...scene.blender.transforms import Owner
from ...scene.models import shapes
from ...scene.settings.walker_settings import WalkerSettings
from ...scene.walker.reading import stances, wheel_lists
from ..appearance import LookProperties
from . import brushes
from .batch_cache import keep
from .figures import pairs

# An arrow on the chassis, as lines. It is 1 long, and points from the origin along -Y.
_ARROW_CORNERS = np.array(
    [(0.1, 0), (0.1, -0.55), (0.3, -0.55), (0, -1), (-0.3, -0.55), (-0.1, -0.55), (-0.1, 0)]
)
_ARROW = np.c_[_ARROW_CORNERS, np.zeros(len(_ARROW_CORNERS))]
# The arrow's length, and its gap from the model, as shares of the model's size.
_ARROW_LENGTH = 0.35
_ARROW_GAP = 0.05
# The radius of the ring round a foot, as a share of its leg.
_FOOT_RING = 0.2
# A ring of radius 1 about X, with one spoke to show that it turns.
_ANGLES = np.linspace(0, 2 * np.pi, 33)
_RING = np.vstack([np.zeros(3), np.c_[0 * _ANGLES, np.sin(_ANGLES), np.cos(_ANGLES)]])


def _world_matrix(owner: Owner) -> Array:
    matrix = np.array(owner.id_data.matrix_world)
    return matrix if owner == owner.id_data else matrix @ np.array(owner.path_resolve("matrix"))


def arrow_of(walker: WalkerSettings) -> Array | None:
    """Gives the matrix from the arrow to the walker's own space, if it has a model to show."""
    corners = []
    try:
        for obj in shapes.seen_among(shapes.family(walker.id_data)):
            to_chassis = stances.rig_to_chassis(walker, obj)
            corners.append(affine.apply(to_chassis, np.array(obj.bound_box)))
    except SplineError:
        return None  # A bone walks, and the mesh does not hang from it.
    if not corners:
        return None
    points = np.vstack(corners)
    size = np.ptp(points, axis=0).max()
    tail = np.array([0, points[:, 1].min() - _ARROW_GAP * size, 0])
    on_chassis = affine.from_parts(np.eye(3) * _ARROW_LENGTH * size, tail)
    return np.linalg.pinv(stances.body_to_chassis(walker)) @ on_chassis


def rings_of(walker: WalkerSettings) -> list[Array]:
    """Gives the matrix from the ring to the world, for each wheel as it is on this frame."""
    found = []
    for entry, owner in wheel_lists.present(walker):
        matrix = _world_matrix(owner)
        hub, axle, spoke = np.reshape(entry.shape, (3, 3)) @ matrix[:3, :3].T
        axle = affine.normalized(axle)
        axes = np.transpose([axle, np.cross(spoke, axle), spoke])
        found.append(affine.from_parts(axes, matrix[:3, 3] + hub))
    return found


def feet_of(walker: WalkerSettings) -> list[Array]:
    """Gives the matrix from the ring to the world, for a level ring round each foot."""
    rig = walker.stride_rig
    found = []
    for leg in walker.legs if rig else ():
        bones = [transforms.bone_named(required(rig), name) for name in (leg.foot, leg.thigh)]
        if foot := bones[0]:
            ends = _world_matrix(foot) @ np.array([(0, 0, 0, 1), (0, foot.length, 0, 1)]).T
            ankle = ends[:3, 1 if leg.foot == leg.shin else 0]
            hip = _world_matrix(bones[1])[:3, 3] if bones[1] else ends[:3, 1]
            radius = _FOOT_RING * np.linalg.norm(hip - ankle)
            found.append(affine.from_parts(radius * np.eye(3)[[1, 2, 0]], ankle))
    return found


def draw(walker: WalkerSettings, style: LookProperties, scale: float) -> None:
    obj = walker.id_data
    if not (walker.signature and walker.look_forward and obj.select_get()):
        return
    made_from = walker.signature, stances.turn_of(walker), obj.scale[:]
    arrow = keep((obj.session_uid, "arrow"), made_from, lambda: arrow_of(walker))
    placed = [(_RING, each) for each in (*rings_of(walker), *feet_of(walker))]
    if arrow is not None:
        placed.append(
            (np.vstack([_ARROW, _ARROW[:1]]), _world_matrix(stances.owner_of(walker)) @ arrow)
        )
    outlines = [affine.apply(matrix, outline) for outline, matrix in placed]
    if outlines:
        lines = np.vstack([pairs(each[:-1], each[1:]) for each in outlines])
        brushes.draw_lines(
            brushes.line_batch(lines), style.direction_color, style.curve_width * scale
        )
