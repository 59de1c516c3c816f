"""Places the rings of a sweep's profile: few on a straight, and many in a bend or a twist."""

from typing import NamedTuple

import numpy as np

from ..numeric import checks, rotations
from ..numeric.vectors import Array, dot, enumerate_runs, norm, ratio, running_total, unit
from ..splines.draping import Drape
from ..splines.spline import Spline
from ..translation import rpt_

MOST_VERTICES = 10_000_000
# A knot is a corner if the cosine of its turn is below this.
_CORNER = np.cos(np.radians(1.0))
# The shares of a piece at which its error is measured. The outer ones catch an S-bend.
_PROBES = np.array([0.0, 0.21, 0.5, 0.79, 1.0])
# Rounds of splitting. The limit is needed because a cusp is never fine enough.
_MOST_ROUNDS = 6
# A piece is split into this factor more parts than its error asks for, to save a round.
_SPLIT_MARGIN = 1.1
# A straight beside a corner gets an extra ring if it is so many times the room that the corner
# takes, and if the mitre overhangs by this share of the profile's reach.
_LONG_LEG = 6
_SLANTED = 0.1
# Rings that are closer than this share of the path's length are one ring.
_SAME_RING = 1e-9


class Rings(NamedTuple):
    """Holds the places and axes of a sweep's cross-sections.

    A profile's point (x, y) lies at centre + x × left + y × up. Those three are (3, n) each.
    """

    centre: Array
    left: Array
    up: Array
    distance: Array
    is_corner: Array

    def rows(self, which: Array) -> "Rings":
        return Rings(*(each[..., which] for each in self))

    def between(self, piece: Array, share: Array) -> "Rings":
        """Gives rings that lie on the faces, each a share of the way from one ring to the next."""

        def blended(values: Array) -> Array:
            return values[..., piece] + share * np.diff(values)[..., piece]

        return Rings(
            blended(self.centre),
            blended(self.left),
            blended(self.up),
            blended(self.distance),
            self.is_corner[piece] & (share == 0),
        )


class CentreLine(NamedTuple):
    """Holds the line that a sweep's profile is carried along."""

    spline: Spline
    sideways: float = 0.0
    upward: float = 0.0
    drape: Drape | None = None

    def at(self, curve: Array, u: Array) -> tuple[Array, Array, Array]:
        """Gives points on the path, their frames and radii. On a ground, frames do not bank."""
        spline = self.spline
        position = spline.cubics.position(curve, u)
        frames = spline.frames_on(curve, u)
        if self.drape:
            distance = spline.cubics.arc.value(curve, u)
            position, laid = self.drape.lay(distance, position, frames, self.sideways)
            left = rotations.stood_up(frames, self.drape.ground.vertical)[1]
            position = self.drape.ground.dropped(position, position) - self.sideways * left
            frames = np.array(
                [laid[0], left, np.broadcast_to(self.drape.ground.vertical, left.shape)]
            )
        radii = spline.shape.values["radius"]
        return position, frames, radii[curve] + u * (radii[(curve + 1) % len(radii)] - radii[curve])


def require_room(vertices: float) -> None:
    if vertices > MOST_VERTICES:
        raise checks.SplineError(
            rpt_("That asks for {:,.0f} vertices; the limit is {:,}. Raise the tolerance").format(
                vertices, MOST_VERTICES
            )
        )


