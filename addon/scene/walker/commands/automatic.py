"""Makes the choices that the Add Walker button makes for the user."""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from bpy.types import Object

from ....core.splines import knot_views
from ....core.translation import rpt_
from ...blender import animation, context, rna, transforms
from ...models import finding, restoring, roots, shapes
from ...models.finding import FoundModel
from ...path import scaled_path
from ...session import lookup
from ...session.state import session
from ...settings.declaring import Role
from ...settings.walker_settings import WalkerSettings
from ...spline import conversion
from ...sync import rollback
from ..reading import convoys, stances, wheel_lists
from ..wheels.vehicle_finding import Inspection
from . import fitting, walking, wheel_commands
from .fits import Wishes
from .walking import Values

# A member that joins a convoy takes these from its leader.
_FROM_LEADER = ("ground", "ground_smoothing", "sideways")
# A convoy's gap is this many times its largest model, or this many metres if none has a size.
_ROOM = 1.25
_USUAL_GAP = 2.0


def usual_values() -> Values:
    """Gives the settings in which a walker from a button differs from one from a plain script."""
    together = dict.fromkeys(("stop_at_pauses", "bank_views", "drive_by_lane"), True)
    return WalkerSettings.defaults_in_metres(context.unit_scale()) | together


def stands_in_scene(obj: Object) -> bool:
    """Tells whether an object is a model. Cameras and lights know which way they face."""
    return obj.type not in ("CAMERA", "LIGHT")


class Outcome(NamedTuple):
    leader: Object
    # A line for each model that says what was found.
    reports: list[str]


def add(
    selected: Sequence[Object],
    path: Object,
    given: Values,
    wishes: Wishes | None = None,
    road: Object | None = None,
) -> Outcome:
    """Makes the models that these objects belong to walk. The given settings win over any choice.

    With no wishes, the objects are taken as they are. One that walks already keeps its settings and
    its place, and leads the others. A road becomes the ground of each new model that does not fly.
    """
    context.view_layer().update()
    bone = given.get("bone", "")
    with conversion.as_spline(path, keep_nurbs=True), rollback.on_error() as undo:
        models = finding.models_of(selected, path) if wishes and not bone else []
        objects = []
        for model in models or [FoundModel([obj], []) for obj in selected]:
            root = roots.root_of(model)
            objects.append(root)
            undo.append(partial(roots.remove, root) if root not in model.tops else tuple)
        known = [obj for obj in objects if (w := lookup.walker_of(obj)) and w.bone == bone]
        new = [obj for obj in objects if not lookup.walker_of(obj)]
        undo += [partial(_take_back, obj) for obj in new]
        if known:
            leader = convoys.head_of(lookup.require_walker(known[0])).id_data
            _join(leader, [obj for obj in objects if obj != leader], path, given)
        else:
            leader = objects[0]
            gap = roomy_gap(objects, path)
            shared: Values = {"gap": gap} if len(objects) > 1 else {}
            walking.add(objects, path, [_chosen(o, path, given) | shared | given for o in objects])
        fitted = [obj for obj in new if wishes and not bone and stands_in_scene(obj)]
        with session.refresh_suspended():
            reports = [fit_walker(obj, given, wishes or Wishes()) for obj in fitted]
            for walker in map(lookup.require_walker, fitted):
                if road and walker.kind != "AIRCRAFT" and not walker.least_pace:
                    walker.ground = walker.ground or road
            if "gap" not in given:
                _couple_carriages(lookup.require_walker(leader), fitted)
        rollback.build_or_raise("WALKER", *fitted)
        return Outcome(leader, list(filter(None, reports)))


def _take_back(obj: Object) -> None:
    if lookup.walker_of(obj):
        walking.clear(obj)
        restoring.restore(obj)


