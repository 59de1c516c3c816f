"""Plays the scene to see where walkers are, and turns that into values for their channels."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
from bpy.types import Constraint, Object
from mathutils import Quaternion

from ....core.numeric import rotations
from ....core.numeric.vectors import Array, unit
from ...blender import constraints, context, rotation_channels, transforms
from ...blender.progress import with_progress
from ...blender.transforms import Owner
from ...session import distances
from ..reading import stances
from ..reading.walks import Walk

# The fields of Samples on one frame.
FrameSample = tuple[object, ...]

# A matrix is sheared if the cosine between two of its axes is more than this.
_MOST_OVERLAP = 1e-3
# A scale that stays within this share of the owner's own scale needs no keys.
_SAME_SCALE = 2e-4
# A wheel that stays within this share of its matrix's greatest number needs no location keys.
_SAME_PLACE = 1e-3


class Samples(NamedTuple):
    """Holds the samples of one walker, with a row for each frame."""

    world: Array
    # The matrix that its own channels must give, deltas included.
    basis: Array
    delta_location: Array
    delta_turn: Array
    scale: Array
    distance: Array

    def rows(self, which: Array) -> "Samples":
        return Samples(*(each[which] for each in self))

    @property
    def is_sheared(self) -> bool:
        axes = unit(self.basis[:, :3, :3].transpose(1, 2, 0))
        overlaps = np.einsum("ian,ibn->abn", axes, axes)[np.triu_indices(3, 1)]
        return bool(np.abs(overlaps).max() > _MOST_OVERLAP)


def visiting(frames: Array) -> Iterator[None]:
    """Goes to each of these frames of the scene, and then back to the current one."""
    scene = context.scene()
    current = scene.frame_current
    subframe = scene.frame_subframe
    try:
        for frame in with_progress(frames.tolist()):
            scene.frame_set(int(frame // 1), subframe=frame % 1)
            yield
    finally:
        scene.frame_set(current, subframe=subframe)


def take(walks: Sequence[Walk], frames: Array) -> list[Samples]:
    def row(walk: Walk) -> FrameSample:
        distance = distances.holder(walk.walker).get(distances.NAME, 0.0)
        return sample_of(stances.owner_of(walk.walker), distance)

    return by_owner([list(map(row, walks)) for _ in visiting(frames)])


def by_owner(rows: list[list[FrameSample]]) -> list[Samples]:
    """Regroups rows, which each hold all owners on one frame, into the Samples of each owner."""
    return [Samples(*map(np.array, zip(*each, strict=True))) for each in zip(*rows, strict=True)]


def sample_of(owner: Owner, distance: float = 0.0) -> FrameSample:
    """Samples an object or a bone on this frame."""
    obj = owner.id_data
    if isinstance(owner, Object):
        world = obj.matrix_world
        basis = world
        if obj.parent:
            basis = obj.matrix_parent_inverse.inverted_safe() @ obj.matrix_local
    else:
        world = obj.matrix_world @ owner.matrix
        basis = obj.convert_space(
            pose_bone=owner, matrix=owner.matrix, from_space="POSE", to_space="LOCAL"
        )
    return (
        np.array(world, np.float64),
        np.array(basis, np.float64),
        transforms.delta_location(owner)[:],
        transforms.delta_turn(owner)[:],
        transforms.own_scale(owner),
        distance,
    )


def users_constraints(owners: Iterable[Owner]) -> list[Constraint]:
    return [
        c for each in owners for c in each.constraints if c.enabled and not constraints.part_of(c)
    ]


@contextmanager
def muted(theirs: list[Constraint]) -> Iterator[None]:
    try:
        for constraint in theirs:
            constraint.enabled = False
        yield
    finally:
        for constraint in theirs:
            constraint.enabled = True


def channels(walk: Walk, samples: Samples) -> dict[str, Array]:
    """Gives (frame, width) values by property name, for what the walker changes."""
    owner = stances.owner_of(walk.walker)
    linear = samples.basis[:, :3, :3]
    found = {"location": samples.basis[:, :3, 3] - samples.delta_location}
    signs = np.where(samples.scale < 0, -1.0, 1.0)
    signs[:, 0] *= np.where(np.linalg.det(linear * signs[:, None]) < 0, -1, 1)
    if walk.playback.turns or walk.walker.own_motion:
        found |= _rotation_channels(
            owner, _turns(walk, linear * signs[:, None]), samples.delta_turn
        )
    scale = np.linalg.norm(linear, axis=1) * signs
    if not samples.is_sheared and not np.allclose(scale, samples.scale, rtol=_SAME_SCALE, atol=0):
        deltas = owner.delta_scale[:] if isinstance(owner, Object) else 1
        found["scale"] = scale / deltas
    return found


def wheel_channels(owner: Owner, samples: Samples) -> dict[str, Array]:
    """Gives a wheel's rotation, and its location if that changes."""
    linear = samples.basis[:, :3, :3] * np.where(samples.scale < 0, -1.0, 1.0)[:, None]
    left, _, right = np.linalg.svd(linear)
    turns = rotations.quaternions((left @ right).transpose(1, 2, 0)).T
    places = samples.basis[:, :3, 3] - samples.delta_location
    found = _rotation_channels(owner, turns, samples.delta_turn)
    if np.abs(places - owner.location).max() > _SAME_PLACE * np.abs(samples.basis[0, :3]).max():
        found["location"] = places
    return found


def _turns(walk: Walk, linear: Array) -> Array:
    """Gives (n, 4) quaternions. Under an unevenly scaled parent, they keep the forward axis."""
    walker = walk.walker
    own_axes = rotations.facing(*walk.playback.axes)
    own_axes = own_axes @ stances.stand_matrix(walker)[:3, :3]
    forward, _, up = np.einsum("nij,aj->ain", linear, own_axes)
    frames = rotations.frames_from(unit(forward), rotations.flatten(up, unit(forward)))
    return rotations.quaternions(np.einsum("ain,aj->ijn", frames, own_axes)).T


def _rotation_channels(owner: Owner, quaternions: Array, deltas: Array) -> dict[str, Array]:
    pairs = zip(deltas.tolist(), quaternions.tolist(), strict=True)
    turns = [Quaternion(delta).inverted() @ Quaternion(turn) for delta, turn in pairs]
    return rotation_channels.values_for(owner, np.array(turns))
