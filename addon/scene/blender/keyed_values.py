"""Reads a keyed setting as a function of the frame, without changing the scene's frame."""

from typing import NamedTuple

import numpy as np
from bpy.types import ID, FCurve, NlaStrip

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
        return digests.digest_of(fcurves.digest(self.curve), self[1:])

    @property
    def key_frames(self) -> Array:
        return self.shift + fcurves.key_frames(self.curve).clip(*self.limits) * self.scale

    @property
    def goes_on(self) -> bool:
        """Whether it may still change beyond its first and last key."""
        return bool(self.curve.modifiers or self.curve.extrapolation != "CONSTANT")

    @property
    def expression(self) -> str:
        """For a driver that has a copy of the curve's keys."""
        if self.limits[0] == -np.inf:
            return "frame"
        return f"clamp((frame-{self.shift!r})/{self.scale!r},{self.limits[0]!r},{self.limits[1]!r})"

    def at(self, frames: Array) -> Array:
        """Blender evaluates the curve, so that every kind of key and modifier is right."""
        own = ((frames - self.shift) / self.scale).clip(*self.limits)
        return np.reshape(list(map(self.curve.evaluate, own.ravel().tolist())), frames.shape)


def find(owner: ID, data_path: str, index: int = 0) -> KeyedValue | None:
    """The keys that alone set a property: in the active action, or in one plain strip."""
    active, playing = _playing(owner, data_path, index)
    if active:
        animation = compat.ensure_animation(owner)
        replaces = animation.action_blend_type == "REPLACE" or (
            animation.action_blend_type == "COMBINE" and not playing
        )
        return KeyedValue(active) if replaces and animation.action_influence == 1 else None
    if len(playing) != 1 or not _is_plain(playing[0][0]):
        return None
    strip, curve = playing[0]
    first = strip.action_frame_start
    last = strip.action_frame_end
    return KeyedValue(curve, strip.frame_start - first * strip.scale, strip.scale, (first, last))


def is_played(owner: ID, data_path: str, index: int = 0) -> bool:
    """Whether any keys set a property, be they ones that find() can read or not."""
    return any(_playing(owner, data_path, index))


def _playing(
    owner: ID, data_path: str, index: int
) -> tuple[FCurve | None, list[tuple[NlaStrip, FCurve]]]:
    """Gives a property's F-curve in the active action, and those in strips, unless muted."""
    if not (animation := compat.animation_of(owner)):
        return None, []
    is_solo = animation.use_nla and any(track.is_solo for track in animation.nla_tracks)
    active = None if animation.use_tweak_mode or is_solo else fcurves.keyed(owner, data_path, index)
    return active if active and not compat.is_muted(active) else None, [
        (strip, curve)
        for strip in compat.playing_strips(owner)
        for curve in compat.curves_in(strip)
        if (curve.data_path, curve.array_index) == (data_path, index)
        if not compat.is_muted(curve)
    ]


def _is_plain(strip: NlaStrip) -> bool:
    """Whether it plays its action once, as it is, and holds the last value."""
    is_warped = strip.repeat != 1 or strip.use_reverse or strip.use_animated_time
    is_faded = strip.blend_in or strip.blend_out or strip.use_animated_influence
    replaces = strip.blend_type in ("REPLACE", "COMBINE") and strip.extrapolation != "NOTHING"
    return bool(strip.action and replaces and not (is_warped or is_faded or strip.modifiers))
