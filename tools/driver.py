"""Works a Blender window from inside, as a user would. Its generators yield to let Blender run."""

import os
import struct
import subprocess
import sys
import traceback
import zlib
from collections.abc import Iterator, Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from bpy_extras.view3d_utils import location_3d_to_region_2d
from mathutils import Euler, Vector

Steps = Iterator[float | None]
PACKAGE = "bl_ext.user_default.splinewalk"
_KEYS = {".": "PERIOD", "-": "MINUS", " ": "SPACE"} | dict(
    zip(
        "0123456789",
        ["ZERO", "ONE", "TWO", "THREE", "FOUR", "FIVE", "SIX", "SEVEN", "EIGHT", "NINE"],
        strict=True,
    )
)


def play(steps: Steps) -> None:
    """Installs the zip, steps through the generator, and then quits."""

    def advance() -> float | None:
        try:
            return next(steps) or 0.001
        except StopIteration:
            code = 0
        except Exception:  # noqa: BLE001 - it is printed, and Blender must not be left running.
            traceback.print_exc()
            code = 1
        sys.stdout.flush()
        os._exit(code)

    bpy.ops.extensions.package_install_files(
        filepath=os.environ["SPLINEWALK_ZIP"], repo="user_default", enable_on_install=True
    )
    preferences = bpy.context.preferences
    preferences.view.show_splash = preferences.view.show_tooltips = False
    preferences.view.smooth_view = 0
    preferences.system.viewport_aa = "OFF"
    bpy.app.timers.register(advance, first_interval=0.5, persistent=True)


def save_png(path: Path, image: np.ndarray) -> None:
    def chunk(tag: bytes, data: bytes) -> bytes:
        return struct.pack(">I", len(data)) + tag + data + struct.pack(">I", zlib.crc32(tag + data))

    rows = b"".join(b"\0" + row.tobytes() for row in image)
    header = struct.pack(">2I5B", image.shape[1], image.shape[0], 8, 2, 0, 0, 0)
    body = chunk(b"IHDR", header) + chunk(b"IDAT", zlib.compress(rows)) + chunk(b"IEND", b"")
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(b"\x89PNG\r\n\x1a\n" + body)


def _xdotool(*arguments: object) -> None:
    subprocess.run(["xdotool", *map(str, arguments)], check=True)


