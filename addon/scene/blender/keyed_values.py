"""Reads a keyed setting as a function of the frame, without changing the scene's frame."""

from typing import Any, NamedTuple

import numpy as np
from bpy.types import ID, FCurve

from ...core.numeric.vectors import Array
from . import compat, digests, fcurves


class KeyedValue(NamedTuple):
    curve: FCurve
    # An NLA strip plays the curve's frame f at the scene's frame shift + f × scale.
    shift: float = 0.0
    scale: float = 1.0
    # The curve's frames beyond which the strip holds its value.
    limits: tuple[float, float] = (-np.inf, np.inf)

    @property
    def digest(self) -> str:
        return digests.of(fcurves.digest(self.curve), self[1:])

    @property
    def key_frames(self) -> Array:
        return self.shift + fcurves.key_frames(self.curve).clip(*self.limits) * self.scale

    def at(self, frames: Array) -> Array:
        """Blender evaluates the curve, so that every kind of key and modifier is right."""
        own = ((frames - self.shift) / self.scale).clip(*self.limits)
        return np.reshape(list(map(self.curve.evaluate, own.ravel().tolist())), frames.shape)


def find(owner: ID, data_path: str) -> KeyedValue | None:
    """The keys in the active action, or else in the one plain strip that plays them."""
    animation: Any = getattr(owner, "animation_data", None)
    if not animation:
        return None
    curve = None if animation.use_tweak_mode else fcurves.keyed(owner, data_path)
    if curve and not curve.mute:
        return KeyedValue(curve)
    playing = [
        (strip, curve)
        for strip in _playing_strips(animation)
        for curve in compat.curves_in(strip)
        if curve.data_path == data_path and not curve.mute
    ]
    if len(playing) != 1 or not _is_plain(playing[0][0]):
        return None
    strip, curve = playing[0]
    first, last = strip.action_frame_start, strip.action_frame_end
    return KeyedValue(curve, strip.frame_start - first * strip.scale, strip.scale, (first, last))


def _playing_strips(animation: Any) -> list[Any]:
    tracks = list(animation.nla_tracks) if animation.use_nla else []
    heard = [track for track in tracks if track.is_solo] or [t for t in tracks if not t.mute]
    return [strip for track in heard for strip in track.strips if not strip.mute]


def _is_plain(strip: Any) -> bool:
    """Whether it plays its action once, as it is, and holds the value at either end."""
    is_warped = strip.repeat != 1 or strip.use_reverse or strip.use_animated_time
    is_faded = strip.blend_in or strip.blend_out or strip.use_animated_influence
    replaces = strip.blend_type in ("REPLACE", "COMBINE") and strip.extrapolation == "HOLD"
    return bool(strip.action and replaces and not (is_warped or is_faded or strip.modifiers))
