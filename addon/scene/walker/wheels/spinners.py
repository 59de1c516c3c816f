"""Makes a vehicle's wheels steer and roll, with the parts that go with them.

A chassis helper rides on the body without its scale. For each wheel a spinner helper has the
drivers. A constraint adds its rotation to a plain wheel's, in the chassis's axes. Any other part
copies a rim helper, which hangs from a spinner at the hub, and so its own keys play no part.

With a suspension, the chassis helper's own drivers take the body's motion on its springs out again.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np
from bpy.types import FCurve, Object
from mathutils import Euler, Matrix, Vector

from ....core.numeric import affine
from ....core.numeric.vectors import Array
from ....core.vehicles import wheel_turns
from ....core.vehicles.chassis import Chassis
from ....core.vehicles.suspension import Suspension
from ....core.vehicles.towing import Towed
from ...blender import animation, compat, constraints, digests, fcurves, rna, transforms
from ...blender.transforms import Owner
from ...session import helpers, undoing
from ...settings.declaring import Role
from ...settings.walker_settings import WalkerSettings
from ...settings.wheel_settings import PartSettings, WheelSettings
from ..playback import baked_keys, channels
from ..playback.channels import Channel, Output
from ..reading import stances, wheel_lists
from ..reading.walks import Walk
from . import wheel_seats

_IS_TOO_TIGHT = "exceeds_limit"
_JACK_KNIFE = "jack_knife_frame"
_TURN = "delta_rotation_euler"
_UNSPRING = (
    *(("location", axis) for axis in range(3)),
    ("rotation_euler", 0),
    ("rotation_euler", 1),
)
# A wheel that was modelled with more toe than this is taken to be steered, and is straightened.
_MOST_TOE = np.radians(1)
# One that is turned further than this was not steered, but points the wrong way.
_MOST_STEERED = np.radians(55)
# Keys that range by more than this spin a wheel, in radians and in a part of a quaternion.
_ANGLE_SPIN = 2.0
_QUATERNION_SPIN = 0.8
# Matrices that differ by this share, and by this amount, are the same.
_ROUNDING = (1e-4, 1e-6)


def update(walk: Walk) -> None:
    walker = walk.walker
    if not walk.chassis:
        remove(walker)
        return
    wheels = wheel_lists.present(walker)
    parts = wheel_lists.present_parts(walker)
    entries = [entry for entry, _ in wheels]
    frame = _chassis_helper(walker)
    for entry in (*walker.wheels, *walker.wheel_parts):
        if all(entry != each for each, _ in (*wheels, *parts)):
            detach(entry)
    numbers = [wheel_seats.nearest_wheel(walker, *part) for part in parts]
    is_sprung = isinstance(walk.steps[-1], Suspension)
    spinners = [
        _attach_wheel(walker, entry, owner, must_ride=is_sprung or number in numbers)
        for number, (entry, owner) in enumerate(wheels)
    ]
    # Each spinner with the number of its wheel, and whether it rolls.
    driven = [(spinner, number, True) for number, spinner in enumerate(spinners)]
    for (part, owner), number in zip(parts, numbers, strict=True):
        if part.rolls:
            helpers.remove(part, "spinner")
        else:
            driven.append((_spinner(part, entries[number].seat[:3]), number, False))
        _attach(walker, part, owner, part.spinner or spinners[number])
    for spinner, number, _ in driven:
        _hang_from_fork(spinner, entries[number])
    for helper in filter(None, [frame, *helpers_of(walker)]):
        rna.assign(helper, use_fake_user=bool(walker.id_data.override_library))

    holders = [
        frame,
        *(each for each, *_ in driven),
        *filter(None, (e.steering_head for e in entries)),
    ]
    outputs = [Output(each, partial(compat.drivers_of, each)) for each in holders]
    axles = [entry.seat[3:] for entry in entries]
    stamp = digests.digest_of(walk.digest, walk.is_draft, [each[1:] for each in driven], axles)
    if all(output.is_intact(None if walk.is_draft else stamp) for output in outputs):
        return
    found = _channels(walk, walk.chassis, frame, entries, driven)
    for holder, output in zip(holders, outputs, strict=True):
        output.write(stamp, [channel for channel in found if channel.owner == holder])


def _channels(
    walk: Walk,
    chassis: Chassis,
    frame: Object,
    entries: list[WheelSettings],
    driven: list[tuple[Object, int, bool]],
) -> list[Channel]:
    chain = walk.chain
    found = []
    turns = wheel_turns.steering_and_rolling(chassis, chain, walk.influence)
    sprung = wheel_turns.sprung(chain, walk.influence)
    frame[_IS_TOO_TIGHT] = turns.exceeds_limit
    frame.pop(_JACK_KNIFE, None)
    for step in [each for each in chain.steps if isinstance(each, Towed)][-1:]:
        if (folded := step.trail(chain).jack_knife) is not None:
            frame[_JACK_KNIFE] = folded / chain.journey.clock.step
    frame.location = (0, 0, 0)
    frame.rotation_euler = (0, 0, 0)
    for number, (data_path, index) in enumerate(_UNSPRING):
        if sprung:
            found.append(Channel(frame, data_path, chain.expression, sprung.channel(number), index))
    for spinner, number, rolls in driven:
        toe = _tilt_axle(spinner, np.array(entries[number].seat[3:]))
        head = spinner.parent
        spinner.delta_rotation_euler.z = toe
        spinner.delta_location.z = 0
        steering = turns.steering.channel(number)
        if rolls:
            track = turns.rolling.channel(number)
            found.append(channels.accumulating(spinner, _TURN, track, chain.schedule))
        if not head:
            found.append(Channel(spinner, _TURN, chain.expression, steering, 2, toe))
        elif rolls:
            found.append(Channel(head, "rotation_euler", chain.expression, steering, 2))
        if sprung:
            lift = sprung.channel(len(_UNSPRING) + number)
            found.append(Channel(spinner, "delta_location", chain.expression, lift, 2))
    return found


def _hang_from_fork(spinner: Object, wheel: WheelSettings) -> None:
    """Makes a spinner the child of its wheel's steering head, if that wheel has a raked fork."""
    *point, rake = wheel.fork
    if not rake:
        undoing.point(spinner, "parent", None)
        helpers.remove(wheel, "steering_head")
        return
    head = helpers.ensure(wheel, "steering_head", lambda: helpers.new("Steering Head"))
    rna.assign(head, location=Vector(point), delta_rotation_euler=Euler((-rake, 0, 0)))
    undoing.point(spinner, "parent", head)
    rest = Matrix.LocRotScale(head.location, head.delta_rotation_euler, None)
    rna.assign(spinner, matrix_parent_inverse=rest.inverted())


