"""Godot's Curve3D: written as a .tres resource, and read from resources and scenes."""

import numpy as np

from ..core import Spline, SplineError
from ..core.numeric import checks, rotations
from ..core.numeric.vectors import Array, enumerate_runs, norm
from ..core.splines import kinds
from ..core.splines.definition import KNOT, through
from ..core.splines.knot_values import ALIGNED
from ..core.splines.topology import close
from . import godot_text, godot_tilts
from .godot_text import Section
from .records import ExportOptions, ImportOptions, Record, axes_matrix, require_few_enough

# Godot's order for a point's three vectors is in, out, position.
_ORDER = [0, 2, 1]
_NOTICEABLE = np.radians(2.0)
_MOST_HALVINGS = 7


def write(record: Record, options: ExportOptions, notes: list[str]) -> str:
    version = options.godot_version
    if version not in (3, 4):
        raise SplineError(f"Expected the Godot version to be 3 or 4, got {version!r}")
    tolerance = checks.number(options.up_tolerance, "the up tolerance", 0.0) or np.inf
    spline = options.placed(record).to_kind("BEZIER")
    interval = godot_tilts.bake_interval(spline)
    tilts, errors = godot_tilts.tilts(spline, version, interval)
    for attempt in range(_MOST_HALVINGS + 1):
        curves = spline.control_points
        # Godot 4 takes a curve whose ends are this close for a straight step.
        overlooked = norm((curves[:, 3] - curves[:, 0]).T) <= interval
        overlooked &= spline.curve_lengths > 2 * interval
        if not (coarse := overlooked | (errors > tolerance)).any() or attempt == _MOST_HALVINGS:
            break
        spline = _halved(spline, coarse)
        tilts, errors = godot_tilts.tilts(spline, version, interval)
    if errors.max() > max(_NOTICEABLE, options.up_tolerance):
        notes.append(
            f"Between the knots of “{record.name}”, Godot's up vector is up to "
            f"{np.degrees(errors.max()):.0f}° off"
            + "; an Up Tolerance adds knots to correct that"
            * (tolerance == np.inf)
        )

    slots = spline.shape.slots[np.arange(spline.curve_count + 1) % spline.shape.knot_count]
    slots = slots - slots[:, KNOT, None] * np.array([1, 0, 1])[:, None]
    points, angles = (
        ", ".join(f"{value:.9g}" for value in (array.ravel() + 0.0).tolist())
        for array in (slots[:, _ORDER], tilts.round(9))
    )
    vectors, floats = (
        ("PackedVector3Array", "PackedFloat32Array")
        if version == 4
        else ("PoolVector3Array", "PoolRealArray")
    )
    return (
        f'[gd_resource type="Curve3D" format={version - 1}]\n\n[resource]\n'
        f"resource_name = {godot_text.quote(record.name)}\nbake_interval = {interval}\n"
        f'_data = {{\n"points": {vectors}({points}),\n"tilts": {floats}({angles})\n}}\n'
        + f"point_count = {len(slots)}\n"
        * (version == 4)
    )


def _halved(spline: Spline, chosen: Array) -> Spline:
    """The same Bézier and frames, with a knot in the middle of each chosen curve."""
    curve, half = enumerate_runs(1 + chosen)
    width = np.where(chosen[curve], 0.5, 1.0)
    cubics, u = spline.cubics, half * width
    start, end = cubics.position(curve, u), cubics.position(curve, u + width)
    leaving = start + cubics.velocity(curve, u) * width / 3
    arriving = end - cubics.velocity(curve, u + width) * width / 3
    points = np.array([start, leaving, arriving]).transpose(2, 0, 1).reshape(-1, 3)
    points = np.vstack([points, points[0] if spline.loop else end[:, -1]])
    roll = np.resize(spline.values("roll"), spline.curve_count + 1)
    roll = np.append(roll[curve] + u * np.diff(roll)[curve], roll[-1])
    halved = Spline.bezier(points, "FREE", spline.loop, spline.shape.up, roll)
    return Spline(halved.shape.but(zenith=spline.shape.zenith))


def read(content: str, name: str, options: ImportOptions, notes: list[str]) -> list[Record]:
    head, *sections = godot_text.sections(content)
    version = 3 if head.attribute("format") in ("1", "2") else 4
    is_curve = head.attribute("type") == "Curve3D"
    curves = {
        section.attribute("id"): section
        for section in sections
        if (section.tag == "resource" and is_curve)
        or (section.tag == "sub_resource" and section.attribute("type") == "Curve3D")
    }
    require_few_enough(sum(section.body.count(",") for section in curves.values()) // 10)
    splines = {key: _read_curve(section, version) for key, section in curves.items()}

    records, used, transforms = [], set(), {"": np.eye(4)}
    for node in (section for section in sections if section.tag == "node"):
        own, parent = node.attribute("name") or "", node.attribute("parent")
        path = "." if parent is None else own if parent == "." else f"{parent}/{own}"
        carrier = "" if node.has("top_level", "true") else parent or ""
        transforms[path] = transforms.get(carrier, np.eye(4)) @ _transform(node)
        if (key := node.sub_resource("curve")) and (spline := splines.get(key)):
            used.add(key)
            records.append(Record(own, spline, transforms[path]))
        elif node.attribute("type") in ("Path", "Path3D"):
            notes.append(f"Skipped “{own}”: its curve is empty or in a file of its own")
    for key, spline in splines.items():
        if spline and key not in used:
            records.append(Record(curves[key].text("resource_name") or name, spline))
    if not records:
        raise SplineError(". ".join(["Expected a Curve3D with at least 2 points", *notes[:1]]))
    axes = "GODOT" if options.axes == "AUTO" else options.axes
    back = np.linalg.inv(axes_matrix(axes, 1 / options.scale))
    return [record.converted(back, options.scale) for record in records]


def _transform(node: Section) -> Array:
    matrix = np.eye(4)
    if (numbers := node.numbers(r"^transform\s*=", "transform")) is not None:
        if len(numbers) != 12:
            raise node.error(f"12 numbers in transform, got {len(numbers)}")
        matrix[:3, :3], matrix[:3, 3] = numbers[:9].reshape(3, 3), numbers[9:]
    return matrix


def _read_curve(section: Section, version: int) -> Spline | None:
    if not section.has("_data"):
        return None
    points, tilts = (section.numbers(f'"{key}"\\s*:', key) for key in ("points", "tilts"))
    if points is None or tilts is None:
        raise section.error('"points" and "tilts" in _data; the file may be cut off')
    if len(points) != 9 * len(tilts):
        raise section.error(
            f"9 numbers in points for each of {len(tilts)} tilts, got {len(points)}"
        )
    if len(tilts) < 2:
        return None
    slots = points.reshape(-1, 3, 3)[:, _ORDER]
    shape = through("BEZIER", slots[:, KNOT], up="MINIMAL", zenith=np.array([0.0, 1.0, 0.0]))
    shape.slots[:, ::2] += slots[:, ::2]
    closed = close(shape)
    if section.has("closed", "true") or closed.welded:
        shape = closed
    shape.values["mode"][kinds.aligned(shape.slots, 1e-14)] = ALIGNED

    spline = Spline(shape)
    curve, u = spline.cubics.locate(np.arange(shape.knot_count) / spline.curve_count)
    forward, _, up = spline.frames_on(curve, u)
    interval = section.number("bake_interval", 0.2)
    base = godot_tilts.untilted(spline, version, interval, curve, u)
    roll = np.unwrap(rotations.twist_between(up, base, forward)) + tilts[: shape.knot_count]
    return spline.with_values(roll=roll.round(7))
