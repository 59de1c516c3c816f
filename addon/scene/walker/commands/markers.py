"""Timeline markers for a walker's arrivals."""

import re

from bpy.types import Object

from ...blender import context
from ...path import storage
from ...session import lookup
from ...session.state import session
from ...settings.walker_settings import WalkerSettings
from ..reading import walks

# A marker's name holds 63 bytes, and must have room for the knot's number.
_MOST_NAME_BYTES = 48


def mark_arrivals(obj: Object) -> int:
    """Puts a marker at each knot's first arrival, in place of this walker's earlier ones."""
    walk = walks.read(lookup.require_walker(obj))
    storage.require_knots(lookup.curve_of(walk.path))
    scene = context.scene()
    clock = walk.pace.clock
    label = _label(obj)
    arrivals = walk.journey.arrivals()
    labels = "|".join(map(re.escape, {label, _earlier_label(walk.walker) or label}))
    for marker in list(scene.timeline_markers):
        if re.fullmatch(rf"({labels}) knot \d+", marker.name):
            scene.timeline_markers.remove(marker)
    for frame, knot in arrivals:
        scene.timeline_markers.new(f"{label} knot {knot}", frame=round(frame / clock.step))
    if not lookup.locked_message(walk.walker):
        walk.walker.marker_label = label
    return len(arrivals)


def _label(obj: Object) -> str:
    """Gives what the names of a walker's markers start with.

    A long name loses its middle, as the ends tell more names apart.
    """
    name = obj.name.encode()
    half = _MOST_NAME_BYTES // 2 - 2
    if len(name) <= _MOST_NAME_BYTES:
        return obj.name
    return "…".join(part.decode(errors="ignore") for part in (name[:half], name[-half:]))


def _earlier_label(walker: WalkerSettings) -> str | None:
    """Gives a walker's label from before it was renamed, unless a duplicate inherited that."""
    older = (key.uid for key in session.inputs if key.uid < walker.id_data.session_uid)
    others = filter(None, map(lookup.walker_of, session.objects.find_all(older)))
    is_inherited = any(other.marker_label == walker.marker_label for other in others)
    return None if is_inherited else walker.marker_label
