"""Reproduces Godot's up vectors, which its tilts are measured from. All is in Godot's axes."""

from typing import NamedTuple

import numpy as np

from ...core import Spline
from ...core.geometry.up_vectors import Minimal
from ...core.numeric import rotations
from ...core.numeric.vectors import Array, dot, norm, ratio, span_of, unit
from ...core.placing.end_to_end import Chords

_Y = np.array([[0.0], [1.0], [0.0]])


def bake_interval(spline: Spline) -> float:
    """Gives Godot's default bake interval, or less if its steps would turn by over about 5°."""
    curve = np.arange(spline.curve_count)[:, None]
    u = np.linspace(0.0, 1.0, 33)
    velocity = spline.cubics.velocity(*(each.ravel() for each in np.broadcast_arrays(curve, u)))
    velocity = velocity.reshape(3, spline.curve_count, -1)
    turns = norm(np.diff(unit(velocity)))
    steps = norm(velocity)[:, 1:] / 32
    tightest = ratio(turns, steps).max()
    finest = max(0.01, spline.length / 20_000)
    return float(f"{min(max(0.08 / max(tightest, 1e-9), finest), 0.2):.2g}")


class Baking(NamedTuple):
    """Holds the settings that decide Godot's up vector before tilt is applied."""

    version: int
    interval: float
    # Y is up, as for an Oriented follower or a curve without up vectors. Else it is carried along.
    is_level: bool


def untilted(spline: Spline, baking: Baking, curve: Array, u: Array) -> Array:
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
    smooth_seam = spline.loop and dot(ends[:, 0], ends[:, 1]) >= 0.999
    zenith = np.array([[1.0], [0.0], [0.0]]) if abs(ends[1, 0]) > 0.999 else _Y
    return Minimal(cubics, bool(smooth_seam), zenith).up(curve, u, forward)


def _projected(spline: Spline, interval: float, curve: Array, u: Array) -> Array:
    """Gives Godot 3's up vectors, each the previous one made perpendicular to the next chord."""
    interval = max(interval, spline.length / 200_000)
    steps = max(min(128, 1_000_000 // spline.curve_count), 1)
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
        up = -np.sign(lean) * before if abs(lean) > 1 - 1e-5 else up - lean * chord
        up = up / np.sqrt(up @ up)
        before = chord
        ups.append(up)
    along = np.interp((curve + u) / spline.curve_count, t, chain.along)
    # Past a corner's knot, read the chord that has cleared the corner.
    return np.array(ups).T[:, span_of(joints, along + interval * (u == 0) * (curve > 0))]


def tilts(spline: Spline, baking: Baking) -> tuple[Array, Array]:
    """Gives each knot's tilt, and each curve's largest angle between Godot's up vector and ours."""
    count = spline.curve_count
    steps = 8
    curve, u = spline.cubics.locate(np.linspace(0.0, 1.0, steps * count + 1))
    forward, _, up = spline.frames_on(curve, u)
    base = untilted(spline, baking, curve, u)
    roll = np.resize(spline.values("roll"), count + 1)
    own = roll[curve] + u * np.diff(roll)[curve]
    wanted = own + np.unwrap(
        rotations.twist_between(base, rotations.twist(up, forward, -own), forward)
    )
    at_knots = wanted[::steps]
    blended = at_knots[curve] + u * np.diff(at_knots)[curve]
    errors = np.abs(wanted - blended)[:-1].reshape(count, steps).max(axis=1)
    return at_knots, errors * (spline.curve_lengths > 1e-7 * spline.length)
