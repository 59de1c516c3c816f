"""Makes the clips that a figure lacks: from another rig's, from a long take, or from nothing."""

import numpy as np
from bpy.types import Action, Object

from ....core import names
from ....core.characters import cycles, gaits, handles, people, plain_clips, retargeting, trunks
from ....core.characters.bones import NO_BONE
from ....core.characters.figures import Figure
from ....core.characters.people import Person
from ....core.characters.skeletons import Skeleton
from ....core.models.model import spread
from ....core.numeric.vectors import Array
from ....core.translation import rpt_
from ...blender import context, rna
from ...models import clips, derived_actions, performers, rigs, takes
from ...models.clips import Clip
from ...models.performers import Performer
from ...models.reading import Reading
from . import leg_bones

_FORWARD = np.array([0, -1.0, 0])
# Of another rig's clips, this many are retargeted for each of walk, run and idle.
_MOST_NAMED = 2
# A take is searched in at most this many steps, on this many points, for this many stretches.
_MOST_STEPS = 1500
_POINTS = 500
_MOST_STRETCHES = 24
# Two cycles whose speeds differ by less than this factor are of one gait.
_SAME_GAIT = 1.5
# A rest pose faces the way of the walk if the cosine between the two is above this.
_FACING = 0.95
# A clip that starts this share of the figure's size away from the walk stands elsewhere.
_ELSEWHERE = 0.3
# A breath has a key on every so many frames.
_BREATH_SPACING = 6


def actions_for(performer: Performer) -> list[Action]:
    """Gives the actions that a rig can play. Those of another rest pose are retargeted."""
    rig = performer.rig
    found = [each for each in clips.actions_for(rig) if derived_actions.suits(each, rig)]
    own = clips.held_by(rig)
    others = (each for each in context.scene().objects if each.pose and each != rig)
    for other in others if rig.pose else ():
        theirs = [
            a
            for a in clips.held_by(other)
            if a not in own and not rna.custom(a, derived_actions.HOW)
        ]
        if not theirs or other.data == rig.data:
            continue
        bones = rigs.bones_of(other)
        target = performer.figure.bones
        if retargeting.matches(bones, target) and not retargeting.plays_as_it_is(bones, target):
            found = [each for each in found if each not in theirs]
            found += [_retargeted(performer, other, each) for each in _worth_trying(theirs)]
    return list(dict.fromkeys(found))


def _worth_trying(actions: list[Action]) -> list[Action]:
    named = [
        a for kind in ("walk", "run", "idle") for a in clips.named(actions, kind)[:_MOST_NAMED]
    ]
    return named + [each for each in actions if names.says_nothing(each.name)]


def _retargeted(performer: Performer, other: Object, action: Action) -> Action:
    clip = clips.clip_of(action, other)

    def poses() -> Array:
        take = takes.take_of(Reading(other, is_alone=True), other, clip, max(round(clip.frames), 1))
        own = retargeting.retargeted(rigs.bones_of(other), take.bones, performer.figure.bones)
        return np.concatenate([own, np.tile(np.eye(4), (len(own), 1, 1, 1))], axis=1)

    name = rpt_("{} Retargeted").format(action.name)
    return derived_actions.of_poses(
        name, "RETARGETED", clip.digest, performer.rig, clip.frames, poses
    )


def cut_out(performer: Performer, take: Clip) -> list[Action]:
    """Gives the walk, the run and the idle that a long take has, each as a closed cycle."""
    found = performer.once(("cycles", take.digest), lambda: _stretches(performer, take))
    return [
        derived_actions.cut(role, take, first, last, performer.rig)
        for role, (first, last) in found.items()
    ]


def beside_walk(performer: Performer, action: Action | None, walk: Clip) -> Action | None:
    """Gives an idle or a run that stands where the walk does. It is moved there if need be."""
    figure = performer.figure
    if not (action and figure.bones.names and figure.bones.is_free.all()):
        return action
    clip = clips.clip_of(action, performer.rig)
    own, wanted = (performer.motion(each, is_rough=True).points for each in (clip, walk))
    offset = wanted[0].mean(axis=0) - own[0].mean(axis=0)
    offset[2] = wanted[..., 2].min() - own[..., 2].min()
    if np.abs(offset).max() < _ELSEWHERE * np.ptp(wanted[0], axis=0).max():
        return action

    def poses() -> Array:
        moved = figure.poses(performer.take(clip, max(round(clip.frames), 1)))
        moved[:, :-1, :3, 3] += offset
        moved[:, -1] = figure.to_chassis
        return moved

    name = rpt_("{} Moved").format(action.name)
    source = clip.digest, walk.digest
    return derived_actions.of_poses(name, "MOVED", source, performer.rig, clip.frames, poses)