def stations(
    centre_line: CentreLine, points: Array, widest: float, tolerance: float, fewest: int
) -> tuple[Array, Array]:
    """Gives the curve and u at which each piece starts, so that all are within the tolerance.

    points are the profile's points, and widest is the length of its longest segment. Each curve
    gets at least fewest pieces.
    """
    count = centre_line.spline.curve_count
    low = points.min(axis=1)
    high = points.max(axis=1)
    corners = np.array([(low[0], low[0], high[0], high[0]), (low[1], high[1], low[1], high[1])])
    curve, nth = np.divmod(np.arange(count * fewest), fewest)
    start = nth / fewest
    width = np.full(len(curve), 1 / fewest)
    done: list[tuple[Array, Array]] = []
    for _ in range(_MOST_ROUNDS):
        excess = _parts_needed(centre_line, corners, widest, tolerance, curve, start, width)
        parts = np.where(excess > 1, np.ceil(_SPLIT_MARGIN * excess), 1)
        require_room((sum(len(each) for each, _ in done) + parts.sum()) * points.shape[1])
        done.append((curve[parts == 1], start[parts == 1]))
        parent, nth = enumerate_runs(np.where(parts > 1, parts, 0).astype(np.intp))
        curve = curve[parent]
        width = width[parent] / parts[parent]
        start = start[parent] + nth * width
        if not len(curve):
            break
    curve, start = (np.concatenate(each) for each in zip(*done, (curve, start), strict=True))
    order = np.argsort(2 * curve + start)
    return curve[order], start[order]


def _parts_needed(
    centre_line: CentreLine,
    corners: Array,
    widest: float,
    tolerance: float,
    curve: Array,
    start: Array,
    width: Array,
) -> Array:
    """Gives the number of parts that each piece needs, for its faces to be within the tolerance."""
    u = (start + width * _PROBES[:, None]).ravel()
    position, frames, radius = centre_line.at(np.tile(curve, len(_PROBES)), u)
    x, y = (
        corners[..., None] * radius
        + np.array([centre_line.sideways, centre_line.upward])[:, None, None]
    )
    edges = position[:, None] + frames[1][:, None] * x + frames[2][:, None] * y
    edges = edges.reshape(3, corners.shape[1], len(_PROBES), -1)
    chord = edges[:, :, -1:] - edges[:, :, :1]
    offsets = edges[:, :, 1:-1] - edges[:, :, :1]
    along = ratio(dot(offsets, chord), dot(chord, chord)).clip(0, 1)
    bulge = norm(offsets - chord * along).max(axis=(0, 1))
    # A twisted quad folds along its diagonal by a quarter of its width times the twist.
    left, up = frames[1:].reshape(2, 3, len(_PROBES), -1)
    twist = np.abs(dot(np.diff(left, axis=1), up[:, 1:] + up[:, :-1])).sum(axis=0) / 2
    fold = widest * radius.reshape(len(_PROBES), -1).max(axis=0) * twist / 4
    # Where a quad widens, its diagonal shifts the texture by a quarter of the change in width.
    shear = widest * np.ptp(radius.reshape(len(_PROBES), -1), axis=0) / 4
    # The fold and the shear fall as the piece shortens, and the bulge with the square of that.
    return np.maximum(np.sqrt(bulge / tolerance), np.maximum(fold, shear) / tolerance)


class _Corners(NamedTuple):
    distance: Array
    # The curve that leaves each, its left and up, and how far the mitre reaches along the path.
    curve: Array
    axes: Array
    overhang: Array
    # Whether the frames on its two sides differ by a twist as well.
    twists: Array


def _corners(centre_line: CentreLine, reach: float, limit: float) -> _Corners:
    spline = centre_line.spline
    curve = np.arange(0 if spline.loop else 1, spline.curve_count)
    before = (curve - 1) % spline.curve_count
    start = np.zeros(len(curve))
    end = np.ones(len(curve))
    is_bent = (
        dot(spline.cubics.direction(before, end), spline.cubics.direction(curve, start)) < _CORNER
    )
    curve = curve[is_bent]
    before = before[is_bent]
    start = start[is_bent]
    end = end[is_bent]
    if not len(curve):
        return _Corners(start, curve, np.zeros((2, 3, 0)), start, is_bent[:0])
    arriving = centre_line.at(before, end)[1]
    _, leaving, radius = centre_line.at(curve, start)
    axes, tangent = _mitred(arriving, leaving, limit)
    carried = rotations.carry(arriving[2], arriving[0], arriving[0], leaving[0])
    overhang = tangent * (reach * radius + np.hypot(centre_line.sideways, centre_line.upward))
    twists = (dot(carried, leaving[2]) < _CORNER) & (centre_line.drape is None)
    return _Corners(spline.cubics.arc.edges[curve], curve, axes, overhang, twists)


