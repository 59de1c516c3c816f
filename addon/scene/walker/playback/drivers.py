"""Gives the channels that turn the frame into a walker's place in its table, and its distance."""

from collections.abc import Iterator

import numpy as np
from bpy.types import Constraint, FCurve, Object

from ....core.numeric import key_fitting, rotations
from ....core.numeric.key_fitting import Track
from ....core.numeric.vectors import Array
from ....core.poses.swings import Swings
from ....core.timing.schedules import Expression
from ...blender import compat, constraints, fcurves, rna
from ...blender.constraints import Stack
from ...session import distances
from ...settings.walker_settings import WalkerSettings
from ..reading.walks import Walk
from . import channels
from .channels import Channel, Output

# The table's own ticks, from 0 to 1.
_EVENLY = Track(
    np.array([0, key_fitting.TICKS]), np.arange(4)[None, :, None] / 3, np.zeros(1, bool)
)
# The bearing of a swing is fitted to within this many radians.
_SWING_TOLERANCE = 1e-5


def _written_on(obj: Object, parts: Stack) -> list[FCurve]:
    """Gives a walker's drivers on an object, with any left over from another walker's stack."""
    starts = (
        distances.DATA_PATH,
        *channels.VARIABLE_PATHS,
        constraints.PATH_PREFIX,
        *(part.path_from_id() for part in parts.values() if constraints.is_renamed(part)),
    )
    # Every other driver on an influence is the user's, or a copy of the user's keys.
    swinging = ""
    if "Swing" in parts and "Aim" in parts:
        swinging = parts["Aim"].path_from_id("influence")

    def is_ours(data_path: str) -> bool:
        is_other_influence = data_path.endswith("influence") and data_path != swinging
        return data_path.startswith(starts) and not is_other_influence

    return [curve for curve in compat.drivers_of(obj) if is_ours(curve.data_path)]


def output(walker: WalkerSettings, host: Object, parts: Stack) -> Output:
    def curves() -> list[FCurve]:
        found = _written_on(host, parts) + compat.drivers_of(walker.probe)
        if (holder := distances.holder(walker)) != host:
            found += _written_on(holder, {})
        # Without its property, the distance's driver counts as gone.
        return found if rna.custom(holder, distances.NAME) is not None else []

    return Output(walker, curves)


def channels_of(walk: Walk, parts: Stack, swings: Swings | None) -> Iterator[Channel]:
    journey = walk.journey
    probe = walk.walker.probe
    if not walk.is_indexed_by_time:
        expression = journey.schedule.expression(journey.clock)
        yield _on(parts["Walk"], "eval_time", expression, journey.place_track)
    else:
        yield _on(parts["Walk"], "eval_time", walk.chain.expression, _EVENLY)
    yield _distance(walk)
    if swings:
        yield from _swinging(walk, parts, swings)
    if probe:
        yield Channel(probe, "location", walk.chain.expression, walk.chain.share_track())


def _on(part: Constraint, name: str, expression: Expression, track: Track) -> Channel:
    return Channel(part.id_data, part.path_from_id(name), expression, track)


def _distance(walk: Walk) -> Channel:
    obj = distances.holder(walk.walker)
    journey = walk.journey
    if rna.custom(obj, distances.NAME) is None:
        obj[distances.NAME] = 0.0
        obj.id_properties_ui(distances.NAME).update(
            description="Distance walked, for drivers to read"
        )
    track = journey.motion.odometer_track
    shift = -journey.odometer_at_start
    return channels.accumulating(obj, distances.DATA_PATH, track, journey.schedule, shift)


def _swinging(walk: Walk, parts: Stack, swings: Swings) -> Iterator[Channel]:
    """Turns Swing along a bearing, and switches Aim off while Point tilts to the target."""
    level = rotations.facing(*walk.playback.axes)
    x, y, z = rotations.to_euler(level[..., None])[:, 0].tolist()
    if abs(level[2, 0]) == 1:
        x = 0.0
        z = float(np.arctan2(-level[0, 1], level[1, 1]))
    rna.assign(parts["Swing"], to_min_x_rot=x, to_min_y_rot=y)

    def values(ticks: Array) -> Array:
        influence = np.where(swings.is_swinging(ticks), 0.0, 1.0)
        return np.array([swings.bearing(ticks) + z, influence])

    breaks = key_fitting.around(np.append(swings.starts, swings.ends))
    track = key_fitting.fit(values, breaks, _SWING_TOLERANCE)
    yield _on(parts["Swing"], "to_min_z_rot", walk.chain.expression, track)
    yield _on(parts["Aim"], "influence", walk.chain.expression, track.channel(1))


def remove(obj: Object) -> None:
    """Removes the drivers. The distance property stays, as the user's drivers may read it."""
    channels.remove(_written_on(obj, constraints.parts_of(obj)))


def drop_distance(obj: Object) -> None:
    """Removes the distance property, unless it was baked for the drivers that read it."""
    if not fcurves.keyed(obj, distances.DATA_PATH):
        obj.pop(distances.NAME, None)
