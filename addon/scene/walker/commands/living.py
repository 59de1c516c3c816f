"""Fits a new walker to a character or a creature: it finds its clips, its front and its pace."""

import numpy as np
from bpy.types import Action, Object

from ....core import names
from ....core.models import creatures
from ....core.translation import rpt_
from ...blender import context, rna
from ...models import clips, derived_actions, performers, puppet_rigs
from ...models.performers import Performer
from ...session import lookup
from ...session.state import session
from ...settings.walker_settings import WalkerSettings
from ...sync import propagate
from ..reading import stances
from ..stride import clip_making, leg_bones, walk_finding
from ..stride.walk_finding import Repertoire
from . import stride_commands
from .fits import FORWARD, Fit, Wishes, stand
from .stride_commands import Extras
from .walking import Values

# A figure steps off, or makes a quarter turn, in this share of a cycle, within these seconds.
_STEP_OFF = 0.7
_STEP_OFF_RANGE = (0.7, 1.2)
_CREATURE_SECONDS = 1.0
# The pace of a cycle at a stand. Wings must carry a flier there too.
_LEAST_FLAPPING = 0.8
_LEAST_SWIMMING = 0.4
# A skin is soft if this share of its points give this much weight to a second bone.
_SOFT_POINTS = 0.1
_SOFT_WEIGHT = 0.05
# A flier that is longer, in metres, is taken to be in the wrong unit.
_LONGEST_FLIER = 3.0
# A body with no legs that is this many times as long as it is high does not walk.
_FISH = 2.0
# A cycle of a take that lasts more seconds than this was captured at one of these frame rates.
_LONGEST_CYCLE = 3.0
_USUAL_CYCLE = 1.1
_CAPTURE_RATES = (60.0, 100.0, 120.0)
# Two ways are the same if the cosine between them is above this.
_SAME_WAY = 0.9
_KINDS = ("walk", "run", "swim", "idle")
_PACE = ("timing", "speed")
_HOW = {"GENERATED": "{} (generated)", "CUT": "{} (cut out of a long take)"}


def fit(walker: WalkerSettings, wishes: Wishes) -> Fit | None:
    """Gives a walker its stride, if its model walks, swims or flies."""
    rig = performers.rig_of(walker.id_data)
    if (
        rig == walker.id_data
        and not (rig.pose or wishes.cycle)
        and (found := _of_parts(walker, wishes))
    ):
        return found
    if rig.library or not (wishes.cycle or rig.pose or clips.actions_for(rig)):
        return None
    try:
        return _fit(walker, stances.performer_of(walker, rig), wishes)
    finally:
        derived_actions.discard_unused()


def add_stride(obj: Object, cycle: Action) -> None:
    """Gives a walker a cycle with all that goes with it. Its timing stays."""
    walker = lookup.require_walker(obj)
    kind = walker.kind if walker.kind == "CREATURE" else ""
    with session.refresh_suspended():
        if found := fit(walker, Wishes(cycle=cycle, kind=kind)):
            rna.assign(walker, **{k: v for k, v in found.values.items() if k not in _PACE})
    propagate.refresh(obj)


def _of_parts(walker: WalkerSettings, wishes: Wishes) -> Fit | None:
    """Fits a figure of separate objects, if it has a clip whose name says that it travels."""
    played = puppet_rigs.clips_of(walker.id_data)
    kinds = {kind: [n for n in played if names.rank(n, kind) is not None] for kind in _KINDS}
    if not (kinds["walk"] or kinds["run"] or kinds["swim"]):
        return None
    puppet_rigs.add(walker.id_data, {name: played[name] for own in kinds.values() for name in own})
    if not (found := fit(walker, wishes)):
        puppet_rigs.put_back(walker.id_data)
    return found


