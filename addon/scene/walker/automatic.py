"""Makes the choices that the Add Walker button makes for the user."""

from collections.abc import Sequence

from bpy.types import Object

from ...core.splines import knot_views
from ..blender import animation, context, transforms
from ..path import scaled_path
from ..session import lookup
from ..settings.walker_settings import WalkerSettings
from ..spline import conversion
from . import walking
from .timing import convoys
from .walking import Values

# A member that joins a convoy takes these from its leader.
_FROM_LEADER = ("ground", "ground_smoothing", "sideways")


def usual_values() -> Values:
    """Gives the settings in which a walker from a button differs from one from a plain script."""
    together = dict.fromkeys(("stop_at_pauses", "bank_views", "drive_by_lane"), True)
    return WalkerSettings.defaults_in_metres(context.unit_scale()) | together


def stands_in_scene(obj: Object) -> bool:
    """Tells whether an object is a model. Cameras and lights know which way they face."""
    return obj.type not in ("CAMERA", "LIGHT")


def add(objects: Sequence[Object], path: Object, given: Values) -> Object:
    """Makes these objects walk, and gives the leader. The given settings win over any choice.

    An object that walks already keeps its settings and its place, and leads the others.
    """
    with conversion.as_spline(path):
        bone = given.get("bone", "")
        known = [obj for obj in objects if (w := lookup.walker_of(obj)) and w.bone == bone]
        if known:
            leader = convoys.head_of(lookup.require_walker(known[0])).id_data
            return _join(leader, [obj for obj in objects if obj != leader], path, given)
        shared = {"gap": roomy_gap(objects, path)} if len(objects) > 1 else {}
        each = [_chosen(obj, path, given) | shared | given for obj in objects]
        walking.add(objects, path, each)
        return objects[0]


def _join(leader: Object, others: list[Object], path: Object, given: Values) -> Object:
    head, line = lookup.require_walker(leader), convoys.trailing(leader)
    joining = [obj for obj in others if all(obj != each.id_data for each in line)]
    own = walking.values_of(leader) | {"enabled": True}
    if joining and not line:
        own["gap"] = roomy_gap([leader, *joining], path)
    last, each = max((walker.place for walker in line), default=0), [own | given]
    for place, obj in enumerate(joining, 1):
        member = {"leader": leader, "place": last + place, "affects_leader": False}
        member |= {name: getattr(head, name) for name in _FROM_LEADER}
        each.append((walking.values_of(obj) or _chosen(obj, path, given)) | member | given)
    walking.add([leader, *joining], path, each)
    return leader


def roomy_gap(objects: Sequence[Object], path: Object) -> float:
    """Gives a gap that is longer than the largest of these objects, if the path has room."""
    roomy = 1.25 * max(max(obj.dimensions[:]) for obj in objects) or 2 / context.unit_scale()
    return min(roomy, scaled_path.of(path).spline.length / len(objects))


def _chosen(obj: Object, path: Object, given: Values) -> Values:
    spline, bone = scaled_path.of(path).spline, str(given.get("bone", ""))
    return usual_values() | {
        "as_it_stands": stands_in_scene(obj),
        "own_motion": not animation.has_own_motion(transforms.bone_named(obj, bone) or obj),
        "use_views": obj.type == "CAMERA" and bool(knot_views.marked(spline.shape.values).any()),
        "mode": "LOOP" if spline.loop else "ONCE",
    }
