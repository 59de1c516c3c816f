"""Lays a path on the ground: how high it is there, and how it is tilted."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from ..geometry.terrain import Terrain
from ..numeric import filters, interpolation, rotations
from ..numeric.vectors import Array, dot, ratio, running_total, smoothstep, unit
from .spline import Spline

# A draft samples the ground at so few steps that it keeps up with a drag.
_DRAFT_STEPS = 96
# Otherwise there are two steps to each triangle of the ground, within these limits.
_FEWEST_STEPS = 1024
_MOST_STEPS = 8192
# Where the ground ends, it returns to the path over this many times the height between them.
_RETURN = 4.0
# That return takes at least so many steps, and at least one of so many parts of the path.
_FEWEST_RETURN_STEPS = 8
_RETURN_PARTS = 100
# A footprint is a line if its variance across is below this share of its variance along.
_THIN_FOOTPRINT = 1e-3
# What is added to the diagonal of a thin footprint's fit, as a share of the diagonal's sum.
_RIDGE = 1e-3
# As rise over run. The ground is carried on under an overhanging wheel no steeper than this.
_STEEPEST_OVERHANG = 2
# The footprint that measures the slope at a point: ahead, behind, left and right.
_CROSS = np.array([(1, -1, 0, 0), (0, 0, 1, -1)], float)

# Forward and leftward offsets of the points that something stands on.
Footprint = tuple[tuple[float, float], ...]


class Ground:
    """Gives a terrain's heights in a spline's own space. The terrain is indexed on first use."""

    def __init__(self, index: Callable[[], Terrain], to_world: Array, digest: str) -> None:
        self._index = index
        self._to_world = to_world
        self.digest = digest
        self.vertical = to_world[2, :3, None]
        # The same direction as plain values, for a digest.
        self.up = tuple((to_world[2, :3].round(9) + 0.0).tolist())

    @cached_property
    def terrain(self) -> Terrain:
        return self._index()

    def heights(self, points: Array) -> Array:
        """Gives the height of the surface nearest to each (3, n) point, or NaN if there is none."""
        world = np.einsum("ij,jn->in", self._to_world[:3, :3], points) + self._to_world[:3, 3:]
        return self.terrain.heights(world) - self._to_world[2, 3]

    def dropped(self, points: Array, fallback: Array) -> Array:
        """Gives the points moved onto the ground, or to the fallback's height off it."""
        heights = self.heights(points)
        heights = np.where(np.isnan(heights), dot(fallback, self.vertical), heights)
        return points + self.vertical * (heights - dot(points, self.vertical))


def step_count(spline: Spline, ground: Ground, draft: bool) -> int:
    """Gives the number of even steps along a spline at which the ground is sampled."""
    wanted = np.clip(2 * spline.length / ground.terrain.detail, _FEWEST_STEPS, _MOST_STEPS)
    return _DRAFT_STEPS if draft else int(wanted)