def _fit(walker: WalkerSettings, performer: Performer, wishes: Wishes) -> Fit | None:
    if wishes.kind == "CREATURE":
        cycle = wishes.cycle or _creature_cycle(performer, is_sure=True)
        return _as_creature(walker, performer, cycle, wishes) if cycle else None
    found = walk_finding.find(performer, wishes.cycle)
    if found and (wishes.kind or wishes.cycle or not _is_in_the_air(performer, found)):
        return _as_character(walker, found, wishes)
    if wishes.cycle:
        stride_commands.add(walker.id_data, wishes.cycle, None, _extras(performer, None, None))
        return Fit({}, [])
    if not found and (person := clip_making.person_of(performer)):
        nose = stand(walker, person.centre, person.heading, wishes._replace(may_turn=True))
        performer = stances.performer_of(walker, performer.rig)
        person = clip_making.person_of(performer) or person
        if found := walk_finding.find(performer, clip_making.generated_walk(performer, person)):
            values, findings = _as_character(walker, found, wishes._replace(may_turn=False))
            return Fit(values, findings + nose)
    cycle = None if wishes.kind else _creature_cycle(performer, is_sure=False)
    return _as_creature(walker, performer, cycle, wishes) if cycle else None


def _is_in_the_air(performer: Performer, found: Repertoire) -> bool:
    """Tells whether a figure that seems to walk is rather a flier or a swimmer."""
    clip = found.walk.clip
    rig = performer.rig
    lacks_legs = bool(rig.pose) and not leg_bones.found_in(performer, clip)
    if not names.says_nothing(clip.action.name):
        others = clips.actions_for(rig)
        return lacks_legs and any(names.has_word(each.name, "fly", "swim") for each in others)
    if clip_making.person_of(performer):
        return False
    creature = _creature_of(performer, clip.action)
    is_long = creature.length > _FISH * found.walk.gait.height
    return creature.flies or (lacks_legs and is_long and _is_soft(performer))


def _extras(performer: Performer, idle: Action | None, run: Action | None) -> Extras:
    rate = context.frame_rate(context.scene())
    return Extras(idle, run, plant_feet=bool(performer.rig.pose), is_even=True, rate=rate)


def _as_character(walker: WalkerSettings, found: Repertoire, wishes: Wishes) -> Fit:
    walk, idle, run = found
    nose = stand(walker, walk.gait.centre, walk.gait.heading, wishes)
    performer = stances.performer_of(walker, performers.rig_of(walker.id_data))
    idle, run = (clip_making.beside_walk(performer, each, walk.clip) for each in (idle, run))
    extras = _extras(performer, idle or clip_making.generated_idle(performer, walk.clip), run)
    is_slow = walk.clip.frames > _LONGEST_CYCLE * extras.rate
    if is_slow and rna.custom(walk.clip.action, derived_actions.HOW) == "CUT":
        rate = min(_CAPTURE_RATES, key=lambda each: abs(walk.clip.frames / each - _USUAL_CYCLE))
        extras = extras._replace(rate=rate)
    with session.refresh_suspended():
        # A front that the user has chosen stays, whichever way the feet go.
        is_overruled = (
            wishes.kind and not wishes.may_turn and walk.gait.heading @ FORWARD < _SAME_WAY
        )
        length = walk.gait.length if is_overruled else None
        stride_commands.add(walker.id_data, walk.clip.action, length, extras)
    seconds = walk.clip.frames / extras.rate
    values = _amounts(
        round(float(np.clip(_STEP_OFF * seconds, *_STEP_OFF_RANGE)), 1), performer.rig
    )
    values |= {"kind": "CHARACTER", "timing": "SPEED", "speed": walker.stride_length / seconds}
    values |= {"level": not walk.gait.wheelbase, "ground_smoothing": walk.gait.wheelbase}
    values |= {"head_lead": 1.0, "body_lean": 1.0}
    # Legs with no knees swing alike both ways, so the bones' names may know better.
    named = walk_finding.expected_heading(performer)
    is_doubted = named @ FORWARD < _SAME_WAY * np.linalg.norm(named)
    has_legs = performer.rig.pose and leg_bones.found_in(performer, walk.clip)
    values["is_front_a_guess"] = bool(is_doubted and not has_legs)
    played = (
        (rpt_("walks with {}"), walk.clip.action),
        (rpt_("runs with {}"), run),
        (rpt_("idles with {}"), extras.idle),
    )
    return Fit(values, [*(text.format(_title(each)) for text, each in played if each), *nose])


