"""Makes a vehicle's wheels steer and roll.

A chassis helper rides on the body without its scale. For each wheel a spinner helper has the
drivers, and a constraint adds the spinner's rotation to the wheel's, in the chassis's axes.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from bpy.types import Object
from mathutils import Euler

from ....core.numeric.vectors import Array
from ....core.poses.chain import Timeline
from ...blender import constraints, fcurves, rna, totals, transforms
from ...session import helpers, undoing
from ...settings.walker_settings import WalkerSettings, WheelSettings
from ..baking import baked_keys
from ..reading import Walk
from . import wheel_seats

_DIGEST = "splinewalk_signature"
_IS_TOO_TIGHT = "exceeds_limit"
_TURN = "delta_rotation_euler"


def update(walk: Walk, timeline: Callable[[], Timeline]) -> None:
    walker, chassis = walk.walker, walk.inputs.chassis
    if not chassis:
        remove(walker)
        return
    entries, frame = wheel_seats.present(walker), _chassis_helper(walker)
    for entry in (each for each in walker.wheels if each not in entries):
        detach(entry)
    spinners = [_attach(entry, frame) for entry in entries]
    for helper in (frame, *spinners):
        rna.assign(helper, use_fake_user=bool(walker.id_data.override_library))
    stamps = [f"{walk.digest} {entry.seat[3:]}" for entry in entries]
    written = [each.get(_DIGEST) if each.animation_data else None for each in spinners]
    if written == stamps or (walk.draft and all(written)):
        return

    motion, schedule = timeline().wheel_motion(chassis), timeline().schedule
    for number, (entry, spinner) in enumerate(zip(entries, spinners, strict=True)):
        toe = _tilt_axle(spinner, np.array(entry.seat[3:]))
        totals.drive(spinner, _TURN, motion.rolling.channels(slice(number, number + 1)), schedule)
        steering = fcurves.driver(spinner, _TURN, schedule.expression(timeline().clock), 2)
        fcurves.write(steering, motion.steering, number, shift=toe)
        spinner[_DIGEST] = stamps[number]
        spinner.update_tag(refresh={"OBJECT"})
    frame[_IS_TOO_TIGHT] = motion.exceeds_limit


def _chassis_helper(walker: WalkerSettings) -> Any:
    frame = helpers.ensure(walker, "chassis", lambda: helpers.new("Chassis"))
    child_of = constraints.arrange(frame, ["Path"])["Path"]
    inverse = np.linalg.pinv(wheel_seats.body_to_chassis(walker))
    if not np.allclose(child_of.inverse_matrix, inverse, rtol=1e-4, atol=1e-6):
        child_of.inverse_matrix = transforms.as_matrix(inverse)
    rna.assign(child_of, target=walker.id_data, subtarget=walker.bone)
    return frame


def _attach(entry: WheelSettings, frame: Object) -> Any:
    owner = wheel_seats.owner_of(entry)
    baked_keys.give_back(entry, owner)
    spinner = helpers.ensure(entry, "spinner", lambda: helpers.new("Spinner"))
    others = [part for part in constraints.parts_of(owner) if part != "Wheel"]
    turn = constraints.arrange(owner, [*others, "Wheel"])["Wheel"]
    undoing.point(turn, "target", spinner)
    undoing.point(turn, "space_object", frame)
    return spinner


def _tilt_axle(spinner: Any, axle: Array) -> float:
    """Its rotation brings the axle onto X, and its delta rolls it there and brings it back.

    Gives the angle about Z of that, to which steering is added.
    """
    camber, toe = -float(np.arcsin(axle[2].clip(-1, 1))), float(np.arctan2(axle[1], axle[0]))
    spinner.rotation_euler = Euler((0, camber, toe)).to_matrix().inverted().to_euler()
    spinner.delta_rotation_euler.y = camber
    return toe


def is_too_tight(walker: WalkerSettings) -> bool:
    """Whether a bend asks for more steering than its limit."""
    return bool(walker.chassis and walker.chassis.get(_IS_TOO_TIGHT))


def detach(entry: WheelSettings) -> None:
    obj: Any = entry.object
    for owner in [obj, *(obj.pose.bones if obj.pose else ())] if obj and entry.spinner else ():
        parts = constraints.parts_of(owner)
        if (
            "Wheel" in parts
            and parts["Wheel"].target == entry.spinner
            and helpers.is_own(entry, "spinner")
        ):
            constraints.arrange(owner, [part for part in parts if part != "Wheel"])
    helpers.remove(entry, "spinner")


def remove(walker: WalkerSettings) -> None:
    """Frees the wheels, and keeps the list of them."""
    for entry in walker.wheels:
        detach(entry)
    helpers.remove(walker, "chassis")
