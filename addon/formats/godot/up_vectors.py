"""Reproduces Godot's up vectors, which its tilts are measured from. Vectors are in Godot's axes."""

from typing import NamedTuple

import numpy as np

from ...core import Spline
from ...core.geometry.up_vectors import Minimal
from ...core.numeric import rotations
from ...core.numeric.vectors import Array, dot, norm, ratio, span_of, unit
from ...core.placing.end_to_end import Chords

_Y = np.array([[0.0], [1.0], [0.0]])

# Godot's own bake interval, in its units of length.
DEFAULT_INTERVAL = 0.2
# In radians. The interval is shortened until no baked step turns by more than this.
_LARGEST_TURN = 0.08
# It is never shorter than this, and never gives more steps than this, so that baking stays quick.
_SHORTEST_INTERVAL = 0.01
_MOST_BAKED_STEPS = 20_000
# The tightest bend is looked for at so many steps on each curve.
_BEND_STEPS = 32
# In radians per unit. This floor only prevents a division by zero.
_LEAST_CURVATURE = 1e-9
# Two directions count as parallel if their cosine is above this, for Godot 4 and for Godot 3.
_PARALLEL_IN_4 = 0.999
_PARALLEL_IN_3 = 1 - 1e-5
# Godot 3's baking is imitated with at most so many chords, as they are followed one by one.
_MOST_CHORDS = 200_000
# Those chords lie on a polyline with so many steps on each curve, and at most so many in all.
_STEPS_PER_CURVE = 128
_MOST_STEPS = 1_000_000
# Tilts are compared at so many steps on each curve.
_TILT_STEPS = 8
# A curve that is shorter than this share of the spline has no length in float32.
EMPTY_CURVE = 1e-7


def bake_interval(spline: Spline) -> float:
    """Gives Godot's default bake interval, or less if its steps would turn by over about 5°."""
    curve = np.arange(spline.curve_count)[:, None]
    u = np.linspace(0.0, 1.0, _BEND_STEPS + 1)
    velocity = spline.cubics.velocity(*(each.ravel() for each in np.broadcast_arrays(curve, u)))
    velocity = velocity.reshape(3, spline.curve_count, -1)
    turns = norm(np.diff(unit(velocity)))
    steps = norm(velocity)[:, 1:] / _BEND_STEPS
    tightest = ratio(turns, steps).max()
    finest = max(_SHORTEST_INTERVAL, spline.length / _MOST_BAKED_STEPS)
    wanted = _LARGEST_TURN / max(tightest, _LEAST_CURVATURE)
    interval = min(max(wanted, finest), DEFAULT_INTERVAL)
    return float(f"{interval:.2g}")


class Baking(NamedTuple):
    """Holds the settings that decide Godot's up vector before tilt is applied."""

    version: int
    interval: float
    # Y is up, as for an Oriented follower or a curve without up vectors. Else it is carried along.
    is_level: bool


def untilted(spline: Spline, baking: Baking, curve: Array, u: Array) -> Array:
    """Gives Godot's up vectors at these locations, before any tilt."""
    forward = spline.cubics.direction(curve, u)
    if baking.is_level:
        level = rotations.flatten(_Y, forward)
        return np.where(norm(level) > 0, level, _transported(spline, curve, u, forward))
    if baking.version >= 4 or not spline.length > baking.interval:
        return _transported(spline, curve, u, forward)
    return rotations.flatten(_projected(spline, baking.interval, curve, u), forward)


def _transported(spline: Spline, curve: Array, u: Array, forward: Array) -> Array:
    """Gives Godot 4's up vectors: Y transported without twist, evened out at a smooth seam."""
    cubics = spline.cubics
    last = spline.curve_count - 1
    ends = cubics.direction(np.array([0, last]), np.array([0.0, 1.0]))
    smooth_seam = spline.loop and dot(ends[:, 0], ends[:, 1]) >= _PARALLEL_IN_4
    zenith = np.array([[1.0], [0.0], [0.0]]) if abs(ends[1, 0]) > _PARALLEL_IN_4 else _Y
    return Minimal(cubics, bool(smooth_seam), zenith).up(curve, u, forward)


def _projected(spline: Spline, interval: float, curve: Array, u: Array) -> Array:
    """Gives Godot 3's up vectors, each the previous one made perpendicular to the next chord."""
    interval = max(interval, spline.length / _MOST_CHORDS)
    steps = max(min(_STEPS_PER_CURVE, _MOST_STEPS // spline.curve_count), 1)
    t = np.linspace(0.0, 1.0, steps * spline.curve_count + 1)
    line = spline.position(t).T
    chain = Chords(line)
    joints = chain.fitting(np.full(int(chain.length / interval) + 1, interval), None)
    if len(joints) < 2:
        return np.repeat(_Y, len(u), axis=1)
    chords = unit(np.diff([np.interp(joints, chain.along, axis) for axis in line]))
    up = _Y[:, 0]
    before = np.array([0.0, 0.0, 1.0])
    ups = []
    for chord in chords.T:
        lean = up @ chord
        up = -np.sign(lean) * before if abs(lean) > _PARALLEL_IN_3 else up - lean * chord
        up = up / np.sqrt(up @ up)
        before = chord
        ups.append(up)
    along = np.interp((curve + u) / spline.curve_count, t, chain.along)
    # Past a corner's knot, read the chord that has cleared the corner.
    along = np.where((u == 0) & (curve > 0), along + interval, along)
    return np.array(ups).T[:, span_of(joints, along)]


def tilts(spline: Spline, baking: Baking) -> tuple[Array, Array]:
    """Gives each knot's tilt, and each curve's largest angle between Godot's up vector and ours."""
    count = spline.curve_count
    curve, u = spline.cubics.locate(np.linspace(0.0, 1.0, _TILT_STEPS * count + 1))
    forward, _, up = spline.frames_on(curve, u)
    base = untilted(spline, baking, curve, u)
    roll = np.resize(spline.values("roll"), count + 1)
    own = roll[curve] + u * np.diff(roll)[curve]
    wanted = own + np.unwrap(
        rotations.twist_between(base, rotations.twist(up, forward, -own), forward)
    )
    at_knots = wanted[::_TILT_STEPS]
    blended = at_knots[curve] + u * np.diff(at_knots)[curve]
    errors = np.abs(wanted - blended)[:-1].reshape(count, _TILT_STEPS).max(axis=1)
    return at_knots, np.where(spline.curve_lengths > EMPTY_CURVE * spline.length, errors, 0.0)
