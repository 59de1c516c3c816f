"""Measures how far a walk cycle goes, and does so again when the cycle or the rig changes."""

import numpy as np
from bpy.types import Object

from ....core import SplineError
from ....core.characters import strides
from ....core.characters.strides import Stride
from ....core.numeric import affine
from ....core.translation import rpt_
from ...blender import animation, digests, transforms
from ...models import shapes
from ...models.clips import Clip
from ...models.performers import Performer
from ...session.state import session
from ...settings.measured import Measured
from ...settings.walker_settings import WalkerSettings
from ..reading import stances

_PROGRESS = "stride_progress"
_LENGTH = Measured("stride_length", "stride_measured")
# A cycle with a mesh plays unevenly only if its planted foot varies in speed by this share,
# as it does with eased keys. A real walk varies by half as much, from the roll of the foot.
_UNEVEN = 0.3
# A stride of less than this share of the figure's height is no walk, and gets a note.
_SHORTEST = 0.1
# A length of format 2 that is within this share of the measured one was not typed.
_SAME_LENGTH = 0.02
# From the chassis's axes to forward, left and up.
_TO_HEADING = affine.from_parts(np.array([(0, -1.0, 0), (1, 0, 0), (0, 0, 1)]))


def length_of(performer: Performer, clip: Clip, most_uneven: float) -> Stride:
    def measured() -> Stride:
        points, bones, root_steps = performer.motion(clip)
        return strides.measure(affine.apply(_TO_HEADING, points), bones, root_steps, most_uneven)

    return performer.once(("stride", clip.digest, most_uneven), measured)


def measure(
    walker: WalkerSettings, rig: Object, clip: Clip, is_even: bool, must_walk: bool = False
) -> Stride:
    """Measures a cycle by its root motion, or else by the foot that is on the ground.

    Unless it must walk as a whole figure does, any bone that pushes along the floor will do.
    """
    walker.stride_note = ""
    performer = stances.performer_of(walker, rig)
    most_uneven = _UNEVEN if performer.figure.has_mesh else 0.0
    try:
        return length_of(performer, clip, np.inf if is_even else most_uneven)
    except strides.NoWalkError as error:
        message = rpt_(str(error)).format(clip.action.name)
        joints = affine.apply(_TO_HEADING, performer.joints(clip))
        if must_walk or not (stride := strides.by_lowest_joint(joints)):
            raise SplineError(message) from error
        if stride.length < _SHORTEST * np.ptp(joints[..., 2]):
            walker.stride_note = message
        return Stride(stride.length) if is_even else stride


def store(walker: WalkerSettings, stride: Stride, is_measured: bool) -> None:
    _LENGTH.store(walker, stride.length)
    if not is_measured:
        walker.stride_measured = 0.0
    if stride.progress:
        walker[_PROGRESS] = stride.progress
    elif _PROGRESS in walker:
        del walker[_PROGRESS]


def stored(walker: WalkerSettings) -> Stride:
    return Stride(walker.stride_length, tuple(walker.get(_PROGRESS, ())))


def mark_as_current(walker: WalkerSettings, rig: Object, clip_digest: str) -> None:
    walker.stride_source, walker.stride_size = _source(walker, rig, clip_digest)


def _source(walker: WalkerSettings, rig: Object, clip_digest: str) -> tuple[str, float]:
    """Gives a digest of the rig's bones and then of all the rest, and the rig's scale."""
    between = set(transforms.lineage(rig)) - set(transforms.lineage(walker.id_data))
    is_keyed = any(animation.is_animated(each, animation.TRANSFORM) for each in between)
    matrix = stances.body_to_chassis(walker) if is_keyed else stances.rig_to_chassis(walker, rig)
    linear = matrix[:3, :3]
    size = float(np.cbrt(abs(np.linalg.det(linear)))) or 1.0
    if animation.scale_is_animated(rig):
        linear = np.eye(3)
        size = walker.stride_size or size
    rest = digests.digest_of(
        clip_digest, (np.round(linear / size, 3) + 0.0).tolist(), f"{size:.4g}"
    )
    return f"{shapes.digest_of(rig)} {rest}", size


def follow(walker: WalkerSettings, rig: Object, clip: Clip) -> None:
    """Measures the stride again if its source has changed, unless its length was typed."""
    if not (session.is_evaluated and transforms.hangs_from(rig, walker.id_data)):
        return
    before = walker.stride_source
    source, size = _source(walker, rig, clip.digest)
    if source == before:
        return
    if not before or not _LENGTH.is_typed(walker):
        _measure_again(walker, rig, clip, is_known=bool(before))
    elif source.split()[0] == before.split()[0] and walker.stride_size:
        walker.stride_length *= size / walker.stride_size  # A larger figure takes longer steps.
    walker.stride_source = source
    walker.stride_size = size


def _measure_again(walker: WalkerSettings, rig: Object, clip: Clip, is_known: bool) -> None:
    """Stores a new length. Format 2 did not say whether one was typed, so that is found out."""
    walker.stride_note = ""
    try:
        stride = measure(walker, rig, clip, walker.stride_is_even)
    except SplineError as error:
        walker.stride_note = str(error) if is_known else ""
        return
    if is_known:
        store(walker, stride, is_measured=True)
    elif abs(stride.length / walker.stride_length - 1) < _SAME_LENGTH:
        walker.stride_measured = walker.stride_length