class Drape:
    """Samples the ground along some lanes beside a spline, and blends between the samples."""

    def __init__(
        self,
        spline: Spline,
        ground: Ground,
        lanes: tuple[float, ...] = (0.0,),
        footprint: Footprint = (),
        smoothing: float = 0.0,
        draft: bool = False,
        stride: float = 0.0,
    ) -> None:
        """Samples the ground. With no footprint, a pose tilts as the ground round it does.

        Heights are averaged over a stride, for a body whose legs take up the steps and bumps.
        """
        self._stride = stride
        self._spline = spline
        self.ground = ground
        self._lanes = np.array(lanes)
        count = step_count(spline, ground, draft)
        self.distances = np.linspace(0, spline.length, count + 1)
        self._step = spline.length / count
        self._footprint = np.array(footprint).T
        self._smoothing = smoothing

        curve, u = spline.cubics.arc.locate(self.distances)
        level = rotations.stood_up(spline.frames_on(curve, u), ground.vertical)
        centre = spline.cubics.position(curve, u)
        rows = np.stack([self._along(centre + lane * level[1], level) for lane in lanes], axis=1)
        self.has_gaps = bool((rows[3] < 1).any())
        self._blend = interpolation.without_overshoot(self.distances, rows, spline.loop)

    def _along(self, places: Array, level: Array) -> Array:
        """Gives rows of height, forward slope, leftward slope, and the ground's weight."""
        if self._footprint.size:
            plane = self._plane(places, level, level, self._footprint)
            if len(self.distances) > _DRAFT_STEPS + 1:
                tilted = self._tilted(level, *np.nan_to_num(plane[1:]))
                plane = self._plane(places, level, tilted, self._footprint)
        else:
            plane = self._plane(places, level, level, _CROSS * max(self._smoothing, self._step) / 2)
            plane[0] = self.ground.heights(places)
            plane[1:] = np.nan_to_num(plane[1:])
        rows = self._bridged(plane, dot(places, self.ground.vertical))
        if (reach := round(self._smoothing / self._step / 2)) > 0:
            rows[1:3] = [self._averaged(slopes, reach) for slopes in rows[1:3]]
        if (reach := round(self._stride / self._step / 4)) > 0:
            rows[0] = self._averaged(rows[0], reach, keeps_slope=True)
        return rows

    def _plane(self, places: Array, level: Array, frames: Array, footprint: Array) -> Array:
        """Gives the height and two slopes that best fit the ground under a footprint."""
        offsets = np.einsum("ak,ajn->jkn", footprint, frames[:2])
        points = (places[:, None] + offsets).reshape(3, -1)
        heights = self.ground.heights(points).reshape(offsets.shape[1:])
        x = np.einsum("jkn,jn->kn", offsets, level[0])
        y = np.einsum("jkn,jn->kn", offsets, level[1])
        if footprint is self._footprint and np.isnan(heights).any():
            heights = self._overhanging(heights, x, places, level[0])
        x0 = x.mean(axis=0)
        x = x - x0
        y0 = y.mean(axis=0)
        y = y - y0
        # If the footprint's points lie on one line, the ridge keeps the plane level about it.
        spreads = np.linalg.eigvalsh(np.cov(footprint, bias=True))
        ridge = 0.0
        if spreads[0] <= _THIN_FOOTPRINT * spreads[1]:
            ridge = _RIDGE * (x * x + y * y).sum(axis=0)
        xx = (x * x).sum(axis=0) + ridge
        xy = (x * y).sum(axis=0)
        yy = (y * y).sum(axis=0) + ridge
        xh = (x * heights).sum(axis=0)
        yh = (y * heights).sum(axis=0)
        ahead, aside = ratio(np.array([yy * xh - xy * yh, xx * yh - xy * xh]), xx * yy - xy * xy)
        return np.array([heights.mean(axis=0) - ahead * x0 - aside * y0, ahead, aside])

    def _overhanging(self, heights: Array, ahead: Array, places: Array, forward: Array) -> Array:
        """Carries the ground on under wheels that overhang it, while the path itself is on it."""
        centre = self.ground.heights(places)
        samples = np.arange(places.shape[1])
        # Rounding may put the path's own ends just off a road that ends with them.
        for end, inner in ((0, 1), (-1, -1)):
            if np.isnan(centre[end]):
                centre[end] = 2 * centre[end + inner] - centre[end + 2 * inner]
        slopes = ratio(np.gradient(centre), dot(np.gradient(places, axis=1), forward))
        slopes = slopes.clip(-_STEEPEST_OVERHANG, _STEEPEST_OVERHANG)
        for row, guess in zip(heights, centre + slopes * ahead, strict=True):
            first, last = filters.runs(np.isnan(row))
            known = ~np.isnan(row - guess)
            off_path = running_total(np.isnan(guess))
            offsets = np.interp(samples, samples[known], (row - guess)[known]) if known.any() else 0
            is_overhang = off_path[last + 1] == off_path[first]
            row[np.isnan(row)] = np.where(
                np.repeat(is_overhang, last - first + 1), (guess + offsets)[np.isnan(row)], np.nan
            )
        return heights

    def _bridged(self, plane: Array, path_heights: Array) -> Array:
        """Carries the plane on over the gaps in the ground, while its weight fades out."""
        found = np.flatnonzero(~np.isnan(plane[0]))
        if not len(found):
            return np.zeros((4, plane.shape[1]))
        here = self.distances
        length = self._spline.length
        period = length if self._spline.loop else None
        rows = [np.interp(here, here[found], row[found], period=period) for row in plane]
        outer = (here[found[[-1, 0]]] + (-length, length)) if period else (-np.inf, np.inf)
        edges = np.concatenate([[outer[0]], here[found], [outer[1]]])
        drops = np.abs(plane[0] - path_heights)[found[[-1, *range(len(found)), 0]]]
        before = np.searchsorted(edges, here, "right") - 1
        after = np.searchsorted(edges, here)
        weight = np.zeros(len(here))
        shortest_fade = max(_FEWEST_RETURN_STEPS * self._step, length / _RETURN_PARTS)
        for side in (before, after):
            fade = np.maximum(_RETURN * drops[side], shortest_fade)
            weight += smoothstep(1 - np.abs(here - edges[side]) / fade)
        return np.array([*rows, weight.clip(max=1)])

    def _averaged(self, values: Array, reach: int, keeps_slope: bool = False) -> Array:
        """Smooths samples with two passes of a moving average, each of reach samples each way."""
        own = values[:-1] if self._spline.loop else values
        for _ in range(2):
            padded = np.pad(own, reach, "wrap" if self._spline.loop else "edge")
            if keeps_slope and not self._spline.loop:
                padded = np.pad(own, reach, "reflect", reflect_type="odd")
            sums = running_total(padded)
            own = (sums[2 * reach + 1 :] - sums[: -2 * reach - 1]) / (2 * reach + 1)
        return np.resize(own, len(values))

    @staticmethod
    def _tilted(level: Array, ahead: Array, aside: Array) -> Array:
        """Tilts level frames to these forward and leftward slopes."""
        forward, left, up = level
        normal = unit(up - ahead * forward - aside * left)
        return rotations.frames_from(unit(forward + ahead * up), normal)

    def lay(
        self, distance: Array, position: Array, frames: Array, sideways: float | Array
    ) -> tuple[Array, Array]:
        """Gives poses on the path, moved sideways on the level and then laid on the ground."""
        left = rotations.stood_up(frames, self.ground.vertical)[1]
        return self.drop(distance, position + sideways * left, frames, sideways)

    def drop(
        self, distance: Array, position: Array, frames: Array, sideways: float | Array
    ) -> tuple[Array, Array]:
        """Gives poses laid on the ground. The positions are already in their lane."""
        vertical = self.ground.vertical
        rows = self._blend.at(distance % self._spline.length if self._spline.loop else distance)
        lane = np.interp(sideways, self._lanes, np.arange(len(self._lanes)))
        shares = (1 - np.abs(np.arange(len(self._lanes))[:, None] - lane)).clip(0)
        height, ahead, aside, weight = (rows * shares).sum(axis=1)
        tilted = self._tilted(rotations.stood_up(frames, vertical), ahead, aside)
        forward, _, up = frames + weight * (tilted - frames)
        frames = rotations.frames_from(unit(forward), rotations.flatten(up, unit(forward)))
        return position + vertical * (weight * (height - dot(position, vertical))), frames
