"""Makes splines out of native curves."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial

import bpy
import numpy as np
from bpy.types import Curve, Object
from bpy.types import Spline as NativeSpline

from ...core import Spline, SplineError
from ...core.numeric import checks
from ...core.splines import handles, knot_values
from ...core.splines.definition import Shape, through
from ...core.splines.knot_values import ALIGNED, FREE
from ...core.translation import rpt_
from ..blender import animation, rna, transforms
from ..path import bezier_points, knot_table, storage
from ..session import lookup, membership
from ..session.state import Key, session
from ..settings.follower_settings import FollowerSettings
from ..sync import propagate, rollback
from . import nurbs

# In world units. A converted NURBS stays this close to its shape, unless the user says otherwise.
TOLERANCE = 0.001
# An object's scale counts as at least this, as the tolerance is divided by it.
_LEAST_SCALE = 1e-9


def convert(objects: Sequence[Object], tolerance: float) -> list[Object]:
    """Converts curve objects to splines, and gives all the resulting objects.

    Each object keeps its first native spline, and each further one goes to a copy of the object.
    """
    checks.positive(tolerance, "the tolerance")
    found = [(obj, _splines_of(obj, tolerance)) for obj in objects]
    sources = {lookup.curve_of(obj): obj for obj in objects}
    made = [each for obj, splines in found for each in _separate(obj, splines)]
    _discard(sources)
    propagate.refresh(*made)
    return made


@contextmanager
def as_splines(objects: Sequence[Object], keep_nurbs: bool) -> Iterator[list[Object]]:
    """Converts curves as convert() does, and yields all the splines that have a length.

    An error in the block undoes the conversion.
    """
    is_ready = {
        obj: lookup.spline_of(obj) and len(lookup.curve_of(obj).splines) == 1 for obj in objects
    }
    tolerance = None if keep_nurbs else TOLERANCE
    found = {obj: _splines_of(obj, tolerance) for obj in objects if not is_ready[obj]}
    sources = {lookup.curve_of(obj): obj for obj in found}
    with rollback.on_error(*objects) as undo:
        made = []
        for obj in objects:
            source = lookup.curve_of(obj)
            parts = _separate(obj, found[obj]) if obj in found else [obj]
            made += parts
            if obj in found:
                undo.append(partial(_rejoin, parts, source))
        propagate.refresh(*made)
        long = [obj for obj in made if storage.read(lookup.curve_of(obj)).spline.length > 0]
        yield long or made
    _discard(sources)


def _rejoin(parts: list[Object], source: Curve) -> None:
    """Gives the first of the separated objects its old curve back, and removes the others."""
    curves = [each.data for each in parts]
    parts[0].data = source
    bpy.data.batch_remove([*parts[1:], *filter(None, curves)])


def _discard(sources: dict[Curve, Object]) -> None:
    """Removes the curves that were separated, and passes each one's name on to its successor."""
    for source, obj in sources.items():
        if not source.users and not source.library:
            name = source.name
            bpy.data.curves.remove(source)
            lookup.curve_of(obj).name = name


def size_of(obj: Object) -> float:
    """Gives the greatest extent of a curve object's control points, in world units."""
    points = [
        bezier_points.read(each).slots.reshape(-1, 3) for each in lookup.curve_of(obj).splines
    ]
    if not sum(map(len, points)):
        return 0.0
    return float(np.ptp(np.vstack(points) @ transforms.world_matrix(obj)[:3, :3].T, axis=0).max())


@contextmanager
def as_spline(path: Object, keep_nurbs: bool = False) -> Iterator[bool]:
    """Makes a native curve a path in place, and yields whether it was converted for that.

    An error in the block undoes the conversion. The curve's other native splines stay in the curve.
    """
    if lookup.require_object(path, "the spline").type != "CURVE" or lookup.spline_of(path):
        yield False
        return
    index, spline = _splines_of(path, None if keep_nurbs else TOLERANCE, only_first=True)[0]
    curve = lookup.curve_of(path)
    before = curve.copy()
    with rollback.on_error(path) as undo:
        undo.append(lambda: _replace(curve, before))
        _make_path(curve, index, spline)
        propagate.refresh(path)
        yield spline is not None
    bpy.data.curves.remove(before)


