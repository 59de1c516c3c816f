"""Declares the settings for what the overlay shows, and for its colours and sizes."""

import bpy
from bpy.props import (
    BoolProperty,
    EnumProperty,
    FloatProperty,
    FloatVectorProperty,
    PointerProperty,
)
from bpy.types import Context, UILayout

from ..scene.blender.context import preferences, scene, view_3d, window_manager

# The add-on's own package, whose name depends on where Blender has installed it.
PACKAGE = __name__.rsplit(".", 2)[0]


def redraw(owner: object = None, context: Context | None = None) -> None:
    """Tags every 3D view and Properties editor for redraw. Also serves as an update callback."""
    for window in window_manager().windows:
        for area in window.screen.areas:
            if area.type in ("VIEW_3D", "PROPERTIES"):
                area.tag_redraw()


def _color_property(name: str, description: str, default: tuple[float, float, float]) -> object:
    return FloatVectorProperty(
        name=name,
        description=description,
        default=default,
        subtype="COLOR_GAMMA",
        min=0,
        max=1,
        update=redraw,
    )


def _pixel_property(name: str, description: str, default: float) -> object:
    return FloatProperty(
        name=name,
        description=description,
        default=default,
        min=1,
        max=40,
        subtype="PIXEL",
        update=redraw,
    )


class LookProperties:
    """Declares the overlay's colours and sizes, for both the preferences and Look."""

    curve_color: _color_property("Curve", "Color of the spline", (1, 1, 1))
    handle_color: _color_property(
        "Handle Lines", "Color of the lines to the handles", (0.55, 0.55, 0.55)
    )
    direction_color: _color_property(
        "Direction", "Color of direction and velocity lines", (0, 1, 0)
    )
    up_color: _color_property("Up Vectors", "Color of the up vectors", (0.25, 0.5, 1))
    construction_color: _color_property(
        "Construction", "Color of the de Casteljau lines", (1, 0.3, 0.8)
    )
    mark_color: _color_property(
        "Time Marks", "Color of a selected walker's time marks", (1, 0.35, 0.3)
    )
    reverse_color: _color_property(
        "Backing Up", "Color of the arrows where a walker backs up", (1, 0.35, 0.1)
    )
    view_color: _color_property("Views", "Color of the views on a spline's knots", (1, 0.8, 0.35))
    comb_color: _color_property("Curvature", "Color of the curvature comb", (0.75, 0.45, 1))
    free_color: _color_property("Free", "Color of Free control points", (1, 1, 1))
    aligned_color: _color_property("Aligned", "Color of Aligned control points", (1, 1, 0))
    mirrored_color: _color_property("Mirrored", "Color of Mirrored control points", (0, 1, 1))
    selected_color: _color_property(
        "Selected", "Color of the ring around a selected point", (1, 0.45, 0)
    )
    curve_width: _pixel_property(
        "Curve Width", "Width of the spline, before the interface's scale", 2
    )
    dot_size: _pixel_property(
        "Dot Size", "Width of a knot's dot, before the interface's scale", 10.5
    )
    pick_radius: _pixel_property(
        "Pick Radius", "How near a click must be to a point or the spline", 12
    )


class Look(LookProperties, bpy.types.PropertyGroup):
    """Holds the colours and sizes when a script registered Splinewalk, so it has no preferences."""


def _toggle_property(name: str, description: str, default: bool = False) -> object:
    return BoolProperty(name=name, description=description, default=default, update=redraw)


class OverlaySettings(bpy.types.PropertyGroup):
    look: PointerProperty(type=Look, description="Colors and sizes", options={"HIDDEN"})
    lines: EnumProperty(
        name="Lines",
        description="What the lines along a spline show",
        items=[
            ("NONE", "None", "No lines", 0),
            ("DIRECTION", "Direction", "The way that the spline runs", 1),
            ("VELOCITY", "Velocity", "The true velocity, by each curve's own parameter", 2),
        ],
        default="DIRECTION",
        update=redraw,
    )
    show_up: _toggle_property("Up Vectors", "Show which way is up along the spline")
    show_numbers: _toggle_property("Knot Numbers", "Show each knot's number")
    show_lengths: _toggle_property("Curve Lengths", "Show each curve's length")
    show_marks: _toggle_property(
        "Time Marks", "Mark a selected walker's place at even steps of time", True
    )
    show_speed: _toggle_property(
        "Speed Colors", "Color a selected walker's path, from blue for slow to red for fast"
    )
    show_comb: _toggle_property(
        "Curvature Comb", "Show how sharply the spline bends, and where that jumps"
    )
    show_construction: _toggle_property(
        "Construction", "Show the de Casteljau construction of one point"
    )
    construction_t: FloatProperty(
        name="t",
        description="Where on the spline the construction is shown",
        default=0.5,
        min=0,
        max=1,
        subtype="FACTOR",
        update=redraw,
    )


def overlay_settings() -> OverlaySettings:
    return window_manager().path_resolve("splinewalk")


def current() -> LookProperties:
    """Gives the overlay's colours and sizes, from the preferences if there are any."""
    addon = preferences().addons.get(PACKAGE)
    look = addon.preferences if addon and addon.preferences else overlay_settings().look
    assert isinstance(look, LookProperties)
    return look


def ui_scale() -> float:
    # Blender gives a scale of zero when there is no window.
    return preferences().system.ui_scale or 1.0


def is_see_through(context: Context) -> bool:
    """Tells whether the 3D view has X-Ray on, so that objects hide nothing."""
    shading = view_3d(context).shading
    if shading.type == "WIREFRAME":
        return shading.show_xray_wireframe
    return shading.type == "SOLID" and shading.show_xray


def length_text(length: float) -> str:
    """Formats a length in the scene's units."""
    units = scene().unit_settings
    if units.system == "NONE":
        return f"{length:.3f}"
    return bpy.utils.units.to_string(
        units.system, "LENGTH", length * units.scale_length, precision=4
    )


def labels_beside(layout: UILayout) -> UILayout:
    """Makes a layout put each label to the left of its field, and returns the layout."""
    layout.use_property_split = True
    layout.use_property_decorate = False
    return layout
