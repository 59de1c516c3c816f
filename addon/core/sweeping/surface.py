"""Computes the mesh of a sweep: quads between rings, caps, sharp edges and UVs."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..numeric import checks
from ..numeric.vectors import Array, ratio, running_total, span_of
from ..splines.draping import Drape, Ground
from ..splines.pacing import require_length
from ..splines.spline import Spline
from . import rings as placing
from .profiles import Outline
from .rings import Course, Rings


class SweepOptions(NamedTuple):
    sideways: float = 0.0
    upward: float = 0.0
    tolerance: float = 0.005
    mitre_limit: float = 4.0
    tile_size: float = 1.0
    caps: bool = True
    drape: bool = False
    start: float = 0.0
    end: float = 1.0
    # Start or End is animated, so a loop must not be welded.
    is_trimmed: bool = False
    # The path deforms, so even its straights need rings.
    deforms: bool = False


class Topology(NamedTuple):
    edges: Array
    corner_vertices: Array
    corner_edges: Array
    face_starts: Array
    sharp_edges: Array


class Surface:
    """Computes a sweep's mesh. Vertices are ordered ring by ring, and quads come before caps."""

    def __init__(
        self,
        spline: Spline,
        outlines: Sequence[Outline],
        options: SweepOptions,
        ground: Ground | None = None,
    ) -> None:
        require_length(spline)
        checks.positive(options.tolerance, "the tolerance")
        checks.positive(options.tile_size, "the tile size")
        if options.end < options.start and not spline.loop:
            raise checks.SplineError("Start lies after End, which only a loop allows")
        self._options, self._draped_on = options, ground if options.drape else None
        if self._draped_on:
            outlines = [each.divided(self._draped_on.terrain.detail / 2) for each in outlines]
        self._outlines, self._points = outlines, np.hstack([each.points for each in outlines])
        self._firsts = running_total([each.points.shape[1] for each in outlines]).astype(np.int32)
        self.width = self._points.shape[1]

        drape = Drape(spline, ground, (options.sideways,)) if ground else None
        self.has_gaps = bool(drape and drape.has_gaps)
        course = Course(spline, options.sideways, options.upward, drape)
        rings = self._rings(course)
        along = placing.true_lengths(course, rings) / options.tile_size
        if spline.loop:
            along = along * (max(round(along[-1]), 1) / along[-1])
        is_whole = (options.start, options.end) == (0, 1)
        self.is_welded = spline.loop and is_whole and not options.is_trimmed
        self.along: Array
        self.rings, self.along = (rings, along) if is_whole else _cut(rings, along, options)
        self.ring_count = len(self.along) - self.is_welded
        is_capped = options.caps and not self.is_welded and self.ring_count
        self._capped = [n for n, each in enumerate(outlines) if each.is_closed and is_capped]

    def _rings(self, course: Course) -> Rings:
        options, spline = self._options, course.spline
        fewest = 16 if options.deforms else 2 if spline.curve_count < 3 and spline.loop else 1
        if course.drape:
            # Close enough that no rise in the ground can hide between two probes.
            step = course.drape.ground.terrain.detail * (0.5 if options.drape else 4)
            fewest = int(
                np.clip(spline.curve_lengths.max() / step, 2, 50_000 // spline.curve_count + 2)
            )
        widest = max(float(each.lengths.max()) for each in self._outlines)
        stations = placing.stations(course, self._points, widest, options.tolerance, fewest)
        return placing.place(course, *stations, np.hypot(*self._points).max(), options.mitre_limit)

    @property
    def quad_count(self) -> int:
        return max(len(self.along) - 1, 0) * sum(len(each.ends) for each in self._outlines)

    @property
    def layout(self) -> object:
        """Gives plain values that differ whenever topology() does."""
        outlines = [
            (each.is_closed, np.flatnonzero(each.sharp).tolist()) for each in self._outlines
        ]
        corners = np.flatnonzero(self.rings.is_corner).tolist()
        return (
            self.ring_count,
            self.is_welded,
            self._firsts.tolist(),
            outlines,
            corners,
            self._capped,
        )

    def vertices(self) -> Array:
        """Gives the vertex positions, as a (ring count × width, 3) array."""
        rings, count = self.rings, self.ring_count
        if not self._draped_on:
            axes = np.array([rings.centre, rings.left, rings.up], np.float32)[..., :count]
            weights = np.c_[np.ones(self.width), self._points.T].astype(np.float32)
            return (weights @ axes.transpose(2, 0, 1)).reshape(-1, 3)
        centre, left, up = (each[:, :count, None] for each in rings[:3])
        lift = self._draped_on.vertical * self._options.upward
        below = (centre + left * self._points[0]).reshape(3, -1) - lift
        return (
            self._draped_on.dropped(below, below) + lift + (up * self._points[1]).reshape(3, -1)
        ).T

    def _segments(self) -> tuple[Array, Array]:
        """Gives the columns at which each segment of the profile starts and ends."""
        pairs = list(zip(self._firsts, self._outlines, strict=False))
        starts = [first + np.arange(len(each.ends)) for first, each in pairs]
        ends = [first + each.ends for first, each in pairs]
        return np.concatenate(starts).astype(np.int32), np.concatenate(ends).astype(np.int32)

    def topology(self) -> Topology:
        (starts, ends), width, count = self._segments(), self.width, self.ring_count
        columns, segments = np.arange(width, dtype=np.int32), np.arange(len(starts), dtype=np.int32)
        gaps, ring_edges = max(len(self.along) - 1, 0), count * len(starts)

        def repeated(pattern: list[Array], step: Array | int, times: int) -> Array:
            """Repeats one ring's pattern of indices, adding step for each further ring."""
            first = np.stack(pattern, axis=1)
            steps = np.broadcast_to(np.asarray(step, np.int32), first.shape).ravel()
            return first.ravel() + np.arange(times, dtype=np.int32)[:, None] * steps

        lengthwise = repeated([columns, columns + width], width, gaps)
        vertices = repeated([starts, ends, ends + width, starts + width], width, gaps)
        sides = [segments, ring_edges + ends, segments + len(starts), ring_edges + starts]
        edges = repeated(sides, np.array([len(starts), width] * 2), gaps)
        if self.is_welded:
            lengthwise[-1] %= count * width
            vertices[-1] %= count * width
            edges[-1, 2::4] = segments

        caps = [(n, ring) for n in self._capped for ring in (0, count - 1)]
        first_segments = running_total([len(each.ends) for each in self._outlines]).astype(int)
        cap_vertices, cap_edges = [], []
        for number, ring in caps:
            order = self._cap_order(number, ring)
            cap_vertices.append(ring * width + self._firsts[number] + order)
            leaving = order if ring else np.roll(order, -1)
            cap_edges.append(ring * len(starts) + first_segments[number] + leaving)
        cap_starts = 4 * self.quad_count + running_total(list(map(len, cap_vertices)))[:-1]

        is_sharp_ring = self.rings.is_corner[:count].copy()
        is_sharp_ring[:1] |= bool(caps)
        is_sharp_ring[-1:] |= bool(caps)
        is_sharp_column = np.concatenate([each.sharp for each in self._outlines])
        return Topology(
            np.append(repeated([starts, ends], width, count), lengthwise),
            _joined(vertices, cap_vertices),
            _joined(edges, cap_edges),
            _joined(np.arange(0, 4 * self.quad_count, 4, dtype=np.int32), [cap_starts]),
            np.append(np.repeat(is_sharp_ring, len(starts)), np.tile(is_sharp_column, gaps)),
        )

    def _cap_order(self, number: int, ring: int) -> Array:
        return np.arange(self._outlines[number].points.shape[1])[:: 1 if ring else -1]

    def uvs(self) -> Array:
        """Gives the UV of each face corner. U runs across from the left, and V along the path."""
        tile = self._options.tile_size
        edges = [running_total(each.lengths) / tile for each in self._outlines]
        left, right = (
            np.concatenate([each[part] for each in edges]) for part in (slice(-1), slice(1, None))
        )
        # Each corner is its segment's U, plus the V of the ring before or after it.
        pattern = np.zeros((3, len(left), 4, 2), np.float32)
        pattern[0, ..., 0] = np.c_[left, right, right, left]
        pattern[1, :, :2, 1] = pattern[2, :, 2:, 1] = 1
        along = self.along.astype(np.float32)
        weights = np.c_[np.ones_like(along[1:]), along[:-1], along[1:]]
        caps = [
            (
                self._outlines[n].points[:, self._cap_order(n, ring)].T
                * (1 if ring else -1, 1)
                / tile
            ).ravel()
            for n in self._capped
            for ring in (0, 1)
        ]
        return _joined(weights @ pattern.reshape(3, -1), caps)


def _joined(main: Array, extras: list[Array]) -> Array:
    if not sum(map(len, extras)):
        return main.ravel()
    return np.concatenate([main.ravel(), *(each.astype(main.dtype) for each in extras)])


def _cut(rings: Rings, along: Array, options: SweepOptions) -> tuple[Rings, Array]:
    """Cuts the rings to Start and End. The new end rings lie on the faces of the uncut sweep."""
    length = rings.distance[-1]
    first, last = options.start * length, options.end * length
    if last == first:
        return rings.rows(np.zeros(0, int)), along[:0]
    if last < first:
        rings = Rings(*(np.append(each, each[..., 1:], axis=-1) for each in rings))
        rings.distance[len(along) :] += length
        along, last = np.append(along, along[1:] + along[-1]), last + length
    inner = rings.distance[
        (rings.distance > first + 1e-7 * length) & (rings.distance < last - 1e-7 * length)
    ]
    wanted = np.concatenate([[first], inner, [last]])
    piece = span_of(rings.distance, wanted)
    share = ratio(wanted - rings.distance[piece], np.diff(rings.distance)[piece])
    centre, left, up, along = (
        each[..., piece] + share * np.diff(each)[..., piece] for each in (*rings[:3], along)
    )
    return Rings(centre, left, up, wanted, rings.is_corner[piece] & (share == 0)), along