def _distances_beside_corners(corners: _Corners, stations: Array, reach: float) -> Array:
    """Gives distances for extra rings that keep a corner's slant and twist off a long straight."""
    room = corners.overhang + reach
    place = np.searchsorted(stations, corners.distance)
    before = stations[place - 1]
    after = stations[np.minimum(place + 1, len(stations) - 1)]
    legs = np.array([corners.distance - before, after - corners.distance])
    legs[0, place == 0] = stations[-1] - stations[-2]
    is_slanted = (legs > _LONG_LEG * room) & (corners.overhang > _SLANTED * reach)
    return (corners.distance + np.outer([-1, 1], room))[is_slanted | corners.twists]


def place(
    centre_line: CentreLine, curve: Array, u: Array, reach: float, mitre_limit: float
) -> Rings:
    """Places a ring at each station, and one at the end. reach is the profile's greatest extent."""
    spline = centre_line.spline
    corners = _corners(centre_line, reach, mitre_limit)
    length = spline.length
    distances = np.append(spline.cubics.arc.value(curve, u), length)
    beside = _distances_beside_corners(corners, distances, reach)
    if len(beside):
        more = spline.cubics.arc.locate(beside % length if spline.loop else beside)
        curve = np.append(curve, more[0])
        u = np.append(u, more[1])
        order = np.argsort(2 * curve + u, kind="stable")
        curve = curve[order]
        u = u[order]
    # A loop's last ring is its first one again.
    curve = np.append(curve, 0 if spline.loop else spline.curve_count - 1)
    u = np.append(u, 0.0 if spline.loop else 1.0)
    distance = np.append(spline.cubics.arc.value(curve[:-1], u[:-1]), length)
    position, frames, radius = centre_line.at(curve, u)

    is_corner = (u == 0) & np.isin(curve, corners.curve)
    frames[1:, :, is_corner] = corners.axes[..., np.searchsorted(corners.curve, curve[is_corner])]
    centre = position + centre_line.sideways * frames[1] + centre_line.upward * frames[2]
    rings = Rings(centre, frames[1] * radius, frames[2] * radius, distance, is_corner)

    # A ring within a mitre's overhang would fold the inside of the corner back on itself.
    marks = np.zeros(len(u) + 1, int)
    laps = [0, length] if spline.loop else [0]
    for lap in laps:
        for side in (-1, 1):
            edges = corners.distance + lap + side * corners.overhang
            np.add.at(marks, np.searchsorted(distance, edges), -side)
    is_apart = np.append(np.diff(distance) > _SAME_RING * length, True)
    is_kept = ((np.cumsum(marks)[:-1] == 0) | is_corner) & is_apart
    is_kept[[int(is_apart.argmax()), -1]] = True
    return rings.rows(is_kept)


def _mitred(arriving: Array, leaving: Array, limit: float) -> tuple[Array, Array]:
    """Gives left and up in the plane that bisects each corner, and the tangent of half its angle.

    Left and up are stretched across the corner to keep the width, but by no more than the limit.
    """
    normal = unit(arriving[0] + leaving[0])
    across = unit(leaving[0] - arriving[0])
    cosine = dot(normal, leaving[0]).clip(1 / limit, 1)
    normal = np.where(norm(normal) > 0, normal, leaving[1])
    before = rotations.carry(arriving[2], arriving[0], arriving[0], normal)
    after = rotations.carry(leaving[2], leaving[0], leaving[0], normal)
    halfway = unit(before + after)
    axes = rotations.frames_from(normal, np.where(norm(halfway) > 0, halfway, leaving[2]))[1:]
    stretched = [axis + across * dot(axis, across) * (1 / cosine - 1) for axis in axes]
    return np.array(stretched), np.sqrt(1 - cosine**2) / cosine


def true_lengths(centre_line: CentreLine, rings: Rings) -> Array:
    """Gives each ring's distance along the sweep's own centre line."""
    if centre_line.sideways or centre_line.upward or centre_line.drape:
        return running_total(norm(np.diff(rings.centre)))
    return rings.distance