def _stretches(performer: Performer, take: Clip) -> dict[str, tuple[float, float]]:
    figure = performer.figure
    steps = min(round(take.frames), _MOST_STEPS)
    skin = figure.skin.subset(spread(len(figure.skin.points), _POINTS))
    points = figure.points(performer.take(take, steps), skin)
    frames = np.linspace(take.first, take.last, steps + 1)
    speeds = {}
    stands = []
    for stretch in cycles.candidates(points, _MOST_STRETCHES):
        own = points[stretch.first : stretch.last + 1]
        if gait := gaits.find(own, skin.bones[:, 0], _FORWARD):
            speeds[stretch] = gait.length / (len(own) - 1)
        elif gaits.is_standing(own, np.median(np.ptp(points[..., 2], axis=1))):
            stands.append(stretch)
    if not speeds:
        return {}
    # Each list is in order of how well it closes.
    slowest = min(speeds.values())
    walk = next(each for each, speed in speeds.items() if speed < _SAME_GAIT * slowest)
    runs = [each for each, speed in speeds.items() if speed > _SAME_GAIT * speeds[walk]]
    chosen = {"Walk": [walk], "Run": runs, "Idle": stands}
    return {
        role: (frames[own[0].first], frames[own[0].last]) for role, own in chosen.items() if own
    }


def person_of(performer: Performer) -> Person | None:
    return performer.once("person", lambda: people.find(performer.figure))


def _for_its_controls(figure: Figure, person: Person, poses: Array) -> Array:
    """Gives poses that a rig can take. One with constraints takes them by its controls."""
    found = None if figure.bones.is_free.all() else handles.find(figure, person)
    return handles.posed(figure, found, poses) if found else poses


def generated_walk(performer: Performer, person: Person) -> Action:
    """Gives a plain walk for a person who faces along the chassis."""
    figure = performer.figure
    seconds = plain_clips.cycle_seconds(
        plain_clips.leg_length(figure, person) * context.unit_scale()
    )
    frames = 2 * max(round(seconds * context.frame_rate(context.scene()) / 2), 1)
    name = rpt_("{} Walk").format(performer.rig.name)

    def poses() -> Array:
        return _for_its_controls(figure, person, plain_clips.walk(figure, person, 2 * frames))

    return derived_actions.of_poses(name, "GENERATED", "walk", performer.rig, frames, poses)


def generated_idle(performer: Performer, walk: Clip) -> Action | None:
    """Gives a stand with a breath. A figure that is no person stands in its walk's mean pose."""
    figure = performer.figure
    person = person_of(performer)
    person = person if person and person.heading @ _FORWARD > _FACING else None
    is_free = figure.bones.is_free.all()
    is_generated = rna.custom(walk.action, derived_actions.HOW) == "GENERATED"
    if not (figure.bones.names and (is_free or (person and is_generated))):
        return None
    frames = round(plain_clips.BREATH_SECONDS * context.frame_rate(context.scene()))

    def poses() -> Array:
        cycle = figure.poses(performer.take(walk, performers.steps_for(walk)))
        points = figure.skin.posed(cycle @ figure.from_rest)
        drift = np.median(points[-1] - points[0], axis=0) * (1, 1, 0)
        parents = np.append(figure.bones.parents, NO_BONE)
        pose = Skeleton(parents, {"walk": cycle}).mean_pose("walk")
        pose[:-1, :3, 3] -= drift / 2
        legs = leg_bones.found_in(performer, walk)
        trunk = trunks.find(figure, pose[:-1, :3, 3], points.mean(axis=0) - drift / 2, legs)
        if person:
            feet = [leg.foot for leg in person.legs]
            straight = plain_clips.standing(figure, person)
            shift = (pose[feet, :3, 3] - straight[feet, :3, 3]).mean(axis=0)
            shift[2] = np.median(points[..., 2].min(axis=1)) - person.centre[2]
            pose[:-1] = straight[:-1]
            pose[:-1, :3, 3] += shift
        chest = person.waist if person and person.waist and not is_free else trunk.waist
        breath = plain_clips.breathing(figure, pose, chest, max(frames // _BREATH_SPACING, 1))
        return _for_its_controls(figure, person, breath) if person else breath

    name = rpt_("{} Idle").format(performer.rig.name)
    return derived_actions.of_poses(name, "GENERATED", walk.digest, performer.rig, frames, poses)
