"""Carries a vehicle's body on damped springs, and lets each wheel follow the ground.

The body has three motions against its wheels: heave, pitch and roll. Each is a spring of the same
frequency. In a steady bend the roll is h·a / (ω²·r²), for a sideways acceleration a, a centre of
mass h above the hubs, and tyres that are r to each side.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import ClassVar, NamedTuple

import numpy as np

from ..numeric import interpolation, rotations, springs
from ..numeric.interpolation import Hermite
from ..numeric.vectors import Array, cross, dot, ratio, running_total, smoothstep
from ..poses.chain import Chain, Poses, Step
from ..poses.steps import Lift, Vector
from ..splines.draping import Ground
from ..timing.journeys import Journey
from ..timing.schedules import Schedule
from . import hills
from .chassis import Chassis

# The centre of mass is this many wheel radii above the hubs.
MASS_HEIGHT = 1.5
# The forces are sampled this often, which is 40 times in a swing of _SAMPLED_FREQUENCY.
_SAMPLES_A_SECOND = 120
# In hertz. A spring that is faster than this gets more samples in proportion.
_SAMPLED_FREQUENCY = 3
# A very short motion gets this many samples, so that it still has accelerations.
_FEWEST_SAMPLES = 8
# A very long motion gets no more samples than this, so that solving stays quick.
_MOST_SAMPLES = 200_000
# In seconds. A spring with hardly any damping would otherwise swing for ever.
_LONGEST_SETTLING = 30.0
# What is left of a swing fades out over this last share of the settling time.
_FADING_SHARE = 0.25
# The springs stiffen beyond this share of the travel.
_SOFT_SHARE = 0.7
# A tyre may touch the ground at these angles from straight down, in radians.
_TREAD_ANGLES = np.linspace(-0.9, 0.9, 9)
# The cosine of a vehicle's tilt counts as at least this, so that lifts stay finite on a wall.
_LEAST_UPRIGHTNESS = 0.3


class SpringMotion(NamedTuple):
    """Holds how a suspension moves the body and the wheels, as curves by frame."""

    schedule: Schedule
    # Heave, pitch with the nose down, and roll with the left side up.
    body: Hermite
    # How far each wheel is above its seat.
    lifts: Hermite
    # How much further than its seat each wheel has rolled, because of bumps.
    detours: Hermite


@dataclass(frozen=True)
class Suspension(Step):
    """Lets a vehicle's body heave, pitch and roll on its springs."""

    chassis: Chassis
    frequency: float
    damping: float
    travel: float
    ground: Ground | None = None
    # A trailer's coupling, which stays where it is.
    anchor: Vector | None = None
    # With no ground, how far each wheel rises and falls with the path.
    follow_hills: float = 0.0

    needs_time: ClassVar[bool] = True

    def settling_frames(self, journey: Journey) -> float:
        seconds = springs.settling_seconds(self.frequency, self.damping)
        return min(seconds, _LONGEST_SETTLING) * journey.clock.rate

    @property
    def centre(self) -> Array:
        """The point that the body pitches and rolls about."""
        if self.anchor:
            return np.array(self.anchor)
        treads, _ = self.chassis.treads
        return treads.mean(axis=1) + (0, 0, self.chassis.mean_radius)

    def motion(self, chain: Chain) -> SpringMotion:
        """Gives the motion that this step has in a chain that ends with it."""
        return _solve(self, chain.journey, tuple(chain.steps[:-1]))

    def apply(self, poses: Poses) -> Poses:
        now = poses.moments
        assert now
        motion = _solve(self, now.journey, poses.steps)
        turn, shift = self.displacement(motion.body.at(motion.schedule.wrapped(now.frames)))
        return poses._replace(
            position=poses.position + np.einsum("an,ajn->jn", shift, poses.axes),
            axes=np.einsum("abn,ajn->bjn", turn, poses.axes),
            unsprung=poses.unsprung or (poses.position, poses.axes),
        )

    def displacement(self, body: Array) -> tuple[Array, Array]:
        """Gives the body's (3, 3, n) rotation and (3, n) shift, along forward, left and up."""
        heave, pitch, roll = body
        turn = rotations.from_euler(np.array([roll, pitch, np.zeros_like(roll)]))
        centre = self.centre
        shift = centre[:, None] - np.einsum("abn,b->an", turn, centre)
        return turn, shift + np.outer((0, 0, 1), heave)


