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
from .chassis import Chassis

# The centre of mass is this many wheel radii above the hubs.
MASS_HEIGHT = 1.5
_SAMPLES_A_SECOND = 120
_MOST_SAMPLES = 200_000
_LONGEST_SETTLING = 30.0
# The springs stiffen beyond this share of the travel.
_SOFT_SHARE = 0.7
# A tyre may touch the ground at these angles from straight down.
_TREAD_ANGLES = np.linspace(-0.9, 0.9, 9)


class SpringMotion(NamedTuple):
    """A suspension's motion by frame."""

    schedule: Schedule
    # Heave, pitch with the nose down, and roll with the left side up.
    body: Hermite
    # For each wheel: how far it is above its seat, and how much further bumps have rolled it.
    lifts: Hermite
    detours: Hermite


@dataclass(frozen=True)
class Suspension(Step):
    chassis: Chassis
    frequency: float
    damping: float
    travel: float
    ground: Ground | None = None
    # A trailer's coupling, which stays where it is.
    anchor: Vector | None = None

    needs_time: ClassVar[bool] = True

    def settling_frames(self, journey: Journey) -> float:
        seconds = springs.settling_seconds(self.frequency, self.damping)
        return min(seconds, _LONGEST_SETTLING) * journey.clock.rate

    @property
    def centre(self) -> Array:
        """The point that the body pitches and rolls about."""
        middle = self.chassis.treads[0].mean(axis=1) + (0, 0, self.chassis.mean_radius)
        return np.array(self.anchor) if self.anchor else middle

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
        turn = rotations.from_euler(np.array([roll, pitch, 0 * roll]))
        centre = self.centre
        shift = centre[:, None] - np.einsum("abn,b->an", turn, centre)
        return turn, shift + np.outer((0, 0, 1), heave)


@lru_cache(maxsize=32)
def _solve(step: Suspension, journey: Journey, earlier: tuple[Step, ...]) -> SpringMotion:
    chain = Chain(journey, earlier, settling_frames=step.settling_frames(journey))
    schedule = chain.schedule
    parts = []
    settled = schedule.first + schedule.lead
    if schedule.lead:
        parts.append(_part(step, chain, schedule.first, schedule.lead, periodic=False))
    if schedule.period:
        parts.append(_part(step, chain, settled, schedule.period, periodic=True))
    if schedule.lead:
        # What is left of the swing is faded out, so that the lead ends where the rest begins.
        lead = parts[0]
        goal = parts[1].body[:, :1] if schedule.period else parts[0].steady[:, -1:]
        fade = smoothstep(1 - 4 * (settled - lead.frames) / step.settling_frames(journey))
        parts[0] = lead._replace(body=lead.body + (goal - lead.body[:, -1:]) * fade)
    frames, body, _, lifts, detours = (
        np.concatenate([*(each[..., :-1] for each in column[:-1]), column[-1]], axis=-1)
        for column in zip(*parts, strict=True)
    )
    body, lifts = _within_travel(step, body, lifts)
    totals = np.array([running_total(row[:-1]) for row in detours])
    return SpringMotion(schedule, *(_smooth(frames, each) for each in (body, lifts, totals)))


class _Part(NamedTuple):
    """Samples over a schedule's lead or its period, with both of its ends."""

    frames: Array
    body: Array
    # What the body would do if the forces stayed as they are.
    steady: Array
    lifts: Array
    # How much further each wheel rolls up to the next sample.
    detours: Array


def _part(step: Suspension, chain: Chain, first: float, span: float, periodic: bool) -> _Part:
    rate = chain.journey.clock.rate
    wanted = span / rate * _SAMPLES_A_SECOND * max(step.frequency / 3, 1)
    count = int(np.clip(wanted, 8, _MOST_SAMPLES))
    frames = first + span * np.arange(-1, count + 2) / count
    if periodic:
        frames[0] += span
    poses = chain.poses(frames)
    apart = span / count / rate
    jumps = chain.journey.jump_count(frames if periodic else chain.journey.clock.rendered(frames))
    is_whole = np.diff(jumps) == 0
    # It is already moving as it starts, and a jump is no motion.
    is_felt = is_whole[1:] & is_whole[:-1]
    is_felt[0] = False
    forces = _forces(step, poses, apart) * is_felt
    forces[:, 0] = forces[:, -1] if periodic else forces[:, 1] / 2
    body = springs.response(
        forces[:, : count + 1 - periodic], apart, step.frequency, step.damping, periodic
    )
    if periodic:
        body = np.append(body, body[:, :1], axis=1)
    else:
        body[:, 0] = 0
    on_ground = chain.without(Lift)
    lifts, detours = _wheel_motion(step, poses if on_ground is chain else on_ground.poses(frames))
    steady = forces / (2 * np.pi * step.frequency) ** 2
    return _Part(frames[1:-1], body, steady, lifts[:, 1:-1], (detours * is_whole)[:, 1:])


