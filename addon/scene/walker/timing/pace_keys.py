"""Keyframes on a walker's speed or progress, which then set its pace."""

import numpy as np

from ....core.numeric.vectors import Array
from ....core.poses.chain import JUST_BEFORE_KEY
from ....core.timing.motion import Keys
from ....core.timing.schedules import Clock
from ...blender import actions, fcurves, keyed_values
from ...session import lookup, membership, undoing
from ...settings.walker_settings import WalkerSettings
from .. import keyed_settings
from ..keyed_settings import KeyedSettings
from . import pins

# The setting that gives the pace, for each timing that has one.
FIELDS = {"SPEED": "speed", "PROGRESS": "progress"}


def are_in_charge(head: WalkerSettings) -> bool:
    """Whether keys, and not easing and pauses, say where it is."""
    return head.timing == "PROGRESS" or FIELDS.get(head.timing) in KeyedSettings(head).keys


def read(head: WalkerSettings, clock: Clock) -> Keys:
    """The pace of a walker for which are_in_charge(), in the core's terms."""
    settings, name = KeyedSettings(head), FIELDS[head.timing]
    if not (keyed := settings.keys.get(name)):
        progress = settings.steady(name)
        return Keys.of_progress(lambda seconds: np.full(seconds.shape, progress), np.zeros(0), 1.0)

    def evaluate(seconds: Array) -> Array:
        return keyed.at(clock.frames(seconds))

    frames, scene = keyed.key_frames, membership.scene_of(head.id_data)
    last = frames.max(initial=max(scene.frame_end, clock.start_frame)) + 1
    times = clock.seconds(np.append(frames, frames - JUST_BEFORE_KEY))
    make = Keys.of_speed if head.timing == "SPEED" else Keys.of_progress
    return make(evaluate, times, float(clock.seconds(last)))


def bequeath(leader: WalkerSettings, heir: WalkerSettings) -> None:
    """Gives the next in a convoy the keys that set its leader's pace."""
    if lookup.locked_message(heir):
        return
    if leader.timing == "ARRIVALS" and (theirs := pins.read(leader)) != pins.read(heir):
        pins.write(heir, theirs)
    if leader.timing not in FIELDS:
        return
    data_path, obj = keyed_settings.data_path(FIELDS[leader.timing]), heir.id_data
    keyed, own = (keyed_values.find(each, data_path) for each in (leader.id_data, obj))
    if not keyed or (own and own.digest == keyed.digest):
        return
    with undoing.watching_action(obj):
        actions.make_own(obj)
        fcurves.copy_keys(keyed.curve, actions.curve_for(obj, data_path), keyed.shift, keyed.scale)
