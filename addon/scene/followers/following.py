"""Gives a follower its path's inputs and notes, and checks that the path can be followed."""

from collections.abc import Callable

from bpy.types import ID, Object

from ...core import SplineError
from ...core.translation import rpt_
from ..blender import animation, transforms
from ..deformation import deformation, spine
from ..path import knot_table, storage
from ..session import lookup, membership
from ..session.state import session
from ..settings.follower_settings import FollowerSettings

_dependencies = session.once_per_batch(transforms.dependencies)
_is_missing: Callable[[Object], bool] = session.once_per_batch(membership.is_missing)
spine_of = session.once_per_batch(spine.spine_of)


def inputs(path: Object | None) -> list[ID | None]:
    return [path.data, spine_of(path), *_dependencies(path)] if path else []


def require_path(follower: Object, path: Object | None, bone: str = "") -> Object:
    """Gives the path if this object or bone can follow it, and raises SplineError otherwise."""
    if path is None:
        raise SplineError("There is no path; it may have been deleted. Choose one")
    if _is_missing(path):
        raise SplineError(
            rpt_("The path “{}” was deleted or unlinked. Bring it back, or choose another").format(
                path.name
            )
        )
    if follower in _dependencies(path) and transforms.moves_with(path, follower, bone):
        raise SplineError(
            rpt_(
                "“{}” cannot follow “{}”, whose position depends on it. Clear the path's parent "
                "or constraint"
            ).format(follower.name, path.name)
        )
    if spine_of(path):
        deformation.require_apart(path, follower)
    return path


def notes(path: Object | None) -> list[str]:
    """Gives notes on what may surprise the user about how this path is followed."""
    if not (path and lookup.spline_of(path)) or membership.is_missing(path):
        return []
    found = []
    if not (path.library or membership.is_in_a_collection(path)):
        found.append(
            rpt_("“{}” is in no scene. To see or edit it, link it to a collection").format(
                path.name
            )
        )
    found += nurbs_notes(path) + deformation.notes(path)
    if animation.scale_is_animated(path):
        found.append(
            "The path's scale is animated. Walkers and copies stay on it, but speed and spacing "
            "hold only at the scale that it had when it was last edited"
        )
    if transforms.is_flat(transforms.world_matrix(path)):
        found.append("The path is scaled flat, so its own animation is not followed")
    return found


def nurbs_notes(path: Object) -> list[str]:
    """Gives a note if a spline with values on its knots was turned into a NURBS."""
    if not storage.is_nurbs(curve := lookup.curve_of(path)):
        return []
    if not knot_table.stored_columns(lookup.curve_settings(curve)).keys() - {"tag", "mode"}:
        return []
    return [
        "The path is a NURBS curve now, so the pauses, speeds and views of its knots are not used"
    ]


def scene_start(follower: FollowerSettings) -> int:
    """Gives the scene's first frame as it was at first, so that resuming a render moves nothing."""
    if not follower.is_property_set("scene_start"):
        follower.scene_start = membership.scene_of(follower.id_data).frame_start
    return follower.scene_start
