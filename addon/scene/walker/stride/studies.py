"""Samples a figure's clips once, and keeps what blending them and planting its feet needs."""

from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

import numpy as np
from bpy.types import Action, Object

from ....core import SplineError
from ....core.characters import cadence, gaits, planting, strides
from ....core.characters.cadence import Pacing
from ....core.characters.planting import Limb
from ....core.characters.skeletons import Skeleton, ancestors
from ....core.characters.skins import Skin
from ....core.numeric.vectors import Array
from ....core.translation import rpt_
from ...blender import compat, transforms
from ...models.clips import Clip
from ...session.state import session
from ...settings.walker_settings import WalkerSettings
from . import figures, leg_bones, stride_lengths
from .figures import Figure
from .leg_bones import Controls

_MOST_KEPT = 16


class GaitTiming(NamedTuple):
    """How a walk or a run is played."""

    pacing: Pacing
    # How many cycles the clip holds, and the share of one by which it is put forward.
    cycles: int
    lag: float


class Anatomy(NamedTuple):
    """The bones that planting reads and writes. All their numbers are indices into bones."""

    bones: list[str]
    # Its clips are in the order idle, walk, run. Its last bone stands for the rig's own object.
    skeleton: Skeleton
    from_rest: Array
    limbs: list[Limb]
    underside: Skin | None
    controls: list[Controls]
    hips: int
    # The height of the soles on the chassis, if the figure does not stand on its origin.
    floor: float
    # The shares of their strides that the walk and any run take with planted feet.
    factors: list[float]


class Study(NamedTuple):
    gaits: dict[str, GaitTiming]
    anatomy: Anatomy | None
    note: str


def study_of(
    walker: WalkerSettings,
    rig: Object,
    clips: Mapping[str, Clip | None],
    copies: Mapping[str, Action],
    digest: str,
) -> Study:
    """Gives the study of these clips. digest must change with all that it depends on."""
    if digest not in (known := session.cache("studies of figures")):
        if len(known) >= _MOST_KEPT:
            del known[next(iter(known))]
        played = {
            role: Clip(
                copies[role], [*compat.channels(copies[role])], 0, clip.frames if clip else 1
            )
            for role, clip in clips.items()
        }
        with figures.figure_of(walker, rig) as figure:
            known[digest] = _study(figure, played, clips.get("run"))
    return known[digest]


def _study(figure: Figure, played: dict[str, Clip], run: Clip | None) -> Study:
    walker = figure.walker
    notes = []
    walk = figure.motion(played["walk"]).points
    is_foot = gaits.feet_of(walk)
    count, swings = cadence.beat_of(walk[:, is_foot, 1]) if is_foot.any() else (1, np.zeros(0))
    found = {
        "walk": GaitTiming(
            Pacing(walker.stride_length / count, played["walk"].frames / count), count, 0
        )
    }
    if run:
        try:
            length = stride_lengths.length_of(figure, run, np.inf).length
        except strides.NoWalkError:
            notes.append(
                rpt_("“{}” does not run the way that it walks, so it is left out").format(
                    run.action.name
                )
            )
        else:
            count, own = cadence.beat_of(figure.motion(played["run"]).points[:, is_foot, 1])
            found["run"] = GaitTiming(
                Pacing(length / count, run.frames / count), count, cadence.lag_between(swings, own)
            )
    anatomy = None
    if walker.plant_feet:
        try:
            anatomy = _anatomy(figure, played, found, walk)
        except SplineError as error:
            notes.append(str(error))
    return Study(found, anatomy, ". ".join(notes))


