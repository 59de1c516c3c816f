"""Checks that planting a figure's feet makes its walk better than the plain cycle is."""

from functools import partial

import numpy as np

from ..numeric import affine
from ..numeric.checks import SplineError
from ..numeric.vectors import Array
from . import sliding
from .anatomies import Anatomy
from .cadence import GaitTiming
from .planting import Trial
from .skins import Skin

# Planting may slide by this share of the distance more than a cycle that is all but perfect.
_SLACK = 0.03
# Planting that slides by more than this share has failed, however poor the cycle is.
_MOST_SLIDE = 0.5
# A joint pops if it turns by this much more between two moments than any does in the plain cycle.
_POP = np.radians(45)


def _fastest_turn(poses: Array) -> float:
    turns, _, _ = affine.decomposed(poses)
    return float(2 * np.arccos(np.abs((turns[1:] * turns[:-1]).sum(axis=-1)).min().clip(max=1)))


def require_better(anatomy: Anatomy, walk: GaitTiming) -> None:
    """Raises a SplineError if planted feet would slide or pop where the plain cycle is better."""
    trial = Trial(anatomy.limbs, partial(anatomy.skeleton.alone, "walk"), 0, walk.cycles)
    stride = walk.pacing.length * anatomy.factors["walk"]
    solved = trial.solved(anatomy.underside, anatomy.from_rest, stride)
    planted = anatomy.with_legs(trial.poses, solved)
    skin = Skin.joined([*(limb.sole for limb in anatomy.limbs), *filter(None, [anatomy.underside])])

    def slide(poses: Array, length: float) -> float:
        body = trial.body(length)
        points = affine.apply(body, skin.posed(poses @ anatomy.from_rest))
        return sliding.share(points[trial.steady], -body[1, 1, 3], anatomy.trunk.height)

    plain_slide = slide(trial.poses, walk.pacing.length)
    if slide(planted, stride) > min(plain_slide + _SLACK, _MOST_SLIDE):
        raise SplineError(
            "Its feet would slide even if they were planted, so its plain cycle plays"
        )
    if _fastest_turn(planted[trial.steady]) > _fastest_turn(trial.poses) + _POP:
        raise SplineError("With planted feet a joint would pop, so its plain cycle plays")
