"""Drives a value that carries on from lap to lap, such as a distance or a wheel's turn."""

from typing import Any

import numpy as np
from bpy.types import FCurve

from ...core.numeric.key_fitting import TICKS, Track
from ...core.timing.schedules import Schedule
from . import fcurves, rna

_WITHIN_LAP = "splinewalk_within_lap"
WITHIN_LAP_PATH = f'["{_WITHIN_LAP}"]'


def drive(
    obj: Any, data_path: str, track: Track, schedule: Schedule, shift: float = 0.0
) -> list[FCurve]:
    """Gives the drivers that it wrote. track has one channel, and shift is added to that."""
    if not (schedule.lead and schedule.period):
        curve = fcurves.driver(obj, data_path, schedule.unwrapped_expression())
        fcurves.set_variables(curve, {})
        fcurves.write(curve, track, shift=shift)
        fcurves.set_repeat(curve, bool(schedule.period))
        rna.assign(curve, extrapolation="CONSTANT")
        forget(obj)
        return [curve]

    # Keys can only repeat as a whole, so after a lead a second driver adds the laps.
    if _WITHIN_LAP not in obj:
        obj[_WITHIN_LAP] = 0.0
    within = fcurves.driver(obj, WITHIN_LAP_PATH, schedule.within_period_expression())
    fcurves.write(within, track, shift=shift)
    start, end = track.values(np.array([schedule.lead * schedule.ticks_per_frame, TICKS]))[0]
    total = fcurves.driver(obj, data_path, f"a+{schedule.periods_expression()}*{end - start:.12g}")
    total.keyframe_points.clear()
    fcurves.set_repeat(total, False)
    fcurves.set_variables(total, {"a": (obj, WITHIN_LAP_PATH)})
    return [total, within]


def forget(obj: Any) -> None:
    if _WITHIN_LAP in obj:
        fcurves.remove_drivers(obj, WITHIN_LAP_PATH)
        del obj[_WITHIN_LAP]
