"""Timeline markers for a walker's arrivals."""

import re

import bpy
from bpy.types import Object

from . import walkers


def mark_arrivals(obj: Object) -> int:
    """A marker at each knot's first arrival, in place of this walker's earlier ones."""
    _, _, plan, journey = walkers.course_of(walkers.require(obj))
    render = bpy.context.scene.render
    arrivals = journey.arrivals(0.05 / plan.rate)
    markers, name = bpy.context.scene.timeline_markers, f"{obj.name[:48]} knot "
    for marker in [each for each in markers if re.fullmatch(re.escape(name) + r"\d+", each.name)]:
        markers.remove(marker)
    for seconds, knot in arrivals:
        stretch = render.frame_map_new / render.frame_map_old
        markers.new(
            f"{name}{knot}", frame=round((plan.start_frame + seconds * plan.rate) * stretch)
        )
    return len(arrivals)
