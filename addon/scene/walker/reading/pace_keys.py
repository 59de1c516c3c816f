"""Finds and copies the keyframes on a walker's speed or progress, which set its pace."""

from ...blender import actions, fcurves, keyed_values
from ...session import lookup, undoing
from ...settings.walker_settings import WalkerSettings
from . import keyed_settings, pins
from .keyed_settings import KeyedSettings

# The setting that gives the pace, for each timing that has one.
FIELDS = {"SPEED": "speed", "PROGRESS": "progress"}


def has_keyed_pace(head: WalkerSettings) -> bool:
    """Tells whether keys say where a walker is, so that easing plays no part."""
    return head.timing == "PROGRESS" or FIELDS.get(head.timing) in KeyedSettings(head).keys


def can_pass_pauses(head: WalkerSettings) -> bool:
    """Tells whether a walker's timing is one that waits at pauses only with Stop at Pauses."""
    return head.timing == "GRAVITY" or (head.timing == "SPEED" and has_keyed_pace(head))


def copy_pace_keys_to_next_leader(leader: WalkerSettings, heir: WalkerSettings) -> None:
    """Gives the next walker in a convoy the keys that set its leader's pace."""
    if lookup.locked_message(heir):
        return
    if leader.timing == "ARRIVALS" and (theirs := pins.read(leader)) != pins.read(heir):
        pins.write(heir, theirs)
    if leader.timing not in FIELDS:
        return
    data_path = keyed_settings.data_path(FIELDS[leader.timing])
    obj = heir.id_data
    keyed = keyed_values.find(leader.id_data, data_path)
    own = keyed_values.find(obj, data_path)
    if not keyed or (own and own.digest == keyed.digest):
        return
    with undoing.watching_action(obj):
        actions.make_own(obj)
        fcurves.copy_keys(keyed.curve, actions.curve_for(obj, data_path), keyed.shift, keyed.scale)