def _title(action: Action) -> str:
    return rpt_(_HOW.get(rna.custom(action, derived_actions.HOW), "{}")).format(f"“{action.name}”")


def _amounts(seconds: float, rig: Object) -> Values:
    """Gives the amounts that make a body start, turn and stop in about this time."""
    bend = 1.0 if rig.pose else 0.0  # A bend with no bones would not export.
    return {"step_off": seconds, "braking": seconds, "turn_time": seconds, "bend": bend}


def _is_soft(performer: Performer) -> bool:
    """Tells whether a model bends as flesh does, and not in rigid parts as a machine does."""
    is_shared = performer.figure.skin.weights[:, 1] > _SOFT_WEIGHT
    return not performer.rig.pose or bool(is_shared.mean() > _SOFT_POINTS)


def _creature_cycle(performer: Performer, is_sure: bool) -> Action | None:
    """Gives the clip in which a model swims, flies or slithers."""
    actions = clips.actions_for(performer.rig)
    options = clips.named(actions, "swim")
    if is_sure or _is_soft(performer):
        options += clips.named(actions, "walk") + clips.named(actions, "run")
        options += [each for each in actions if names.says_nothing(each.name)]
    if is_sure:
        options += clips.named(actions, "idle") + actions
    for action in options:
        clip = clips.clip_of(action, performer.rig)
        if clip.frames > 1 and creatures.is_cycle(performer.motion(clip, is_rough=True).points):
            return action
    return None


def _creature_of(performer: Performer, cycle: Action) -> creatures.Creature:
    clip = clips.clip_of(cycle, performer.rig)

    def find() -> creatures.Creature:
        figure = performer.figure
        heads = np.zeros((0, 3))
        if figure.bones.names:
            poses = figure.poses(performer.take(clip, performers.steps_for(clip)))
            heads = poses[:, :-1, :3, 3].mean(axis=0)
        return creatures.find(performer.motion(clip).points, figure.bones.names, heads)

    return performer.once(("creature", clip.digest), find)


def _as_creature(
    walker: WalkerSettings, performer: Performer, cycle: Action, wishes: Wishes
) -> Fit:
    creature = _creature_of(performer, cycle)
    clip = clips.clip_of(cycle, performer.rig)
    centre = creature.centre.copy()
    if not creature.flies and names.has_word(cycle.name, "walk", "run", "crawl", "slither"):
        centre[2] = np.median(performer.motion(clip).points[..., 2].min(axis=1))
    nose = stand(walker, centre, creature.heading, wishes)
    extras = _extras(performer, None, None)._replace(plant_feet=False)
    with session.refresh_suspended():
        length = creature.speed * clip.frames / extras.rate
        stride_commands.add(walker.id_data, cycle, length, extras)
    values = _amounts(_CREATURE_SECONDS, performer.rig)
    values |= {"kind": "CREATURE", "timing": "SPEED", "speed": creature.speed}
    values |= {"least_pace": _LEAST_SWIMMING, "is_front_a_guess": not creature.is_front_sure}
    if not creature.flies:
        return Fit(values, [rpt_("moves with {}").format(_title(cycle)), *nose])
    excess = max(creature.length * context.unit_scale() / _LONGEST_FLIER, 1.0)
    values |= {"least_pace": _LEAST_FLAPPING, "bank": 1.0, "model_scale": excess}
    return Fit(values, [rpt_("flies with {}").format(_title(cycle)), *nose])


def looks_alive(walker: WalkerSettings) -> bool:
    rig = performers.rig_of(walker.id_data)
    if not rig.pose:
        return False
    performer = stances.performer_of(walker, rig)
    return _is_soft(performer) or bool(clip_making.person_of(performer))


def with_no_cycle(kind: str) -> Values:
    """Gives the settings of a living thing that glides. Its panel then offers its clips."""
    return {"kind": kind or "CHARACTER", "turn_time": _CREATURE_SECONDS}