def fit_walker(obj: Object, given: Values, wishes: Wishes) -> str:
    """Fits a new walker to its model, and gives a line that says what was found."""
    walker = lookup.require_walker(obj)
    is_aimed = "forward_axis" in given or "up_axis" in given or not walker.as_it_stands
    walker.turn = "NONE"
    walker.turn_angle = 0.0
    kind = str(given.get("kind", wishes.kind))
    may_turn = wishes.may_turn and not is_aimed
    values, findings = fitting.fit(walker, wishes._replace(may_turn=may_turn, kind=kind))
    values["own_motion"] = not animation.is_moved_by_keys(obj)
    if walker.leader:
        values = {
            name: values[name]
            for name in values.keys() - {"speed", *walker.fields_with(Role.CONVOY)}
        }
    rna.assign(walker, **values | {name: given[name] for name in values.keys() & given})
    rna.assign(walker, **{name: given[name] for name in given.keys() & {"turn", "turn_angle"}})
    if stances.turn_of(walker):
        walker.is_front_a_guess = False
        wheel_commands.follow_turn(walker)
    words = list(findings)
    if (count := len(shapes.seen_among(shapes.family(obj)))) > 1:
        words.insert(0, rpt_("{} parts").format(count))
    return f"{obj.name}: {', '.join(words)}" if words else ""


def _couple_carriages(head: WalkerSettings, new: list[Object]) -> None:
    """Places each new rail vehicle of a convoy so that its front meets the end of the one ahead."""
    line = [head, *(each for each in convoys.trailing(head.id_data) if not each.chases)]
    if len(line) < 2 or not head.gap or all(each.kind != "RAIL" for each in line):
        return
    for ahead, walker in pairwise(line):
        if walker.id_data in new:
            behind = _reach_of(ahead, 1) + _reach_of(walker, -1)
            walker.place = (0 if ahead == head else ahead.place) + behind / head.gap


def _reach_of(walker: WalkerSettings, side: int) -> float:
    """Gives how far a model reaches back from its point on the path, or forward if side is -1."""
    chassis = wheel_lists.chassis(walker, rests=False)
    backward = Inspection(walker).scan.points[:, 1] + (chassis.pivot[0] if chassis else 0.0)
    return float((side * backward).max(initial=0))


def _join(leader: Object, others: list[Object], path: Object, given: Values) -> None:
    head = lookup.require_walker(leader)
    line = convoys.trailing(leader)
    joining = [obj for obj in others if all(obj != each.id_data for each in line)]
    own = walking.values_of(leader) | {"enabled": True}
    if joining and not line:
        own["gap"] = roomy_gap([leader, *joining], path)
    last = max((walker.place for walker in line), default=0)
    each = [own | given]
    for place, obj in enumerate(joining, 1):
        member = {"leader": leader, "place": last + place, "affects_leader": False}
        member |= {name: getattr(head, name) for name in _FROM_LEADER}
        each.append((walking.values_of(obj) or _chosen(obj, path, given)) | member | given)
    walking.add([leader, *joining], path, each)


def roomy_gap(objects: Sequence[Object], path: Object) -> float:
    """Gives a gap that is longer than the largest of these objects, if the path has room."""
    roomy = _ROOM * max(map(_size_of, objects)) or _USUAL_GAP / context.unit_scale()
    return min(roomy, scaled_path.read(path).spline.length / len(objects))


def _size_of(obj: Object) -> float:
    """Gives the longest side of an object's box, or for an empty or a rig that of its meshes."""
    return max(max(each.dimensions[:]) for each in shapes.seen_among(shapes.family(obj)) or [obj])


def _chosen(obj: Object, path: Object, given: Values) -> Values:
    spline = scaled_path.read(path).spline
    bone = str(given.get("bone", ""))
    return usual_values() | {
        "as_it_stands": stands_in_scene(obj),
        "own_motion": not animation.is_moved_by_keys(transforms.bone_named(obj, bone) or obj),
        "use_views": obj.type == "CAMERA" and bool(knot_views.marked(spline.shape.values).any()),
        "mode": "LOOP" if spline.loop else "ONCE",
    }
