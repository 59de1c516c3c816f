"""Writes drivers that keep a tied spline on its objects while those are animated.

The drivers work in stages, through custom properties on the curve: first each knot's position in
the path's space, then the values that the spline's kind needs, and last the native points.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from bpy.types import ID, Curve, FCurve, Object

from ...core.numeric import rotations
from ...core.numeric.vectors import norm
from ...core.splines.definition import LEAVING, Shape
from ..blender import animation, fcurves, rna, transforms
from ..path import knot_table, steady_shape, storage
from ..session import lookup, membership

KINDS = ("CATMULL_ROM", "KOCHANEK_BARTELS", "WAYPOINTS", "LINE")
_KNOTS = "splinewalk_knots"
_SPANS = "splinewalk_spans"
_AIMS = "splinewalk_aims"
# The column of a matrix that holds its position.
_TRANSLATION = 3
# A squared length counts as at least this, as a division by zero would disable the driver.
_LEAST_SQUARE = 1e-24

Variables = dict[str, tuple[ID, str]]
# A data path, an index into it, an expression and its variables.
Driver = tuple[str, int, str, Variables]


def moving_objects(path: Object) -> dict[float, Object]:
    """Gives the tied objects that animation may move relative to the path, by their knots' tags."""
    links = lookup.require_spline(path).links
    tied = ((link.tag, membership.unless_missing(link.object)) for link in links)
    return {tag: obj for tag, obj in tied if obj and animation.moves(obj, path)}


def update(path: Object, is_wanted: bool) -> None:
    """Writes the drivers that are needed, and removes the rest."""
    curve = lookup.curve_of(path)
    moving = moving_objects(path) if is_wanted else {}
    if not (moving or rna.custom(curve, _KNOTS) is not None):
        return
    shape = steady_shape.read(curve).spline.shape
    if shape.kind not in KINDS or storage.require_main_spline(curve).type != "BEZIER":
        moving = {}
    rows = knot_table.rows_of(np.array(list(moving)), shape.values["tag"]).tolist()
    objects = {row: obj for row, obj in zip(rows, moving.values(), strict=True) if row >= 0}
    wanted = list(_drivers(path, shape, objects))
    keys = {(fcurves.driven_path(data_path), index) for data_path, index, _, _ in wanted}
    if data := curve.animation_data:
        for driver in list(data.drivers):
            if _is_ours(driver) and (driver.data_path, driver.array_index) not in keys:
                data.drivers.remove(driver)
    _size_properties(curve, shape, objects)
    for data_path, index, expression, variables in wanted:
        fcurves.set_variables(fcurves.driver(curve, data_path, expression, index), variables)


def _is_ours(curve: FCurve) -> bool:
    variables = curve.driver.variables if curve.driver else ()
    paths = [curve.data_path, *(each.targets[0].data_path for each in variables)]
    return any(each.startswith('["splinewalk_') for each in paths)


def _size_properties(curve: Curve, shape: Shape, objects: dict[int, Object]) -> None:
    """Creates, resizes or removes the driven custom properties on the curve.

    Knots that do not move are written into the same list, as plain values.
    """
    for name in (_KNOTS, _SPANS, _AIMS):
        stored = rna.custom(curve, name)
        if stored is not None and (not objects or len(stored) != shape.knots.size):
            del curve[name]
        if objects and rna.custom(curve, name) is None:
            curve[name] = [0.0] * shape.knots.size
    if not objects:
        return
    for row in np.setdiff1d(np.arange(shape.knot_count), list(objects)):
        if list(curve[_KNOTS][3 * row : 3 * row + 3]) != shape.knots[row].tolist():
            curve[_KNOTS][3 * row : 3 * row + 3] = shape.knots[row].tolist()
            curve.update_tag()


