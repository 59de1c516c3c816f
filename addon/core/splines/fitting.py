"""Fits few cubics to many points: least squares on the handles' lengths, with fixed directions."""

import numpy as np

from ..geometry.cubics import Cubics
from ..numeric.vectors import Array, dot, enumerate_runs, norm, ratio, running_total, unit
from .definition import ARRIVING, LEAVING, Shape, through
from .knot_values import ALIGNED, FREE

# A bend is a corner if it is sharp, or if it is a kink and the path is straight on either side.
# Both are in radians.
_SHARP = np.radians(50.0)
_KINK = np.radians(15.0)
# The path is straight beside a kink if the kink bends so many times as much.
_KINK_CONTRAST = 8
# A direction spans so many tolerances, but at most one of so many parts of the path.
_DIRECTION_TOLERANCES = 10
_DIRECTION_PARTS = 8
# Two curves are sampled at so many points to fit one. It is odd, so that their knot is a sample.
_SAMPLES = 49
# A longer run is tried on so many of its points before it is fitted in full.
_TRIAL_POINTS = 48
# Rounds of fitting: many where the fit should be exact, and few where a miss only adds a knot.
_EXACT_ROUNDS = 30
_QUICK_ROUNDS = 3
# A handle that is longer than this multiple of its run would make a loop, so its fit is refused.
_LONGEST_HANDLE = 1.5
# The share of the error along the curve that is ignored, as moving u will remove it.
_IGNORED_ALONG = 0.99
# Below this share of their scale, a determinant or a handle's length is rounding error.
_ROUNDING = 1e-9
# The most that one round moves a point's u, which keeps the projection from overshooting.
_LONGEST_STEP = 0.1


def _fit_runs(
    points: Array, u: Array, counts: Array, leaving: Array, arriving: Array, rounds: int
) -> tuple[Array, Array]:
    """Fits one cubic to each run of points, and gives the handle lengths and each point's error.

    leaving and arriving are unit vectors from a run's ends towards its handles. Each round solves
    for the lengths, and then moves u to each point's projection on the curve. After the first
    round, error along the curve gets little weight, as moving u will remove it; that speeds
    convergence.
    """
    run = enumerate_runs(counts)[0]
    firsts = running_total(counts)[:-1]
    offsets = points - points[:, firsts][:, run]
    chords = offsets[:, firsts + counts - 1]
    chord = chords[:, run]
    out = leaving[:, run]
    back = arriving[:, run]
    steps = np.where(u > 0, norm(np.diff(offsets, prepend=0)), 0.0)
    longest = _LONGEST_HANDLE * np.add.reduceat(steps, firsts)
    tangent = np.zeros_like(points)

    def total(p: Array, q: Array) -> Array:
        return np.add.reduceat(
            dot(p, q) - _IGNORED_ALONG * dot(p, tangent) * dot(q, tangent), firsts
        )

    for _ in range(rounds):
        v = 1 - u
        first = out * (3 * u * v * v)
        second = back * (3 * u * u * v)
        rest = offsets - chord * (u * u * (3 - 2 * u))
        aa = total(first, first)
        ab = total(first, second)
        bb = total(second, second)
        ar = total(first, rest)
        br = total(second, rest)
        determinant = aa * bb - ab * ab
        lengths = ratio(np.array([ar * bb - br * ab, br * aa - ar * ab]), determinant)
        sound = (determinant > _ROUNDING * aa * bb) & (lengths > -_ROUNDING * longest).all(axis=0)
        lengths = np.where(sound & (lengths < longest).all(axis=0), lengths, norm(chords) / 3)
        lengths = np.maximum(lengths, 0.0)
        a, b = lengths[:, run]
        miss = rest - first * a - second * b
        velocity = out * (3 * a * v * (1 - 3 * u)) + back * (3 * b * u * (2 - 3 * u))
        velocity += chord * (6 * u * v)
        tangent = unit(velocity)
        step = ratio(dot(miss, tangent), norm(velocity))
        u = np.clip(u + np.clip(step, -_LONGEST_STEP, _LONGEST_STEP), 0.0, 1.0)
    v = 1 - u
    fitted = out * (3 * a * u * v * v) + back * (3 * b * u * u * v) + chord * (u * u * (3 - 2 * u))
    return lengths, norm(offsets - fitted)


def _samples(pair: Cubics, share: float) -> tuple[Array, Array]:
    """Samples a pair of curves, and gives the points and their u on one curve that replaces both.

    share is the part of that curve's u that the first of the pair takes up.
    """
    t = np.linspace(0.0, 1.0, _SAMPLES)
    return pair.position(*pair.locate(t)), np.interp(t, [0, 0.5, 1], [0, share, 1])


def one_cubic(pair: Cubics, shares: list[float]) -> Array:
    """Gives the handles of the cubic that best fits two curves, trying each share as a start."""
    points, u = zip(*(_samples(pair, share) for share in shares), strict=True)
    directions = pair.direction(np.array([0, 1]), np.array([0.0, 1.0])) * [1, -1]
    leaving, arriving = np.repeat(directions.T[:, :, None], len(shares), axis=2)
    counts = np.full(len(shares), _SAMPLES)
    lengths, errors = _fit_runs(
        np.hstack(points), np.hstack(u), counts, leaving, arriving, _EXACT_ROUNDS
    )
    best = (errors.reshape(len(shares), -1) ** 2).sum(axis=1).argmin()
    return (points[0][:, [0, -1]] + directions * lengths[:, best]).T


