"""Writes Godot's Curve3D as a .tres resource, and reads it from resources and scenes."""

from pathlib import Path

import numpy as np

from ...core import Spline, SplineError
from ...core.numeric import checks
from ...core.numeric.vectors import Array, norm
from ...core.splines import editing
from ...core.splines.definition import ARRIVING, KNOT, LEAVING
from ...core.translation import rpt_
from ..common.records import ExportOptions, ImportOptions, Record, axes_matrix
from . import curve_resources, scenes, syntax, up_vectors
from .up_vectors import Baking

# In radians. A note tells of up vectors that are off by more than this.
_NOTICEABLE = np.radians(2.0)
# The limit on rounds bounds the number of curves that one curve can become.
_MOST_HALVINGS = 7


def write(record: Record, options: ExportOptions, notes: list[str]) -> str:
    version = options.godot_version
    if version not in (3, 4):
        raise SplineError(rpt_("Expected the Godot version to be 3 or 4, got {!r}").format(version))
    tolerance = checks.number(options.up_tolerance, "the up tolerance", 0.0) or np.inf
    spline = options.placed(record).to_kind("BEZIER")
    is_oriented = (
        checks.choice(options.godot_follower, ("XYZ", "ORIENTED"), "the follower") != "XYZ"
    )
    if is_oriented and version == 3:
        raise SplineError("Godot 3 turns its followers in one way only, so leave the follower out")
    baking = Baking(version, up_vectors.bake_interval(spline), is_oriented)
    interval = baking.interval
    tilts, errors = up_vectors.tilts(spline, baking)
    for attempt in range(_MOST_HALVINGS + 1):
        curves = spline.control_points
        # Godot 4 takes a curve whose ends are this close for a straight step.
        overlooked = norm((curves[:, 3] - curves[:, 0]).T) <= interval
        overlooked &= spline.curve_lengths > 2 * interval
        coarse = overlooked | (errors > tolerance)
        if not coarse.any() or attempt == _MOST_HALVINGS:
            break
        halved = np.flatnonzero(coarse)
        spline = Spline(editing.subdivide(spline.shape, halved, np.full(len(halved), 0.5)))
        tilts, errors = up_vectors.tilts(spline, baking)
    if errors.max() > max(_NOTICEABLE, options.up_tolerance):
        note = rpt_("Between the knots of “{}”, Godot's up vector is up to {:.0f}° off").format(
            record.name, np.degrees(errors.max())
        )
        if tolerance == np.inf:
            note += ". " + rpt_("An Up Tolerance adds knots to correct that")
        notes.append(note)
    return _resource_text(record.name, spline, tilts, baking)


def _resource_text(name: str, spline: Spline, tilts: Array, baking: Baking) -> str:
    """Gives the text of the .tres file for a Bézier spline."""
    slots = spline.shape.slots[np.arange(spline.curve_count + 1) % spline.shape.knot_count]
    # Godot's handles are relative to their point.
    slots[:, [ARRIVING, LEAVING]] -= slots[:, KNOT, None]
    slots, tilts = _without_empty_curves(slots, tilts, spline)
    vectors = "PackedVector3Array" if baking.version == 4 else "PoolVector3Array"
    floats = "PackedFloat32Array" if baking.version == 4 else "PoolRealArray"
    lines = [f'[gd_resource type="Curve3D" format={baking.version - 1}]', "", "[resource]"]
    if spline.loop and spline.shape.up != "MINIMAL":
        lines.append(curve_resources.UPRIGHT_LOOP)
    lines += [
        f"resource_name = {syntax.quote(name)}",
        f"bake_interval = {baking.interval}",
        "_data = {",
        f'"points": {vectors}({_listed(slots[:, curve_resources.ORDER])}),',
        f'"tilts": {floats}({_listed(tilts.round(9))})',
        "}",
    ]
    if baking.version == 4:
        lines.append(f"point_count = {len(slots)}")
    if baking.is_level:
        lines.append(f"{curve_resources.ORIENTED} = true")
    return "\n".join(lines) + "\n"


def _listed(values: Array) -> str:
    """Writes numbers with commas between them, with all the digits that float32 holds."""
    # Adding zero turns -0.0 into 0.0.
    return ", ".join(f"{value:.9g}" for value in (values.ravel() + 0.0).tolist())


def _without_empty_curves(slots: Array, tilts: Array, spline: Spline) -> tuple[Array, Array]:
    """Drops curves of zero length, on which Godot has no direction and its follower flips."""
    has_length = spline.curve_lengths > up_vectors.EMPTY_CURVE * spline.length
    if not has_length.any():
        return slots, tilts
    kept = np.append(True, has_length)
    merged = slots.copy()
    merged[np.flatnonzero(kept)[:-1], LEAVING] = slots[:-1][has_length, LEAVING]
    return merged[kept], tilts[kept]


def read(content: str, path: Path, options: ImportOptions, notes: list[str]) -> list[Record]:
    records = scenes.paths_in(content, path, notes)
    if not records:
        raise SplineError(". ".join(["Expected a Curve3D with at least 2 points", *notes[:1]]))
    axes = "GODOT" if options.axes == "AUTO" else options.axes
    back = np.linalg.inv(axes_matrix(axes, 1 / options.scale))
    return [record.converted(back, options.scale) for record in records]
