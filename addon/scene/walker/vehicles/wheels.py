"""Makes a vehicle's wheels steer and roll.

A chassis helper rides on the body without its scale. For each wheel a spinner helper has the
drivers, and a constraint adds the spinner's rotation to the wheel's, in the chassis's axes. If
the wheel's origin is not its hub, the spinner is at the hub, and the constraint reads its child.
"""

from functools import partial

import numpy as np
from bpy.types import Object
from mathutils import Euler, Vector

from ....core.numeric.vectors import Array
from ....core.vehicles import wheel_turns
from ...blender import compat, constraints, rna, transforms
from ...session import helpers, undoing
from ...settings.declaring import Role
from ...settings.walker_settings import WalkerSettings, WheelSettings
from ..baking import baked_keys
from ..model import stances
from ..playback import channels
from ..playback.channels import Channel, Output
from ..reading import Walk
from . import wheel_seats

_IS_TOO_TIGHT = "exceeds_limit"
_TURN = "delta_rotation_euler"


def update(walk: Walk) -> None:
    walker = walk.walker
    if not walk.chassis:
        remove(walker)
        return
    present, frame = wheel_seats.present(walker), _chassis_helper(walker)
    entries = [entry for entry, _ in present]
    for entry in (each for each in walker.wheels if each not in entries):
        detach(entry)
    spinners = [_attach(entry, owner, frame) for entry, owner in present]
    for helper in filter(None, (frame, *spinners, *(entry.rim for entry in entries))):
        rna.assign(helper, use_fake_user=bool(walker.id_data.override_library))
    outputs = [Output(each, partial(compat.drivers_of, each)) for each in spinners]
    stamps = [f"{walk.digest} {entry.seat[3:]}" for entry in entries]
    wanted = zip(outputs, stamps, strict=True)
    if all(output.is_intact(None if walk.is_draft else stamp) for output, stamp in wanted):
        return

    turns, chain = wheel_turns.of(walk.chassis, walk.chain, walk.influence), walk.chain
    for number, (entry, spinner) in enumerate(zip(entries, spinners, strict=True)):
        toe = _tilt_axle(spinner, np.array(entry.seat[3:]))
        rolling = channels.accumulating(
            spinner, _TURN, turns.rolling.channel(number), chain.schedule
        )
        steering = Channel(spinner, _TURN, chain.expression, turns.steering.channel(number), 2, toe)
        outputs[number].write(stamps[number], [rolling, steering])
    frame[_IS_TOO_TIGHT] = turns.exceeds_limit


def _chassis_helper(walker: WalkerSettings) -> Object:
    frame = helpers.ensure(walker, "chassis", lambda: helpers.new("Chassis"))
    child_of = constraints.arrange(frame, ["Path"])["Path"]
    inverse = np.linalg.pinv(stances.body_to_chassis(walker))
    if not np.allclose(child_of.path_resolve("inverse_matrix"), inverse, rtol=1e-4, atol=1e-6):
        rna.assign(child_of, inverse_matrix=transforms.as_matrix(inverse))
    rna.assign(child_of, target=walker.id_data, subtarget=walker.bone)
    return frame


def _attach(entry: WheelSettings, owner: transforms.Owner, frame: Object) -> Object:
    baked_keys.give_back(entry, owner)
    spinner = helpers.ensure(entry, "spinner", lambda: helpers.new("Spinner"))
    others = [part for part in constraints.parts_of(owner) if part != "Wheel"]
    turn = constraints.arrange(owner, [*others, "Wheel"])["Wheel"]
    hub = Vector(entry.seat[:3]) * wheel_seats.is_off_centre(entry)
    rna.assign(spinner, location=hub)
    if wheel_seats.is_off_centre(entry):
        rim = helpers.ensure(entry, "rim", lambda: helpers.new("Rim"))
        undoing.point(rim, "parent", spinner)
        rna.assign(rim, location=-hub)
    else:
        helpers.remove(entry, "rim")
    rna.assign(turn, mix_mode="BEFORE_FULL" if entry.rim else "BEFORE_SPLIT")
    undoing.point(turn, "target", entry.rim or spinner)
    undoing.point(turn, "space_object", frame)
    return spinner


def _tilt_axle(spinner: Object, axle: Array) -> float:
    """Makes a spinner roll about this axle, and gives the angle about Z that steering is added to.

    The spinner's rotation brings the axle onto X. Its delta rolls there, and brings it back.
    """
    camber, toe = -float(np.arcsin(axle[2].clip(-1, 1))), float(np.arctan2(axle[1], axle[0]))
    spinner.rotation_euler = Euler((0, camber, toe)).to_matrix().inverted().to_euler()
    spinner.delta_rotation_euler.y = camber
    return toe


def is_too_tight(walker: WalkerSettings) -> bool:
    """Tells whether a bend asks for more steering than the limit allows."""
    return bool(rna.custom(walker.chassis, _IS_TOO_TIGHT))


def detach(entry: WheelSettings) -> None:
    obj = entry.object
    owners: list[transforms.Owner] = [obj, *transforms.bones_of(obj)] if obj else []
    for owner in owners if entry.spinner else ():
        parts = constraints.parts_of(owner)
        is_turned = constraints.target_of(parts.get("Wheel")) == (entry.rim or entry.spinner)
        if is_turned and helpers.is_own(entry, "spinner"):
            constraints.arrange(owner, [part for part in parts if part != "Wheel"])
    for field in entry.fields_with(Role.HELPER):
        helpers.remove(entry, field)


def remove(walker: WalkerSettings) -> None:
    """Frees the wheels, and keeps the list of them."""
    for entry in walker.wheels:
        detach(entry)
    helpers.remove(walker, "chassis")
