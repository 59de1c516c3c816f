"""Lays a model out for guessing: its loose pieces, and a sample of its surface. Z is up."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..characters.bones import NO_BONE
from ..numeric import affine
from ..numeric.vectors import Array
from .model import NO_PART, Model

# Enough points for an outline with some fifty steps along the model.
_SURFACE_POINTS = 24_000


class Paint(NamedTuple):
    """Describes a material."""

    name: str = ""
    colour: tuple[float, ...] = (0.5, 0.5, 0.5)


class Placed(NamedTuple):
    """Says where one part of a model is, and gives the paint of each of its material slots."""

    model: Model
    part: int
    matrix: Array
    paints: tuple[Paint, ...] = ()


class Source(NamedTuple):
    """Names what could move on its own: a part, or a bone of the part that is a rig."""

    part: int
    bone: int = NO_BONE


class Dust(NamedTuple):
    """Holds points that are spread evenly over a surface."""

    points: Array
    normals: Array
    # The names of the part and of the material, and the colour, for each number in kinds.
    kinds: Array
    paints: list[Paint]


class Scan:
    """Holds the vertices of some parts, piece by piece. What follows one bone is one piece."""

    def __init__(self, placed: Sequence[Placed]) -> None:
        self._placed = [each for each in placed if len(each.model.parts[each.part].points)]
        self._vertices = [
            affine.apply(each.matrix, each.model.parts[each.part].points) for each in self._placed
        ]
        # For each piece: its source, that source's name, and its number within its part.
        self.sources: list[Source] = []
        self.names: list[str] = []
        self.labels: list[int] = []
        clouds = [np.zeros((0, 3))]
        counts = [np.zeros(1, int)]
        for each, vertices in zip(self._placed, self._vertices, strict=True):
            points, labels = self._add_pieces(each, vertices)
            clouds.append(points[np.argsort(labels, kind="stable")])
            counts.append(np.bincount(labels))
        self.points = np.concatenate(clouds)
        self._edges = np.cumsum(np.concatenate(counts))
        self.counts = np.diff(self._edges)
        self.lows = np.minimum.reduceat(self.points, self._edges[:-1])
        self.highs = np.maximum.reduceat(self.points, self._edges[:-1])

    def _add_pieces(self, placed: Placed, vertices: Array) -> tuple[Array, Array]:
        """Lists a part's pieces, and gives its points with the number of each one's piece."""
        model = placed.model
        part = model.parts[placed.part]
        if part.weights:
            bones, labels = np.unique(part.weights.skin.bones[:, 0], return_inverse=True)
            names = (*model.parts[part.rig].bones.names, "")
            self.sources += [Source(part.rig, bone) for bone in bones.tolist()]
            self.names += [names[bone] for bone in bones.tolist()]
            self.labels += range(len(bones))
            return vertices[part.weights.vertices], labels
        labels = model.pieces_of(placed.part)
        count = int(labels.max()) + 1
        self.sources += [Source(placed.part)] * count
        self.names += [_name_of(model, placed.part)] * count
        self.labels += range(count)
        return vertices, labels

    def points_of(self, piece: int) -> Array:
        return self.points[self._edges[piece] : self._edges[piece + 1]]

    def by_name(self) -> tuple[list[str], Array]:
        """Gives each name once, with the middle of the box round its pieces."""
        names, number_of = np.unique(self.names, return_inverse=True)
        lows = np.full((len(names), 3), np.inf)
        highs = -lows
        np.minimum.at(lows, number_of, self.lows)
        np.maximum.at(highs, number_of, self.highs)
        return names.tolist(), (lows + highs) / 2

    def ranges(self, pieces: Array, measure: Callable[[Array], Array]) -> tuple[Array, Array]:
        """Gives the least and the greatest of a measure of points, for each of these pieces."""
        counts = self.counts[pieces]
        starts = np.cumsum(counts) - counts
        chosen = np.arange(counts.sum()) + np.repeat(self._edges[pieces] - starts, counts)
        values = measure(self.points[chosen])
        return np.minimum.reduceat(values, starts), np.maximum.reduceat(values, starts)

    @cached_property
    def dust(self) -> Dust:
        """Points on the faces. A model with no faces has its vertices instead."""
        parts = [each.model.parts[each.part] for each in self._placed]
        offsets = np.cumsum([0, *map(len, self._vertices)])
        vertices = np.concatenate(self._vertices)
        triangles = np.concatenate([p.triangles + o for p, o in zip(parts, offsets, strict=False)])
        paints: list[Paint] = []
        kinds = []
        for each, part in zip(self._placed, parts, strict=True):
            own = each.paints or (Paint(),)
            kinds.append(len(paints) + part.slots.clip(max=len(own) - 1))
            name = _name_of(each.model, each.part)
            paints += [paint._replace(name=f"{name} {paint.name}") for paint in own]
        centred = (vertices - vertices[0]).astype(np.float32)
        first, second, third = (np.take(centred, each, axis=0) for each in triangles.T)
        normals = np.cross(second - first, third - first)
        areas = np.cumsum(np.sqrt(np.einsum("nj,nj->n", normals, normals)), dtype=float)
        if not (len(areas) and areas[-1]):
            return Dust(vertices, np.zeros_like(vertices), np.zeros(len(vertices), int), [Paint()])
        shares = (np.arange(_SURFACE_POINTS) + 0.5) / _SURFACE_POINTS
        chosen = np.searchsorted(areas, shares * areas[-1])
        weights = np.random.default_rng(0).dirichlet(np.ones(3), _SURFACE_POINTS)
        points = np.einsum("nk,nkj->nj", weights, vertices[triangles[chosen]])
        facing = affine.normalized(normals[chosen].astype(float))
        return Dust(points, facing, np.concatenate(kinds)[chosen], paints)


def _name_of(model: Model, part: int) -> str:
    """Gives a part's name. Importers often put a mesh under an empty that has its real name."""
    own = model.parts[part]
    if own.parent in (NO_PART, 0) or len(model.parts[own.parent].points):
        return own.name
    return f"{own.name} {model.parts[own.parent].name}"
