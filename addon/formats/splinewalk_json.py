"""Reads and writes Splinewalk's own JSON format, whose keys are listed in docs/export.md.

The format has no nested arrays and no null, and its vectors are objects, as Unity's JsonUtility
needs.
"""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..core import Spline, SplineError
from ..core.geometry.up_vectors import UP_RULES
from ..core.numeric import checks, rotations
from ..core.numeric.vectors import Array, dot, in_chunks
from ..core.splines import handles, knot_values, knot_views
from ..core.splines.definition import END_RULES, KINDS, KNOT, Shape
from ..core.splines.knot_values import MODES, TCB
from ..core.splines.knot_views import Framing
from ..core.translation import rpt_
from .common.records import AXES, ExportOptions, ImportOptions, Record, axes_matrix

VERSION = 2

_SLOTS = ("arriving", "position", "leaving")
# A curve has at most so many steps of up vectors, or only a few in a spline of very many curves.
_MOST_UP_STEPS = 128
_FEW_UP_STEPS = 8
_MANY_CURVES = 2000
# The cosine of the largest angle between a blend of the written up vectors and the true one.
_NEAR_ENOUGH = np.cos(np.radians(0.1))
# Lengths are divided by a file's scale, so it must be clearly above zero.
_SMALLEST_SCALE = 1e-9
_REQUIRED = object()


def _xyz(vector: Sequence[float]) -> dict[str, float]:
    # Adding zero turns -0.0 into 0.0.
    return {axis: value + 0.0 for axis, value in zip("xyz", vector, strict=True)}


def write(records: Sequence[Record], options: ExportOptions) -> str:
    document = {
        "format": "splinewalk",
        "version": VERSION,
        "axes": options.axes,
        "scale": options.scale,
        "space": options.space,
        "splines": [_spline_entry(record, options.placed(record)) for record in records],
    }
    return json.dumps(document, indent=1, ensure_ascii=False) + "\n"


def _spline_entry(record: Record, placed: Spline) -> dict[str, object]:
    shape = record.spline.shape
    count = placed.curve_count
    knots: list[dict[str, object]] = [
        {key: _xyz(slot) for key, slot in zip(_SLOTS, slots, strict=True)}
        | {"mode": MODES[values["mode"]]}
        | {name: float(values[name]) + 0.0 for name in knot_values.PUBLIC}
        for slots, values in zip(shape.slots.tolist(), shape.values, strict=True)
    ]
    for row in np.flatnonzero(knot_views.marked(shape.values)).tolist():
        if view := record.spline.view(row):
            knots[row]["view"] = _view_entry(view, knot_views.framing(shape.values, row))
    curves = [
        {f"p{i}": _xyz(point) for i, point in enumerate(points)}
        | {"up": _xyz(up), "length": length, "logical_length": logical, "logical_is_set": is_set}
        | {"ups": list(map(_xyz, ups))}
        for points, up, ups, length, logical, is_set in zip(
            placed.control_points.tolist(),
            placed.frames(np.arange(count) / count)[..., 2].tolist(),
            _up_samples(placed),
            placed.curve_lengths.tolist(),
            placed.logical_lengths.tolist(),
            (shape.values["logical_length"][:count] > 0).tolist(),
            strict=True,
        )
    ]
    return {
        "name": record.name,
        "kind": shape.kind,
        "loop": shape.loop,
        "welded": shape.welded,
        "up_rule": shape.up,
        "alpha": shape.alpha,
        "ends": shape.ends,
        **dict(zip(TCB, shape.tcb, strict=True)),
        "transform": (record.matrix.ravel() + 0.0).tolist(),
        "length": placed.length,
        "knots": knots,
        "curves": curves,
    }