@lru_cache(maxsize=32)
def _solve(step: Suspension, journey: Journey, earlier: tuple[Step, ...]) -> SpringMotion:
    """Works out the motion of a suspension that comes after the earlier steps."""
    settling = step.settling_frames(journey)
    chain = Chain(journey, earlier, settling_frames=settling)
    schedule = chain.schedule
    settled = schedule.first + schedule.lead
    parts = []
    if schedule.lead:
        parts.append(_part(step, chain, schedule.first, schedule.lead, periodic=False))
    if schedule.period:
        parts.append(_part(step, chain, settled, schedule.period, periodic=True))
    if schedule.lead:
        # What is left of the swing is faded out, so that the lead ends where the rest begins.
        lead = parts[0]
        goal = parts[1].body[:, :1] if schedule.period else lead.steady[:, -1:]
        fade = smoothstep(1 - (settled - lead.frames) / (_FADING_SHARE * settling))
        parts[0] = lead._replace(body=lead.body + (goal - lead.body[:, -1:]) * fade)
    frames = _joined([part.frames for part in parts])
    lifts = _joined([part.lifts for part in parts])
    body = _within_travel(step, _joined([part.body for part in parts]), lifts)
    detours = _joined([part.detours for part in parts])
    totals = np.array([running_total(row[:-1]) for row in detours])
    return SpringMotion(
        schedule, _smooth(frames, body), _smooth(frames, lifts), _smooth(frames, totals)
    )


def _joined(samples: list[Array]) -> Array:
    """Joins arrays end to end. Each ends where the next begins, and that sample is kept once."""
    trimmed = [each[..., :-1] for each in samples[:-1]]
    return np.concatenate([*trimmed, samples[-1]], axis=-1)


class _Part(NamedTuple):
    """Holds samples of the motion over a schedule's lead or its period, with both of its ends."""

    frames: Array
    body: Array
    # What the body would do if the forces stayed as they are.
    steady: Array
    lifts: Array
    # How much further each wheel rolls up to the next sample.
    detours: Array


def _part(step: Suspension, chain: Chain, first: float, span: float, periodic: bool) -> _Part:
    """Samples the motion over span frames from the first."""
    clock = chain.journey.clock
    wanted = span / clock.rate * _SAMPLES_A_SECOND * max(step.frequency / _SAMPLED_FREQUENCY, 1)
    count = int(np.clip(wanted, _FEWEST_SAMPLES, _MOST_SAMPLES))
    seconds_apart = span / count / clock.rate
    # One more sample beyond each end gives the accelerations at the ends.
    frames = first + span * np.arange(-1, count + 2) / count
    if periodic:
        frames[0] += span
    poses = chain.poses(frames)
    jumps = chain.journey.jump_count(frames if periodic else clock.rendered(frames))
    is_whole = np.diff(jumps) == 0

    # The vehicle is already moving as it starts, and a jump is no motion.
    is_felt = is_whole[1:] & is_whole[:-1]
    is_felt[0] = False
    forces = np.where(is_felt, _forces(step, poses, seconds_apart), 0.0)
    forces[:, 0] = forces[:, -1] if periodic else forces[:, 1] / 2
    body = _body_motion(step, forces, seconds_apart, periodic)
    steady = forces / (2 * np.pi * step.frequency) ** 2

    on_ground = chain.without(Lift)
    lifts, detours = _wheel_motion(step, poses if on_ground is chain else on_ground.poses(frames))
    detours = np.where(is_whole, detours, 0.0)
    return _Part(frames[1:-1], body, steady, lifts[:, 1:-1], detours[:, 1:])


def _body_motion(step: Suspension, forces: Array, seconds_apart: float, periodic: bool) -> Array:
    """Gives the heave, pitch and roll with which the springs answer the forces."""
    if periodic:
        # The last sample is the first one again.
        body = springs.response(forces[:, :-1], seconds_apart, step.frequency, step.damping, True)
        return np.append(body, body[:, :1], axis=1)
    body = springs.response(forces, seconds_apart, step.frequency, step.damping, False)
    body[:, 0] = 0
    return body


