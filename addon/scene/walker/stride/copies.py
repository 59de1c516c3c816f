"""Makes the hidden copies of a figure's clips that its strips play.

A copy starts on frame 0 and has no root motion. Copies that are blended all have the same channels.
"""

import json
from collections import defaultdict
from collections.abc import Mapping

import numpy as np
from bpy.types import ID, Action, FCurve

from ....core.numeric.vectors import Array
from ...blender import actions, animation, compat, digests, fcurves, rna
from ...models.clips import Clip
from ...session.state import session
from ..playback.channels import STAMP

# The custom properties of a copy: its role, a digest of its sources, and one of its own keys.
ROLE = "splinewalk_role"
SOURCE = "splinewalk_cycle"
_CONTENTS = "splinewalk_contents"
_POSE = "splinewalk_pose_before"
ChannelPath = tuple[str, int]


def new(name: str, role: str, source: str, holder: ID) -> Action:
    copy = compat.new_action(f".{name} Stride", holder.id_type)
    copy[ROLE] = role
    copy[SOURCE] = source
    actions.hide_from_exporters(copy)
    return copy


def seal(copy: Action) -> None:
    """Records a copy's keys, so that an edit by the user can be told."""
    session.action_facts.pop(copy.session_uid, None)
    copy[_CONTENTS] = _contents(copy)


def _contents(copy: Action) -> str:
    if _CONTENTS not in (known := session.action_facts[copy.session_uid]):
        points = [curve.keyframe_points for curve in compat.channels(copy) or () if not curve.mute]
        fields = ("co", "handle_right")
        known[_CONTENTS] = digests.digest_of(
            *(rna.get(p, name, 2).tobytes() for p in points for name in fields)
        )
    return known[_CONTENTS]


def remember_pose(copy: Action, holder: ID) -> None:
    """Stores the present values of a copy's channels, which Blender leaves as last played."""
    values = {}
    for data_path in {curve.data_path for curve in compat.channels(copy) or ()}:
        if (value := rna.resolved(holder, data_path)) is not None:
            values[data_path] = value if isinstance(value, int | float | str) else list(value)
    copy[_POSE] = json.dumps(values, sort_keys=True)


def restore_pose(copy: Action, holder: ID) -> None:
    for data_path, value in json.loads(rna.custom(copy, _POSE, "{}")).items():
        owner, _, name = data_path.rpartition(".")
        if name.isidentifier() and (found := rna.resolved(holder, owner) if owner else holder):
            setattr(found, name, value)


def is_edited(copy: Action) -> bool:
    return rna.custom(copy, _CONTENTS) not in (None, _contents(copy))


def as_users_action(copy: Action, name: str) -> Action:
    """Gives an ordinary action with a copy's keys. The copy is marked as out of date."""
    action = copy.copy()
    action.name = name
    action.use_fake_user = True
    copy[SOURCE] = "edited"
    for key in (ROLE, SOURCE, _CONTENTS, _POSE, STAMP):
        action.pop(key, None)
    actions.show_to_exporters(action)
    return action


def of_clips(
    clips: Mapping[str, Clip | None], source: str, holder: ID, body: ID
) -> dict[str, Action]:
    """Copies clips by role. A role with no clip gets the mean pose of the walk."""
    own = {role: _curves(clip, holder == body) for role, clip in clips.items() if clip}
    means = {
        role: _means(own[role], clip) for role, clip in clips.items() if clip and len(clips) > 1
    }
    channels = dict.fromkeys(channel for curves in own.values() for channel in curves)
    for channel in _unused(holder, own) if means else ():
        del channels[channel]
    walk = clips["walk"]
    made = {}
    assert walk
    for role, clip in clips.items():
        copy = new((clip or walk).action.name, role, source, holder)
        made[role] = copy
        flipped = _opposite(means[role], means["walk"]) if role in means else set()
        for channel in channels:
            curve = compat.channels(copy).new(channel[0], index=channel[1])
            if clip and (original := own[role].get(channel)):
                _copy_keys(original, curve, clip, -1 if channel[0] in flipped else 1)
            else:
                value = (
                    _rest_value(channel)
                    if clip
                    else means["walk"].get(channel, _rest_value(channel))
                )
                fcurves.write_samples(curve, np.zeros(1), np.array([value]))
        seal(copy)
    return made


def _curves(clip: Clip, is_body: bool) -> dict[ChannelPath, FCurve]:
    skipped = animation.TRANSFORM if is_body else ()
    played = (each for each in clip.curves if not (each.mute or each.data_path.startswith(skipped)))
    return {(curve.data_path, curve.array_index): curve for curve in played}


def _rest_value(channel: ChannelPath) -> float:
    data_path, index = channel
    return float(data_path.endswith("scale") or (data_path.endswith("quaternion") and not index))


def _unused(holder: ID, own: Mapping[str, Mapping[ChannelPath, FCurve]]) -> list[ChannelPath]:
    """Gives the bone channels that stay at rest in every clip. Playing those only takes time."""
    at_rest: dict[ChannelPath, bool] = {}
    for channel, curve in (item for curves in own.values() for item in curves.items()):
        is_still = channel[0].startswith("pose") and channel[0].endswith(("location", "scale"))
        if at_rest.get(channel, True) and is_still and not curve.modifiers:
            values = rna.get(curve.keyframe_points, "co", 2)[:, 1]
            is_still = bool((np.abs(values - _rest_value(channel)) < 2e-5).all())
        at_rest[channel] = at_rest.get(channel, True) and is_still and not curve.modifiers
    return [each for each, is_unused in at_rest.items() if is_unused and _is_at_rest(holder, each)]


def _is_at_rest(holder: ID, channel: ChannelPath) -> bool:
    values = rna.resolved(holder, channel[0])
    return values is None or bool(abs(values[channel[1]] - _rest_value(channel)) < 2e-5)


def _means(curves: Mapping[ChannelPath, FCurve], clip: Clip) -> dict[ChannelPath, float]:
    frames = np.linspace(clip.first, clip.last, 8, endpoint=False).tolist()
    return {
        channel: sum(map(curve.evaluate, frames)) / 8 - _drift(curve, clip) * clip.frames * 7 / 16
        for channel, curve in curves.items()
    }


def _opposite(means: Mapping[ChannelPath, float], walk: Mapping[ChannelPath, float]) -> set[str]:
    """Gives the quaternions whose sign differs from the walk's, which would blend wrongly."""
    products: defaultdict[str, float] = defaultdict(float)
    for channel, value in means.items():
        if channel[0].endswith("quaternion"):
            products[channel[0]] += value * walk.get(channel, _rest_value(channel))
    return {data_path for data_path, product in products.items() if product < 0}


def _drift(curve: FCurve, clip: Clip) -> float:
    """Gives a channel's root motion for each frame."""
    if not (curve.data_path.endswith("location") and clip.frames):
        return 0.0
    return (curve.evaluate(clip.last) - curve.evaluate(clip.first)) / clip.frames


def _copy_keys(original: FCurve, curve: FCurve, clip: Clip, sign: int) -> None:
    """Copies keys without their root motion. The surge within a step stays."""
    fcurves.copy_keys(original, curve, -clip.first)
    drift = _drift(original, clip)
    for name in ("co", "handle_left", "handle_right") if drift or sign < 0 else ():
        keys: Array = rna.get(curve.keyframe_points, name, 2)
        keys[:, 1] = sign * (keys[:, 1] - keys[:, 0] * drift)
        rna.put(curve.keyframe_points, name, keys)
