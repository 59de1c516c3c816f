"""Makes a spline of a list of points, with whatever rolls and times came with them."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ...core import Spline
from ...core.numeric import interpolation, rotations
from ...core.numeric.vectors import Array, norm, running_total, span_of
from ...core.splines import constructors, editing, fitting, topology
from ...core.translation import rpt_
from .records import ImportOptions, Record, Summary

# Further out than this, float32 would lose millimetres, so the object's origin moves there.
_FAR = 10_000.0
# In radians. A fitted spline gets more knots where its roll is off by more than this.
_ROLL_TOLERANCE = np.radians(1.0)
# In radians. Up vectors that ask for no more roll than this only differ by rounding.
_NO_ROLL = 2e-3
# Rounds of adding knots to a fit. Each adds at most one between any two, which bounds the time.
_MOST_ROUNDS = 24
# In u. An added knot stays this far inside its curve, so that it sorts between the curve's knots.
_INSIDE = 1e-9
# In seconds. A knot that is reached sooner than this after the last was left gets no arrival.
_SHORTEST_LEG = 1e-3
# From so many curves on, the summary measures a spline by its chords, which is quicker.
_DENSE = 5000


@dataclass(frozen=True)
class Trace:
    """Holds one track as a file gives it: its points, with any times, rolls or up vectors."""

    name: str
    # (n, 3): x, y and z; or latitude, longitude and height, which is NaN where it is missing.
    points: Array
    # Read only if they are needed, so that a bad time spoils no import that has no use for it.
    seconds: Callable[[], Array] | None = None
    rolls: Array | None = None
    ups: Array | None = None
    is_straight: bool = False
    # Its heights count from the ground, and not from the sea.
    is_above_ground: bool = False

    def rows(self, which: Array) -> "Trace":
        """Gives the track with only these points."""
        seconds = self.seconds
        return replace(
            self,
            points=self.points[which],
            seconds=(lambda: seconds()[which]) if seconds else None,
            rolls=None if self.rolls is None else self.rolls[which],
            ups=None if self.ups is None else self.ups[which],
        )

    def with_heights(self, usual: float) -> Array:
        """Gives the points with missing heights blended in, or all at the usual height."""
        heights = self.points[:, 2]
        rows = np.arange(len(heights))
        known = np.isfinite(heights)
        filled = (
            np.interp(rows, rows[known], heights[known])
            if known.any()
            else np.full(len(rows), usual)
        )
        return np.c_[self.points[:, :2], filled]

    def timed(self, seconds: Array | None) -> "Trace":
        return replace(self, seconds=None if seconds is None else lambda: seconds)


def left_out(count: int) -> str:
    """Gives the note that counts the rows that could not be used."""
    return rpt_("Points with no position, or with a wrong one, were left out: {:,}").format(count)


def summary(records: list[Record], tracks: list[Trace]) -> Summary:
    count = sum(len(track.points) for track in tracks)
    length = readable(sum(_length(record.spline) for record in records))
    if len(records) == 1:
        return Summary(rpt_("{:,} points gave a spline {} long").format(count, length))
    return Summary(
        rpt_("{:,} points gave {:,} splines, {} long in all").format(count, len(records), length)
    )


def readable(length: float) -> str:
    """Writes a length with about four digits, and with no exponent."""
    if length >= 1000:
        return f"{length:,.0f}"
    return np.format_float_positional(length, 4, fractional=False, trim="-")


def _length(spline: Spline) -> float:
    """Gives a spline's length.

    A dense spline is measured by its chords, which is accurate to the digits that are shown.
    """
    if spline.curve_count < _DENSE:
        return spline.length
    return float(norm(np.diff(spline.knots.T)).sum())


def to_record(track: Trace, options: ImportOptions, merges: bool) -> Record:
    """Makes a record from a track.

    The track's times must never step back. With merges, a repeated point becomes one knot, as it
    always does when a walker replays the track.
    """
    points = track.points
    matrix = np.eye(4)
    if np.abs(points[0]).max() > _FAR:
        matrix[:3, 3] = points[0].round().astype(np.float32)
        points = points - matrix[:3, 3]
    seconds = track.seconds() if options.walker and track.seconds else None
    rows = np.arange(len(points))
    if merges or seconds is not None or options.tolerance:
        moves = np.flatnonzero(np.append(True, np.diff(points, axis=0).any(axis=1)))
        rows = moves if len(moves) > 1 else rows[[0, -1]]
    meets = len(rows) > 3 and topology.coincide(points[0], points[-1], points)
    loop = meets if options.loop is None else options.loop
    # A loop's line ends on its first point again, whether or not the list does.
    sources = np.append(rows, rows[0]) if loop and not meets else rows
    line = points[sources]
    if loop:
        line[-1] = line[0]

    reached = None
    left = None
    if seconds is not None:
        reached = seconds[rows]
        left = seconds[np.append(rows[1:], len(points)) - 1]
    if options.tolerance:
        spline, picked = _fitted(line, loop, options.tolerance, track, sources, reached, left)
    else:
        kind = options.kind
        if kind == "AUTO":
            kind = "LINE" if track.is_straight else "CATMULL_ROM"
        shape = constructors.from_knots("CATMULL_ROM", line[:-1] if loop else line)
        shape = shape.but(loop=loop, welded=loop and meets)
        spline = Spline(shape).to_kind(kind)
        picked = np.arange(len(line))

    shape = spline.shape
    if (rolls := _rolls(spline, track, sources[picked])) is not None:
        shape = editing.with_rolls(shape, rolls)
    if (merges or track.seconds) and track.ups is None and _overturns(spline):
        shape = shape.but(up="ALWAYS_UPRIGHT")
    record = Record(track.name, Spline(shape), matrix)
    if reached is not None and left is not None:
        _store_arrivals(record, picked[picked < len(reached)], reached, left)
    return record


def _overturns(spline: Spline) -> bool:
    """Tells whether a spline is upside down anywhere, as noise in the heights can make it."""
    if not np.ptp(spline.knots[:, 2]):
        return False
    return bool((spline.frames(np.linspace(0, 1, 2 * spline.curve_count + 1))[:, 2, 2] < 0).any())


def _store_arrivals(record: Record, picked: Array, reached: Array, left: Array) -> None:
    """Stores the arrival times in the record. Time spent standing on a knot becomes its pause."""
    is_pinned = np.append(True, reached[picked[1:]] > left[picked[:-1]] + _SHORTEST_LEG)
    shape = record.spline.shape.copy()
    pauses = (left - reached)[picked][: shape.knot_count]
    is_next_pinned = np.append(is_pinned[1:], True)[: len(pauses)]
    shape.values["pause"][: len(pauses)] = np.where(is_next_pinned, pauses, 0.0)
    record.spline = Spline(shape)
    record.arrivals = dict(
        zip(np.flatnonzero(is_pinned).tolist(), reached[picked[is_pinned]].tolist(), strict=True)
    )


def _rolls(spline: Spline, track: Trace, rows: Array, t: Array | None = None) -> Array | None:
    """Gives the rolls for these rows of the track, which lie at t, or else on the knots."""
    if track.ups is None:
        return None if track.rolls is None else np.unwrap(track.rolls[rows])
    if t is None:
        t = np.linspace(0, 1, len(rows))
    forward, _, up = spline.frames(t).transpose(2, 1, 0)
    rolls = np.unwrap(rotations.twist_between(up, track.ups[rows].T, forward))
    return rolls if np.abs(rolls).max() > _NO_ROLL else None


def _fitted(
    line: Array,
    loop: bool,
    tolerance: float,
    track: Trace,
    sources: Array,
    reached: Array | None,
    left: Array | None,
) -> tuple[Spline, Array]:
    """Fits few curves to the points, and gives the indices of the points that became knots too.

    Knots are added where the rolls or the times need them.
    """
    shape, picked = fitting.fit(line, tolerance, loop)
    spline = Spline(shape)
    if loop:
        picked = np.append(picked, len(line) - 1)
    if track.ups is None and track.rolls is None and reached is None:
        return spline, picked
    along = running_total(norm(np.diff(line.T)))
    distance = np.interp(along, along[picked], spline.cubics.arc.edges)
    rolls = _rolls(spline, track, sources, spline.t_at(distance))
    wanted = picked
    if reached is not None and left is not None:
        wanted = np.union1d(wanted, np.flatnonzero(left > reached))

    for _ in range(_MOST_ROUNDS):
        excess = np.zeros(len(line))
        if rolls is not None:
            excess = (
                np.abs(rolls - np.interp(distance, distance[wanted], rolls[wanted]))
                / _ROLL_TOLERANCE
            )
        if reached is not None and left is not None:
            lag = (
                _position_errors(distance, wanted[wanted < len(reached)], reached, left) / tolerance
            )
            excess[: len(lag)] = np.maximum(excess[: len(lag)], lag)
        excess[wanted] = 0
        worst = np.maximum.reduceat(excess, wanted[:-1])[span_of(wanted, np.arange(len(line)))]
        if not len(more := np.flatnonzero((excess > 1) & (excess == worst))):
            break
        wanted = np.union1d(wanted, more)
    curve, u = spline.cubics.arc.locate(distance[np.setdiff1d(wanted, picked)])
    return Spline(editing.subdivide(shape, curve, u.clip(_INSIDE, 1 - _INSIDE))), wanted


def _position_errors(distance: Array, pinned: Array, reached: Array, left: Array) -> Array:
    """Gives how far a walker with these pins would be from each point at that point's time."""
    times, first = np.unique(np.append(reached[pinned], left[pinned]), return_index=True)
    run = interpolation.without_overshoot(times, np.tile(distance[pinned], 2)[first])
    return np.abs(run.at(reached) - distance[: len(reached)])
