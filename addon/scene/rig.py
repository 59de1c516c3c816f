"""A walker's native data: constraints that read a pose table, and drivers that turn its pages."""

from typing import Any

import numpy as np
from bpy.types import Object

from ..core import rotations
from ..core.journey import Journey
from . import constraints, digests, fcurves, pose_tables, rna
from .grounds import Ground
from .plans import Plan
from .pose_tables import Table

DISTANCE = "splinewalk_distance"
DISTANCE_PATH = f'["{DISTANCE}"]'
_PLACE_PATH = constraints.data_path("Walk", "eval_time")
_BANK_PATHS = constraints.data_path("Bank", "to_min_")
_DRIVEN = (DISTANCE_PATH, _PLACE_PATH, _BANK_PATHS)


def parts(plan: Plan, ground: Ground) -> list[str]:
    anchored = plan.look_forward and ground.inverse is not None
    wanted = {
        "Location": True,
        "Rotation": plan.look_forward,
        "Bank": plan.banking,
        "Walk": True,
        "Path": anchored,
        "Size": anchored and ground.scale_is_animated,
        "Aim": plan.has_target,
    }
    return [part for part, needed in wanted.items() if needed]


def is_as_written(walker: Any) -> bool:
    """False once a piece is gone or another walker's, as after Clear or Link Animation Data."""
    obj = walker.id_data
    return bool(
        pose_tables.is_in_place(walker)
        and DISTANCE in obj
        and len(drivers := _drivers(obj)) >= 2 + bool(constraints.find(obj, "Bank"))
        and walker.drivers in ("", _digest(drivers))
    )


def _drivers(obj: Object) -> list[Any]:
    drivers = obj.animation_data.drivers if obj.animation_data else ()
    return [curve for curve in drivers if curve.data_path.startswith(_DRIVEN)]


def _digest(drivers: list[Any]) -> str:
    keys = (rna.get(curve.keyframe_points, "co", 2).tobytes() for curve in drivers)
    return digests.of([curve.driver.expression for curve in drivers], *keys)


def point_at(obj: Object, path: Object, target: Object | None, plan: Plan, ground: Ground) -> None:
    """Sets the constraints up, all but the table and the drivers."""
    constraints.arrange(obj, parts(plan, ground))
    constraints.anchor(obj, path, ground.inverse)
    in_path = not plan.look_forward and ground.inverse is not None
    space = {
        "owner_space": "CUSTOM" if in_path else "WORLD",
        "space_object": path if in_path else None,
    }
    for part in ("Location", "Walk"):
        rna.assign(constraints.find(obj, part), **space)
    for part in ("Bank", "Size"):
        if constraint := constraints.find(obj, part):
            rna.assign(constraint, target=path)
    if aim := constraints.find(obj, "Aim"):
        track_axis = "TRACK_" + plan.forward_axis.replace("-", "NEGATIVE_")
        rna.assign(aim, target=target, track_axis=track_axis, up_axis=f"UP_{plan.up_axis}")


def table(plan: Plan, journey: Journey, ground: Ground, draft: bool) -> Table:
    scale = plan.signs if plan.look_forward else (1.0, 1.0, 1.0)
    if "Size" in parts(plan, ground):
        size = float(np.cbrt(abs(np.linalg.det(ground.stretch))))
        scale = tuple(sign * size for sign in scale)
    return Table(plan.stance(journey), plan.look_forward, scale, draft)


def drive(walker: Any, plan: Plan, journey: Journey) -> None:
    obj = walker.id_data
    course, motion = journey.course, journey.course.motion
    # Rounded, so that a lap of a whole number of frames wraps on that very frame.
    lead, period, phase = (
        round(float(x) * plan.rate, 9) for x in (motion.lead, motion.period, journey.phase)
    )
    elapsed = f"(max(frame - {plan.start_frame!r}, 0) + {phase!r})"
    units = repr(float(3 * course.ticks_per_second / plan.rate))
    within = elapsed
    if period:
        within = f"fmod({elapsed}, {period!r})"
    if period and lead:
        within = f"(min({elapsed}, {lead!r}) + fmod(max({elapsed} - {lead!r}, 0), {period!r}))"

    place = fcurves.driver(obj, _PLACE_PATH, f"{within} * {units}")
    fcurves.write(place, course.place_track(plan.behind))

    if DISTANCE not in obj:
        obj[DISTANCE] = 0.0
        obj.id_properties_ui(DISTANCE).update(description="Distance walked, for drivers to read")
    odometer: Any = fcurves.driver(obj, DISTANCE_PATH, f"{elapsed} * {units}")
    fcurves.write(odometer, course.odometer_track, shift=-journey.odometer_at_start)
    fcurves.set_repeat(odometer, bool(period and not lead))
    # Keys that have a lead cannot repeat, so past their end the distance keeps its mean rate.
    gain = (
        np.diff(course.travelled(np.array([0, motion.period]) + motion.lead))[0]
        if period and lead
        else 0
    )
    fcurves.set_onward_slope(odometer, gain and gain / (motion.period * course.ticks_per_second))

    if plan.banking:
        _drive_bank(obj, plan, f"{within} * {units}", course.bank_track(plan.behind, plan.banking))
    else:
        fcurves.remove_drivers(obj, _BANK_PATHS)
    walker.drivers = _digest(_drivers(obj))


def _drive_bank(obj: Object, plan: Plan, expression: str, track: Any) -> None:
    data_path = f"{_BANK_PATHS}{plan.forward_axis[-1].lower()}_rot"
    if not obj.animation_data.drivers.find(data_path):
        fcurves.remove_drivers(obj, _BANK_PATHS)
        unturned = {f"to_min_{axis}_rot": 0.0 for axis in "xyz"}
        rna.assign(constraints.find(obj, "Bank"), **unturned)
    # The bank acts inside the mirroring scale, which may reverse its sense.
    sense = float(rotations.axis_vector(plan.forward_axis) @ plan.signs * np.prod(plan.signs))
    fcurves.write(fcurves.driver(obj, data_path, expression), track, scale=(1.0, sense))


def strip(obj: Any) -> None:
    """Takes away all but the distance, as Blender gives up on a driver whose input goes missing."""
    action = getattr(constraints.find(obj, "Walk"), "action", None)
    constraints.arrange(obj, [])
    pose_tables.discard(action)
    fcurves.remove_drivers(obj, *_DRIVEN)
    animation = obj.animation_data
    if animation and not (animation.action or animation.drivers or animation.nla_tracks):
        obj.animation_data_clear()
    obj.update_tag(refresh={"OBJECT"})


def drop_distance(obj: Any) -> None:
    """It stays if it was baked, for the wheels that read it."""
    if DISTANCE in obj and not fcurves.keyed(obj, DISTANCE_PATH):
        del obj[DISTANCE]