def _anatomy(
    figure: Figure, played: dict[str, Clip], found: dict[str, GaitTiming], walk: Array
) -> Anatomy:
    """Picks the bones that planting needs, or raises the reason why the feet cannot be planted."""
    rig = figure.rig
    skin = figure.skin
    if not rig.pose:
        raise SplineError("It has no bones, so its feet are not planted")
    legs = leg_bones.listed(figure.walker, rig)
    moved = leg_bones.animated_by(played["walk"], "location")
    turned = leg_bones.animated_by(played["walk"], "rotation")
    controls = [leg_bones.controls_of(rig, leg, moved, turned) for leg in legs]
    sampled = {}
    for role in ("idle", *found):
        count = int(np.clip(4 * played[role].frames, 96, 384)) if played[role].frames > 1 else 1
        poses = figure.play(played[role], np.linspace(0, 1, count + 1))
        own = figure.to_chassis(poses)[:, None]
        sampled[role] = np.concatenate([own @ poses.bones, own], axis=1)
    floor = float(np.median(walk[..., 2].min(axis=1)))
    hips = leg_bones.hips_of(
        rig, legs, controls, moved, sampled["walk"][..., 2, 3].mean(axis=0) - floor
    )

    parents = leg_bones.parents_of(rig)
    feet = [
        [b for b in range(len(parents)) if leg.foot in (b, *ancestors(parents, b))] for leg in legs
    ]
    soles = [skin.subset(np.isin(skin.bones[:, 0], each)) for each in feet]
    if not all(len(sole.points) for sole in soles):
        raise SplineError("A foot bone that is listed moves no vertices, so no foot is planted")
    leg_tops = [leg.foot if leg.thigh < 0 else leg.thigh for leg in legs]
    in_legs = [b for b in range(len(parents)) if {b, *ancestors(parents, b)}.intersection(leg_tops)]
    others = np.flatnonzero(
        ~np.isin(skin.bones[:, 0], [*in_legs, *(b for each in feet for b in each)])
    )
    on_slopes = walk[:, others] @ np.array([(0, slope, 1) for slope in (-0.35, 0, 0.35)]).T
    underside = skin.subset(np.unique(others[on_slopes.argmin(axis=1)]) if len(others) else others)
    parents = np.append(np.where(parents < 0, len(parents), parents), -1)
    for leg, control in zip(legs, controls, strict=True):
        if control.thigh < 0 and control.foot != leg.foot:
            parents[leg.foot] = control.foot  # It blends as its IK control does.
    used = {
        hips,
        *np.ravel([*legs, *controls]),
        *(b for part in (*soles, underside) for b in np.unique(part.bones)),
    }
    used = {
        len(parents) - 1,
        *(each for bone in used - {-1} for each in (bone, *ancestors(parents, bone))),
    }
    kept = np.array(sorted(used))
    index = np.full(len(parents) + 1, -1)
    index[kept] = np.arange(len(kept))
    from_rest = np.concatenate([figure.from_rest, np.eye(4)[None]])[kept]

    def renumbered(part: Skin) -> Skin:
        return part._replace(bones=np.where(part.bones < 0, len(kept) - 1, index[part.bones]))

    cycles = [(sampled[role][:, kept], gait.cycles) for role, gait in found.items()]
    limbs = [
        planting.limb_of(
            type(leg)(*index[[*leg]].tolist()),
            renumbered(sole),
            cycles[0][0],
            from_rest,
        )._replace(
            is_free=control.shin >= 0 and leg.shin not in (leg.foot, *ancestors(parents, leg.foot))
        )
        for leg, sole, control in zip(legs, soles, controls, strict=True)
    ]
    limbs = planting.with_contacts(limbs, cycles, from_rest)
    skeleton = Skeleton(index[parents[kept]], [each[:, kept] for each in sampled.values()])
    factors = [
        planting.stride_factor(limbs, partial(skeleton.alone, n + 1), from_rest, n, *gait[:2])
        for n, gait in enumerate(found.values())
    ]
    return Anatomy(
        factors=factors,
        bones=[transforms.bones_of(rig)[each].name for each in kept[:-1].tolist()],
        skeleton=skeleton,
        from_rest=from_rest,
        limbs=limbs,
        underside=renumbered(underside) if len(underside.points) else None,
        controls=[Controls(*index[[*each]].tolist()) for each in controls],
        hips=int(index[hips]),
        floor=floor if abs(floor) > 0.03 * np.ptp(walk[..., 2]) else 0.0,
    )
