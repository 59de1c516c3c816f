"""Reads a walker's settings into its chain of steps."""

from typing import NamedTuple

import numpy as np

from ....core import Spline, SplineError
from ....core.poses import steps, turns
from ....core.poses.chain import Step
from ....core.poses.steps import Vector
from ....core.poses.views import Views
from ....core.splines import turning_points
from ....core.splines.draping import Ground
from ....core.timing import planner
from ....core.timing.planner import Pace
from ....core.timing.runs import Varying
from ....core.timing.stops import NO_KNOT
from ....core.vehicles.chassis import Chassis
from ....core.vehicles.hills import FollowHills
from ....core.vehicles.suspension import Suspension
from ....core.vehicles.towing import Towed
from ...session import membership
from ...settings.walker_settings import WalkerSettings
from . import hitches
from .keyed_settings import KeyedSettings

_GRAVITY = 9.81
# A corner is rounded for the highest speed among this many moments of a pass.
_SPEED_SAMPLES = 64


class Surroundings(NamedTuple):
    """What the steps need beside the walker's own settings. Vectors are in the spline's space."""

    # Whether the walker faces along the path, and not at a target or through views.
    faces_forward: bool
    # The vertical, if the walker stays level, and if it passes through views.
    level: Vector | None
    views: Vector | None
    ground: Ground | None
    chassis: Chassis | None
    # -1 if it goes backwards before the spline's first turning point.
    facing: int
    spline: Spline
    pace: Pace


def steps_of(walker: WalkerSettings, settings: KeyedSettings, given: Surroundings) -> list[Step]:
    """Gives the steps that do anything for this walker, in the order in which they act."""
    chassis = given.chassis
    level = given.level
    ground = given.ground
    wheelbase = walker.wheelbase
    look_ahead = walker.look_ahead if given.faces_forward else 0.0
    if chassis and chassis.on_rails:
        wheelbase = wheelbase or chassis.wheelbase
    elif chassis:
        wheelbase = 0.0
        look_ahead = 0.0
    sideways = settings.read("sideways")
    upward = settings.read("upward")
    is_planted = bool(walker.plant_feet and walker.stride_rig)
    steers = isinstance(sideways, Varying) and (not chassis.on_rails if chassis else is_planted)

    found: list[Step] = [steps.Aim(wheelbase, look_ahead)] if wheelbase or look_ahead else []
    if walker.turn_time and not (found or chassis):
        found += _at_corners(walker, given.spline, given.pace)
    if sideways:
        found.append(steps.Lane(sideways, ground.up if ground else level, steers))
    if ground:
        footprint = chassis.footprint if chassis else ()
        footprint = tuple((ahead * given.facing, left * given.facing) for ahead, left in footprint)
        stride = walker.stride_length if is_planted else 0.0
        found.append(steps.OnGround(ground, sideways, footprint, walker.ground_smoothing, stride))
    if level:
        found.append(steps.Level(level))
    if upward:
        found.append(steps.Lift(upward))
    if steers:
        found.append(steps.Steer())
    found.append(steps.FaceHeading(given.facing))
    if walker.turn_time and given.pace.turn_around and given.pace.mode == "PING_PONG":
        found.append(turns.TurnRound(walker.turn_time))
    hills = walker.follow_hills if given.faces_forward and not (ground or level) else 0.0
    if chassis and hills and not chassis.on_rails:
        found.append(FollowHills(chassis, hills))
    if given.views:
        found += [Views(given.views), steps.Level(level)] if level else [Views(given.views)]
    can_lean = given.faces_forward or (given.views and walker.bank_views)
    is_bike = bool(chassis and walker.suspension and chassis.is_single_track)
    amount = settings.read("bank") or (1.0 if is_bike else 0.0)
    if can_lean and not level and amount:
        gravity = _GRAVITY / membership.scene_of(walker.id_data).unit_settings.scale_length
        gravity *= walker.model_scale
        tyre = chassis.tyre_section if chassis and is_bike else (0.0, 0.0)
        lean = amount, walker.bank_limit, gravity, bool(given.views), tyre
        reaches = [2 * step.reach for step in found if isinstance(step, turns.RoundCorners)]
        found.append(turns.LeanThroughCorners(*lean, reaches[0]) if reaches else steps.Lean(*lean))
    if chassis:
        found.append(steps.Pivot(chassis.pivot))
    if chassis and given.faces_forward and not is_bike:
        found += _springs(walker, chassis, ground, None, hills)
    return found


def _at_corners(walker: WalkerSettings, spline: Spline, pace: Pace) -> list[Step]:
    if not turns.has_corners(spline):
        return []
    journey = planner.journey(spline, pace)
    motion = journey.motion
    speed = motion.speed(np.linspace(0, motion.run.seconds, _SPEED_SAMPLES)).max()
    stops = () if pace.behind else {stop.knot for stop in motion.run.stops} - {NO_KNOT}
    is_corner = turning_points.turning_angles(spline) > turns.LEAST_CORNER
    at_corners = tuple(sorted(knot for knot in stops if is_corner[knot]))
    # A closed path that is not walked in laps has two ends, on its first knot.
    kept = {*stops, 0} if pace.mode != "LOOP" and not pace.offset else stops
    reach = float(f"{speed * walker.turn_time / 2:.5g}")
    found: list[Step] = [turns.RoundCorners(reach, tuple(sorted(kept)))] if reach else []
    return [*found, turns.TurnAtPauses(walker.turn_time, at_corners)] if at_corners else found


def _springs(
    walker: WalkerSettings,
    chassis: Chassis,
    ground: Ground | None,
    anchor: Vector | None,
    hills: float = 0.0,
) -> list[Step]:
    spring = walker.spring_frequency, walker.spring_damping, walker.spring_travel
    is_sprung = walker.suspension and walker.spring_travel
    return [Suspension(chassis, *spring, ground, anchor, hills)] if is_sprung else []


def steps_of_trailer(
    walker: WalkerSettings, chassis: Chassis | None, tractor: WalkerSettings, ahead: list[Step]
) -> list[Step]:
    """Gives a trailer's steps, which go on from those of the vehicle ahead of it."""
    if not chassis:
        raise SplineError("A trailer needs wheels. Select them, and press Add Wheels")
    hitch = hitches.hitch_of(tractor)
    coupling = hitches.coupling_of(walker)
    length, _, height = np.subtract(coupling, chassis.pivot).tolist()
    if length < 0.5 * chassis.mean_radius:
        raise SplineError(
            "Its coupling must be ahead of its axle. Check its Turn, or move the Coupling"
        )
    floor = hitch[2] - height
    behind = length - hitch[0]
    for step in ahead:
        if isinstance(step, steps.Pivot):
            behind += step.point[0]
            floor = floor if tractor.on_rails and not tractor.ground else step.point[2]
        elif isinstance(step, Towed):
            floor = step.floor
            behind = length - hitch[0] + step.chassis.pivot[0] + step.behind
    ground = next((step.ground for step in ahead if isinstance(step, steps.OnGround)), None)
    towed = Towed(chassis, hitch, coupling, floor, behind, ground)
    return [*ahead, towed, *_springs(walker, chassis, ground, coupling)]