def _forces(step: Suspension, poses: Poses, seconds_apart: float) -> Array:
    """Gives the accelerations that drive heave, pitch and roll, at the inner samples."""
    chassis = step.chassis
    axes = poses.axes
    centre = poses.position + np.einsum("a,ajn->jn", step.centre, axes)
    inner_axes = axes[..., 1:-1]
    ahead, aside, rising = rotations.within(inner_axes, np.diff(centre, 2) / seconds_apart**2)
    turning = cross(axes[2, :, :-1], axes[2, :, 1:])
    rolling, pitching, _ = rotations.within(inner_axes, np.diff(turning) / seconds_apart**2)
    treads, _ = chassis.treads
    spreads = ((treads.T - step.centre) ** 2).mean(axis=0)[:2]
    height = MASS_HEIGHT * chassis.mean_radius
    # A narrow or a short vehicle is sprung harder, or it would tip over.
    pitch_leverage, roll_leverage = height / np.maximum(spreads, height**2)
    heave = -rising if step.anchor is None else np.zeros_like(rising)
    return np.array([heave, -pitching - pitch_leverage * ahead, -rolling + roll_leverage * aside])


def _wheel_motion(step: Suspension, poses: Poses) -> tuple[Array, Array]:
    """Gives how far each wheel must rise to touch the ground, and its detour to the next sample."""
    chassis = step.chassis
    if not step.ground:
        lifts = np.zeros((len(chassis.wheels), len(poses.distance)))
        if step.follow_hills and not chassis.on_rails:
            lifts = step.follow_hills * hills.rises(poses, chassis, np.arange(len(lifts)))
        return lifts.clip(-step.travel, step.travel), np.zeros_like(lifts[:, 1:])
    lifts = _lifts(step.chassis, step.ground, poses).clip(-step.travel, step.travel)
    return lifts, _detours(step.chassis, poses, lifts)


def _lifts(chassis: Chassis, ground: Ground, poses: Poses) -> Array:
    """Gives (wheel, n) distances by which the wheels must rise to touch the ground."""
    treads, numbers = chassis.treads
    radii = np.array([wheel.radius for wheel in chassis.wheels])[numbers]
    arc = np.array([np.sin(_TREAD_ANGLES), np.zeros_like(_TREAD_ANGLES), 1 - np.cos(_TREAD_ANGLES)])
    on_tyres = treads[..., None] + arc[:, None] * radii[:, None]
    # These have the shape (3, tyre, angle, n).
    points = poses.position[:, None, None] + np.einsum("akm,ajn->jkmn", on_tyres, poses.axes)
    flat = points.reshape(3, -1)
    depths = (ground.heights(flat) - dot(flat, ground.vertical)).reshape(points.shape[1:])
    uprightness = dot(poses.axes[2], ground.vertical).clip(_LEAST_UPRIGHTNESS)
    tyre_lifts = np.nan_to_num(np.fmax.reduce(depths, axis=1) / uprightness)
    # An axle rises by the mean of its two tyres.
    is_own_tyre = numbers == np.arange(len(chassis.wheels))[:, None]
    shares = np.where(is_own_tyre, 1 / is_own_tyre.sum(axis=1, keepdims=True), 0.0)
    return shares @ tyre_lifts


def _detours(chassis: Chassis, poses: Poses, lifts: Array) -> Array:
    """Gives how much further than straight ahead each wheel goes, from each sample to the next."""
    centres = np.array([wheel.centre for wheel in chassis.wheels]).T
    hubs = poses.position[:, None] + np.einsum("ak,ajn->jkn", centres, poses.axes)
    moves = np.diff(hubs)
    forward, _, up = (poses.axes[..., 1:] + poses.axes[..., :-1]) / 2
    ahead = dot(moves, forward[:, None])
    rising = dot(moves, up[:, None]) + np.diff(lifts)
    # A wheel rolls up no slope steeper than 45°. The rest of a rise is a bounce.
    rising = rising.clip(-np.abs(ahead), np.abs(ahead))
    return np.sign(ahead) * np.hypot(ahead, rising) - ahead


def _within_travel(step: Suspension, body: Array, lifts: Array) -> Array:
    """Holds the body back wherever it would use up more travel than the wheels' lifts have left."""
    treads, _ = step.chassis.treads
    ahead, left, _ = (treads - step.centre[:, None])[..., None]
    heave, pitch, roll = body
    used = np.abs(heave - ahead * pitch + left * roll).max(axis=0)
    room = step.travel - np.abs(lifts).max(axis=0)
    soft = _SOFT_SHARE * room
    firm = (1 - _SOFT_SHARE) * room
    allowed = np.minimum(used, soft) + firm * np.tanh(ratio((used - soft).clip(0), firm))
    return body * ratio(allowed, used)


def _smooth(frames: Array, values: Array) -> Hermite:
    """Gives the natural cubic through the samples."""
    widths = np.diff(frames)
    slopes = interpolation.natural_slopes(widths, np.diff(values) / widths, periodic=False)
    return Hermite(frames, values, slopes)