def _up_samples(spline: Spline) -> list[list[list[float]]]:
    """Gives up vectors at even steps of u on each curve, as few as still blend to the true ones."""
    count = spline.curve_count
    steps = _MOST_UP_STEPS if count <= _MANY_CURVES else _FEW_UP_STEPS
    curve, step = np.divmod(np.arange(count * (steps + 1)), steps + 1)
    forward, _, up = in_chunks(spline.frames_on, curve, step / steps).reshape(3, 3, count, -1)
    strides = np.ones(count, int)
    place = np.arange(steps + 1)
    for stride in 2 ** np.arange(1, steps.bit_length()):
        before = np.minimum(place // stride * stride, steps - stride)
        share = (place - before) / stride
        blend = rotations.flatten(
            up[..., before] * (1 - share) + up[..., before + stride] * share, forward
        )
        strides[dot(blend, up).min(axis=1) > _NEAR_ENOUGH] = stride
    rounded = up.round(6).transpose(1, 2, 0)
    return [rounded[each, ::stride].tolist() for each, stride in enumerate(strides.tolist())]


def _view_entry(view: knot_views.View, framing: Framing) -> dict[str, object]:
    axes = {"forward": _xyz(view.forward.tolist()), "up": _xyz(view.up.tolist())}
    settings = {name: value for name, value in framing._asdict().items() if value}
    return view._asdict() | axes | settings


class _Entry:
    """Reads checked values from a JSON object, and names its location in error messages."""

    def __init__(self, value: object, place: str) -> None:
        if not isinstance(value, dict):
            raise SplineError(
                rpt_("Expected an object at {}, got {!r:.40}").format(place or "the top", value)
            )
        self._value = value
        self._prefix = f"{place}." if place else ""

    def get(
        self, key: str, types: tuple[type, ...], expected: str, default: object = _REQUIRED
    ) -> Any:
        value = self._value.get(key, default)
        if type(value) not in types:
            found = "nothing" if value is _REQUIRED else f"{value!r:.40}"
            raise SplineError(
                rpt_("Expected {} at {}{}, got {}").format(expected, self._prefix, key, found)
            )
        return value

    def number(
        self,
        key: str,
        default: object = _REQUIRED,
        low: float = -checks.LARGEST,
        high: float = checks.LARGEST,
    ) -> float:
        value = self.get(key, (int, float), "a number", default)
        return checks.number(value, self._prefix + key, low, high)

    def flag(self, key: str) -> bool:
        return bool(self.get(key, (bool,), "true or false", False))

    def choice(self, key: str, options: Sequence[str], default: object = _REQUIRED) -> str:
        return checks.choice(self.get(key, (str,), "a name", default), options, self._prefix + key)

    def vector(self, key: str, default: list[float] | None = None) -> list[float]:
        if default and key not in self._value:
            return default
        entry = _Entry(self.get(key, (dict,), "x, y and z"), self._prefix + key)
        return [entry.number(axis) for axis in "xyz"]

    def view(self) -> knot_views.View | None:
        if "view" not in self._value:
            return None
        entry = _Entry(self._value["view"], f"{self._prefix}view")
        lens = entry.number("focal_length", low=1.0), entry.number("focus_distance", low=0.0)
        try:
            return knot_views.checked(entry.vector("forward"), entry.vector("up"), *lens)
        except SplineError as error:
            raise SplineError(f"{self._prefix}view: {error}") from error

    def framing(self) -> Framing:
        entry = _Entry(self._value["view"], f"{self._prefix}view")
        lowest = {name: knot_values.DECLARED[name].lowest for name in Framing._fields}
        return Framing(*(entry.number(name, 0.0, low) for name, low in lowest.items()))

    def entries(self, key: str, default: object = _REQUIRED) -> list["_Entry"]:
        listed = self.get(key, (list,), "a list", default)
        return [_Entry(each, f"{self._prefix}{key}[{i}]") for i, each in enumerate(listed)]

    def matrix(self, key: str) -> Array:
        listed = self.get(key, (list,), "16 numbers", np.eye(4).ravel().tolist())
        if len(listed) != 16 or listed[12:] != [0, 0, 0, 1] or {*map(type, listed)} - {int, float}:
            raise SplineError(
                rpt_("Expected 16 numbers that end in 0, 0, 0, 1 at {}{}").format(self._prefix, key)
            )
        return checks.finite(listed, self._prefix + key).reshape(4, 4)


def read(parsed: object, options: ImportOptions) -> list[Record]:
    document = _Entry(parsed, "")
    if document.get("format", (str,), '"splinewalk"', _REQUIRED) != "splinewalk":
        raise SplineError('Expected "splinewalk" at format')
    version = document.get("version", (int,), "a whole number")
    if not 1 <= version <= VERSION:
        text = rpt_("Expected version 1 to {}, got {}")
        if version > VERSION:
            text = rpt_(
                "Expected version 1 to {}, got {}; update Splinewalk to read this newer file"
            )
        raise SplineError(text.format(VERSION, version))
    scale = document.number("scale", 1.0, low=_SMALLEST_SCALE) / options.scale
    back = np.linalg.inv(axes_matrix(document.choice("axes", tuple(AXES), "BLENDER"), scale))
    entries = document.entries("splines")
    if not entries:
        raise SplineError("Expected at least one entry at splines")
    records = []
    for number, entry in enumerate(entries):
        name = entry.get("name", (str,), "text", "Spline")
        record = Record(name, _read_spline(entry, f"splines[{number}]"), entry.matrix("transform"))
        records.append(record.converted(back, 1 / scale))
    return records


def _read_spline(entry: _Entry, place: str) -> Spline:
    knots = entry.entries("knots")
    slots = np.empty((len(knots), 3, 3))
    values = knot_values.defaults(len(knots))
    for row, knot in enumerate(knots):
        position = knot.vector(_SLOTS[KNOT])
        slots[row] = knot.vector(_SLOTS[0], position), position, knot.vector(_SLOTS[2], position)
        if view := knot.view():
            knot_views.put(values, row, view)
            knot_views.put_framing(values, row, knot.framing())
    values["mode"] = [MODES.index(knot.choice("mode", MODES, "FREE")) for knot in knots]
    for name in knot_values.PUBLIC:
        declared = knot_values.DECLARED[name]
        values[name] = [knot.number(name, declared.default, declared.lowest) for knot in knots]
    shape = Shape(
        entry.choice("kind", KINDS),
        slots,
        values,
        loop=entry.flag("loop"),
        welded=entry.flag("welded"),
        up=entry.choice("up_rule", UP_RULES, "UPRIGHT"),
        alpha=entry.number("alpha", 0.5, 0.0, 1.0),
        ends=entry.choice("ends", END_RULES, "THROUGH"),
        tcb=tuple(entry.number(name, 0.0) for name in TCB),
    )
    if shape.curve_count < 1 or (len(knots) < 2 and shape.kind != "BEZIER"):
        raise SplineError(
            rpt_("Expected at least 2 entries at {}.knots, got {}").format(place, len(knots))
        )
    curves = entry.entries("curves", [])
    if curves and len(curves) != shape.curve_count:
        raise SplineError(
            rpt_("Expected {} entries at {}.curves, got {}").format(
                shape.curve_count, place, len(curves)
            )
        )
    for row, curve in enumerate(curves):
        # The cubic form is derived, but a damaged one means a damaged file.
        for point in ("p0", "p1", "p2", "p3"):
            curve.vector(point)
        if curve.flag("logical_is_set"):
            values["logical_length"][row] = curve.number("logical_length", low=0.0)
    return Spline(handles.enforce(shape, slack=handles.FLOAT32_SLACK))
