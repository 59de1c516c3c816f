"""Reads a walker's settings that take keys, as functions of the frame or as steady values.

Blender cannot play keys on them without the extension, so they are built into the walker's data.
"""

from collections.abc import Iterable

import numpy as np
from bpy.types import FCurve, Object

from ....core.poses.chain import Setting
from ....core.timing.runs import Varying
from ....core.translation import rpt_
from ...blender import actions, animation, compat, fcurves, keyed_values
from ...blender.keyed_values import KeyedValue
from ...session import membership
from ...settings.declaring import Role
from ...settings.walker_settings import WalkerSettings

NAMES = WalkerSettings.fields_with(Role.KEYED)
_START = "splinewalk.walker."
KEPT = "steady_values"


def data_path(name: str) -> str:
    return _START + name


def curves_in(curves: Iterable[FCurve]) -> list[FCurve]:
    """Gives those of these F-curves that are on a walker's settings."""
    return [curve for curve in curves if curve.data_path.startswith(_START)]


def remove_keys(obj: Object) -> None:
    """Removes the keys and drivers on a walker's settings, which the next walker would follow."""
    fcurves.remove_drivers(obj, _START)
    if own := curves_in(compat.keyed_curves(obj)):
        data_paths = [curve.data_path for curve in own]
        actions.make_own(obj)
        actions.remove_curves(obj, data_paths)
        action = compat.action_of(obj)
        if not any(compat.all_channels(action)):
            compat.assign_action(obj, None)
            actions.discard(action)
    for strip in compat.playing_strips(obj):
        if data_paths := [curve.data_path for curve in curves_in(compat.curves_in(strip))]:
            actions.remove_from_strip(strip, data_paths)


def _is_driven_by_frame(curve: FCurve) -> bool:
    return bool(curve.driver and not curve.mute and animation.depends_on_frame(curve))


class KeyedSettings:
    """Tells how one walker's settings are animated."""

    def __init__(self, walker: WalkerSettings) -> None:
        self.walker = walker
        obj = walker.id_data
        self.keys: dict[str, KeyedValue] = {}
        # These depend on the frame in a way that cannot be read, and keep their last steady value.
        self.unreadable: set[str] = set()
        for channel in animation.channels_on(obj, (_START,)):
            if (name := channel.data_path.removeprefix(_START)) not in NAMES:
                continue
            if keyed := keyed_values.find(obj, channel.data_path):
                self.keys[name] = keyed
            elif keyed_values.is_played(obj, channel.data_path) or _is_driven_by_frame(channel):
                self.unreadable.add(name)

    def steady(self, name: str) -> float:
        """Gives a setting's value, or its last steady one if it now depends on the frame."""
        present: float = getattr(self.walker, name)
        if name in self.keys or name in self.unreadable:
            return float(self.walker.get(KEPT, {}).get(name, present))
        return present

    @property
    def is_blended(self) -> bool:
        """Whether Influence may leave the walker partly at its own place."""
        return "influence" in self.keys or self.steady("influence") < 1

    def keep_steady_values(self) -> None:
        self.walker[KEPT] = {name: self.steady(name) for name in NAMES}

    def read(self, name: str) -> Setting:
        """Gives a setting's keys if they can be followed, and otherwise its steady value."""
        if not (keyed := self.keys.get(name)):
            return self.steady(name)
        # Keys that go on by themselves are read as far as the scene's range.
        scene = membership.scene_of(self.walker.id_data)
        ends = [scene.frame_start - 1, scene.frame_end + 1] if keyed.goes_on else []
        return Varying((keyed.digest, *ends), keyed.at, np.append(keyed.key_frames, ends))

    def notes(self, names: list[str]) -> list[str]:
        return [
            rpt_(
                "Its {} stays at {:g}. Keys are followed in the active action, or in one NLA "
                "strip that plays once. Drivers and blended strips are not followed"
            ).format(self.walker.bl_rna.properties[name].name, self.steady(name))
            for name in names
            if name in self.unreadable
        ]
