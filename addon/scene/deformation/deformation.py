"""Finds what deforms a path, and writes notes on how the path's followers respond."""

from bpy.types import Object

from ...core import SplineError
from ...core.translation import rpt_
from ..blender import animation, transforms
from ..path import storage
from ..session import lookup
from ..ties import tie_drivers
from . import bare_copy, spine


def has_animated_points(path: Object) -> bool:
    """Tells whether animation may move a spline's points within its object."""
    curve = lookup.curve_of(path)
    is_keyed = animation.is_animated(curve, ("splines",))
    return bool(is_keyed or curve.shape_keys or tie_drivers.moving_objects(path))


def can_be_followed(path: Object | None) -> bool:
    """Tells whether switching Follow Deformation on would make a difference for this path."""
    settings = lookup.spline_of(path)
    if not (path and settings) or settings.follow_deformation or storage.is_nurbs(settings.id_data):
        return False
    return bool(
        has_animated_points(path)
        or bare_copy.deformers(path)
        or bare_copy.is_deformed_by_parent(path)
    )


def deforming_objects(path: Object) -> set[Object]:
    """Gives the objects whose transforms decide a path's deformed shape."""
    fields = ("object", "target", "origin", "object_from", "object_to")
    named = [getattr(each, field, None) for each in bare_copy.deformers(path) for field in fields]
    named += tie_drivers.moving_objects(path).values()
    return {each for obj in filter(None, named) for each in transforms.dependencies(obj)}


def require_apart(path: Object, follower: Object) -> None:
    """Raises SplineError if a follower would ride on a deformation that it causes itself."""
    if spine.spine_of(path) and follower in deforming_objects(path):
        raise SplineError(
            rpt_(
                "“{}” cannot follow “{}”, which it deforms itself. Switch Follow Deformation off"
            ).format(follower.name, path.name)
        )


def notes(path: Object) -> list[str]:
    """Gives a message for each way in which the path deforms that its followers do not follow."""
    is_followed = bool(spine.spine_of(path))
    left_out = [each for each in path.modifiers if each.type == "NODES"]
    found = []
    if not is_followed:
        left_out += bare_copy.deformers(path)
        if has_animated_points(path):
            found.append(
                "The path's points are animated. Walkers and copies follow only one shape of it"
            )
        if bare_copy.is_deformed_by_parent(path):
            found.append("Walkers and copies follow the path as it is before its parent deforms it")
        if (found or bare_copy.deformers(path)) and storage.is_nurbs(lookup.curve_of(path)):
            found.append("Follow Deformation does not work on a NURBS curve. Use a Bézier path")
    elif tie_drivers.moving_objects(path) and not _has_tie_drivers(path):
        found.append(
            "Animated objects move the knots of a Catmull-Rom or Waypoints, but not this kind"
        )
    without = "Walkers and copies follow the path without its “{}” modifier"
    return found + [without.format(each.name) for each in left_out]


def _has_tie_drivers(path: Object) -> bool:
    try:
        return storage.read_cached(lookup.curve_of(path)).spline.kind in tie_drivers.KINDS
    except SplineError:
        return True  # There is no path to follow at all, and its panel says why.
