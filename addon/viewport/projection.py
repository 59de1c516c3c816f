"""Converts between world space and the pixels of a 3D view."""

import numpy as np
from bpy.types import Context, Event

from ..core.numeric.vectors import Array, ratio, unit
from ..scene.blender.context import required

# A point whose depth in clip space is no more than this is behind the viewer.
_LEAST_DEPTH = 1e-9
# A ray that meets a plane at an angle with a smaller sine would hit it too far away to be of use.
_EDGE_ON_SINE = 0.02
# A view that looks up or down at an angle with a smaller sine counts as a side view.
_SIDE_VIEW_SINE = 0.2
# Cosines above which an axis runs along the line of sight: to its own point, and to the mouse.
_END_ON_AT_POINT = 0.999
_END_ON_AT_MOUSE = 0.9999


class Projection:
    """Holds how one 3D view shows the world, at one moment."""

    def __init__(self, to_clip: Array, eye: Array, width: int, height: int) -> None:
        """Takes two matrices from world space: `to_clip` to clip space, `eye` to view space."""
        self.projection = to_clip
        self.eye = eye
        self.width = width
        self.height = height
        self._key = to_clip.tobytes(), width, height

    @classmethod
    def from_context(cls, context: Context) -> "Projection":
        region = required(context.region)
        data = required(context.region_data)
        eye = np.array(data.view_matrix, np.float64)
        to_clip = np.array(data.window_matrix, np.float64) @ eye
        return cls(to_clip, eye, region.width, region.height)

    # Projections compare by value, so that cached results stay valid from one event to the next.
    def __hash__(self) -> int:
        return hash(self._key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Projection) and other._key == self._key

    @property
    def axes(self) -> Array:
        """Gives the view's world-space axes as rows: right, up, and towards the viewer."""
        return unit(self.eye[:3, :3].T).T

    def pixels(self, points: Array, matrix: Array | None = None) -> Array:
        """Projects (..., 3) points to (2, ...) pixels. Points behind the viewer give NaN."""
        to_clip = self.projection if matrix is None else self.projection @ matrix
        x, y, z = np.moveaxis(points, -1, 0)

        def coordinate(row: Array) -> Array:
            return row[0] * x + row[1] * y + row[2] * z + row[3]

        across = coordinate(to_clip[0])
        up = coordinate(to_clip[1])
        depth = coordinate(to_clip[3])
        half = 0.5 / np.where(depth > _LEAST_DEPTH, depth, np.nan)
        return np.array([(across * half + 0.5) * self.width, (up * half + 0.5) * self.height])

    def ray(self, mouse: Array) -> tuple[Array, Array]:
        """Gives the origin, on the near clip plane, and unit direction of the mouse's ray."""
        x, y = 2 * mouse / (self.width, self.height) - 1
        near, further = np.linalg.solve(self.projection, [[x, x], [y, y], [-1, 0], [1, 1]]).T
        return near[:3] / near[3], unit(further[:3] / further[3] - near[:3] / near[3])

    def on_plane(self, mouse: Array, point: Array, normal: Array | None = None) -> Array:
        """Gives the position under the mouse on a plane through `point`.

        The plane faces the viewer if there is no normal, or if the given plane is seen edge-on.
        """
        origin, direction = self.ray(mouse)
        if normal is None or abs(direction @ normal) < _EDGE_ON_SINE:
            normal = self.axes[2]
        return origin + direction * ((point - origin) @ normal / (direction @ normal))

    def level_with(self, mouse: Array, point: Array) -> Array:
        """Gives the position under the mouse on the horizontal plane through `point`.

        If that plane is nearly edge-on or behind the viewer, a plane that faces the viewer is used.
        """
        tilt = self.axes[2, 2]
        origin, direction = self.ray(mouse)
        is_orthographic = not self.projection[3, :3].any()
        is_ahead = is_orthographic or direction[2] * (point - origin)[2] > 0
        is_seen = abs(tilt) > _SIDE_VIEW_SINE and direction[2] * tilt < -_EDGE_ON_SINE and is_ahead
        return self.on_plane(mouse, point, np.array([0.0, 0.0, 1.0]) if is_seen else None)

    def pixel_size(self, mouse: Array, point: Array) -> float:
        """Gives the world-space width of one pixel at `point`, which must be under the mouse."""
        return float(np.linalg.norm(self.on_plane(mouse + (1, 0), point) - point))

    def along_axis(self, mouse: Array, point: Array, axis: Array) -> float:
        """Gives the signed distance from `point` to the mouse, measured along an axis."""
        origin, direction = self.ray(mouse)
        aside = axis - direction * (axis @ direction)
        if (
            abs(axis @ unit(point - origin)) > _END_ON_AT_POINT
            or abs(axis @ direction) > _END_ON_AT_MOUSE
        ):
            # The axis points at the viewer, so vertical mouse movement is used instead.
            return float((self.on_plane(mouse, point) - point) @ self.axes[1])
        return float(ratio((origin - point) @ aside, aside @ aside))


def mouse_of(event: Event) -> Array:
    """Gives the mouse position in the region's pixels."""
    return np.array([event.mouse_region_x, event.mouse_region_y], np.float64)