def _drivers(path: Object, shape: Shape, objects: dict[int, Object]) -> Iterator[Driver]:
    """Yields the drivers of all three stages. `objects` has the moving objects by knot number."""
    curve = lookup.curve_of(path)
    count = shape.knot_count
    number = list(curve.splines).index(storage.require_main_spline(curve))
    start = f"splines[{number}].bezier_points"

    def read(name: str, index: int) -> tuple[ID, str]:
        return curve, f'["{name}"][{index}]'

    def read_vector(name: str, row: int, letters: str) -> Variables:
        return {letter: read(name, 3 * row + axis) for axis, letter in enumerate(letters)}

    def beside(row: int, step: int) -> int:
        return (row + step) % count if shape.loop else min(max(row + step, 0), count - 1)

    reach = (0,) if shape.kind == "WAYPOINTS" else (-1, 0, 1)
    affected = sorted({beside(row, step) for row in objects for step in reach})
    for row, obj in objects.items():
        for axis in range(3):
            yield f'["{_KNOTS}"]', 3 * row + axis, *_in_path_space(path, obj, _TRANSLATION, axis)
            yield f"{start}[{row}].co", axis, "k", {"k": read(_KNOTS, 3 * row + axis)}
            if shape.kind == "WAYPOINTS":
                forward = rotations.axis_vector(transforms.own_axes(obj, "AUTO", "AUTO")[0])
                text, variables = _in_path_space(path, obj, int(np.abs(forward).argmax()), axis)
                yield f'["{_AIMS}"]', 3 * row + axis, f"{forward.sum():g}*{text}", variables
    if shape.kind == "CATMULL_ROM":
        for row in sorted({beside(row, step) for row in affected for step in (-1, 0)}):
            variables = read_vector(_KNOTS, row, "abc") | read_vector(_KNOTS, beside(row, 1), "xyz")
            square = "(a-x)*(a-x)+(b-y)*(b-y)+(c-z)*(c-z)"
            text = f"pow(max({square},{_LEAST_SQUARE}),{shape.alpha / 2!r})"
            yield f'["{_SPANS}"]', row, text, variables
    for row in affected:
        for axis in range(3):
            variables = {
                "a": read(_KNOTS, 3 * beside(row, -1) + axis),
                "k": read(_KNOTS, 3 * row + axis),
                "n": read(_KNOTS, 3 * beside(row, 1) + axis),
            }
            if shape.kind == "CATMULL_ROM":
                variables |= {"p": read(_SPANS, beside(row, -1)), "q": read(_SPANS, row)}
            elif shape.kind == "WAYPOINTS":
                variables |= read_vector(_AIMS, row, "xyz")
            arriving, leaving = _handle_offsets(shape, row, axis)
            yield f"{start}[{row}].handle_left", axis, f"k-{arriving}", variables
            yield f"{start}[{row}].handle_right", axis, f"k+{leaving}", variables


def _in_path_space(path: Object, obj: Object, column: int, axis: int) -> tuple[str, Variables]:
    """Gives a driver expression for one entry of the object's matrix in the path's space.

    The expression uses Cramer's rule.
    """
    # The variables for the columns of the path's matrix: its three axes, and its position.
    names = ["abc", "def", "ghi", "uvw"]
    variables: Variables = {
        name: (path, f"matrix_world[{at}][{row}]")
        for at, three in enumerate(names)
        for row, name in enumerate(three)
    }
    variables |= {name: (obj, f"matrix_world[{column}][{row}]") for row, name in enumerate("xyz")}
    vector = ["(x-u)", "(y-v)", "(z-w)"] if column == _TRANSLATION else ["x", "y", "z"]
    normal = _cross_terms(names[(axis + 1) % 3], names[(axis + 2) % 3])
    return f"({_dot_text(vector, normal)})/({_dot_text(names[axis], normal)})", variables


def _cross_terms(first: Sequence[str], second: Sequence[str]) -> list[str]:
    """Gives the X, Y and Z of a cross product as expressions, from those of two vectors."""
    return [
        f"({first[1]}*{second[2]}-{first[2]}*{second[1]})",
        f"({first[2]}*{second[0]}-{first[0]}*{second[2]})",
        f"({first[0]}*{second[1]}-{first[1]}*{second[0]})",
    ]


def _dot_text(first: Sequence[str], second: Sequence[str]) -> str:
    """Gives a dot product as an expression, from the X, Y and Z of two vectors."""
    return "+".join(f"{left}*{right}" for left, right in zip(first, second, strict=True))


def _handle_offsets(shape: Shape, row: int, axis: int) -> tuple[str, str]:
    """Gives expressions for the offsets from arriving handle to knot, and knot to leaving handle.

    They match core/splines/kinds.py. k is the knot, a and n are the knots before and after, p and q
    the spans between, and x, y, z a direction.
    """
    is_end = not shape.loop and row in (0, shape.knot_count - 1)
    if shape.kind == "WAYPOINTS":
        strength = float(norm(shape.slots[row, LEAVING] - shape.knots[row]))
        offset = f"{strength:.6g}*{'xyz'[axis]}/sqrt(max(x*x+y*y+z*z,{_LEAST_SQUARE}))"
        return offset, offset
    if shape.kind == "LINE":
        return "(k-a)/3", "(n-k)/3"
    if shape.kind == "CATMULL_ROM" and is_end:
        return "(n-a)/3", "(n-a)/3"
    if shape.kind == "CATMULL_ROM":
        velocity = "((k-a)*q/p+(n-k)*p/q)/(3*(p+q))"
        return f"p*{velocity}", f"q*{velocity}"
    tension, continuity, bias = shape.tcb
    tension += shape.values["tension"][row]
    continuity += shape.values["continuity"][row]
    bias += shape.values["bias"][row]
    back = (1 - tension) * (1 + bias) / 6
    onward = (1 - tension) * (1 - bias) / 6

    def blend(turn: float) -> str:
        return f"({back * (1 + turn):.9g}*(k-a)+{onward * (1 - turn):.9g}*(n-k))"

    return blend(-continuity), blend(continuity)