class Driver:
    """Pixels are the window's, from its lower left corner."""

    def __init__(self) -> None:
        self.mouse = np.array([600, 500])

    @property
    def window(self) -> Any:
        return bpy.context.window_manager.windows[0]

    @property
    def area(self) -> Any:
        return next(area for area in self.window.screen.areas if area.type == "VIEW_3D")

    @property
    def space(self) -> Any:
        return self.area.spaces.active

    def region(self, kind: str = "WINDOW") -> Any:
        return next(region for region in self.area.regions if region.type == kind)

    def in_view(self) -> Any:
        return bpy.context.temp_override(window=self.window, area=self.area, region=self.region())

    def new_file(self) -> Steps:
        """An empty scene, seen from the top, with the default tool."""
        bpy.ops.wm.read_homefile(use_empty=True)
        yield from self.settle()
        yield from self.look((2.5, 0, 0), 10)
        yield from self.move((600, 500))
        yield from self.key("ESC")

    def look(self, at: Sequence[float], distance: float, degrees: Sequence[float] = ()) -> Steps:
        """From the top and orthographic, or in perspective from these angles."""
        view = self.space.region_3d
        view.view_location, view.view_distance = at, distance
        view.view_rotation = Euler(np.radians(degrees or (0, 0, 0))).to_quaternion()
        view.view_perspective = "PERSP" if degrees else "ORTHO"
        yield from self.settle()

    def settle(self) -> Steps:
        for area in self.window.screen.areas:
            area.tag_redraw()
        yield from (None, None)

    def checkpoint(self) -> Steps:
        """Makes what a script has set up the state that undo returns to."""
        with self.in_view():
            bpy.ops.ed.undo_push(message="Set-up")
        yield from self.settle()

    def pixel(self, point: Sequence[float]) -> np.ndarray:
        region = self.region()
        inside = location_3d_to_region_2d(region, self.space.region_3d, Vector(point))
        return np.array(inside) + (region.x, region.y)

    def _pixel_of(self, place: Sequence[float]) -> np.ndarray:
        return self.pixel(place) if len(place) == 3 else np.array(place)

    def event(self, kind: str, value: str, **modifiers: Any) -> None:
        x, y = self.mouse.tolist()
        self.window.event_simulate(kind, value, x=x, y=y, **modifiers)

    def move(self, to: Sequence[float], **modifiers: bool) -> Steps:
        """To a pixel, or to a point in the world."""
        self.mouse = self._pixel_of(to).round().astype(int)
        self.event("MOUSEMOVE", "NOTHING", **modifiers)
        yield from (None, None)

    def key(self, kind: str, **modifiers: Any) -> Steps:
        self.event(kind, "PRESS", **modifiers)
        yield
        modifiers.pop("unicode", None)
        self.event(kind, "RELEASE", **modifiers)
        if any(modifiers.values()):
            # Blender holds on to a key's modifiers until the next key.
            self.event("LEFT_CTRL", "RELEASE")
        yield from (None, None)

    def type(self, text: str) -> Steps:
        for character in text:
            yield from self.key(_KEYS.get(character, character.upper()), unicode=character)

    def click(self, at: Sequence[float], button: str = "LEFTMOUSE", **modifiers: bool) -> Steps:
        yield from self.move(at, **modifiers)
        yield from self.key(button, **modifiers)

    def drag(
        self,
        start: Sequence[float],
        end: Sequence[float],
        button: str = "LEFTMOUSE",
        release: bool = True,
        **modifiers: bool,
    ) -> Steps:
        first, last = self._pixel_of(start), self._pixel_of(end)
        yield from self.move(first, **modifiers)
        self.event(button, "PRESS", **modifiers)
        yield
        for share in (0.15, 0.5, 1):
            yield from self.move(first + (last - first) * share, **modifiers)
        if release:
            self.event(button, "RELEASE", **modifiers)
            yield from (None, None)

    def _point_at(self, place: Sequence[float]) -> Steps:
        """With the real pointer. Blender cannot go back to simulated input after that."""
        x, y = self._pixel_of(place).round().astype(int)
        bpy.app.use_event_simulate = False
        for nudge in (2, 0):
            _xdotool("mousemove", x + nudge, self.window.height - 1 - y)
            yield 0.3

    def double_click(self, at: Sequence[float]) -> Steps:
        """Simulated events never make a double click."""
        bpy.context.preferences.inputs.mouse_double_click_time = 1000
        yield from self._point_at(at)
        _xdotool("click", "--repeat", 2, "--delay", 50, 1)
        yield from (0.5, None, None)

    def alt_drag(self, start: Sequence[float], end: Sequence[float]) -> Steps:
        """Simulated events are not put through Emulate 3 Button Mouse."""
        yield from self._point_at(start)
        _xdotool("keydown", "Alt_L", "mousedown", 1)
        yield 1.2
        yield from self._point_at(end)
        _xdotool("mouseup", 1, "keyup", "Alt_L")
        yield from (0.3, None, None)

    def undo(self, redo: bool = False) -> Steps:
        yield from self.key("Z", ctrl=True, shift=redo)

    def open_sidebar(self) -> Steps:
        self.space.show_region_ui = True
        yield from self.settle()
        yield 0.3
        self.region("UI").active_panel_category = "Splinewalk"
        yield from self.settle()

    def open_sections(self) -> Steps:
        """Shows the sidebar with every sub-panel open, under names that have no state yet."""
        widgets = import_module(f"{PACKAGE}.ui.widgets")
        original = widgets.section

        def opened(layout: Any, title: str, owner: str, closed: bool = True) -> Any:
            return original(layout, title, f"open_{owner}", False)

        panels = [
            import_module(f"{PACKAGE}.ui.{name}.{name}_panel")
            for name in ("spline", "walker", "decorator", "sweep")
        ]
        for panel in panels:
            panel.section = opened
        yield from self.settle()
        for panel in panels:
            panel.section = original

    def find_button(self, text: str, across: float = 0.6) -> Steps:
        """Leaves the mouse on the sidebar button whose operator or property has this name."""
        region, manager = self.region("UI"), bpy.context.window_manager
        for y in range(region.y + region.height - 30, region.y, -16):
            yield from self.move((region.x + across * (region.width - 25), y))
            with bpy.context.temp_override(window=self.window, area=self.area, region=region):
                for copy in (
                    bpy.ops.ui.copy_python_command_button,
                    bpy.ops.ui.copy_data_path_button,
                ):
                    if copy.poll() and "FINISHED" in copy() and text in manager.clipboard:
                        return
        raise AssertionError(f"The sidebar has no button for {text}")

    def press_button(self, text: str, across: float = 0.6) -> Steps:
        yield from self.find_button(text, across)
        yield from self.key("LEFTMOUSE")

    def screen(self) -> np.ndarray:
        """(row, column, RGB), top row first."""
        data = Path(os.environ["SCREEN_FILE"]).read_bytes()
        header = struct.unpack(">25I", data[:100])
        pixels = np.frombuffer(data, np.uint8, offset=header[0] + 12 * header[19])
        return pixels.reshape(header[5], -1, 4)[:, : header[4], 2::-1]

    def patch(self, place: Sequence[float], reach: int) -> np.ndarray:
        """The (n, RGB) pixels round a pixel, or a point in the world."""
        x, y = self._pixel_of(place).round().astype(int)
        image = self.screen()[::-1].astype(int)
        return image[y - reach : y + reach + 1, x - reach : x + reach + 1].reshape(-1, 3)

    def count(self, color: Sequence[int], place: Sequence[float], reach: int = 14) -> int:
        return int((np.abs(self.patch(place, reach) - color).max(axis=1) < 50).sum())
