"""Makes ordinary actions for a rig: generated, retargeted, or cut out of a long take."""

from collections.abc import Callable, Mapping

import bpy
import numpy as np
from bpy.types import Action, Object

from ...core import names
from ...core.characters import cycles
from ...core.numeric.vectors import Array
from ...core.translation import rpt_
from ..blender import compat, digests, fcurves, rna
from . import bone_channels, clips, shapes
from .bone_channels import Keying
from .clips import Clip

# The custom properties of such an action: how it was made, from what, and for which skeleton.
HOW = "splinewalk_made"
_DIGEST = "splinewalk_made_from"
_SKELETON = "splinewalk_skeleton"
# Those of a cut cycle: the take that it is from, and its frames in that.
_TAKE = "splinewalk_take"
_FRAMES = "splinewalk_frames"
# A bone whose location stays this near to zero, as a share of the rig's size, is not moved.
_UNMOVED = 1e-5


def suits(action: Action, rig: Object) -> bool:
    """Tells whether a rig may play an action. One that we made suits only its own skeleton."""
    return rna.custom(action, _SKELETON) in (None, shapes.digest_of(rig))


def _made(
    name: str, how: str, source: object, rig: Object, fill: Callable[[Action], None]
) -> Action:
    """Gives the action that was made from this source already, or else makes it."""
    digest = digests.digest_of(how, source, shapes.digest_of(rig))
    if known := [each for each in bpy.data.actions if rna.custom(each, _DIGEST) == digest]:
        return known[0]
    action = compat.new_action(name)
    fill(action)
    action[HOW] = how
    action[_DIGEST] = digest
    action[_SKELETON] = shapes.digest_of(rig)
    return action


def _write(action: Action, frames: Array, channels: Mapping[tuple[str, int], Array]) -> None:
    curves = compat.channels(action)
    for (data_path, index), values in channels.items():
        kept = slice(None) if np.ptp(values) else slice(None, None, len(values) - 1)
        fcurves.write_samples(curves.new(data_path, index=index), frames[kept], values[kept])


def of_poses(
    name: str, how: str, source: object, rig: Object, frames: float, poses: Callable[[], Array]
) -> Action:
    """Gives an action with (moment, bone + 1, 4, 4) poses. The last bone is the rig itself."""

    def fill(action: Action) -> None:
        own = poses()
        bones = [bone.name for bone in rig.pose.bones] if rig.pose else []
        keyed = dict.fromkeys(range(len(bones)), Keying(moves=True, turns=True))
        size = np.ptp(shapes.rest_matrices(rig)[:, :3, 3])
        channels = {}
        for data_path, columns in bone_channels.values_of(rig, bones, own, keyed).items():
            least = _UNMOVED * size if data_path.endswith("location") else _UNMOVED
            for index, column in enumerate(columns.T):
                is_still = np.ptp(column) < least
                channels[data_path, index] = np.full(len(own), column[0]) if is_still else column
        _write(action, 1 + np.linspace(0, frames, len(own)), channels)

    return _made(name, how, (source, frames), rig, fill)


def cut(role: str, take: Clip, first: float, last: float, rig: Object) -> Action:
    """Gives an action with some frames of a take, closed into a cycle. Its root motion stays."""

    def fill(action: Action) -> None:
        frames = np.linspace(first, last, int(np.ceil(last - first)) + 1)
        channels = {}
        for curve in (each for each in take.curves if not each.mute):
            values = np.array([*map(curve.evaluate, frames.tolist())])
            if curve.data_path.endswith("euler"):
                values = np.unwrap(values)
            is_move = curve.data_path.endswith("location")
            channels[curve.data_path, curve.array_index] = (
                values if is_move else cycles.closed(values)
            )
        _write(action, frames - first + 1, channels)
        action[_TAKE] = take.action
        action[_FRAMES] = first, last

    has_role = names.has_word(take.action.name, role.lower())
    name = f"{take.action.name} {rpt_('Cycle' if has_role else role)}"
    return _made(name, "CUT", (take.digest, first, last), rig, fill)


def take_of(action: Action, rig: Object) -> tuple[Clip, float, float]:
    """Gives the take that a cycle was cut from, and its frames. Any other is its own take."""
    take = clips.clip_of(rna.custom(action, _TAKE) or action, rig)
    first, last = action[_FRAMES] if take.action != action else (take.first, take.last)
    return take, first, last


def discard_unused() -> None:
    """Deletes the actions that were made to be tried, and that nothing plays."""
    while unused := [each for each in bpy.data.actions if rna.custom(each, HOW) and not each.users]:
        bpy.data.batch_remove(unused)
