"""Makes a spline of a list of points, with whatever rolls and times came with them."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..core import Spline, SplineError
from ..core.numeric import checks, interpolation, rotations
from ..core.numeric.vectors import Array, norm, running_total, span_of
from ..core.splines import constructors, editing, fitting, topology
from ..core.translation import rpt_
from .maps import geodesy
from .records import ImportOptions, Record, Summary, require_few_enough

# Further out than this, float32 would lose millimetres, so the object's origin moves there.
_FAR = 10_000.0
# Beyond this from the scene's origin, the Earth's curve tilts a path by over 2°.
_ANOTHER_PLACE = 250_000.0
_ROLL_TOLERANCE = np.radians(1.0)


@dataclass(frozen=True)
class Track:
    name: str
    # (n, 3): x, y and z; or latitude, longitude and height, which is NaN where it is missing.
    points: Array
    # Read only if they are needed, so that a bad time spoils no import that has no use for it.
    seconds: Callable[[], Array] | None = None
    rolls: Array | None = None
    ups: Array | None = None
    is_straight: bool = False


def on_earth(tracks: list[Track], options: ImportOptions, notes: list[str]) -> list[Record]:
    """Makes records from tracks of latitude, longitude and height.

    The origin is the one in the options, or else the first point.
    """
    require_few_enough(sum(len(track.points) for track in tracks))
    for track in tracks:
        checks.finite(track.points[:, 0], f"a latitude in “{track.name}”", -90, 90)
        checks.finite(track.points[:, 1], f"a longitude in “{track.name}”", -360, 360)
        checks.finite(
            np.nan_to_num(track.points[:, 2], posinf=np.inf, neginf=-np.inf),
            f"a height in “{track.name}”",
            -1e6,
            1e8,
        )
    usable = [track for track in tracks if np.diff(track.points[:, :2], axis=0).any()]
    if not usable:
        raise SplineError("Expected a line with at least 2 different points")
    if len(usable) < len(tracks):
        notes.append("Lines that never leave their first point were left out")
    heights = np.concatenate([track.points[:, 2] for track in usable])
    known = heights[~np.isnan(heights)]
    origin = options.origin or (
        *usable[0].points[0, :2].tolist(),
        float(known[0]) if len(known) else 0.0,
    )
    if len(known) < len(heights):
        notes.append(
            "Missing heights were filled in"
            if len(known)
            else "There are no heights, so it lies at the origin's"
        )

    records = []
    for track in usable:
        points = geodesy.east_north_up(_with_heights(track.points, origin[2]), origin)
        if norm(points[0]) > _ANOTHER_PLACE:
            notes.append(
                rpt_(
                    "“{}” starts {:,.0f} km from the scene's origin, so it is tilted by the "
                    "Earth's curve. Import it into a new scene"
                ).format(track.name, norm(points[0]) / 1000)
            )
        records.append(
            record := to_record(
                replace(track, points=points * options.scale), options, notes, merges=True
            )
        )
        record.origin = origin
    notes.append(summary(records, usable))
    return records


def _with_heights(places: Array, usual: float) -> Array:
    rows = np.flatnonzero(~np.isnan(places[:, 2]))
    filled = (
        np.interp(np.arange(len(places)), rows, places[rows, 2])
        if len(rows)
        else np.full(len(places), usual)
    )
    return np.c_[places[:, :2], filled]


def summary(records: list[Record], tracks: list[Track]) -> Summary:
    count = sum(len(track.points) for track in tracks)
    length = sum(_length(record.spline) for record in records)
    if len(records) == 1:
        return Summary(rpt_("{:,} points gave a spline {:,.4g} long").format(count, length))
    return Summary(
        rpt_("{:,} points gave {:,} splines, {:,.4g} long in all").format(
            count, len(records), length
        )
    )


def _length(spline: Spline) -> float:
    """Gives a spline's length.

    A dense spline is measured by its chords, which is accurate to the digits that are shown.
    """
    return (
        spline.length if spline.curve_count < 5000 else float(norm(np.diff(spline.knots.T)).sum())
    )


def to_record(
    track: Track, options: ImportOptions, notes: list[str], merges: bool = False
) -> Record:
    """Makes a record from a track.

    With merges, a repeated point becomes one knot, as it always does when a walker replays the
    track.
    """
    points, matrix = track.points, np.eye(4)
    if np.abs(points[0]).max() > _FAR:
        matrix[:3, 3] = points[0].round().astype(np.float32)
        points = points - matrix[:3, 3]
    seconds = _seconds(track, notes) if options.walker else None
    rows = np.arange(len(points))
    if merges or seconds is not None or options.tolerance:
        moves = np.flatnonzero(np.append(True, np.diff(points, axis=0).any(axis=1)))
        rows = moves if len(moves) > 1 else rows[[0, -1]]
    meets = len(rows) > 3 and topology.coincide(points[0], points[-1], points)
    loop = meets if options.loop is None else options.loop
    # A loop's line ends on its first point again, whether or not the list does.
    closing = rows[: int(loop and not meets)]
    line, sources = points[np.append(rows, closing)], np.append(rows, closing)
    if loop:
        line[-1] = line[0]

    reached = left = None
    if seconds is not None:
        reached, left = seconds[rows], seconds[np.append(rows[1:], len(points)) - 1]
    if options.tolerance:
        spline, picked = _fitted(line, loop, options.tolerance, track, sources, reached, left)
    else:
        kind = (
            options.kind
            if options.kind != "AUTO"
            else "LINE"
            if track.is_straight
            else "CATMULL_ROM"
        )
        shape = constructors.from_knots("CATMULL_ROM", line[: len(line) - loop]).but(
            loop=loop, welded=loop and meets
        )
        spline, picked = Spline(shape).to_kind(kind), np.arange(len(line))

    shape = spline.shape
    if (rolls := _rolls(spline, track, sources[picked])) is not None:
        shape = editing.with_rolls(shape, rolls)
    record = Record(track.name, Spline(shape), matrix)
    if reached is not None and left is not None:
        _store_arrivals(record, picked[picked < len(reached)], reached, left)
    return record


def _seconds(track: Track, notes: list[str]) -> Array | None:
    """Gives each point's time from zero.

    Times that are missing or do not advance are interpolated.
    """
    seconds = track.seconds() if track.seconds else np.zeros(0)
    rows = np.flatnonzero(~np.isnan(seconds))
    if (back := np.flatnonzero(np.diff(seconds[rows]) < 0)).size:
        raise SplineError(
            rpt_("The time of “{}” runs backwards at point {:,}").format(
                track.name, rows[back[0] + 1] + 1
            )
        )
    rows = rows[np.append(True, np.diff(seconds[rows]) > 0)] if len(rows) else rows
    if len(rows) < 2:
        notes.append(rpt_("“{}” has no times, so it gets no walker").format(track.name))
        return None
    return np.interp(np.arange(len(seconds)), rows, seconds[rows] - seconds[rows[0]])


def _store_arrivals(record: Record, picked: Array, reached: Array, left: Array) -> None:
    """Stores the arrival times in the record. Time spent standing on a knot becomes its pause."""
    is_pinned = np.append(True, reached[picked[1:]] > left[picked[:-1]] + 1e-3)
    shape = record.spline.shape.copy()
    pauses = (left - reached)[picked][: shape.knot_count]
    shape.values["pause"][: len(pauses)] = pauses * np.append(is_pinned[1:], True)[: len(pauses)]
    record.spline = Spline(shape)
    record.arrivals = dict(
        zip(np.flatnonzero(is_pinned).tolist(), reached[picked[is_pinned]].tolist(), strict=True)
    )


def _rolls(spline: Spline, track: Track, rows: Array, t: Array | None = None) -> Array | None:
    """Gives the rolls for these rows of the track, which lie at t, or else on the knots."""
    if track.ups is None:
        return None if track.rolls is None else np.unwrap(track.rolls[rows])
    forward, _, up = spline.frames(np.linspace(0, 1, len(rows)) if t is None else t).transpose(
        2, 1, 0
    )
    rolls = np.unwrap(rotations.twist_between(up, track.ups[rows].T, forward))
    return rolls if np.abs(rolls).max() > 2e-3 else None


def _fitted(
    line: Array,
    loop: bool,
    tolerance: float,
    track: Track,
    sources: Array,
    reached: Array | None,
    left: Array | None,
) -> tuple[Spline, Array]:
    """Fits few curves to the points, and gives the indices of the points that became knots too.

    Knots are added where the rolls or the times need them.
    """
    shape, picked = fitting.fit(line, tolerance, loop)
    spline, picked = Spline(shape), np.append(picked, [len(line) - 1] * loop).astype(int)
    if track.ups is None and track.rolls is None and reached is None:
        return spline, picked
    along = running_total(norm(np.diff(line.T)))
    distance = np.interp(along, along[picked], spline.cubics.arc.edges)
    rolls, wanted = _rolls(spline, track, sources, spline.t_at(distance)), picked
    if reached is not None and left is not None:
        wanted = np.union1d(wanted, np.flatnonzero(left > reached))

    for _ in range(24):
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
    return Spline(editing.subdivide(shape, curve, u.clip(1e-9, 1 - 1e-9))), wanted


def _position_errors(distance: Array, pinned: Array, reached: Array, left: Array) -> Array:
    """Gives how far a walker with these pins would be from each point at that point's time."""
    times, first = np.unique(np.append(reached[pinned], left[pinned]), return_index=True)
    run = interpolation.without_overshoot(times, np.tile(distance[pinned], 2)[first])
    return np.abs(run.at(reached) - distance[: len(reached)])