def _forces(step: Suspension, poses: Poses, apart: float) -> Array:
    """Gives the accelerations that drive heave, pitch and roll, at the inner samples."""
    chassis = step.chassis
    axes = poses.axes
    centre = poses.position + np.einsum("a,ajn->jn", step.centre, axes)
    ahead, aside, rising = rotations.within(axes[..., 1:-1], np.diff(centre, 2) / apart**2)
    turning = cross(axes[2, :, :-1], axes[2, :, 1:])
    rolling, pitching, _ = rotations.within(axes[..., 1:-1], np.diff(turning) / apart**2)
    spreads = ((chassis.treads[0].T - step.centre) ** 2).mean(axis=0)[:2]
    height = MASS_HEIGHT * chassis.mean_radius
    # A narrow or a short vehicle is sprung harder, or it would tip over.
    tipping = height / np.maximum(spreads, height**2)
    heave = -rising * (step.anchor is None)
    return np.array([heave, -pitching - tipping[0] * ahead, -rolling + tipping[1] * aside])


def _wheel_motion(step: Suspension, poses: Poses) -> tuple[Array, Array]:
    """Gives how far each wheel must rise to touch the ground, and its detour to the next sample."""
    chassis = step.chassis
    ground = step.ground
    shape = len(chassis.wheels), len(poses.distance)
    if not ground:
        return np.zeros(shape), np.zeros(shape)[:, 1:]
    treads, numbers = chassis.treads
    radii = np.array([wheel.radius for wheel in chassis.wheels])[numbers]
    arc = np.array([np.sin(_TREAD_ANGLES), 0 * _TREAD_ANGLES, 1 - np.cos(_TREAD_ANGLES)])
    points = poses.position[:, None, None] + np.einsum(
        "akm,ajn->jkmn", treads[..., None] + arc[:, None] * radii[:, None], poses.axes
    )
    flat = points.reshape(3, -1)
    depths = (ground.heights(flat) - dot(flat, ground.vertical)).reshape(points.shape[1:])
    depths = np.fmax.reduce(depths, axis=1) / dot(poses.axes[2], ground.vertical).clip(0.3)
    own = numbers == np.arange(len(chassis.wheels))[:, None]
    lifts = (own / own.sum(axis=1, keepdims=True)) @ np.nan_to_num(depths)
    lifts = lifts.clip(-step.travel, step.travel)
    hubs = poses.position[:, None] + np.einsum(
        "ak,ajn->jkn", np.array([wheel.centre for wheel in chassis.wheels]).T, poses.axes
    )
    axes = (poses.axes[..., 1:] + poses.axes[..., :-1]) / 2
    ahead = dot(np.diff(hubs), axes[0][:, None])
    rising = dot(np.diff(hubs), axes[2][:, None])
    rising = (rising + np.diff(lifts)).clip(-np.abs(ahead), np.abs(ahead))
    return lifts, np.sign(ahead) * np.hypot(ahead, rising) - ahead


def _within_travel(step: Suspension, body: Array, lifts: Array) -> tuple[Array, Array]:
    """Holds the body back wherever it would use up more travel than the ground has left."""
    ahead, left, _ = (step.chassis.treads[0].T - step.centre).T[..., None]
    used = np.abs(body[0] - ahead * body[1] + left * body[2]).max(axis=0)
    room = step.travel - np.abs(lifts).max(axis=0)
    soft = _SOFT_SHARE * room
    firm = (1 - _SOFT_SHARE) * room
    allowed = np.minimum(used, soft) + firm * np.tanh(ratio((used - soft).clip(0), firm))
    return body * ratio(allowed, used), lifts


def _smooth(frames: Array, values: Array) -> Hermite:
    widths = np.diff(frames)
    slopes = interpolation.natural_slopes(widths, np.diff(values) / widths, periodic=False)
    return Hermite(frames, values, slopes)