def one_quadratic(pair: Cubics, share: float) -> Array:
    """Gives the control point of the least-squares quadratic for two curves."""
    points, u = _samples(pair, share)
    weight = 2 * u * (1 - u)
    rest = points - points[:, :1] * (1 - u) ** 2 - points[:, -1:] * u**2
    return rest @ weight / (weight @ weight)


def fit(
    points: Array, tolerance: float, loop: bool, is_corner: Array | None = None
) -> tuple[Shape, Array]:
    """Fits a Bézier within tolerance of all (n, 3) points, and gives the indices of its knots too.

    All runs of points are fitted together, and each run that misses is split at its worst point. A
    loop's points must end with the first one again. Without is_corner, sharp bends become corners.
    """
    kept = np.flatnonzero(np.append(True, np.diff(points, axis=0).any(axis=1)))
    if len(kept) < 2:
        kept = np.array([0, len(points) - 1])
    path = np.ascontiguousarray(points[kept].T)
    along = running_total(norm(np.diff(path)))
    onward, backward, corner = _directions(
        path, along, tolerance, loop, None if is_corner is None else is_corner[kept]
    )

    low = np.array([0])
    high = np.array([len(kept) - 1])
    in_full = np.array([False])
    corners = np.append(np.flatnonzero(corner), len(kept))
    finished = []
    while len(low):
        # A long run is tried on some of its points first, which keeps the whole fit linear.
        sizes = high - low + 1
        counts = np.where(in_full, sizes, np.minimum(sizes, _TRIAL_POINTS))
        run, place = enumerate_runs(counts)
        sample = low[run] + place * (sizes - 1)[run] // (counts - 1)[run]
        u = ratio(along[sample] - along[low][run], (along[high] - along[low])[run])
        ends = onward[:, low], backward[:, high]
        lengths, errors = _fit_runs(path[:, sample], u, counts, *ends, _QUICK_ROUNDS)
        firsts = running_total(counts)[:-1]
        good = (np.maximum.reduceat(errors, firsts) <= tolerance) | (sizes == 2)
        done = good & (counts == sizes)
        finished.append((low[done], lengths[:, done]))

        # Split at a corner, or else at the worst point; for a long run, near its middle.
        margin = np.where(sizes > _TRIAL_POINTS, sizes // 4, 1)
        allowed = (sample >= (low + margin)[run]) & (sample <= (high - margin)[run])
        score = np.where(allowed, errors, -1.0)
        at_worst = np.where(score == np.maximum.reduceat(score, firsts)[run], sample, 0)
        between = np.searchsorted(corners, low, side="right") + np.searchsorted(corners, high) - 1
        middle = corners[np.maximum(between, 0) // 2]
        middle = np.where(
            (low < middle) & (middle < high), middle, np.maximum.reduceat(at_worst, firsts)
        )
        again = good & ~done
        low = np.concatenate([low[~good], middle[~good], low[again]])
        high = np.concatenate([middle[~good], high[~good], high[again]])
        in_full = np.arange(len(low)) >= 2 * (~good).sum()

    low, lengths = (np.concatenate(column, axis=-1) for column in zip(*finished, strict=True))
    lengths = lengths[:, np.argsort(low)]
    knots = np.append(np.sort(low), len(kept) - 1)
    shape = through("BEZIER", path[:, knots].T)
    shape.slots[:, LEAVING] += (onward[:, knots] * np.append(lengths[0], lengths[1, -1])).T
    shape.slots[:, ARRIVING] += (backward[:, knots] * np.append(lengths[0, 0], lengths[1])).T
    shape.values["mode"] = np.where(corner[knots], FREE, ALIGNED)
    if not loop:
        return shape, kept[knots]
    shape.slots[0, ARRIVING] = shape.slots[-1, ARRIVING]
    return shape.but(loop=True, welded=True).rows(slice(-1)), kept[knots[:-1]]


def _directions(
    path: Array, along: Array, tolerance: float, loop: bool, is_corner: Array | None
) -> tuple[Array, Array, Array]:
    """Gives each point's unit vectors onward and backward, and whether the point is a corner.

    The vectors span several tolerances along the path, so that noise within the tolerance evens
    out.
    """
    here = np.arange(len(along))
    last = len(along) - 1
    reach = min(_DIRECTION_TOLERANCES * tolerance, along[-1] / _DIRECTION_PARTS)
    ahead = np.clip(np.searchsorted(along, along + reach), here + 1, None).clip(max=last)
    behind = np.clip(np.searchsorted(along, along - reach) - 1, 0, np.maximum(here - 1, 0))
    onward = path[:, ahead] - path
    backward = path[:, behind] - path
    if loop:
        onward[:, -1] = onward[:, 0]
        backward[:, 0] = backward[:, -1]
        ahead[-1] = ahead[0]
        behind[0] = behind[-1]
    else:
        onward[:, -1] = -backward[:, -1]
        backward[:, 0] = -onward[:, 0]
    bend = np.arccos(np.clip(-dot(unit(onward), unit(backward)), -1.0, 1.0))
    beside = np.maximum(bend[ahead], bend[behind])
    corner = (bend > _SHARP) | (bend > np.maximum(_KINK, _KINK_CONTRAST * beside))
    corner &= bend >= np.maximum(bend[np.minimum(here + 1, last)], bend[np.maximum(here - 1, 0)])
    if is_corner is not None:
        corner = is_corner.copy()
    if loop:
        corner[[0, -1]] = corner[0] or corner[-1]
    tangent = unit(unit(onward) * norm(backward) - unit(backward) * norm(onward))
    return (
        np.where(corner, unit(onward), tangent),
        np.where(corner, unit(backward), -tangent),
        corner,
    )
