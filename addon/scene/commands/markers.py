"""Timeline markers for a walker's arrivals."""

import re

from bpy.types import Object, TimelineMarker

from ..blender import context, digests
from ..session import lookup
from ..session.settings import WalkerSettings
from ..session.state import session
from ..walker import inputs

_KEY = "splinewalk_walker"
# A marker's name holds 63 bytes, and must have room for the knot's number.
_MOST_NAME_BYTES = 48


def mark_arrivals(obj: Object) -> int:
    """Puts a marker at each knot's first arrival, in place of this walker's earlier ones."""
    walk = inputs.read(lookup.require_walker(obj))
    scene, rate = context.scene(), walk.inputs.rate
    arrivals = walk.journey().arrivals(0.05 / rate)
    label = _label(walk.walker)
    name = obj.name.encode()[:_MOST_NAME_BYTES].decode(errors="ignore") + " knot "
    for marker in [each for each in scene.timeline_markers if _is_earlier(each, label, name)]:
        scene.timeline_markers.remove(marker)
    time_stretch = scene.render.frame_map_new / scene.render.frame_map_old
    for seconds, knot in arrivals:
        frame = round((walk.inputs.start_frame + seconds * rate) * time_stretch)
        scene.timeline_markers.new(f"{name}{knot}", frame=frame)[_KEY] = label
    return len(arrivals)


def _label(walker: WalkerSettings) -> str:
    """What its markers carry, whatever either is renamed to. A duplicate gets one of its own."""
    if lookup.locked_message(walker):
        return walker.id_data.name_full
    older = (key.uid for key in session.inputs if key.uid < walker.id_data.session_uid)
    others = filter(None, map(lookup.walker_of, session.objects.find_all(older)))
    if walker.marker_label in ("", *(other.marker_label for other in others)):
        walker.marker_label = digests.new_token()
    return walker.marker_label


def _is_earlier(marker: TimelineMarker, label: str, name: str) -> bool:
    """Format 1 gave markers no label, so those go by their name."""
    if own_label := marker.get(_KEY):
        return bool(own_label == label)
    return bool(re.fullmatch(re.escape(name) + r"\d+", marker.name))
