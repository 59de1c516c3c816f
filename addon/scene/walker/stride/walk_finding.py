"""Finds the clips in which a figure walks, runs and stands: by name, and then by what they do."""

from typing import NamedTuple

import numpy as np
from bpy.types import Action

from ....core.characters import gaits
from ....core.characters.gaits import Gait
from ....core.models import names, plans
from ....core.numeric.vectors import unit
from ...models import clips
from ...models.clips import Clip
from . import figures
from .figures import Figure

_FORWARD = np.array([0, -1.0, 0])


class FoundWalk(NamedTuple):
    clip: Clip
    # On the walker's chassis.
    gait: Gait


def gait_of(figure: Figure, action: Action, is_rough: bool = False) -> FoundWalk | None:
    """Gives what an action does, or None if it does not walk."""
    clip = clips.clip_of(action, figure.rig)
    if not clip.last > clip.first:
        return None
    points, bones, _ = figure.motion(clip, is_rough)
    if not (gait := gaits.find(points, bones, _FORWARD)):
        return None
    to_chassis = figures.rig_to_chassis(figure.walker, figure.rig)
    own_axes = unit(to_chassis[:3, :3]).T
    origin = to_chassis[:3, 3]
    # A figure is usually modelled standing on its origin, which is then better than any measure.
    is_near = np.abs(origin - gait.centre) < np.array([0.12, 0.12, 0.022]) * gait.height
    heading = plans.snapped(gait.heading, np.vstack([own_axes, np.eye(3)]), 12)
    return FoundWalk(
        clip, gait._replace(heading=heading, centre=np.where(is_near, origin, gait.centre))
    )


def named(actions: list[Action], kind: str) -> list[Action]:
    """Gives the actions whose names say that they are of this kind, the likeliest first."""
    ranks = [(names.rank(each.name, kind), each.name, n) for n, each in enumerate(actions)]
    return [actions[number] for *_, number in sorted(each for each in ranks if each[0] is not None)]


def find(figure: Figure) -> FoundWalk | None:
    """Gives the figure's walk: one that is named so, or else its slowest gait, or else its run."""
    actions = clips.actions_for(figure.rig)
    for action in named(actions, "walk"):
        if found := gait_of(figure, action):
            return found
    unnamed = [each for each in actions if names.says_nothing(each.name)]
    if len(unnamed) > 1:
        walks = filter(None, (gait_of(figure, each, is_rough=True) for each in unnamed))
        unnamed = [walk.clip.action for walk in sorted(walks, key=speed_of)]
    tried = (gait_of(figure, each) for each in (*unnamed, *named(actions, "run")))
    return next(filter(None, tried), None)


def speed_of(walk: FoundWalk) -> float:
    """Gives the distance that a clip covers in each of its own frames."""
    return walk.gait.length / (walk.clip.last - walk.clip.first)


def idle_and_run(figure: Figure, walk: FoundWalk) -> tuple[Action | None, Action | None]:
    """Gives the figure's plain idle, and its run if that goes the way of its walk and is faster."""
    actions = [each for each in clips.actions_for(figure.rig) if each != walk.clip.action]
    idles = [each for each in named(actions, "idle") if not names.is_variant(each.name)]
    runs = filter(None, (gait_of(figure, each) for each in named(actions, "run")[:4]))
    faster = (
        run.clip.action
        for run in runs
        if run.gait.heading @ walk.gait.heading > 0.95 and speed_of(run) > 1.2 * speed_of(walk)
    )
    return next(iter(idles), None), next(faster, None)
