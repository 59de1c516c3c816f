"""Finds the clips in which a figure walks, runs and stands: by name, and then by what they do."""

from typing import NamedTuple

import numpy as np
from bpy.types import Action

from ....core import names
from ....core.characters import gaits
from ....core.characters.gaits import Gait
from ....core.models import plans
from ....core.numeric.vectors import unit
from ...models import clips
from ...models.clips import Clip
from ...models.performers import Performer

_FORWARD = np.array([0, -1.0, 0])
# A figure is usually modelled standing on its origin. That is better than any measure, if it is
# within these shares of the height from the point between the feet.
_NEAR_ORIGIN = np.array([0.12, 0.12, 0.022])
# A heading that is this near to an axis is meant to be that axis.
_SNAP_DEGREES = 12
# A run goes within 18° of the walk's way, and is this many times as fast.
_SAME_WAY_COSINE = 0.95
_LEAST_RUN_GAIN = 1.2
_MOST_RUNS_TRIED = 4


class FoundWalk(NamedTuple):
    clip: Clip
    # On the walker's chassis.
    gait: Gait


def gait_of(performer: Performer, action: Action, is_rough: bool = False) -> FoundWalk | None:
    """Gives what an action does, or None if it does not walk."""
    clip = clips.clip_of(action, performer.rig)
    if not clip.frames > 0:
        return None
    gait = performer.once(("gait", clip.digest, is_rough), lambda: _gait(performer, clip, is_rough))
    return FoundWalk(clip, gait) if gait else None


def _gait(performer: Performer, clip: Clip, is_rough: bool) -> Gait | None:
    points, bones, _ = performer.motion(clip, is_rough)
    if not (gait := gaits.find(points, bones, _FORWARD)):
        return None
    own_axes = unit(performer.to_chassis[:3, :3]).T
    origin = performer.to_chassis[:3, 3]
    is_near = np.abs(origin - gait.centre) < _NEAR_ORIGIN * gait.height
    heading = plans.snapped(gait.heading, np.vstack([own_axes, np.eye(3)]), _SNAP_DEGREES)
    return gait._replace(heading=heading, centre=np.where(is_near, origin, gait.centre))


def named(actions: list[Action], kind: str) -> list[Action]:
    """Gives the actions whose names say that they are of this kind, the likeliest first."""
    ranks = [(names.rank(each.name, kind), each.name, n) for n, each in enumerate(actions)]
    return [actions[number] for *_, number in sorted(each for each in ranks if each[0] is not None)]


def find(performer: Performer) -> FoundWalk | None:
    """Gives the figure's walk: one that is named so, or else its slowest gait, or else its run."""
    actions = clips.actions_for(performer.rig)
    for action in named(actions, "walk"):
        if found := gait_of(performer, action):
            return found
    unnamed = [each for each in actions if names.says_nothing(each.name)]
    if len(unnamed) > 1:
        walks = filter(None, (gait_of(performer, each, is_rough=True) for each in unnamed))
        unnamed = [walk.clip.action for walk in sorted(walks, key=speed_of)]
    tried = (gait_of(performer, each) for each in (*unnamed, *named(actions, "run")))
    return next(filter(None, tried), None)


def speed_of(walk: FoundWalk) -> float:
    """Gives the distance that a clip covers in each of its own frames."""
    return walk.gait.length / walk.clip.frames


def idle_and_run(performer: Performer, walk: FoundWalk) -> tuple[Action | None, Action | None]:
    """Gives the figure's plain idle, and its run if that goes the way of its walk and is faster."""
    actions = [each for each in clips.actions_for(performer.rig) if each != walk.clip.action]
    idles = [each for each in named(actions, "idle") if not names.is_variant(each.name)]
    runs = filter(
        None, (gait_of(performer, each) for each in named(actions, "run")[:_MOST_RUNS_TRIED])
    )
    faster = (
        run.clip.action
        for run in runs
        if run.gait.heading @ walk.gait.heading > _SAME_WAY_COSINE
        if speed_of(run) > _LEAST_RUN_GAIN * speed_of(walk)
    )
    return next(iter(idles), None), next(faster, None)
