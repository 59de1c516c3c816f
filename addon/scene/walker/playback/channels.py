"""Stores fitted tracks as drivers, and knows when they are out of date.

Everything that a walker drives goes through here: its place, distance, wheels and lens.
"""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from bpy.types import ID, FCurve, Object

from ....core.numeric.key_fitting import TICKS, Track
from ....core.timing.schedules import Expression, Schedule
from ...blender import compat, digests, fcurves, rna
from ...settings.declaring import Settings

STAMP = "splinewalk_signature"
# Custom properties that hold part of an expression, for another driver to read as `a`.
_WITHIN_LAP_PATH = '["splinewalk_within_lap"]'
_JUMPS_PATH = '["splinewalk_jumps"]'
VARIABLE_PATHS = (_WITHIN_LAP_PATH, _JUMPS_PATH)


class Channel(NamedTuple):
    """Describes one driven value. The expression gives a key time, and the track the value then."""

    owner: ID
    data_path: str
    expression: Expression
    # With no track, the expression gives the value itself.
    track: Track | None
    array_index: int = 0
    # This is added to the track's values.
    shift: float = 0.0
    # Whether the track repeats after its end, each time going on from its last value.
    repeats: bool = False
    # The channel that the expression reads as `a`.
    variable: "Channel | None" = None


class Output(NamedTuple):
    """Writes some F-curves together, and keeps a stamp of their inputs on a holder."""

    holder: ID | Settings
    curves: Callable[[], list[FCurve]]

    def is_intact(self, made_from: str | None = None) -> bool:
        """Tells whether the curves are as they were written, from these inputs or from any.

        They are not after Clear Animation Data or Link Animation Data, for example.
        """
        inputs, _, contents = rna.custom(self.holder, STAMP, "").rpartition("/")
        return bool(made_from in (None, inputs) and contents == self._contents())

    def stamp(self, made_from: str) -> None:
        self.holder[STAMP] = f"{made_from}/{self._contents()}"

    def _contents(self) -> str:
        curves = self.curves()
        keys = (rna.get(curve.keyframe_points, "co", 2).tobytes() for curve in curves)
        rest = [
            curve.driver.expression if curve.driver else len(curve.modifiers) for curve in curves
        ]
        return digests.digest_of(rest, *keys)

    def write(self, made_from: str, channels: Iterable[Channel]) -> None:
        """Makes these channels the output's only drivers."""
        written = [curve for channel in channels for curve in _drive(channel)]
        remove(curve for curve in self.curves() if curve not in written)
        for owner in {curve.id_data for curve in written}:
            owner.update_tag(refresh={"OBJECT"} if isinstance(owner, Object) else set())
        self.stamp(made_from)


def accumulating(
    owner: ID, data_path: str, track: Track, schedule: Schedule, shift: float = 0.0
) -> Channel:
    """Gives the channel for a value that goes on rising from lap to lap, such as a distance."""
    if not (schedule.lead and schedule.period):
        expression = schedule.unwrapped_expression()
        repeats = bool(schedule.period)
        return Channel(owner, data_path, expression, track, shift=shift, repeats=repeats)
    # Keys can only repeat as a whole, so after a lead a second driver adds the laps.
    expression = schedule.within_period_expression()
    within = Channel(owner, _WITHIN_LAP_PATH, expression, track, shift=shift)
    start, end = track.values(np.array([schedule.lead * schedule.ticks_per_frame, TICKS]))[0]
    total = Expression(f"a+{schedule.periods_text()}*{end - start:.12g}")
    return Channel(owner, data_path, total, None, variable=within)


def _property_name(data_path: str) -> str:
    return data_path.removeprefix('["').removesuffix('"]')


def _drive(channel: Channel) -> list[FCurve]:
    """Writes a channel's driver and that of its variable, and gives their F-curves."""
    owner = channel.owner
    variable = channel.variable
    others = []
    if channel.expression.variable:
        variable = Channel(owner, _JUMPS_PATH, Expression(channel.expression.variable), None)
    if variable:
        name = _property_name(variable.data_path)
        if rna.custom(owner, name) is None:
            owner[name] = 0.0
        others = _drive(variable)
    curve = fcurves.driver(owner, channel.data_path, channel.expression.text, channel.array_index)
    fcurves.set_variables(curve, {"a": (owner, variable.data_path)} if variable else {})
    if channel.track:
        fcurves.write(curve, channel.track, shift=channel.shift)
    else:
        curve.keyframe_points.clear()
    fcurves.set_repeat(curve, channel.repeats)
    rna.assign(curve, extrapolation="CONSTANT")
    return [curve, *others]


def remove(curves: Iterable[FCurve]) -> None:
    """Removes these drivers, and the custom properties that were only their variables."""
    for curve in list(curves):
        owner = curve.id_data
        data_path = curve.data_path.rstrip(".")
        compat.ensure_animation(owner).drivers.remove(curve)
        if data_path in VARIABLE_PATHS:
            owner.pop(_property_name(data_path), None)
