"""Changes a spline, and updates everything that follows the spline."""

from collections.abc import Sequence

from bpy.types import Curve, Object

from ...core import Spline, SplineError
from ...core.numeric.vectors import Array
from ..blender import context
from ..path import storage
from ..session import lookup
from ..session.state import Key, session
from ..sync import propagate
from ..ties import tied_objects

# With more followers than this, building them twice costs more than an update of the view layer.
_MANY_FOLLOWERS = 100


def write(
    curve: Curve, spline: Spline, selected: Array | None = None, dragging: bool = False
) -> None:
    """Stores an edit of a spline. After the last step of a drag, call propagate.finish_drag()."""
    storage.require_knots(curve)
    replace(curve, spline, selected, dragging)


def replace(
    curve: Curve, spline: Spline, selected: Array | None = None, dragging: bool = False
) -> None:
    """Stores a whole new spline in a curve. Unlike write(), it also replaces a NURBS."""
    if spline.shape.guided and lookup.curve_settings(curve).links:
        raise SplineError("Guides cannot be tied to objects. Unlink the objects first")
    storage.write(curve, spline, selected)
    session.report(Key("SETTING", curve.session_uid), None)
    propagate.set_dragging(dragging)
    follower_count = len(session.readers.get(curve.session_uid, ()))
    if follower_count > _MANY_FOLLOWERS and not session.is_dragging:
        # Blender will report this edit anyway, and then they need to be built only that once.
        context.view_layer().update()
    if curve.session_uid in session.edited_curves:
        propagate.refresh(curve)


def tie(objects: Sequence[Object], kind: str, loop: bool, name: str) -> Object:
    """Creates a spline that is tied to these objects."""
    path = tied_objects.create(objects, kind, loop, name)
    propagate.refresh(path)
    return path


def untie(path: Object) -> None:
    settings = lookup.require_spline(path)
    lookup.require_writable(settings)
    settings.links.clear()
    propagate.refresh(path)
