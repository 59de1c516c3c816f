"""The drivers that turn the frame into a walker's place in its table, its distance and its lean."""

from typing import Any

import numpy as np
from bpy.types import FCurve, Object

from ...core.numeric import rotations
from ...core.walking.journey import Journey
from ...core.walking.key_fitting import Track
from ..blender import constraints, digests, fcurves, rna
from .inputs import Walk, WalkerInputs

DISTANCE = "splinewalk_distance"
DISTANCE_PATH = f'["{DISTANCE}"]'


def _ours(obj: Object) -> list[FCurve]:
    """Those that are left over from another walker's constraints count too."""
    if not obj.animation_data:
        return []
    parts = [each.path_from_id() for each in obj.constraints if constraints.part_of(each)]
    starts = (DISTANCE_PATH, constraints.PATH_PREFIX, *parts)
    return [
        curve
        for curve in obj.animation_data.drivers
        if curve.data_path.startswith(starts) and not curve.data_path.endswith("influence")
    ]


def digest(obj: Object) -> str:
    """Differs once a driver is gone or another walker's, as after Clear or Link Animation Data."""
    found: list[Any] = _ours(obj)
    keys = (rna.get(curve.keyframe_points, "co", 2).tobytes() for curve in found)
    return digests.of(
        [curve.driver.expression for curve in found], obj.get(DISTANCE) is None, *keys
    )


def write(walk: Walk, journey: Journey) -> None:
    obj, inputs = walk.walker.id_data, walk.inputs
    shared, motion = journey.shared, journey.shared.motion
    # Rounded, so that a lap of a whole number of frames wraps on that very frame.
    lead, period, phase = (
        round(float(x) * inputs.rate, 9) for x in (motion.lead, motion.period, journey.phase)
    )
    elapsed = f"(max(frame - {inputs.start_frame!r}, 0) + {phase!r})"
    # Rounded too, as any change to an expression makes Blender rebuild all its relations.
    units = f"{3 * shared.ticks_per_second / inputs.rate:.12g}"
    within = elapsed
    if period:
        within = f"fmod({elapsed}, {period!r})"
    if period and lead:
        within = f"(min({elapsed}, {lead!r}) + fmod(max({elapsed} - {lead!r}, 0), {period!r}))"

    place_path = constraints.find(obj, "Walk").path_from_id("eval_time")
    place = fcurves.driver(obj, place_path, f"{within} * {units}")
    fcurves.write(place, shared.place_track(inputs.behind))
    written = [place, _write_distance(obj, journey, f"{elapsed} * {units}")]
    if inputs.banking:
        track = shared.bank_track(inputs.behind, inputs.banking)
        written.append(_write_bank(obj, inputs, f"{within} * {units}", track))
    remove(obj, keep=written)


def _write_distance(obj: Object, journey: Journey, expression: str) -> FCurve:
    shared, motion = journey.shared, journey.shared.motion
    if obj.get(DISTANCE) is None:
        obj[DISTANCE] = 0.0
        obj.id_properties_ui(DISTANCE).update(description="Distance walked, for drivers to read")
    odometer = fcurves.driver(obj, DISTANCE_PATH, expression)
    fcurves.write(odometer, shared.odometer_track, shift=-journey.odometer_at_start)
    fcurves.set_repeat(odometer, bool(motion.period and not motion.lead))
    slope = 0.0
    if motion.period and motion.lead:
        # Keys that have a lead cannot repeat, so past their end the distance keeps its mean rate.
        before, after = shared.travelled(np.array([0, motion.period]) + motion.lead)
        slope = (after - before) / (motion.period * shared.ticks_per_second)
    fcurves.set_onward_slope(odometer, slope)
    return odometer


def _write_bank(obj: Object, inputs: WalkerInputs, expression: str, track: Track) -> FCurve:
    bank, axis = constraints.find(obj, "Bank"), inputs.forward_axis[-1].lower()
    rna.assign(bank, **{f"to_min_{other}_rot": 0.0 for other in "xyz" if other != axis})
    curve = fcurves.driver(obj, bank.path_from_id(f"to_min_{axis}_rot"), expression)
    # The bank acts inside the mirroring scale, which may reverse its sense.
    sense = rotations.axis_vector(inputs.forward_axis) @ inputs.signs * np.prod(inputs.signs)
    fcurves.write(curve, track, scale=(1.0, float(sense)))
    return curve


def remove(obj: Any, keep: list[FCurve] | None = None) -> None:
    """The distance property stays, as Blender gives up on a driver whose input goes missing."""
    for curve in _ours(obj):
        if curve not in (keep or ()):
            obj.animation_data.drivers.remove(curve)


def drop_distance(obj: Any) -> None:
    """Removes the distance property, unless it was baked for the wheels that read it."""
    if DISTANCE in obj and not fcurves.keyed(obj, DISTANCE_PATH):
        del obj[DISTANCE]