def helpers_of(walker: WalkerSettings) -> list[Object | None]:
    entries = (*walker.wheels, *walker.wheel_parts)
    return [getattr(entry, name) for entry in entries for name in entry.fields_with(Role.HELPER)]


def _chassis_helper(walker: WalkerSettings) -> Object:
    frame = helpers.ensure(walker, "chassis", lambda: helpers.new("Chassis"))
    child_of = constraints.arrange(frame, ["Path"])["Path"]
    inverse = np.linalg.pinv(stances.body_to_chassis(walker))
    if not np.allclose(child_of.path_resolve("inverse_matrix"), inverse, *_ROUNDING):
        rna.assign(child_of, inverse_matrix=transforms.as_matrix(inverse))
    rna.assign(child_of, target=walker.id_data, subtarget=walker.bone)
    return frame


def _spinner(entry: PartSettings, hub: Sequence[float]) -> Object:
    spinner = helpers.ensure(entry, "spinner", lambda: helpers.new("Spinner"))
    rna.assign(spinner, location=Vector(hub))
    return spinner


def _attach_wheel(
    walker: WalkerSettings, entry: WheelSettings, owner: Owner, must_ride: bool
) -> Object:
    baked_keys.give_back(entry, owner)
    is_plain = not (wheel_seats.is_off_centre(entry) or must_ride or _has_own_spin(owner))
    spinner = _spinner(entry, (0, 0, 0) if is_plain else entry.seat[:3])
    _attach(walker, entry, owner, None if is_plain else spinner)
    return spinner


