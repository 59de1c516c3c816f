"""Finds the clips in which a figure walks, runs and stands: by what they do, and by name."""

from typing import NamedTuple

import numpy as np
from bpy.types import Action

from ....core import names
from ....core.characters import cycles, gaits, people
from ....core.characters.gaits import Gait
from ....core.models import creatures, plans
from ....core.numeric.vectors import Array, unit
from ...models import clips
from ...models.clips import Clip
from ...models.performers import Performer
from . import clip_making

_FORWARD = np.array([0, -1.0, 0])
# A figure is usually modelled standing on its origin. That is better than any measure, if it is
# within these shares of the height from the point between the feet.
_NEAR_ORIGIN = np.array([0.12, 0.12, 0.022])
# A heading that is this near to an axis is meant to be that axis.
_SNAP_DEGREES = 12
# A run goes within 18° of the walk's way, and is this many times as fast.
_SAME_WAY_COSINE = 0.95
_LEAST_RUN_GAIN = 1.2
_MOST_TRIED = 4
# Of the clips whose names say nothing, this many are looked at, and this many searched for cycles.
_MOST_UNNAMED = 24
_MOST_TAKES = 2
# A take that holds a cycle and more is longer than this many frames.
_SHORTEST_TAKE = 30


class FoundWalk(NamedTuple):
    clip: Clip
    # On the walker's chassis.
    gait: Gait


class Repertoire(NamedTuple):
    walk: FoundWalk
    idle: Action | None
    run: Action | None


def gait_of(performer: Performer, action: Action, is_rough: bool = False) -> FoundWalk | None:
    """Gives what an action does, or None if it does not walk."""
    clip = clips.clip_of(action, performer.rig)
    if not clip.frames > 0:
        return None
    gait = performer.once(("gait", clip.digest, is_rough), lambda: _gait(performer, clip, is_rough))
    return FoundWalk(clip, gait) if gait else None


def _gait(performer: Performer, clip: Clip, is_rough: bool) -> Gait | None:
    points, bones, _ = performer.motion(clip, is_rough)
    if not (gait := gaits.find(points, bones, expected_heading(performer))):
        return None
    own_axes = unit(performer.to_chassis[:3, :3]).T
    origin = performer.to_chassis[:3, 3]
    is_near = np.abs(origin - gait.centre) < _NEAR_ORIGIN * gait.height
    heading = plans.snapped(gait.heading, np.vstack([own_axes, np.eye(3)]), _SNAP_DEGREES)
    return gait._replace(heading=heading, centre=np.where(is_near, origin, gait.centre))


def expected_heading(performer: Performer) -> Array:
    """Gives the way that the names of its left and right bones say, or else the usual one."""
    heads = people.at_rest(performer.figure)[0][:-1, :3, 3]
    named = names.forward_by_sides(performer.figure.bones.names, heads) if len(heads) else ()
    return np.append(named, 0) if np.any(named) else _FORWARD


def speed_of(walk: FoundWalk) -> float:
    """Gives the distance that a clip covers in each of its own frames."""
    return walk.gait.length / walk.clip.frames


def find(performer: Performer, cycle: Action | None = None) -> Repertoire | None:
    """Gives a figure's walk, or this cycle, with the idle and the run that go with it."""
    actions = clip_making.actions_for(performer)
    walk = gait_of(performer, cycle) if cycle else _walk_among(performer, actions)
    if not (walk and _is_closed(performer, walk.clip)):
        cut = _cut_from(performer, [cycle] if cycle else actions)
        walk = _first_walk(performer, cut[:1]) or walk
        actions = [*cut, *actions]
    if not (walk or cycle):
        walk = _first_walk(performer, clips.named(actions, "run"))
    if not walk:
        return None
    others = [each for each in actions if each != walk.clip.action]
    return Repertoire(walk, _idle(performer, others, walk), _run(performer, others, walk))


def _unnamed(actions: list[Action]) -> list[Action]:
    return [each for each in actions if names.says_nothing(each.name)][:_MOST_UNNAMED]


def _by_speed(performer: Performer, actions: list[Action]) -> list[Action]:
    """Gives those of some actions that walk, the slowest first."""
    if len(actions) < 2:
        return actions
    walks = filter(None, (gait_of(performer, each, is_rough=True) for each in actions))
    return [walk.clip.action for walk in sorted(walks, key=speed_of)]


def _first_walk(performer: Performer, actions: list[Action]) -> FoundWalk | None:
    return next(filter(None, (gait_of(performer, each) for each in actions)), None)


def _walk_among(performer: Performer, actions: list[Action]) -> FoundWalk | None:
    """Gives a walk that is named so, or else the slowest gait with no name."""
    named = _first_walk(performer, clips.named(actions, "walk"))
    return named or _first_walk(performer, _by_speed(performer, _unnamed(actions)))


def _is_closed(performer: Performer, clip: Clip) -> bool:
    def work_out() -> bool:
        return cycles.is_closed(performer.motion(clip, is_rough=True).points)

    return performer.once(("is closed", clip.digest), work_out)


def _cut_from(performer: Performer, actions: list[Action]) -> list[Action]:
    if not performer.rig.pose:
        return []
    likely = (
        clips.clip_of(a, performer.rig) for a in clips.named(actions, "walk") + _unnamed(actions)
    )
    takes = [each for each in likely if each.frames > _SHORTEST_TAKE][:_MOST_TAKES]
    return next(filter(None, (clip_making.cut_out(performer, each) for each in takes)), [])


def _idle(performer: Performer, actions: list[Action], walk: FoundWalk) -> Action | None:
    """Gives a clip that stands on the spot: one that is named so, or else the stillest."""

    def points_of(action: Action) -> Array:
        return performer.motion(clips.clip_of(action, performer.rig), is_rough=True).points

    def stands(action: Action) -> bool:
        return gaits.is_standing(points_of(action), walk.gait.height)

    named = [each for each in clips.named(actions, "idle") if not names.is_variant(each.name)]
    if named:
        return next(filter(stands, named[:_MOST_TRIED] if named[1:] else ()), named[0])
    unnamed = (clips.clip_of(each, performer.rig) for each in _unnamed(actions))
    loops = (c.action for c in unnamed if c.frames > _SHORTEST_TAKE and _is_closed(performer, c))
    beats = {each: creatures.beat_of(points_of(each)) for each in filter(stands, loops)}
    return min((each for each in beats if beats[each]), key=lambda each: beats[each], default=None)


def _run(performer: Performer, actions: list[Action], walk: FoundWalk) -> Action | None:
    """Gives a gait that goes the way of the walk, and is faster."""

    def is_run(action: Action) -> bool:
        run = gait_of(performer, action)
        if not (run and run.gait.heading @ walk.gait.heading > _SAME_WAY_COSINE):
            return False
        return speed_of(run) > _LEAST_RUN_GAIN * speed_of(walk) and _is_closed(performer, run.clip)

    named = filter(is_run, clips.named(actions, "run")[:_MOST_TRIED])
    return next(named, None) or next(
        filter(is_run, _by_speed(performer, _unnamed(actions))[::-1]), None
    )
