"""Computes the mesh of a sweep: quads between rings, caps, sharp edges and UVs."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..numeric import checks
from ..numeric.vectors import Array, ratio, running_total, span_of
from ..splines.draping import Drape, Ground
from ..splines.pacing import require_length
from ..splines.spline import Spline
from . import draped_grids, profiles
from . import rings as ring_layout
from .profiles import Outline
from .rings import CentreLine, Rings

# A draped profile's segment starts with two parts to a triangle of the ground, but at most so many.
_MOST_PARTS = 64
# A path that deforms gets at least so many pieces on each curve, so that a straight can bend.
_PIECES_TO_DEFORM = 16
# The longest piece on a ground, in widths of its triangles: when draped, and when only laid on it.
_DRAPED_PIECE = 0.5
_LAID_PIECE = 4
# A fine ground asks for no more than about so many pieces in all.
_MOST_GROUND_PIECES = 50_000
# A ring within this share of the length from a cut is left out, as it would make a sliver.
_NEAR_CUT = 1e-7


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
    # A draped sweep may be coarser than the tolerance, as it is in mid-drag.
    is_draft: bool = False


# Gives (m, 3) triangles that fill an outline with holes, as indices into all their points in order.
Fill = Callable[[list[Array]], Array]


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
        ground: Ground | None,
        fill: Fill,
    ) -> None:
        require_length(spline)
        checks.positive(options.tolerance, "the tolerance")
        checks.positive(options.tile_size, "the tile size")
        if options.end < options.start and not spline.loop:
            raise checks.SplineError("Start lies after End. Only a loop allows that")
        self._options = options
        self._draped_on = ground if options.drape else None
        solids = profiles.solids(outlines)
        holes = {hole for solid in solids for hole in solid[1:]}
        outlines = [
            each.reversed() if index in holes else each for index, each in enumerate(outlines)
        ]
        if self._draped_on:
            step = self._draped_on.terrain.detail / 2
            outlines = [
                each.divided(np.ceil(np.abs(each.spans[0]) / step).clip(1, _MOST_PARTS).astype(int))
                for each in outlines
            ]

        drape = Drape(spline, ground, (options.sideways,)) if ground else None
        self.has_gaps = bool(drape and drape.has_gaps)
        centre_line = CentreLine(spline, options.sideways, options.upward, drape)
        rings = self._rings(centre_line, outlines)
        # How far it is from a draped ground, if that is beyond the tolerance.
        self.straying = 0.0
        if self._draped_on and not options.is_draft:
            rings, outlines, self.straying = draped_grids.refined(
                rings, outlines, self._draped_on, options.upward, options.tolerance
            )
        self._outlines = outlines
        self._points = np.hstack([each.points for each in outlines])
        self._firsts = running_total([each.points.shape[1] for each in outlines]).astype(np.int32)
        self.has_materials = any(each.material for each in outlines)
        self.width = self._points.shape[1]
        along = ring_layout.true_lengths(centre_line, rings) / options.tile_size
        if spline.loop:
            along = along * (max(round(along[-1]), 1) / along[-1])
        is_whole = (options.start, options.end) == (0, 1)
        self.is_welded = spline.loop and is_whole and not options.is_trimmed
        self.along: Array
        self.rings, self.along = (rings, along) if is_whole else _cut(rings, along, options)
        # A welded loop's last ring is its first.
        self.ring_count = len(self.along) - 1 if self.is_welded else len(self.along)
        # Each face of the cap at the far end: its columns, and its material.
        self._cap: list[tuple[Array, int]] = []
        if options.caps and not self.is_welded and self.ring_count:
            for solid in solids:
                material = outlines[solid[0]].material
                self._cap += [(face, material) for face in self._cap_faces(solid, fill)]

    def _cap_faces(self, solid: list[int], fill: Fill) -> list[Array]:
        """Gives the columns of each face that closes one solid's far end."""
        columns = np.concatenate([np.arange(*self._firsts[index : index + 2]) for index in solid])
        if len(solid) == 1:
            return [columns]
        triangles = columns[fill([self._outlines[index].points for index in solid])]
        (ax, bx), (ay, by) = np.diff(self._points[:, triangles]).transpose(0, 2, 1)
        return list(np.where((ax * by < ay * bx)[:, None], triangles[:, ::-1], triangles))

    def _rings(self, centre_line: CentreLine, outlines: Sequence[Outline]) -> Rings:
        options = self._options
        spline = centre_line.spline
        if centre_line.drape:
            # Close enough that no rise in the ground can hide between two probes.
            triangles = _DRAPED_PIECE if options.drape else _LAID_PIECE
            step = centre_line.drape.ground.terrain.detail * triangles
            most = _MOST_GROUND_PIECES // spline.curve_count + 2
            fewest = int(np.clip(spline.curve_lengths.max() / step, 2, most))
        elif options.deforms:
            fewest = _PIECES_TO_DEFORM
        elif spline.loop and spline.curve_count < 3:
            # With fewer rings, the loop would enclose nothing.
            fewest = 2
        else:
            fewest = 1
        widest = max(float(each.lengths.max()) for each in outlines)
        points = np.hstack([each.points for each in outlines])
        stations = ring_layout.stations(centre_line, points, widest, options.tolerance, fewest)
        return ring_layout.place(
            centre_line, *stations, np.hypot(*points).max(), options.mitre_limit
        )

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
            [face.tolist() for face, _ in self._cap],
        )

    def vertices(self) -> Array:
        """Gives the vertex positions, as a (ring count × width, 3) array."""
        rings = self.rings
        count = self.ring_count
        if not self._draped_on:
            axes = np.array([rings.centre, rings.left, rings.up], np.float32)[..., :count]
            weights = np.c_[np.ones(self.width), self._points.T].astype(np.float32)
            return (weights @ axes.transpose(2, 0, 1)).reshape(-1, 3)
        centre = rings.centre[:, :count, None]
        left = rings.left[:, :count, None]
        up = rings.up[:, :count, None]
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
        starts, ends = self._segments()
        width = self.width
        count = self.ring_count
        columns = np.arange(width, dtype=np.int32)
        segments = np.arange(len(starts), dtype=np.int32)
        gaps = max(len(self.along) - 1, 0)
        ring_edges = count * len(starts)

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

        cap_vertices, cap_edges, inner = self._cap_topology(ring_edges + gaps * width)
        cap_starts = 4 * self.quad_count + running_total(list(map(len, cap_vertices)))[:-1]

        is_sharp_ring = self.rings.is_corner[:count].copy()
        if self._cap:
            is_sharp_ring[[0, -1]] = True
        is_sharp_column = np.concatenate([each.sharp for each in self._outlines])
        return Topology(
            _joined(np.append(repeated([starts, ends], width, count), lengthwise), [inner]),
            _joined(vertices, cap_vertices),
            _joined(edges, cap_edges),
            _joined(np.arange(0, 4 * self.quad_count, 4, dtype=np.int32), [cap_starts]),
            _joined(
                np.repeat(is_sharp_ring, len(starts)),
                [np.tile(is_sharp_column, gaps), np.zeros(len(inner) // 2, bool)],
            ),
        )

    def _caps(self) -> list[tuple[Array, int]]:
        """Gives the columns of each face of the caps, with 0 for the near cap and 1 for the far."""
        caps = []
        for face, _ in self._cap:
            caps += [(face[::-1], 0), (face, 1)]
        return caps

    def _cap_topology(self, edge_count: int) -> tuple[list[Array], list[Array], Array]:
        """Gives the vertices and edges of each face of the caps, and the edges that they add."""
        if not self._cap:
            return [], [], np.zeros(0)
        starts, ends = self._segments()
        rings = 0, self.ring_count - 1
        known: dict[tuple[int, ...], int] = {}
        inner: list[tuple[int, ...]] = []
        for ring in rings:
            pairs = (np.sort([starts, ends], axis=0).T + ring * self.width).tolist()
            known |= {tuple(pair): ring * len(starts) + index for index, pair in enumerate(pairs)}
        vertices = [face + rings[end] * self.width for face, end in self._caps()]
        edges = []
        for face in vertices:
            sides = list(map(tuple, np.sort([face, np.roll(face, -1)], axis=0).T.tolist()))
            for side in sides:
                if side not in known:
                    known[side] = edge_count + len(inner)
                    inner.append(side)
            edges.append(np.array([known[side] for side in sides]))
        return vertices, edges, np.ravel(inner)

    def materials(self) -> Array:
        """Gives the material slot of each face."""
        ring = [np.full(len(each.ends), each.material, np.int32) for each in self._outlines]
        caps = np.repeat([material for _, material in self._cap], 2)
        return _joined(np.tile(np.concatenate(ring), max(len(self.along) - 1, 0)), [caps])

    def uvs(self) -> Array:
        """Gives the UV of each face corner. U runs across from the left, and V along the path."""
        tile = self._options.tile_size
        edges = [running_total(each.lengths) / tile for each in self._outlines]
        left = np.concatenate([each[:-1] for each in edges])
        right = np.concatenate([each[1:] for each in edges])
        # Each corner is its segment's U, plus the V of the ring before or after it.
        pattern = np.zeros((3, len(left), 4, 2), np.float32)
        pattern[0, ..., 0] = np.c_[left, right, right, left]
        pattern[1, :, :2, 1] = 1
        pattern[2, :, 2:, 1] = 1
        along = self.along.astype(np.float32)
        weights = np.c_[np.ones_like(along[1:]), along[:-1], along[1:]]
        caps = [
            (self._points[:, face].T * (1 if end else -1, 1) / tile).ravel()
            for face, end in self._caps()
        ]
        return _joined(weights @ pattern.reshape(3, -1), caps)


def _joined(main: Array, extras: list[Array]) -> Array:
    """Gives main as a flat array, followed by the extras in the same type."""
    if not sum(map(len, extras)):
        return main.ravel()
    return np.concatenate([main.ravel(), *(each.astype(main.dtype) for each in extras)])


def _cut(rings: Rings, along: Array, options: SweepOptions) -> tuple[Rings, Array]:
    """Cuts the rings to Start and End. The new end rings lie on the faces of the uncut sweep."""
    length = rings.distance[-1]
    first = options.start * length
    last = options.end * length
    if last == first:
        return rings.rows(np.zeros(0, int)), along[:0]
    if last < first:
        rings = Rings(*(np.append(each, each[..., 1:], axis=-1) for each in rings))
        rings.distance[len(along) :] += length
        along = np.append(along, along[1:] + along[-1])
        last = last + length
    margin = _NEAR_CUT * length
    inner = rings.distance[(rings.distance > first + margin) & (rings.distance < last - margin)]
    wanted = np.concatenate([[first], inner, [last]])
    piece = span_of(rings.distance, wanted)
    share = ratio(wanted - rings.distance[piece], np.diff(rings.distance)[piece])
    cut = rings.between(piece, share)._replace(distance=wanted)
    return cut, along[piece] + share * np.diff(along)[piece]