def _has_own_spin(owner: Owner) -> bool:
    """Tells whether a driver or keys turn a wheel by more than a wobble."""

    def spins(curve: FCurve) -> bool:
        values = fcurves.keys_of(curve)[:, 1]
        goes_on = curve.modifiers and curve.modifiers[0].type in ("CYCLES", "GENERATOR")
        span = np.ptp(values) if len(values) else 0
        is_wide = span > (_QUATERNION_SPIN if "quaternion" in curve.data_path else _ANGLE_SPIN)
        return bool(
            curve.driver or is_wide or (span and (goes_on or curve.extrapolation == "LINEAR"))
        )

    keyed = animation.transform_channels(owner)
    return any(spins(curve) for curve in keyed if "rotation" in curve.data_path.rpartition(".")[2])


def _attach(walker: WalkerSettings, entry: PartSettings, owner: Owner, hub: Object | None) -> None:
    """Makes a part ride on a spinner at a hub. With none, its own spinner's rotation is added."""
    baked_keys.give_back(entry, owner)
    others = [part for part in constraints.parts_of(owner) if part != "Wheel"]
    turn = constraints.arrange(owner, [*others, "Wheel"])["Wheel"]
    if hub:
        rim = helpers.ensure(entry, "rim", lambda: helpers.new("Rim"))
        undoing.point(rim, "parent", hub)
        place = affine.from_parts(shift=-np.array(hub.location)) @ wheel_seats.to_chassis(
            walker, entry, owner
        )
        is_steady = not wheel_seats.is_carried_about(owner, walker.id_data)
        if is_steady or rim.matrix_parent_inverse.is_identity:
            rna.assign(rim, matrix_parent_inverse=transforms.as_matrix(place))
    else:
        helpers.remove(entry, "rim")
    rna.assign(turn, mix_mode="REPLACE" if hub else "BEFORE_SPLIT")
    undoing.point(turn, "target", entry.rim or entry.spinner)
    undoing.point(turn, "space_object", walker.chassis)


def _tilt_axle(spinner: Object, axle: Array) -> float:
    """Makes a spinner roll about this axle, and gives the angle about Z that steering is added to.

    The spinner's rotation brings the axle onto X. Its delta rolls there, and brings it back.
    """
    camber = -float(np.arcsin(axle[2].clip(-1, 1)))
    toe = float(np.arctan2(axle[1], axle[0]))
    spinner.rotation_euler = Euler((0, camber, toe)).to_matrix().inverted().to_euler()
    spinner.delta_rotation_euler.y = camber
    return 0.0 if _MOST_TOE < abs(toe) < _MOST_STEERED else toe


def is_too_tight(walker: WalkerSettings) -> bool:
    """Tells whether a bend asks for more steering than the limit allows."""
    return bool(rna.custom(walker.chassis, _IS_TOO_TIGHT))


def jack_knife_frame(walker: WalkerSettings) -> float | None:
    return rna.custom(walker.chassis, _JACK_KNIFE)


def detach(entry: PartSettings) -> None:
    obj = entry.object
    field = "rim" if entry.rim else "spinner"
    owners: list[Owner] = [obj, *transforms.bones_of(obj)] if obj else []
    for owner in owners if helpers.is_own(entry, field) else ():
        parts = constraints.parts_of(owner)
        if constraints.target_of(parts.get("Wheel")) == getattr(entry, field):
            constraints.arrange(owner, [part for part in parts if part != "Wheel"])
    for name in reversed(entry.fields_with(Role.HELPER)):
        helpers.remove(entry, name)


def remove(walker: WalkerSettings) -> None:
    """Frees the wheels and their parts, and keeps the lists of them."""
    for entry in (*walker.wheel_parts, *walker.wheels):
        detach(entry)
    helpers.remove(walker, "chassis")
