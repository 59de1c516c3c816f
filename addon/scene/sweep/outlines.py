"""Reads a sweep's profile, which is a built-in shape or the splines of a curve object."""

import numpy as np
from bpy.types import Curve, Material, Object
from bpy.types import Spline as NativeSpline
from mathutils import geometry

from ...core import SplineError
from ...core.geometry.cubics import Cubics
from ...core.numeric.vectors import Array, dot, enumerate_runs, norm, unit
from ...core.splines import kinds
from ...core.splines.definition import through
from ...core.sweeping import profiles
from ...core.sweeping.profiles import Outline
from ...core.translation import rpt_
from ..blender import animation, digests, nurbs, rna, transforms
from ..deformation import bare_copy
from ..path import bezier_points
from ..session import lookup, membership
from ..session.state import session
from ..settings.sweep_settings import SweepSettings

# The cosine of the least turn that is a corner. Any visible kink in a Bézier is one.
_BEZIER_CORNER = np.cos(np.radians(2.0))
# The same for a polygon, whose slight kinks approximate a round shape.
_POLYGON_CORNER = np.cos(np.radians(28.0))
# A difference in length below this share is only float32 rounding.
_ROUNDING_SHARE = 1e-7


def outlines_of(sweep: SweepSettings) -> list[Outline]:
    if sweep.profile == "ROAD":
        return [profiles.road(sweep.width, sweep.thickness)]
    if sweep.profile == "WALL":
        return [profiles.wall(sweep.width, sweep.height)]
    if sweep.profile == "TUBE":
        return [profiles.tube(sweep.width, sweep.tolerance)]

    obj = membership.unless_missing(sweep.profile_object)
    if not obj or obj.type != "CURVE":
        raise SplineError("There is no profile; it may have been deleted. Choose a curve")
    used = [getattr(each, name, None) for each in obj.modifiers for name in ("object", "target")]
    if any(sweep.id_data in transforms.dependencies(each) for each in filter(None, [obj, *used])):
        raise SplineError(
            rpt_("The profile “{}” depends on this sweep. Clear that first").format(obj.name)
        )
    scale = np.array(transforms.own_scale(obj)[:2])[:, None]
    found = _outlines(lookup.curve_of(obj), scale)
    if not any(found):
        raise SplineError(
            rpt_("The profile “{}” has no spline with any width in its X and Y").format(obj.name)
        )
    is_painted = not sweep.material and materials_of(sweep)
    slots = [each.material_index if is_painted else 0 for each in lookup.curve_of(obj).splines]
    return [each._replace(material=slot) for each, slot in zip(found, slots, strict=True) if each]


def materials_of(sweep: SweepSettings) -> list[Material | None]:
    """Gives the materials of the profile's curve, or an empty list if it has none."""
    obj = sweep.profile_object if sweep.profile == "CURVE" else None
    found = [slot.material for slot in obj.material_slots] if obj else []
    return found if any(found) else []


def fill(outlines: list[Array]) -> Array:
    """Gives the triangles that fill an outline with holes."""
    lines = [[(x, y, 0.0) for x, y in each.T.tolist()] for each in outlines]
    return np.array(geometry.tessellate_polygon(lines), int).reshape(-1, 3)


def is_animated(obj: Object) -> bool:
    is_scaled = animation.is_animated(obj, ("scale", "delta_scale"))
    return is_scaled or animation.is_animated(lookup.curve_of(obj), ("splines",))


def notes(sweep: SweepSettings) -> list[str]:
    obj = sweep.profile_object
    if not (sweep.profile == "CURVE" and obj and obj.type == "CURVE"):
        return []
    if is_animated(obj) or lookup.curve_of(obj).shape_keys or bare_copy.deformers(obj):
        return [
            rpt_("The animation and the modifiers of the profile “{}” are not followed").format(
                obj.name
            )
        ]
    return []


def _outlines(curve: Curve, scale: Array) -> list[Outline | None]:
    """Gives the outline of each of a curve's splines.

    The outlines of a curve with no NURBS are cached, as most edits change the path and not the
    profile.
    """
    if any(each.type == "NURBS" for each in curve.splines):
        return [_outline(each, scale) for each in curve.splines]
    contents = [(bezier_points.read(each).as_bytes(), each.resolution_u) for each in curve.splines]
    made_from = (contents, scale.tobytes())
    known = session.cache("profiles")
    if curve.session_uid not in known or known[curve.session_uid][0] != made_from:
        known[curve.session_uid] = made_from, [_outline(each, scale) for each in curve.splines]
    return list(known[curve.session_uid][1])


def _outline(spline: NativeSpline, scale: Array) -> Outline | None:
    points = bezier_points.read(spline)
    if len(points.slots) < 2:
        return None
    sharp = None
    if spline.type == "BEZIER":
        line, sharp = _sampled(points, spline.resolution_u)
    elif spline.type == "NURBS":
        line = _sampled_nurbs(spline, points)
    else:
        line = points.slots[:, 1].T.astype(np.float64)

    flat = np.vstack([line[:2] * scale, np.zeros(line.shape[1])])
    onward = np.roll(flat, -1, axis=1) - flat
    is_kept = norm(onward) > _ROUNDING_SHARE * np.abs(flat).max(initial=0)
    # An open spline that ends where it starts is closed too.
    is_closed = points.cyclic or not is_kept[-1:].all()
    if is_kept.sum() < 2:
        return None
    if sharp is None:
        onward = unit(onward[:, is_kept])
        corners = dot(onward, np.roll(onward, 1, axis=1)) < _POLYGON_CORNER
    else:
        corners = sharp[is_kept]
    return profiles.outward(flat[:2, is_kept], bool(is_closed and is_kept.sum() > 2), corners)


def _sampled(points: bezier_points.NativePoints, resolution: int) -> tuple[Array, Array]:
    """Gives samples of a Bézier at this resolution, and a mask of the samples that are corners.

    Straight segments are not subdivided.
    """
    shape = through("BEZIER", points.slots[:, 1], loop=points.cyclic).but(
        slots=points.slots.astype(np.float64)
    )
    cubics = Cubics(kinds.control_points(shape))
    chords = norm((cubics.control_points[:, 3] - cubics.control_points[:, 0]).T)
    counts = np.where(cubics.arc.amounts > chords * (1 + _ROUNDING_SHARE), resolution, 1)
    curve, nth = enumerate_runs(counts)
    u = nth / counts[curve]
    before = (curve - 1) % cubics.count
    line = cubics.position(curve, u)
    turns = dot(cubics.direction(before, np.ones(len(u))), cubics.direction(curve, u))
    sharp = (nth == 0) & (turns < _BEZIER_CORNER)
    if points.cyclic:
        return line, sharp
    return np.c_[line, shape.knots[-1]], np.append(sharp, False)


def _sampled_nurbs(spline: NativeSpline, points: bezier_points.NativePoints) -> Array:
    """Gives samples of a NURBS spline.

    They are cached, as sampling creates and removes data, which Blender reports as an edit.
    """
    own = rna.get(spline.points, "co", 4).tobytes()
    key = digests.digest_of(own, nurbs.settings_of(spline), spline.resolution_u)
    known = session.cache("NURBS profiles")
    if key not in known:
        known[key] = nurbs.evaluate(spline, points.slots[:, 1], spline.resolution_u).T
    return known[key]
