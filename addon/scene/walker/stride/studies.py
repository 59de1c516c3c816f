"""Samples a figure's clips once, and keeps what blending them and planting its feet needs."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ....core import SplineError
from ....core.characters import anatomies, cadence, checking, gaits, strides
from ....core.characters.anatomies import Anatomy
from ....core.characters.cadence import GaitTiming, Pacing
from ....core.characters.postures import Amounts
from ....core.translation import rpt_
from ...models import performers
from ...models.clips import Clip
from ...models.performers import Performer
from ...settings.walker_settings import WalkerSettings
from . import leg_bones, stride_lengths

# Legs are solved on clips that are sampled this often, so that the samples do not show.
_STEPS_A_FRAME = 4


class Study(NamedTuple):
    gaits: dict[str, GaitTiming]
    anatomy: Anatomy | None
    note: str

    @property
    def is_planted(self) -> bool:
        return bool(self.anatomy and self.anatomy.limbs)


def amounts_of(walker: WalkerSettings) -> Amounts:
    return Amounts(walker.head_lead, walker.body_lean, walker.bend)


def study_of(
    walker: WalkerSettings, performer: Performer, played: Mapping[str, Clip], run: Clip | None
) -> Study:
    """Studies the copies that a walker plays. run is its run as it was, with any root motion."""
    notes = []
    walk = performer.motion(played["walk"]).points
    is_foot = gaits.feet_of(walk)
    count, swings = cadence.beat_of(walk[:, is_foot, 1]) if is_foot.any() else (1, np.zeros(0))
    pacing = Pacing(walker.stride_length / count, played["walk"].frames / count)
    timings = {"walk": GaitTiming(pacing, count, 0.0)}
    if run:
        try:
            length = stride_lengths.length_of(performer, run, np.inf).length
        except strides.NoWalkError:
            text = rpt_("“{}” does not run the way that it walks, so it is left out")
            notes.append(text.format(run.action.name))
        else:
            count, own = cadence.beat_of(performer.motion(played["run"]).points[:, is_foot, 1])
            pacing = Pacing(length / count, run.frames / count)
            timings["run"] = GaitTiming(pacing, count, cadence.lag_between(swings, own))
    anatomy = None
    if walker.plant_feet:
        try:
            anatomy = _anatomy(walker, performer, played, timings, is_planted=True)
        except SplineError as error:
            notes.append(str(error))
    if not anatomy and any(amounts_of(walker)) and performer.figure.bones.names:
        try:
            anatomy = _anatomy(walker, performer, played, timings, is_planted=False)
        except SplineError as error:
            notes.append(str(error))
    return Study(timings, anatomy, ". ".join(dict.fromkeys(notes)))


def _anatomy(
    walker: WalkerSettings,
    performer: Performer,
    played: Mapping[str, Clip],
    timings: Mapping[str, GaitTiming],
    is_planted: bool,
) -> Anatomy:
    figure = performer.figure
    if not figure.bones.names:
        raise SplineError("It has no bones, so its feet are not planted")
    legs = leg_bones.listed(walker, figure.bones) if is_planted or walker.legs else []
    poses = {}
    for role, clip in played.items():
        steps = performers.steps_for(clip, _STEPS_A_FRAME) if clip.frames > 1 else 1
        poses[role] = figure.poses(performer.take(clip, steps))
    is_grounded = walker.plant_feet and not legs
    keyed = performer.keyed_by(played["walk"])
    anatomy = anatomies.anatomy_of(figure, legs, keyed, poses, timings, is_planted, is_grounded)
    if is_planted:
        checking.require_better(anatomy, timings["walk"])
    return anatomy