def _replace(curve: Curve, replacement: Curve) -> None:
    name = curve.name
    curve.user_remap(replacement)
    bpy.data.curves.remove(curve)
    replacement.name = name


def adopt_for(follower: FollowerSettings, path: Object, keep_nurbs: bool) -> None:
    """Converts a follower's new path if need be, and leaves a message for the follower's panel."""
    key = Key("CONVERSION", follower.id_data.session_uid)
    try:
        with as_spline(path, keep_nurbs) as is_converted:
            session.report(key, converted_message(path) if is_converted else None)
    except SplineError as error:
        session.report(key, str(error))


def converted_message(path: Object) -> str:
    return rpt_("Converted “{}” to a Splinewalk spline").format(path.name)


def _splines_of(
    obj: Object, tolerance: float | None, only_first: bool = False
) -> list[tuple[int, Spline | None]]:
    """Gives the index and the converted Spline of each native spline, the path first.

    Without a tolerance a NURBS is to stay as it is, and its Spline is None.
    """
    if lookup.require_object(obj, "the curve").type != "CURVE":
        raise SplineError(rpt_("“{}” is not a curve").format(obj.name))
    source = lookup.curve_of(obj)
    message = lookup.linked_message(obj)
    if only_first and not message:
        message = lookup.linked_message(source)
    if message:
        raise SplineError(message)
    if any(modifier.type == "SOFT_BODY" for modifier in obj.modifiers):
        raise SplineError(
            rpt_(
                "“{}” is a soft body, and a spline keeps its own data in the goal weights that "
                "the simulation needs. Use a copy of the curve that has no Soft Body"
            ).format(obj.name)
        )
    if obj.mode == "EDIT":
        raise SplineError(rpt_("“{}” is in Edit Mode, so it cannot be converted").format(obj.name))
    ours = lookup.spline_of(obj)
    if ours and (message := lookup.newer_message(ours)):
        raise SplineError(message)
    main = storage.main_spline(source) if ours else source.splines.active
    usable = [
        (index, each)
        for index, each in enumerate(source.splines)
        if len(each.bezier_points) + len(each.points) > 1
    ]
    if not usable:
        raise SplineError(rpt_("“{}” has no spline with at least 2 points").format(obj.name))
    if ours or only_first:
        usable.sort(key=lambda pair: pair[1] != main)
    if only_first:
        usable = usable[:1]
    _, first = usable[0]
    is_refitted = first.type == "NURBS" and tolerance
    is_separated = len(source.splines) > 1 and not only_first
    if is_refitted or is_separated:
        _require_no_point_references(obj)
    scale = max(float(np.linalg.norm(transforms.world_matrix(obj)[:3, :3], 2)), _LEAST_SCALE)

    def converted(each: NativeSpline) -> Spline | None:
        if each.type != "NURBS":
            return storage.read(source).spline if ours and each == main else _spline(source, each)
        if tolerance is None:
            return None
        shape = nurbs.fit(each, bezier_points.read(each), tolerance / scale)
        return Spline(shape.but(up=storage.up_rule_of(source)))

    return [(index, converted(each)) for index, each in usable]


def _require_no_point_references(obj: Object) -> None:
    """Raises if anything refers to the curve's points by index, as converting renumbers them."""
    curve = lookup.curve_of(obj)
    causes = {
        "It has shape keys": curve.shape_keys,
        "It has hooks": any(each.type == "HOOK" for each in obj.modifiers),
        "It has keys on its points": animation.channels_on(curve, ("splines",)),
    }
    if cause := next((name for name, is_there in causes.items() if is_there), None):
        raise SplineError(
            rpt_(
                "Converting “{}” would break it. {}. Only a single Bézier or poly spline keeps its "
                "points"
            ).format(obj.name, rpt_(cause))
        )


