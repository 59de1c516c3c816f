"""The drivers that turn the frame into a walker's place in its table, its distance and its lean."""

from typing import Any

import numpy as np
from bpy.types import FCurve, Object

from ....core.numeric import key_fitting, rotations
from ....core.numeric.key_fitting import Track
from ....core.numeric.vectors import Array
from ....core.poses.chain import Timeline
from ....core.poses.swings import Swings
from ....core.timing.journeys import Journey
from ....core.timing.schedules import Schedule
from ...blender import constraints, digests, fcurves, rna, totals
from ...session import distances
from ...settings.walker_settings import WalkerSettings
from ..reading import Walk, WalkerInputs

# The table's own ticks, from 0 to 1.
_EVENLY = Track(
    np.array([0, key_fitting.TICKS]), np.arange(4)[None, :, None] / 3, np.zeros(1, bool)
)


def _ours(obj: Any, parts: dict[str, Any]) -> list[FCurve]:
    """Those left over from another walker's constraints count too; a user's influence does not."""
    if not obj.animation_data:
        return []
    starts = (
        distances.DATA_PATH,
        totals.WITHIN_LAP_PATH,
        constraints.PATH_PREFIX,
        *(c.path_from_id() for c in parts.values() if constraints.is_renamed(c)),
    )
    own_influence = (
        parts["Aim"].path_from_id("influence") if "Swing" in parts and "Aim" in parts else ""
    )
    return [
        curve
        for curve in obj.animation_data.drivers
        if (data_path := curve.data_path).startswith(starts)
        and (data_path == own_influence or not data_path.endswith("influence"))
    ]


def digest(walker: WalkerSettings, host: Object, parts: dict[str, Any]) -> str:
    """Differs once a driver is gone or another walker's, as after Clear or Link Animation Data."""
    holder = distances.holder(walker)
    found: list[Any] = _ours(host, parts) + (_ours(holder, {}) if holder != host else [])
    if walker.probe and walker.probe.animation_data:
        found += walker.probe.animation_data.drivers
    keys = (rna.get(curve.keyframe_points, "co", 2).tobytes() for curve in found)
    expressions = [curve.driver.expression for curve in found]
    return digests.of((expressions, holder.get(distances.NAME) is None), *keys)


def write(walk: Walk, timeline: Timeline, parts: dict[str, Any], swings: Swings | None) -> None:
    inputs, journey, clock = walk.inputs, timeline.journey, timeline.clock
    shared, schedule = journey.shared, journey.schedule(clock)
    place, host = parts["Walk"], parts["Walk"].id_data
    own = timeline.schedule.expression(clock) if inputs.is_timed or swings else ""
    if inputs.is_timed:
        written = [_drive(place, "eval_time", own, _EVENLY)]
    else:
        track = shared.place_track(journey.behind, clock)
        written = [_drive(place, "eval_time", schedule.expression(clock), track)]
    holder = distances.holder(walk.walker)
    written += _write_distance(holder, journey, schedule)
    if inputs.banking and "Bank" in parts:
        track = shared.bank_track(journey.behind, inputs.banking)
        written.append(_write_bank(parts["Bank"], inputs, schedule.expression(clock), track))
    if swings:
        written += _write_swings(parts, inputs, own, swings)
    if inputs.deforms:
        fcurves.write(fcurves.driver(walk.walker.probe, "location", own), timeline.share_track())
    for obj in {host, holder}:
        if any(curve not in written for curve in obj.animation_data.drivers):
            remove(obj, keep=written)


def _drive(constraint: Any, name: str, expression: str, track: Track, factor: float = 1) -> FCurve:
    curve: FCurve = fcurves.driver(constraint.id_data, constraint.path_from_id(name), expression)
    fcurves.write(curve, track, scale=(1.0, factor))
    return curve


def _write_distance(obj: Object, journey: Journey, schedule: Schedule) -> list[FCurve]:
    if obj.get(distances.NAME) is None:
        obj[distances.NAME] = 0.0
        obj.id_properties_ui(distances.NAME).update(
            description="Distance walked, for drivers to read"
        )
    track = journey.shared.odometer_track
    return totals.drive(obj, distances.DATA_PATH, track, schedule, -journey.odometer_at_start)


def _write_bank(bank: Any, inputs: WalkerInputs, expression: str, track: Track) -> FCurve:
    forward = inputs.pose.forward_axis
    axis = forward[-1].lower()
    rna.assign(bank, **{f"to_min_{other}_rot": 0.0 for other in "xyz" if other != axis})
    # The bank acts inside the mirroring scale, which may reverse its sense.
    sense = rotations.axis_vector(forward) @ inputs.signs * np.prod(inputs.signs)
    return _drive(bank, f"to_min_{axis}_rot", expression, track, float(sense))


def _write_swings(
    parts: dict[str, Any], inputs: WalkerInputs, expression: str, swings: Swings
) -> list[FCurve]:
    """Swing faces it along a bearing and Point tilts it to the target. Aim rests meanwhile."""
    level = rotations.facing(inputs.pose.forward_axis, inputs.pose.up_axis)
    x, y, z = rotations.to_euler(level[..., None])[:, 0].tolist()
    if abs(level[2, 0]) == 1:
        x, z = 0.0, float(np.arctan2(-level[0, 1], level[1, 1]))
    rna.assign(parts["Swing"], to_min_x_rot=x, to_min_y_rot=y)

    def values(ticks: Array) -> Array:
        return np.array([swings.bearing(ticks) + z, ~swings.is_swinging(ticks)])

    edges = key_fitting.around(np.append(swings.starts, swings.ends))
    track = key_fitting.fit(values, edges, 1e-5)
    aim = track.channels(slice(1, 2))
    return [
        _drive(parts["Swing"], "to_min_z_rot", expression, track),
        _drive(parts["Aim"], "influence", expression, aim),
    ]


def remove(obj: Any, keep: list[FCurve] | None = None) -> None:
    """The distance property stays, as Blender gives up on a driver whose input goes missing."""
    for curve in _ours(obj, constraints.parts_of(obj)):
        if curve not in (keep or ()):
            obj.animation_data.drivers.remove(curve)


def drop_distance(obj: Any) -> None:
    """Removes the distance property, unless it was baked for the wheels that read it."""
    totals.forget(obj)
    if distances.NAME in obj and not fcurves.keyed(obj, distances.DATA_PATH):
        del obj[distances.NAME]
