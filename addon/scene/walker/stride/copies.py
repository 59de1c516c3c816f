"""Makes the hidden copies of a figure's clips that its strips play.

A copy starts on frame 0 and has no root motion. Copies that are blended all have the same channels.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping

import numpy as np
from bpy.types import ID, Action, FCurve

from ....core.numeric.vectors import Array
from ...blender import actions, animation, compat, digests, fcurves, own_values, rna
from ...blender.context import required
from ...blender.own_values import OwnValues
from ...models.clips import Clip
from ...session.objects import is_alive
from ...session.state import session
from ...settings.walker_settings import WalkerSettings
from ..playback.channels import STAMP
from . import displacing

# The custom properties of a copy: its role, a digest of its sources, and one of its own keys.
ROLE = "splinewalk_role"
SOURCE = "splinewalk_cycle"
_CONTENTS = "splinewalk_contents"
ChannelPath = tuple[str, int]
# A channel that stays this near to its own value does not move.
_STILL = 2e-5
# A clip's mean pose is taken from this many evenly spaced moments.
_MEAN_SAMPLES = 8


def new(name: str, role: str, source: str, holder: ID) -> Action:
    copy = compat.new_action(f".{name} Stride", holder.id_type)
    copy[ROLE] = role
    copy[SOURCE] = source
    actions.hide_from_exporters(copy)
    return copy


def source_of(clips: Mapping[str, Clip | None]) -> str:
    """Gives a digest of the clips that some copies are made from."""
    return digests.digest_of({role: clip and clip.digest for role, clip in clips.items()})


def seal(copy: Action) -> None:
    """Records a copy's keys, so that an edit by the user can be told."""
    session.action_facts.pop(copy.session_uid, None)
    copy[_CONTENTS] = _contents(copy)


def fill(copy: Action, holder: ID, times: Array, keys: Mapping[str, Array]) -> None:
    """Makes (time, index) values, by data path, the only keys of a copy that we calculate."""
    curves = compat.channels(copy)
    for curve in [each for each in curves if not (each.mute or each.data_path in keys)]:
        curves.remove(curve)
    before = own_values.remembered_in(copy)
    own_values.put(holder, {path: values for path, values in before.items() if path not in keys})
    if before.keys() != keys.keys():
        own_values.remember(copy, _own_values(holder, keys, []))
    for data_path, columns in keys.items():
        for index, column in enumerate(columns.T):
            curve = curves.find(data_path, index=index) or curves.new(data_path, index=index)
            fcurves.write_samples(curve, times, column)
    copy.update_tag()
    seal(copy)


def _contents(copy: Action) -> str:
    if _CONTENTS not in (known := session.action_facts[copy.session_uid]):
        points = [curve.keyframe_points for curve in compat.channels(copy) or () if not curve.mute]
        fields = ("co", "handle_right")
        known[_CONTENTS] = digests.digest_of(
            *(rna.get(p, name, 2).tobytes() for p in points for name in fields)
        )
    return known[_CONTENTS]


def is_edited(copy: Action) -> bool:
    return rna.custom(copy, _CONTENTS) not in (None, _contents(copy))


def as_users_action(copy: Action, name: str) -> Action:
    """Gives an ordinary action with a copy's keys. The copy is marked as out of date."""
    action = copy.copy()
    action.name = name
    action.use_fake_user = True
    copy[SOURCE] = "edited"
    for key in (ROLE, SOURCE, _CONTENTS, animation.REMEMBERED, STAMP):
        action.pop(key, None)
    actions.show_to_exporters(action)
    return action


def _own_values(holder: ID, data_paths: Iterable[str], displaced: list[FCurve]) -> OwnValues:
    """Gives the values that these properties have when no clip plays."""
    # The copies of format 3 remember the displaced action's pose of the moment.
    animated = own_values.of_animated(holder) | own_values.of_curves(holder, displaced)
    return {path: animated.get(path) or own_values.present(holder, path) for path in data_paths}


def of_clips(
    clips: Mapping[str, Clip | None], source: str, holder: ID, walker: WalkerSettings
) -> dict[str, Action]:
    """Copies clips by role. A role with no clip gets the mean pose of the walk."""
    body = walker.id_data
    curves = {role: _curves(clip, holder == body) for role, clip in clips.items() if clip}
    data_paths = {path for each in curves.values() for path, _ in each}
    own = _own_values(holder, data_paths, displacing.curves_of(walker, holder))
    # Copying another walker's copies whole is many times as quick as making them.
    key = digests.digest_of(source, holder == body, sorted(own.items()))
    latest = session.cache("the latest stride copies")
    if key in latest and all(_is_unchanged(each, source) for each in latest[key].values()):
        return {role: _duplicate(each) for role, each in latest[key].items()}
    latest[key] = _made(clips, curves, source, holder, own)
    return dict(latest[key])


