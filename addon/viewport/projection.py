"""A 3D view's projection, between the world and pixels."""

import numpy as np
from bpy.types import Context, Event

from ..core.numeric.vectors import Array, ratio, unit
from ..scene.blender.context import required


class View:
    def __init__(self, projection: Array, eye: Array, width: int, height: int) -> None:
        """The matrices go from the world to clip space, and to the eye's space."""
        self.projection, self.eye, self.width, self.height = projection, eye, width, height
        self._key = projection.tobytes(), width, height

    @classmethod
    def of(cls, context: Context) -> "View":
        region, data = required(context.region), required(context.region_data)
        eye = np.array(data.view_matrix, np.float64)
        return cls(np.array(data.window_matrix, np.float64) @ eye, eye, region.width, region.height)

    # Two views that show the same are equal, which lets caches outlive one event.
    def __hash__(self) -> int:
        return hash(self._key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, View) and other._key == self._key

    @property
    def axes(self) -> Array:
        """Rows: right, up, and towards the viewer."""
        return unit(self.eye[:3, :3].T).T

    def pixels(self, points: Array, matrix: Array | None = None) -> Array:
        """(2, ...) pixels for (..., 3) points. Those behind the viewer are NaN."""
        rows = (self.projection if matrix is None else self.projection @ matrix)[[0, 1, 3]]
        x, y, z = np.moveaxis(points, -1, 0)
        across, up, depth = (a * x + b * y + c * z + d for a, b, c, d in rows)
        half = 0.5 / np.where(depth > 1e-9, depth, np.nan)
        return np.array([(across * half + 0.5) * self.width, (up * half + 0.5) * self.height])

    def ray(self, mouse: Array) -> tuple[Array, Array]:
        """From the near clipping plane, and its unit direction."""
        x, y = 2 * mouse / (self.width, self.height) - 1
        near, further = np.linalg.solve(self.projection, [[x, x], [y, y], [-1, 0], [1, 1]]).T
        return near[:3] / near[3], unit(further[:3] / further[3] - near[:3] / near[3])

    def on_plane(self, mouse: Array, point: Array, normal: Array | None = None) -> Array:
        """Under the mouse on a plane, by default the one that faces the viewer."""
        origin, direction = self.ray(mouse)
        if normal is None or abs(direction @ normal) < 0.02:
            normal = self.axes[2]
        return origin + direction * ((point - origin) @ normal / (direction @ normal))

    def level_with(self, mouse: Array, point: Array) -> Array:
        """Under the mouse at a point's height; or as far away, if that level is nearly edge-on."""
        height = self.axes[2, 2]
        origin, direction = self.ray(mouse)
        is_ahead = direction[2] * (point - origin)[2] > 0 or not self.projection[3, :3].any()
        is_seen = abs(height) > 0.2 and direction[2] * height < -0.02 and is_ahead
        return self.on_plane(mouse, point, np.array([0.0, 0.0, 1.0]) if is_seen else None)

    def pixel_size(self, mouse: Array, point: Array) -> float:
        """The width in the world of a pixel at this point, which is under the mouse."""
        return float(np.linalg.norm(self.on_plane(mouse + (1, 0), point) - point))

    def along_axis(self, mouse: Array, point: Array, axis: Array) -> float:
        """How far from point, along the axis, the mouse is."""
        origin, direction = self.ray(mouse)
        aside = axis - direction * (axis @ direction)
        if abs(axis @ unit(point - origin)) > 0.999 or abs(axis @ direction) > 0.9999:
            # The axis points at the viewer, so up and down on screen stand in for it.
            return float((self.on_plane(mouse, point) - point) @ self.axes[1])
        return float(ratio((origin - point) @ aside, aside @ aside))


def mouse_of(event: Event) -> Array:
    return np.array([event.mouse_region_x, event.mouse_region_y], np.float64)