def _separate(obj: Object, splines: list[tuple[int, Spline | None]]) -> list[Object]:
    """Gives the object a new curve with the first spline, and adds an object for each other one."""
    made = [obj, *(obj.copy() for _ in splines[1:])]
    curves = _split(lookup.curve_of(obj).copy(), sorted(index for index, _ in splines))
    for each, (index, spline) in zip(made, splines, strict=True):
        each.data = curves[index]
        _make_path(curves[index], 0, spline)
        if each != obj:
            membership.link(each, beside=obj)
    return made


def _split(curve: Curve, kept: list[int]) -> dict[int, Curve]:
    """Makes a curve of each of these native splines. Halving keeps that quick for large maps."""
    wanted = set(kept)
    for native in [each for index, each in enumerate(curve.splines) if index not in wanted]:
        curve.splines.remove(native)
    if len(kept) == 1:
        return {kept[0]: curve}
    places = list(range(len(kept)))
    middle = len(kept) // 2
    # The copy is made first, as splitting a curve removes splines from it.
    halves = _split(curve.copy(), places[middle:])
    halves |= _split(curve, places[:middle])
    return {kept[place]: each for place, each in halves.items()}


def _make_path(curve: Curve, index: int, spline: Spline | None) -> None:
    """Makes one native spline the path. Only a NURBS that is converted gets new points."""
    if spline is None:
        _make_nurbs_path(curve, curve.splines[index])
        return
    native = curve.splines[index]
    values = spline.shape.values.copy()
    values["tag"] = knot_table.with_tags(values["tag"])
    if native.type == "NURBS":
        bezier_points.write_tags(native, np.resize(values["tag"], len(native.points)))
    else:
        bezier_points.write_tags(native, values["tag"])
    knot_table.save(lookup.curve_settings(curve), values)
    storage.store_definition(curve, spline.shape)
    if native.type == "NURBS":
        unselected = np.zeros((len(values), 3), bool)
        storage.write(curve, Spline(spline.shape.but(values=values)), unselected)
    elif native.type == "BEZIER" and spline.kind == "BEZIER":
        # A handle type that its handles do not obey must not move them.
        is_loose = bezier_points.read(native).aligned & (values["mode"] == FREE)
        for row in np.flatnonzero(is_loose).tolist():
            rna.assign(native.bezier_points[row], handle_left_type="FREE", handle_right_type="FREE")
    curve.update_tag()


def _make_nurbs_path(curve: Curve, native: NativeSpline) -> None:
    """Marks a NURBS as the path, by tags on its points."""
    shape = through("BEZIER", bezier_points.read(native).slots[:, 1], up=storage.up_rule_of(curve))
    shape.values["tag"] = knot_table.with_tags(shape.values["tag"])
    bezier_points.write_tags(native, shape.values["tag"])
    knot_table.save(lookup.curve_settings(curve), shape.values)
    storage.store_definition(curve, shape)
    curve.update_tag()


def _spline(curve: Curve, spline: NativeSpline) -> Spline:
    """Gives the Spline that has the shape of a native Bézier or poly spline."""
    points = bezier_points.read(spline)
    up = storage.up_rule_of(curve)
    values = knot_values.defaults(len(points.slots))
    if curve.is_property_set("splinewalk"):
        table = knot_table.load(lookup.curve_settings(curve))
        values = knot_table.match(points.tags, table, points.slots[:, 1], points.cyclic)[0]
    values["roll"] = points.tilt
    values["radius"] = points.radius
    values["mode"] = np.where(points.aligned, np.maximum(values["mode"], ALIGNED), FREE)
    kind = "BEZIER" if spline.type == "BEZIER" else "LINE"
    shape = Shape(kind, points.slots.astype(np.float64), values, points.cyclic, up=up)
    tied = handles.enforce(shape, slack=handles.FLOAT32_SLACK)
    values["mode"][(tied.slots != shape.slots).any(axis=(1, 2))] = FREE
    return Spline(shape)
