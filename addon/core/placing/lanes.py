"""Computes lanes: the lines beside a path, on its ground if any, on which copies stand."""

import numpy as np

from ..numeric import checks, rotations
from ..numeric.vectors import Array, in_chunks
from ..splines.draping import Drape, Ground
from ..splines.pacing import require_length
from ..splines.spline import Spline
from .options import PlacingOptions

# From this many copies to a curve, a fitted inverse of the length is worth making.
_DENSE = 50
# As a share of the length. It keeps a copy on a corner from facing along the curve before it.
_NUDGE = 1e-13


class Lanes:
    """Evaluates a decorator's lanes. Side 0 is its own lane, and side 1 the mirrored one."""

    def __init__(
        self, spline: Spline, options: PlacingOptions, ground: Ground | None = None
    ) -> None:
        self.spline = spline
        self.options = options
        self.ground = ground
        self.sides = range(options.side_count)
        self.vertical = ground.vertical if ground else spline.shape.zenith[:, None]
        self._drapes: dict[int, Drape] = {}

    def span(self) -> tuple[float, float]:
        """Gives the distances of Start and End. On a loop, the second may be in the next lap."""
        spline = self.spline
        options = self.options
        require_length(spline)
        begin = options.start * spline.length
        end = options.end * spline.length
        if end < begin and not spline.loop:
            raise checks.SplineError("Start lies after End. Only a loop allows that")
        if end < begin:
            end += spline.length
        return begin, end

    @property
    def is_whole_loop(self) -> bool:
        return self.spline.loop and self.options.end - self.options.start >= 1

    @property
    def has_gaps(self) -> bool:
        """Tells whether the ground was missing under any lane that has been evaluated."""
        return any(each.has_gaps for each in self._drapes.values())

    def locate(self, distance: Array) -> tuple[Array, Array]:
        """Gives the curve and u at each distance along the path."""
        distance = distance + _NUDGE * self.spline.length
        length = self.spline.length
        arc = self.spline.cubics.arc
        is_dense = len(distance) > _DENSE * self.spline.curve_count
        locate = arc.locate_densely if is_dense else arc.locate
        return locate(distance % length if self.spline.loop else distance)

    def at(self, curve: Array, u: Array, side: int) -> tuple[Array, Array]:
        """Gives the positions and frames in one side's lane."""
        spline = self.spline
        options = self.options
        position = spline.cubics.position(curve, u)
        frames = spline.frames_on(curve, u)
        sideways = options.sideways_on(side)
        if self.ground:
            if side not in self._drapes:
                self._drapes[side] = Drape(spline, self.ground, (sideways,))
            distance = spline.cubics.arc.value(curve, u)
            position, frames = self._drapes[side].lay(distance, position, frames, sideways)
            position = self.ground.dropped(position, position)
            sideways = 0.0
        if options.vertical:
            frames = rotations.stood_up(frames, self.vertical)
        if sideways or options.upward:
            position = position + sideways * frames[1] + options.upward * frames[2]
        return position, frames

    def shifted(self, position: Array, frames: Array, shifts: Array) -> Array:
        """Moves positions in a lane along each frame's axes, and keeps them on the ground."""
        moved = position + (frames[:2] * shifts[:2, None]).sum(axis=0)
        lift = self.options.upward * frames[2]
        if self.ground:
            moved = self.ground.dropped(moved - lift, moved - lift) + lift
        return moved + frames[2] * shifts[2]

    def trace(self, steps: int) -> tuple[Array, Array, Array]:
        """Gives distance, curve and u of samples from Start to End, with two at each corner."""
        spline = self.spline
        begin, end = self.span()
        curve, step = np.divmod(np.arange(spline.curve_count * (steps + 1)), steps + 1)
        distance = in_chunks(spline.cubics.arc.value, curve, step / steps)
        laps = np.append(distance, distance + spline.length) if end > spline.length else distance
        inside = np.flatnonzero((laps > begin) & (laps < end))
        end_curve, end_u = self.locate(np.array([begin, end - 2 * _NUDGE * spline.length]))
        curve = np.concatenate([end_curve[:1], curve[inside % len(curve)], end_curve[1:]])
        u = np.concatenate([end_u[:1], step[inside % len(step)] / steps, end_u[1:]])
        return np.concatenate([[begin], laps[inside], [end]]), curve, u