def _is_unchanged(copy: Action, source: str) -> bool:
    return is_alive(copy) and copy[SOURCE] == source and not is_edited(copy)


def _duplicate(copy: Action) -> Action:
    duplicate = copy.copy()
    duplicate.pop(STAMP, None)
    return duplicate


def _made(
    clips: Mapping[str, Clip | None],
    curves: Mapping[str, Mapping[ChannelPath, FCurve]],
    source: str,
    holder: ID,
    own: OwnValues,
) -> dict[str, Action]:
    resting = {}
    for data_path, index in (channel for each in curves.values() for channel in each):
        values = own[data_path]
        resting[data_path, index] = values[index] if index < len(values) else 0.0
    means = {}
    if len(clips) > 1:
        played = {role: clip for role, clip in clips.items() if clip}
        means = {role: resting | _means(curves[role], clip) for role, clip in played.items()}
        for channel in _unused(curves, resting):
            del resting[channel]
    made = {}
    for role, clip in clips.items():
        copy = new(required(clip or clips["walk"]).action.name, role, source, holder)
        made[role] = copy
        flipped = _opposite(means[role], means["walk"]) if role in means else set()
        channels = compat.channels(copy)
        for channel in resting:
            curve = channels.new(channel[0], index=channel[1])
            sign = -1 if channel[0] in flipped else 1
            if clip and (original := curves[role].get(channel)):
                _copy_keys(original, curve, clip, sign)
            else:
                value = sign * resting[channel] if clip else means["walk"][channel]
                fcurves.write_samples(curve, np.zeros(1), np.array([value]))
        own_values.remember(copy, {data_path: own[data_path] for data_path, _ in resting})
        seal(copy)
    return made


def _curves(clip: Clip, is_body: bool) -> dict[ChannelPath, FCurve]:
    skipped = animation.TRANSFORM if is_body else ()
    played = (each for each in clip.curves if not (each.mute or each.data_path.startswith(skipped)))
    return {(curve.data_path, curve.array_index): curve for curve in played}


def _unused(
    curves: Mapping[str, Mapping[ChannelPath, FCurve]], resting: Mapping[ChannelPath, float]
) -> list[ChannelPath]:
    """Gives the bone channels that keep their own values in all clips. Playing those takes time."""

    def is_still(curve: FCurve, value: float) -> bool:
        values = fcurves.keys_of(curve)[:, 1]
        return not curve.modifiers and bool((np.abs(values - value) < _STILL).all())

    return [
        channel
        for channel, value in resting.items()
        if channel[0].startswith("pose") and channel[0].endswith(("location", "scale"))
        if all(is_still(each[channel], value) for each in curves.values() if channel in each)
    ]


def _means(curves: Mapping[ChannelPath, FCurve], clip: Clip) -> dict[ChannelPath, float]:
    """Gives each channel's mean value, less its root motion."""
    frames = np.linspace(clip.first, clip.last, _MEAN_SAMPLES, endpoint=False).tolist()
    mean_time = sum(frames) / _MEAN_SAMPLES - clip.first
    return {
        channel: sum(map(curve.evaluate, frames)) / _MEAN_SAMPLES - _drift(curve, clip) * mean_time
        for channel, curve in curves.items()
    }


def _opposite(means: Mapping[ChannelPath, float], walk: Mapping[ChannelPath, float]) -> set[str]:
    """Gives the quaternions whose sign differs from the walk's, which would blend wrongly."""
    products: defaultdict[str, float] = defaultdict(float)
    for channel, value in means.items():
        if channel[0].endswith("quaternion"):
            products[channel[0]] += value * walk[channel]
    return {data_path for data_path, product in products.items() if product < 0}


def _drift(curve: FCurve, clip: Clip) -> float:
    """Gives a channel's root motion for each frame."""
    if not (curve.data_path.endswith("location") and clip.frames):
        return 0.0
    return (curve.evaluate(clip.last) - curve.evaluate(clip.first)) / clip.frames


def has_root_motion(clip: Clip) -> bool:
    """Tells whether a clip's copy plays otherwise than the clip does."""
    return any(abs(_drift(curve, clip)) * clip.frames > _STILL for curve in clip.curves)


def _copy_keys(original: FCurve, curve: FCurve, clip: Clip, sign: int) -> None:
    """Copies keys without their root motion. The surge within a step stays."""
    fcurves.copy_keys(original, curve, -clip.first)
    drift = _drift(original, clip)
    for name in ("co", "handle_left", "handle_right") if drift or sign < 0 else ():
        keys: Array = rna.get(curve.keyframe_points, name, 2)
        keys[:, 1] = sign * (keys[:, 1] - keys[:, 0] * drift)
        rna.put(curve.keyframe_points, name, keys)
